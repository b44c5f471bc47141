"""Sites, streams, events, summaries, incidents and rejected messages."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

ROW_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _columns(kind: Any, names: str, **options: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False, **options) for name in names.split()]


def upgrade() -> None:
    op.create_table(
        "sites",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("timezone", sa.Text),
        sa.Column("availability", sa.Text),
        sa.Column("status", sa.Text),
        sa.Column("heard_ms", sa.BigInteger),
    )
    op.create_table(
        "streams",
        sa.Column("id", sa.Integer, primary_key=True),
        *_columns(sa.Integer, "site_id"),
        *_columns(sa.Text, "name"),
        *_columns(sa.BigInteger, "highest_seq oldest_seq stored settled_seq lost", server_default="0"),
        *_columns(sa.BigInteger, "looks watched_seq due_ms heard_ms", server_default="0"),
    )
    op.create_index("streams_by_name", "streams", ["site_id", "name"], unique=True)
    op.create_table(
        "events",
        sa.Column("id", ROW_ID, primary_key=True),
        *_columns(sa.BigInteger, "seq time_ms"),
        *_columns(sa.Integer, "stream_id site_id"),
        *_columns(sa.Text, "type body"),
    )
    op.create_index("events_once", "events", ["stream_id", "seq"], unique=True)
    by_time, only = ["site_id", "time_ms", "id"], sa.text("type = 'incident'")
    op.create_index("events_by_time", "events", by_time)
    op.create_index("incidents_by_time", "events", by_time, sqlite_where=only, postgresql_where=only)
    op.create_table(
        "summaries",
        *_columns(sa.Integer, "site_id stream_id"),
        *_columns(
            sa.BigInteger, "start_ms count wrong_way unsynced minutes reported headways first_ms last_ms"
        ),
        *_columns(sa.Double, "seen_s watched_s occupied_s headway_s"),
        *_columns(sa.Text, "subject lane"),
        *_columns(sa.LargeBinary, "passages"),
        sa.PrimaryKeyConstraint("site_id", "start_ms", "subject", "lane", "stream_id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "incidents",
        *_columns(sa.Integer, "site_id stream_id"),
        *_columns(sa.BigInteger, "time_ms seq"),
        *_columns(sa.Text, "kind lane"),
        *_columns(sa.Boolean, "open"),
        sa.PrimaryKeyConstraint("site_id", "kind", "lane"),
    )
    op.create_table(
        "rejected",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("digest", sa.Text, nullable=False, unique=True),
        *_columns(sa.BigInteger, "received_ms"),
        *_columns(sa.Text, "source reason"),
        *_columns(sa.LargeBinary, "payload"),
    )
