// Calibration: ground points from dashes or from four measured corners, and the metre grid.

import { ask, Problem } from "./api.js";
import { all, byId, html, onNumber, show } from "./dom.js";
import { MARKINGS } from "./markings.js";
import { PINK, polygon, polyline, sights } from "./marks.js";
import { along, clamped, inPicture, patchOf, same, sidesOf } from "./shapes.js";
import { edit, finished, view, work } from "./store.js";

const MOST_PERIODS = 12;

export function openSpeed() {
  for (const button of all("[data-method]")) button.onclick = () => edit((site, aids) => choose(site, aids, button.dataset.method));
  byId("markings").append(html("option", { value: "" }, "Choose a country, or measure"));
  byId("markings").append(...MARKINGS.map(({ text }) => html("option", {}, text)));
  for (let count = 1; count <= MOST_PERIODS; count += 1) {
    byId("periods").append(html("option", { value: count }, count > 1 ? `${count} dashes and ${count} gaps` : "1 dash and 1 gap"));
  }
  const setDashes = (values, field) => edit((_, aids) => Object.assign(aids.dashes, values), field);
  byId("markings").onchange = ({ target }) => setDashes(MARKINGS[target.selectedIndex - 1] ?? { text: "" });
  byId("periods").onchange = ({ target }) => setDashes({ periods: +target.value });
  onNumber(byId("period"), (period) => setDashes({ period, text: "" }, "period"));
  onNumber(byId("lane-width"), (width) => setDashes({ width }, "width"));
  const setSides = (values, field) => edit((_, aids) => (aids.sides = { ...sides(), ...values }), field);
  for (const field of all("[data-side]")) onNumber(field, (metres) => setSides({ [field.dataset.side]: metres }, field));
  byId("rectangle").onchange = ({ target }) => setSides({ rectangle: target.checked });
}

export function showSpeed() {
  const { site, aids } = work;
  for (const button of all("[data-method]")) button.ariaPressed = button.dataset.method === method();
  for (const part of all("[data-for]")) part.hidden = part.dataset.for !== method();
  if (method() === "dashes") {
    const { text, period, width, periods } = aids.dashes;
    for (const [id, value] of Object.entries({ markings: text, period, "lane-width": width, periods })) show(byId(id), value);
  }
  byId("distances").hidden = site.ground?.pixels.length !== 4;
  if (method() === "points" && !byId("distances").hidden) {
    for (const field of all("[data-side]")) show(field, sides()[field.dataset.side]);
    for (const part of all("[data-skewed]")) part.hidden = sides().rectangle;
    byId("rectangle").checked = sides().rectangle;
  }
}

export function drawSpeed() {
  const { site, aids } = work;
  return [
    view.grid.map(([heavy, ends]) => polyline(ends, { class: heavy ? "grid heavy" : "grid" })),
    site.ground ? polygon(site.ground.pixels, { class: "outline", hue: PINK }) : [],
    method() === "none" ? [] : sights(method() === "dashes" ? aids.dashes.marks : site.ground.pixels),
  ];
}

/** The ground points that follow from the aids. */
export async function groundFromAids() {
  const { site, aids } = work;
  if (method() === "dashes") {
    const { marks, period, periods, width } = aids.dashes;
    if (!period) throw new Problem("Speed: choose the markings, or give the length of a dash and a gap.");
    return ask("calibrate", { site: finished(), dashes: { marks, length_m: period * periods, lane_width_m: width } });
  }
  if (method() === "none" || !aids.sides) return site.ground;
  const metres = patchOf(sides());
  if (!metres) throw new Problem("Speed: give the distances between the corners. They must make a patch of ground.");
  return { pixels: site.ground.pixels, metres };
}

function method() {
  if (work.aids.byDashes && work.site.mode === "road") return "dashes";
  return work.site.ground ? "points" : "none";
}

function sides() {
  const given = work.aids.sides ?? sidesOf(work.site.ground.metres);
  const { AB, BC } = given;
  const square = { CD: AB, DA: BC, AC: Math.hypot(AB, BC) };
  const rectangle = given.rectangle ?? Object.keys(square).every((side) => Math.abs(given[side] - square[side]) < 0.02);
  return { ...given, ...(rectangle && AB && BC && square), rectangle };
}

function choose(site, aids, chosen) {
  if (chosen === method()) return;
  Object.assign(aids, { byDashes: chosen === "dashes", sides: null });
  if (chosen === "none") delete site.ground;
  if (chosen === "dashes") aids.dashes ??= { marks: firstMarks(site), periods: 1, width: 3.5 };
  if (chosen === "points" && !site.ground) {
    site.ground = { pixels: firstCorners(site), metres: [] };
    aids.sides = { rectangle: true };
  }
}

/** On a boundary between two lanes, which is where dashes are. */
function firstMarks(site) {
  const boundaries = site.lanes.flatMap((lane) => [lane.left, lane.right]);
  const shared = boundaries.find((one) => boundaries.some((other) => other !== one && same(one[0], other[0])));
  if (!boundaries.length) return inPicture(site, [[0.5, 0.7], [0.5, 0.4]]);
  return [0.25, 0.75].map((share) => clamped(site, along(shared ?? boundaries[0], share)));
}

function firstCorners(site) {
  const lane = site.mode === "road" && site.lanes[0];
  if (!lane) return inPicture(site, [[0.3, 0.75], [0.7, 0.75], [0.65, 0.35], [0.35, 0.35]]);
  const corners = [along(lane.left, 0.25), along(lane.right, 0.25), along(lane.right, 0.75), along(lane.left, 0.75)];
  return corners.map((corner) => clamped(site, corner));
}
