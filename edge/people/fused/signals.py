"""What the detector reads: the view against the empty floor and a moment earlier, and what is shade."""

import numpy as np

from edge.frame import Picture
from edge.kernels import crowd
from edge.people.changes import TONES

PERSON_PX = 14
CELL_PX = 4
CHANNELS = 4 * CELL_PX**2

# Shifts of tone are squeezed into 0..127: that something differs says more than by how much.
_SHIFTS = np.arange(-255, 256)
_CURVE = (64 + 72 * _SHIFTS // (np.abs(_SHIFTS) + 36)).astype(np.uint8)
# A smaller shift is the floor itself.
_CHANGED = np.abs(_SHIFTS) > 18
# Shifts this close together are one shade.
_ALIKE = np.array([1, 2, 3, 4, 4, 4, 3, 2, 1])
# The histogram of shifts forgets an eighth of itself at each step.
_FADE_BITS, _COUNT_BITS = 3, 6
# A share of only a few pixels means little.
_FEW = 16 << _COUNT_BITS


class Signals:
    """A grid of cells, of which only those that are `awake` are described.

    One sun darkens every shadow alike, while clothes differ. So, after Takeuchi and Osada, the more of
    the changed pixels share a pixel's darkening, the more likely it is shade.
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        grid = shape[0] // CELL_PX, shape[1] // CELL_PX
        self.awake = np.zeros(grid, np.uint8)
        self.cells = np.zeros((*grid, CHANNELS), np.uint8)
        self._counts = np.zeros(len(_SHIFTS), np.int32)
        self._recent = np.zeros(len(_SHIFTS), np.int64)

    def read(self, now: Picture, earlier: Picture, floor: Picture, threshold: int) -> None:
        crowd.wake(now, earlier, floor, threshold, self.awake)
        crowd.describe(now, earlier, floor, self.awake, TONES, _CURVE, self._shade(now, floor), self.cells)

    def _shade(self, now: Picture, floor: Picture) -> Picture:
        """For each darkening, the share of lately changed pixels that have it; 127 from two fifths up."""
        self._counts.fill(0)
        crowd.count_shifts(now, floor, self.awake, TONES, self._counts)
        self._recent += (self._counts * _CHANGED << _COUNT_BITS) - (self._recent >> _FADE_BITS)
        shares = 80 * np.convolve(self._recent, _ALIKE, "same") // (self._recent.sum() + _FEW)
        shares[255:] = 0
        return np.asarray(np.minimum(shares, 127), np.uint8)
