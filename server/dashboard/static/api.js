// The server's REST API.

/**
 * @typedef {{seconds: number, nodes: string, openNodes?: string, objective?: number, bound?: number, gap?: number}} Figures
 * @typedef {{times: number[], variables: {name: string, values: number[]}[]}} Trajectory
 * @typedef {{relaxedObjective: number, relaxed: Trajectory, simulated?: Trajectory, stages: unknown[]}} ControlResult
 * @typedef {{members: {kind: string, index: number, name: string}[], minimal: boolean}} Conflict
 * @typedef {Figures & {status: string, values: number[], names: string[], method: string, message: string,
 *   warnings: string[], solutions: {objective: number, values: number[]}[], solutionsProved: boolean,
 *   duals: {name: string, value: number}[], control?: ControlResult, conflict?: Conflict}} Result
 * @typedef {{variables: string, integerVariables: string, constraints: string, maximize: boolean}} ModelSummary
 * @typedef {{id: string, name: string, owner: string, state: string, createTime: string, queuePosition: number,
 *   modelSummary: ModelSummary, options: Options, labels: Record<string, string>, priority: number, attempts: number,
 *   worker: string, helpers: string[], continues: string, reruns: string, storedBytes: string, progress?: Figures,
 *   result?: Result}} Job
 * @typedef {{settings: Record<string, string>} & Record<string, unknown>} Options
 * @typedef {{sequence: number, state: string, log: string[], newIncumbent: boolean, progress?: Figures,
 *   result?: Result}} JobEvent
 * @typedef {{model?: unknown, file?: string, data: {name: string, content: string}[]}} JobInput
 * @typedef {{id: string, version: string, slots: number, busySlots: number, loadAverage: number, draining: boolean,
 *   startTime: string, jobs: string[], helpedJobs: string[]}} Worker
 * @typedef {{name: string, queuedJobs: number, runningJobs: number, busySlots: number}} UserLoad
 * @typedef {{workers: Worker[], users: UserLoad[], queuedJobs: number, runningJobs: number}} Workers
 */

const TOKEN_KEY = "minlpd-token";

/** The server's own refusal, as against a failure to reach it. */
export class Refusal extends Error {}

/** Fires "unauthenticated" when the server wants another token, and "change" when the jobs or the token change. */
export const notices = new EventTarget();

export const getToken = () => sessionStorage.getItem(TOKEN_KEY) ?? "";

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token);
  notices.dispatchEvent(new Event("change"));
}

/** @param {{code: number, message: string}} error */
function errorFrom({ code, message }) {
  if (code === 401) notices.dispatchEvent(new Event("unauthenticated"));
  return code >= 502 && code <= 504 ? new Error(message) : new Refusal(message);
}

/** @param {string} path @param {RequestInit} [init] */
async function send(path, init = {}) {
  const headers = new Headers(getToken() ? { Authorization: `Bearer ${encodeURIComponent(getToken())}` } : {});
  const response = await fetch(`v1/${path}`, { ...init, headers }).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  throw errorFrom(body.error ?? { code: response.status, message: `The server answered ${response.status}.` });
}

/** @param {string} path @param {RequestInit} init @returns {Promise<Job>} */
async function change(path, init) {
  const job = await (await send(path, init)).json();
  notices.dispatchEvent(new Event("change"));
  return job;
}

/** @param {string} id */
const pathOf = (id) => `jobs/${encodeURIComponent(id)}`;

/** @param {string} path @param {AbortSignal} [signal] */
const read = async (path, signal) => (await send(path, { signal })).json();

/** @param {URLSearchParams} query @returns {Promise<{jobs: Job[], nextPageToken: string}>} */
export const listJobs = (query) => read(`jobs?${query}`);

/** @param {string} id @param {boolean} brief @param {AbortSignal} signal @returns {Promise<Job>} */
export const getJob = (id, brief, signal) => read(`${pathOf(id)}?brief=${brief}`, signal);

/** @param {string} id @returns {Promise<JobInput>} */
export const getInput = (id) => read(`${pathOf(id)}/input`);

/** @param {AbortSignal} signal @returns {Promise<Workers>} */
export const listWorkers = (signal) => read("workers", signal);

/** @param {FormData} body @param {URLSearchParams} options */
export const submitJob = (body, options) => change(`jobs?${options}`, { method: "POST", body });

/** @param {string} id @param {"continue" | "rerun"} verb @param {URLSearchParams} options */
export const submitSequel = (id, verb, options) => change(`${pathOf(id)}:${verb}?${options}`, { method: "POST" });

/** @param {string} id */
export const cancelJob = (id) => change(`${pathOf(id)}:cancel`, { method: "POST" });

/** @param {string} id */
export const deleteJob = (id) => change(pathOf(id), { method: "DELETE" });

/**
 * Yields a job's events after number `after`, a batch at a time, with a brief result. EventSource would not send the token.
 * @param {string} id @param {number} after @param {AbortSignal} signal
 * @returns {AsyncGenerator<JobEvent[]>}
 */
export async function* watchJob(id, after, signal) {
  const { body } = await send(`${pathOf(id)}/events?brief&after=${after}`, { signal });
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = chunk.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    const messages = lines.filter((line) => line.startsWith("data:")).map((line) => JSON.parse(line.slice(5)));
    yield messages.filter((message) => !message.error);
    const failure = messages.find((message) => message.error);
    if (failure) throw errorFrom(failure.error);
  }
}
