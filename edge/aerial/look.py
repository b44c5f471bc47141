"""What one vehicle looks like, averaged on its own grid, and how well that fits a place in a still."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from edge.aerial.box import CELL_M, Box
from edge.aerial.outline import BODY, MARGIN, SKIN, Grid, Outline
from edge.aerial.still import CHANGE, CHANGED, Still
from edge.frame import Picture
from edge.kernels import aerial

# No byte of a pixel counts for more than this in a match, so that a pole or a branch cannot spoil it.
CAP = 2 * CHANGED
# Cells that show the ground, or what hides the vehicle, are learnt at this share of the pace.
GROUND_SHARE = 0.25
# The first sight of an outline is worth as much as driving this far.
FIRST_SIGHT_M = 1.5
# Turning blurs the grid, so small angles are saved up.
LEAST_TURN = math.radians(2)
# The kernel reads rows in whole vectors of this many cells.
VECTOR_CELLS = 8


@dataclass(frozen=True, slots=True)
class Likeness:
    correlation: float  # of the colours, from -1 to 1
    covered: float  # the share of the rectangle that differs from the background
    free: float  # the share that does so and is no known vehicle's


class Look:
    def __init__(self, still: Still, box: Box) -> None:
        columns, rows = (round(side / CELL_M) + 2 * MARGIN for side in (box.length_m, box.width_m))
        colours = box.cut(still.picture, columns, rows)
        self._colours = colours.astype(np.float32)
        self._askew = 0.0
        self.outline = Outline(rows, columns)
        self.outline.weigh(still, box, colours, FIRST_SIGHT_M)
        self._prepare()

    @property
    def colour(self) -> tuple[float, ...]:
        return tuple(cv2.mean(self._colours[BODY])[:3])

    def costs(self, still: Still, box: Box, along: int, across: int, most: float) -> Grid:
        """How badly the vehicle fits, from 0 to `most`, at each shift of up to so many cells from the box."""
        rows, columns = self._template.shape[:2]
        window = box.moved(self._off_centre_m).cut(still.picture, columns + 2 * along, rows + 2 * across)
        caps, counted = self._caps, self._counted
        corners = window[:: len(window) - 1, :: window.shape[1] - 1, 0]
        if not corners.all():
            caps = caps * (window[across : across + rows, along : along + columns, :1] > 0)
            counted = int(np.count_nonzero(caps)) or 1
        sums = np.empty((2 * across + 1, 2 * along + 1), np.int32)
        aerial.ssda(window, self._template, caps, int(most * CAP * counted) + 1, sums)
        return np.asarray(sums * (1 / (CAP * counted)), np.float32)

    def likeness(self, still: Still, box: Box) -> Likeness:
        known = self._colours[SKIN]
        rows, columns = known.shape[:2]
        seen = box.cut(still.picture, columns, rows)
        inside = np.minimum(seen[..., 0], known[..., 0]) > 0
        if not inside.any():
            return Likeness(0, 0, 0)
        first, second = (one[inside][:, :3].astype(np.float32).ravel() for one in (seen, known))
        first, second = first - first.sum() / len(first), second - second.sum() / len(first)
        correlation = float(first @ second) / (math.sqrt(float(first @ first) * float(second @ second)) + 1)
        cells = cv2.countNonZero(seen[1:-1, 1:-1, 0]) or 1
        covered = int(np.count_nonzero(seen[1:-1, 1:-1, CHANGE] >= CHANGED))
        free = cv2.countNonZero(box.cut(still.free, columns - 2, rows - 2))
        return Likeness(correlation, covered / cells, free / cells)

    def learn(self, still: Still, box: Box, gain: float, driven_m: float) -> Box:
        """Blend in what is at the box, and return the box refitted to the body."""
        colours = box.cut(still.picture, *self._colours.shape[1::-1])
        seen, changed = colours[..., 0] > 0, colours[..., CHANGE] >= CHANGED
        np.copyto(self._colours, colours, where=self._colours[..., :1] == 0)
        cv2.accumulateWeighted(colours, self._colours, gain * GROUND_SHARE, seen.view(np.uint8))
        cv2.accumulateWeighted(colours, self._colours, gain * (1 - GROUND_SHARE), changed.view(np.uint8))
        if driven_m > 0:
            self.outline.weigh(still, box, colours, driven_m)
            box = self._refit(box, *self.outline.fit())
        self._prepare()
        return box

    def turn(self, angle: float) -> None:
        """Keep the look as it lies on the ground while its grid is turned by an angle."""
        self._askew += angle
        if abs(self._askew) > LEAST_TURN:
            rows, columns = self._colours.shape[:2]
            turn = cv2.getRotationMatrix2D(((columns - 1) / 2, (rows - 1) / 2), math.degrees(self._askew), 1)
            self._regrid(
                lambda grid: cv2.warpAffine(grid, turn, (columns, rows), borderMode=cv2.BORDER_REPLICATE)
            )
            self._askew = 0.0

    def _refit(self, box: Box, rows: slice, columns: slice) -> Box:
        height, width = self._colours.shape[:2]
        if (rows.start, rows.stop, columns.start, columns.stop) != (
            MARGIN,
            height - MARGIN,
            MARGIN,
            width - MARGIN,
        ):
            kept = np.s_[rows.start : rows.stop + 2 * MARGIN, columns.start : columns.stop + 2 * MARGIN]
            self._regrid(
                lambda grid: cv2.copyMakeBorder(grid, MARGIN, MARGIN, MARGIN, MARGIN, cv2.BORDER_CONSTANT)[
                    kept
                ]
            )
        shift_m = complex(columns.start + columns.stop - width, rows.start + rows.stop - height) / 2 * CELL_M
        length_m, width_m = ((cells.stop - cells.start) * CELL_M for cells in (columns, rows))
        return Box(box.moved(shift_m).centre, box.axis, length_m, width_m)

    def _regrid(self, change: Callable[[Grid], cv2.typing.MatLike]) -> None:
        self._colours = np.ascontiguousarray(change(self._colours), np.float32)
        self.outline.evidence = np.ascontiguousarray(change(self.outline.evidence), np.float32)

    def _prepare(self) -> None:
        """The template: the body's colours, with full change expected all over it."""
        columns = self._colours.shape[1] - 2 * MARGIN
        padding = -columns % VECTOR_CELLS
        before, after = padding // 2, padding - padding // 2
        self._off_centre_m = (after - before) / 2 * CELL_M
        self._template: Picture = self._colours[MARGIN:-MARGIN, MARGIN - before : after - MARGIN].astype(
            np.uint8
        )
        self._template[..., CHANGE] = 2 * CHANGED
        self._caps = np.zeros_like(self._template)
        body = np.s_[:, before : before + columns]
        self._caps[body] = np.where(self._template[body][..., :1] > 0, CAP, 0)
        self._counted = int(np.count_nonzero(self._caps)) or 1
