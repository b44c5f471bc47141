"""Trial lanes, watched by the counter's own detector, which says where each vehicle's wheels are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from edge.frame import NS_PER_MS, Frame
from edge.geometry import Line, Point
from edge.observations import VehicleClass
from edge.road.fused.detector import Detector
from edge.road.fused.lane import LaneWatch
from edge.road.fused.layout import ONE, SHAPE
from edge.road.fused.passages import Passage
from edge.road.fused.ruler import Ruler
from edge.road.strip import lay_strip
from edge.setup.discovery.roads import Road

# Two probes saw one vehicle if they place it this near: in lanes, and in time.
SAME_PLACE_LANES = 0.5
SAME_TIME_MS = 350
LEAST_EVIDENCE = 0.4


@dataclass(frozen=True, slots=True)
class Probe:
    road: Road
    heading: int
    place: float
    width: float  # along the count line, in pixels


@dataclass(frozen=True, slots=True)
class Sample:
    """One vehicle at the count line."""

    time_ms: int
    place: float
    evidence: float
    size_class: VehicleClass


def watch(probes: Sequence[Probe], frames: Iterable[Frame]) -> list[list[Sample]]:
    """What each probe saw going its way."""
    detector, numbers = Detector(), count(1)
    strips = [lay_strip(*_outline(probe), SHAPE) for probe in probes]
    watches = [LaneWatch("", one, Ruler(one, None), detector, numbers, use_pairs=False) for one in strips]
    passages: list[list[Passage]] = [[] for _ in probes]
    for frame in frames:
        for lane, found in zip(watches, passages, strict=True):
            found += lane.step(frame.luma, (0, 0), frame.time_ns // NS_PER_MS)
    return [
        [
            _sample(probe, lane, passage)
            for passage in found + lane.finish()
            if (passage.heading > 0) == lane.strip.downwards and passage.evidence >= LEAST_EVIDENCE * ONE
        ]
        for probe, lane, found in zip(probes, watches, passages, strict=True)
    ]


def merge(samples: Iterable[Sample], width: float) -> list[Sample]:
    """One sample for each vehicle, from those of overlapping probes of one width."""
    groups: list[list[Sample]] = []
    for sample in sorted(samples, key=lambda one: -one.evidence):
        for group in groups:
            near = abs(group[0].place - sample.place) < SAME_PLACE_LANES * width
            if near and abs(group[0].time_ms - sample.time_ms) < SAME_TIME_MS:
                group.append(sample)
                break
        else:
            groups.append([sample])
    return [
        Sample(
            group[0].time_ms,
            float(np.average([one.place for one in group], weights=[one.evidence**4 for one in group])),
            group[0].evidence,
            group[0].size_class,
        )
        for group in groups
    ]


def _outline(probe: Probe) -> tuple[list[Point], list[Point], Line]:
    road, sides = probe.road, probe.place + np.array([-0.5, 0.5]) * probe.width
    past = np.linspace(*road.reach, 5)[:: probe.heading]
    one, other = ([(x, y) for x, y in road.pixels(side, past)] for side in sides)
    start, end = ((x, y) for x, y in road.pixels(sides, 0))
    return one, other, (start, end)


def _sample(probe: Probe, lane: LaneWatch, passage: Passage) -> Sample:
    place = probe.road.place_of(lane.strip.to_picture(SHAPE.line_row, passage.offset / ONE))
    return Sample(passage.near_end_ms, float(place), passage.evidence / ONE, passage.size_class)
