// The marks that drawings are made of, each the same size on the screen at any zoom.

import { svg } from "./dom.js";
import { between, clamped, minus, plus, rounded, times, unit } from "./shapes.js";
import { screenPixel } from "./stage.js";
import { work } from "./store.js";

export const YELLOW = "#fde047";
export const PINK = "#ff7ad9";
const GRIP_PX = matchMedia("(pointer: coarse)").matches ? 24 : 13;

export const polyline = (points, properties) => svg("polyline", { points: points.join(" "), ...properties });
export const polygon = (points, properties) => svg("polygon", { points: points.join(" "), ...properties });

const circle = ([cx, cy], radiusPx, properties) => svg("circle", { cx, cy, r: radiusPx * screenPixel(), ...properties });

/** For `grab`: the points move together. A lone corner stays in the picture, where it can be found again. */
export function moving(points, { inside = false } = {}) {
  const starts = points.map((point) => [...point]);
  return (way) =>
    points.forEach((point, index) => {
      const to = plus(starts[index], way);
      Object.assign(point, inside && isInside(starts[index]) ? clamped(work.site, to) : rounded(to));
    });
}

const isInside = (point) => point.every((value, axis) => value >= 0 && value <= work.site.frame_size[axis]);

/** A place to take hold of. `look` is dot, ring, or sight, which leaves the spot under it in view. */
export function handle(point, { look = "dot", hue, name, grab, doubleTap }) {
  return [
    circle(point, { dot: 5.5, ring: 4, sight: 9 }[look], { class: look, hue }),
    look === "sight" ? circle(point, 0.6, { class: look, hue }) : [],
    circle(point, GRIP_PX, { class: "grip", "data-name": name, grab: grab ?? (() => moving([point], { inside: true })), doubleTap }),
  ];
}

export function label(point, text, raisePx = 0) {
  const pixel = screenPixel();
  return svg("text", { x: point[0], y: point[1] + (4.5 - raisePx) * pixel, "font-size": 13 * pixel }, text);
}

export function arrow(point, way, hue) {
  const ahead = times(unit(way), 9 * screenPixel());
  const aside = times([-ahead[1], ahead[0]], 0.75);
  const tail = minus(point, ahead);
  return polygon([plus(point, ahead), plus(tail, aside), between(tail, point), minus(tail, aside)], { class: "arrow", hue });
}

/** A line that can be moved whole or by its ends. `twins` are its copies, which move with it. */
export function movableLine(line, hue, name, twins = [line]) {
  const end = (index) => () => moving(twins.map((twin) => twin[index]), { inside: true });
  return [
    polyline(line, { class: "count-line", hue }),
    polyline(line, { class: "grip-line", "data-name": name, grab: () => moving(twins.flat()) }),
    line.map((point, index) => handle(point, { hue, name: `${name} ${index}`, grab: end(index) })),
  ];
}

/** Lettered sights on the points. */
export const sights = (points) =>
  points.map((point, index) => {
    const name = points.length > 26 ? `${index + 1}` : String.fromCharCode(65 + index);
    return [handle(point, { look: "sight", hue: PINK, name }), label(point, name, 20)];
  });
