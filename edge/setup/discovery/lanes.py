"""How wide a road's lanes are, and where they lie, from the vehicles that probes see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from edge.geometry import Floats
from edge.setup.discovery.probes import Probe, Sample, merge, watch
from edge.setup.discovery.roads import Road
from edge.setup.reel import Reel

LOOKS_A_SECOND = 10
# The widths that are tried, as shares of the width of one direction's traffic.
TRIED_WIDTHS = 1.9 / 1.4 ** np.arange(9)
LEAST_WIDTH_PX = 12
# They are tried on this much of the reel.
WIDTH_FRAMES = 750
# How far apart probes lie, in lanes: to find the width, and then the lanes.
ROUGH_SPACING, FINE_SPACING = 0.8, 0.4
# Drivers keep about this near to their lane's middle, and lanes' middles are at least this far apart.
WANDER_LANES = 0.13
LEAST_SPACING_LANES = 0.6
# Middles that are further apart have something between their lanes.
MOST_SPACING_LANES = 1.5
# A lane that is narrower than both of these, the share being of the busiest lane, is far off. It is poorly
# seen, and is often the same road again, round a bend.
DISTANT_WIDTH_PX, DISTANT_SHARE = 30, 1 / 3
LEAST_VEHICLES = 3
# Roofs of lorries and reflections travel too, but the detector is less sure of them. A lane's usual evidence
# must reach this, and this share of the best in view.
LEAST_EVIDENCE, LEAST_SHARE_OF_BEST = 0.6, 0.8
# The detector is at its surest in a probe that is this much wider than the lane.
GENEROSITY = 1.1


@dataclass(frozen=True, slots=True)
class FoundLane:
    road: Road
    heading: int
    middle: float
    sides: tuple[float, float]  # places on the road's line, rising
    weight: float

    @property
    def width(self) -> float:
        return self.sides[1] - self.sides[0]


@dataclass(frozen=True, slots=True)
class _Stream:
    """One direction of one road."""

    road: Road
    heading: int
    low: float
    high: float

    def probes(self, width: float, spacing: float) -> list[Probe]:
        many = int((self.high - self.low) / (spacing * width)) + 2
        places = (self.low + self.high) / 2 + (np.arange(many) - (many - 1) / 2) * spacing * width
        return [Probe(self.road, self.heading, float(place), width) for place in places]


def find_lanes(roads: Sequence[Road], reel: Reel) -> list[list[FoundLane]]:
    """Each road's lanes, in order across it. A lane that a busier road has already is left out."""
    streams = [
        _Stream(road, heading, *map(float, np.percentile(places, [2, 98])))
        for road in roads
        for heading, places in road.traffic
    ]
    sized = [(one, width) for one, width in zip(streams, _lane_widths(streams, reel), strict=True) if width]
    seen = _survey([stream.probes(width, FINE_SPACING) for stream, width in sized], reel, len(reel))
    best = np.percentile([one.evidence for vehicles in seen for one in vehicles] or [1], 90)
    least_evidence = max(LEAST_EVIDENCE, LEAST_SHARE_OF_BEST * float(best))
    lanes = [
        lane
        for (stream, width), vehicles in zip(sized, seen, strict=True)
        for lane in _lanes_of(stream, width / GENEROSITY, vehicles, least_evidence)
        if _is_in_picture(lane, reel.size)
    ]
    by_road = [[lane for lane in lanes if lane.road is road] for road in roads]
    kept: list[FoundLane] = []
    for some in sorted(by_road, key=lambda some: -sum(lane.weight for lane in some)):
        for lane in sorted(some, key=lambda lane: -lane.weight):
            distant = kept and lane.width < min(DISTANT_SHARE * kept[0].width, DISTANT_WIDTH_PX)
            if not distant and not any(_coincide(lane, other) for other in kept):
                kept.append(lane)
    return [_joined(some) for road in roads if (some := [lane for lane in kept if lane.road is road])]


