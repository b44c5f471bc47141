// An aerial site: its gates, and the ruler that gives it a scale.

import { byId, hueOf, onNumber, show } from "./dom.js";
import { label, movableLine, PINK, polyline, sights } from "./marks.js";
import { remove, showRows, unusedName } from "./rows.js";
import { between, distance, inPicture } from "./shapes.js";
import { edit, work } from "./store.js";

const MOST_GATES = 32;
// A first guess, until the ruler is laid.
const USUAL_VIEW_M = 120;
const ARMS = [[[0.4, 0.2], [0.6, 0.2]], [[0.8, 0.35], [0.8, 0.65]], [[0.4, 0.8], [0.6, 0.8]], [[0.2, 0.35], [0.2, 0.65]]];

export function openAerial() {
  byId("add-gate").onclick = () =>
    edit((site) => site.gates.push({ name: unusedName(site.gates), line: inPicture(site, ARMS[site.gates.length % 4]) }));
  onNumber(byId("ruler"), (metres) => edit((_, aids) => (aids.ruler.metres = metres), "ruler"));
}

export function startAerial(site, aids) {
  if (aids.ruler) return;
  const ends = inPicture(site, [[0.4, 0.5], [0.6, 0.5]]);
  const scale = site.metres_per_pixel ?? USUAL_VIEW_M / site.frame_size[0];
  aids.ruler = { ends, metres: scale * distance(...ends), guessed: !site.metres_per_pixel && JSON.stringify(ends) };
}

/** A scale that is still the first guess is left out, so that the site cannot be saved with it. */
export function applyRuler(site, { ruler }) {
  if (ruler.guessed === JSON.stringify(ruler.ends)) delete site.metres_per_pixel;
  else site.metres_per_pixel = +(ruler.metres / Math.max(distance(...ruler.ends), 1)).toPrecision(6);
}

export function showAerial() {
  const { site, aids } = work;
  showRows(byId("gates"), "gates", site.gates, { Remove: remove });
  byId("add-gate").disabled = site.gates.length >= MOST_GATES;
  show(byId("ruler"), +aids.ruler.metres.toFixed(3));
  byId("scale").value = site.metres_per_pixel?.toPrecision(3) ?? "not yet known";
}

export const drawGates = (open) =>
  work.site.gates.map(({ name, line }, index) => [
    open ? movableLine(line, hueOf(index), `gate ${name}`) : polyline(line, { class: "count-line", hue: hueOf(index) }),
    label(between(...line), name, 14),
  ]);

export const drawRuler = () => [polyline(work.aids.ruler.ends, { class: "outline", hue: PINK }), sights(work.aids.ruler.ends)];
