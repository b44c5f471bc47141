// Plane geometry of points [x, y], lanes and ground patches.

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, factor) => [a[0] * factor, a[1] * factor];
export const between = (a, b, share = 0.5) => plus(a, times(minus(b, a), share));
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const unit = (a) => times(a, 1 / (Math.hypot(...a) || 1));
export const rounded = (a) => a.map((value) => Math.round(value * 10) / 10);
export const same = (a, b) => distance(a, b) < 0.05;
export const pairs = (points) => points.slice(1).map((point, index) => [points[index], point]);
export const inPicture = (site, shares) => shares.map(([x, y]) => rounded([x * site.frame_size[0], y * site.frame_size[1]]));
export const lineOf = (site, lane) => lane.count_line ?? site.count_line;
export const clamped = (site, point) => rounded(point.map((value, axis) => Math.min(Math.max(value, 0), site.frame_size[axis])));

const sideOf = ([a, b], point) => (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0]);

/** The point this share of the way along a polyline. */
export function along(points, share) {
  let left = share * pairs(points).reduce((sum, piece) => sum + distance(...piece), 0);
  for (const [a, b] of pairs(points)) {
    if (left < distance(a, b)) return between(a, b, left / distance(a, b));
    left -= distance(a, b);
  }
  return points.at(-1);
}

/** Where a line, run on without end, meets a polyline. */
export function crossing(line, points) {
  for (const [a, b] of line ? pairs(points) : []) {
    const [before, after] = [sideOf(line, a), sideOf(line, b)];
    if (before !== after && before * after <= 0) return between(a, b, before / (before - after));
  }
  return null;
}

/** The part of the count line that lies in a lane, or else the place where it would be best. */
export const rung = (site, lane) =>
  [lane.left, lane.right].map((side) => crossing(lineOf(site, lane), side) ?? along(side, 0.5));

export function flip(lane) {
  [lane.left, lane.right] = [[...lane.right].reverse(), [...lane.left].reverse()];
}

/** A lane that shares one boundary with this one, and is as wide. */
export function beside(lane, side) {
  const other = side === "left" ? "right" : "left";
  const [shared, far] = [lane[side], lane[other]];
  const facing = (index) => (far.length === shared.length ? far[index] : along(far, index / (shared.length - 1)));
  return { [other]: shared, [side]: shared.map((point, index) => rounded(between(facing(index), point, 2))) };
}

/** The line, made longer where it falls short of a lane's boundaries. */
export function stretched(line, lane) {
  const way = unit(minus(line[1], line[0]));
  const reach = (point) => (point[0] - line[0][0]) * way[0] + (point[1] - line[0][1]) * way[1];
  const points = [...line, crossing(line, lane.left), crossing(line, lane.right)].filter(Boolean);
  points.sort((a, b) => reach(a) - reach(b));
  return [rounded(points[0]), rounded(points.at(-1))];
}

/** Corners A to D in metres, from four sides and a diagonal. Null if these make no patch. */
export function patchOf({ AB, BC, CD, DA, AC }) {
  const angle = (a, b, opposite) => Math.acos((a * a + b * b - opposite * opposite) / (2 * a * b));
  const polar = (length, turn) => [length * Math.cos(turn), length * Math.sin(turn)];
  const toC = angle(AB, AC, BC);
  const corners = [[0, 0], [AB, 0], polar(AC, toC), polar(DA, toC + angle(AC, DA, CD))];
  return corners.flat().some(Number.isNaN) ? null : corners.map((corner) => corner.map((m) => +m.toFixed(3)));
}

export function sidesOf([A, B, C, D]) {
  const metres = (a, b) => +distance(a, b).toFixed(2);
  return { AB: metres(A, B), BC: metres(B, C), CD: metres(C, D), DA: metres(D, A), AC: metres(A, C) };
}
