// What a job was given, and where it ran.

import { byId, make, makeLink } from "./dom.js";
import { countOf, formatBytes } from "./format.js";
import { searchFor } from "./job-list.js";

/** By the names that they are typed with. @param {import("./api.js").Options} options */
function optionChips({ settings, ...fields }) {
  const named = Object.entries(fields).map(([key, value]) => [key.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`), value]);
  return [...named, ...Object.entries(settings).sort()].map(([key, value]) => make("span", `${key}=${value}`, "chip"));
}

/** @param {Record<string, string>} labels */
function labelChips(labels) {
  return Object.entries(labels).sort().map(([key, value]) => {
    const chip = make("button", `${key}=${value}`, "chip");
    chip.title = "Find the jobs with this label";
    chip.addEventListener("click", () => searchFor(`${key}=${value}`));
    return chip;
  });
}

/** @param {string} id */
const linkTo = (id) => (id ? [makeLink(id, `#/jobs/${id}`)] : []);

/** @param {import("./api.js").Job} job @returns {[string, (string | Node)[]][]} */
function rowsOf(job) {
  const attempts = job.attempts > 1 ? [`(${countOf(`${job.attempts}`, "attempt")})`] : [];
  return [
    ["Options", optionChips(job.options)],
    ["Labels", labelChips(job.labels)],
    ["Priority", job.priority ? [`${job.priority}`] : []],
    ["Continues", linkTo(job.continues)],
    ["Runs again", linkTo(job.reruns)],
    ["Worker", job.worker ? [makeLink(job.worker, "#/workers"), ...attempts] : []],
    ["Helpers", job.helpers.map((worker) => makeLink(worker, "#/workers"))],
    ["Stored", job.result ? [formatBytes(Number(job.storedBytes))] : []],
  ];
}

/** @param {import("./api.js").Job | undefined} job */
export function showDetails(job) {
  const rows = (job ? rowsOf(job) : []).filter(([, parts]) => parts.length > 0);
  byId("details").replaceChildren(
    ...rows.flatMap(([term, parts]) => {
      const description = make("dd", "", "row");
      description.append(...parts);
      return [make("dt", term), description];
    }),
  );
}
