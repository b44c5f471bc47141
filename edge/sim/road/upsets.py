"""What disturbs a camera over time: shake, drift, exposure, cloud, rain, trees, and outright mishaps."""

import math
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from edge.frame import Picture
from edge.sim.road.chance import Chance, Layer, layer

CLOUD_SIZE_M = 25
CLOUD_SPEED_MS = 8
EXPOSURE_STEP_EVERY_S = 13
DAZZLE = 60
# A knock turns the camera by this share of its picture.
KNOCK = (0.22, -0.16)

MishapKind = Literal["covered", "dazzled", "knocked", "frozen"]


@dataclass(frozen=True, slots=True)
class Mishap:
    kind: MishapKind
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Upsets:
    shake_px: float = 0
    drift_px: float = 0
    exposure_step: float = 1  # the factor by which the exposure jumps, up and down in turn
    clouds: bool = False
    raindrops: int = 0
    trees: int = 0
    mishaps: tuple[Mishap, ...] = ()

    def mishap(self, time_s: float) -> str | None:
        return next((one.kind for one in self.mishaps if one.start_s <= time_s < one.end_s), None)

    def shift(self, time_s: float, size: tuple[int, int]) -> tuple[float, float]:
        def sway(*rates_hz: float) -> float:
            return sum(math.sin(2 * math.pi * rate * time_s) for rate in rates_hz) / len(rates_hz)

        x = self.shake_px * sway(0.9, 2.3, 4.1) + self.drift_px * sway(0.011)
        y = self.shake_px * sway(1.3, 2.9, 5.3) + self.drift_px * sway(0.007)
        knocked = self.mishap(time_s) == "knocked"
        return x + knocked * KNOCK[0] * size[0], y + knocked * KNOCK[1] * size[1]

    def gain(self, time_s: float) -> float:
        step = self.exposure_step if time_s // EXPOSURE_STEP_EVERY_S % 2 else 1
        return step * (DAZZLE if self.mishap(time_s) == "dazzled" else 1)


def cloud_shadows(across: Layer, along: Layer, time_s: float, seed: int) -> Layer:
    """The share of the sun that gets past clouds drifting along the road."""
    x, y = across[::4, ::4] / CLOUD_SIZE_M, (along[::4, ::4] + CLOUD_SPEED_MS * time_s) / CLOUD_SIZE_M % 256
    return layer(
        cv2.resize(np.clip(0.6 + 2 * Chance(seed).mottle(layer(x), layer(y)), 0, 1), across.shape[::-1])
    )


class Foliage:
    """A bush or the crown of a tree, between the camera and the road."""

    def __init__(self, centre: tuple[float, float], radius_px: float, level: float, chance: Chance) -> None:
        side = int(radius_px * 3)
        y, x = np.ogrid[:side, :side]
        ragged = chance.blotches(side, side, radius_px / 3) * 0.15 + chance.blotches(side, side, 2.5) * 0.12
        self._cover = layer(np.hypot(x - side / 2, y - side / 2) / radius_px + ragged < 1)
        self._leaves = layer(level * np.exp(0.6 * chance.blotches(side, side, chance.uniform(1.5, 4))))
        self._corner = np.subtract(centre, side / 2)
        self._phase = chance.uniform(0, 6)

    def draw(self, light: Layer, time_s: float, sway_px: float) -> None:
        sway = sway_px * np.sin(np.array([2.9, 4.3]) * time_s + self._phase) * (1, 0.4)
        left, top = np.rint(self._corner + sway).astype(int)
        behind = light[
            max(top, 0) : max(top + len(self._cover), 0), max(left, 0) : max(left + len(self._cover), 0)
        ]
        part = np.s_[
            max(-top, 0) : max(-top, 0) + behind.shape[0], max(-left, 0) : max(-left, 0) + behind.shape[1]
        ]
        behind += self._cover[part] * (self._leaves[part] - behind)


def rain_on(picture: Picture, drops: int, chance: Chance) -> None:
    """Streaks that last one frame."""
    height, width = picture.shape
    for _ in range(drops):
        x, y = chance.randrange(width), chance.randrange(height)
        streak = picture[y : y + chance.randint(4, 18), x]
        streak += (255 - streak) // chance.randint(4, 12)
