"""What changed in the picture as a whole: its exposure, and how noisy it is."""

import numpy as np

from edge.frame import Picture
from edge.kernels import crowd

# Tones are logarithms of levels, so a shadow or a change of exposure shifts all of them alike.
# The offset keeps the noise of dark pixels from being blown up.
_DARK_OFFSET = 24
_LOGS = np.log1p(np.arange(256) / _DARK_OFFSET)
TONES = np.round(255 * _LOGS / _LOGS[-1]).astype(np.uint8)

# Compression leaves steps of a few levels in even the cleanest picture.
LEAST_THRESHOLD, MOST_THRESHOLD = 6, 40
# The median of a difference's size is two thirds of its standard deviation: this is three of those.
THRESHOLD_MEDIANS = 4
LEAST_SAMPLES = 16


class Changes:
    """Compares pictures by a sample of their pixels, most of which show the floor."""

    def __init__(self) -> None:
        self._shifts, self._distances = np.zeros(511, np.int32), np.zeros(256, np.int32)
        self.threshold = LEAST_THRESHOLD  # a smaller difference of levels may be noise

    def match_exposure(self, reference: Picture, now: Picture) -> None:
        """Bring an older picture to the exposure of `now`, if four fifths of it changed the same way."""
        crowd.sample_changes(now, reference, TONES, self._shifts, self._distances)
        ranks = self._shifts.cumsum()
        total = int(ranks[-1])
        low, median, high = (
            int(n) - 255 for n in ranks.searchsorted((total // 5, total // 2, total * 4 // 5))
        )
        if total >= LEAST_SAMPLES and (low > 0 or high < 0) and abs(median) > 1:
            levels = TONES.searchsorted(np.clip(TONES.astype(int) + median, 0, 255)).astype(np.uint8)
            np.take(levels, reference, out=reference)
            crowd.sample_changes(now, reference, TONES, self._shifts, self._distances)

    def learn_noise(self) -> None:
        """Take the pictures last matched as two of the same scene."""
        ranks = self._distances.cumsum()
        wanted = THRESHOLD_MEDIANS * int(ranks.searchsorted(ranks[-1] // 2))
        self.threshold += (min(wanted, MOST_THRESHOLD) > self.threshold) - (
            max(wanted, LEAST_THRESHOLD) < self.threshold
        )
