"""Colour pictures to draw a site on."""

import cv2
import numpy as np

from edge.cameras.picture import Size, shaped
from edge.frame import NS_PER_S, Frame
from edge.setup.reel import fitted, to_jpeg

LONGEST_SIDE = 1280
MOST = 24
JPEG_QUALITY = 90


class Stills:
    """A few frames, evenly spread over all that were offered. The first is always among them."""

    def __init__(self, source_size: Size) -> None:
        self._size = fitted(source_size, LONGEST_SIDE)
        self._spacing_ns, self._due_ns = NS_PER_S // 4, 0
        self.jpegs: list[bytes] = []

    def add(self, frame: Frame) -> None:
        if frame.time_ns < self._due_ns:
            return
        if len(self.jpegs) == MOST:
            self.jpegs, self._spacing_ns = self.jpegs[::2], 2 * self._spacing_ns
        self.jpegs = [*self.jpegs, to_jpeg(shaped(frame.bgr(), 0, self._size), JPEG_QUALITY)]
        self._due_ns = frame.time_ns + self._spacing_ns

    def empty_road(self) -> bytes:
        """Their median, in which no passing vehicle is left."""
        pictures = np.empty((len(jpegs := self.jpegs), *self._size[::-1], 3), np.uint8)
        for picture, jpeg in zip(pictures, jpegs, strict=True):
            picture[:] = np.asarray(cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_COLOR))
        # A selection sort of whole pictures, as far as the middle, is far quicker than a sort at each pixel.
        for top in range(len(pictures) - 1, len(pictures) // 2 - 1, -1):
            for below in range(top):
                lower = np.minimum(pictures[below], pictures[top])
                np.maximum(pictures[below], pictures[top], out=pictures[top])
                pictures[below] = lower
        return to_jpeg(pictures[len(pictures) // 2], JPEG_QUALITY)
