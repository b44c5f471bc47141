import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

SIDE: int
MAX_REACH: int

def take(luma: Picture, x: int, y: int, step: int, patch: Picture) -> int: ...
def locate(
    luma: Picture,
    patches: Picture,
    corners: NDArray[np.int32],
    step: int,
    shift_x: int,
    shift_y: int,
    reach: int,
) -> list[tuple[int, int, int] | None]: ...
