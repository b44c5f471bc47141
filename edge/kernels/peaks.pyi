import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

def find(
    cells: NDArray[np.int16], outputs: int, logistic: Picture, least_certainty: int
) -> list[list[int]]: ...
