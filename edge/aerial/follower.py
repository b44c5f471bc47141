"""Following one vehicle from still to still, forwards or backwards in time."""

import cmath
import copy
import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from edge.aerial.box import CELL_M, Box
from edge.aerial.look import Likeness, Look
from edge.aerial.still import Still

# How vehicles move.
TOP_SPEED_M_S = 45.0
USUAL_ACCELERATION_M_S2 = 2.0
SIDEWAYS_ACCELERATION_M_S2 = 4.5
TIGHTEST_RADIUS_M = 5.0
# Templates still match when they are turned by half of this.
TURN_STEP = math.radians(9)
# A match at this cost is as likely as none, and each SOFTNESS less makes it e times as likely.
NO_MATCH_COST = 0.66
SOFTNESS = 0.035
MATCHES_KEPT = 3
# Over how long the velocity and the colours are averaged.
VELOCITY_S, COLOUR_S = 0.25, 0.6
STANDING_M_S = 0.7
# The outline is learnt while it is covered by this much, and by this share of what was usual over COVER_M.
LEAST_COVER, USUAL_COVER, COVER_M = 0.45, 0.85, 8.0
# The middle of a body is about this share of its length ahead of the point that it turns on.
SWING_SHARE = 0.15
STRAIGHTEN_M = 4.0


@dataclass(frozen=True, slots=True)
class Match:
    box: Box
    cost: float
    velocity: complex  # metres a second, along the picture's axes


