"""Models made of quads: lofted solids, and the patches that lie on their faces."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from edge.geometry import Floats
from edge.sim.road.chance import Layer, layer

# Each patch stands this far proud of the one before it, so that the later one shows.
PATCH_LIFT_M = 0.004


class Finish(IntEnum):
    """What a face is made of. Each vehicle chooses how its finishes look."""

    PAINT = 0
    ROOF = auto()
    GLASS = auto()
    TYRE = auto()
    HUB = auto()
    TRIM = auto()
    PLATE = auto()
    LOAD = auto()
    LIVERY = auto()
    LETTERING = auto()
    HEAD_LAMP = auto()
    TAIL_LAMP = auto()
    MARKER_LAMP = auto()


@dataclass(frozen=True, slots=True)
class Mesh:
    quads: Layer  # faces × 4 × 3, anticlockwise from outside
    normals: Layer  # the same shape
    finishes: NDArray[np.intp]
    solid: Layer  # the quads that cast a shadow


@dataclass(frozen=True, slots=True)
class Solid:
    """Faces for patches to go on. Upright ones have u level and v rising; tops have v forwards."""

    rear: int
    front: int
    tops: list[int]
    sides: list[int]  # left and right of each piece, from the rear


# A cut across a solid: y, its lowest and highest z, and its half width there.
Section = tuple[float, float, float, float, float]


class Modeller:
    def __init__(self) -> None:
        self._quads: list[Floats] = []
        self._hearts: list[Floats] = []
        self._finishes: list[Finish] = []
        self._patches: list[tuple[int, float, float, float, float, Finish]] = []

    def loft(self, sections: Sequence[Section], finish: Finish, x: float = 0) -> Solid:
        """A solid through the sections, listed from the rear."""
        rings = np.array(
            [
                [(x - foot, y, low), (x + foot, y, low), (x + head, y, high), (x - head, y, high)]
                for y, low, high, foot, head in sections
            ]
        )
        faces = [rings[0], rings[-1][[1, 0, 3, 2]]]
        for a, b in pairwise(rings):
            faces += [
                np.array(face)
                for face in ([a[3], a[2], b[2], b[3]], [b[0], a[0], a[3], b[3]], [a[1], b[1], b[2], a[2]])
            ]
        first = len(self._quads)
        self._quads += faces
        self._hearts += [rings.mean(axis=(0, 1))] * len(faces)
        self._finishes += [finish] * len(faces)
        pieces = range(first + 2, first + len(faces), 3)
        return Solid(first, first + 1, list(pieces), [top + side for top in pieces for side in (1, 2)])

    def block(
        self, y: tuple[float, float], z: tuple[float, float], half: float, finish: Finish, x: float = 0
    ) -> Solid:
        return self.loft([(end, *z, half, half) for end in y], finish, x)

    def refinish(self, face: int, finish: Finish) -> None:
        self._finishes[face] = finish

    def patch(self, face: int, u: tuple[float, float], v: tuple[float, float], finish: Finish) -> None:
        self._patches.append((face, *u, *v, finish))

    def pair(self, face: int, u: tuple[float, float], v: tuple[float, float], finish: Finish) -> None:
        """A patch and its mirror image."""
        self.patch(face, u, v, finish)
        self.patch(face, (1 - u[1], 1 - u[0]), v, finish)

    def mesh(self, roundness: float = 0) -> Mesh:
        """`roundness` leans the normals away from each solid's middle, as on a curved panel."""
        solid = np.array(self._quads)
        flat = _unit(np.cross(solid[:, 2] - solid[:, 0], solid[:, 3] - solid[:, 1]))[:, None]
        normals = _unit(flat + roundness * _unit(solid - np.array(self._hearts)[:, None]))
        patches = np.array(self._patches, float).reshape(-1, 6)
        faces = patches[:, 0].astype(int)
        u, v = patches[:, [1, 2, 2, 1]], patches[:, [3, 3, 4, 4]]
        shares = np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=-1)
        layers = np.tril(faces[:, None] == faces).sum(axis=1)[:, None, None]
        marks = shares @ solid[faces] + flat[faces] * PATCH_LIFT_M * (layers + 3)
        return Mesh(
            layer(np.concatenate([solid, marks])),
            layer(np.concatenate([normals, shares @ normals[faces]])),
            np.concatenate([self._finishes, patches[:, 5]]).astype(np.intp),
            layer(solid),
        )


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9))
