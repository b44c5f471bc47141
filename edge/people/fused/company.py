"""Something faint that moves alone is a person. Beside a clear person it may be their shadow or trolley."""

from collections.abc import Sequence

import numpy as np

from edge.kernels import walkers
from edge.people.fused.detector import CERTAIN, Detection

# What belongs to somebody keeps this near to them, in hundredths of a person; and to their velocity, in
# hundredths of a person a second.
COMPANY_REACH, COMPANY_VEER = 200, 150


def own_merits(detections: Sequence[Detection], person: int, step_ms: int) -> list[int]:
    """Each detection's strength, less the amount by which its strongest companion exceeds it."""
    rows = [(one.x, one.y, one.moved_x, one.moved_y, min(one.strength, CERTAIN)) for one in detections]
    reach, veer = person * COMPANY_REACH // 100, person * COMPANY_VEER * step_ms // 100_000
    strongest = np.empty(len(rows), np.int32)
    walkers.strongest_company(np.array(rows, np.int32).reshape(-1, 5), reach, veer, strongest)
    return [max(2 * row[-1] - other, 0) for row, other in zip(rows, strongest.tolist(), strict=True)]
