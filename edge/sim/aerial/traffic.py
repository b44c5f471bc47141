"""Vehicles that follow one another and obey the lights, by the intelligent driver model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from edge.sim.aerial.layout import ARM_M, ARMS, STEP_M, STOP_LINE_M, Route, routes_from

STEP_S = 0.1
# Traffic has been running this long when the recording starts.
WARM_UP_S = 30.0
# Which arms have green, whether for the left turn, and for how long.
PHASES = (
    (("west", "east"), False, 13.0),
    (("west", "east"), True, 4.0),
    (("north", "south"), False, 9.0),
    (("north", "south"), True, 4.0),
)
BETWEEN_PHASES_S = 4.0
# Arrivals a second in each lane, from the middle of the road.
ARRIVALS = {"west": (0.04, 0.13, 0.13), "north": (0.04, 0.1, 0.1)}
ARRIVALS |= {"east": ARRIVALS["west"], "south": ARRIVALS["north"]}
ACCELERATION, BRAKING, HEADWAY_S, STANDING_GAP_M = 2.2, 2.5, 0.9, 2.0
# Share of the traffic, then the ranges of length, width and height.
KINDS = {
    "car": (0.82, (3.8, 4.9), (1.7, 1.9), (1.4, 1.6)),
    "van": (0.11, (5.0, 6.2), (1.9, 2.1), (2.0, 2.5)),
    "lorry": (0.07, (8.0, 12.0), (2.4, 2.55), (3.0, 3.6)),
}


@dataclass(frozen=True, slots=True)
class Driver:
    number: int
    kind: str
    length_m: float
    width_m: float
    height_m: float
    route: Route
    wanted_m_s: float
    speed_m_s: float
    along_m: float = 0.0

    @property
    def pose(self) -> tuple[complex, complex]:
        """The middle of the body and its direction, with both axles on the route."""
        front, rear = (self.route.place(self.along_m + way * 0.3 * self.length_m) for way in (1, -1))
        return (front + rear) / 2, (front - rear) / abs(front - rear)


def drive(seed: int, fps: float, demand: float) -> Iterator[list[Driver]]:
    """The vehicles on the road in each frame, without end."""
    steps = _steps(np.random.default_rng([seed, 1]), demand)
    drivers: list[Driver] = []
    time_s = -WARM_UP_S
    for frame in count():
        while time_s < frame / fps:
            time_s, drivers = next(steps)
        early_s = time_s - frame / fps
        yield [replace(one, along_m=one.along_m - one.speed_m_s * early_s) for one in drivers]


def _steps(random: np.random.Generator, demand: float) -> Iterator[tuple[float, list[Driver]]]:
    lanes = {(arm, lane): routes_from(arm, lane) for arm in ARMS for lane in range(3)}
    numbers = count(1)
    drivers: list[Driver] = []
    for step in count(1):
        for (arm, lane), routes in lanes.items():
            if random.random() < demand * ARRIVALS[arm][lane] * STEP_S:
                ahead = [one.along_m for one in drivers if one.route in routes]
                if min(ahead, default=ARM_M) > 25:
                    drivers.append(_arrival(random, next(numbers), routes[random.integers(len(routes))]))
        moved = [
            _advance(one, gap_m, leader_m_s, step * STEP_S)
            for one, gap_m, leader_m_s in zip(drivers, *_leaders(drivers), strict=True)
        ]
        drivers = [one for one in moved if one.along_m < one.route.length_m - 5]
        yield step * STEP_S - WARM_UP_S, list(drivers)


def _arrival(random: np.random.Generator, number: int, route: Route) -> Driver:
    kind = str(random.choice(list(KINDS), p=[share for share, *_ in KINDS.values()]))
    length_m, width_m, height_m = (random.uniform(*limits) for limits in KINDS[kind][1:])
    return Driver(number, kind, length_m, width_m, height_m, route, random.uniform(11, 15.5), 10.0, 5.0)


def _leaders(drivers: list[Driver]) -> tuple[list[float], list[float]]:
    """For each driver, the gap to whatever is next on its route, and that vehicle's speed."""
    if not drivers:
        return [], []
    places = np.array([one.route.place(one.along_m) for one in drivers])
    lengths, speeds = np.array([(one.length_m, one.speed_m_s) for one in drivers]).T
    gaps, leaders = [], []
    for own, one in enumerate(drivers):
        ahead = one.route.points[int(one.along_m / STEP_M) :: 4][:45]
        apart = np.abs(ahead[:, None] - places)
        nearest = apart.argmin(axis=0)
        distance = np.abs(ahead[nearest] - places[own]).clip(nearest - 1.0)
        along = np.where(nearest < 12, np.abs(places - places[own]), distance)
        gap = np.where((apart.min(axis=0) < 2.2) & (nearest > 0), along - (lengths + one.length_m) / 2, 1e3)
        gap[own] = 1e3
        gaps.append(float(gap.min()))
        leaders.append(float(speeds[gap.argmin()]))
    return gaps, leaders


def _advance(one: Driver, gap_m: float, leader_m_s: float, time_s: float) -> Driver:
    speed = one.speed_m_s
    to_line_m = ARM_M - STOP_LINE_M - one.along_m - one.length_m / 2
    if not _has_green(one.route, time_s) and speed**2 / (2 * 4.0) < to_line_m < gap_m:
        gap_m, leader_m_s = to_line_m + 1, 0.0
    wanted = min(one.wanted_m_s, float(one.route.top_speeds[int(one.along_m / STEP_M)]))
    closing_m = speed * (speed - leader_m_s) / (2 * math.sqrt(ACCELERATION * BRAKING))
    safe_m = STANDING_GAP_M + max(0.0, speed * HEADWAY_S + closing_m)
    push = ACCELERATION * (1 - (speed / wanted) ** 4 - (safe_m / max(gap_m, 0.1)) ** 2)
    speed = max(0.0, speed + max(push, -6.0) * STEP_S)
    return replace(one, speed_m_s=speed, along_m=one.along_m + speed * STEP_S)


def _has_green(route: Route, time_s: float) -> bool:
    time_s %= sum(green_s + BETWEEN_PHASES_S for *_, green_s in PHASES)
    for arms, left, green_s in PHASES:
        if 0 <= time_s < green_s:
            return route.entry in arms and left == (route.lane == 0)
        time_s -= green_s + BETWEEN_PHASES_S
    return False
