"""Which incidents are open. Their history is in the events."""

from collections.abc import Iterable

import sqlalchemy as sa
from msgspec import Struct

from edge.central.intake import Event, Incident
from edge.central.store.database import upsert
from edge.central.store.schema import incidents, sites
from edge.messages import format_time

_KEY = ("site_id", "kind", "lane")


class OpenIncident(Struct, frozen=True):
    """An incident that has started and not ended. `lane` is null when it concerns the whole site."""

    site: str
    kind: str
    lane: str | None
    since: str


def note_incidents(connection: sa.Connection, fresh: Iterable[tuple[int, int, Event]]) -> None:
    """Keep the latest word on each incident, even if an earlier one arrives after it."""
    rows = [
        {
            "site_id": site_id,
            "kind": event.content.kind,
            "lane": event.content.lane or "",
            "open": event.content.state == "start",
            "time_ms": event.time_ms,
            "stream_id": stream_id,
            "seq": event.header.seq,
        }
        for site_id, stream_id, event in fresh
        if isinstance(event.content, Incident)
    ]
    if not rows:
        return
    insert = upsert(connection, incidents)
    old, new = incidents.c, insert.excluded
    # A clock can be stepped back; a stream's numbering cannot.
    is_later = sa.case((new.stream_id == old.stream_id, new.seq > old.seq), else_=new.time_ms >= old.time_ms)
    latest = {column.name: new[column.name] for column in old if not column.primary_key}
    rows.sort(key=lambda row: [row[name] for name in _KEY])
    connection.execute(insert.on_conflict_do_update(index_elements=_KEY, set_=latest, where=is_later), rows)


def open_incidents(connection: sa.Connection, site: str | None = None) -> list[OpenIncident]:
    """The newest first."""
    query = (
        sa.select(sites.c.name, incidents.c.kind, incidents.c.lane, incidents.c.time_ms)
        .join(sites, sites.c.id == incidents.c.site_id)
        .where(incidents.c.open, sa.true() if site is None else sites.c.name == site)
        .order_by(incidents.c.time_ms.desc(), sites.c.name, incidents.c.kind, incidents.c.lane)
    )
    return [
        OpenIncident(name, kind, lane or None, format_time(time_ms))
        for name, kind, lane, time_ms in connection.execute(query)
    ]
