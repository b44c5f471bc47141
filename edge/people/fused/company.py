"""Something faint that moves alone is a person. Beside a clear person it may be their shadow or trolley."""

import numpy as np
from numpy.typing import NDArray

from edge.people.fused.detector import CERTAIN

# What belongs to somebody keeps this near to them, in hundredths of a person; and to their velocity, in
# hundredths of a person a second.
COMPANY_REACH, COMPANY_VEER = 200, 150
# It loses this percentage of the strength by which its owner exceeds it.
COMPANY_DISCOUNT = 100


def own_merits(found: NDArray[np.int64], person: int, step_ms: int) -> list[int]:
    """The strengths of detections, given as rows, less what a stronger companion explains."""
    strengths = np.minimum(found[:, 0], CERTAIN)
    apart_x, apart_y, veer_x, veer_y = ((found[:, n, None] - found[:, n]) ** 2 for n in range(1, 5))
    together = apart_x + apart_y < (person * COMPANY_REACH // 100) ** 2
    together &= veer_x + veer_y <= (person * COMPANY_VEER * step_ms // 100_000) ** 2
    strongest = (together * strengths).max(axis=1, initial=0)
    merits: list[int] = np.maximum(strengths - (strongest - strengths) * COMPANY_DISCOUNT // 100, 0).tolist()
    return merits
