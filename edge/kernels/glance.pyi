import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

ROWS: int
COLUMNS: int

def survey(luma: Picture, spots: NDArray[np.int32]) -> tuple[int, int, int, int]: ...
