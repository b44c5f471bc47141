from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture

_Floats = NDArray[np.float32]

class Blend(IntEnum):
    REPLACE = 0
    LIGHTEN = 1
    ADD = 2

def paint(
    lens: _Floats,
    pose: _Floats,
    quads: _Floats,
    normals: _Floats,
    surfaces: _Floats,
    light: _Floats,
    skylight: _Floats,
    sunlight: _Floats,
    canvas: _Floats,
    nearness: _Floats,
    owners: Picture,
    owner: int,
) -> int: ...
def stain(
    lens: _Floats, pose: _Floats, quads: _Floats, values: _Floats, canvas: _Floats, blend: Blend
) -> None: ...
