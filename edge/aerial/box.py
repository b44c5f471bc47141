"""A vehicle's rectangle in a picture. Points and directions are complex numbers, x + iy."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.aerial.view import View
from edge.frame import Picture
from edge.geometry import Floats

# A vehicle is looked at on a grid of its own, lengthwise along x, with cells of this size.
CELL_M = 0.2
# From a microcar to an articulated bus, with room for a strip of shadow.
LENGTH_M, WIDTH_M = (2.4, 20.0), (1.1, 3.6)
# A cab and its trailer keep closer together than this; two vehicles on the move do not.
COUPLING_M = 0.9

_CORNERS = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) / 2


@dataclass(frozen=True, slots=True)
class Box:
    centre: complex
    axis: complex  # one metre along the vehicle, in pixels
    length_m: float
    width_m: float

    def moved(self, by_m: complex, turn: complex = 1) -> "Box":
        """Shifted along (real) and across (imaginary) its own axis, then turned."""
        return Box(self.centre + by_m * self.axis, self.axis * turn, self.length_m, self.width_m)

    def offset_m(self, point: complex) -> complex:
        return (point - self.centre) / self.axis

    def is_coupled_to(self, other: "Box") -> bool:
        """Whether the two lie on each other, or in line with hardly a gap."""
        small, large = (self, other) if self.length_m < other.length_m else (other, self)
        offset = large.offset_m(small.centre)
        gap_m = abs(offset.real) - (small.length_m + large.length_m) / 2
        return gap_m < COUPLING_M and abs(offset.imag) < large.width_m / 2

    def corners(self, margin_m: float = 0.0) -> Floats:
        sides = _CORNERS * (self.length_m + 2 * margin_m, self.width_m + 2 * margin_m)
        return as_points(self.centre + self.axis * as_complex(sides))

    def erase(self, mask: Picture, margin_m: float) -> None:
        cv2.fillConvexPoly(mask, (self.corners(margin_m) * 16).astype(np.int32), (0, 0, 0, 0), shift=4)

    def cut(self, picture: Picture, columns: int, rows: int) -> Picture:
        """The picture on the vehicle's own grid, centred on the vehicle; zero beyond the picture."""
        cell = self.axis * CELL_M
        origin = self.centre - cell * complex(columns - 1, rows - 1) / 2
        matrix = np.array([[cell.real, -cell.imag, origin.real], [cell.imag, cell.real, origin.imag]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return np.asarray(cv2.warpAffine(picture, matrix, (columns, rows), flags=flags))


def carry(boxes: Sequence[Box], source: View, target: View) -> list[Box]:
    """The same rectangles on the ground, in another picture."""
    if not boxes:
        return []
    ends = np.array([(box.centre, box.centre + box.axis) for box in boxes])
    carried = as_complex(source.carry(as_points(ends), target)).tolist()
    return [
        Box(
            centre,
            (ahead - centre) / abs(ahead - centre) / target.metres_per_pixel,
            box.length_m,
            box.width_m,
        )
        for box, (centre, ahead) in zip(boxes, carried, strict=True)
    ]


def as_points(numbers: NDArray[np.complex128]) -> Floats:
    return np.ascontiguousarray(numbers)[..., None].view(np.float64)


def as_complex(points: Floats) -> NDArray[np.complex128]:
    return np.ascontiguousarray(points).view(np.complex128)[..., 0]
