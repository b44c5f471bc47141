"""Where people go: along given waypoints, or as a crowd in which each steers round the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from edge.geometry import Floats, Point
from edge.sim.people.figures import Figure, Load, random_figure

TICK_S = 0.1
STRIDE_M = 1.4  # two footfalls
USUAL_M_S = 1.3
# A crowd is already under way when its scene begins.
HEAD_START_S = 25
ABREAST_M = 0.68
# People look this far ahead for a collision, and like to pass this far apart.
FORESIGHT_S, BERTH_M = 2.5, 0.75

Route = tuple[Point, Point]


class Walk:
    """One person's places, a tick apart, from `start_s`."""

    def __init__(self, figure: Figure, start_s: float, places_m: Floats) -> None:
        self.figure = figure
        self.times_s = start_s + TICK_S * np.arange(len(places_m))
        velocities = np.gradient(places_m, TICK_S, axis=0)
        self.speeds_m_s = np.hypot(*velocities.T)
        # Whoever stands keeps facing the way they went.
        moving = self.speeds_m_s >= min(0.2, self.speeds_m_s.max())
        headings = np.interp(
            self.times_s, self.times_s[moving], np.unwrap(np.arctan2(*velocities[moving].T[::-1]))
        )
        phases = start_s + 2 * np.pi * np.cumsum(self.speeds_m_s) * TICK_S / STRIDE_M
        self._columns = (*places_m.T, headings, phases, np.minimum(self.speeds_m_s / USUAL_M_S, 1.1))

    def poses(self, times_s: Floats) -> Floats:
        x, y, heading, phase, reach = (np.interp(times_s, self.times_s, column) for column in self._columns)
        return np.column_stack([x, y, heading, reach * np.sin(phase)])


def walk_through(figure: Figure, waypoints: Sequence[tuple[float, float, float]]) -> Walk:
    """Straight from each waypoint of seconds, x and y to the next."""
    times_s, x, y = np.array(waypoints, float).T
    ticks = np.arange(times_s[0], times_s[-1] + TICK_S, TICK_S)
    return Walk(
        figure, times_s[0], np.column_stack([np.interp(ticks, times_s, x), np.interp(ticks, times_s, y)])
    )


@dataclass(frozen=True)
class Habits:
    speed_m_s: float = USUAL_M_S
    pair_share: float = 0.2  # of arrivals
    stop_share: float = 0.1  # a third of those who stop then turn back
    loads: tuple[Load, ...] = ()  # what people may bring; anything, if none is named


@dataclass
class _Walker:
    start_s: float
    goal: Floats
    speed_m_s: float
    velocity: Floats
    places: list[Floats]
    stop_s: tuple[float, float]
    turns_back: bool
    figure: Figure = field(repr=False)

    def wish(self, now_s: float) -> Floats:
        if self.stop_s[0] <= now_s < self.stop_s[1]:
            if self.turns_back:
                self.goal, self.turns_back = self.places[0], False
            return np.zeros(2)
        way = self.goal - self.places[-1]
        return np.asarray(way * self.speed_m_s / max(np.hypot(*way), 1e-6))


def crowd_walks(
    rng: np.random.Generator,
    seconds: float,
    route: Callable[[], Route],
    wanted: Callable[[Floats], bool],
    habits: Habits,
) -> list[Walk]:
    """People set out on a `route` whenever more are `wanted`, given the places of those under way."""
    walking: list[_Walker] = []
    done: list[_Walker] = []
    for now_s in np.arange(-HEAD_START_S, seconds + 2, TICK_S).tolist():
        places = np.array([one.places[-1] for one in walking]).reshape(-1, 2)
        if wanted(places):
            arrivals = _arrivals(rng, now_s - TICK_S, route(), habits)
            if all(np.hypot(*(places - one.places[0]).T).min(initial=9) > 1 for one in arrivals):
                walking += arrivals
        if walking:
            _move(walking, now_s)
        arrived = [np.hypot(*(one.goal - one.places[-1])) < 0.4 for one in walking]
        done += [one for one, there in zip(walking, arrived, strict=True) if there]
        walking = [one for one, there in zip(walking, arrived, strict=True) if not there]
    walks = (Walk(one.figure, one.start_s, np.array(one.places)) for one in done + walking)
    return [walk for walk in walks if walk.times_s[-1] > 0]


def _arrivals(rng: np.random.Generator, now_s: float, route: Route, habits: Habits) -> list[_Walker]:
    start, goal = np.array(route, float)
    length = np.hypot(*(goal - start))
    ahead = (goal - start) / length
    speed = habits.speed_m_s * float(np.clip(rng.normal(1, 0.15), 0.6, 1.5))
    stops = rng.random() < habits.stop_share
    stop_s = now_s + rng.uniform(0.25, 0.75) * length / speed
    pause = stop_s, stop_s + stops * rng.uniform(1, 6)
    turns_back = stops and rng.random() < 1 / 3
    sides = (-0.5, 0.5) if rng.random() < habits.pair_share else (0,)
    shifts = [side * ABREAST_M * np.array([-ahead[1], ahead[0]]) for side in sides]
    arrivals = []
    for shift in shifts:
        figure = random_figure(rng, habits.loads[rng.integers(len(habits.loads))] if habits.loads else None)
        arrivals.append(
            _Walker(now_s, goal + shift, speed, ahead * speed, [start + shift], pause, turns_back, figure)
        )
    return arrivals


def _move(walking: Sequence[_Walker], now_s: float) -> None:
    places, velocities = np.array([(one.places[-1], one.velocity) for one in walking]).transpose(1, 0, 2)
    wishes = np.array([one.wish(now_s) for one in walking])
    apart, closing = places[:, None] - places, velocities[:, None] - velocities
    until_s = np.clip(-(apart * closing).sum(axis=2) / ((closing**2).sum(axis=2) + 0.05), 0, FORESIGHT_S)
    nearest = apart + closing * until_s[..., None]
    miss = np.linalg.norm(nearest, axis=2) + 1e-6
    urgency = 7 * np.maximum(BERTH_M - miss, 0) / (0.5 + until_s) ** 2 * (until_s < FORESIGHT_S)
    dodge = (nearest * (urgency / miss)[..., None]).sum(axis=1)
    velocities = velocities + TICK_S * np.clip(2 * (wishes - velocities) + dodge, -4, 4)
    for one, place, velocity in zip(walking, places, velocities, strict=True):
        one.velocity = velocity
        one.places.append(place + TICK_S * velocity)
