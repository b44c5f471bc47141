import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

_Words = NDArray[np.int16]

def activity(now: Picture, before: Picture, background: _Words, threshold: int) -> tuple[int, int]: ...
def compose(now: Picture, before: Picture, background: _Words, compander: Picture, out: Picture) -> None: ...
def learn(
    now: Picture,
    before: Picture,
    background: _Words,
    held_rows: int,
    threshold: int,
    still_pace: int,
    moving_pace: int,
) -> None: ...
def levels(background: _Words, out: Picture) -> None: ...
