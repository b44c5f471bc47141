// Opens the page, and shows the step that the user is at.

import { drawGates, drawRuler, openAerial, showAerial, startAerial } from "./aerial.js";
import { ask, Problem } from "./api.js";
import { drawArea, openArea } from "./area.js";
import { all, byId, html, show } from "./dom.js";
import { drawLanes, findLanes, openLanes, showLanes, tell } from "./lanes.js";
import { drawPeople, openPeople, startPeople } from "./people.js";
import { currentPreview, isSaved, markSaved, preview, review, save, showAdvice } from "./review.js";
import { drawSpeed, openSpeed, showSpeed } from "./speed.js";
import { openStage } from "./stage.js";
import { canRedo, canUndo, edit, onEdit, onView, redo, refresh, undo, view, work } from "./store.js";
import { drawTrial, openTrial, showLatest, showTrial, startTrial, stopTrial } from "./trial.js";

const ASK_EVERY_MS = 1000;
// While traffic is still being sampled, the empty road is made again this often.
const NEW_ROAD_EVERY_S = 20;

let source;

async function open() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  history.replaceState(null, "", location.pathname);
  if (token) await ask("enter", { token });
  source = await ask("state");
  work.site = { lanes: [], gates: [], ...source.site };
  if (!source.exists) work.site.timezone ??= Intl.DateTimeFormat().resolvedOptions().timeZone;
  edit(start);
  if (source.exists) markSaved();
  document.querySelector("main").hidden = false;
  for (const part of [openFrame, openLanes, openPeople, openAerial, openArea, openSpeed, openTrial]) part();
  onView(render);
  onEdit(review);
  onEdit(() => view.step === "try" && review().then(startTrial));
  openStage();
  review();
  await followSampling();
}

function start(site, aids) {
  if (site.mode === "people") startPeople(site, aids);
  if (site.mode === "aerial") startAerial(site, aids);
}

function openFrame() {
  for (const button of all("[data-step]")) button.onclick = () => goTo(button.dataset.step);
  for (const [id, act] of Object.entries({ undo, redo, save })) byId(id).onclick = act;
  byId("moment").oninput = () => refresh();
  byId("name").oninput = ({ target }) => edit((site) => (site.name = target.value), target);
  byId("timezone").oninput = ({ target }) => edit((site) => (site.timezone = target.value || undefined), target);
  byId("zones").append(...(Intl.supportedValuesOf?.("timeZone") ?? []).map((value) => html("option", { value })));
  byId("mode").onchange = ({ target }) => edit((site, aids) => start(Object.assign(site, { mode: target.value }), aids));
  onbeforeunload = (event) => (canUndo() && !isSaved() ? event.preventDefault() : undefined);
  onkeydown = (event) => {
    const act = (event.ctrlKey || event.metaKey) && { z: event.shiftKey ? redo : undo, y: redo, s: save }[event.key.toLowerCase()];
    if (!act) return;
    event.preventDefault();
    act();
  };
}

async function goTo(step) {
  if (view.step === "try") stopTrial();
  refresh({ step, trial: null });
  if (step === "speed") preview();
  if (step !== "try") return;
  await review();
  if (view.problem) refresh({ trial: { over: true, problem: "First mend this:" } });
  else if (view.step === "try") startTrial();
}

async function followSampling() {
  const isBlank = () => work.site.mode === "road" && !work.site.lanes.length;
  while (!source.sampled) {
    const hurry = source.live ? " To go on sooner, press “Find lanes from the traffic”." : "";
    if (!byId("find").disabled && isBlank()) tell(`Watching the traffic: ${source.watched_s.toFixed(0)} s so far.${hurry}`);
    await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS));
    source = await ask("state");
    refresh();
  }
  tell(source.problem ?? "");
  if (isBlank() && !source.problem) await findLanes({ unasked: true });
}

function render() {
  const { site } = work;
  for (const button of all("[data-step]")) button.ariaPressed = button.dataset.step === view.step;
  for (const part of all("[data-when]")) {
    const [step, modes = site.mode] = part.dataset.when.split(" ");
    part.hidden = step !== view.step || !modes.split("|").includes(site.mode);
  }
  for (const key of ["name", "mode", "timezone"]) show(byId(key), site[key]);
  [byId("undo").disabled, byId("redo").disabled, byId("save").disabled] = [!canUndo(), !canRedo(), false];
  byId("saved").textContent = isSaved() ? `Saved in ${source.file}` : "Not saved yet";
  if (site.mode === "road") showLanes();
  (site.mode === "aerial" ? showAerial : showSpeed)();
  showAdvice();
  showRecent();
  showPicture();
  byId("drawing").replaceChildren(...drawing().flat(Infinity));
}

function drawing() {
  const { mode } = work.site;
  const open = view.step === "draw";
  return [
    mode === "road" ? [] : drawArea(open),
    { road: drawLanes, people: drawPeople, aerial: drawGates }[mode](open),
    view.step === "speed" ? (mode === "aerial" ? drawRuler() : drawSpeed()) : [],
    view.step === "try" ? drawTrial() : [],
  ];
}

function showRecent() {
  const measuring = view.step === "speed" && work.site.mode === "road" && work.site.ground && !view.problem;
  byId("recent").hidden = !measuring && view.step !== "try";
  if (view.step === "try") {
    showTrial();
    showLatest(view.trial?.latest ?? [], "Nothing yet.");
  } else if (measuring) {
    showLatest(currentPreview()?.latest ?? [], currentPreview() ? "No vehicle has crossed the line yet." : "Measuring…");
  }
}

function showPicture() {
  const slider = byId("moment");
  const aerial = work.site.mode === "aerial";
  const playing = view.step === "try" && view.trial?.picture;
  slider.max = source.stills;
  slider.disabled = Boolean(aerial || playing);
  const still = aerial ? 1 : slider.valueAsNumber;
  const edition = source.sampled ? "last" : Math.floor(source.watched_s / NEW_ROAD_EVERY_S);
  const address = playing || `pictures/${still ? still - 1 : "empty"}?${edition}`;
  if (byId("picture").getAttribute("href") !== address) byId("picture").setAttribute("href", address);
  const name = aerial ? "First frame" : still ? `Picture ${still}` : "Empty scene";
  byId("showing").textContent = playing ? "Counting" : name;
}

// A problem with the server is already on the page.
open().catch((error) => {
  if (!(error instanceof Problem)) throw error;
});
