"""Metres along a lane's strip, from the site's ground points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from edge.geometry import Floats
from edge.road.strip import Strip
from edge.site import Ground

# Cars, vans and lorries are all about a third as high as they are long, up to the height of a bridge.
HEIGHT_PER_LENGTH = 1 / 3
MAX_HEIGHT_M = 3.8
# What leans further sideways than this has left the lane's zone, and adds nothing to the length seen there.
ZONE_REACH_M = 2.2


@dataclass(frozen=True, slots=True)
class Ruler:
    metres: Floats  # each row's place along the lane; NaN beyond the horizon
    stretch: float  # the length of road that a metre of height hides
    seen_height_m: float

    def at(self, rows: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(rows), np.arange(len(self.metres)), self.metres))

    def length_m(self, hidden_m: float) -> float:
        """The length of a vehicle that hides this much road, part of it by its height."""
        return max(
            hidden_m / (1 + self.stretch * HEIGHT_PER_LENGTH), hidden_m - self.stretch * self.seen_height_m
        )


def ruler_for(strip: Strip, ground: Ground | None) -> Ruler | None:
    """None without ground points, or if they put the count line beyond the horizon."""
    if ground is None:
        return None
    line_row = strip.shape.line_row
    places = ground.to_metres(strip.to_picture(np.arange(strip.shape.rows)))
    here, right, below = ground.to_metres(strip.to_picture(line_row) + np.array([[0, 0], [1, 0], [0, 1]]))
    heading = places[line_row + 1] - places[line_row - 1]
    if not np.isfinite([here, right, below, heading]).all():
        return None
    heading /= np.hypot(*heading)
    # The ground is foreshortened by the sine of the angle at which the camera looks down on it.
    deep, wide = np.linalg.svd([right - here, below - here], compute_uv=False)
    hidden_per_metre = (here - below) * np.sqrt(max(1 - (wide / deep) ** 2, 0)) / wide
    along, across = abs(hidden_per_metre @ heading), abs(hidden_per_metre @ [heading[1], -heading[0]])
    steps = np.hypot(*np.diff(places, axis=0).T)
    metres = np.r_[-np.cumsum(steps[line_row - 1 :: -1])[::-1], 0, np.cumsum(steps[line_row:])]
    return Ruler(metres, float(along), float(min(MAX_HEIGHT_M, ZONE_REACH_M / max(across, 1e-3))))
