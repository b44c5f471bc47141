"""The count that is audited: made now, or read from an events file."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from edge.errors import InputError
from edge.files import read_text
from edge.frame import NS_PER_S
from edge.messages import PersonMessage, VehicleMessage
from edge.observations import Observation, Person, Vehicle
from edge.settings import plain_key
from edge.site import Site

MAX_EVENTS_BYTES = 200_000_000
_KINDS: dict[str, type[VehicleMessage | PersonMessage]] = {"vehicle": VehicleMessage, "person": PersonMessage}


class Counted(NamedTuple):
    time_s: float
    lane: str  # `in` or `out` for a person
    size_class: str | None = None
    speed_kmh: float | None = None


def lanes_of(site: Site) -> list[str]:
    return ["in", "out"] if site.mode == "people" else [lane.name for lane in site.lanes]


def counted_among(observations: Iterable[Observation]) -> Iterator[Counted]:
    for seen in observations:
        if isinstance(seen, Vehicle):
            yield Counted(seen.time_ns / NS_PER_S, seen.lane, seen.size_class, seen.speed_kmh)
        elif isinstance(seen, Person):
            yield Counted(seen.time_ns / NS_PER_S, seen.direction, None, seen.speed_kmh)


def read_counts(path: Path, site: Site) -> list[Counted]:
    """The vehicles or people of one replay. A repeated message counts once."""
    counts, streams, lanes = {}, set(), lanes_of(site)
    for place, message in _messages(path):
        if isinstance(message, VehicleMessage):
            counted = Counted(message.offset_s, message.lane, message.size_class, message.speed_kmh)
        else:
            counted = Counted(message.offset_s, message.direction, None, message.speed_kmh)
        if counted.lane not in lanes:
            raise InputError(
                f"{place}: the site has no lane '{counted.lane}'. Give the site that was replayed."
            )
        streams.add(message.stream)
        if len(streams) > 1:
            raise InputError(
                f"{place}: a second replay begins here. Give the events of this recording alone."
            )
        counts[message.seq] = counted
    return list(counts.values())


def _messages(path: Path) -> Iterator[tuple[str, VehicleMessage | PersonMessage]]:
    for number, line in enumerate(read_text(path, MAX_EVENTS_BYTES).split("\n"), 1):
        if not line.strip():
            continue
        try:
            written = msgspec.json.decode(line, type=dict[str, Any])
            fields = {plain_key(key): value for key, value in written.items()}
            fields["type"] = str(fields["type"]).strip().lower()
            if kind := _KINDS.get(fields["type"]):
                yield f"{path}, line {number}", msgspec.convert(fields, kind)
        except (msgspec.DecodeError, ValueError, KeyError, RecursionError) as error:
            raise InputError(
                f"{path}, line {number}: is not a message ({error}). Give what 'replay --events' wrote."
            ) from None
