"""The empty ground: a median over time, kept up to date by a Kalman filter."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from edge.aerial.exposure import expose, match_exposure
from edge.aerial.still import CHANGE, CHANGED, Still
from edge.aerial.view import View
from edge.frame import Picture
from edge.kernels import aerial

MEDIAN_SAMPLES = 17
MEDIAN_EVERY_S = 5.0
# The background reaches this share beyond the picture, so that the camera may move a while.
MARGIN_SHARE = 0.05
# A still that shows less than this share of the view is no use as a sample.
SAMPLE_OVERLAP = 0.35
# Variances, in 256ths of the picture's noise: the median's own, and what daylight adds in a second.
MEDIAN_VARIANCE = 24
GROWTH_PER_S = 10
# A pixel has changed when its RGB distance is this many times the usual one, and at least the floor.
NOISE_FACTOR = 5.0
FLOOR_LEVELS = 14


@dataclass(frozen=True, slots=True)
class Difference:
    ground: Picture  # as the still would show it with no traffic
    distances: Picture
    threshold: float


class Background:
    def __init__(self) -> None:
        self._view: View | None = None
        self._median_s = self._updated_s = 0.0

    def subtract(self, still: Still, around: Sequence[Still]) -> Difference:
        """Compare a still with the ground. This also gives the still the ground's exposure, and its change."""
        view = self._view
        if view is None or still.time_s - self._median_s >= MEDIAN_EVERY_S or _has_left(still.view, view):
            view = self._take_median(still, around)
        bordered = still.view.padded(1).resample(self._ground, view)
        ground = bordered[1:-1, 1:-1]
        expose(still.picture, match_exposure(still.picture, ground))
        distances = np.empty(still.picture.shape[:2], np.uint8)
        aerial.compare(still.picture, bordered, distances)
        threshold = max(FLOOR_LEVELS, NOISE_FACTOR * float(np.percentile(distances[::5, ::5], 60)))
        scale = np.minimum(np.arange(256) * CHANGED / threshold, 2 * CHANGED).astype(np.uint8)
        cv2.insertChannel(cv2.LUT(distances, scale), still.picture, CHANGE)
        self._update(still, view)
        return Difference(ground, distances, threshold)

    def _take_median(self, still: Still, around: Sequence[Still]) -> View:
        view = still.view.padded(round(MARGIN_SHARE * max(still.view.size)))
        useful = [
            one
            for one in _spread(around, 3 * MEDIAN_SAMPLES)
            if one.view.anchored == view.anchored and still.view.share_within(one.view) >= SAMPLE_OVERLAP
        ]
        chosen = [still, *_spread([one for one in useful if one is not still], MEDIAN_SAMPLES - 1)]
        samples = np.empty((len(chosen), view.size[1], view.size[0], 4), np.uint8)
        for sample, one in zip(samples, chosen, strict=True):
            view.resample(one.picture, one.view, into=sample)
            if one is not still:
                expose(sample, match_exposure(sample, samples[0]))
        self._ground = np.empty_like(samples[0])
        aerial.median(samples.reshape(len(samples), -1), self._ground.reshape(-1))
        self._fine = self._ground.astype(np.uint16) << 8
        self._variances = np.full(self._ground.shape[:2], MEDIAN_VARIANCE, np.uint8)
        self._view, self._median_s, self._updated_s = view, still.time_s, still.time_s
        return view

    def _update(self, still: Still, view: View) -> None:
        growth = int(GROWTH_PER_S * (still.time_s - self._updated_s))
        if growth < GROWTH_PER_S / 2:
            return
        seen = view.resample(still.picture, still.view)
        aerial.kalman(seen, self._ground, self._fine, self._variances, min(growth, 255), CHANGED // 2)
        self._updated_s = still.time_s


def _has_left(view: View, background: View) -> bool:
    return view.anchored != background.anchored or view.share_within(background) < 1


def _spread(stills: Sequence[Still], most: int) -> list[Still]:
    places = np.linspace(0, len(stills) - 1, min(most, len(stills)))
    return [stills[round(place)] for place in places]
