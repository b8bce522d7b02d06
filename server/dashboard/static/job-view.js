// One job: its figures, chart, solution and log, kept live.

import { Refusal, cancelJob, deleteJob, getJob, notices, watchJob } from "./api.js";
import { showConflict } from "./conflict.js";
import { byId, setText, tell } from "./dom.js";
import { badgeOf, countOf, formatCount, formatGap, formatSeconds, formatTime, formatValue } from "./format.js";
import { addToChart, clearChart, drawChart } from "./progress-chart.js";
import { showSolution } from "./solution.js";
import { showTrajectories } from "./trajectories.js";

/** @typedef {import("./api.js").Job} Job */

const MOST_LOG_LINES = 5000;
const RETRY_MS = 1000;

const log = byId("log");
let shownId = "";

/** @param {Job} job */
function factsOf({ modelSummary: model, ...job }) {
  return [
    model.maximize ? "Maximize" : "Minimize",
    `${countOf(model.variables, "variable")} (${formatCount(model.integerVariables)} integer)`,
    countOf(model.constraints, "constraint"),
    job.result?.method && `method ${job.result.method}`,
    formatTime(job.createTime),
    job.id,
  ].filter(Boolean).join(" · ");
}

/** @param {Job | undefined} job */
function showSummary(job) {
  const figures = job?.result ?? job?.progress;
  const badge = job ? badgeOf(job) : { text: "", className: "badge" };
  byId("job-status").className = badge.className;
  const texts = {
    "job-name": job?.name || shownId,
    "job-status": badge.text,
    "job-facts": job ? factsOf(job) : "",
    objective: formatValue(figures?.objective),
    bound: formatValue(figures?.bound),
    gap: formatGap(figures?.gap),
    nodes: formatCount(figures?.nodes),
    seconds: formatSeconds(figures?.seconds),
  };
  for (const [id, text] of Object.entries(texts)) setText(byId(id), text);
  tell("job-message", job?.result?.message);
  byId("cancel").hidden = !job || Boolean(job.result);
  byId("delete").hidden = !job;
  drawChart();
}

/** @param {import("./api.js").Result | undefined} result @param {string} name */
function showResult(result, name) {
  showSolution(result, name);
  showTrajectories(result?.control);
  showConflict(result?.conflict);
}

/** @param {string[]} lines */
function appendLog(lines) {
  const follows = log.scrollTop + log.clientHeight >= log.scrollHeight - 4;
  for (const line of lines) log.append(`${line}\n`);
  while (log.childNodes.length > MOST_LOG_LINES) log.firstChild?.remove();
  if (follows) log.scrollTop = log.scrollHeight;
}

/** @param {Job} job @param {import("./api.js").JobEvent[]} events */
function apply(job, events) {
  for (const event of events) {
    job.state = event.state;
    job.progress = event.progress ?? job.progress;
    job.result ??= event.result;
    // A job that is queued again starts its clock anew.
    if (event.state === "STATE_QUEUED") clearChart();
    const figures = event.result ?? event.progress;
    if (figures) addToChart(figures);
  }
  appendLog(events.flatMap((event) => event.log));
  showSummary(job);
}

/** Shows the job, and follows it across outages until it ends or `signal` aborts. @param {string} id @param {AbortSignal} signal */
export async function showJob(id, signal) {
  shownId = id;
  log.replaceChildren();
  clearChart();
  showSummary(undefined);
  showResult(undefined, "");
  tell("job-error");
  for (let after = 0; !signal.aborted; ) {
    try {
      const job = await getJob(id, signal);
      tell("job-error");
      showSummary(job);
      for await (const events of watchJob(id, after, signal)) {
        if (signal.aborted) return;
        apply(job, events);
        after = events.at(-1)?.sequence ?? after;
        if (!events.at(-1)?.result) continue;
        showResult(job.result, job.name || id);
        notices.dispatchEvent(new Event("change"));
        return;
      }
    } catch (error) {
      if (signal.aborted) return;
      tell("job-error", error instanceof Refusal ? error : "The connection is lost. Trying again…");
      if (error instanceof Refusal) return;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

byId("cancel").addEventListener("click", () => cancelJob(shownId).catch((error) => tell("job-error", error)));
byId("delete").addEventListener("click", async () => {
  if (!confirm("Delete this job with its model and result?")) return;
  try {
    await deleteJob(shownId);
    location.hash = "#/";
  } catch (error) {
    tell("job-error", error);
  }
});
