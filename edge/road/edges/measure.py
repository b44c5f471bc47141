"""Speed and length from a track's path."""

import math
from collections.abc import Sequence
from statistics import median

from edge.frame import NS_PER_S
from edge.road.zones.lanes import LaneLayout
from edge.road.zones.passage import Passage

# The gradient marks a row before and a row after a vehicle's own.
EDGE_SPREAD_ROWS = 1
# Each end of a distance is rounded to a row: two uniform errors.
ROUNDING_SIGMA_ROWS = 0.41


def measured(passage: Passage, lane: LaneLayout, path: Sequence[tuple[int, int]]) -> Passage:
    """`path` has times and rows of the vehicle's near end, which is the only part on the ground."""
    if lane.ruler is None or len(path) < 2:
        return passage
    times_s = [time_ns / NS_PER_S for time_ns, _ in path]
    places_m = lane.ruler.at([row - 0.5 - EDGE_SPREAD_ROWS for _, row in path]).tolist()
    # The median over pairs of points half the path apart is not upset by a few wrong spans.
    half = len(path) // 2
    speeds = [
        abs(places_m[point] - places_m[point - half]) / (times_s[point] - times_s[point - half])
        for point in range(half, len(path))
    ]
    speed = median(speeds)
    if speed == 0:
        return passage
    row_m = float(lane.ruler.metres[lane.strip.shape.line_row + 1])
    rounding = ROUNDING_SIGMA_ROWS * row_m / (times_s[half] - times_s[0]) / math.sqrt(half)
    scatter = max(median(abs(one - speed) for one in speeds), rounding)
    return passage.at_speed(speed, scatter, lane.ruler, 2 * EDGE_SPREAD_ROWS * row_m)
