// Requests to the set-up server.

import { byId } from "./dom.js";

const UNFINISHED = 422;

/** The server's reason for not accepting a site, in words for the user. */
export class Problem extends Error {}

export async function ask(action, request = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) };
  const response = await fetch(`api/${action}`, options).catch(() => null);
  const answer = await response?.json().catch(() => null);
  const reason = answer?.problem ?? "'roadedge setup' does not answer. Start it again, and keep this page open.";
  const fine = answer && (response.ok || response.status === UNFINISHED);
  byId("offline").hidden = Boolean(fine);
  byId("offline").textContent = fine ? "" : reason;
  if (!answer || !response.ok) throw new Problem(reason);
  return answer;
}

/** A function that runs the job, never twice at once, and always once more after the last call. */
export function oneAtATime(job) {
  let running = null;
  let again = false;
  async function run() {
    while (again) {
      again = false;
      await job();
    }
  }
  return () => {
    again = true;
    return (running ??= run().finally(() => (running = null)));
  };
}
