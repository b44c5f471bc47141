// The picture under the pointer: zooming, panning, and dragging what is drawn on it.
//
// An element can be dragged if it has `grab()`, which returns a function that takes the way moved so far.

import { byId } from "./dom.js";
import { between, distance, minus, plus, times } from "./shapes.js";
import { edit, refresh, work } from "./store.js";

const MARGIN = 1.06;
const ZOOMS = [0.5, 16];
const ZOOM_STEP = 1.6;
const TAP_PX = 3;
const DOUBLE_TAP_MS = 400;

const stage = byId("stage");
const pointers = new Map();
let centre = [0, 0];
let zoom = 1;
let gesture = null;
let lastTap = { at: [0, 0], time: -Infinity };

/** The length of one pixel of the screen, in the site's pixels. */
export const screenPixel = () => 1 / (stage.getScreenCTM()?.a || 1);
export const isDragging = () => Boolean(gesture?.move);

export function openStage() {
  const [width, height] = work.site.frame_size;
  // A pixel's coordinates name its centre.
  for (const [name, value] of Object.entries({ x: -0.5, y: -0.5, width, height })) byId("picture").setAttribute(name, value);
  stage.style.setProperty("--shape", width / height);
  centre = [width / 2, height / 2];
  zoomBy(1);
  Object.assign(stage, { onpointerdown: press, onpointermove: slide, onpointerup: release, onpointercancel: release });
  stage.addEventListener("wheel", turnWheel, { passive: false });
  byId("zoom-in").onclick = () => zoomBy(ZOOM_STEP);
  byId("zoom-out").onclick = () => zoomBy(1 / ZOOM_STEP);
  new ResizeObserver(() => refresh()).observe(byId("viewer"));
}

const onScreen = (event) => [event.clientX, event.clientY];

function inSite([x, y]) {
  const point = new DOMPoint(x, y).matrixTransform(stage.getScreenCTM().inverse());
  return [point.x, point.y];
}

function zoomBy(factor, about = centre) {
  const [before, size] = [zoom, work.site.frame_size];
  zoom = Math.min(Math.max(zoom * factor, ZOOMS[0]), ZOOMS[1]);
  const play = size.map((side) => (side / 2) * Math.max(1 - 1 / zoom, 0) * 1.3);
  centre = between(about, centre, before / zoom).map((value, axis) =>
    Math.min(Math.max(value, size[axis] / 2 - play[axis]), size[axis] / 2 + play[axis]),
  );
  const span = times(size, MARGIN / zoom);
  stage.setAttribute("viewBox", [...minus(centre, times(span, 0.5)), ...span].join(" "));
  refresh();
}

function turnWheel(event) {
  event.preventDefault();
  zoomBy(ZOOM_STEP ** -Math.max(Math.min(event.deltaY / 200, 0.5), -0.5), inSite(onScreen(event)));
}

function press(event) {
  if (event.button !== 0 || isDragging()) return;
  stage.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, onScreen(event));
  const target = nearestGrip(event) ?? event.target;
  gesture = pointers.size === 1 ? { from: onScreen(event), target } : null;
}

/** Grips are as wide as a finger, and so overlap. */
function nearestGrip(event) {
  const at = inSite(onScreen(event));
  const away = (grip) => distance(at, [grip.cx.baseVal.value, grip.cy.baseVal.value]);
  const grips = document.elementsFromPoint(...onScreen(event)).filter((one) => one.matches("circle.grip"));
  return grips.sort((a, b) => away(a) - away(b))[0];
}

function slide(event) {
  if (!pointers.has(event.pointerId)) return;
  const [before, now] = [pointers.get(event.pointerId), onScreen(event)];
  pointers.set(event.pointerId, now);
  if (gesture && !gesture.moved && distance(gesture.from, now) < TAP_PX) return;
  if (gesture) gesture.moved = true;
  if (gesture?.target.grab) {
    gesture.move ??= gesture.target.grab();
    gesture.move(times(minus(now, gesture.from), screenPixel()));
    return refresh();
  }
  const other = [...pointers.values()].find((one) => one !== now);
  centre = plus(centre, times(minus(before, now), screenPixel() / pointers.size));
  if (other) zoomBy(distance(now, other) / (distance(before, other) || 1), inSite(between(now, other)));
  else zoomBy(1);
}

function release(event) {
  if (!pointers.delete(event.pointerId) || !gesture) return;
  const { target, moved, move, from } = gesture;
  gesture = null;
  if (move) edit();
  if (moved) return;
  const twice = event.timeStamp - lastTap.time < DOUBLE_TAP_MS && distance(lastTap.at, from) < 8 * TAP_PX;
  lastTap = { at: from, time: event.timeStamp };
  (twice ? (target.doubleTap ?? target.tap) : target.tap)?.();
}
