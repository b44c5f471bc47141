"""One moment of a crowd, as a camera sees it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture
from edge.geometry import Floats
from edge.sim import capsules
from edge.sim.people.camera import Camera
from edge.sim.people.figures import Figure
from edge.sim.people.floors import Light

NOBODY = -1
GAMMA = 2.2


@dataclass(frozen=True)
class Shadow:
    """What one lamp, or the sun, casts."""

    reach: tuple[float, float]  # metres along the floor for each metre of height
    depth: float  # the share of the light that it takes away
    blur_m: float = 0


@dataclass(frozen=True)
class Lighting:
    shadows: tuple[Shadow, ...] = ()
    slant: tuple[float, float] = (0.1, -0.2)  # which side of a limb is the brighter
    relief: float = 0.3  # how much darker a limb's rim is
    on_people: float = 1


class Crowd:
    """Figures in their places. `poses` has a row of x, y, heading and stride (−1..1) for each."""

    def __init__(self, figures: Sequence[Figure], poses: Floats) -> None:
        parts = [len(figure.radii_m) for figure in figures]
        self._firsts = np.cumsum([0, *parts[:-1]])
        self._owners = np.repeat(np.arange(len(figures)), parts)
        self._radii_m = np.concatenate([figure.radii_m for figure in figures])
        self._cloth = np.concatenate([figure.cloth for figure in figures])
        self._is_body = np.concatenate([figure.is_body for figure in figures]) > 0
        ahead, left, up = np.moveaxis(np.concatenate([figure.ends_m for figure in figures]), 2, 0)
        x, y, heading, stride = poses[self._owners].T[..., None]
        ahead = ahead + stride * np.concatenate([figure.swing_m for figure in figures])
        cos, sin = np.cos(heading), np.sin(heading)
        self._ends_m = np.stack([x + ahead * cos - left * sin, y + ahead * sin + left * cos, up], axis=2)

    def boxes(self, camera: Camera) -> Floats:
        """Each body's left, top, right and bottom."""
        pixels, scale = camera.project(self._ends_m)
        radii = np.where(self._is_body[:, None], self._radii_m * scale, -np.inf)[..., None]
        low = np.minimum.reduceat((pixels - radii).min(axis=1), self._firsts)
        return np.hstack([low, np.maximum.reduceat((pixels + radii).max(axis=1), self._firsts)])

    def paint(self, picture: Light, camera: Camera, lighting: Lighting) -> NDArray[np.int32]:
        """Add the people and their shadows to a picture of the floor. Returns who is seen in each pixel."""
        for shadow in lighting.shadows:
            picture *= 1 - shadow.depth * self._shade(camera, shadow)
        rows = self._rows(camera, self._ends_m)
        rows[:, 6] *= lighting.on_people
        nearness = (rows[:, [2, 5]] / self._radii_m).sum(axis=1)
        owners = np.full(picture.shape, NOBODY, np.int32)
        capsules.paint(picture, owners, rows[np.argsort(nearness)], *lighting.slant, lighting.relief)
        return owners

    def _shade(self, camera: Camera, shadow: Shadow) -> Light:
        on_floor = self._ends_m + self._ends_m[..., 2:] * np.array([*shadow.reach, -1])
        rows = self._rows(camera, on_floor)
        rows[:, [2, 5]] *= np.sqrt(np.cos(np.radians(camera.tilt_deg)))  # the floor is foreshortened
        mask = np.zeros(camera.size[::-1], np.float32)
        capsules.cover(mask, rows)
        blur = 2 * round(shadow.blur_m * camera.pixels_per_metre / 2) + 1
        return (
            np.asarray(cv2.blur(cv2.blur(mask, (blur, blur)), (blur, blur)), np.float32) if blur > 1 else mask
        )

    def _rows(self, camera: Camera, ends_m: Floats) -> NDArray[np.float32]:
        pixels, scale = camera.project(ends_m)
        ends = np.concatenate([pixels, (self._radii_m * scale)[..., None]], axis=2).reshape(-1, 6)
        return np.column_stack([ends, self._cloth, self._owners]).astype(np.float32)


def develop(picture: Light, noise: Light | float = 0) -> Picture:
    """Linear light into a camera's grey levels."""
    levels = 255 * np.maximum(picture, 1e-6) ** np.float32(1 / GAMMA) + noise
    return np.asarray(np.clip(levels + 0.5, 0, 255), np.uint8)


def random_lighting(rng: np.random.Generator) -> Lighting:
    """Sun, overcast sky or a few lamps."""

    def reach(longest: float) -> tuple[float, float]:
        turn, length = rng.uniform(0, 2 * np.pi), rng.uniform(0.1, 1) * longest
        return length * np.cos(turn), length * np.sin(turn)

    kind = rng.random()
    if kind < 0.4:
        shadows = [Shadow(reach(rng.choice((1.1, 1.1, 2.4))), rng.uniform(0.5, 0.95), rng.uniform(0, 0.05))]
    elif kind < 0.85:
        lamps = range(rng.integers(1, 3))
        shadows = [Shadow(reach(0.9), rng.uniform(0.1, 0.65), rng.uniform(0.08, 0.45)) for _ in lamps]
    else:
        shadows = []
    slant = reach(0.8 if kind < 0.4 else 0.4)
    return Lighting(tuple(shadows), slant, rng.uniform(0, 0.55), float(np.exp(rng.normal(0.15, 0.35))))
