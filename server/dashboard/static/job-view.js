// One job: its figures, chart, solution and log, kept live.

import { Refusal, getJob, notices, watchJob } from "./api.js";
import { showConflict } from "./conflict.js";
import { byId, make, pause, setText, tell } from "./dom.js";
import { badgeOf, countOf, formatCount, formatGap, formatSeconds, formatTime, formatValue } from "./format.js";
import { showActions } from "./job-actions.js";
import { showDetails } from "./job-details.js";
import { appendToLog, clearLog } from "./job-log.js";
import { addToChart, clearChart, drawChart } from "./progress-chart.js";
import { showSolution } from "./solution.js";
import { showTrajectories } from "./trajectories.js";

/** @typedef {import("./api.js").Job} Job */

const RETRY_MS = 1000;

let shownId = "";

/** @param {Job} job */
function factsOf({ modelSummary: model, ...job }) {
  return [
    model.maximize ? "Maximize" : "Minimize",
    `${countOf(model.variables, "variable")} (${formatCount(model.integerVariables)} integer)`,
    countOf(model.constraints, "constraint"),
    job.result?.method && `method ${job.result.method}`,
    formatTime(job.createTime),
    job.owner,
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
  showActions(job);
  drawChart();
}

/** @param {import("./api.js").Result | undefined} result @param {string} name */
function showResult(result, name) {
  showSolution(result, name);
  showTrajectories(result?.control);
  showConflict(result?.conflict);
  const warnings = result?.warnings ?? [];
  byId("warnings").replaceChildren(...warnings.map((warning) => make("li", warning)));
  byId("warnings").hidden = warnings.length === 0;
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
  appendToLog(events);
  showSummary(job);
}

/** Shows the job, and follows it across outages until it ends or `signal` aborts. @param {string} id @param {AbortSignal} signal */
export async function showJob(id, signal) {
  shownId = id;
  clearLog();
  clearChart();
  showSummary(undefined);
  showDetails(undefined);
  showResult(undefined, "");
  tell("job-error");
  for (let after = 0; !signal.aborted; ) {
    try {
      const job = await getJob(id, true, signal);
      tell("job-error");
      showSummary(job);
      showDetails(job);
      for await (const events of watchJob(id, after, signal)) {
        if (signal.aborted) return;
        const before = job.state;
        apply(job, events);
        after = events.at(-1)?.sequence ?? after;
        // No event has the workers, but one with a log line and no progress is of a helper that comes or goes.
        const hasBegun = before === "STATE_QUEUED" && job.state === "STATE_RUNNING";
        const hasNewCrew = !job.result && events.some((event) => event.log.length > 0 && !event.progress);
        if (hasBegun || hasNewCrew) showDetails(await getJob(id, true, signal));
      }
      if (job.result) {
        const whole = await getJob(id, false, signal);
        showDetails(whole);
        showResult(whole.result, job.name || id);
        notices.dispatchEvent(new Event("change"));
        return;
      }
    } catch (error) {
      if (signal.aborted) return;
      tell("job-error", error instanceof Refusal ? error : "The connection is lost. Trying again…");
      if (error instanceof Refusal) return;
    }
    await pause(RETRY_MS);
  }
}
