"""Storing what boards say of themselves."""

from collections.abc import Mapping

import msgspec
import sqlalchemy as sa

from edge.central.intake import Heartbeat
from edge.central.store.database import larger
from edge.central.store.schema import sites, streams
from edge.messages import Status, parse_time


def note_sites(
    connection: sa.Connection,
    heartbeats: Mapping[int, Heartbeat],
    availabilities: Mapping[int, str],
    time_ms: int,
) -> None:
    """Both are by site id."""
    rows = []
    for site_id in sorted({*heartbeats, *availabilities}):
        row = {
            "site": site_id,
            "state": availabilities.get(site_id),
            "json": None,
            "zone": None,
            "heard": None,
        }
        if heartbeat := heartbeats.get(site_id):
            status = heartbeat.status
            heard_ms = min(time_ms, parse_time(status.time)) if heartbeat.retained else time_ms
            row |= {"json": msgspec.json.encode(status).decode(), "zone": status.timezone, "heard": heard_ms}
        rows.append(row)

    def given(name: str, column: sa.Column[object]) -> sa.ColumnElement[object]:
        return sa.func.coalesce(sa.bindparam(name, type_=column.type), column)

    update = sites.update().where(sites.c.id == sa.bindparam("site"))
    changes = {
        "availability": given("state", sites.c.availability),
        "status": given("json", sites.c.status),
        "timezone": given("zone", sites.c.timezone),
        "heard_ms": larger(sites.c.heard_ms, given("heard", sites.c.heard_ms)),
    }
    connection.execute(update.values(changes), rows)


def note_streams(connection: sa.Connection, statuses: Mapping[int, Status]) -> None:
    """By stream id. A status shows messages that have not come, and which of them never will."""
    rows = [
        {
            "stream": stream_id,
            "last": statuses[stream_id].last_seq,
            "oldest": statuses[stream_id].oldest_seq or 0,
        }
        for stream_id in sorted(statuses)
    ]
    changes = {
        "highest_seq": larger(streams.c.highest_seq, sa.bindparam("last", type_=sa.BigInteger)),
        "oldest_seq": larger(streams.c.oldest_seq, sa.bindparam("oldest", type_=sa.BigInteger)),
    }
    if rows:
        connection.execute(
            streams.update().where(streams.c.id == sa.bindparam("stream")).values(changes), rows
        )
