"""A lane's empty road, kept up to date, and whether anything is happening on it."""

from collections.abc import Sequence

import numpy as np

from edge.frame import Picture
from edge.kernels import signals
from edge.road.fused.layout import BACKGROUND_BITS, ONE, SHAPE

# The most that a pixel moves in one step, in 64ths of a grey level: fast enough for a cloud, and so slow
# under passing traffic that it leaves no mark.
STILL_PACE = 160
MOVING_PACE = 32
# The least change that counts, in grey levels and in multiples of the noise.
LEAST_CHANGE = 4
NOISE_MULTIPLE = 4
# A distant motorcycle changes about this many pixels.
WAKING_PIXELS = 4
# The noise is the least recent change; it is forgotten at 1/64 a step.
NOISE_FORGETTING_BITS = 6
PIXELS = SHAPE.rows * SHAPE.columns


class Background:
    def __init__(self, strips: Sequence[Picture]) -> None:
        """Starts from the median, so that vehicles passing in the first moments stay out."""
        self.levels = np.sort(strips, axis=0)[len(strips) // 2].astype(np.int16) << BACKGROUND_BITS
        self._noise = PIXELS
        self.threshold = LEAST_CHANGE

    def is_lively(self, now: Picture, before: Picture) -> bool:
        """False when the detector would find nothing, and may sleep."""
        change, lively = signals.activity(now, before, self.levels, self.threshold)
        self._noise = min(change, self._noise + (self._noise >> NOISE_FORGETTING_BITS) + 8)
        self.threshold = min(max(NOISE_MULTIPLE * self._noise // PIXELS, LEAST_CHANGE), 64)
        return lively >= WAKING_PIXELS

    def learn(self, now: Picture, before: Picture, held_rows: int) -> None:
        """`held_rows` has a bit for each row that a vehicle hides."""
        signals.learn(now, before, self.levels, held_rows, 2 * self.threshold, STILL_PACE, MOVING_PACE)

    def expose(self, change: int) -> None:
        """Follow a step in the camera's exposure, given in 256ths."""
        self.levels[:] = np.minimum(self.levels.astype(np.int32) * change // ONE, 255 << BACKGROUND_BITS)
