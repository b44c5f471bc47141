"""Two loops in each lane: one on the count line, and one a known distance from it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edge.road.zones.lanes import LaneLayout, lay_lane
from edge.site import Lane, Site

# The loops are cut from a long, fine strip, of which only their own rows are ever sampled.
STRIP_ROWS = 161
LINE_ROW = 80
ROW_STEP_LANES = 1 / 40
# A tenth of a lane's width in the picture, which is less than the gap between two vehicles.
LOOP_ROWS = 4
SPACING_M = 6.0
# Without ground points the second loop gives only the direction, and lies half a lane's width away.
SPACING_ROWS = 20


@dataclass(frozen=True, slots=True)
class LoopPair:
    lane: LaneLayout
    rows: NDArray[np.intp]  # 2 × LOOP_ROWS of the lane's strip; the first loop counts
    spacing_m: float = math.nan  # both need ground points
    depth_m: float = math.nan

    @property
    def spacing_rows(self) -> int:
        """Positive if the second loop is the nearer to the camera; 0 if the picture has no room for it."""
        return int(self.rows[1, 0] - self.rows[0, 0])


def place_loops(site: Site, lane: Lane) -> LoopPair:
    """If there is room, the second loop goes towards the camera, where vehicles hide each other less."""
    layout = lay_lane(site, lane, STRIP_ROWS, LINE_ROW, ROW_STEP_LANES)
    first = LINE_ROW + np.arange(LOOP_ROWS) - LOOP_ROWS // 2
    shifts = np.arange(-first[0], STRIP_ROWS - first[-1])
    shares = layout.ruler.metres[LINE_ROW + shifts] / SPACING_M if layout.ruler else shifts / SPACING_ROWS
    in_picture = (layout.plane[first + shifts[:, None]] == layout.plane[LINE_ROW]).all(axis=1)
    # Two thirds of the spacing on the near side is as good as the whole of it on the far side.
    faults = abs(abs(shares) - 1) + (shares < 0) / 3
    usable = in_picture & np.isfinite(faults) & (abs(shifts) >= LOOP_ROWS)
    shift = shifts[usable][faults[usable].argmin()] if usable.any() else 0
    rows = np.array([first, first + shift])
    if layout.ruler is None:
        return LoopPair(layout, rows)
    ends_m = layout.ruler.metres[rows[:, [0, -1]]]
    return LoopPair(layout, rows, float(np.ptp(ends_m.mean(axis=1))), float(np.ptp(ends_m[0])))
