import numpy as np
from numpy.typing import NDArray

_Rows = NDArray[np.int32]

def list_fits(tracks: _Rows, found: _Rows, fits: NDArray[np.int64]) -> int: ...
def strongest_company(found: _Rows, reach: int, veer: int, strongest: _Rows) -> None: ...
