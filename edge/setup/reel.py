"""A sample of a camera's traffic, small enough to keep in a board's memory and play many times."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from edge.cameras.picture import Size, shaped
from edge.cameras.timing import Thinner
from edge.frame import NS_PER_S, Frame, Picture

LONGEST_SIDE = 800
FPS = 15
MAX_FRAMES = 120 * FPS
MAX_BYTES = 64_000_000
# On a quiet street the wait for traffic ends here.
MAX_WATCH_NS = 3600 * NS_PER_S
JPEG_QUALITY = 88
# Something moves when this many pixels of a thumbnail change by this many grey levels.
THUMBNAIL = (96, 54)
MOVING_PIXELS, MOVING_LEVELS = 3, 10
# The empty road stays on the reel for this long after a vehicle, so that its track can end.
LINGER_NS = 2 * NS_PER_S


class _Shot(NamedTuple):
    time_ns: int
    jpeg: bytes


class Reel:
    """Grey pictures, without the stretches in which nothing moves. One thread may add while others play."""

    def __init__(self, source_size: Size) -> None:
        self.size = fitted(source_size, LONGEST_SIDE)
        self.watched_ns = 0
        self._shots: list[_Shot] = []
        self._bytes = self._moved_ns = 0
        self._thinner = Thinner(FPS)
        self._thumbnail: Picture | None = None

    def __len__(self) -> int:
        return len(self._shots)

    @property
    def full(self) -> bool:
        return len(self) >= MAX_FRAMES or self._bytes >= MAX_BYTES or self.watched_ns >= MAX_WATCH_NS

    def add(self, frame: Frame) -> None:
        if self.full or not self._thinner.keeps(frame.time_ns):
            return
        self.watched_ns = frame.time_ns
        luma = shaped(frame.luma, 0, self.size)
        if self._moves(luma):
            self._moved_ns = frame.time_ns
        if frame.time_ns - self._moved_ns <= LINGER_NS:
            self._shots.append(_Shot(frame.time_ns, to_jpeg(luma, JPEG_QUALITY)))
            self._bytes += len(self._shots[-1].jpeg)

    def fill(self, frames: Iterable[Frame]) -> "Reel":
        for frame in frames:
            self.add(frame)
            if self.full:
                break
        return self

    def play(self, fps: float | None = None, last: int = MAX_FRAMES) -> Iterator[Frame]:
        """The last so many frames, timed from the first of them."""
        thinner, shots = Thinner(fps), self._shots[-last:]
        for index, (time_ns, jpeg) in enumerate(shots):
            if thinner.keeps(time_ns):
                luma = cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_GRAYSCALE)
                yield Frame(np.asarray(luma, np.uint8), time_ns - shots[0].time_ns, index)

    def _moves(self, luma: Picture) -> bool:
        """Compares with the picture at the last movement, so that a crawl adds up."""
        now = np.asarray(cv2.resize(luma[::2, ::2], THUMBNAIL, interpolation=cv2.INTER_AREA), np.uint8)
        before = self._thumbnail
        if before is None or np.count_nonzero(cv2.absdiff(now, before) > MOVING_LEVELS) >= MOVING_PIXELS:
            self._thumbnail = now
        return self._thumbnail is now


def fitted(size: Size, longest_side: int) -> Size:
    """The size, shrunk if need be."""
    scale = min(longest_side / max(size), 1)
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)


def to_jpeg(picture: Picture, quality: int) -> bytes:
    return cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()
