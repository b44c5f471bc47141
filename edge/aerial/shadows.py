"""Telling shadows from vehicles by their colour in HSV.

A dark grey car passes any fixed test for a shadow. But all shadows in a picture are lit by the same sky,
so they dim and tint the ground alike, and that one tone is learnt from the recording.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

# Any shadow leaves a share of the ground's value in this range, and moves its hue and saturation, taken
# as a point on the colour wheel, by less than this.
VALUE_SHARES = 0.2, 0.8
MOST_TINT = 0.3
BINS = 30
# How near to the learnt tone a shadow is.
VALUE_TOLERANCE, TINT_TOLERANCE = 0.085, 0.11
# Under cloud no tone stands out: in sunshine, the commonest takes at least this share of all change.
SUNNY_SHARE = 0.14
MEMORY_S = 20.0
# Under any sky, a body dims the road beside it to no less than this share.
DIMMED_SHARE = 0.68
# What is left of the mask's 255. Nothing is cleared, for a vehicle may have a shadow's colour all over.
PERHAPS, SURELY = 170, 70

_WHEEL = np.exp(2j * np.pi * np.arange(256) / 256).astype(np.complex64) / 255


class Shadows:
    def __init__(self) -> None:
        self._counts = np.zeros(BINS)
        self._tints = np.zeros(BINS, complex)
        self._changed = 0.0
        self._time_s = 0.0

    def fade(self, changed: Picture, picture: Picture, ground: Picture, time_s: float) -> None:
        """Weaken the mask where the picture may show the ground in shade."""
        places = np.flatnonzero(changed != 0)
        if not len(places):
            return
        (value, colour), (ground_value, ground_colour) = (_hsv(one, places) for one in (picture, ground))
        share, tint = value / ground_value, colour - ground_colour
        possible = (share > VALUE_SHARES[0]) & (share < VALUE_SHARES[1]) & (np.abs(tint) < MOST_TINT)
        self._learn(share[possible], tint[possible], len(places), time_s)

        changed.flat[places[possible]] = PERHAPS
        changed.flat[places[(share > DIMMED_SHARE) & (share < 1) & (np.abs(tint) < TINT_TOLERANCE)]] = SURELY
        counts, tints = (np.convolve(one, np.ones(3), "same") for one in (self._counts, self._tints))
        peak = int(counts.argmax())
        if counts[peak] > SUNNY_SHARE * self._changed:
            darkest = (peak + 0.5) / BINS
            depth = np.minimum((1 - share) / (1 - darkest), 1)
            # Only at its soft edge is a shadow paler.
            rim = cv2.erode(changed, np.ones((3, 3), np.uint8)).flat[places] == 0
            alike = (share > darkest - VALUE_TOLERANCE) & (
                share < np.where(rim, 1, darkest + VALUE_TOLERANCE)
            )
            alike &= np.abs(tint - depth * complex(tints[peak] / counts[peak])) < TINT_TOLERANCE
            changed.flat[places[alike]] = SURELY

    def _learn(
        self, share: NDArray[np.float32], tint: NDArray[np.complex64], changed: int, time_s: float
    ) -> None:
        kept, self._time_s = np.exp((self._time_s - time_s) / MEMORY_S), time_s
        bins = (share * BINS).astype(np.intp)
        tints = np.bincount(bins, tint.real, BINS) + 1j * np.bincount(bins, tint.imag, BINS)
        self._counts = kept * self._counts + np.bincount(bins, minlength=BINS)
        self._tints = kept * self._tints + tints
        self._changed = kept * self._changed + changed


def _hsv(picture: Picture, places: NDArray[np.intp]) -> tuple[NDArray[np.float32], NDArray[np.complex64]]:
    """Some pixels' value, and their hue and saturation as points on the colour wheel."""
    pixels = np.ascontiguousarray(picture).view(np.uint32).ravel()[places].view(np.uint8)
    hue, saturation, value = cv2.cvtColor(pixels.reshape(1, -1, 4), cv2.COLOR_BGR2HSV_FULL)[0].T
    return np.maximum(value, 1).astype(np.float32), _WHEEL[hue] * saturation
