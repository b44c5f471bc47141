// After each edit the server checks the site, and its verdict is shown. Saving waits for that.

import { applyRuler } from "./aerial.js";
import { ask, oneAtATime, Problem } from "./api.js";
import { byId, html } from "./dom.js";
import { groundFromAids } from "./speed.js";
import { isDragging } from "./stage.js";
import { amend, finished, refresh, view, work } from "./store.js";

let saved = null;

export const markSaved = () => (saved = JSON.stringify(finished()));
export const isSaved = () => saved === JSON.stringify(finished());

export const review = oneAtATime(async () => {
  const reviewed = work.site;
  byId("fault").hidden = true;
  try {
    if (reviewed.mode === "aerial") amend(applyRuler);
    refuseUnfinished(reviewed);
    const ground = reviewed.mode === "aerial" ? reviewed.ground : await groundFromAids();
    if (work.site !== reviewed || isDragging()) return;
    amend((site) => (site.ground = ground));
    refresh({ ...(await ask("check", { site: finished() })), problem: null });
    preview();
  } catch (problem) {
    if (!(problem instanceof Problem)) throw problem;
    refresh({ problem: problem.message, grid: [], advice: [], preview: null });
  }
});

/** The speeds that the calibration gives, which take the server a second or two. */
export const preview = oneAtATime(async () => {
  const site = finished();
  if (site.mode !== "road" || !site.ground) return refresh({ preview: null });
  const asked = JSON.stringify(site);
  if (view.step !== "speed" || view.problem || view.preview?.asked === asked) return;
  const answer = await ask("preview", { site }).catch(() => null);
  refresh({ preview: answer && { ...answer, asked } });
});

export const currentPreview = () => (view.preview?.asked === JSON.stringify(finished()) ? view.preview : null);

export async function save() {
  await review();
  try {
    if (view.problem) throw new Problem(view.problem);
    const site = finished();
    const sent = JSON.stringify(site);
    await ask("save", { site });
    saved = sent;
    refresh();
  } catch (problem) {
    byId("fault").hidden = false;
    byId("fault").textContent = `Not saved. ${problem.message}`;
  }
}

export function showAdvice() {
  const advice = currentPreview()?.advice ?? view.advice;
  const notes = view.problem ? [["bad", view.problem]] : advice.map((text) => ["warn", text]);
  if (!notes.length) notes.push(["good", "No warnings for this site."]);
  const key = JSON.stringify(notes);
  // A screen reader reads the list again whenever it is replaced.
  if (byId("advice").dataset.key === key) return;
  byId("advice").dataset.key = key;
  byId("advice").replaceChildren(...notes.map(([tone, text]) => html("li", { class: tone }, text)));
}

/** The server would say the same in the file's terms. */
function refuseUnfinished(site) {
  if (site.mode === "road" && !site.lanes.length) throw new Problem("A road needs at least one lane.");
  if (site.mode === "aerial" && !site.metres_per_pixel) throw new Problem("Lay the ruler, in step 2, to give the picture a scale.");
  const { name, lanes = [], gates = [] } = finished();
  if ([{ name }, ...lanes, ...gates].some((one) => !one.name.trim())) throw new Problem("A name is empty. Fill it in.");
}
