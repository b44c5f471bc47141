import numpy as np
from numpy.typing import NDArray

def mix_rows(
    source: NDArray[np.uint8],
    firsts: NDArray[np.int32],
    weights: NDArray[np.int16],
    target: NDArray[np.uint8],
) -> None: ...
def transpose(source: NDArray[np.uint8], target: NDArray[np.uint8]) -> None: ...
