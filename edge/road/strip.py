"""A lane as a straight strip, so that every camera looks alike and cost does not follow resolution.

A strip's rows are level in the picture, or upright where the lane runs across it, so vehicles keep their
look. Rows are spaced in proportion to the lane's width, so a vehicle keeps its size as it comes nearer.
Row numbers rise down the picture, towards the camera.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edge import geometry
from edge.frame import Picture
from edge.geometry import Floats, Line, Point
from edge.kernels import view

SUBPIXELS = 256
# Flatter than this rise over run (20°), level rows would run nearly along the lane.
SIDE_VIEW_SLOPE = 0.36
# Seen from the side a lane looks narrow and a vehicle long, so rows are this much further apart.
SIDE_VIEW_STRETCH = 2.5
# Boundaries that are run on past their ends may meet or fly apart.
MAX_WIDTH_RATIO = 4


@dataclass(frozen=True, slots=True)
class Shape:
    rows: int
    columns: int
    line_row: int  # the count line meets the lane's middle in this row
    width_lanes: float
    row_step_lanes: float


@dataclass(frozen=True, slots=True)
class Strip:
    shape: Shape
    upright: bool  # rows are columns of the picture
    downwards: bool  # traffic drives towards higher rows
    slant: float  # how far the lane moves across the rows for each pixel along them
    along: Floats  # each row's place in the picture: y, or x when upright
    middle: Floats  # the lane's middle in each row: x, or y when upright
    width: Floats  # the lane's width in each row; negative where columns run against the picture
    table: NDArray[np.int32]  # the same for the `view` kernel

    def blank(self) -> Picture:
        return np.zeros((self.shape.rows, self.shape.columns), np.uint8)

    def sample(self, luma: Picture, out: Picture, shift: tuple[int, int] = (0, 0)) -> Picture:
        """Fill `out`, with 0 for what lies outside the picture. `shift` is in subpixels."""
        view.sample(luma, self.table, self.upright, shift[0], shift[1], out)
        return out

    def to_picture(self, row: ArrayLike, offset_lanes: ArrayLike = 0) -> Floats:
        """The pixel (…, 2) at a row, whole or not, and an offset from the lane's middle."""
        rows = np.arange(self.shape.rows, dtype=float)
        along, middle, width = (_run_on(row, rows, one) for one in (self.along, self.middle, self.width))
        along, across = np.broadcast_arrays(along, middle + width * np.asarray(offset_lanes))
        return np.stack((along, across) if self.upright else (across, along), axis=-1)

    def from_picture(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """Rows and offsets, in lanes, of pixels (…, 2)."""
        pixels = np.asarray(points, float)
        along, across = pixels[..., int(not self.upright)], pixels[..., int(self.upright)]
        rows = np.arange(self.shape.rows, dtype=float)
        sign = np.sign(self.along[-1] - self.along[0])
        row = _run_on(along * sign, self.along * sign, rows)
        return row, (across - _run_on(row, rows, self.middle)) / _run_on(row, rows, self.width)


def lay_strip(left: Sequence[Point], right: Sequence[Point], line: Line, shape: Shape) -> Strip:
    """The strip of the lane between two boundaries, around the place where the count line crosses it."""
    curves = [geometry.spline(boundary, 48) for boundary in (left, right)]
    ends = [geometry.crossing(line, boundary) for boundary in (left, right)]
    assert ends[0] and ends[1], "checked when the site was read"
    centre = np.add(ends[0], ends[1]) / 2
    heading = sum(_heading(curve, end) for curve, end in zip(curves, (ends[0], ends[1]), strict=True))
    assert isinstance(heading, np.ndarray)
    upright = bool(abs(heading[1]) < SIDE_VIEW_SLOPE * abs(heading[0]))
    axes = [0, 1] if upright else [1, 0]
    edges = [_steady_run(curve[:, axes], centre[axes]) for curve in curves]

    def middle_and_width(along: ArrayLike) -> tuple[Floats, Floats]:
        one, other = (_run_on(along, edge[:, 0], edge[:, 1]) for edge in edges)
        return (one + other) / 2, other - one

    start = centre[axes[0]]
    signed_width = float(middle_and_width(start)[1])
    line_width = max(abs(signed_width), 1.0)
    slant = abs(heading[axes[1]] / heading[axes[0]])
    step = shape.row_step_lanes * (SIDE_VIEW_STRETCH if upright else 1) / np.hypot(1, slant)
    falls_rightwards = heading[0] * heading[1] >= 0
    forwards = 1 if falls_rightwards or not upright else -1

    def widths(along: Floats) -> Floats:
        width = middle_and_width(along)[1] * np.sign(signed_width)
        return np.asarray(np.clip(width, line_width / MAX_WIDTH_RATIO, line_width * MAX_WIDTH_RATIO))

    reach = np.linspace(-1, 1, 513) * shape.rows * step * line_width * MAX_WIDTH_RATIO
    rows_per_pixel = 1 / (step * widths(start + forwards * reach))
    row_at = (np.cumsum(rows_per_pixel) - rows_per_pixel / 2) * (reach[1] - reach[0])
    along = start + forwards * np.interp(np.arange(shape.rows) - shape.line_row, row_at - row_at[256], reach)
    # Mirrored so that every slanting lane leans the same way.
    width = widths(along) * (1 if falls_rightwards or upright else -1)
    middle = middle_and_width(along)[0]
    downwards = bool(heading[axes[0]] * forwards > 0)
    return Strip(shape, upright, downwards, slant, along, middle, width, _table(shape, along, middle, width))


def _table(shape: Shape, along: Floats, middle: Floats, width: Floats) -> NDArray[np.int32]:
    """Each row's boxes. A box is never under a pixel, which makes enlarging an interpolation."""
    step = width * shape.width_lanes / shape.columns
    depth, breadth = np.maximum(abs(np.gradient(along)), 1), np.maximum(abs(step), 1)
    first = middle - step * (shape.columns - 1) / 2
    # A pixel's coordinates name its centre; the kernel counts from its corner.
    boxes = np.column_stack([along + 0.5 - depth / 2, depth, first + 0.5 - breadth / 2, breadth, step])
    return np.asarray(np.rint(np.clip(boxes, -32768, 32768) * SUBPIXELS), np.int32)


def _heading(curve: Floats, point: Point) -> Floats:
    nearest = int(np.hypot(*(curve - point).T).argmin())
    chord = curve[min(nearest + 4, len(curve) - 1)] - curve[max(nearest - 4, 0)]
    return np.asarray(chord / np.hypot(*chord))


def _steady_run(curve: Floats, point: Floats) -> Floats:
    """The part of a curve around a point in which its first coordinate never turns back, rising."""
    rising = np.diff(curve[:, 0]) > 0
    nearest = min(int(np.hypot(*(curve - point).T).argmin()), len(rising) - 1)
    turns = np.flatnonzero(rising != rising[nearest])
    first, last = turns[turns < nearest].max(initial=-1) + 1, turns[turns > nearest].min(initial=len(rising))
    return curve[first : last + 1][:: 1 if rising[nearest] else -1]


def _run_on(at: ArrayLike, places: Floats, values: Floats) -> Floats:
    """Linear interpolation that carries on past both ends, along the chord of the last quarter."""
    at, quarter = np.asarray(at, float), max(len(places) // 4, 1)
    before = (values[quarter] - values[0]) / max(places[quarter] - places[0], 1e-6)
    after = (values[-1] - values[-1 - quarter]) / max(places[-1] - places[-1 - quarter], 1e-6)
    beyond = np.minimum(at - places[0], 0) * before + np.maximum(at - places[-1], 0) * after
    return np.asarray(np.interp(at, places, values) + beyond)
