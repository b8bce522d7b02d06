// The server's REST API.

/**
 * @typedef {{seconds: number, nodes: string, objective?: number, bound?: number, gap?: number}} Figures
 * @typedef {{times: number[], variables: {name: string, values: number[]}[]}} Trajectory
 * @typedef {{relaxedObjective: number, relaxed: Trajectory, simulated?: Trajectory, stages: unknown[]}} ControlResult
 * @typedef {{members: {kind: string, index: number, name: string}[], minimal: boolean}} Conflict
 * @typedef {Figures & {status: string, values: number[], names: string[], method: string, message: string,
 *   control?: ControlResult, conflict?: Conflict}} Result
 * @typedef {{variables: string, integerVariables: string, constraints: string, maximize: boolean}} ModelSummary
 * @typedef {{id: string, name: string, owner: string, state: string, createTime: string, queuePosition: number,
 *   modelSummary: ModelSummary, progress?: Figures, result?: Result}} Job
 * @typedef {{sequence: number, state: string, log: string[], progress?: Figures, result?: Result}} JobEvent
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

/** @param {Record<string, string>} query @returns {Promise<{jobs: Job[], nextPageToken: string}>} */
export const listJobs = async (query) => (await send(`jobs?${new URLSearchParams(query)}`)).json();

/** @param {string} id @param {AbortSignal} signal @returns {Promise<Job>} */
export const getJob = async (id, signal) => (await send(pathOf(id), { signal })).json();

/** @param {Blob | string} body @param {URLSearchParams} options */
export const submitJob = (body, options) => change(`jobs?${options}`, { method: "POST", body });

/** @param {string} id */
export const cancelJob = (id) => change(`${pathOf(id)}:cancel`, { method: "POST" });

/** @param {string} id */
export const deleteJob = (id) => change(pathOf(id), { method: "DELETE" });

/**
 * Yields a job's events after number `after`, a batch at a time. EventSource would not send the token.
 * @param {string} id @param {number} after @param {AbortSignal} signal
 * @returns {AsyncGenerator<JobEvent[]>}
 */
export async function* watchJob(id, after, signal) {
  const { body } = await send(`${pathOf(id)}/events?after=${after}`, { signal });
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
