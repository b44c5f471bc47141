"""How far along the road each row of a strip lies."""

from bisect import bisect_right

import numpy as np

from edge.road.fused.layout import ONE, SHAPE
from edge.road.strip import Strip
from edge.site import Ground

# A lorry's other end may be a whole strip beyond the strip.
_ROWS = np.arange(-SHAPE.rows, 2 * SHAPE.rows + 1)
# Towards the horizon a row would be endless.
COARSEST_RATIO = 30
NOMINAL_ROW_MM = 1000


class Ruler:
    """With no ground points `is_metric` is false, and places are right only in proportion to each other."""

    def __init__(self, strip: Strip, ground: Ground | None) -> None:
        line = SHAPE.rows + SHAPE.line_row
        steps = np.full(len(_ROWS) - 1, np.nan)
        if ground:
            steps = np.hypot(*np.diff(ground.to_metres(strip.to_picture(_ROWS)), axis=0).T) * 1000
        self.from_the_side = strip.upright
        self.is_metric = bool(np.isfinite(steps[line]))
        if not self.is_metric:
            # Along the line of sight, a row covers more road as the lane looks narrower.
            widths = np.interp(_ROWS[:-1] + 0.5, range(SHAPE.rows), abs(strip.width))
            steps = NOMINAL_ROW_MM * (widths[line] / widths) ** (not strip.upright)
        steps = np.fmin(steps, steps[line] * COARSEST_RATIO).clip(1, 1e6)
        self._steps_mm: list[int] = np.rint(steps).astype(int).tolist()
        self._places_mm: list[int] = np.cumsum([0, *self._steps_mm]).tolist()

    def step_mm(self, row: int) -> int:
        return self._steps_mm[self._index(row)]

    def place_mm(self, row: int) -> int:
        index = self._index(row)
        return self._places_mm[index] + self._steps_mm[index] * (row - (index - SHAPE.rows) * ONE) // ONE

    def row_past(self, row: int, distance_mm: int) -> int:
        """The row that is this much nearer the camera than another."""
        place_mm = self.place_mm(row) + distance_mm
        index = min(max(bisect_right(self._places_mm, place_mm) - 1, 0), len(self._steps_mm) - 1)
        return (index - SHAPE.rows) * ONE + (place_mm - self._places_mm[index]) * ONE // self._steps_mm[index]

    def _index(self, row: int) -> int:
        return min(max(row // ONE + SHAPE.rows, 0), len(self._steps_mm) - 1)
