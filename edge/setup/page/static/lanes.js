// A road site: its lanes and count lines, drawn and edited.

import { ask } from "./api.js";
import { byId, hueOf } from "./dom.js";
import { arrow, handle, label, movableLine, moving, polygon, polyline, YELLOW } from "./marks.js";
import { remove, showRows, unusedName } from "./rows.js";
import * as shapes from "./shapes.js";
import { screenPixel } from "./stage.js";
import { edit, refresh, view, work } from "./store.js";

const MOST_LANES = 32;
const { along, between, distance, minus, pairs, same } = shapes;

const boundaries = () => work.site.lanes.flatMap((lane) => [lane.left, lane.right]);

export function openLanes() {
  byId("add-lane").onclick = () => edit((site) => addLane(site, site.lanes.at(-1)));
  byId("add-left").onclick = () => edit((site) => addLane(site, site.lanes[view.chosen], "left"));
  byId("add-right").onclick = () => edit((site) => addLane(site, site.lanes[view.chosen], "right"));
  byId("own-line").onchange = ({ target }) => edit((site) => setOwnLine(site, site.lanes[view.chosen], target.checked));
  byId("find").onclick = () => findLanes();
}

export function showLanes() {
  const { lanes } = work.site;
  const chosen = lanes[view.chosen];
  showRows(byId("lanes"), "lanes", lanes, { Flip: (list, index) => shapes.flip(list[index]), Remove: remove });
  byId("chosen").hidden = !chosen;
  byId("chosen-name").textContent = `Lane ${chosen?.name}`;
  byId("own-line").checked = Boolean(chosen?.count_line);
  for (const id of ["add-lane", "add-left", "add-right"]) byId(id).disabled = lanes.length >= MOST_LANES;
}

export function tell(news) {
  byId("finding").hidden = !news;
  byId("finding").textContent = news;
}

/** Lanes that were not asked for do not replace what the user has drawn meanwhile. */
export async function findLanes({ unasked = false } = {}) {
  byId("find").disabled = true;
  tell("Finding the lanes from the traffic…");
  try {
    const { lanes, count_line } = await ask("discover");
    if (unasked && work.site.lanes.length) return tell("");
    edit((site) => Object.assign(site, { lanes, count_line }));
    tell(`Found ${lanes.length} ${lanes.length > 1 ? "lanes" : "lane"}. Add any that had too little traffic to be found.`);
  } catch (problem) {
    tell(problem.message);
  } finally {
    byId("find").disabled = false;
  }
}

export function drawLanes(open) {
  const { site } = work;
  return [
    // Calibration needs the paint that the boundaries would cover.
    view.step === "speed" ? [] : site.lanes.map((lane, index) => drawLane(lane, index, open)),
    countLines(site).map((twins, index) =>
      open ? movableLine(twins[0], YELLOW, `line ${index}`, twins) : polyline(twins[0], { class: "count-line", hue: YELLOW }),
    ),
    open ? site.lanes.map(drawHandles) : [],
  ];
}

function addLane(site, neighbour, side = freeSide(neighbour)) {
  const [left, right, line] = [[[0.46, 0.2], [0.36, 0.9]], [[0.54, 0.2], [0.64, 0.9]], [[0.3, 0.6], [0.7, 0.6]]];
  const lane = neighbour
    ? shapes.beside(neighbour, side)
    : { left: shapes.inPicture(site, right), right: shapes.inPicture(site, left) };
  if (!neighbour) site.count_line = shapes.inPicture(site, line);
  else if (neighbour.count_line) lane.count_line = shapes.stretched(neighbour.count_line, lane);
  else if (site.count_line) site.count_line = shapes.stretched(site.count_line, lane);
  else site.count_line = shapes.rung(site, lane);
  view.chosen = site.lanes.push({ name: unusedName(site.lanes), ...lane }) - 1;
}

