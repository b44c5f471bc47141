"""Routes that give what was counted: events, reports, exports and the live stream."""

import asyncio
import re
import threading
from collections.abc import AsyncIterator
from typing import Annotated, Literal

import msgspec
from fastapi import APIRouter, Header, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response, StreamingResponse
from msgspec import Struct

from edge.central import export
from edge.central.reports import formats
from edge.central.reports.build import Question, build_reports, parse_limit
from edge.central.reports.period import span_ms
from edge.central.reports.records import Reports
from edge.central.store.database import DatabaseError
from edge.central.store.events import PAGE, Selection, Tail, read_page
from edge.central.store.sites import parse_zone
from edge.central.web.answers import AnySite, End, Limit, OneSite, Start, Store, answer, gives

POLL_S = 0.5
# Proxies close a connection that stays quiet for a minute.
KEEP_ALIVE_POLLS = 30
MEDIA = {
    "csv": "text/csv",
    "json": "application/json",
    "jsonl": "application/x-ndjson",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

Type = Annotated[str | None, Query(pattern=r"^[^\x00]{1,200}$", description="Only messages of this type")]

router = APIRouter()


class EventPage(Struct):
    """Messages as they were sent. Give `next` as `after` for the following page; it is null on the last."""

    events: list[msgspec.Raw]
    next: str | None


@router.get("/events", **gives(EventPage))
def events(
    database: Store,
    site: OneSite,
    start: Start = None,
    end: End = None,
    type: Type = None,
    order: Literal["oldest", "newest"] = "oldest",
    after: Annotated[str | None, Query(pattern=r"^[0-9]{1,15}-[0-9]{1,18}$")] = None,
    limit: Limit = 100,
) -> Response:
    """A site's messages in order of time."""
    chosen = Selection(site.id, *span_ms(start, end, site.zone), type)
    place = (int(after.partition("-")[0]), int(after.partition("-")[2])) if after else None
    with database.reading() as connection:
        found = read_page(connection, chosen, place, limit + 1, newest_first=order == "newest")
    page = found[:limit]
    following = f"{page[-1].time_ms}-{page[-1].id}" if len(found) > limit else None
    return answer(EventPage([msgspec.Raw(event.body) for event in page], following))


@router.get("/report", **gives(Reports, MEDIA["csv"], MEDIA["jsonl"], MEDIA["xlsx"]))
def report(
    database: Store,
    site: OneSite,
    start: Start = None,
    end: End = None,
    bin: Literal["5", "15", "60", "day"] = "15",
    by: Literal["lane", "class", "lane,class", "site"] = "lane",
    speed_limit: Annotated[str | None, Query(description="50 (km/h) or 30mph")] = None,
    timezone: Annotated[str | None, Query(description="In place of the site's own")] = None,
    hours: Annotated[
        bool, Query(description="In JSON, add the whole site hour by hour, without V85")
    ] = False,
    format: Literal["json", "jsonl", "csv", "xlsx"] = "json",
) -> Response:
    """Volumes, speeds and peak hours, as `roadedge report` gives them."""
    question = Question(
        start=start,
        end=end,
        bin=bin,
        by=by,
        limit_kmh=parse_limit(speed_limit) if speed_limit else None,
        zone=parse_zone(timezone) if timezone else None,
        hours=hours,
    )
    with database.reading() as connection:
        reports = build_reports(connection, site, question)
    headers = {} if format == "json" else _attachment(f"{site.name}-report", format)
    return Response(b"".join(formats.FORMATS[format](reports)), headers=headers, media_type=MEDIA[format])


@router.get("/export", **gives(None, MEDIA["jsonl"], MEDIA["csv"], MEDIA["json"]))
def export_events(
    database: Store,
    site: OneSite,
    start: Start = None,
    end: End = None,
    type: Type = None,
    format: Literal["jsonl", "csv", "traffic-flow-observed"] = "jsonl",
) -> Response:
    """A site's messages as a file, as `roadedge export` writes it."""
    chunks = export.export(database, [Selection(site.id, *span_ms(start, end, site.zone), type)], format)
    name, ending = (format, "json") if format == export.TRAFFIC_FLOW else ("events", format)
    return StreamingResponse(
        chunks, headers=_attachment(f"{site.name}-{name}", ending), media_type=MEDIA[ending]
    )


@router.get("/live", **gives(None, "text/event-stream"))
def live(
    request: Request,
    database: Store,
    site: AnySite,
    last_event_id: Annotated[int | None, Header(ge=0, description="Go on from here")] = None,
) -> Response:
    """Server-sent events: each message as it is stored, from one site or from all."""
    tail = Tail(database, site.id if site else None, last_event_id)
    stream = _follow(tail, request.app.state.stop)
    return StreamingResponse(stream, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})


async def _follow(tail: Tail, stop: threading.Event) -> AsyncIterator[str]:
    quiet_polls = 0
    while not stop.is_set():
        try:
            page = await run_in_threadpool(tail.read)
        except DatabaseError:
            return  # the client comes back with the last id that it saw
        if page:
            yield "".join(f"id: {event.id}\ndata: {event.body}\n\n" for event in page)
        elif quiet_polls % KEEP_ALIVE_POLLS == 0:
            yield ": listening\n\n"
        quiet_polls += 1
        if len(page) < PAGE:
            await asyncio.sleep(POLL_S)


def _attachment(name: str, ending: str) -> dict[str, str]:
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")
    return {"Content-Disposition": f'attachment; filename="{plain}.{ending}"'}
