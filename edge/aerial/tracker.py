"""Following all vehicles at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from edge.aerial.box import Box, carry
from edge.aerial.chase import STANDS_OUT, Chase
from edge.aerial.follower import NO_MATCH_COST, SOFTNESS, Match
from edge.aerial.regions import calm_ground, find_boxes
from edge.aerial.relaxation import relax
from edge.aerial.shadows import SURELY
from edge.aerial.still import Still
from edge.aerial.trail import Trail
from edge.frame import Picture

SEED_EVERY_S = 0.38
# Far more than a picture holds; a scene that is all change cannot take all the time.
MOST_CHASES = 600
# Two parts of one vehicle move alike to within this.
IN_STEP_M_S = 1.0
SHADOW_REACH_M = 2.5


class Tracker:
    def __init__(self, *, relaxation: bool) -> None:
        self._relaxation = relaxation
        self._chases: list[Chase] = []
        self._seeded_s = -np.inf

    @property
    def open_trails(self) -> list[Trail]:
        return [chase.trail for chase in self._chases if chase.proven]

    def step(self, history: Sequence[Still], unrest: Picture) -> list[Trail]:
        """Advance to the last still of the history, and return the trails that have ended."""
        still = history[-1]
        still.free = still.bodies.copy()
        if self._chases:
            boxes = carry([chase.follower.box for chase in self._chases], history[-2].view, still.view)
            for chase, box in zip(self._chases, boxes, strict=True):
                chase.follower.box = box
        found = self._match(still)
        for chase in sorted(found, key=lambda one: -one.follower.box.length_m):
            if chase.has_driven and abs(chase.follower.motion.velocity) > IN_STEP_M_S:
                _prove(chase, found, still, still.time_s - history[-2].time_s)
            chase.note(history)
        over = {chase for chase in self._chases if chase.is_over(still)}
        ended = [chase.close(history, lost=True) for chase in self._chases if chase in over and chase.proven]
        self._chases = [chase for chase in self._chases if chase not in over]
        if still.time_s - self._seeded_s >= SEED_EVERY_S:
            self._seed(still, unrest)
        return ended

    def finish(self, history: Sequence[Still]) -> list[Trail]:
        chases, self._chases = self._chases, []
        return [chase.close(history, lost=False) for chase in chases if chase.proven]

    def _match(self, still: Still) -> list[Chase]:
        """Give each follower its likeliest place that no other has a better claim to."""
        options = [(chase, match) for chase in self._chases for match in chase.follower.search(still)]
        if not options:
            return []
        odds = self._odds(options, still)
        open_to = ~_collisions([match.box for _, match in options])
        available = np.ones(len(options), bool)
        found: list[Chase] = []
        for place in sorted(range(len(options)), key=lambda n: (not options[n][0].proven, -odds[n])):
            chase, match = options[place]
            if not available[place] or chase.follower.seen_s == still.time_s:
                continue
            likeness = chase.follower.look.likeness(still, match.box)
            if chase.follower.recognises(likeness) and (chase.proven or likeness.free > STANDS_OUT):
                chase.follower.advance(still, match, likeness)
                available &= open_to[place]
                found.append(chase)
                if chase.proven:
                    still.claim(match.box)
        return found

    def _odds(self, options: Sequence[tuple[Chase, Match]], still: Still) -> Sequence[float]:
        odds = np.exp((NO_MATCH_COST - np.array([match.cost for _, match in options])) / SOFTNESS)
        if self._relaxation:
            owners = np.array([id(chase) for chase, _ in options], np.intp)
            places_m = np.array([match.box.centre for _, match in options]) * still.view.metres_per_pixel
            odds = relax(owners, places_m, np.array([match.velocity for _, match in options]), odds)
        return list(odds.tolist())

    def _seed(self, still: Still, unrest: Picture) -> None:
        self._seeded_s = still.time_s
        unclaimed = still.free.copy()
        for chase in self._chases:
            if chase.follower.seen_s == still.time_s:
                chase.follower.box.erase(unclaimed, 0.3)
        # Next to a known vehicle, what looks like a shadow is its own. Elsewhere it may be a grey car.
        apart = np.full_like(unclaimed, 255)
        for box in still.vehicles:
            box.erase(apart, SHADOW_REACH_M)
        unclaimed[(unclaimed <= SURELY) & (apart == 0)] = 0
        unclaimed &= calm_ground(unrest, still.view.metres_per_pixel)
        for box in find_boxes(unclaimed, still.view.metres_per_pixel):
            if len(self._chases) < MOST_CHASES:
                self._chases.append(Chase(still, box))


def _prove(chase: Chase, others: Sequence[Chase], still: Still, elapsed_s: float) -> None:
    """Take what has driven for a vehicle, unless it is part of one."""
    if any(_is_part(chase, other) for other in others if other.proven and other is not chase):
        chase.coupled_m += abs(chase.follower.motion.velocity) * elapsed_s
        return
    chase.coupled_m = 0
    if not chase.proven:
        chase.proven = True
        still.claim(chase.follower.box)


def _is_part(chase: Chase, whole: Chase) -> bool:
    """Whether a patch is coupled to a known vehicle, whose outline will then grow over it."""
    part, rest = chase.follower, whole.follower
    if (chase.proven and part.box.length_m > rest.box.length_m) or not part.box.is_coupled_to(rest.box):
        return False
    if whole.coupled_m:
        return False
    return abs(part.motion.velocity * part.box.axis / rest.box.axis - rest.motion.velocity) < IN_STEP_M_S


def _collisions(boxes: Sequence[Box]) -> NDArray[np.bool_]:
    """For each pair of boxes, whether either holds the other's middle."""
    centres, axes, sizes = np.array(
        [(box.centre, box.axis, complex(box.length_m, box.width_m)) for box in boxes]
    ).T
    offsets = (centres[:, None] - centres) / axes
    holds = (np.abs(offsets.real) < sizes.real / 2) & (np.abs(offsets.imag) < sizes.imag / 2)
    return np.asarray(holds | holds.T)
