// The workers with their load, and who waits for them.

import { listWorkers } from "./api.js";
import { byId, make, makeLink, makeRow, pause, setText, tell } from "./dom.js";
import { formatCount, formatTime } from "./format.js";

const REFRESH_MS = 2000;

/** @param {number} count */
const countCell = (count) => make("td", formatCount(`${count}`), "number");

/** @param {import("./api.js").Worker} worker */
function workerRow({ id, draining, slots, busySlots, loadAverage, version, startTime, jobs, helpedJobs }) {
  const name = make("td", `${id} `);
  if (draining) name.append(make("span", "Draining", "badge warn"));
  name.appendChild(make("div", "", "row muted")).append(
    ...jobs.map((job) => makeLink(job, `#/jobs/${job}`)),
    ...helpedJobs.map((job) => makeLink(`helps ${job}`, `#/jobs/${job}`)),
  );
  const use = make("td", ` ${busySlots} of ${slots}`, "unbroken");
  use.prepend(Object.assign(document.createElement("progress"), { max: slots, value: busySlots, ariaHidden: "true" }));
  const load = make("td", loadAverage.toFixed(2), "number");
  return makeRow(name, use, load, make("td", version, "off-phone"), make("td", formatTime(startTime), "off-phone"));
}

/** @param {import("./api.js").UserLoad} user */
const userRow = ({ name, queuedJobs, runningJobs, busySlots }) =>
  makeRow(name || "Everyone", ...[queuedJobs, runningJobs, busySlots].map(countCell));

/** Leaves equal rows alone, which keeps the keyboard's focus. @param {string} id @param {HTMLElement[]} rows */
function fillTable(id, rows) {
  if (byId(id).textContent !== rows.map((row) => row.textContent).join("")) byId(id).replaceChildren(...rows);
  byId(`${id}-table`).hidden = rows.length === 0;
  byId(`no-${id}`).hidden = rows.length > 0;
}

/** @param {import("./api.js").Workers} state */
function show({ workers, users, queuedJobs, runningJobs }) {
  /** @param {"slots" | "busySlots"} field */
  const total = (field) => workers.reduce((sum, worker) => sum + worker[field], 0);
  setText(byId("worker-count"), `${workers.length}`);
  setText(byId("slots-in-use"), `${total("busySlots")} of ${total("slots")}`);
  setText(byId("running-count"), formatCount(`${runningJobs}`));
  setText(byId("queued-count"), formatCount(`${queuedJobs}`));
  fillTable("workers", workers.map(workerRow));
  fillTable("users", users.map(userRow));
}

/** Keeps the page current until `signal` aborts. @param {AbortSignal} signal */
export async function showWorkers(signal) {
  while (!signal.aborted) {
    try {
      if (!document.hidden) show(await listWorkers(signal));
      tell("workers-error");
    } catch (error) {
      if (!signal.aborted) tell("workers-error", error);
    }
    await pause(REFRESH_MS);
  }
}
