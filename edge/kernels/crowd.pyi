import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]
_Counts = NDArray[np.int32]

def sample_changes(
    now: _Bytes, reference: _Bytes, tones: _Bytes, shifts: _Counts, distances: _Counts
) -> None: ...
def wake(now: _Bytes, earlier: _Bytes, floor: _Bytes, threshold: int, awake: _Bytes) -> None: ...
def count_shifts(now: _Bytes, floor: _Bytes, awake: _Bytes, tones: _Bytes, counts: _Counts) -> None: ...
def describe(
    now: _Bytes,
    earlier: _Bytes,
    floor: _Bytes,
    awake: _Bytes,
    tones: _Bytes,
    curve: _Bytes,
    shade: _Bytes,
    signals: _Bytes,
) -> None: ...
def learn_floor(
    now: _Bytes,
    earlier: _Bytes,
    held: _Bytes,
    threshold: int,
    still_step: int,
    moving_step: int,
    floor: _Bytes,
) -> None: ...
