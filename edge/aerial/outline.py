"""Which cells of a vehicle's own grid are its body: those that have changed and have moved together.

This is the cluster in space and time. A neighbour that touches the vehicle for a while slides past on
this grid and averages away, and a roof that matches the road for a while is filled in. An outline shows
only against fresh ground, so the evidence is weighed in metres driven and not in seconds.
"""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.aerial.box import CELL_M, LENGTH_M, WIDTH_M, Box
from edge.aerial.still import CHANGE, CHANGED, Still
from edge.frame import Picture

# The grid reaches this many cells beyond the body, to see whether it goes on.
MARGIN = 6
BODY = np.s_[MARGIN:-MARGIN, MARGIN:-MARGIN]
SKIN = np.s_[MARGIN - 1 : 1 - MARGIN, MARGIN - 1 : 1 - MARGIN]  # the body and one cell round it
# A row or column of cells joins the body, and stays in it, when covered by these shares of the fullest.
JOINING_SHARE, STAYING_SHARE = 0.65, 0.48
# A windscreen may match the road, but a longer gap than this lies between two vehicles.
GLASS_CELLS = 4
MEMORY_M = 16.0
# What must be outweighed before a cell that has just come into view counts as body. It grows by a share
# of the distance over which the outline has stayed as it is; each metre of growth undoes several.
DOUBT_M, SETTLED_DOUBT, UNSETTLING = 0.4, 0.15, 3.0
# A cell whose colours are within this share of the road's beside the vehicle is road.
ROAD_LEEWAY = 0.08

Grid = NDArray[np.float32]


class Outline:
    def __init__(self, rows: int, columns: int) -> None:
        # For each cell: how much it was covered, and how long it was seen.
        self.evidence = np.zeros((rows, columns, 2), np.float32)
        self._settled_m = 0.0

    @property
    def clutter(self) -> float:
        """The share of the ground round the body that has changed too."""
        near, body = cv2.sumElems(self.evidence[2:-2, 2:-2]), cv2.sumElems(self.evidence[SKIN])
        return (near[0] - body[0]) / (near[1] - body[1] + 1) / 255

    def weigh(self, still: Still, box: Box, colours: Picture, driven_m: float) -> None:
        """Add what a still shows. `colours` is its picture on the grid."""
        rows, columns = colours.shape[:2]
        cover = box.cut(still.free, columns, rows)
        cover[SKIN] = box.cut(still.bodies, *cover[SKIN].shape[::-1])
        # Where the background still holds a vehicle that has left, plain road counts as change.
        cover[_plain_road(colours)] = 0
        seen = colours[..., 0] > 0
        self.evidence *= np.float32(math.exp(-driven_m / MEMORY_M))
        self.evidence[..., 0] += cover * np.float32(driven_m)
        self.evidence[..., 1] += seen * np.float32(driven_m)
        self._settled_m = min(self._settled_m + driven_m * bool(seen.all()), MEMORY_M)

    def fit(self) -> tuple[slice, slice]:
        """The rows and columns of the body's least rectangle."""
        doubt_m = DOUBT_M + SETTLED_DOUBT * self._settled_m
        cover = self.evidence[..., 0] / (self.evidence[..., 1] + np.float32(doubt_m))
        rows = _extent(cover[:, MARGIN:-MARGIN].sum(axis=1), 0, WIDTH_M)
        columns = _extent(cover[rows].sum(axis=0), GLASS_CELLS, LENGTH_M)
        grown_m = max(0, columns.stop - columns.start + 2 * MARGIN - cover.shape[1]) * CELL_M
        self._settled_m = max(0.0, self._settled_m - UNSETTLING * grown_m)
        return rows, columns


def _plain_road(colours: Picture) -> NDArray[np.bool_]:
    verges = np.concatenate([colours[:3, ::2], colours[-3:, ::2]]).reshape(-1, 4)
    calm = verges[(verges[:, CHANGE] < CHANGED) & (verges[:, 0] > 0)]
    if not len(calm):
        return np.zeros(colours.shape[:2], bool)
    road = np.sort(calm, axis=0)[len(calm) // 2]
    leeway = road * ROAD_LEEWAY + (0, 0, 0, 255)
    return np.asarray(cv2.inRange(colours, road - leeway, road + leeway), bool)


def _extent(profile: Grid, gap: int, limits_m: tuple[float, float]) -> slice:
    """The run of covered cells that shares most with the present body, if it has a vehicle's size."""
    first, last = MARGIN, len(profile) - MARGIN
    levels = profile.tolist()
    fullest = max(levels[first:last])
    runs: list[list[int]] = []
    for cell, level in enumerate(levels):
        if level > fullest * (STAYING_SHARE if first <= cell < last else JOINING_SHARE):
            if runs and cell - runs[-1][1] <= gap:
                runs[-1][1] = cell + 1
            else:
                runs.append([cell, cell + 1])
    start, end = max(runs, key=lambda run: min(run[1], last) - max(run[0], first), default=(first, last))
    return slice(start, end) if limits_m[0] <= (end - start) * CELL_M <= limits_m[1] else slice(first, last)
