"""A large database: one busy road with a month of traffic, and many quiet ones with a day each."""

import sqlalchemy as sa

from edge.central.store.database import Database, now_ms
from edge.central.store.schema import events, sites, streams, summaries
from edge.central.store.writer import Writer
from edge.demo.history import DAY_MS, MadeUpBoard
from edge.demo.traffic import MINUTE_MS, Place

MONTH_DAYS = 31
BUSY_SHARE = 0.15
# A lane of `Place` carries this many times its peak hour in an average day.
DAY_IN_PEAK_HOURS = 5.9


def site_name(number: int) -> str:
    return f"site-{number:05}"


BUSY_SITE = site_name(0)


def fill(database: Database, vehicles: int, boards: int) -> None:
    """Two sites go through the collector's writer. The rest are copies of the quiet one, made in SQL."""
    end_ms, writer = now_ms() // MINUTE_MS * MINUTE_MS, Writer(database)
    for number, lanes, days, share in [(0, "1234", MONTH_DAYS, BUSY_SHARE), (1, "12", 1, 1.2 / boards)]:
        peak = vehicles * share / (days * len(lanes) * DAY_IN_PEAK_HOURS)
        board = MadeUpBoard(Place(site_name(number), tuple(lanes), peak, 80))
        board.count(writer, end_ms - days * DAY_MS, end_ms)
        board.tell_status(writer, end_ms)
    for number in range(2, boards):
        with database.writing() as connection:
            _copy_site(connection, site_name(1), site_name(number))
    if database.url.get_backend_name() != "sqlite":
        with database.writing() as connection:
            connection.exec_driver_sql("ANALYZE")


def _copy_site(connection: sa.Connection, original: str, name: str) -> None:
    def copy(table: sa.Table, which: sa.ColumnElement[bool], **changed: object) -> sa.Insert:
        columns = [column for column in table.c if column.name != "id"]
        values = sa.select(*(changed.get(column.name, column) for column in columns)).where(which)
        return table.insert().from_select(columns, values)

    old = connection.scalar(sa.select(sites.c.id).filter_by(name=original))
    status = sa.func.replace(sites.c.status, original, name)
    new_site = copy(sites, sites.c.id == old, name=sa.literal(name), status=status).returning(sites.c.id)
    ids = {"site_id": sa.literal(connection.scalar(new_site))}
    new_stream = copy(streams, streams.c.site_id == old, **ids).returning(streams.c.id)
    ids["stream_id"] = sa.literal(connection.scalar(new_stream))
    body = sa.func.replace(events.c.body, original, name)
    connection.execute(copy(events, events.c.site_id == old, body=body, **ids))
    connection.execute(copy(summaries, summaries.c.site_id == old, **ids))
