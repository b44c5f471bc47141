from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture
from edge.kernels.masks import Mask

# Lane, entered_ns, left_ns, frames on the loop, profile and strength.
Row = tuple[int, int, int, int, list[int], int]

class Grouping(TypedDict):
    tolerance_ns: int
    least_score_ns: int

class Loops:
    tolerance: int
    least_output: int
    @property
    def open_since_ns(self) -> int: ...
    @property
    def frames(self) -> int: ...
    def __init__(
        self,
        view: Picture,
        background: Picture,
        masks: Mask,
        grouping: Grouping,
        times: NDArray[np.int64],
        outputs: NDArray[np.int32],
    ) -> None: ...
    def advance(self, time_ns: int) -> list[Row] | None: ...
    def finish(self) -> list[Row] | None: ...
    def occupied(self) -> list[tuple[int, int]]: ...
