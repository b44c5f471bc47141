"""Observations as messages. A draft lacks only its stream and number."""

from collections.abc import Iterable, Iterator
from typing import Any, get_args

from msgspec.structs import replace

from edge.device.clock import Clock
from edge.device.intervals import Minute
from edge.frame import NS_PER_MS, NS_PER_S
from edge.messages import (
    IncidentMessage,
    IntervalMessage,
    Message,
    PersonMessage,
    TrackMessage,
    VehicleMessage,
)
from edge.observations import Direction, Incident, IncidentKind, Person, Track, Vehicle
from edge.site import Site

CAMERA_INCIDENTS = ("camera_moved", "camera_blind")

OpenIncident = tuple[IncidentKind, str | None]  # the kind and the lane


class Numbering:
    """One stream's unbroken count."""

    def __init__(self, stream: str, last_seq: int = 0) -> None:
        self.stream, self.last_seq = stream, last_seq

    def number(self, draft: Message) -> Message:
        self.last_seq += 1
        return replace(draft, stream=self.stream, seq=self.last_seq)


def event_draft(site: Site, clock: Clock, time_ns: int, seen: Vehicle | Person | Track | Incident) -> Message:
    envelope = _envelope(site, clock, time_ns)
    match seen:
        case Vehicle():
            return VehicleMessage(
                **envelope,
                lane=seen.lane,
                size_class=seen.size_class,
                speed_kmh=_rounded(seen.speed_kmh, 1),
                speed_sigma_kmh=_rounded(seen.speed_sigma_kmh, 2),
                length_m=_rounded(seen.length_m, 2),
                wrong_way=bool(seen.wrong_way),
            )
        case Person():
            return PersonMessage(**envelope, direction=seen.direction, speed_kmh=_rounded(seen.speed_kmh, 2))
        case Incident():
            return IncidentMessage(**envelope, kind=seen.kind, lane=seen.lane, state=seen.state)
        case Track():
            return TrackMessage(
                **envelope,
                track=int(seen.track),
                duration_s=round(float(seen.duration_s), 2),
                distance_m=round(float(seen.distance_m), 1),
                mean_speed_kmh=round(float(seen.mean_speed_kmh), 1),
                length_m=_rounded(seen.length_m, 2),
                width_m=_rounded(seen.width_m, 2),
                from_gate=seen.from_gate,
                to_gate=seen.to_gate,
                path_m=tuple((round(float(x), 2), round(float(y), 2)) for x, y in seen.path_m),
                doubtful=bool(seen.doubtful),
            )


def interval_drafts(site: Site, clock: Clock, minute: Minute) -> Iterator[Message]:
    """One for each lane or direction. An aerial site has neither."""
    road = site.mode == "road"
    keys = {"road": [lane.name for lane in site.lanes], "people": list(get_args(Direction)), "aerial": []}
    for key in keys[site.mode]:
        tally = minute.tallies[key]
        yield IntervalMessage(
            **_envelope(site, clock, clock.nearest_minute_ns(minute.start_ns)),
            lane=key if road else None,
            direction=None if road else key,
            duration_s=round((minute.end_ns - minute.start_ns) / NS_PER_S, 3),
            count=len(tally.times_ns),
            occupancy=_rounded(minute.occupancy(key), 4) if road else None,
            mean_speed_kmh=_rounded(tally.mean_speed_kmh, 1),
            mean_headway_s=_rounded(tally.mean_headway_s, 2),
            people_in_area=_rounded(minute.mean_people, 2),
            coverage=round(minute.coverage, 4),
        )


def open_incidents(before: frozenset[OpenIncident], drafts: Iterable[Message]) -> frozenset[OpenIncident]:
    """The incidents that have started and not ended, after these drafts."""
    for draft in drafts:
        if isinstance(draft, IncidentMessage):
            incident = {(draft.kind, draft.lane)}
            before = before | incident if draft.state == "start" else before - incident
    return before


def _envelope(site: Site, clock: Clock, time_ns: int) -> dict[str, Any]:
    return {
        "site": site.name,
        "stream": "",
        "seq": 0,
        "time": clock.utc(time_ns),
        "offset_s": time_ns // NS_PER_MS / 1000,
        "clock_synced": clock.synced,
    }


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(float(value), decimals)
