"""The picture, resized so that a typical person fills a square of known side.

Every camera then looks alike, and cost follows the size of the place rather than the resolution.
"""

import math

import numpy as np
from numpy.typing import NDArray

from edge.errors import InputError
from edge.frame import Picture
from edge.kernels import resize
from edge.site import Site

# Places in the view are whole numbers of this fraction of a pixel.
SUBPIXELS = 16
# The kernels take rows of whole vectors, and whole cells.
WIDTH_STEP, HEIGHT_STEP = 32, 4
MIN_PERSON_PX = 4
MAX_PEOPLE_ACROSS = 200
_WEIGHT = 128


class View:
    """Resizes a site's frames. The last column is repeated as far as a whole number of vectors."""

    def __init__(self, site: Site, person_px: int) -> None:
        assert site.person_size is not None, "checked when the site was read"
        _check_person_size(site.name, site.person_size, site.frame_size)
        (width, height), (person_width, person_height) = site.frame_size, site.person_size
        rows = HEIGHT_STEP * max(2, round(height * person_px / person_height / HEIGHT_STEP))
        self.scale = person_px / person_width, rows / height
        self.person = person_px * SUBPIXELS
        self.size = max(1, round(width * self.scale[0])), rows
        self.shape = rows, WIDTH_STEP * math.ceil(self.size[0] / WIDTH_STEP)
        self._down = _taps(height, rows, self.scale[1])
        self._across = _taps(width, self.shape[1], self.scale[0])
        self._short = np.empty((rows, width), np.uint8)
        self._turned = np.empty((width, rows), np.uint8)
        self._narrow = np.empty(self.shape[::-1], np.uint8)

    def blank(self) -> Picture:
        return np.zeros(self.shape, np.uint8)

    def take(self, luma: Picture, target: Picture) -> None:
        resize.mix_rows(luma, *self._down, self._short)
        resize.transpose(self._short, self._turned)
        resize.mix_rows(self._turned, *self._across, self._narrow)
        resize.transpose(self._narrow, target)

    def from_frame(self, x: float, y: float) -> tuple[int, int]:
        return round(x * self.scale[0] * SUBPIXELS), round(y * self.scale[1] * SUBPIXELS)

    def to_frame(self, x: float, y: float) -> tuple[float, float]:
        return x / (self.scale[0] * SUBPIXELS), y / (self.scale[1] * SUBPIXELS)


def _check_person_size(name: str, person: tuple[float, float], frame: tuple[int, int]) -> None:
    least = [max(MIN_PERSON_PX, math.ceil(side / MAX_PEOPLE_ACROSS)) for side in frame]
    if not all(low <= size <= 2 * side for low, size, side in zip(least, person, frame, strict=True)):
        raise InputError(
            f"site '{name}': person_size is {person[0]:g}×{person[1]:g} pixels in a picture of "
            f"{frame[0]}×{frame[1]}; it must be from {least[0]}×{least[1]} to twice the picture. "
            "Give the box round one person at the count line, in pixels."
        )


def _taps(sources: int, targets: int, scale: float) -> tuple[NDArray[np.int32], NDArray[np.int16]]:
    """Each target row's first source row and weights: the mean over its span, of a whole row at least."""
    span = min(max(1 / scale, 1), sources)
    starts = np.clip((np.arange(targets) + 0.5) / scale - span / 2, 0, sources - span)
    taps = min(math.ceil(span) + 1, sources)
    firsts = np.minimum(starts.astype(np.int32), sources - taps)
    covered = np.clip((firsts[:, None] + np.arange(taps + 1) - starts[:, None]) / span, 0, 1)
    return firsts, np.diff(np.round(covered * _WEIGHT), axis=1).astype(np.int16)
