"""Stored messages as files: as they were sent, as a table, or as Smart Data Models entities."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any
from urllib.parse import quote

import msgspec

from edge.central.intake import Event, Interval, from_file
from edge.central.spreadsheets import csv_chunks
from edge.central.store.database import Database
from edge.central.store.events import Selection, read_all
from edge.messages import format_time

# New columns go at the end. Fields without a column go into `other`, as a JSON object.
COLUMNS = (
    *("site", "stream", "seq", "type", "time", "offset_s", "clock_synced"),
    *("lane", "class", "speed_kmh", "speed_sigma_kmh", "length_m", "wrong_way", "direction"),
    *("duration_s", "count", "coverage", "occupancy", "mean_speed_kmh", "mean_headway_s", "people_in_area"),
    *("kind", "state", "track", "distance_m", "width_m", "from_gate", "to_gate", "doubtful", "path_m", "v"),
)
TRAFFIC_FLOW = "traffic-flow-observed"
_LINES_A_CHUNK = 1000


def export(database: Database, chosen: Iterable[Selection], form: str) -> Iterator[bytes]:
    """Site by site, in order of time."""
    if form == TRAFFIC_FLOW:
        chosen = [replace(one, type="interval") for one in chosen]
    write = {"jsonl": _as_jsonl, "csv": _as_csv, TRAFFIC_FLOW: _as_traffic_flow}[form]
    return write(body for one in chosen for body in read_all(database, one))


def _as_jsonl(bodies: Iterable[str]) -> Iterator[bytes]:
    lines = iter(bodies)
    while chunk := list(islice(lines, _LINES_A_CHUNK)):
        yield ("\n".join(chunk) + "\n").encode()


def _as_csv(bodies: Iterable[str]) -> Iterator[bytes]:
    return csv_chunks(chain([(*COLUMNS, "other")], map(_cells, bodies)))


def _as_traffic_flow(bodies: Iterable[str]) -> Iterator[bytes]:
    """A JSON array of TrafficFlowObserved entities in key-value form, one for each lane and minute."""
    opening = b"[\n"
    for body in bodies:
        event = from_file("", body.encode())
        if isinstance(event, Event) and isinstance(event.content, Interval) and event.content.lane:
            yield opening + msgspec.json.encode(_entity(event, event.content, event.content.lane))
            opening = b",\n"
    yield b"[]\n" if opening == b"[\n" else b"\n]\n"


def _cells(body: str) -> list[object]:
    fields = msgspec.json.decode(body, type=dict[str, msgspec.Raw])
    cells = [_cell(fields.pop(name, None)) for name in COLUMNS]
    return [*cells, msgspec.json.encode(fields).decode() if fields else None]


def _cell(raw: msgspec.Raw | None) -> object:
    """Numbers and text as themselves; true, false, lists and objects as JSON."""
    if raw is None:
        return None
    text = bytes(raw).decode()
    try:
        return text if text[0] in "tf[{" else msgspec.json.decode(raw)
    except msgspec.DecodeError:  # a number out of range, in a field that the centre does not read
        return text


def _entity(event: Event, minute: Interval, lane: str) -> dict[str, Any]:
    header = event.header
    start, end = format_time(event.time_ms), format_time(event.time_ms + round(minute.duration_s * 1000))
    parts = (quote(part, safe="") for part in (header.site, header.stream, str(header.seq)))
    numbered = lane.isascii() and lane.isdigit() and 0 < int(lane) < 2**31
    measured = {
        "intensity": minute.count if minute.coverage or minute.count else None,
        "occupancy": minute.occupancy,
        "averageVehicleSpeed": minute.mean_speed_kmh,
        "averageHeadwayTime": minute.mean_headway_s,
        "laneId": int(lane) if numbered else None,
    }
    return {
        "id": f"urn:ngsi-ld:TrafficFlowObserved:{':'.join(parts)}",
        "type": "TrafficFlowObserved",
        "name": f"{header.site}, lane {lane}",
        "dateObserved": f"{start}/{end}",
        "dateObservedFrom": start,
        "dateObservedTo": end,
        **{name: value for name, value in measured.items() if value is not None},
        # The model has no place for these two, and allows attributes of one's own.
        "coverage": minute.coverage,
        "clockSynced": header.clock_synced,
    }