/** The side that has no lane yet; if neither has, the one nearer the picture's middle. */
function freeSide(lane) {
  if (!lane) return null;
  const middle = shapes.times(work.site.frame_size, 0.5);
  const sharers = (side) => boundaries().filter((other) => other.some((point) => same(point, lane[side][0]))).length;
  const nearer = distance(along(lane.left, 0.5), middle) - distance(along(lane.right, 0.5), middle);
  return (sharers("left") - sharers("right") || nearer) < 0 ? "left" : "right";
}

function setOwnLine(site, lane, own) {
  const line = shapes.rung(site, lane).map(shapes.rounded);
  if (own) return (lane.count_line = line);
  delete lane.count_line;
  site.count_line = site.count_line ? shapes.stretched(site.count_line, lane) : line;
}

/** The lines in use, each with its copies in other lanes. */
function countLines(site) {
  const groups = new Map();
  for (const line of new Set(site.lanes.map((lane) => shapes.lineOf(site, lane)).filter(Boolean))) {
    const twins = [...groups.values()].find(([first]) => first.every((end, index) => same(end, line[index])));
    if (twins) twins.push(line);
    else groups.set(line, [line]);
  }
  return [...groups.values()];
}

function drawLane(lane, index, open) {
  const [hue, chosen] = [hueOf(index), open && index === view.chosen];
  const middle = (share) => between(along(lane.left, share), along(lane.right, share));
  const [way, atLine] = [minus(middle(0.6), middle(0.4)), between(...shapes.rung(work.site, lane))];
  const past = (pixels) => shapes.plus(atLine, shapes.times(shapes.unit(way), pixels * screenPixel()));
  const properties = {
    class: `lane${open ? " open" : ""}${chosen ? " chosen" : ""}`,
    hue,
    tap: () => refresh({ chosen: index }),
    grab: chosen ? () => moving([...lane.left, ...lane.right, ...(lane.count_line ?? [])]) : undefined,
  };
  return [
    polygon([...lane.left, ...[...lane.right].reverse()], properties),
    [lane.left, lane.right].map((side) => polyline(side, { class: "outline", hue })),
    arrow(past(22), way, hue),
    label(past(-20), lane.name),
  ];
}

/** Neighbours share their points, and so stay joined. */
function drawHandles(lane, index) {
  const joined = (point) => boundaries().flat().filter((other) => same(other, point));
  const corners = (side) =>
    lane[side].map((point, at) =>
      handle(point, {
        hue: hueOf(index),
        name: `${lane.name} ${side} ${at}`,
        grab: () => moving(joined(point), { inside: true }),
        doubleTap: () => edit(() => straighten(point)),
      }),
    );
  const bends = (side) =>
    pairs(lane[side])
      .filter((piece) => index === view.chosen && distance(...piece) > 60 * screenPixel())
      .map((piece, at) => handle(ringOn(piece, lane), { look: "ring", name: `bend ${side} ${at}`, grab: () => moving(bend(piece, lane)) }));
  return ["left", "right"].map((side) => [bends(side), corners(side)]);
}

/** Clear of the count line, whose ends have handles of their own. */
function ringOn([a, b], lane) {
  const onLine = shapes.crossing(shapes.lineOf(work.site, lane), [a, b]);
  if (!onLine) return between(a, b);
  return between(onLine, distance(a, onLine) > distance(b, onLine) ? a : b);
}

function bend([a, b], lane) {
  const ring = ringOn([a, b], lane);
  return boundaries().flatMap((boundary) => {
    const at = pairs(boundary).findIndex(([c, d]) => (same(a, c) && same(b, d)) || (same(a, d) && same(b, c)));
    if (at < 0) return [];
    boundary.splice(at + 1, 0, [...ring]);
    return [boundary[at + 1]];
  });
}

function straighten(point) {
  for (const boundary of boundaries()) {
    const at = boundary.findIndex((other) => same(other, point));
    if (at > 0 && at < boundary.length - 1) boundary.splice(at, 1);
  }
}
