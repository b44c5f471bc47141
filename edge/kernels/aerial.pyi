import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]

def susan(planes: _Bytes, threshold: int, areas: _Bytes) -> None:
    """Count the pixels of a disc of 37 whose summed difference from its centre is within the threshold."""

def median(samples: _Bytes, middle: _Bytes) -> None:
    """The median of each column, the upper one of an even number. Zero means unseen, and is left out."""

def compare(picture: _Bytes, ground: _Bytes, distances: _Bytes) -> None:
    """RGB distance from the range of colours within a pixel of the ground, which has a border of one.

    The distance stops at 255, and is 0 where the ground is unseen.
    """

def kalman(
    picture: _Bytes,
    ground: _Bytes,
    fine: NDArray[np.uint16],
    variance_map: _Bytes,
    growth: int,
    most_change: int,
) -> None:
    """Update the ground where the picture is seen and its change is at most `most_change`.

    `fine` is the ground in 256ths of a level. Variances and growth are in 256ths of the noise.
    """

def ssda(window: _Bytes, template: _Bytes, caps: _Bytes, limit: int, sums: NDArray[np.int32]) -> None:
    """Sum the differences, each at most its cap, at every shift. A sum is given up at the limit."""
