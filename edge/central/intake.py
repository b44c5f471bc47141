"""Deciding what a payload is: an event, news of a board, or something to set aside.

The records here are looser than those a board writes, and name only the fields that the centre
acts on. So a newer board's fields, types, classes and kinds of incident pass, and are stored as sent.
"""

from dataclasses import dataclass
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from edge.messages import MAX_MESSAGE_BYTES, VERSION, Seq, Share, Status, Time, parse_time, split_topic

END_OF_TIME_MS = parse_time("2201-01-01T00:00:00Z")
AVAILABILITIES = ("online", "stopped", "offline")

_Name = Annotated[str, Meta(min_length=1, max_length=200)]
# Far beyond any road, and small enough for sums to stay exact.
_Amount = Annotated[float, Meta(ge=0, le=1e6)]


class Header(Struct, frozen=True):
    type: _Name
    site: _Name
    stream: _Name
    seq: Seq
    time: Time
    clock_synced: bool = False
    v: int = VERSION


class Vehicle(Struct, frozen=True):
    lane: _Name
    size_class: str | None = msgspec.field(name="class", default=None)
    speed_kmh: _Amount | None = None
    wrong_way: bool = False


class Person(Struct, frozen=True):
    direction: _Name
    speed_kmh: _Amount | None = None


class Track(Struct, frozen=True):
    mean_speed_kmh: _Amount | None = None
    length_m: _Amount | None = None
    from_gate: _Name | None = None
    to_gate: _Name | None = None


class Interval(Struct, frozen=True):
    count: Annotated[int, Meta(ge=0, le=1_000_000)]
    coverage: Share
    lane: _Name | None = None
    direction: _Name | None = None
    duration_s: _Amount = 60
    occupancy: Share | None = None
    mean_speed_kmh: _Amount | None = None
    mean_headway_s: _Amount | None = None


class Incident(Struct, frozen=True):
    kind: _Name
    state: _Name
    lane: _Name | None = None


Content = Vehicle | Person | Track | Interval | Incident


@dataclass(slots=True)
class Event:
    header: Header
    time_ms: int
    content: Content | None  # None if only a newer centre would understand it
    body: str  # the message as it was sent


@dataclass(frozen=True, slots=True)
class Availability:
    site: str
    state: str


@dataclass(frozen=True, slots=True)
class Heartbeat:
    status: Status
    retained: bool  # the broker kept it, so it says nothing about now


@dataclass(frozen=True, slots=True)
class Rejected:
    source: str
    payload: bytes
    reason: str


Arrival = Event | Availability | Heartbeat | Rejected

_HEADER = msgspec.json.Decoder(Header, strict=False)
_STATUS = msgspec.json.Decoder(Status)
_CONTENTS: dict[str, "msgspec.json.Decoder[Content]"] = {
    kind.__name__.lower(): msgspec.json.Decoder(kind, strict=False)
    for kind in (Vehicle, Person, Track, Interval, Incident)
}


def from_broker(topic: str, payload: bytes, *, retained: bool = False) -> Arrival:
    """What arrived on one of a site's topics."""
    try:
        site, leaf = split_topic(topic)
        if leaf == "available":
            return _availability(site, payload)
        arrival = _heartbeat(payload, retained) if leaf == "status" else _event(payload)
        claimed = arrival.header.site if isinstance(arrival, Event) else arrival.status.site
        if claimed != site:
            raise ValueError(f"its site is '{claimed}', but it came on the topic of '{site}'")
        return arrival
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        return Rejected(topic, payload, _reason(error))


def from_file(source: str, line: bytes) -> Event | Rejected:
    try:
        return _event(line)
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        return Rejected(source, line, _reason(error))


def _event(payload: bytes) -> Event:
    body = _text(payload)
    header = _HEADER.decode(payload)
    decoder = _CONTENTS.get(header.type)
    try:
        content = decoder.decode(payload) if decoder else None
    except msgspec.ValidationError:
        if header.v <= VERSION:
            raise
        content = None
    if "\\u0000" in body:
        _refuse_nul(*msgspec.structs.astuple(header), *(msgspec.structs.astuple(content) if content else ()))
    return Event(header, _time_ms(header.time), content, body)


def _heartbeat(payload: bytes, retained: bool) -> Heartbeat:
    status = _STATUS.decode(_text(payload))
    _refuse_nul(status.site, status.stream, status.timezone)
    _time_ms(status.time)
    if status.last_seq > 2**53:
        raise ValueError("its last_seq is beyond any seq")
    return Heartbeat(status, retained)


def _availability(site: str, payload: bytes) -> Availability:
    state = _text(payload)
    if state not in AVAILABILITIES:
        raise ValueError(f"availability is one of {', '.join(AVAILABILITIES)}")
    _refuse_nul(site)
    return Availability(msgspec.convert(site, _Name), state)


def _text(payload: bytes) -> str:
    if len(payload) > MAX_MESSAGE_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_MESSAGE_BYTES:,} bytes")
    # In JSON a line break can only be white space, and an export needs one message a line.
    return payload.decode().replace("\n", " ").replace("\r", " ").strip()


def _time_ms(text: str) -> int:
    time_ms = parse_time(text)
    if not 0 <= time_ms < END_OF_TIME_MS:
        raise ValueError(f"its time, {text}, is not within the years 1970 to 2200")
    return time_ms


def _refuse_nul(*values: object) -> None:
    """PostgreSQL cannot hold this character in text."""
    if any(isinstance(value, str) and "\0" in value for value in values):
        raise ValueError("a name in it holds a NUL character")


def _reason(error: Exception) -> str:
    if isinstance(error, UnicodeError):
        return "it is not UTF-8 text"
    return "its brackets are nested too deeply" if isinstance(error, RecursionError) else str(error)
