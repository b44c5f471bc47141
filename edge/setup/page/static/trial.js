// Try it: the counter's own view, counts and last vehicles.

import { ask } from "./api.js";
import { byId, html, hueOf, svg } from "./dom.js";
import { label, polyline } from "./marks.js";
import { between, rung } from "./shapes.js";
import { finished, refresh, view, work } from "./store.js";

const FLASH_S = 0.8;
const GREEN = "#4ade80";
const CLASSES = { two_wheeler: "two-wheeler", small: "car or van", large: "lorry or bus" };

let run = 0;
let flashes = [];

export function openTrial() {
  byId("play").onclick = () => (view.trial?.over ? startTrial() : stopTrial());
}

export async function startTrial() {
  const mine = (run += 1);
  flashes = [];
  refresh({ trial: {} });
  try {
    await ask("start", { site: finished() });
    while (mine === run && !view.trial.over) {
      const trial = await ask("watch");
      if (mine === run) take(trial);
    }
  } catch (problem) {
    if (mine === run) refresh({ trial: { over: true, problem: problem.message } });
  }
}

export function stopTrial() {
  run += 1;
  if (view.trial && !view.trial.over) ask("stop").catch(() => {});
  refresh({ trial: { ...view.trial, over: true, boxes: [] } });
}

function take(trial) {
  const known = view.trial.latest?.[0]?.number ?? 0;
  const fresh = (trial.latest ?? []).filter((one) => one.number > known);
  flashes = [...flashes.filter(({ until }) => until > trial.seconds), ...fresh.map((one) => ({ ...one, until: trial.seconds + FLASH_S }))];
  refresh({ trial });
}

export function drawTrial() {
  const { site } = work;
  const { boxes = [], over } = view.trial ?? {};
  const marked = (over || site.mode === "aerial" ? [] : flashes).map((one) => {
    const lane = site.mode === "road" && site.lanes.find(({ name }) => name === one.where);
    return { ...one, line: lane ? rung(site, lane) : site.count_line };
  });
  return [
    boxes.map(({ box: [x, y, width, height], counted }) =>
      svg("rect", { x, y, width, height, class: counted ? "box counted" : "box" }),
    ),
    marked.map(({ line, speed_kmh }) => [
      polyline(line, { class: "count-line", hue: GREEN }),
      label(between(...line), speed_kmh ? `+1 · ${speed_kmh.toFixed(0)} km/h` : "+1", 40),
    ]),
  ];
}

export function showTrial() {
  const { site } = work;
  const { counts = {}, over, seconds, problem, can_see } = view.trial ?? {};
  const blind = can_see === false ? ", but the camera cannot see" : "";
  const progress = seconds === undefined ? "Starting…" : `${over ? "Counted" : "Counting:"} ${seconds.toFixed(0)} s${blind}`;
  const late = site.mode === "aerial" && !over ? ". A vehicle is listed when its track ends." : "";
  const text = over ? "Run again" : "Stop";
  if (byId("play").textContent !== text) byId("play").textContent = text;
  byId("trial-status").textContent = problem ?? progress + late;
  const names = { road: site.lanes.map((lane) => lane.name), people: ["in", "out"], aerial: Object.keys(counts) }[site.mode];
  const tile = (name, index) =>
    html("div", { hue: hueOf(index) }, html("span", {}, place(name)), html("b", {}, Object.hasOwn(counts, name) ? counts[name] : 0));
  byId("counts").replaceChildren(...names.map(tile));
}

export function showLatest(latest, noneYet) {
  const amount = (value, decimals, unit) => (value ? `${value.toFixed(decimals)} ${unit}` : "–");
  const cells = (one) => [
    place(one.where) + (one.wrong_way ? ", wrong way" : ""),
    CLASSES[one.size_class] ?? "–",
    amount(one.length_m, 1, "m"),
    amount(one.speed_kmh, 0, "km/h"),
  ];
  const rows = latest.map((one) => html("tr", {}, ...cells(one).map((text) => html("td", {}, text))));
  byId("latest").tBodies[0].replaceChildren(...rows);
  byId("latest").hidden = !rows.length;
  byId("recent-note").hidden = rows.length > 0;
  byId("recent-note").textContent = noneYet;
}

const place = (name) => (work.site.mode === "road" ? `Lane ${name}` : name);
