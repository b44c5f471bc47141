"""The empty ground: a median over time, kept up to date by a Kalman filter."""

from dataclasses import dataclass

import cv2
import numpy as np

from edge.aerial.exposure import expose, match_exposure
from edge.aerial.median import UNREST, median_ground
from edge.aerial.reel import Reel
from edge.aerial.still import CHANGE, CHANGED, Still
from edge.aerial.view import View
from edge.frame import Picture
from edge.kernels import aerial

MEDIAN_EVERY_S = 5.0
# The background reaches this share beyond the picture, so that the camera may move a while.
MARGIN_SHARE = 0.05
# Variances, in 256ths of the picture's noise: the median's own, and what daylight adds in a second.
MEDIAN_VARIANCE = 24
GROWTH_PER_S = 10
# A pixel has changed when its RGB distance exceeds the floor by this many times the usual distance.
FLOOR_LEVELS, NOISE_FACTOR = 15, 2.0

# The distance that is excused, for each level of the ground's unrest.
_ALLOWANCES = (6 * (np.arange(256) - 2)).clip(0, 30).astype(np.uint8)
# Shade and dusk take away contrast and noise. In 64ths, what makes up for it at each brightness.
_DIM_LIGHT_GAINS = (64 * np.sqrt(110 / np.arange(256).clip(40))).astype(np.uint8)


@dataclass(frozen=True, slots=True)
class Difference:
    ground: Picture  # as the still would show it with no traffic
    unrest: Picture
    distances: Picture
    threshold: float


class Background:
    def __init__(self) -> None:
        self._view: View | None = None
        self._median_s = self._updated_s = 0.0

    def subtract(self, still: Still, reel: Reel) -> Difference:
        """Compare a still with the ground. This also gives it the ground's exposure, and its change."""
        view = self._view
        if view is None or still.time_s - self._median_s >= MEDIAN_EVERY_S or _has_left(still.view, view):
            view = self._renew(still, reel)
        bordered = still.view.padded(1).resample(self._ground, view)
        ground = bordered[1:-1, 1:-1]
        expose(still.picture, match_exposure(still.picture, ground))

        distances = np.empty(still.picture.shape[:2], np.uint8)
        aerial.compare(still.picture, bordered, distances)
        unrest = np.asarray(cv2.extractChannel(ground, UNREST), np.uint8)
        cv2.subtract(distances, cv2.LUT(unrest, _ALLOWANCES), distances)
        cv2.multiply(distances, cv2.LUT(cv2.extractChannel(ground, 1), _DIM_LIGHT_GAINS), distances, 1 / 64)
        threshold = FLOOR_LEVELS + NOISE_FACTOR * float(np.median(distances[::7, ::7]))
        changes = np.minimum(np.arange(256) * CHANGED / threshold, 2 * CHANGED).astype(np.uint8)
        cv2.insertChannel(cv2.LUT(distances, changes), still.picture, CHANGE)

        self._update(still, view)
        return Difference(ground, unrest, distances, threshold)

    def _renew(self, still: Still, reel: Reel) -> View:
        view = still.view.padded(round(MARGIN_SHARE * max(still.view.size)))
        ground = median_ground(view, still, reel)
        if self._view and self._view.anchored == view.anchored:
            # Under a vehicle that has waited all this while, the ground is what it was before.
            earlier = view.resample(self._ground, self._view)
            expose(earlier, match_exposure(earlier, ground))
            cv2.copyTo(earlier, (ground[..., 0] == 0).view(np.uint8), ground)
        self._ground: Picture = ground
        self._fine = ground.astype(np.uint16) * np.uint16(256)
        self._variances = np.full(ground.shape[:2], MEDIAN_VARIANCE, np.uint8)
        self._view, self._median_s, self._updated_s = view, still.time_s, still.time_s
        return view

    def _update(self, still: Still, view: View) -> None:
        growth = int(GROWTH_PER_S * (still.time_s - self._updated_s))
        if growth >= GROWTH_PER_S / 2:
            seen = view.resample(still.picture, still.view)
            aerial.kalman(seen, self._ground, self._fine, self._variances, min(growth, 255), CHANGED // 2)
            self._updated_s = still.time_s


def _has_left(view: View, background: View) -> bool:
    return view.anchored != background.anchored or view.share_within(background) < 1
