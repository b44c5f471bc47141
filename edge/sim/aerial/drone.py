"""A camera that looks down from a drone."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]

# The lens bends the picture's corner by this share of its distance from the middle.
DISTORTION = 0.012
# A rolling shutter on a vibrating frame bends each picture by about this much.
WOBBLE_M = 0.06


@dataclass(frozen=True, slots=True)
class Drone:
    """It sways in the wind, and on purpose it swings out to these amounts and back in two minutes."""

    size: tuple[int, int]
    metres_per_pixel: float
    seed: int
    drift_m: complex = 0j
    turn_degrees: float = 0.0
    climb: float = 0.0  # as a share of its first height

    def ground_at(self, pixels: Complexes, time_s: float) -> Complexes:
        """The places that pixels show."""
        sway, tilt, (yaw, lift), wobble = (
            self._wander(time_s, n, pace) for n, pace in enumerate((1, 2, 1, 30))
        )
        swing = (1 - math.cos(math.pi * time_s / 60)) / 2
        half_m = math.hypot(*self.size) / 2 * self.metres_per_pixel
        ray = (pixels - complex(self.size[0] - 1, self.size[1] - 1) / 2) * self.metres_per_pixel / half_m
        ray = ray * (1 + DISTORTION * (np.abs(ray) ** 2 - 0.5))
        ray = ray / (1 + 0.006 * (tilt[0] * ray.real + tilt[1] * ray.imag))
        bend_m = WOBBLE_M * complex(*wobble) * np.sin(6 * ray.imag)
        attitude = cmath.rect(
            1 + self.climb * swing + 0.005 * lift, math.radians(self.turn_degrees * swing + yaw)
        )
        return np.asarray((ray * half_m + bend_m) * attitude + self.drift_m * swing + 1.2 * complex(*sway))

    def pixels_of(self, places_m: Complexes, time_s: float) -> Complexes:
        middle = complex(*self.size) / 2
        origin, beside = self.ground_at(np.array([middle, middle + 1]), time_s)
        pixels = middle + (places_m - origin) / (beside - origin)
        for _ in range(3):
            pixels += (places_m - self.ground_at(pixels, time_s)) / (beside - origin)
        return np.asarray(pixels)

    def _wander(self, time_s: float, channel: int, pace: float) -> tuple[float, float]:
        """Two smooth signals of about unit size, which start at zero."""
        rates = np.random.default_rng([self.seed, 4, channel]).uniform(0.15, 0.9, (2, 3)) * pace
        first, second = np.sin(rates * time_s) @ (0.6, -0.6, 0.4)
        return float(first), float(second)
