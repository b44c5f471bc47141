"""The demo's made-up past and neighbouring sites, written to the database by a process of their own."""

import multiprocessing
import os
import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice
from zoneinfo import ZoneInfo

from edge import __version__
from edge.central.intake import Availability, Heartbeat, from_file
from edge.central.store.database import Database, DatabaseError, now_ms
from edge.central.store.writer import Writer
from edge.demo.traffic import MINUTE_MS, Place
from edge.device.drafts import Numbering
from edge.messages import Health, IncidentMessage, Message, Status, encode, format_time
from edge.observations import IncidentKind, IncidentState
from edge.site import Site

HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS
ROAD_DAYS, NEIGHBOUR_DAYS = 7, 2
STREAM = "simulated-history"
# Small, so that the collector never waits long for the database.
BATCH = 1000


@dataclass
class MadeUpBoard:
    place: Place
    temperature_c: float = 52
    blind_ms: range = range(0)
    silent_from_ms: int | None = None
    numbering: Numbering = field(default_factory=lambda: Numbering(STREAM))

    def count(self, writer: Writer, start_ms: int, end_ms: int) -> None:
        end_ms = min(end_ms, self.silent_from_ms or end_ms)
        self.store(writer, (draft for ms in range(start_ms, end_ms, MINUTE_MS) for draft in self._minute(ms)))

    def store(self, writer: Writer, drafts: Iterable[Message]) -> None:
        arrivals = (from_file(STREAM, encode(self.numbering.number(draft))) for draft in drafts)
        while batch := list(islice(arrivals, BATCH)):
            writer.store(batch)

    def tell_status(self, writer: Writer, time_ms: int) -> None:
        status = Status(
            site=self.place.name,
            time=format_time(self.silent_from_ms or time_ms),
            clock_synced=True,
            version=__version__,
            mode="road" if self.place.lanes else "people",
            lanes=self.place.lanes,
            timezone=str(self.place.zone),
            stream=STREAM,
            last_seq=self.numbering.last_seq,
            health=Health(can_see=time_ms not in self.blind_ms, temperature_c=self.temperature_c, backlog=0),
        )
        state = "offline" if self.silent_from_ms else "online"
        writer.store([Heartbeat(status, retained=True), Availability(self.place.name, state)])

    def incident(
        self, time_ms: int, kind: IncidentKind, state: IncidentState, lane: str | None = None
    ) -> Message:
        return IncidentMessage(**self.place.envelope(time_ms), kind=kind, lane=lane, state=state)

    def _minute(self, start_ms: int) -> Iterator[Message]:
        if start_ms in (self.blind_ms.start, self.blind_ms.stop):
            yield self.incident(start_ms, "camera_blind", "start" if start_ms in self.blind_ms else "end")
        yield from self.place.minute(start_ms, blind=start_ms in self.blind_ms)


@contextmanager
def making_history(database_path: str, road: Site) -> Iterator[None]:
    process = multiprocessing.get_context("spawn").Process(
        target=_run, args=(database_path, road), daemon=True
    )
    process.start()
    try:
        yield
    finally:
        process.kill()
        process.join()


def _run(database_path: str, road: Site) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)
    demo = multiprocessing.parent_process()
    assert demo is not None
    zone, done_ms = ZoneInfo(road.timezone or "UTC"), _this_minute_ms()
    neighbours = _neighbours(zone, done_ms)
    # The demo takes its database away when it ends.
    with suppress(DatabaseError), Database(database_path) as database:
        writer = Writer(database)
        for board in neighbours:
            board.tell_status(writer, done_ms)
        _road_history(
            writer, Place(road.name, tuple(lane.name for lane in road.lanes), 480, 74, zone), done_ms
        )
        for board in neighbours:
            board.count(writer, done_ms - NEIGHBOUR_DAYS * DAY_MS, done_ms)
        while demo.is_alive():
            start_ms, done_ms = done_ms, _this_minute_ms()
            for board in neighbours:
                board.count(writer, start_ms, done_ms)
                board.tell_status(writer, now_ms())
            demo.join(5)


def _road_history(writer: Writer, place: Place, end_ms: int) -> None:
    """The latest day first, so that the dashboard fills from today backwards."""
    blind_from_ms = end_ms // DAY_MS * DAY_MS - 4 * DAY_MS + 11 * HOUR_MS
    board = MadeUpBoard(place, blind_ms=range(blind_from_ms, blind_from_ms + 4 * HOUR_MS))
    for days in range(ROAD_DAYS):
        board.count(writer, end_ms - (days + 1) * DAY_MS, end_ms - days * DAY_MS)
    stop_ms, lane = end_ms - 5 * HOUR_MS, place.lanes[0]
    ends: dict[IncidentState, int] = {"start": stop_ms, "end": stop_ms + 7 * MINUTE_MS}
    board.store(writer, [board.incident(ms, "stopped_vehicle", state, lane) for state, ms in ends.items()])


def _neighbours(zone: ZoneInfo, time_ms: int) -> list[MadeUpBoard]:
    lanes = ("1", "2")
    fogged_ms = range(time_ms - 130 * MINUTE_MS, time_ms + 365 * DAY_MS)
    return [
        MadeUpBoard(Place("simulated-high-street", lanes, 260, 41, zone)),
        MadeUpBoard(Place("simulated-station-footway", (), 320, 4.8, zone)),
        MadeUpBoard(Place("simulated-school-lane", lanes, 90, 31, zone), temperature_c=82),
        MadeUpBoard(Place("simulated-river-bridge", lanes, 200, 48, zone), blind_ms=fogged_ms),
        MadeUpBoard(Place("simulated-farm-road", lanes, 40, 62, zone), silent_from_ms=time_ms - 6 * HOUR_MS),
    ]


def _this_minute_ms() -> int:
    return now_ms() // MINUTE_MS * MINUTE_MS
