// A plot for each variable of a control problem: the simulated integer control, and the relaxed one.

import { byId, make } from "./dom.js";
import { countOf, formatValue } from "./format.js";
import { axis, color } from "./progress-chart.js";

const MOST_PLOTS = 24;

/** @type {{destroy: () => void}[]} */
let charts = [];

/** @param {import("./api.js").Trajectory | undefined} trajectory @param {number} index @param {string} label @param {string} shade */
const line = (trajectory, index, label, shade) => ({
  label,
  data: trajectory?.times.map((x, k) => ({ x, y: trajectory.variables[index]?.values[k] })) ?? [],
  borderWidth: 1.5,
  borderColor: color(shade),
  backgroundColor: color(shade),
  pointRadius: 0,
});

/** @param {import("./api.js").ControlResult} control @param {string} name @param {number} index */
function plot(control, name, index) {
  const canvas = make("canvas", "");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", `${name} over time`);
  byId("plots").appendChild(make("div", "", "chart")).append(canvas);
  const relaxed = { ...line(control.relaxed, index, "Relaxed", "--warn"), borderDash: [4, 3] };
  /** @param {string} text */
  const titled = (text) => ({ ...axis, title: { display: true, text, color: color("--muted") } });
  return new (Reflect.get(globalThis, "Chart"))(canvas, {
    type: "line",
    data: { datasets: [relaxed, line(control.simulated, index, "Simulated", "--accent")] },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", intersect: false },
      plugins: { legend: { align: "end", labels: { boxWidth: 14, boxHeight: 2, color: color("--muted") } } },
      scales: { x: { ...titled("Time"), bounds: "data" }, y: { ...titled(name), grace: "5%" } },
    },
  });
}

/** @param {import("./api.js").ControlResult | undefined} control */
export function showTrajectories(control) {
  for (const chart of charts) chart.destroy();
  charts = [];
  byId("plots").replaceChildren();
  byId("trajectories").hidden = !control;
  if (!control) return;
  const { variables } = control.relaxed;
  const facts = [`Relaxed objective ${formatValue(control.relaxedObjective)}`, countOf(`${control.stages.length}`, "stage")];
  if (variables.length > MOST_PLOTS) facts.push(`the first ${MOST_PLOTS} of ${variables.length} variables`);
  byId("control-facts").textContent = facts.join(" · ");
  charts = variables.slice(0, MOST_PLOTS).map(({ name }, index) => plot(control, name || `x${index}`, index));
}
