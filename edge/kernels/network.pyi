import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

class Convolution:
    def __init__(
        self,
        source: Picture,
        weights: NDArray[np.int8],
        bias: NDArray[np.int32],
        scale: NDArray[np.int32],
        step: int,
        target: Picture | NDArray[np.int16],
    ) -> None: ...
    def run(self, awake: Picture | None = None) -> None: ...
