"""Kriging: the misfit measured at corners, spread over the picture by how errors vary with distance."""

import numpy as np
from numpy.typing import NDArray

from edge.geometry import Floats

# Misfit from relief and from the lens is alike over about this share of the picture's diagonal.
RANGE_SHARE = 0.12
# The variance of one match, as a share of the misfit's.
NUGGET = 0.15
# A corner that its neighbours cannot predict this well is on a creeping vehicle or a pole.
STRAY_PX = 0.6


class Kriging:
    """Prepared for one reference picture's corners, and for the places where the misfit is wanted."""

    def __init__(self, corners: Floats, places: Floats, diagonal_px: float) -> None:
        reach = RANGE_SHARE * diagonal_px
        self._among = _covariance(corners, corners, reach) + NUGGET * np.eye(len(corners), dtype=np.float32)
        self._towards = _covariance(places.reshape(-1, 2), corners, reach)
        self._shape = places.shape

    def spread(self, misfit: Floats, matched: NDArray[np.bool_]) -> NDArray[np.float32]:
        """The best linear prediction of the misfit at each place, from the corners that were matched."""
        used = np.flatnonzero(matched)
        known = misfit[used].astype(np.float32)
        precision = np.linalg.inv(self._among[np.ix_(used, used)])
        weights = precision @ known
        # A weight over its own precision is the error of predicting that corner from all the others.
        stray = np.hypot(*weights.T) / precision.diagonal() > STRAY_PX
        weights -= precision[:, stray] @ np.linalg.solve(precision[np.ix_(stray, stray)], weights[stray])
        return np.asarray(self._towards[:, used] @ weights, np.float32).reshape(self._shape)


def _covariance(first: Floats, second: Floats, reach: float) -> NDArray[np.float32]:
    """Matérn's model of order 3/2, whose fields are smooth."""
    one, other = ((points[:, 0] + 1j * points[:, 1]).astype(np.complex64) for points in (first, second))
    apart = np.abs(one[:, None] - other) * np.float32(3**0.5 / reach)
    return np.asarray((1 + apart) * np.exp(-apart), np.float32)
