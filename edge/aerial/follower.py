"""Following one vehicle from still to still, forwards or backwards in time."""

import cmath
import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.aerial.box import CELL_M, Box
from edge.aerial.look import Likeness, Look
from edge.aerial.motion import Motion, gain
from edge.aerial.still import Still

# After longer than this a vehicle could be anywhere.
LONGEST_STEP_S = 4.5
# A match at this cost is as likely as none, and each SOFTNESS less makes it e times as likely.
NO_MATCH_COST = 0.66
SOFTNESS = 0.035
TURN_COST = 0.1 * SOFTNESS
MATCHES_KEPT = 3
# Matches nearer than this are one place, and the flanks of a hollow in the costs reach this many cells.
DISTINCT_M, HOLLOW_CELLS = 1.5, 12
# A first match must have the pattern and stand out. Later, either will do if it is clear, or both in part.
FIRST_CORRELATION, FIRST_COVER = 0.55, 0.4
CLEAR_CORRELATION, TOGETHER = 0.75, 0.95
# The colours are averaged over this long. A standing vehicle's could only drift, unless the light changes.
MOVING_COLOUR_S, STANDING_COLOUR_S, UNCHANGED_CORRELATION = 0.6, 6.0, 0.9
# The outline is learnt while it is covered by this much, and by this share of what was usual over COVER_M.
LEAST_COVER, USUAL_COVER, COVER_M = 0.45, 0.85, 8.0


@dataclass(frozen=True, slots=True)
class Match:
    box: Box
    cost: float
    velocity: complex  # metres a second, along the picture's axes


class Follower:
    def __init__(self, still: Still, box: Box) -> None:
        self.box = box  # where it was last seen, in the pixels of the latest still
        self.look = Look(still, box)
        self.motion = Motion()
        self.seen_s = still.time_s
        self.likeness = Likeness(1, 1, 1)
        self._elapsed_s = 0.0
        self._usual_cover = 0.6

    def search(self, still: Still) -> list[Match]:
        """The best few places for the vehicle in a still."""
        elapsed_s = still.time_s - self.seen_s
        if abs(elapsed_s) > LONGEST_STEP_S:
            return []
        along_m, across_m, reach = self.motion.spread_m(elapsed_s)
        along, across = (math.ceil(reach * spread / CELL_M) for spread in (along_m, across_m))
        surprise = _surprise(along, along_m) + _surprise(across, across_m)[:, None]
        matches = []
        for turn, steps in self.motion.turns(elapsed_s):
            box = self.motion.predict(self.box, elapsed_s, turn)
            for cost, shift in _hollows(self.look.costs(still, box, along, across, NO_MATCH_COST) + surprise):
                found = box.moved((shift - complex(along, across)) * CELL_M)
                velocity = (found.centre - self.box.centre) / abs(box.axis) / elapsed_s
                matches.append(Match(found, cost + TURN_COST * steps**2, velocity))
        distinct: list[Match] = []
        for match in sorted(matches, key=lambda one: one.cost):
            if all(abs(match.box.offset_m(other.box.centre)) > DISTINCT_M for other in distinct):
                distinct.append(match)
        return distinct[:MATCHES_KEPT]

    def recognises(self, likeness: Likeness) -> bool:
        """One that has waited may be part of the background, and one that enters shade loses its pattern."""
        if not self.motion.steps:
            return likeness.correlation > FIRST_CORRELATION and likeness.covered > FIRST_COVER
        return likeness.correlation > CLEAR_CORRELATION or likeness.correlation + likeness.covered > TOGETHER

    def has_left(self, still: Still) -> bool:
        expected = self.motion.predict(self.box, still.time_s - self.seen_s)
        return not still.view.contains(expected.corners(margin_m=-0.5)).any()

    def advance(self, still: Still, match: Match, likeness: Likeness) -> None:
        self._elapsed_s = still.time_s - self.seen_s
        askew = self.motion.update(self.box, match.box, self._elapsed_s)
        self.box = match.box.moved(0, cmath.rect(1, askew))
        self.look.turn(askew)
        self.seen_s, self.likeness = still.time_s, likeness

    def learn(self, still: Still, *, outline: bool = True) -> None:
        """Update the look from the still just advanced to."""
        moving, covered = self.motion.moving, self.likeness.covered
        if not moving and self.likeness.correlation > UNCHANGED_CORRELATION:
            return
        colour_gain = gain(self._elapsed_s, MOVING_COLOUR_S if moving else STANDING_COLOUR_S)
        driven_m = min(abs(self.motion.velocity * self._elapsed_s), self.box.length_m)
        # Partly hidden, it shows less than usual, which says nothing about its size.
        plain = outline and moving and covered > max(LEAST_COVER, USUAL_COVER * self._usual_cover)
        self._usual_cover += gain(driven_m, COVER_M) * (covered - self._usual_cover)
        self.box = self.look.learn(still, self.box, colour_gain, driven_m * plain)


def _surprise(reach: int, spread_m: float) -> NDArray[np.float32]:
    deviations = np.arange(-reach, reach + 1, dtype=np.float32) * np.float32(CELL_M / spread_m)
    return deviations * deviations * np.float32(SOFTNESS / 2)


def _hollows(costs: NDArray[np.float32]) -> list[tuple[float, complex]]:
    """The lowest few costs that lie well apart, each with its place to a fraction of a cell."""
    hollows: list[tuple[float, complex]] = []
    while len(hollows) < MATCHES_KEPT:
        cost, _, (x, y), _ = cv2.minMaxLoc(costs)
        if cost >= NO_MATCH_COST:
            break
        hollows.append((cost, complex(x + _between(costs[y], x), y + _between(costs[:, x], y))))
        costs[:, max(0, x - HOLLOW_CELLS) : x + HOLLOW_CELLS + 1] = 1
    return hollows


def _between(costs: NDArray[np.float32], lowest: int) -> float:
    """Where two straight flanks meet, which is the shape of a sum of absolute differences."""
    if not 0 < lowest < len(costs) - 1:
        return 0.0
    before, here, after = costs[lowest - 1 : lowest + 2].tolist()
    return float((before - after) / (2 * (max(before, after) - here) + 1e-9))
