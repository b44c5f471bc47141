"""Plane geometry for sites. It runs once, at the start, in floating point."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Point = tuple[float, float]
Line = tuple[Point, Point]
Floats = NDArray[np.float64]


def side_of(line: Sequence[Point], point: Point) -> float:
    """Positive on the line's right-hand side, seen from its first point: below a line drawn rightwards."""
    (ax, ay), (bx, by) = line
    return (bx - ax) * (point[1] - ay) - (by - ay) * (point[0] - ax)


def crossing(line: Line, polyline: Sequence[Point]) -> Point | None:
    """Where a line, run on without end, meets a polyline: the meeting nearest the line's middle."""
    meetings = []
    for start, end in pairwise(polyline):
        before, after = side_of(line, start), side_of(line, end)
        if before != after and before * after <= 0:
            share = before / (before - after)
            meetings.append((start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])))
    middle = np.mean(line, axis=0)
    return min(meetings, key=lambda point: float(np.hypot(*(point - middle))), default=None)


def polylines_cross(first: Sequence[Point], second: Sequence[Point]) -> bool:
    """Whether one passes through the other; touching is not crossing."""
    return any(
        side_of(a, b[0]) * side_of(a, b[1]) < 0 and side_of(b, a[0]) * side_of(b, a[1]) < 0
        for a in pairwise(first)
        for b in pairwise(second)
    )


def spline(points: Sequence[Point], samples: int = 128) -> Floats:
    """Evenly spread samples of the natural cubic spline through the points, by chord length."""
    knots = np.asarray(points, float)
    knots = knots[np.r_[True, np.any(np.diff(knots, axis=0) != 0, axis=1)]]
    chords = np.hypot(*np.diff(knots, axis=0).T)
    slopes = np.diff(knots, axis=0) / chords[:, None]
    bends = np.zeros_like(knots)
    if len(knots) > 2:
        system = (
            np.diag(2 * (chords[:-1] + chords[1:])) + np.diag(chords[1:-1], 1) + np.diag(chords[1:-1], -1)
        )
        bends[1:-1] = np.linalg.solve(system, 6 * np.diff(slopes, axis=0))
    reach = np.r_[0, np.cumsum(chords)]
    along = np.linspace(0, reach[-1], samples)
    piece = np.clip(np.searchsorted(reach, along, "right") - 1, 0, len(chords) - 1)
    chord = chords[piece, None]
    ahead = (along - reach[piece])[:, None] / chord
    behind = 1 - ahead
    sag = (behind**3 - behind) * bends[piece] + (ahead**3 - ahead) * bends[piece + 1]
    return np.asarray(behind * knots[piece] + ahead * knots[piece + 1] + sag * chord**2 / 6)


def homography(sources: ArrayLike, targets: ArrayLike) -> Floats | None:
    """The projective map that best takes sources to targets; None if the points do not fix one."""
    (source, to_source), (target, to_target) = _normalised(sources), _normalised(targets)
    rows = []
    for (x, y), (u, v) in zip(source, target, strict=True):
        rows += [[x, y, 1, 0, 0, 0, -u * x, -u * y, -u], [0, 0, 0, x, y, 1, -v * x, -v * y, -v]]
    _, strengths, directions = np.linalg.svd(np.array(rows))
    fitted = directions[-1].reshape(3, 3)
    if strengths[7] < 1e-3 * strengths[0] or np.linalg.cond(fitted) > 1e3:
        return None
    # The sign puts the sources in front of the horizon, where the third coordinate is positive.
    return np.asarray(np.linalg.inv(to_target) @ fitted @ to_source * np.sign(fitted[2, 2]))


def transform(matrix: Floats, points: ArrayLike) -> Floats:
    """Points (…, 2) through a projective map; NaN for those beyond its horizon."""
    mapped = np.asarray(points, float) @ matrix[:, :2].T + matrix[:, 2]
    return np.asarray(mapped[..., :2] / np.where(mapped[..., 2:] > 1e-12, mapped[..., 2:], np.nan))


def _normalised(points: ArrayLike) -> tuple[Floats, Floats]:
    given = np.asarray(points, float)
    centre, spread = given.mean(axis=0), np.maximum(given.std(axis=0), 1e-9)
    matrix = np.diag([*(1 / spread), 1.0])
    matrix[:2, 2] = -centre / spread
    return (given - centre) / spread, matrix
