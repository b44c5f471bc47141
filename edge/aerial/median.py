"""The ground without its traffic, as a median over stills from before and after."""

from collections.abc import Sequence

import cv2
import numpy as np

from edge.aerial.box import carry
from edge.aerial.exposure import expose, match_exposure
from edge.aerial.reel import Reel
from edge.aerial.still import Still
from edge.aerial.view import View
from edge.frame import Picture
from edge.kernels import aerial

NEAR_SAMPLES, DISTANT_SAMPLES = 14, 6
# A still that shows less than this share of the view is no use as a sample.
SAMPLE_OVERLAP = 0.35
# Takes in most of a vehicle's shadow.
VEHICLE_MARGIN_M = 0.8
# The ground's fourth byte is its unrest: how far it usually strays. Roofs and trees do; roads do not.
UNREST = 3
# A busy lane is covered half the time, so "usually" is less than that: this share of calm samples is added.
CALM_SHARE = 0.3


def median_ground(view: View, present: Still, reel: Reel) -> Picture:
    """The ground in a view; zero where no sample shows it."""
    distant, recent, coming = (_useful(part, present) for part in (reel.distant, reel.recent, reel.coming))
    chosen = [present, *_spread([*recent, *coming], NEAR_SAMPLES), *_spread(distant, DISTANT_SAMPLES)]
    samples = np.empty((len(chosen), view.size[1], view.size[0], 4), np.uint8)
    for sample, still in zip(samples, chosen, strict=True):
        view.resample(still.picture, still.view, into=sample)
        if still is not present:
            expose(sample, match_exposure(sample, samples[0]))
    # Vehicles that wait must not become ground. The future's are not known, but the latest may stay.
    for sample, still in zip(samples, chosen, strict=True):
        known = still if still.time_s < present.time_s or not recent else recent[-1]
        for box in carry(known.vehicles, known.view, view):
            box.erase(sample, VEHICLE_MARGIN_M)
    ground = _median(samples)
    cv2.insertChannel(_unrest(samples, ground), ground, UNREST)
    return ground


def _median(samples: Picture) -> Picture:
    middle = np.empty(samples.shape[1:], np.uint8)
    aerial.median(samples.reshape(len(samples), -1), middle.reshape(-1))
    return middle


def _unrest(samples: Picture, ground: Picture) -> Picture:
    green = cv2.extractChannel(ground, 1)
    strays = np.ones((round((1 + CALM_SHARE) * len(samples)), *green.shape), np.uint8)
    for stray, sample in zip(strays, samples, strict=False):
        seen = cv2.extractChannel(sample, 1)
        np.multiply(cv2.max(cv2.absdiff(seen, green), stray), seen > 0, out=stray)
    return np.asarray(cv2.blur(_median(strays), (5, 5)), np.uint8)


def _useful(stills: Sequence[Still], present: Still) -> list[Still]:
    view = present.view
    return [
        still
        for still in _spread(stills, 2 * NEAR_SAMPLES)
        if still.view.anchored == view.anchored and view.share_within(still.view) >= SAMPLE_OVERLAP
    ]


def _spread(stills: Sequence[Still], most: int) -> list[Still]:
    places = np.linspace(0, len(stills) - 1, min(most, len(stills)))
    return [stills[round(place)] for place in places]
