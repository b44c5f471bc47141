"""The life of one track: a patch that may be a vehicle, proved, traced back, and given up."""

import copy
from collections.abc import Sequence
from itertools import pairwise

from edge.aerial.box import Box, carry
from edge.aerial.follower import Follower
from edge.aerial.still import Still
from edge.aerial.trail import Fix, Trail

# A patch proves to be a vehicle by driving this far along its own length, in this many steps or more.
PROOF_M, PROOF_STEPS = 2.5, 2
# One that is slower than this is a roof seen from a moving camera, a walker, or the place where a car stood.
PROOF_M_S = 1.2
# It has this long to show its speed.
GRACE_S = 0.28
# After this far or this long its outline is known well enough to seek it in the past.
MATURE_M, MATURE_S = 16.0, 5.0
# How long a vehicle is sought where it should be. Longer gaps are joined afterwards.
COAST_S = 1.3
# A vehicle stands out from the ground. One that has not done so for this long was lost back then.
FADED_S, STANDS_OUT = 6.0, 0.3
# A vehicle that stands for longer than any red light has parked.
PARKED_S = 300.0
# After driving this far as part of a larger vehicle, it is left to that one.
COUPLED_M = 4.0
# At this correlation a place in the past is this vehicle's, whatever else was taken to be there.
SURE = 0.8


class Chase:
    def __init__(self, still: Still, box: Box) -> None:
        self.follower = Follower(still, box)
        self.trail = Trail([Fix.of(self.follower, still)])
        self.proven = False
        self.coupled_m = 0.0  # how far it has lately driven as if it were part of a larger vehicle
        self._traced = False
        self._found_s = self._moved_s = self._plain_s = still.time_s

    @property
    def has_driven(self) -> bool:
        return (
            self.follower.motion.steps >= PROOF_STEPS and abs(self.follower.motion.travel_m.real) >= PROOF_M
        )

    def note(self, history: Sequence[Still]) -> None:
        """Record that the follower has found its vehicle in the last still of the history."""
        follower, still = self.follower, history[-1]
        follower.learn(still)
        self.trail.fixes.append(Fix.of(follower, still))
        if follower.likeness.covered > STANDS_OUT:
            self._plain_s = still.time_s
        if follower.motion.moving:
            self._moved_s = still.time_s
        if self.proven and not self._traced:
            whole = self.trail.fixes[-1].edge_m > follower.box.length_m / 2 + 1
            if (
                whole and abs(follower.motion.travel_m) > MATURE_M
            ) or still.time_s - self._found_s > MATURE_S:
                self._trace_back(history)

    def is_over(self, still: Still) -> bool:
        follower, now_s = self.follower, still.time_s
        if not self.proven:
            age_s = now_s - self._found_s
            slow = age_s > GRACE_S and abs(follower.motion.travel_m.real) < PROOF_M_S * age_s
            return now_s > follower.seen_s or slow or age_s > MATURE_S
        return (
            now_s - follower.seen_s > COAST_S
            or (now_s > follower.seen_s and follower.has_left(still))
            or self.coupled_m > COUPLED_M
            or now_s - self._plain_s > FADED_S
            or now_s - self._moved_s > PARKED_S
        )

    def close(self, history: Sequence[Still], *, lost: bool) -> Trail:
        if not self._traced and self.coupled_m <= COUPLED_M:
            self._trace_back(history)
        if lost and self.follower.seen_s - self._plain_s > COAST_S:
            self.trail.fixes = [fix for fix in self.trail.fixes if fix.time_s <= self._plain_s]
        return self.trail

    def _trace_back(self, history: Sequence[Still]) -> None:
        """Follow the vehicle backwards, to before it could be told from its neighbours or from the ground."""
        self._traced = True
        self.trail.colour = self.follower.look.colour
        follower, last = copy.deepcopy(self.follower), self.trail.fixes[-1]
        follower.box = last.box
        stills = [still for still in history if still.time_s <= last.time_s]
        fixes = [last]
        for later, still in pairwise(reversed(stills)):
            (follower.box,) = carry([follower.box], later.view, still.view)
            if follower.seen_s - later.time_s > COAST_S or follower.has_left(still):
                break
            for match in follower.search(still):
                likeness = follower.look.likeness(still, match.box)
                unclaimed = (
                    still.time_s >= self._found_s or likeness.free > STANDS_OUT or likeness.correlation > SURE
                )
                if unclaimed and follower.recognises(likeness):
                    follower.advance(still, match, likeness)
                    follower.learn(still, outline=False)
                    still.claim(follower.box)
                    fixes.append(Fix.of(follower, still))
                    break
        self.trail.fixes = [fix for fix in self.trail.fixes if fix.time_s < fixes[-1].time_s] + fixes[::-1]
