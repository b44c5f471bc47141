from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

Mask = NDArray[np.uint32]

class Shaping(TypedDict):
    sure_edges: int
    faint_edges: int
    hole_rows: int
    speck_rows: int

def median_difference(now: Picture, before: Picture) -> int: ...
def mark_differing(one: Picture, other: Picture, threshold: int, mask: Mask) -> None: ...
def accumulate(history: Mask, moving: Mask) -> None: ...
def creep_background(now: Picture, moving: Mask, tolerance: int, step: int, background: Picture) -> None: ...
def blend_background(
    now: Picture,
    tolerance: int,
    road_gain: int,
    other_gain: int,
    fine: NDArray[np.int16],
    background: Picture,
) -> None: ...
def median_3x3(padded: Picture, out: Picture) -> None: ...
def mark_edges(padded: Picture, threshold: int, edges: Mask) -> None: ...
def project(edges: Mask, background_edges: Mask, lane: Mask, counts: NDArray[np.uint8]) -> None: ...
def find_spans(counts: NDArray[np.uint8], shaping: Shaping) -> list[tuple[int, int]]: ...
def sum_loop(
    now: Picture, before: Picture, background: Picture, loop: Mask, tolerance: int
) -> tuple[int, int, int]: ...
