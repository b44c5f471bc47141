"""Where a vehicle most likely was while it was hidden."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from edge.aerial.box import as_complex, as_points
from edge.aerial.still import Still
from edge.aerial.trail import Fix, Trail
from edge.aerial.view import inverse, project
from edge.geometry import Floats

# A gap that lies further back when its trail is reported is crossed in a straight line, at an even speed.
REMEMBERED_S = 180.0


class Gaps:
    """Remembers the camera's movement, so that a hidden vehicle can be placed in each picture."""

    def __init__(self) -> None:
        self._poses: deque[tuple[int, float, Floats]] = deque()

    def note(self, still: Still) -> None:
        self._poses.append((still.index, still.time_s, still.view.to_first))
        while still.time_s - self._poses[0][1] > REMEMBERED_S:
            self._poses.popleft()

    def fill(self, trail: Trail) -> None:
        poses = list(self._poses)
        places = [bisect_left(poses, fix.index, key=lambda pose: pose[0]) for fix in trail.fixes]
        fixes = trail.fixes[:1]
        for (before, after), (start, end) in zip(pairwise(trail.fixes), pairwise(places), strict=True):
            fixes += [*_between(before, after, poses[start + 1 : end]), after]
        trail.fixes = fixes


def _between(before: Fix, after: Fix, poses: list[tuple[int, float, Floats]]) -> Iterator[Fix]:
    """A straight line, left and reached at the speeds that were seen, and never driven in reverse."""
    gap_s, way = after.time_s - before.time_s, after.first.centre - before.first.centre
    mean_m_s = max(abs(way / before.first.axis) / gap_s, 0.01)
    # A cubic keeps rising while the slopes at its ends are at most three times the mean.
    leaving, arriving = (min(fix.speed_m_s / mean_m_s, 3) for fix in (before, after))
    for index, time_s, to_first in poses:
        t = (time_s - before.time_s) / gap_s
        share = t * t * (3 - 2 * t) + t * (1 - t) * (leaving * (1 - t) - arriving * t)
        nearer = before if t < 0.5 else after
        first = replace(nearer.first, centre=before.first.centre + share * way)
        ends = as_points(np.array([first.centre, first.centre + first.axis]))
        centre, ahead = as_complex(project(inverse(to_first), ends)).tolist()
        box = replace(first, centre=centre, axis=ahead - centre)
        yield replace(nearer, index=index, time_s=time_s, box=box, first=first, seen=False)
