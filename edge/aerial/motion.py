"""How vehicles move: where one is to be expected, and how far off it may be."""

import cmath
import math
from dataclasses import dataclass

from edge.aerial.box import Box

TOP_SPEED_M_S = 45.0
STANDING_M_S = 0.7
# Drivers keep up an acceleration of about this size for about this long.
USUAL_ACCELERATION_M_S2, ACCELERATING_S = 2.0, 0.7
SIDEWAYS_ACCELERATION_M_S2 = 4.5
TIGHTEST_RADIUS_M = 5.0
# The speed at which a vehicle can turn most sharply.
NIMBLEST_M_S = 5.0
# Errors of a prediction, along the vehicle and across it: at the least, and as shares of the way driven.
LEAST_SPREAD_M, SPREAD_SHARES = (0.15, 0.2), (0.05, 0.06)
# Across a patch that has been seen once, whose axis is a guess.
FIRST_SPREAD_M, FIRST_SPREAD_M_S = 0.3, 1.4
# Templates still match when they are turned by half of this.
TURN_STEP = math.radians(9)
# The velocity is averaged over this long, and this share of a turn is expected to go on.
VELOCITY_S, TURN_KEPT = 0.25, 0.8
# The middle of a body is about this share of its length ahead of the point that it turns on.
SWING_SHARE = 0.15
# A box that lies askew is straightened over this distance.
STRAIGHTEN_M = 4.0


@dataclass(slots=True)
class Motion:
    """Vectors are along (real) and across (imaginary) the vehicle's own axis. Time may run backwards."""

    velocity: complex = 0j  # metres a second
    travel_m: complex = 0j
    turn_rate: float = 0.0
    steps: int = 0

    @property
    def moving(self) -> bool:
        return abs(self.velocity) > STANDING_M_S

    def predict(self, box: Box, elapsed_s: float, turn: float | None = None) -> Box:
        turn = self.turn_rate * elapsed_s if turn is None else turn
        return box.moved(self.velocity * elapsed_s * cmath.rect(1, turn / 2), cmath.rect(1, turn))

    def spread_m(self, elapsed_s: float) -> tuple[float, float, float]:
        """A prediction's standard deviations, along and across, and how many of them are worth searching."""
        elapsed_s = abs(elapsed_s)
        if not self.steps:
            return TOP_SPEED_M_S * elapsed_s / 1.5, FIRST_SPREAD_M + FIRST_SPREAD_M_S * elapsed_s, 1.5
        distance_m = abs(self.velocity) * elapsed_s
        surge_m = USUAL_ACCELERATION_M_S2 * elapsed_s * min(elapsed_s, ACCELERATING_S)
        along_m = LEAST_SPREAD_M[0] + surge_m + SPREAD_SHARES[0] * distance_m
        return along_m, LEAST_SPREAD_M[1] + SPREAD_SHARES[1] * distance_m, 3.0

    def turns(self, elapsed_s: float) -> list[tuple[float, int]]:
        """The turns that the vehicle could have made, each with its steps from the expected one."""
        speed = abs(self.velocity) if self.steps else NIMBLEST_M_S
        most = abs(elapsed_s) * min(speed / TIGHTEST_RADIUS_M, SIDEWAYS_ACCELERATION_M_S2 / max(speed, 1))
        count = 0 if most < TURN_STEP / 8 else 2 if most > 2 * TURN_STEP and self.steps else 1
        step = min(most / 1.5, TURN_STEP)
        return [(self.turn_rate * elapsed_s + n * step, n) for n in range(-count, count + 1)]

    def update(self, before: Box, after: Box, elapsed_s: float) -> float:
        """Learn from one step, and return the angle by which the box must be straightened."""
        turn = cmath.phase(after.axis / before.axis)
        moved_m = before.offset_m(after.centre) * cmath.rect(1, -turn / 2)
        self.steps += 1
        share = max(gain(elapsed_s, VELOCITY_S), 1 / self.steps)
        self.velocity += share * (moved_m / elapsed_s - self.velocity)
        self.turn_rate += share * (TURN_KEPT * turn / elapsed_s - self.turn_rate)
        self.travel_m += moved_m
        # Wheels do not slide. Beyond the swing of a turn, a vehicle that seems to is lying askew in its box.
        slide_m = moved_m.imag - SWING_SHARE * before.length_m * turn * math.copysign(1, self.velocity.real)
        askew = slide_m * math.copysign(1, moved_m.real) / (abs(moved_m.real) + STRAIGHTEN_M) * self.moving
        self.velocity *= cmath.rect(1, -askew)
        return askew


def gain(elapsed: float, memory: float) -> float:
    """The weight of a new value in a running mean that forgets over `memory`."""
    return 1 - math.exp(-abs(elapsed) / memory)
