// The form for a new job.

import { submitJob } from "./api.js";
import { byId, find, tell } from "./dom.js";

const form = find("submit-view", HTMLFormElement);
const editor = find("model", HTMLTextAreaElement);
const picker = find("file", HTMLInputElement);
const name = find("name", HTMLInputElement);
const solve = find("solve", HTMLButtonElement);

/** @type {File | undefined} Sent as it is: the server knows more encodings and formats than a text box does. */
let file;

/** @param {File | undefined} chosen */
function choose(chosen) {
  file = chosen;
  name.value = file?.name ?? "";
  editor.hidden = Boolean(file);
  byId("file-chosen").hidden = !file;
  byId("file-name").textContent = file ? `${file.name} (${file.size.toLocaleString("en")} bytes)` : "";
  picker.value = "";
  tell("submit-error");
}

function readOptions() {
  const options = new URLSearchParams({ name: name.value });
  const timeLimit = find("time-limit", HTMLInputElement).value;
  if (timeLimit) options.set("time_limit", timeLimit);
  for (const setting of find("options", HTMLInputElement).value.replace(/\s*=\s*/g, "=").match(/\S+/g) ?? []) {
    const [key, value] = setting.split(/=(.*)/);
    if (!value) throw new Error(`Write the option "${setting}" as name=value.`);
    options.set(key, value);
  }
  return options;
}

/** Puts the cursor where an error points. @param {string} message */
function pointAt(message) {
  const place = /line (\d+), column (\d+)/.exec(message);
  if (!place || file || message.includes("in the expression")) return;
  const before = editor.value.split("\n").slice(0, Number(place[1]) - 1);
  const offset = before.reduce((sum, line) => sum + line.length + 1, Number(place[2]) - 1);
  editor.focus();
  editor.setSelectionRange(offset, offset + 1);
}

/** @param {SubmitEvent} event */
async function submit(event) {
  event.preventDefault();
  if (solve.disabled) return;
  solve.disabled = true;
  try {
    if (!file && !editor.value.trim()) throw new Error("Type a model, open a file or pick an example first.");
    const job = await submitJob(file ?? editor.value, readOptions());
    tell("submit-error");
    location.hash = `#/jobs/${job.id}`;
  } catch (error) {
    tell("submit-error", error);
    pointAt(String(error));
  }
  solve.disabled = false;
}

/** @param {string} example */
async function loadExample(example) {
  const text = await (await fetch(`${example}.mod`)).text();
  choose(undefined);
  editor.value = text;
  name.value = example;
}

function acceptDrops() {
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    const [dropped, another] = event.dataTransfer?.files ?? [];
    if (!dropped) return;
    event.preventDefault();
    location.hash = "#/";
    if (another) tell("submit-error", "Drop one model at a time.");
    else choose(dropped);
  });
}

export function startSubmitView() {
  form.addEventListener("submit", submit);
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
  byId("file-open").addEventListener("click", () => picker.click());
  byId("file-clear").addEventListener("click", () => choose(undefined));
  picker.addEventListener("change", () => choose(picker.files?.[0]));
  for (const button of form.querySelectorAll("[data-example]")) {
    const example = button.getAttribute("data-example") ?? "";
    button.addEventListener("click", () => loadExample(example).catch((error) => tell("submit-error", error)));
  }
  acceptDrops();
}
