"""Bidirectional probabilistic relaxation: which of its possible places did each vehicle go to?"""

import numpy as np
from numpy.typing import NDArray

from edge.geometry import Floats

# The paper's A, B and C: the weights of a label's own probability, its neighbours and its reverse label.
OWN, NEIGHBOURS, REVERSE = 0.5, 1.0, 1.0
ROUNDS = 6
NEIGHBOUR_M = 25.0
# Velocities are alike when they differ by less than this share of the greater, plus a walking pace.
ALIKE_SHARE, ALIKE_M_S = 0.25, 1.0
# Matches nearer to each other than this are rivals for one vehicle in the later picture.
SAME_PLACE_M = 1.6

Complexes = NDArray[np.complex128]


def relax(owners: NDArray[np.intp], places_m: Complexes, velocities: Complexes, odds: Floats) -> Floats:
    """Each match's odds against its owner having none, after all have been weighed against each other."""
    siblings = owners[:, None] == owners
    apart_m = np.abs(places_m[:, None] - places_m)
    rivals = apart_m < SAME_PLACE_M
    speeds = np.abs(velocities)
    tolerance = ALIKE_SHARE * np.maximum(speeds[:, None], speeds) + ALIKE_M_S
    alike = np.abs(velocities[:, None] - velocities) < tolerance
    supporters = (alike & (apart_m < NEIGHBOUR_M) & ~siblings & ~rivals).astype(float)
    by_owner, by_place = siblings.astype(float), rivals.astype(float)

    forward = reverse = odds
    for _ in range(ROUNDS):
        ahead, back = forward / (1 + by_owner @ forward), reverse / (1 + by_place @ reverse)
        forward = forward * (OWN + NEIGHBOURS * np.minimum(supporters @ ahead, 1) / 2 + REVERSE * back)
        reverse = reverse * (OWN + NEIGHBOURS * np.minimum(supporters @ back, 1) / 2 + REVERSE * ahead)
    return forward
