"""Holes in a stream's numbering: noticing them, asking again, and giving up.

A stream is whole when its stored and lost messages add up to its highest seq, so a healthy
fleet's events are never searched.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from edge.central.store.database import Database
from edge.central.store.schema import events, sites, streams
from edge.messages import Resend

# Another collector, or the broker's queue, may still hold what seems to be missing.
FIRST_WAIT_MS = 2000
LONGEST_WAIT_MS = 600_000
# With doubling waits, about an hour.
MAX_LOOKS = 14
# A board that comes back after a silence gets this many more requests.
LOOKS_IN_RESERVE = 4
# Ten of a board's statuses.
SILENT_AFTER_MS = 300_000
MAX_RANGES = 50
MAX_STREAMS_PER_SWEEP = 200

MISSING = streams.c.highest_seq - streams.c.stored - streams.c.lost


class Hole(NamedTuple):
    first_seq: int
    last_seq: int

    @property
    def size(self) -> int:
        return self.last_seq - self.first_seq + 1


def note_arrivals(connection: sa.Connection, seqs: Mapping[int, Sequence[int]], heard_ms: int) -> None:
    """Account for newly stored messages, given by stream id."""
    if not seqs:
        return
    chosen = streams.select().where(streams.c.id.in_(seqs)).order_by(streams.c.id).with_for_update()
    changes = []
    for stream in connection.execute(chosen).all():
        arrived, settled = seqs[stream.id], stream.settled_seq
        highest, stored = max(stream.highest_seq, *arrived), stream.stored + len(arrived)
        lost = stream.lost - sum(seq <= settled for seq in arrived)
        whole = stored + lost == highest
        changes.append(
            {
                "stream": stream.id,
                "highest_seq": highest,
                "stored": stored,
                "lost": lost,
                "settled_seq": highest if whole else settled,
                "looks": 0 if whole else stream.looks,
                "due_ms": 0 if whole else stream.due_ms,
                "heard_ms": max(stream.heard_ms, heard_ms),
            }
        )
    connection.execute(streams.update().where(streams.c.id == sa.bindparam("stream")), changes)


def find_holes(connection: sa.Connection, stream_id: int, after_seq: int, last_seq: int) -> list[Hole]:
    """The ranges that are not stored, above `after_seq` and up to `last_seq`."""
    within = events.c.stream_id == stream_id, events.c.seq > after_seq, events.c.seq <= last_seq
    before = sa.func.coalesce(sa.func.lag(events.c.seq).over(order_by=events.c.seq), after_seq)
    steps = sa.select(before.label("before"), events.c.seq).where(*within).subquery()
    inner = sa.select(steps.c.before + 1, steps.c.seq - 1).where(steps.c.seq > steps.c.before + 1)
    holes = [Hole(*row) for row in connection.execute(inner.order_by(steps.c.seq))]
    end = connection.scalar(sa.select(sa.func.max(events.c.seq)).where(*within)) or after_seq
    return [*holes, Hole(end + 1, last_seq)] if end < last_seq else holes


def sweep(database: Database, time_ms: int) -> list[tuple[str, Resend]]:
    """Look at the streams with holes whose turn it is. Returns what to ask of which site."""
    is_due = MISSING > 0, streams.c.due_ms <= time_ms
    with database.reading() as connection:
        waiting = sa.select(streams.c.id).where(*is_due).order_by(streams.c.due_ms)
        due = connection.scalars(waiting.limit(MAX_STREAMS_PER_SWEEP)).all()
    if not due:
        return []
    with database.writing() as connection:
        chosen = (
            sa.select(streams, sites.c.name.label("site"), sites.c.heard_ms.label("site_heard_ms"))
            .join(sites, sites.c.id == streams.c.site_id)
            .where(streams.c.id.in_(due), *is_due)
            .with_for_update(of=streams, skip_locked=True)
        )
        return [
            (stream.site, Resend(stream=stream.name, first_seq=hole.first_seq, last_seq=hole.last_seq))
            for stream in connection.execute(chosen).all()
            for hole in _look(connection, stream, time_ms)
        ]


def _look(connection: sa.Connection, stream: sa.Row[Any], time_ms: int) -> list[Hole]:
    """Settle what the board cannot or will not send. Ask for the rest, unless it is on its way."""
    alive = time_ms - max(stream.heard_ms, stream.site_heard_ms or 0) < SILENT_AFTER_MS
    unanswered = stream.watched_seq if alive and stream.looks >= MAX_LOOKS else 0
    given_up = max(stream.settled_seq, stream.oldest_seq - 1, unanswered)
    holes = find_holes(connection, stream.id, given_up, stream.highest_seq)
    settled = holes[0].first_seq - 1 if holes else stream.highest_seq
    stalled = stream.looks > 0 and settled == stream.settled_seq
    looks = stream.looks + 1 if stalled else int(bool(holes))
    if not alive:
        looks = min(looks, MAX_LOOKS - LOOKS_IN_RESERVE)
    connection.execute(
        streams.update().where(streams.c.id == stream.id),
        {
            "settled_seq": settled,
            "lost": stream.highest_seq - stream.stored - sum(hole.size for hole in holes),
            "looks": looks,
            "watched_seq": stream.watched_seq if stalled else stream.highest_seq,
            "due_ms": time_ms + min(FIRST_WAIT_MS << max(0, looks - 2), LONGEST_WAIT_MS),
        },
    )
    return _in_few_ranges(holes) if stalled else []


def _in_few_ranges(holes: list[Hole]) -> list[Hole]:
    """Repeats are harmless, so the last range takes in all the holes that remain."""
    if len(holes) <= MAX_RANGES:
        return holes
    return [*holes[: MAX_RANGES - 1], Hole(holes[MAX_RANGES - 1].first_seq, holes[-1].last_seq)]
