import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

def sample(
    luma: Picture, table: NDArray[np.int32], upright: bool, shift_x: int, shift_y: int, out: Picture
) -> None: ...
