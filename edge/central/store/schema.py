"""The tables as they are today. A change here needs a migration in `migrations/versions`."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    literal_column,
)
from sqlalchemy.types import TypeEngine

REVISION = "1"

metadata = MetaData()

# SQLite numbers rows by itself only if the key's type is spelt INTEGER.
_ROW_ID = BigInteger().with_variant(Integer, "sqlite")


def _required(name: str, kind: type[TypeEngine[Any]]) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _counter(name: str) -> Column[int]:
    return Column(name, BigInteger, nullable=False, server_default="0")


sites = Table(
    "sites",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("timezone", Text),
    Column("availability", Text),
    Column("status", Text),  # the latest, as JSON
    Column("heard_ms", BigInteger),
)

streams = Table(
    "streams",
    metadata,
    Column("id", Integer, primary_key=True),
    _required("site_id", Integer),
    _required("name", Text),
    _counter("highest_seq"),  # known to exist, from a message or a status
    _counter("oldest_seq"),  # the lowest that the board can send again
    _counter("stored"),
    _counter("settled_seq"),  # every message up to here is stored or lost
    _counter("lost"),
    _counter("looks"),  # how often the hole after settled_seq has been found open
    _counter("watched_seq"),  # highest_seq at the first of those looks
    _counter("due_ms"),  # the next look
    _counter("heard_ms"),  # 0 if the stream was only ever imported
    Index("streams_by_name", "site_id", "name", unique=True),
)

events = Table(
    "events",
    metadata,
    Column("id", _ROW_ID, primary_key=True),
    _required("stream_id", Integer),
    _required("seq", BigInteger),
    _required("site_id", Integer),
    _required("time_ms", BigInteger),
    _required("type", Text),
    _required("body", Text),
    Index("events_once", "stream_id", "seq", unique=True),
    Index("events_by_time", "site_id", "time_ms", "id"),
)

# A literal, because a planner cannot match a partial index to a bound value.
IS_INCIDENT = events.c.type == literal_column("'incident'")
Index(
    "incidents_by_time",
    events.c.site_id,
    events.c.time_ms,
    events.c.id,
    sqlite_where=IS_INCIDENT,
    postgresql_where=IS_INCIDENT,
)

# Five minutes of one lane, direction or movement. `summaries.Summary` explains the columns.
summaries = Table(
    "summaries",
    metadata,
    Column("site_id", Integer, primary_key=True),
    Column("start_ms", BigInteger, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("lane", Text, primary_key=True),
    Column("stream_id", Integer, primary_key=True),
    _required("count", BigInteger),
    _required("wrong_way", BigInteger),
    _required("unsynced", BigInteger),
    _required("minutes", BigInteger),
    _required("reported", BigInteger),
    _required("seen_s", Double),
    _required("watched_s", Double),
    _required("occupied_s", Double),
    _required("headways", BigInteger),
    _required("headway_s", Double),
    _required("first_ms", BigInteger),
    _required("last_ms", BigInteger),
    _required("passages", LargeBinary),
    sqlite_with_rowid=False,
)

# The latest word on each kind of incident in each lane; the lane is "" for the whole site.
incidents = Table(
    "incidents",
    metadata,
    Column("site_id", Integer, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("lane", Text, primary_key=True),
    _required("open", Boolean),
    _required("time_ms", BigInteger),
    _required("stream_id", Integer),
    _required("seq", BigInteger),
)

rejected = Table(
    "rejected",
    metadata,
    Column("id", _ROW_ID, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    _required("received_ms", BigInteger),
    _required("source", Text),
    _required("reason", Text),
    _required("payload", LargeBinary),
)
