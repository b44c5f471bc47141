"""A passage's speed and length, from how far each row of its strip lies along the road."""

from math import isqrt

import numpy as np

from edge.road.fused.layout import CAR_MM, ONE, SHAPE
from edge.road.fused.passages import LINE, Passage
from edge.road.strip import Strip
from edge.site import Ground

# The speed at the line is taken from the fixes this near to its arrival, or else the nearest few.
SPEED_WINDOW_MS = 1000
LEAST_FIXES = 4
# How well the detector places a near end, however neatly a few fixes happen to line up.
ROW_SIGMA = ONE // 4
# Its errors drift together as the view of a vehicle turns, which no residual shows. In thousandths.
DRIFT_SIGMA = 22
FARTHEST_MM = 500_000
# Lengths by their logarithm, in steps of 1/ONE, from a sixth of a car to six cars.
_LOG_RANGE = 460
_LENGTHS_MM = np.rint(CAR_MM * np.exp(np.arange(-_LOG_RANGE, _LOG_RANGE + 1) / ONE)).astype(int).tolist()


def apparent_length_mm(log_length: int) -> int:
    """The length that the detector tells from a vehicle's look, with no ground points."""
    return int(_LENGTHS_MM[min(max(log_length, -_LOG_RANGE), _LOG_RANGE) + _LOG_RANGE])


class Ruler:
    def __init__(self, strip: Strip, ground: Ground) -> None:
        places = ground.to_metres(strip.to_picture(np.arange(SHAPE.rows)))
        steps_mm = np.nan_to_num(np.hypot(*np.diff(places, axis=0).T) * 1000, nan=FARTHEST_MM)
        self._steps_mm: list[int] = np.rint(np.clip(steps_mm, 1, FARTHEST_MM)).astype(int).tolist()
        self._places_mm: list[int] = np.cumsum([0, *self._steps_mm]).tolist()
        self.reaches_the_line = self._steps_mm[SHAPE.line_row] < FARTHEST_MM

    def speed(self, passage: Passage) -> tuple[int, int]:
        """Millimetres a second and their standard error, by least squares. Far rows are coarse, and count less."""
        arrival_ms = passage.arrival_ms
        fixes = [fix for fix in passage.fixes if abs(fix.time_ms - arrival_ms) <= SPEED_WINDOW_MS]
        if len(fixes) < LEAST_FIXES:
            fixes = sorted(passage.fixes, key=lambda fix: abs(fix.time_ms - arrival_ms))[:LEAST_FIXES]
        at_line = self._step_mm(LINE)
        points = [
            (
                1 + (fix.certainty * at_line // self._step_mm(fix.row)) ** 2,
                (fix.time_ms + fix.until_ms) // 2 - arrival_ms,
                self._place_mm(fix.row),
            )
            for fix in fixes
        ]
        total = sum(weight for weight, _, _ in points)
        mean_ms = sum(weight * time for weight, time, _ in points) // total
        mean_mm = sum(weight * place for weight, _, place in points) // total
        points = [(weight, time - mean_ms, place - mean_mm) for weight, time, place in points]
        spread = max(sum(weight * time * time for weight, time, _ in points), 1)
        speed = 1000 * sum(weight * time * place for weight, time, place in points) // spread
        scatter = sum(weight * (place - speed * time // 1000) ** 2 for weight, time, place in points) // max(
            len(points) - 2, 1
        )
        variance = (scatter + (at_line * ROW_SIGMA) ** 2) * 1000**2 // spread
        return abs(speed), isqrt(variance + (speed * DRIFT_SIGMA // 1000) ** 2)

    def length_mm(self, passage: Passage) -> int:
        """The mean of its footprint on the ground and the length that it looks; the two err differently."""
        total = weighted = 0
        for fix in passage.fixes:
            far_end = fix.row - fix.seen.footprint
            looks = apparent_length_mm(fix.seen.length)
            on_ground = self._place_mm(fix.row) - self._place_mm(far_end) if far_end > 0 else looks
            weight = fix.certainty**2 * (ONE + fix.row)
            total, weighted = (
                total + weight,
                weighted + weight * (looks + min(max(on_ground, looks // 2), looks * 2)) // 2,
            )
        return weighted // total

    def _step_mm(self, row: int) -> int:
        return self._steps_mm[min(max(row // ONE, 0), SHAPE.rows - 2)]

    def _place_mm(self, row: int) -> int:
        whole = min(max(row // ONE, 0), SHAPE.rows - 2)
        return self._places_mm[whole] + self._steps_mm[whole] * (row - whole * ONE) // ONE
