"""What one vehicle looks like: the pixels that have moved together, averaged on the vehicle's own grid.

This is the cluster in space and time. A neighbour that touches the vehicle for a while slides past on
this grid and averages away, and a roof that matches the road for a while is filled in.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.aerial.box import CELL_M, Box
from edge.aerial.regions import LENGTH_M, WIDTH_M
from edge.aerial.still import CHANGE, CHANGED, Still
from edge.frame import Picture
from edge.kernels import aerial

# The grid reaches this many cells beyond the body, to see whether it goes on.
MARGIN = 6
# No byte of a pixel counts for more than this in a match, so that a pole or a branch cannot spoil it.
CAP = 2 * CHANGED
# A row or column of cells is part of the body when it is covered by this share of the fullest one.
BODY_SHARE = 0.45
# A windscreen may match the road, but a longer gap than this lies between two vehicles.
GLASS_CELLS = 4


@dataclass(frozen=True, slots=True)
class Likeness:
    correlation: float  # of the colours, from -1 to 1
    covered: float  # the share of the rectangle that differs from the background
    free: float  # the share that does so and is no known vehicle's


class Look:
    def __init__(self, still: Still, box: Box) -> None:
        self._columns, self._rows = (max(3, round(side / CELL_M)) for side in (box.length_m, box.width_m))
        self._colours = self._cut(still.picture, box).astype(np.float32)
        self._cover = self._cover_in(still, box)
        self._prepare()

    @property
    def colour(self) -> tuple[float, ...]:
        return tuple(cv2.mean(self._colours[MARGIN:-MARGIN, MARGIN:-MARGIN])[:3])

    @property
    def clutter(self) -> float:
        """The share of the ground round the body that has changed too."""
        near = self._cover[2:-2, 2:-2]
        body = self._cover[MARGIN - 1 : 1 - MARGIN, MARGIN - 1 : 1 - MARGIN]
        return (cv2.sumElems(near)[0] - cv2.sumElems(body)[0]) / (near.size - body.size) / 255

    def costs(self, still: Still, box: Box, along: int, across: int, most: float) -> NDArray[np.float32]:
        """How badly the vehicle fits, from 0 to `most`, at each shift of up to so many cells from the box."""
        rows, columns = self._template.shape[:2]
        window = box.cut(still.picture, columns + 2 * along, rows + 2 * across)
        caps, counted = self._caps, self._counted
        if not (window[:: len(window) - 1, :: window.shape[1] - 1, 0]).all():
            caps = caps * (window[across : across + rows, along : along + columns, :1] > 0)
            counted = max(np.count_nonzero(caps), 1)
        sums = np.empty((2 * across + 1, 2 * along + 1), np.int32)
        aerial.ssda(window, self._template, caps, int(most * CAP * counted) + 1, sums)
        return np.multiply(sums, 1 / (CAP * counted), dtype=np.float32)

    def likeness(self, still: Still, box: Box) -> Likeness:
        rows, columns = self._rows, self._columns
        seen = box.cut(still.picture, columns + 2, rows + 2)
        known = self._colours[MARGIN - 1 : 1 - MARGIN, MARGIN - 1 : 1 - MARGIN]
        inside = seen[..., 0] > 0
        share = max(np.count_nonzero(inside), 1) / inside.size
        first, second = (one[inside][:, :3].astype(np.float32).ravel() for one in (seen, known))
        if len(first):
            first, second = first - first.sum() / len(first), second - second.sum() / len(first)
        correlation = first @ second / (np.sqrt((first @ first) * (second @ second)) + 1)
        covered = np.count_nonzero(seen[1:-1, 1:-1, CHANGE] >= CHANGED) / (rows * columns * share)
        free = cv2.mean(box.cut(still.free, columns, rows))[0] / 255 / share
        return Likeness(float(correlation), covered, free)

    def learn(self, still: Still, box: Box, colour_gain: float, shape_gain: float) -> Box:
        """Blend in what is at the box, and return the box refitted to the body."""
        colours = self._cut(still.picture, box)
        seen = (colours[..., 0] > 0).view(np.uint8)
        cv2.accumulateWeighted(colours, self._colours, colour_gain, seen)
        if shape_gain > 0:
            cv2.accumulateWeighted(self._cover_in(still, box), self._cover, shape_gain, seen)
            box = self._refit(box, colours)
        self._prepare()
        return box

    def _cut(self, picture: Picture, box: Box) -> Picture:
        return box.cut(picture, self._columns + 2 * MARGIN, self._rows + 2 * MARGIN)

    def _cover_in(self, still: Still, box: Box) -> NDArray[np.float32]:
        cover = self._cut(still.free, box)
        own = box.cut(still.bodies, self._columns + 2, self._rows + 2)
        cover[MARGIN - 1 : 1 - MARGIN, MARGIN - 1 : 1 - MARGIN] = own
        return cover.astype(np.float32)

    def _refit(self, box: Box, colours: Picture) -> Box:
        top, bottom = _extent(self._cover[:, MARGIN:-MARGIN].sum(axis=1), 0, WIDTH_M)
        left, right = _extent(self._cover[top:bottom].sum(axis=0), GLASS_CELLS, LENGTH_M)
        rows, columns = self._cover.shape
        if (top, bottom, left, right) != (MARGIN, rows - MARGIN, MARGIN, columns - MARGIN):
            keep = np.s_[top : bottom + 2 * MARGIN, left : right + 2 * MARGIN]
            np.copyto(self._colours, colours, where=self._colours[..., :1] == 0)
            self._colours = _bordered(self._colours, cv2.BORDER_REPLICATE)[keep].copy()
            self._cover = _bordered(self._cover, cv2.BORDER_CONSTANT)[keep].copy()
            self._columns, self._rows = right - left, bottom - top
        shift = complex(left + right - columns, top + bottom - rows) / 2 * CELL_M
        return Box(box.centre + shift * box.axis, box.axis, self._columns * CELL_M, self._rows * CELL_M)

    def _prepare(self) -> None:
        """The template, padded on both sides to the whole vectors that the kernel reads."""
        padding = -self._columns % 8
        before, after = padding // 2, padding - padding // 2
        self.template_shift_m = (before - after) / 2 * CELL_M
        cells = np.s_[MARGIN:-MARGIN, MARGIN - before : after - MARGIN]
        self._template = self._colours[cells].astype(np.uint8)
        self._caps = np.zeros_like(self._template)
        body = np.s_[:, before : before + self._columns]
        self._caps[body] = np.where(self._template[body][..., :1] > 0, CAP, 0)
        self._counted = max(np.count_nonzero(self._caps), 1)
        self._template[..., CHANGE] = 2 * CHANGED


def _bordered(grid: NDArray[np.float32], border: int) -> NDArray[np.float32]:
    return np.asarray(cv2.copyMakeBorder(grid, MARGIN, MARGIN, MARGIN, MARGIN, border))


def _extent(profile: NDArray[np.float32], gap: int, limits_m: tuple[float, float]) -> tuple[int, int]:
    """The run of covered cells that shares most with the present body, if it has a vehicle's size."""
    present = MARGIN, len(profile) - MARGIN
    levels = profile.tolist()
    least = BODY_SHARE * max(levels[MARGIN:-MARGIN])
    runs: list[list[int]] = []
    for cell, level in enumerate(levels):
        if level > least:
            if runs and cell - runs[-1][1] <= gap:
                runs[-1][1] = cell + 1
            else:
                runs.append([cell, cell + 1])
    start, end = max(runs, key=lambda run: min(run[1], present[1]) - max(run[0], present[0]), default=present)
    return (start, end) if limits_m[0] <= (end - start) * CELL_M <= limits_m[1] else present
