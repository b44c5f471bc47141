"""Routes about the sites and the state of their delivery."""

from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter, Query
from fastapi.responses import Response
from msgspec import Struct
from msgspec.structs import replace

from edge.central.store.database import now_ms
from edge.central.store.fleet import CONDITIONS, Condition, SiteState, activities, site_states
from edge.central.store.holes import find_holes
from edge.central.store.incidents import OpenIncident, open_incidents
from edge.central.store.schema import rejected, streams
from edge.central.web.answers import AnySite, Limit, Offset, OneSite, Store, answer, gives
from edge.messages import format_time

router = APIRouter()


class SitePage(Struct):
    """`total` counts the sites that match; `conditions` counts over all of them."""

    time: str
    total: int
    fleet_size: int
    conditions: dict[Condition, int]
    sites: list[SiteState]


class IncidentPage(Struct):
    total: int
    incidents: list[OpenIncident]


class Gap(Struct):
    """Messages that are not stored, both ends included. Unless they are `lost`, they are being asked for."""

    stream: str
    first_seq: int
    last_seq: int
    lost: bool


class GapPage(Struct):
    total: int
    gaps: list[Gap]


class RejectedMessage(Struct):
    received: str
    source: str
    reason: str
    payload: str


class RejectedPage(Struct):
    total: int
    rejected: list[RejectedMessage]


@router.get("/sites", **gives(SitePage))
def sites(
    database: Store,
    site: AnySite,
    search: Annotated[str, Query(description="Part of a name, in any letter case")] = "",
    condition: Condition | None = None,
    offset: Offset = 0,
    limit: Limit = 50,
) -> Response:
    """Sites and how they are doing, those that need attention first."""
    time_ms = now_ms()
    with database.reading() as connection:
        states = site_states(connection, time_ms, site.name if site else None)
        matching = sorted(
            (CONDITIONS.index(state.conditions[0]), state.name.casefold(), site_id)
            for site_id, state in states.items()
            if search.casefold() in state.name.casefold() and condition in (None, *state.conditions)
        )
        shown = [site_id for *_, site_id in matching[offset : offset + limit]]
        counted = activities(connection, shown, time_ms)
    tally = {one: sum(one in state.conditions for state in states.values()) for one in CONDITIONS}
    page = [replace(states[site_id], activity=counted.get(site_id)) for site_id in shown]
    return answer(SitePage(format_time(time_ms), len(matching), len(states), tally, page))


@router.get("/incidents", **gives(IncidentPage))
def incidents(database: Store, site: AnySite, offset: Offset = 0, limit: Limit = 50) -> Response:
    """Open incidents, the newest first. Past ones are events of the type `incident`."""
    with database.reading() as connection:
        found = open_incidents(connection, site.name if site else None)
    return answer(IncidentPage(len(found), found[offset : offset + limit]))


@router.get("/gaps", **gives(GapPage))
def gaps(database: Store, site: OneSite, offset: Offset = 0, limit: Limit = 50) -> Response:
    """The holes in a site's numbering."""
    holed = streams.select().where(streams.c.site_id == site.id, streams.c.stored < streams.c.highest_seq)
    found = []
    with database.reading() as connection:
        for stream in connection.execute(holed.order_by(streams.c.id)).all():
            lost = find_holes(connection, stream.id, 0, stream.settled_seq) if stream.lost else []
            awaited = find_holes(connection, stream.id, stream.settled_seq, stream.highest_seq)
            found += [Gap(stream.name, *hole, lost=True) for hole in lost]
            found += [Gap(stream.name, *hole, lost=False) for hole in awaited]
    return answer(GapPage(len(found), found[offset : offset + limit]))


@router.get("/rejected", **gives(RejectedPage))
def rejected_messages(database: Store, offset: Offset = 0, limit: Limit = 50) -> Response:
    """Messages that were set aside, the newest first, with their reasons."""
    with database.reading() as connection:
        total = connection.execute(sa.select(sa.func.count()).select_from(rejected)).scalar_one()
        rows = connection.execute(
            rejected.select().order_by(rejected.c.id.desc()).offset(offset).limit(limit)
        )
        page = [
            RejectedMessage(
                format_time(one.received_ms), one.source, one.reason, one.payload.decode(errors="replace")
            )
            for one in rows
        ]
    return answer(RejectedPage(total, page))
