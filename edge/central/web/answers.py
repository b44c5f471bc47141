"""What the routes share: their arguments, and answers made and described by msgspec."""

from typing import Annotated, Any

import msgspec
from fastapi import Depends, FastAPI, Query, Request
from fastapi.responses import Response
from msgspec import Struct

from edge.central.store.database import Database
from edge.central.store.sites import StoredSite, find_sites

MAX_PAGE = 1000
_SCHEMAS = "#/components/schemas/{name}"
_described: list[type] = []


class Problem(Struct):
    """The cause and the remedy. 400: bad arguments; 401: no token; 404: no such site; 503: no database."""

    detail: str


def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


Store = Annotated[Database, Depends(_database)]
_SiteName = Query(description="The site's name", max_length=200)


def _site(database: Store, site: Annotated[str, _SiteName]) -> StoredSite:
    with database.reading() as connection:
        return find_sites(connection, [site])[0]


def _any_site(database: Store, site: Annotated[str | None, _SiteName] = None) -> StoredSite | None:
    return None if site is None else _site(database, site)


OneSite = Annotated[StoredSite, Depends(_site)]
AnySite = Annotated[StoredSite | None, Depends(_any_site)]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE, description="How many at most")]
Offset = Annotated[int, Query(ge=0, le=10**9, description="How many to skip")]
Start = Annotated[
    str | None, Query(alias="from", description="A date or time; local unless it has an offset")
]
End = Annotated[str | None, Query(alias="to", description="As `from`; a date includes that whole day")]


def answer(value: object) -> Response:
    return Response(msgspec.json.encode(value), media_type="application/json")


def gives(kind: type | None, *other_media: str) -> dict[str, Any]:
    """A route's options that describe its answers in OpenAPI."""
    content: dict[str, Any] = {media: {} for media in other_media}
    if kind:
        _described.append(kind)
        content |= _json_of(kind)
    problem = {"description": "A problem", "content": _json_of(Problem)}
    return {"response_class": Response, "responses": {200: {"content": content}, "default": problem}}


def add_schemas(app: FastAPI) -> None:
    _, schemas = msgspec.json.schema_components([Problem, *_described], ref_template=_SCHEMAS)
    document = app.openapi()
    document["components"] = {
        "schemas": schemas,
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    document["security"] = [{"token": []}, {}]


def _json_of(kind: type) -> dict[str, Any]:
    return {"application/json": {"schema": {"$ref": _SCHEMAS.format(name=kind.__name__)}}}
