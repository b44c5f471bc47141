"""Reading stored events: a page at a time, or as they arrive."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import sqlalchemy as sa

from edge.central.intake import END_OF_TIME_MS
from edge.central.store.database import Database
from edge.central.store.schema import IS_INCIDENT, events

PAGE = 2000
# Longer than any transaction that is going to be committed.
SETTLE_S = 3.0


class StoredEvent(NamedTuple):
    time_ms: int
    id: int
    body: str


@dataclass(frozen=True, slots=True)
class Selection:
    site_id: int
    start_ms: int | None = None
    end_ms: int | None = None
    type: str | None = None


def read_page(
    connection: sa.Connection,
    chosen: Selection,
    after: tuple[int, int] | None = None,
    limit: int = PAGE,
    *,
    newest_first: bool = False,
) -> list[StoredEvent]:
    """Events in order of time. `after` is the time and id of the previous page's last one."""
    start_ms, end_ms = chosen.start_ms or 0, END_OF_TIME_MS if chosen.end_ms is None else chosen.end_ms
    query = sa.select(events.c.time_ms, events.c.id, events.c.body).where(events.c.site_id == chosen.site_id)
    if chosen.type:
        query = query.where(IS_INCIDENT if chosen.type == "incident" else events.c.type == chosen.type)
    if after and newest_first:
        end_ms = min(end_ms, after[0] + 1)
        query = query.where((events.c.time_ms < after[0]) | (events.c.id < after[1]))
    elif after:
        start_ms = max(start_ms, after[0])
        query = query.where((events.c.time_ms > after[0]) | (events.c.id > after[1]))
    order = [column.desc() if newest_first else column for column in (events.c.time_ms, events.c.id)]
    query = query.where(events.c.time_ms >= start_ms, events.c.time_ms < end_ms).order_by(*order)
    return [StoredEvent(*row) for row in connection.execute(query.limit(limit))]


def read_all(database: Database, chosen: Selection) -> Iterator[str]:
    """Every chosen message. No transaction stays open while a slow reader takes them."""
    after = None
    while True:
        with database.reading() as connection:
            page = read_page(connection, chosen, after)
        yield from (event.body for event in page)
        if len(page) < PAGE:
            return
        after = page[-1].time_ms, page[-1].id


class Tail:
    """Follows what any collector stores, in the order of the ids.

    PostgreSQL's transactions may commit out of that order. So the tail passes an absent id
    only once it has been absent for a while.
    """

    def __init__(self, database: Database, site_id: int | None, after_id: int | None = None) -> None:
        self._database = database
        self._wanted = sa.true() if site_id is None else events.c.site_id + 0 == site_id  # +0: go by id
        with database.reading() as connection:
            newest = connection.scalar(sa.select(sa.func.max(events.c.id))) or 0
        self._read_id = self._settled_id = newest if after_id is None else min(after_id, newest)
        self._waiting: tuple[int, float] | None = None  # an id with absences below it, and since when

    def read(self) -> list[StoredEvent]:
        """The next events, if there are any."""
        with self._database.reading() as connection:
            if self._read_id == self._settled_id:
                self._settle(connection)
            query = sa.select(events.c.time_ms, events.c.id, events.c.body).order_by(events.c.id)
            unread = events.c.id > self._read_id, events.c.id <= self._settled_id, self._wanted
            page = [StoredEvent(*row) for row in connection.execute(query.where(*unread).limit(PAGE))]
        self._read_id = page[-1].id if len(page) == PAGE else self._settled_id
        return page

    def _settle(self, connection: sa.Connection) -> None:
        later = sa.select(sa.func.count(), sa.func.max(events.c.id)).where(events.c.id > self._settled_id)
        count, newest = connection.execute(later).one()
        if not count:
            return
        if newest - self._settled_id == count:
            self._settled_id, self._waiting = newest, None
        elif self._waiting is None:
            self._waiting = newest, time.monotonic()
        elif time.monotonic() - self._waiting[1] > SETTLE_S:
            self._settled_id, self._waiting = self._waiting[0], None
