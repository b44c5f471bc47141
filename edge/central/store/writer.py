"""Storing a batch of arrivals so that each message counts once, whoever else is writing.

Rows are always touched in the order of their keys, so that two collectors cannot deadlock.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from edge.central.intake import Arrival, Availability, Event, Heartbeat, Rejected
from edge.central.store.boards import note_sites, note_streams
from edge.central.store.database import Database, now_ms, upsert
from edge.central.store.holes import note_arrivals
from edge.central.store.incidents import note_incidents
from edge.central.store.schema import events, rejected, sites, streams
from edge.central.store.summaries import add_to_summaries

MAX_BATCH = 5000
MAX_REJECTED = 10_000
KEPT_PAYLOAD_BYTES = 4096

Key = tuple[Any, ...]


@dataclass(slots=True)
class Receipt:
    stored: int = 0
    repeated: int = 0
    rejected: int = 0


class Writer:
    """`live` says that the messages come from boards now, and not from files. `receipt` keeps the totals."""

    def __init__(self, database: Database, *, live: bool = False) -> None:
        self._database, self._live = database, live
        self._site_ids: dict[str, int] = {}
        self._stream_ids: dict[tuple[str, str], tuple[int, int]] = {}
        self.receipt = Receipt()

    def store(self, arrivals: Sequence[Arrival], time_ms: int | None = None) -> None:
        """Commit up to MAX_BATCH arrivals. After a DatabaseError the same batch may be stored again."""
        time_ms = now_ms() if time_ms is None else time_ms
        batch = [one for one in arrivals if isinstance(one, Event)]
        news = [one for one in arrivals if isinstance(one, Heartbeat | Availability)]
        refused = [one for one in arrivals if isinstance(one, Rejected)]
        self._register(batch, news)
        if batch:
            with self._database.writing() as connection:
                stored = self._store_events(connection, batch, time_ms if self._live else 0)
            self.receipt.stored += stored
            self.receipt.repeated += len(batch) - stored
        if news:
            with self._database.writing() as connection:
                self._store_news(connection, news, time_ms)
        if refused:
            with self._database.writing() as connection:
                _set_aside(connection, refused, time_ms)
            self.receipt.rejected += len(refused)

    def set_timezone(self, zone: str) -> None:
        """Give a time zone to every site that this writer has met."""
        with self._database.writing() as connection:
            for site_id in sorted(self._site_ids.values()):
                connection.execute(sites.update().where(sites.c.id == site_id).values(timezone=zone))

    def _register(self, batch: Sequence[Event], news: Sequence[Heartbeat | Availability]) -> None:
        named = {(event.header.site, event.header.stream) for event in batch}
        named |= {(one.status.site, one.status.stream) for one in news if isinstance(one, Heartbeat)}
        new_streams = [key for key in named if key not in self._stream_ids]
        site_names = {site for site, _ in new_streams} | {_site_of(one) for one in news}
        if new_sites := [(name,) for name in site_names if name not in self._site_ids]:
            with self._database.writing() as connection:
                ids = _ids_of(connection, [sites.c.name], new_sites)
            self._site_ids.update((name, site_id) for (name,), site_id in ids.items())
        if keys := [(self._site_ids[site], name) for site, name in new_streams]:
            with self._database.writing() as connection:
                ids = _ids_of(connection, [streams.c.site_id, streams.c.name], keys)
            self._stream_ids.update(
                (new, (key[0], ids[key])) for new, key in zip(new_streams, keys, strict=True)
            )

    def _store_events(self, connection: sa.Connection, batch: Sequence[Event], heard_ms: int) -> int:
        offered: dict[tuple[int, int], tuple[int, int, Event]] = {}
        for event in batch:
            site_id, stream_id = self._stream_ids[event.header.site, event.header.stream]
            offered.setdefault((stream_id, event.header.seq), (site_id, stream_id, event))
        rows = [_event_row(*offered[key]) for key in sorted(offered)]
        insert = upsert(connection, events).on_conflict_do_nothing(index_elements=["stream_id", "seq"])
        fresh = []
        seqs = defaultdict(list)
        for stream_id, seq in connection.execute(insert.returning(events.c.stream_id, events.c.seq), rows):
            fresh.append(offered[stream_id, seq])
            seqs[stream_id].append(seq)
        note_arrivals(connection, seqs, heard_ms)
        add_to_summaries(connection, fresh)
        note_incidents(connection, fresh)
        return len(fresh)

    def _store_news(
        self, connection: sa.Connection, news: Sequence[Heartbeat | Availability], time_ms: int
    ) -> None:
        beats = [one for one in news if isinstance(one, Heartbeat)]
        states = {self._site_ids[one.site]: one.state for one in news if isinstance(one, Availability)}
        note_sites(connection, {self._site_ids[one.status.site]: one for one in beats}, states, time_ms)
        statuses = (one.status for one in beats)
        note_streams(connection, {self._stream_ids[one.site, one.stream][1]: one for one in statuses})


def _site_of(news: Heartbeat | Availability) -> str:
    return news.site if isinstance(news, Availability) else news.status.site


def _ids_of(
    connection: sa.Connection, key: Sequence[sa.Column[Any]], wanted: Sequence[Key]
) -> dict[Key, int]:
    """The ids of the rows with these keys, which are made if need be."""
    table = key[0].table
    nearby = sa.select(table.c.id, *key).where(key[0].in_({values[0] for values in wanted}))

    def find() -> dict[Key, int]:
        return {tuple(values): row_id for row_id, *values in connection.execute(nearby)}

    found, names = find(), [column.name for column in key]
    if absent := [dict(zip(names, values, strict=True)) for values in sorted(wanted) if values not in found]:
        connection.execute(upsert(connection, table).on_conflict_do_nothing(), absent)
        return find()
    return found


def _event_row(site_id: int, stream_id: int, event: Event) -> dict[str, object]:
    return {
        "stream_id": stream_id,
        "seq": event.header.seq,
        "site_id": site_id,
        "time_ms": event.time_ms,
        "type": event.header.type,
        "body": event.body,
    }


def _set_aside(connection: sa.Connection, refused: Iterable[Rejected], time_ms: int) -> None:
    rows = [
        {
            "digest": hashlib.sha256(one.payload + one.reason.encode(errors="replace")).hexdigest(),
            "received_ms": time_ms,
            "source": _storable(one.source),
            "reason": _storable(one.reason),
            "payload": one.payload[:KEPT_PAYLOAD_BYTES],
        }
        for one in refused
    ]
    rows.sort(key=lambda row: str(row["digest"]))
    connection.execute(upsert(connection, rejected).on_conflict_do_nothing(), rows)
    surplus = sa.select(rejected.c.id).order_by(rejected.c.id.desc()).offset(MAX_REJECTED).limit(1)
    connection.execute(rejected.delete().where(rejected.c.id <= surplus.scalar_subquery()))


def _storable(text: str) -> str:
    return text[:500].replace("\0", "\ufffd").encode(errors="replace").decode()
