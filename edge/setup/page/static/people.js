// A people site: the line, which way is in, and a person's size.

import { byId } from "./dom.js";
import { arrow, handle, label, movableLine, moving, PINK, polygon, polyline, YELLOW } from "./marks.js";
import { between, inPicture, minus, plus, rounded, times, unit } from "./shapes.js";
import { screenPixel } from "./stage.js";
import { edit, work } from "./store.js";

const LEAST_SIDE_PX = 4;

export function openPeople() {
  byId("swap").onclick = () => edit((site) => site.count_line.reverse());
}

export function startPeople(site, aids) {
  site.count_line ??= inPicture(site, [[0.15, 0.55], [0.85, 0.55]]);
  site.person_size ??= rounded([site.frame_size[1] * 0.12, site.frame_size[1] * 0.25]);
  aids.person ??= between(...site.count_line, 0.25);
}

export function drawPeople(open) {
  const line = work.site.count_line;
  const [x, y] = unit(minus(line[1], line[0]));
  const inwards = (pixels) => plus(between(...line), times([-y, x], pixels * screenPixel()));
  return [
    open ? movableLine(line, YELLOW, "line 0") : polyline(line, { class: "count-line", hue: YELLOW }),
    arrow(inwards(16), [-y, x], YELLOW),
    label(inwards(38), "in"),
    label(inwards(-22), "out"),
    open ? drawPerson(work.aids.person, work.site.person_size) : [],
  ];
}

function drawPerson(centre, size) {
  const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([x, y]) => plus(centre, [(x * size[0]) / 2, (y * size[1]) / 2]));
  const resize = (way) => {
    Object.assign(size, rounded(minus(plus(corners[2], way), corners[0])).map((side) => Math.max(side, LEAST_SIDE_PX)));
    Object.assign(centre, plus(corners[0], times(size, 0.5)));
  };
  return [
    polygon(corners, { class: "sight", hue: PINK }),
    polygon(corners, { class: "grip", "data-name": "person", grab: () => moving([centre], { inside: true }) }),
    label(between(corners[0], corners[1]), "a person", 12),
    handle(corners[2], { hue: PINK, name: "person size", grab: () => resize }),
  ];
}
