import numpy as np
from numpy.typing import NDArray

def paint(
    picture: NDArray[np.float32],
    owners: NDArray[np.int32],
    capsules: NDArray[np.float32],
    light_x: float,
    light_y: float,
    relief: float,
) -> None: ...
def cover(mask: NDArray[np.float32], capsules: NDArray[np.float32]) -> None: ...
