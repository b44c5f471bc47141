"""Where a method looks in each lane, and what it can measure there. Worked out once, from the site."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edge.frame import Picture
from edge.geometry import Floats
from edge.kernels import view
from edge.road.strip import Shape, Strip, lay_strip
from edge.road.zones.ruler import Ruler, ruler_for
from edge.site import Lane, Site

COLUMNS = 32
WIDTH_LANES = 2.0
# Each column's distance from the lane's middle, in lanes.
OFFSETS = (np.arange(COLUMNS) - (COLUMNS - 1) / 2) * WIDTH_LANES / COLUMNS

# A car is 1.5 m high in a lane of 3.5 m.
CAR_HEIGHT_LANES = 0.43
# The zone leaves out the lane's sides, where its neighbours' shadows fall, but a straddler still reaches it.
ZONE_HALF_WIDTH_LANES = 0.38
# Further over than this, the zone would hold the wheels of the next lane.
MAX_ZONE_SHIFT_LANES = 0.3


@dataclass(frozen=True, slots=True)
class LaneLayout:
    name: str
    strip: Strip
    lean: float  # how far a car's roof appears beside its wheels, in lanes, towards higher columns
    ruler: Ruler | None
    plane: NDArray[np.uint32]  # a bit for each pixel of the zone, in which this lane's vehicles appear

    @property
    def zone_middle(self) -> float:
        return _zone_middle(self.lean)

    def box(self, far_row: float, near_row: float) -> tuple[float, float, float, float]:
        """Left, top, width and height in the picture, of the zone between two rows."""
        sides = self.zone_middle + ZONE_HALF_WIDTH_LANES * np.array([-1, 1])
        corners = self.strip.to_picture([[far_row], [near_row]], sides).reshape(-1, 2)
        (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        return left, top, right - left, bottom - top


def lay_lane(site: Site, lane: Lane, rows: int, line_row: int, row_step_lanes: float) -> LaneLayout:
    shape = Shape(rows, COLUMNS, line_row, WIDTH_LANES, row_step_lanes)
    strip = lay_strip(lane.left, lane.right, site.line_of(lane), shape)
    roof = strip.to_picture(line_row) - (0, CAR_HEIGHT_LANES * abs(strip.width[line_row]))
    lean = float(strip.from_picture(roof)[1])
    pixels = strip.to_picture(np.arange(rows)[:, None], OFFSETS)
    in_picture = ((pixels >= 0) & (pixels < site.frame_size)).all(axis=-1)
    in_zone = abs(OFFSETS - _zone_middle(lean)) <= ZONE_HALF_WIDTH_LANES
    plane = np.packbits(in_picture & in_zone, axis=1, bitorder="little").view("<u4")[:, 0]
    return LaneLayout(lane.name, strip, lean, ruler_for(strip, site.ground), plane)


def _zone_middle(lean: float) -> float:
    """A vehicle's picture is centred at half its height, so the zone moves with the lean."""
    return float(np.clip(lean / 2, -MAX_ZONE_SHIFT_LANES, MAX_ZONE_SHIFT_LANES))


def place_beside(lane: LaneLayout, other: LaneLayout) -> Floats:
    """Where the other lane's middle lies on this lane's strip, at the count line: row and offset."""
    return np.array(lane.strip.from_picture(other.strip.to_picture(other.strip.shape.line_row)))


class View:
    """Chosen rows of all lanes' strips in one array. Lanes that run alike are filled in one call."""

    def __init__(self, lanes: Sequence[LaneLayout], rows: Sequence[ArrayLike]) -> None:
        tables = [lane.strip.table[np.ravel(chosen)] for lane, chosen in zip(lanes, rows, strict=True)]
        self.pixels: Picture = np.zeros((sum(map(len, tables)), COLUMNS), np.uint8)
        self._parts = []
        first = 0
        for upright, indices in groupby(range(len(lanes)), lambda index: lanes[index].strip.upright):
            table = np.concatenate([tables[index] for index in indices])
            self._parts.append((table, upright, self.pixels[first : first + len(table)]))
            first += len(table)

    def fill(self, luma: Picture) -> None:
        for table, upright, out in self._parts:
            view.sample(luma, table, upright, 0, 0, out)
