"""What travels over MQTT and stands in events files, and the topics that carry it."""

import re
from datetime import datetime, timedelta, timezone
from typing import Annotated, Literal
from urllib.parse import quote, unquote

import msgspec
from msgspec import Meta, Struct

from edge.observations import Direction, IncidentKind, IncidentState, VehicleClass

VERSION = 1
MAX_MESSAGE_BYTES = 65_536
TOPIC_ROOT = "roadedge"

Leaf = Literal["events", "status", "available", "resend"]
Availability = Literal["online", "stopped", "offline"]

Name = Annotated[str, Meta(min_length=1, max_length=200)]
Seq = Annotated[int, Meta(ge=1, le=2**53)]
Time = Annotated[str, Meta(max_length=40, description="UTC, as 2026-12-21T09:43:08.120Z")]
Share = Annotated[float, Meta(ge=0, le=1)]
Amount = Annotated[float, Meta(ge=0)]

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
# MQTT gives these a meaning in a topic, or forbids them; % marks the escape itself.
_NOT_FOR_TOPICS = re.compile("[/+#%\x00-\x1f\x7f-\x9f\ufdd0-\ufdef\ufffe\uffff]")


class Envelope(Struct, frozen=True, kw_only=True, tag_field="type"):
    """The fields of every numbered message. Site, stream and seq identify it."""

    v: int = VERSION
    site: Name
    stream: Name
    seq: Seq
    time: Time
    offset_s: float
    clock_synced: bool


class VehicleMessage(Envelope, frozen=True, kw_only=True, tag="vehicle"):
    """A vehicle reached the count line."""

    lane: Name
    size_class: VehicleClass | None = msgspec.field(name="class")
    speed_kmh: Amount | None
    speed_sigma_kmh: Amount | None
    length_m: Amount | None
    wrong_way: bool


class PersonMessage(Envelope, frozen=True, kw_only=True, tag="person"):
    """A person crossed the count line."""

    direction: Direction
    speed_kmh: Amount | None


class IntervalMessage(Envelope, frozen=True, kw_only=True, tag="interval"):
    """One lane's or direction's clock minute, which begins at `time`."""

    lane: Name | None = None
    direction: Direction | None = None
    duration_s: Amount = 60
    count: Annotated[int, Meta(ge=0)]
    occupancy: Share | None = None
    mean_speed_kmh: Amount | None = None
    mean_headway_s: Amount | None = None
    people_in_area: Amount | None = None
    coverage: Share


class TrackMessage(Envelope, frozen=True, kw_only=True, tag="track"):
    """One vehicle's path through an aerial view, first seen at `time`."""

    track: int
    duration_s: Amount
    distance_m: Amount
    mean_speed_kmh: Amount
    length_m: Amount | None
    width_m: Amount | None
    from_gate: Name | None
    to_gate: Name | None
    path_m: tuple[tuple[float, float], ...]
    doubtful: bool


class IncidentMessage(Envelope, frozen=True, kw_only=True, tag="incident"):
    """An incident began or ended. `lane` is null when it concerns the whole site."""

    kind: IncidentKind
    lane: Name | None
    state: IncidentState


Message = VehicleMessage | PersonMessage | IntervalMessage | TrackMessage | IncidentMessage


class Health(Struct, frozen=True, kw_only=True):
    """How a board is doing. Counts of frames are since it started."""

    uptime_s: float | None = None
    can_see: bool | None = None
    frames_analysed: int | None = None
    frames_dropped: int | None = None
    overloaded: bool | None = None
    cpu_percent: float | None = None
    memory_mb: float | None = None
    temperature_c: float | None = None
    throttled: bool | None = None
    under_voltage: bool | None = None
    disk_free_mb: float | None = None
    backlog: int | None = None  # messages that the broker has not acknowledged
    messages_lost: int | None = None
    problems: tuple[str, ...] = ()


class Status(Struct, frozen=True, kw_only=True):
    """The retained message on the status topic."""

    v: int = VERSION
    site: Name
    time: Time
    clock_synced: bool
    version: str
    mode: str
    lanes: tuple[Name, ...]
    timezone: str | None = None
    stream: Name
    last_seq: Annotated[int, Meta(ge=0)]  # the highest that the broker has acknowledged
    oldest_seq: Seq | None = None  # the lowest that the board can still send again
    health: Health = Health()


class Resend(Struct, frozen=True, kw_only=True):
    """The centre's request for a range of messages, both ends included."""

    v: int = VERSION
    stream: Name
    first_seq: Seq
    last_seq: Seq


def encode(message: Message | Status | Resend) -> bytes:
    return msgspec.json.encode(message)


def format_time(epoch_ms: int) -> str:
    moment = _EPOCH + timedelta(milliseconds=epoch_ms)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def parse_time(text: str) -> int:
    """Milliseconds since 1970. Raises ValueError unless the text is RFC 3339 with a zone."""
    try:
        moment = msgspec.convert(text, datetime)
    except msgspec.ValidationError:
        raise ValueError(f"'{text}' is not a time like 2026-12-21T09:43:08Z") from None
    if moment.tzinfo is None:
        raise ValueError(f"'{text}' has no time zone; end it with Z or an offset")
    return (moment - _EPOCH) // timedelta(milliseconds=1)


def topic(site: str, leaf: Leaf) -> str:
    """A site's topic. Characters that MQTT would act on are percent-encoded."""
    level = _NOT_FOR_TOPICS.sub(lambda found: quote(found[0], safe=""), site)
    return f"{TOPIC_ROOT}/{level}/{leaf}"


def split_topic(name: str) -> tuple[str, str]:
    """The site and the leaf. Raises ValueError for a topic that is not ours."""
    root, level, leaf = name.split("/")
    if root != TOPIC_ROOT:
        raise ValueError(f"'{name}' is not under {TOPIC_ROOT}/")
    return unquote(level), leaf
