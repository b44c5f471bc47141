import numpy as np
from numpy.typing import NDArray

def cast(
    answers: NDArray[np.int16], awake: NDArray[np.uint8], chances: NDArray[np.uint8], votes: NDArray[np.int32]
) -> int: ...
def pool(votes: NDArray[np.int32], radius: int, least_vote: int, people: NDArray[np.int32]) -> int: ...
