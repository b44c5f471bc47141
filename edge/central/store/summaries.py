"""Five-minute summaries. They only ever add up, so messages may arrive in any order."""

import sys
from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import sqlalchemy as sa

from edge.central.intake import END_OF_TIME_MS, Event, Interval, Person, Track, Vehicle
from edge.central.store.database import larger, smaller, upsert
from edge.central.store.schema import summaries
from edge.observations import LARGE_FROM_MM

# The shortest bin of a report. Every time zone in use is a whole number of these from UTC.
SLOT_MS = 300_000
SLOT_S = SLOT_MS // 1000

# A passage is two bytes: its class's place in CLASSES, above its speed in tenths of a km/h.
CLASSES = ("unclassified", "two_wheeler", "small", "large")
SPEED_BITS = 14
NO_SPEED = (1 << SPEED_BITS) - 1
STEPS_PER_KMH = 10

Subject = Literal["vehicles", "people", "tracks"]

_CLASS_CODES: dict[str | None, int] = {name: place << SPEED_BITS for place, name in enumerate(CLASSES)}
_KEY = tuple(column.name for column in summaries.primary_key)


@dataclass
class Summary:
    count: int = 0
    wrong_way: int = 0
    unsynced: int = 0  # messages from a clock that was not set
    minutes: int = 0  # interval messages
    reported: int = 0  # the board's own count, in those
    seen_s: float = 0
    watched_s: float = 0  # for how long occupancy was measured
    occupied_s: float = 0
    headways: int = 0
    headway_s: float = 0  # their sum
    first_ms: int = END_OF_TIME_MS  # the first and the last passage
    last_ms: int = 0
    passages: "array[int]" = field(default_factory=lambda: array("H"))

    def add_passage(self, time_ms: int, size_class: str | None, speed_kmh: float | None) -> None:
        speed = NO_SPEED if speed_kmh is None else min(round(speed_kmh * STEPS_PER_KMH), NO_SPEED - 1)
        self.passages.append(_CLASS_CODES.get(size_class, 0) | speed)
        self.count += 1
        self.first_ms, self.last_ms = min(self.first_ms, time_ms), max(self.last_ms, time_ms)

    def add_minute(self, minute: Interval) -> None:
        seen_s = minute.duration_s * minute.coverage
        self.minutes += 1
        self.reported += minute.count
        self.seen_s += seen_s
        if minute.occupancy is not None:
            self.watched_s += seen_s
            self.occupied_s += seen_s * minute.occupancy
        if minute.mean_headway_s is not None:
            headways = max(1, minute.count - 1)
            self.headways += headways
            self.headway_s += headways * minute.mean_headway_s

    def row(self) -> dict[str, object]:
        passages = self.passages[:]
        if sys.byteorder == "big":
            passages.byteswap()
        return {**vars(self), "passages": passages.tobytes()}


def add_to_summaries(connection: sa.Connection, fresh: Iterable[tuple[int, int, Event]]) -> None:
    """Add events that were not stored before, each with its site's and its stream's id."""
    found: defaultdict[tuple[int, int, Subject, str, int], Summary] = defaultdict(Summary)
    for site_id, stream_id, event in fresh:
        if place := _subject_and_lane(event):
            start_ms = event.time_ms - event.time_ms % SLOT_MS
            _add(found[(site_id, start_ms, *place, stream_id)], event)
    if found:
        rows = [{**dict(zip(_KEY, key, strict=True)), **found[key].row()} for key in sorted(found)]
        connection.execute(_adding(connection), rows)


def _subject_and_lane(event: Event) -> tuple[Subject, str] | None:
    match event.content:
        case Vehicle(lane=lane) | Interval(lane=str(lane)):
            return "vehicles", lane
        case Person(direction=direction) | Interval(direction=str(direction)):
            return "people", direction
        case Track(from_gate=entered, to_gate=left):
            return "tracks", f"{entered or '?'} to {left or '?'}" if entered or left else "no gate"
    return None


def _add(summary: Summary, event: Event) -> None:
    summary.unsynced += not event.header.clock_synced
    match event.content:
        case Vehicle() as vehicle:
            summary.add_passage(event.time_ms, vehicle.size_class, vehicle.speed_kmh)
            summary.wrong_way += vehicle.wrong_way
        case Interval() as minute:
            summary.add_minute(minute)
        case Person() as person:
            summary.add_passage(event.time_ms, None, person.speed_kmh)
        case Track(length_m=length_m) as track:
            size_class = ("large" if length_m * 1000 >= LARGE_FROM_MM else "small") if length_m else None
            summary.add_passage(event.time_ms, size_class, track.mean_speed_kmh)


def _adding(connection: sa.Connection) -> sa.Executable:
    insert = upsert(connection, summaries)
    old, new = summaries.c, insert.excluded
    merged = {column.name: column + new[column.name] for column in old if not column.primary_key} | {
        "first_ms": smaller(old.first_ms, new.first_ms),
        "last_ms": larger(old.last_ms, new.last_ms),
        "passages": sa.cast(old.passages.op("||")(new.passages), sa.LargeBinary),
    }
    return insert.on_conflict_do_update(index_elements=_KEY, set_=merged)
