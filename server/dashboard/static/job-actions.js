// The buttons of one job.

import { cancelJob, deleteJob, submitSequel } from "./api.js";
import { byId, find, setText, tell } from "./dom.js";
import { downloadModel } from "./downloads.js";
import { readOptions } from "./settings.js";

const SEQUELS = {
  continue: ["Continue", "A new job goes on with this one's search and best point, and has its whole time limit."],
  rerun: ["Run again", "A new job solves the same model afresh."],
};

const dialog = find("sequel-dialog", HTMLDialogElement);
const form = find("sequel-form", HTMLFormElement);
const start = find("sequel-start", HTMLButtonElement);

let shown = { id: "", name: "" };
/** @type {keyof SEQUELS} */
let verb = "rerun";

/** @param {import("./api.js").Job | undefined} job */
export function showActions(job) {
  shown = { id: job?.id ?? "", name: job?.name || (job?.id ?? "") };
  const result = job?.result;
  byId("cancel").hidden = !job || Boolean(result);
  // A search that was cut off is worth going on with, and so is a point that is not proved best.
  const wasCutOff = /LIMIT|CANCELLED/.test(result?.status ?? "") && job?.attempts !== 0;
  const isOpen = result?.objective !== undefined && !["STATUS_OPTIMAL", "STATUS_UNBOUNDED"].includes(result.status);
  byId("continue").hidden = !wasCutOff && !isOpen;
  for (const id of ["rerun", "download-model", "delete"]) byId(id).hidden = !job;
}

/** @param {string} button @param {() => unknown} action */
function onPress(button, action) {
  byId(button).addEventListener("click", async () => {
    try {
      await action();
    } catch (error) {
      tell("job-error", error);
    }
  });
}

/** @param {keyof SEQUELS} chosen */
function openSequel(chosen) {
  verb = chosen;
  const [title, help] = SEQUELS[verb];
  setText(byId("sequel-title"), title);
  setText(byId("sequel-help"), `${help} It keeps the options that you do not change.`);
  form.reset();
  tell("sequel-error");
  dialog.showModal();
}

onPress("cancel", () => cancelJob(shown.id));
onPress("continue", () => openSequel("continue"));
onPress("rerun", () => openSequel("rerun"));
onPress("download-model", () => downloadModel(shown.id, shown.name));
onPress("sequel-close", () => dialog.close());
onPress("delete", async () => {
  if (!confirm("Delete this job with its model and result?")) return;
  await deleteJob(shown.id);
  location.hash = "#/";
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  start.disabled = true;
  try {
    const job = await submitSequel(shown.id, verb, readOptions("sequel-time-limit", "sequel-options"));
    dialog.close();
    location.hash = `#/jobs/${job.id}`;
  } catch (error) {
    tell("sequel-error", error);
  }
  start.disabled = false;
});
