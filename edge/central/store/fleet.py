"""How each site is doing."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, get_args

import msgspec
import sqlalchemy as sa
from msgspec import Struct

from edge.central.store.holes import MISSING, SILENT_AFTER_MS
from edge.central.store.incidents import open_incidents
from edge.central.store.schema import sites, streams, summaries
from edge.central.store.sites import zone_or_utc
from edge.central.store.summaries import Subject
from edge.messages import Status, format_time

# A Raspberry Pi starts to slow itself here.
HOT_FROM_C = 80
# More than are ever in flight on a healthy link.
BEHIND_FROM_MESSAGES = 100
HOUR_MS = 3_600_000
RECENT_HOURS = 24

# The most urgent first.
Condition = Literal["silent", "blind", "hot", "behind", "online", "stopped", "imported"]
CONDITIONS: tuple[Condition, ...] = get_args(Condition)

_STATUS = msgspec.json.Decoder(Status)


class Activity(Struct, kw_only=True):
    """What a site has counted. `last_hours` ends with the running hour; null where nothing was seen."""

    subject: Subject
    first: str
    last: str
    last_hours: list[int | None]


class SiteState(Struct, kw_only=True):
    """A site now. `missing` messages are being asked for again; `lost` ones will not come."""

    name: str
    timezone: str
    conditions: list[Condition]
    availability: str | None
    last_heard: str | None
    stored: int
    missing: int
    lost: int
    open_incidents: int
    status: Status | None
    activity: Activity | None = None


def site_states(connection: sa.Connection, time_ms: int, site: str | None = None) -> dict[int, SiteState]:
    """Every site, or the named one, by id."""
    totals = (
        sa.func.sum(streams.c.stored),
        sa.func.sum(MISSING),
        sa.func.sum(streams.c.lost),
        sa.func.max(streams.c.looks),
        sa.func.max(streams.c.heard_ms),
    )
    query = (
        sa.select(*sites.c["id", "name", "timezone", "availability", "status", "heard_ms"], *totals)
        .outerjoin(streams, streams.c.site_id == sites.c.id)
        .where(sa.true() if site is None else sites.c.name == site)
        .group_by(sites.c.id)
    )
    kinds = defaultdict(list)
    for incident in open_incidents(connection, site):
        kinds[incident.site].append(incident.kind)
    states = {}
    for site_id, name, zone, availability, status, status_ms, *sums in connection.execute(query):
        stored, missing, lost, looks, event_ms = (int(total or 0) for total in sums)
        heard_ms = max(status_ms or 0, event_ms)
        state = states[site_id] = SiteState(
            name=name,
            timezone=zone_or_utc(zone).key,
            conditions=[],
            availability=availability,
            last_heard=format_time(heard_ms) if heard_ms else None,
            stored=stored,
            missing=missing,
            lost=lost,
            open_incidents=len(kinds[name]),
            status=_STATUS.decode(status) if status else None,
        )
        state.conditions = _conditions(state, time_ms - heard_ms, kinds[name], asking=looks > 1)
    return states


def _conditions(state: SiteState, quiet_ms: int, incidents: list[str], *, asking: bool) -> list[Condition]:
    if state.availability == "stopped":
        return ["stopped"]
    if state.availability is None and state.last_heard is None:
        return ["imported"]
    if state.availability == "offline" or quiet_ms > SILENT_AFTER_MS:
        return ["silent"]
    health = state.status and state.status.health
    faults: dict[Condition, object] = {
        "blind": "camera_blind" in incidents or (health and health.can_see is False),
        "hot": health and (health.throttled or (health.temperature_c or 0) >= HOT_FROM_C),
        "behind": asking or (health and (health.overloaded or (health.backlog or 0) >= BEHIND_FROM_MESSAGES)),
    }
    return [condition for condition, holds in faults.items() if holds] or ["online"]


def extent_ms(connection: sa.Connection, site_id: int) -> tuple[int, int] | None:
    """The starts of a site's first and last summaries."""
    ends = [
        sa.select(end(summaries.c.start_ms)).where(summaries.c.site_id == site_id).scalar_subquery()
        for end in (sa.func.min, sa.func.max)
    ]
    first_ms, last_ms = connection.execute(sa.select(*ends)).one()
    return None if first_ms is None else (first_ms, last_ms)


def activities(connection: sa.Connection, site_ids: Sequence[int], time_ms: int) -> dict[int, Activity]:
    found = {}
    for site_id in site_ids:
        if extent := extent_ms(connection, site_id):
            latest = sa.select(summaries.c.subject).filter_by(site_id=site_id, start_ms=extent[1]).limit(1)
            found[site_id] = Activity(
                subject=connection.execute(latest).scalar_one(),
                first=format_time(extent[0]),
                last=format_time(extent[1]),
                last_hours=[None] * RECENT_HOURS,
            )
    first_hour = time_ms // HOUR_MS - RECENT_HOURS + 1
    hour = (summaries.c.start_ms // HOUR_MS).label("hour")
    hourly = (
        sa.select(summaries.c.site_id, hour, sa.func.sum(summaries.c["count"]))
        .where(summaries.c.site_id.in_(found))
        .where(summaries.c.start_ms.between(first_hour * HOUR_MS, time_ms))
        .group_by(summaries.c.site_id, "hour")
        .having((sa.func.sum(summaries.c["count"]) > 0) | (sa.func.sum(summaries.c.seen_s) > 0))
    )
    for site_id, number, count in connection.execute(hourly):
        found[site_id].last_hours[number - first_hour] = int(count)
    return found