def _survey(batches: list[list[Probe]], reel: Reel, frames: int) -> list[list[Sample]]:
    """The vehicles that each batch of probes saw, all in one playing of the reel."""
    seen = iter(watch([probe for batch in batches for probe in batch], reel.play(LOOKS_A_SECOND, frames)))
    return [merge([sample for _ in batch for sample in next(seen)], batch[0].width) for batch in batches]


def _lane_widths(streams: list[_Stream], reel: Reel) -> list[float | None]:
    """Most traffic is cars. They look like lorries in too narrow a probe, and cycles in too wide a one."""
    tried = [
        [float(width) for width in (one.high - one.low) * TRIED_WIDTHS if width >= LEAST_WIDTH_PX]
        for one in streams
    ]
    batches = [
        one.probes(width, ROUGH_SPACING) for one, some in zip(streams, tried, strict=True) for width in some
    ]
    seen, found = iter(_survey(batches, reel, WIDTH_FRAMES)), []
    for widths in tried:
        merits = np.array([_likeness_to_cars(next(seen)) for _ in widths])
        # The detector is tolerant, so the right width is the middle of a broad peak.
        found.append(float(np.exp(np.average(np.log(widths), weights=merits**4))) if merits.any() else None)
    return found


def _likeness_to_cars(vehicles: list[Sample]) -> float:
    cars = sum(one.evidence**4 for one in vehicles if one.size_class == "small")
    return cars * cars / (len(vehicles) + 1)


def _lanes_of(
    stream: _Stream, width: float, vehicles: list[Sample], least_evidence: float
) -> list[FoundLane]:
    places, evidence = np.array([one.place for one in vehicles]), np.array([one.evidence for one in vehicles])
    weights = evidence**3
    lanes = []
    for middle in _peaks(places, weights, width) if vehicles else []:
        within = abs(places - middle) < LEAST_SPACING_LANES / 2 * width
        if within.sum() >= LEAST_VEHICLES and np.median(evidence[within]) >= least_evidence:
            middle = float(np.average(places[within], weights=weights[within]))
            sides = middle - width / 2, middle + width / 2
            lanes.append(FoundLane(stream.road, stream.heading, middle, sides, float(weights[within].sum())))
    return lanes


def _peaks(places: Floats, weights: Floats, width: float) -> list[float]:
    grid = np.arange(places.min() - width, places.max() + width, width / 50)
    density = np.exp(-(((grid[:, None] - places) / (WANDER_LANES * width)) ** 2) / 2) @ weights
    tops = 1 + np.flatnonzero((density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:]))
    return [float(place) for place in grid[tops]]


def _is_in_picture(lane: FoundLane, size: tuple[int, int]) -> bool:
    middle = lane.road.pixels(lane.middle, 0)
    return bool((np.minimum(middle, size - middle) > lane.width / 5).all())


def _coincide(lane: FoundLane, other: FoundLane) -> bool:
    """Whether either, run on as far as the other's line, would be too near to it to be another lane."""

    def runs_into(one: FoundLane, target: FoundLane) -> bool:
        point = one.road.pixels(one.middle, 0)
        past = point[target.road.axis] - target.road.line
        near = abs(target.road.place_of(point) - target.middle) < LEAST_SPACING_LANES * target.width
        return bool(near and target.road.reach[0] <= past <= target.road.reach[1])

    return runs_into(lane, other) or (lane.road is not other.road and runs_into(other, lane))


def _joined(lanes: list[FoundLane]) -> list[FoundLane]:
    """Neighbours share the boundary halfway between them, and a lane is as wide on its free side."""
    lanes = sorted(lanes, key=lambda lane: lane.middle)
    shared = [
        (one.middle + other.middle) / 2
        if other.middle - one.middle < MOST_SPACING_LANES * (one.width + other.width) / 2
        else None
        for one, other in pairwise(lanes)
    ]
    joined = []
    for lane, (low, high) in zip(lanes, pairwise([None, *shared, None]), strict=True):
        known = [abs(side - lane.middle) for side in (low, high) if side is not None]
        half = (known[0] + lane.width / 2) / 2 if known else lane.width / 2
        sides = lane.middle - half if low is None else low, lane.middle + half if high is None else high
        joined.append(replace(lane, sides=sides))
    return joined
