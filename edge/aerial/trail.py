"""The record of where one vehicle was seen."""

from bisect import bisect_left
from dataclasses import dataclass, field

import numpy as np

from edge.aerial.box import Box, as_complex, as_points
from edge.aerial.follower import Follower
from edge.aerial.still import Still


@dataclass(frozen=True, slots=True)
class Fix:
    """A vehicle in one still."""

    index: int
    time_s: float
    box: Box  # in the still's pixels
    first: Box  # the same, in the first still's
    speed_m_s: float
    covered: float  # the share of the box that differs from the background
    clutter: float  # the share of its surroundings that differs too, for no known reason
    edge_m: float  # from its middle to the picture's edge
    anchored: bool
    seen: bool = True

    @classmethod
    def of(cls, follower: Follower, still: Still) -> "Fix":
        box, view = follower.box, still.view
        ends = as_points(np.array([box.centre, box.centre + box.axis]))
        centre, ahead = as_complex(view.in_first(ends)).tolist()
        x, y = box.centre.real, box.centre.imag
        return cls(
            still.index,
            still.time_s,
            box,
            Box(centre, ahead - centre, box.length_m, box.width_m),
            abs(follower.motion.velocity),
            follower.likeness.covered,
            follower.look.outline.clutter,
            min(x, y, view.size[0] - x, view.size[1] - y) * view.metres_per_pixel,
            view.anchored,
        )


@dataclass(slots=True, eq=False)
class Trail:
    fixes: list[Fix] = field(default_factory=list)
    colour: tuple[float, ...] = (0.0, 0.0, 0.0)
    doubts: set[str] = field(default_factory=set)

    @property
    def start_s(self) -> float:
        return self.fixes[0].time_s

    @property
    def end_s(self) -> float:
        return self.fixes[-1].time_s

    def at(self, time_s: float) -> Fix:
        """The first fix at or after a time within the trail."""
        return self.fixes[bisect_left(self.fixes, time_s, key=lambda fix: fix.time_s)]

    def clear_fixes(self) -> list[Fix]:
        """Those in which the vehicle's size can be judged: it is moving, and wholly in the picture."""
        return [
            fix
            for fix in self.fixes
            if fix.seen and fix.edge_m > fix.box.length_m / 2 + 1 and fix.speed_m_s > 1.5
        ]
