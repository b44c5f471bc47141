"""Where a picture lies on the ground."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture
from edge.geometry import Floats

# Between the knots of the mesh that carries what a projective map leaves over.
MESH_PX = 16

Size = tuple[int, int]
Mesh = NDArray[np.float32]


def knots(size: Size) -> Floats:
    """The mesh's knots (rows × columns × 2), each in the middle of its square of pixels."""
    across, down = (np.arange(-(-side // MESH_PX)) * MESH_PX + (MESH_PX - 1) / 2 for side in size)
    return np.stack(np.meshgrid(across, down), axis=-1)


def project(matrix: Floats, points: Floats) -> Floats:
    return np.asarray(cv2.perspectiveTransform(points.reshape(-1, 1, 2), matrix), float).reshape(points.shape)


def inverse(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.inv(matrix), float)


@dataclass(frozen=True, slots=True)
class View:
    """A pixel is moved by the residual onto a flat ground, and from there into the first picture."""

    size: Size
    to_first: Floats
    residual: Mesh
    metres_per_pixel: float
    anchored: bool = True  # False once the link to the first picture has been broken

    def residual_at(self, points: Floats) -> Floats:
        places = ((points.reshape(1, -1, 2) + 0.5) / MESH_PX - 0.5).astype(np.float32)
        rows = places.reshape(points.shape) if points.ndim == 3 else places
        found = cv2.remap(self.residual, rows, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        return np.asarray(found, float).reshape(points.shape)

    def in_first(self, points: Floats) -> Floats:
        """The same places in the first picture's pixels."""
        return project(self.to_first, points + self.residual_at(points))

    def carry(self, points: Floats, other: "View") -> Floats:
        """The same places in another picture."""
        flat = project(inverse(other.to_first) @ self.to_first, points + self.residual_at(points))
        return flat - other.residual_at(flat)

    def contains(self, points: Floats) -> NDArray[np.bool_]:
        return np.asarray(((points >= 0) & (points <= np.subtract(self.size, 1))).all(axis=-1))

    def share_within(self, other: "View") -> float:
        """How much of this picture the other one shows too."""
        points = np.stack(np.meshgrid(*(np.linspace(2, side - 3, 8) for side in self.size)), axis=-1)
        return float(other.contains(self.carry(points, other)).mean())

    def padded(self, margin: int) -> "View":
        """The view of a picture that is larger by a margin all round."""
        size = self.size[0] + 2 * margin, self.size[1] + 2 * margin
        shift = np.array([[1.0, 0, -margin], [0, 1, -margin], [0, 0, 1]])
        residual = self.residual_at(knots(size) - margin).astype(np.float32)
        return View(size, self.to_first @ shift, residual, self.metres_per_pixel, self.anchored)

    def resample(self, picture: Picture, source: "View", into: Picture | None = None) -> Picture:
        """A picture of the source view, as this one would see it; zero where the source shows nothing."""
        width, height = self.size
        # A ring of knots beyond the picture keeps the interpolation linear up to its edge.
        ringed = knots((width + 2 * MESH_PX, height + 2 * MESH_PX)) - MESH_PX
        places = cv2.resize(self.carry(ringed, source).astype(np.float32), None, fx=MESH_PX, fy=MESH_PX)
        places = places[MESH_PX : MESH_PX + height, MESH_PX : MESH_PX + width]
        return np.asarray(cv2.remap(picture, places, None, cv2.INTER_LINEAR, into), np.uint8)
