"""Routes for whoever watches the centre itself."""

from collections.abc import Iterator

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

from edge.central.collector import Collector
from edge.central.store.database import Database, DatabaseError, now_ms
from edge.central.store.fleet import CONDITIONS, site_states
from edge.central.store.schema import sites
from edge.central.web.answers import Store, gives

router = APIRouter()


@router.get("/healthz", **gives(None, "application/json"))
def health(request: Request, database: Store) -> Response:
    """200 if the database answers and the collector is collecting, or else 503. It needs no token."""
    collector: Collector | None = request.app.state.collector
    parts = {"database": True, "collector": collector and collector.problem is None}
    try:
        with database.reading() as connection:
            connection.execute(sites.select().limit(1)).all()
    except DatabaseError:
        parts["database"] = False
    well = False not in parts.values()
    return JSONResponse({"status": "ok" if well else "failing", **parts}, 200 if well else 503)


@router.get("/metrics", **gives(None, "text/plain"))
def metrics(request: Request, database: Store) -> Response:
    """For Prometheus. Counters are this process's own; gauges describe the whole database."""
    registry = CollectorRegistry()
    registry.register(_Readings(database, request.app.state.collector))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


class _Readings:
    def __init__(self, database: Database, collector: Collector | None) -> None:
        self._database, self._collector = database, collector

    def collect(self) -> Iterator[Metric]:
        with self._database.reading() as connection:
            states = site_states(connection, now_ms()).values()
        fleet = GaugeMetricFamily("roadedge_sites", "Sites in each condition", labels=["condition"])
        for condition in CONDITIONS:
            fleet.add_metric([condition], sum(condition in state.conditions for state in states))
        yield fleet
        messages = GaugeMetricFamily("roadedge_messages", "Numbered messages of all sites", labels=["state"])
        for name in ("stored", "missing", "lost"):
            messages.add_metric([name], sum(getattr(state, name) for state in states))
        yield messages
        yield GaugeMetricFamily(
            "roadedge_open_incidents", "Open incidents", sum(s.open_incidents for s in states)
        )
        if collector := self._collector:
            received = CounterMetricFamily(
                "roadedge_received", "Messages from the broker", labels=["outcome"]
            )
            for outcome in ("stored", "repeated", "rejected"):
                received.add_metric([outcome], getattr(collector.receipt, outcome))
            yield received
            yield CounterMetricFamily(
                "roadedge_resend_requests", "Ranges asked for", collector.resend_requests
            )
            yield GaugeMetricFamily("roadedge_collecting", "1 while collecting", collector.problem is None)
