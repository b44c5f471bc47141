"""The picture of the place with nobody in it."""

from collections.abc import Iterable

from edge.frame import NS_PER_S, Picture
from edge.kernels import crowd
from edge.people.steps import Step
from edge.people.view import SUBPIXELS, View

# Grey levels a second. What keeps still is more likely to be floor than what moves.
STILL_RATE, MOVING_RATE = 20, 8
# The first picture may have people in it, so it is given up faster.
YOUTH_NS, YOUTH_FACTOR = 3 * NS_PER_S, 4
# Arms and bags reach this far beyond a box.
MARGIN_PX = 2


class Floor:
    """Each pixel steps towards what it sees, and so settles on its median; but not under a person."""

    def __init__(self, view: View) -> None:
        self.picture = view.blank()
        self._held = view.blank()
        self._age_ns = 0

    def restart(self, now: Picture) -> None:
        self.picture[:] = now
        self._age_ns = 0

    def learn(
        self, now: Picture, earlier: Picture, threshold: int, occupants: Iterable[Step], step_ns: int
    ) -> None:
        self._held.fill(0)
        for one in occupants:
            self._held[_span(one.y, one.height), _span(one.x, one.width)] = 255
        factor = YOUTH_FACTOR if self._age_ns < YOUTH_NS else 1
        before_ns, self._age_ns = self._age_ns, self._age_ns + step_ns
        still, moving = (
            min(factor * (rate * self._age_ns // NS_PER_S - rate * before_ns // NS_PER_S), 255)
            for rate in (STILL_RATE, MOVING_RATE)
        )
        crowd.learn_floor(now, earlier, self._held, threshold, still, moving, self.picture)


def _span(centre: int, size: int) -> slice:
    first, last = (centre - size // 2) // SUBPIXELS - MARGIN_PX, (centre + size // 2) // SUBPIXELS + MARGIN_PX
    return slice(max(first, 0), max(last + 1, 0))
