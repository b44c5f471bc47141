"""Following all vehicles at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from edge.aerial.box import Box, carry
from edge.aerial.follower import NO_MATCH_COST, SOFTNESS, STANDING_M_S, Follower, Match
from edge.aerial.regions import find_boxes, solid
from edge.aerial.relaxation import relax
from edge.aerial.still import Still
from edge.aerial.trail import Fix, Trail

SEED_EVERY_S = 0.28
# A patch proves to be a vehicle by driving this far along its own length, in this many steps or more.
PROOF_M, PROOF_STEPS = 2.5, 2
# One that is slower than this is a roof seen from a moving camera, a walker, or the place where a car stood.
PROOF_M_S = 1.2
# How long a vehicle is sought where it should be. Longer gaps are joined afterwards.
COAST_S = 1.1
# A vehicle that stands for longer than any red light has parked.
PARKED_S = 300.0
# Far more than a picture holds; a scene that is all change cannot take all the time.
MOST_FOLLOWERS = 600


@dataclass(slots=True)
class _Chase:
    follower: Follower
    trail: Trail
    moved_s: float
    proven: bool = False


class Tracker:
    def __init__(self, *, relaxation: bool) -> None:
        self._relaxation = relaxation
        self._chases: list[_Chase] = []
        self._seeded_s = -np.inf

    @property
    def open_trails(self) -> list[Trail]:
        return [chase.trail for chase in self._chases if chase.proven]

    def step(self, history: Sequence[Still]) -> list[Trail]:
        """Advance to the last still of the history, and return the trails that have ended."""
        *past, still = history
        still.free = still.bodies.copy()
        if past:
            boxes = carry([chase.follower.box for chase in self._chases], past[-1].view, still.view)
            for chase, box in zip(self._chases, boxes, strict=True):
                chase.follower.box = box
        found = self._match(still)
        for chase in found:
            chase.follower.learn(still)
            self._note(chase, still, past)
        over = [_is_over(chase, still) for chase in self._chases]
        ended = [chase.trail for chase, done in zip(self._chases, over, strict=True) if done and chase.proven]
        self._chases = [chase for chase, done in zip(self._chases, over, strict=True) if not done]
        if still.time_s - self._seeded_s >= SEED_EVERY_S:
            self._seed(still)
        return ended

    def finish(self) -> list[Trail]:
        ended, self._chases = self.open_trails, []
        return ended

    def _match(self, still: Still) -> list[_Chase]:
        """Give each follower its likeliest place that no other has a better claim to."""
        options = [(chase, match) for chase in self._chases for match in chase.follower.search(still)]
        if not options:
            return []
        odds = self._odds(options, still)
        taken: dict[int, Box] = {}
        found = []
        for place in sorted(range(len(options)), key=lambda n: (not options[n][0].proven, -odds[n])):
            chase, match = options[place]
            if id(chase) in taken or any(_collide(match.box, box) for box in taken.values()):
                continue
            likeness = chase.follower.look.likeness(still, match.box)
            if chase.follower.recognises(likeness) and (chase.proven or likeness.free > 0.3):
                chase.follower.advance(still, match, likeness)
                taken[id(chase)] = match.box
                found.append(chase)
                if chase.proven:
                    match.box.erase(still.free, 0.2)
        return found

    def _odds(self, options: Sequence[tuple[_Chase, Match]], still: Still) -> Sequence[float]:
        odds = np.exp((NO_MATCH_COST - np.array([match.cost for _, match in options])) / SOFTNESS)
        if self._relaxation:
            owners = np.array([id(chase) for chase, _ in options], np.intp)
            places_m = np.array([match.box.centre for _, match in options]) * still.view.metres_per_pixel
            odds = relax(owners, places_m, np.array([match.velocity for _, match in options]), odds)
        return list(odds.tolist())

    def _note(self, chase: _Chase, still: Still, past: Sequence[Still]) -> None:
        follower = chase.follower
        if abs(follower.velocity) > STANDING_M_S:
            chase.moved_s = still.time_s
            chase.trail.colour = follower.look.colour
        if not chase.proven and follower.steps >= PROOF_STEPS and abs(follower.travel_m.real) >= PROOF_M:
            chase.proven = True
            chase.trail.fixes = _trace_back(follower.twin(), [*past, still])
            follower.box.erase(still.free, 0.2)
        if chase.proven:
            chase.trail.fixes.append(Fix.of(follower, still))

    def _seed(self, still: Still) -> None:
        self._seeded_s = still.time_s
        unclaimed = still.free.copy()
        for chase in self._chases:
            if chase.follower.seen_s == still.time_s:
                chase.follower.box.erase(unclaimed, 0.3)
        scale = still.view.metres_per_pixel
        for box in find_boxes(solid(unclaimed, scale), scale):
            if len(self._chases) < MOST_FOLLOWERS:
                follower = Follower(still, box)
                self._chases.append(_Chase(follower, Trail([Fix.of(follower, still)]), still.time_s))


def _trace_back(follower: Follower, stills: Sequence[Still]) -> list[Fix]:
    """Where a vehicle that is in the last of the stills was in those before, in order of time."""
    fixes = []
    for later, still in pairwise(reversed(stills)):
        (follower.box,) = carry([follower.box], later.view, still.view)
        if follower.seen_s - later.time_s > COAST_S or _has_left(follower, still):
            break
        for match in follower.search(still):
            likeness = follower.look.likeness(still, match.box)
            if follower.recognises(likeness) and (likeness.free > 0.3 or likeness.correlation > 0.75):
                follower.advance(still, match, likeness)
                follower.box.erase(still.free, 0.2)
                follower.learn(still)
                fixes.append(Fix.of(follower, still))
                break
    return fixes[::-1]


def _is_over(chase: _Chase, still: Still) -> bool:
    follower = chase.follower
    unseen_s = still.time_s - follower.seen_s
    if chase.proven:
        left = unseen_s > 0 and _has_left(follower, still)
        return unseen_s > COAST_S or left or still.time_s - chase.moved_s > PARKED_S
    age_s = still.time_s - chase.trail.start_s
    return unseen_s > 0 or (age_s > SEED_EVERY_S and abs(follower.travel_m.real) < PROOF_M_S * age_s)


def _has_left(follower: Follower, still: Still) -> bool:
    box = follower.expected(still.time_s)
    return not still.view.contains(box.corners(-0.5)).any()


def _collide(box: Box, other: Box) -> bool:
    return box.holds(other.centre) or other.holds(box.centre)
