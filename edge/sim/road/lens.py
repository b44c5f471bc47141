"""A pinhole camera over a road. In metres, x runs across the road, y along it and z up; y = 0 is the line."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from edge.geometry import Floats
from edge.sim.road.chance import Layer, layer

FARTHEST_M = 400


@dataclass(frozen=True)
class Lens:
    eye: tuple[float, float, float]
    yaw_deg: float  # from along the road towards +x
    pitch_deg: float  # downwards
    focal_px: float
    size: tuple[int, int]
    centre: tuple[float, float]
    roll_deg: float = 0
    bend: float = 0  # the road moves this times y² sideways

    @cached_property
    def rotation(self) -> Floats:
        yaw, pitch, roll = map(math.radians, (self.yaw_deg, self.pitch_deg, self.roll_deg))
        ahead = np.array([math.sin(yaw) * math.cos(pitch), math.cos(yaw) * math.cos(pitch), -math.sin(pitch)])
        right = np.array([math.cos(yaw), -math.sin(yaw), 0])
        down = np.cross(ahead, right)
        cos, sin = math.cos(roll), math.sin(roll)
        return np.array([cos * right + sin * down, cos * down - sin * right, ahead])

    @cached_property
    def numbers(self) -> Layer:
        """The form that the rasteriser takes."""
        return layer([*self.rotation.flat, *self.eye, self.focal_px, *self.centre, self.bend])

    def project(self, points: ArrayLike) -> Floats:
        """Pixels (…, 2) of points (…, 3); NaN behind the camera."""
        seen = self._in_camera(points)
        depth = np.where(seen[..., 2:] > 0.5, seen[..., 2:], np.nan)
        return np.asarray(self.focal_px * seen[..., :2] / depth + self.centre)

    def depth(self, points: ArrayLike) -> Floats:
        return self._in_camera(points)[..., 2]

    def pixels_per_metre(self) -> float:
        """At the middle of the count line."""
        return float(self.focal_px / self.depth((0, 0, 0)))

    def framing(self, pixels_per_metre: float, place: tuple[float, float]) -> "Lens":
        """Zoomed and cropped so that the count line's middle has this scale, at this share of the picture."""
        zoomed = replace(self, focal_px=self.focal_px * pixels_per_metre / self.pixels_per_metre())
        x, y = zoomed.centre + np.multiply(place, self.size) - zoomed.project((0, 0, 0))
        return replace(zoomed, centre=(x, y))

    def ground(self) -> tuple[Layer, Layer, Layer]:
        """For each pixel, x and y on the ground and the distance; the sky counts as very far."""
        columns = layer((np.arange(self.size[0]) - self.centre[0]) / self.focal_px)
        rows = layer((np.arange(self.size[1]) - self.centre[1]) / self.focal_px)[:, None]
        x, y, z = (right * columns + (down * rows + ahead) for right, down, ahead in layer(self.rotation.T))
        distance = self.eye[2] / np.maximum(-z, self.eye[2] / FARTHEST_M)
        along = self.eye[1] + y * distance
        return layer(self.eye[0] + x * distance - self.bend * along * along), layer(along), layer(distance)

    def _in_camera(self, points: ArrayLike) -> Floats:
        bent = np.array(points, float)
        bent[..., 0] += self.bend * bent[..., 1] ** 2
        return np.asarray((bent - self.eye) @ self.rotation.T)


def aimed_from(eye: tuple[float, float, float], size: tuple[int, int]) -> Lens:
    """A level camera that looks at the middle of the count line."""
    x, y, z = eye
    yaw, pitch = math.degrees(math.atan2(-x, -y)), math.degrees(math.atan2(z, math.hypot(x, y)))
    return Lens(eye, yaw, pitch, size[0], size, (size[0] / 2, size[1] / 2))
