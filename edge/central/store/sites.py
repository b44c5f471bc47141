"""Looking sites up by name."""

import logging
import zoneinfo
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from zoneinfo import ZoneInfo

import sqlalchemy as sa

from edge.central.store.schema import sites
from edge.errors import InputError
from edge.settings import nearest

log = logging.getLogger(__name__)


class UnknownSiteError(InputError):
    pass


@dataclass(frozen=True, slots=True)
class StoredSite:
    id: int
    name: str
    zone: ZoneInfo


def find_sites(connection: sa.Connection, names: Sequence[str] = ()) -> list[StoredSite]:
    """The named sites, or else all of them."""
    query = sa.select(sites.c.id, sites.c.name, sites.c.timezone)
    if names:
        query = query.where(sites.c.name.in_([name for name in names if "\0" not in name]))
    found = {name: StoredSite(key, name, zone_or_utc(zone)) for key, name, zone in connection.execute(query)}
    for name in names:
        if name not in found:
            close = nearest(name[:200], connection.scalars(sa.select(sites.c.name)))
            remedy = f"Did you mean '{close}'?" if close else "Check the name."
            raise UnknownSiteError(f"there is no site '{name}'. {remedy}")
    return [found[name] for name in sorted(found)]


def parse_zone(name: str) -> ZoneInfo:
    """A time zone by its IANA name, in any letter case."""
    key = name.strip().lower()
    if key not in _zone_names():
        example = _zone_names()[nearest(key[:60], _zone_names()) or "europe/london"]
        raise InputError(f"the time zone '{name}' is unknown. Use a name such as '{example}'.")
    return ZoneInfo(_zone_names()[key])


@cache
def zone_or_utc(name: str | None) -> ZoneInfo:
    try:
        return parse_zone(name) if name else ZoneInfo("UTC")
    except InputError:
        log.warning("a board's time zone %r is unknown here, so UTC is used. Upgrade tzdata.", name)
        return ZoneInfo("UTC")


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones()}
