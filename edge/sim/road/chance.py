"""Seeded draws, and the noise that textures are made from."""

import math
import random
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Layer = NDArray[np.float32]

# Noise is cut from one tile, because drawing it afresh would cost more than all the rest of a picture.
TILE = 1024
CELL = 4


def layer(values: Any) -> Layer:
    return np.ascontiguousarray(values, np.float32)


class Chance(random.Random):
    def scale(self, least: float, most: float) -> float:
        """Every doubling between the two is equally likely."""
        return math.exp(self.uniform(math.log(least), math.log(most)))

    def happens(self, probability: float) -> bool:
        return self.random() < probability

    def sign(self) -> int:
        return self.choice((-1, 1))

    def specks(self, height: int, width: int) -> Layer:
        """White noise with a standard deviation of 1."""
        tile = _white_tile(-(-max(height, width) // TILE) * TILE + TILE // 2)
        top, left = self.randrange(len(tile) - height), self.randrange(len(tile) - width)
        return tile[top : top + height, left : left + width]

    def blotches(self, height: int, width: int, size_px: float) -> Layer:
        """Smooth noise with a standard deviation near 1."""
        cells = self.specks(int(height / size_px) + 2, int(width / size_px) + 2)
        return layer(cv2.resize(cells, (width, height), interpolation=cv2.INTER_CUBIC))

    def mottle(self, across: Layer, along: Layer) -> Layer:
        """Smooth noise at the given places, with blotches one unit in size."""
        x, y = (place * CELL + self.uniform(0, TILE) for place in (across, along))
        return layer(cv2.remap(_smooth_tile(), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP))


@cache
def _white_tile(side: int) -> Layer:
    return np.random.RandomState(0).standard_normal((side, side)).astype(np.float32)


@cache
def _smooth_tile() -> Layer:
    return layer(cv2.resize(_white_tile(TILE // CELL), (TILE, TILE), interpolation=cv2.INTER_CUBIC))
