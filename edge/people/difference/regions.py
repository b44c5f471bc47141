"""The paper's section 2.2.5: connected regions, and how many people each holds."""

from typing import NamedTuple

import numpy as np

from edge.kernels import silhouettes
from edge.people.difference.extraction import Mask
from edge.people.view import SUBPIXELS

MAX_REGIONS = 1024
# A region with room for more is a vehicle, or a change of light.
MAX_GROUP = 12


class Region(NamedTuple):
    """Places are in the view's subpixels."""

    people: int
    x: int  # the centroid
    y: int
    left: int
    top: int
    right: int
    bottom: int


def people_in(area: int, person_area: int) -> int:
    """Equation 14: one below one and a half persons' area, and from there the nearest whole number."""
    return max(1, (2 * area + person_area) // (2 * person_area))


class RegionFinder:
    def __init__(self, mask: Mask, person_area: int) -> None:
        self._mask, self._person_area = mask, person_area
        self._room = np.empty(silhouettes.room_for(mask), np.int32)
        self._table = np.zeros((MAX_REGIONS, 7), np.int64)

    def find(self) -> list[Region]:
        """The regions now in the mask."""
        regions = []
        for area, sum_x, sum_y, *box in self._table[
            : silhouettes.measure(self._mask, self._room, self._table)
        ].tolist():
            x, y = (total * SUBPIXELS // area + SUBPIXELS // 2 for total in (sum_x, sum_y))
            regions.append(
                Region(people_in(area, self._person_area), x, y, *(side * SUBPIXELS for side in box))
            )
        return [region for region in regions if region.people <= MAX_GROUP]