class Follower:
    def __init__(self, still: Still, box: Box) -> None:
        self.box = box  # where it was last seen, in the pixels of the latest still
        self.look = Look(still, box)
        self.seen_s = still.time_s
        self.velocity = 0j  # metres a second, along and across its own axis
        self.steps = 0
        self.travel_m = 0j
        self.likeness = Likeness(1, 1, 1)
        self._turn_rate = 0.0
        self._elapsed_s = 0.0
        self._usual_cover = 0.6

    def twin(self) -> "Follower":
        return copy.deepcopy(self)

    def expected(self, time_s: float, turn: float | None = None) -> Box:
        elapsed_s = time_s - self.seen_s
        turn = self._turn_rate * elapsed_s if turn is None else turn
        return self.box.moved(self.velocity * elapsed_s * cmath.rect(1, turn / 2), cmath.rect(1, turn))

    def search(self, still: Still) -> list[Match]:
        """The best few places for the vehicle in a still."""
        elapsed_s = still.time_s - self.seen_s
        along_m, across_m = self._spread_m(abs(elapsed_s))
        reach = 3.0 if self.steps else 1.5
        along, across = (math.ceil(reach * spread / CELL_M) for spread in (along_m, across_m))
        surprise = _surprise(along, along_m) + _surprise(across, across_m)[:, None]
        matches = []
        for turn, penalty in self._turns(elapsed_s):
            box = self.expected(still.time_s, turn)
            costs = self.look.costs(still, box, along, across, NO_MATCH_COST) + surprise
            for cost, shift in _hollows(costs):
                found = box.moved((shift - complex(along, across)) * CELL_M)
                velocity = (found.centre - self.box.centre) / abs(box.axis) / elapsed_s
                matches.append(Match(found, cost + penalty, velocity))
        distinct: list[Match] = []
        for match in sorted(matches, key=lambda one: one.cost):
            if all(abs(match.box.offset_m(other.box.centre)) > 1.5 for other in distinct):
                distinct.append(match)
        return distinct[:MATCHES_KEPT]

    def recognises(self, likeness: Likeness) -> bool:
        """A vehicle that has waited is part of the background, and only its own pattern shows it."""
        if not self.steps:
            return likeness.correlation > 0.55 and likeness.covered > 0.4
        return likeness.correlation > 0.75 or likeness.correlation + likeness.covered > 0.95

    def advance(self, still: Still, match: Match, likeness: Likeness) -> None:
        elapsed_s = still.time_s - self.seen_s
        turn = cmath.phase(match.box.axis / self.box.axis)
        moved_m = self.box.offset_m(match.box.centre) * cmath.rect(1, -turn / 2)
        self.steps += 1
        gain = max(_gain(elapsed_s, VELOCITY_S), 1 / self.steps)
        self.velocity += gain * (moved_m / elapsed_s - self.velocity)
        self._turn_rate += gain * (0.8 * turn / elapsed_s - self._turn_rate)
        self.travel_m += moved_m
        # Wheels do not slide. Beyond the swing of a turn, a vehicle that seems to is lying askew in its box.
        slide_m = moved_m.imag - SWING_SHARE * self.box.length_m * turn * math.copysign(1, self.velocity.real)
        askew = slide_m * math.copysign(1, moved_m.real) / (abs(moved_m.real) + STRAIGHTEN_M)
        askew *= abs(self.velocity) > STANDING_M_S
        self.box = match.box.moved(0, cmath.rect(1, askew))
        self.velocity *= cmath.rect(1, -askew)
        self.look.turn(askew)
        self.seen_s, self.likeness = still.time_s, likeness
        self._elapsed_s = elapsed_s

    def learn(self, still: Still, *, outline: bool = True) -> None:
        """Update the look from the still just advanced to. Standing, it could only drift."""
        moving = abs(self.velocity) > STANDING_M_S
        if not moving and self.likeness.correlation > 0.9:
            return
        colour_gain = _gain(self._elapsed_s, COLOUR_S if moving else 10 * COLOUR_S)
        # Partly hidden, it shows less than usual, which says nothing about its size.
        covered, driven_m = (
            self.likeness.covered,
            min(abs(self.velocity * self._elapsed_s), self.box.length_m),
        )
        plain = outline and moving and covered > max(LEAST_COVER, USUAL_COVER * self._usual_cover)
        self._usual_cover += _gain(driven_m, COVER_M) * (covered - self._usual_cover)
        self.box = self.look.learn(still, self.box, colour_gain, driven_m * plain)

    def _spread_m(self, elapsed_s: float) -> tuple[float, float]:
        """Standard deviations of the expected place, along the vehicle and across it."""
        if not self.steps:
            return TOP_SPEED_M_S * elapsed_s / 1.5, 0.3 + 1.4 * elapsed_s
        distance_m = abs(self.velocity) * elapsed_s
        along_m = 0.15 + USUAL_ACCELERATION_M_S2 * elapsed_s * min(elapsed_s, 0.7) + 0.05 * distance_m
        return along_m, 0.2 + 0.06 * distance_m

    def _turns(self, elapsed_s: float) -> list[tuple[float, float]]:
        """The turns that the vehicle could have made, each with a cost for how unexpected it is."""
        speed = abs(self.velocity) if self.steps else 5.0
        most = abs(elapsed_s) * min(speed / TIGHTEST_RADIUS_M, SIDEWAYS_ACCELERATION_M_S2 / max(speed, 1))
        expected = self._turn_rate * elapsed_s
        if most < TURN_STEP / 8:
            return [(expected, 0.0)]
        step = min(most / 1.5, TURN_STEP)
        count = 2 if most > 2 * TURN_STEP and self.steps else 1
        return [(expected + n * step, 0.1 * SOFTNESS * n * n) for n in range(-count, count + 1)]


def _gain(elapsed: float, memory: float) -> float:
    return 1 - math.exp(-abs(elapsed) / memory)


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
        costs[:, max(0, x - 12) : x + 13] = 1
    return hollows


def _between(costs: NDArray[np.float32], lowest: int) -> float:
    """Where two straight flanks meet, which is the shape of a sum of absolute differences."""
    if not 0 < lowest < len(costs) - 1:
        return 0.0
    before, here, after = costs[lowest - 1 : lowest + 2].tolist()
    return float((before - after) / (2 * (max(before, after) - here) + 1e-9))
