"""How vehicles move: arrivals, following, stopping and changing lane."""

import math
from dataclasses import dataclass, field

import numpy as np

from edge.geometry import Floats
from edge.sim.road.actors import Actor, Placed, dress
from edge.sim.road.bodies import KINDS
from edge.sim.road.chance import Chance
from edge.sim.road.street import RoadLane, Street
from edge.sim.road.weather import Weather

STEP_S = 0.1
# The intelligent driver model, with the values usual for towns.
ACCELERATION_MS2 = 1.6
BRAKING_MS2 = 2.5
STANDING_GAP_M = 2.0
FOLLOWING_S = 1.1
# The length of road in which a vehicle moves over by one lane.
LANE_CHANGE_M = 50
BODIES_OF_A_KIND = 40

MIX = {"car": 76, "van": 11, "lorry": 7, "bus": 2, "two_wheeler": 4}


@dataclass(frozen=True, slots=True)
class Departure:
    """A vehicle that would reach the count line at `at_s` if nothing held it up."""

    at_s: float
    lane: int
    speed_kmh: float
    kind: str = "car"
    offset_lanes: float = 0  # at the line, towards +x
    changes_lane: int = 0  # by one lane, towards +x (1) or -x (-1)
    wrong_way: bool = False
    stops_for_s: float = 0
    stops_at_m: float = 2  # where its front stands, past the line


@dataclass(frozen=True)
class Flow:
    """Random arrivals in every lane."""

    headway_s: float = 3.5
    speed_kmh: tuple[float, float] = (55, 95)
    mix: dict[str, int] = field(default_factory=MIX.copy)
    straddlers: float = 0.0
    lane_changers: float = 0.0

    def departures(self, street: Street, seconds: float, chance: Chance) -> list[Departure]:
        departures = []
        for index, lane in enumerate(street.lanes):
            sides = [side for side in (-1, 1) if _adjoins(street, index, side)]
            usual, at_s = chance.uniform(*self.speed_kmh), chance.uniform(-4, 0)
            while (
                at_s := at_s + 1.2 + chance.expovariate(1 / max(self.headway_s - 1.2, 0.01))
            ) < seconds + 5:
                kind = chance.choices(list(self.mix), list(self.mix.values()))[0]
                offset, change = chance.gauss(0, 0.25 / lane.width_m), 0
                if sides and chance.happens(self.straddlers):
                    offset = chance.choice(sides) * chance.uniform(0.4, 0.5)
                elif sides and chance.happens(self.lane_changers):
                    change = chance.choice(sides)
                    offset = change * chance.uniform(0, 1)
                departures.append(
                    Departure(at_s, index, usual * chance.uniform(0.88, 1.12), kind, offset, change)
                )
        return departures


@dataclass(frozen=True, slots=True)
class Journey:
    actor: Actor
    departure: Departure
    lane: RoadLane
    heading: int
    times_s: Floats
    fronts_m: Floats  # how far its front is past the count line

    def placed(self, time_s: float) -> Placed:
        rear = float(np.interp(time_s, self.times_s, self.fronts_m)) - self.actor.body.length_m
        x, ahead = self.x_at(rear), self.x_at(rear + self.actor.body.length_m)
        return Placed(
            self.actor, x, rear * self.heading, math.atan2(x - ahead, self.heading * self.actor.body.length_m)
        )

    def x_at(self, past_m: float) -> float:
        offset, change = self.departure.offset_lanes, self.departure.changes_lane
        if change:
            offset = change * min(max(abs(offset) + past_m / LANE_CHANGE_M, 0), 1)
        return self.lane.middle_m + offset * self.lane.width_m

    def time_at(self, past_m: float) -> float:
        """When its front first gets this far; infinite if it never does."""
        return float(np.interp(past_m, self.fronts_m, self.times_s, right=math.inf))


def drive(
    departures: list[Departure], street: Street, weather: Weather, reach_m: float, chance: Chance
) -> list[Journey]:
    """Each vehicle's way from `reach_m` before the line to as far past it, behind those that left earlier."""
    journeys: list[Journey] = []
    last_in_lane: dict[int, Journey] = {}
    bodies = {}
    for departure in sorted(departures, key=lambda one: one.at_s - reach_m * 3.6 / one.speed_kmh):
        model = departure.kind, chance.randrange(BODIES_OF_A_KIND)
        if model not in bodies:
            bodies[model] = KINDS[departure.kind](chance)
        side = departure.changes_lane or int(
            math.copysign(abs(departure.offset_lanes) > 0.25, departure.offset_lanes)
        )
        used = {departure.lane, departure.lane + side}
        lane = street.lanes[departure.lane]
        heading = -lane.heading if departure.wrong_way else lane.heading
        leaders = [
            last_in_lane[one] for one in used if one in last_in_lane and last_in_lane[one].heading == heading
        ]
        actor = dress(bodies[model], weather, chance)
        journeys.append(Journey(actor, departure, lane, heading, *_follow(departure, leaders, reach_m)))
        last_in_lane.update(dict.fromkeys(used, journeys[-1]))
    return journeys


def _follow(departure: Departure, leaders: list[Journey], reach_m: float) -> tuple[Floats, Floats]:
    wish = speed = departure.speed_kmh / 3.6
    time_s = departure.at_s - reach_m / wish
    for leader in leaders:
        time_s = max(
            time_s, leader.time_at(leader.actor.body.length_m + STANDING_GAP_M + wish * FOLLOWING_S - reach_m)
        )
    start_s, fronts, wait_s = time_s, [-reach_m], departure.stops_for_s
    while fronts[-1] < reach_m:
        obstacles = [(departure.stops_at_m + STANDING_GAP_M, 0.0)] if wait_s > 0 else []
        for leader in leaders:
            if time_s + STEP_S < leader.times_s[-1]:
                here, ahead = np.interp((time_s, time_s + STEP_S), leader.times_s, leader.fronts_m)
                obstacles.append((here - leader.actor.body.length_m, (ahead - here) / STEP_S))
        crowding = 0.0
        for place, pace in obstacles:
            closing = speed * (speed - pace) / (2 * math.sqrt(ACCELERATION_MS2 * BRAKING_MS2))
            crowding = max(
                crowding,
                (STANDING_GAP_M + max(speed * FOLLOWING_S + closing, 0)) / max(place - fronts[-1], 0.1),
            )
        speed = max(speed + STEP_S * ACCELERATION_MS2 * (1 - (speed / wish) ** 4 - crowding**2), 0)
        if speed < 0.1 and fronts[-1] > departure.stops_at_m - 1:
            wait_s -= STEP_S
        time_s += STEP_S
        # The least creep keeps positions rising, so that a place names one time.
        fronts.append(fronts[-1] + speed * STEP_S + 1e-9)
    return start_s + STEP_S * np.arange(len(fronts)), np.array(fronts)


def _adjoins(street: Street, index: int, side: int) -> bool:
    return (
        0 <= index + side < len(street.lanes)
        and street.lanes[index + side].heading == street.lanes[index].heading
    )
