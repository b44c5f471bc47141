"""A pinhole camera above a floor. Metres: x to the right, y up the picture, z above the floor."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from edge import geometry
from edge.geometry import Floats

# Nothing is drawn nearer to the lens than this.
NEAREST_M = 0.3


@dataclass(frozen=True)
class Camera:
    """It looks at the floor's origin, where one metre spans `pixels_per_metre`."""

    size: tuple[int, int]
    height_m: float
    pixels_per_metre: float
    tilt_deg: float = 0  # from straight down
    roll_deg: float = 0

    @cached_property
    def _matrix(self) -> Floats:
        tilt, roll = math.radians(self.tilt_deg), math.radians(self.roll_deg)
        axes = np.array(
            [[1, 0, 0], [0, -math.cos(tilt), -math.sin(tilt)], [0, math.sin(tilt), -math.cos(tilt)]]
        )
        along, across = self._focal_px * math.cos(roll), self._focal_px * math.sin(roll)
        lens = np.array([[along, -across, self.size[0] / 2], [across, along, self.size[1] / 2], [0, 0, 1]])
        return np.asarray(lens @ np.c_[axes, [0, 0, self.height_m / math.cos(tilt)]])

    @property
    def _focal_px(self) -> float:
        return self.pixels_per_metre * self.height_m / math.cos(math.radians(self.tilt_deg))

    @property
    def floor_to_picture(self) -> Floats:
        return self._matrix[:, [0, 1, 3]]

    def project(self, points_m: Floats) -> tuple[Floats, Floats]:
        """The pixels of points (…, 3), and how many pixels a metre spans at each."""
        mapped = points_m @ self._matrix[:, :3].T + self._matrix[:, 3]
        depth_m = np.maximum(mapped[..., 2], NEAREST_M)
        return mapped[..., :2] / depth_m[..., None], self._focal_px / depth_m

    def to_pixels(self, floor_m: ArrayLike) -> Floats:
        return geometry.transform(self.floor_to_picture, floor_m)

    def to_floor(self, pixels: ArrayLike) -> Floats:
        """NaN above the horizon."""
        return geometry.transform(np.asarray(np.linalg.inv(self.floor_to_picture), float), pixels)
