"""One picture from a camera."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

NS_PER_S = 1_000_000_000
NS_PER_MS = 1_000_000

Picture = NDArray[np.uint8]


@dataclass(frozen=True, slots=True)
class Frame:
    """The pixels belong to the camera and last until its next frame: copy what you keep."""

    luma: Picture  # height × width; pixels are adjacent within a row, but rows may be padded
    time_ns: int  # since the first frame; always rising, not always evenly
    index: int  # from 0, counting the frames that were dropped too
    read_colour: Callable[[], Picture] | None = None

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.luma.shape[1], self.luma.shape[0]

    def bgr(self) -> Picture:
        """A colour copy, converted only on request; grey if the camera has no colour."""
        return self.read_colour() if self.read_colour else np.repeat(self.luma[..., None], 3, axis=2)
