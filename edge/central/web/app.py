"""The routes, put together."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse, Response
from fastapi.staticfiles import StaticFiles

from edge import __version__
from edge.central.collector import Collector
from edge.central.store.database import Database
from edge.central.store.sites import UnknownSiteError
from edge.central.web import data_routes, fleet_routes, monitoring
from edge.central.web.answers import add_schemas
from edge.errors import InputError, RoadedgeError

STATIC = Path(__file__).with_name("static")


@dataclass(frozen=True, slots=True)
class Showcase:
    """What the demo adds to the dashboard: a notice on every page, and one site's picture as a JPEG."""

    notice: str
    site: str
    picture: Callable[[], bytes | None]


def make_app(
    database: Database, collector: Collector | None, stop: threading.Event, showcase: Showcase | None = None
) -> FastAPI:
    # FastAPI's own documentation pages fetch their scripts from elsewhere.
    app = FastAPI(title="roadedge centre", version=__version__, docs_url=None, redoc_url=None)
    app.state.database, app.state.collector, app.state.stop = database, collector, stop
    app.include_router(fleet_routes.router, prefix="/api/v1")
    app.include_router(data_routes.router, prefix="/api/v1")
    app.include_router(monitoring.router)
    app.add_exception_handler(RoadedgeError, _explain)
    app.add_exception_handler(RequestValidationError, _explain)
    _add_dashboard(app, showcase)
    add_schemas(app)
    return app


def _add_dashboard(app: FastAPI, showcase: Showcase | None) -> None:
    app.mount("/static", StaticFiles(directory=STATIC))

    @app.get("/", include_in_schema=False)
    def fleet_page() -> Response:
        return FileResponse(STATIC / "fleet.html")

    @app.get("/site", include_in_schema=False)
    def site_page() -> Response:
        return FileResponse(STATIC / "site.html")

    @app.get("/dashboard/about", include_in_schema=False)
    def about() -> Response:
        collector: Collector | None = app.state.collector
        return JSONResponse(
            {
                "version": __version__,
                "notice": showcase and showcase.notice,
                "pictured_site": showcase and showcase.site,
                "problem": collector and collector.problem,
            }
        )

    @app.get("/dashboard/picture.jpg", include_in_schema=False)
    def picture() -> Response:
        jpeg = showcase.picture() if showcase else None
        return Response(jpeg, media_type="image/jpeg") if jpeg else Response(status_code=204)


def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return JSONResponse({"detail": f"{first['loc'][-1]}: {first['msg']}."}, 400)
    status = 404 if isinstance(error, UnknownSiteError) else 400 if isinstance(error, InputError) else 503
    return JSONResponse({"detail": str(error)}, status)
