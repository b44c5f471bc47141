"""A vehicle's speed and length, from its fixes near the line."""

from collections.abc import Sequence
from math import isqrt

import numpy as np

from edge.road.fused.layout import CAR_MM, LINE, ONE
from edge.road.fused.ruler import Ruler
from edge.road.fused.tracks import Fix

# The speed at the line is taken from the fixes this near to its arrival, or else the nearest few.
SPEED_WINDOW_MS = 1000
LEAST_FIXES = 4
# How well the detector places a near end, however neatly a few fixes happen to line up.
ROW_SIGMA = ONE // 4
# Its errors drift together as the view of a vehicle turns, which no residual shows. In thousandths.
DRIFT_SIGMA = 22
# Near the strip's lower end, most of a vehicle is in view.
CLEAREST_ROW = 42 * ONE
# From ahead or behind, a vehicle hides the far end of its own footprint; from the side it does not.
FOOTPRINT_SHARE = ONE * 30 // 100
SIDE_FOOTPRINT_SHARE = ONE * 70 // 100
# Lengths by their logarithm, in steps of 1/ONE, from a sixth of a car to six cars.
_LOG_RANGE = 460
_LENGTHS_MM: list[int] = (
    np.rint(CAR_MM * np.exp(np.arange(-_LOG_RANGE, _LOG_RANGE + 1) / ONE)).astype(int).tolist()
)


def apparent_length_mm(log_length: int) -> int:
    """The length that the detector tells from a vehicle's look, with no ground points."""
    return _LENGTHS_MM[min(max(log_length, -_LOG_RANGE), _LOG_RANGE) + _LOG_RANGE]


def speed_of(fixes: Sequence[Fix], ruler: Ruler, at_ms: int) -> tuple[int, int]:
    """Millimetres a second and their standard error, by least squares. Far rows are coarse and count less."""
    near = [fix for fix in fixes if abs(fix.time_ms - at_ms) <= SPEED_WINDOW_MS]
    if len(near) < LEAST_FIXES:
        near = sorted(fixes, key=lambda fix: abs(fix.time_ms - at_ms))[:LEAST_FIXES]
    row_mm = ruler.step_mm(LINE)
    weights = [1 + (fix.certainty * row_mm // ruler.step_mm(fix.row)) ** 2 for fix in near]
    times_ms = _centred([fix.time_ms for fix in near], weights)
    places_mm = _centred([ruler.place_mm(fix.row) for fix in near], weights)
    points = list(zip(weights, times_ms, places_mm, strict=True))
    spread = max(sum(weight * time * time for weight, time, _ in points), 1)
    speed = 1000 * sum(weight * time * place for weight, time, place in points) // spread
    scatter = sum(weight * (place - speed * time // 1000) ** 2 for weight, time, place in points)
    variance = (scatter // max(len(points) - 2, 1) + (row_mm * ROW_SIGMA) ** 2) * 1000**2 // spread
    return abs(speed), isqrt(variance + (speed * DRIFT_SIGMA // 1000) ** 2)


def length_of(fixes: Sequence[Fix], ruler: Ruler) -> int:
    """A blend of its footprint on the ground and the length that it looks, for the two err differently."""
    weights = [fix.certainty**2 * max(min(fix.row, 2 * CLEAREST_ROW - fix.row), ONE) ** 4 for fix in fixes]
    footprints = [ruler.place_mm(fix.row) - ruler.place_mm(fix.row - fix.seen.footprint) for fix in fixes]
    on_ground = max(mean(footprints, weights), 1)
    if not ruler.is_metric:
        return on_ground
    looks = apparent_length_mm(mean([fix.seen.length for fix in fixes], weights))
    share = SIDE_FOOTPRINT_SHARE if ruler.from_the_side else FOOTPRINT_SHARE
    return looks + (min(max(on_ground, looks // 2), looks * 2) - looks) * share // ONE


def mean(values: Sequence[int], weights: Sequence[int]) -> int:
    return sum(map(int.__mul__, values, weights)) // sum(weights)


def _centred(values: Sequence[int], weights: Sequence[int]) -> list[int]:
    middle = mean(values, weights)
    return [value - middle for value in values]
