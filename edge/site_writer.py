"""A site as the text of its file."""

from typing import Any

import msgspec
import tomlkit

from edge.site import Site

DECIMALS = 3


def site_to_table(site: Site) -> dict[str, Any]:
    """Plain data for `site_from_table`, without the keys that are not set."""
    table: dict[str, Any] = _plain(msgspec.to_builtins(site, enc_hook=float))
    return table


def site_to_toml(site: Site) -> str:
    return tomlkit.dumps(site_to_table(site))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item not in (None, (), [], {})}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return round(value, DECIMALS) if isinstance(value, float) else value
