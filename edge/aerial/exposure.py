"""Undoing the changes of exposure and white balance between two aligned pictures."""

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

SAMPLES = 1500
FEWEST_SAMPLES = 50
# Holds the contrast as it is in a picture whose levels vary by less than this, such as plain asphalt.
CONTRAST_PRIOR_LEVELS = 6.0

_LEVELS = np.arange(256, dtype=np.float32)[:, None]


def match_exposure(picture: Picture, model: Picture) -> Picture:
    """A table for `expose` that gives the picture the model's tones: a straight line for each colour."""
    step = max(1, round((picture.shape[0] * picture.shape[1] / SAMPLES) ** 0.5))
    given, wanted = (one[::step, ::step, :3].reshape(-1, 3).T.astype(np.float32) for one in (picture, model))
    seen = (given[0] > 0) & (wanted[0] > 0)
    table = np.repeat(_LEVELS, 4, axis=1)
    if seen.sum() >= FEWEST_SAMPLES:
        given, wanted = given[:, seen], wanted[:, seen]
        gain = _middle(wanted[1] / np.maximum(given[1], 1))
        # Where the two still differ most after one overall gain, there is traffic.
        error = np.abs(gain * given - wanted).sum(axis=0)
        ground = error <= 2.5 * _middle(error)
        given, wanted = given[:, ground], wanted[:, ground]
        prior = CONTRAST_PRIOR_LEVELS**2
        slopes = np.sqrt((wanted.var(axis=1) + prior * gain**2) / (given.var(axis=1) + prior))
        lines = (_LEVELS[1:] - given.mean(axis=1)) * slopes + wanted.mean(axis=1)
        table[1:, :3] = np.clip(lines + 0.5, 1, 255)
    return table.astype(np.uint8).reshape(256, 1, 4)


def expose(picture: Picture, table: Picture) -> None:
    cv2.LUT(picture, table, picture)


def _middle(values: NDArray[np.float32]) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
