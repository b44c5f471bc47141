"""A site as the text of its file: a new one, or the user's own with as little changed as can be."""

from pathlib import Path
from typing import Any

import msgspec
import tomlkit
from tomlkit.items import AoT, Table

from edge import settings
from edge.errors import InputError
from edge.files import read_text, replacing
from edge.site import Site, site_from_table

DECIMALS = 3
# Comments under a table are often about the next, so a table is not deleted: it is emptied, and its
# heading is given this comment and then struck out.
_STRUCK_OUT = "# \ue000"


def site_to_table(site: Site, decimals: int = DECIMALS) -> dict[str, Any]:
    """Plain data for `site_from_table`, without the keys that are not set."""
    table: dict[str, Any] = _plain(msgspec.to_builtins(site, enc_hook=float), decimals)
    return table


def site_to_toml(site: Site, over: str = "") -> str:
    """`over` is the file as it stands. Its comments, layout and own tables are kept."""
    if not over.strip():
        return tomlkit.dumps(site_to_table(site))
    document = tomlkit.parse(settings.with_plain_spaces(over).rstrip("\n") + "\n")
    _merge_table(document, site_to_table(site), known=Site.__struct_fields__)
    return "\n".join(line for line in tomlkit.dumps(document).split("\n") if not line.endswith(_STRUCK_OUT))


def save_site(site: Site, path: Path) -> None:
    """Write the file whole, and only if it would be read back as a valid site."""
    before = read_text(path, settings.MAX_FILE_BYTES) if path.is_file() else ""
    settings.parse_toml(before, str(path))
    text = site_to_toml(site, before)
    site_from_table(settings.parse_toml(text, str(path)), str(path))
    try:
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). The file is as it was.") from None


def _plain(value: Any, decimals: int = DECIMALS) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item, decimals) for key, item in value.items() if item not in (None, (), [], {})}
    if isinstance(value, list | tuple):
        return [_plain(item, decimals) for item in value]
    if isinstance(value, float):
        # Small numbers, such as metres for each pixel, need more places to say as much.
        rounded = round(float(value), decimals if abs(value) >= 1 else 2 * decimals)
        return int(rounded) if rounded.is_integer() else rounded
    return value


def _merge_table(table: Any, wanted: dict[str, Any], known: tuple[str, ...] | None = None) -> None:
    written = {settings.plain_key(key): key for key in table}
    for key, value in wanted.items():
        _merge(table, written.pop(settings.plain_key(key), key), value)
    for plain, key in written.items():
        if known is None or plain in known:
            if isinstance(table[key], Table | AoT):
                _strike_out(table[key])
            else:
                del table[key]


def _merge(parent: Any, key: str | int, value: Any) -> None:
    old = parent[key] if isinstance(key, int) else parent.get(key)
    if isinstance(old, dict) and isinstance(value, dict):
        _merge_table(old, value)
    elif isinstance(old, AoT):
        _merge_named_tables(old, value)
    elif isinstance(old, list) and isinstance(value, list) and len(old) == len(value):
        for index, item in enumerate(value):
            _merge(old, index, item)
    elif old is None or _plain(old.unwrap() if hasattr(old, "unwrap") else old) != value:
        parent[key] = value


def _merge_named_tables(tables: AoT, wanted: list[dict[str, Any]]) -> None:
    """Tables pair up in order, once those that were removed are left out."""
    names = {one["name"] for one in wanted}
    gone = [table for table in tables if _name_in(table) not in names][: max(len(tables) - len(wanted), 0)]
    kept = [table for table in tables if not any(table is one for one in gone)]
    for table, value in zip(kept, wanted, strict=False):
        _merge_table(table, value)
    for table in gone + kept[len(wanted) :]:
        _strike_out(table)
    for value in wanted[len(kept) :]:
        added, last = tomlkit.item(value), tables[-1].value.body
        closing = []
        while last and last[-1][0] is None:
            closing.append(last.pop()[1])
        for remark in reversed(closing):
            added.add(remark)
        tables.append(added)


def _name_in(table: Table) -> str | None:
    return next((str(value) for key, value in table.items() if settings.plain_key(key) == "name"), None)


def _strike_out(item: Table | AoT) -> None:
    for table in item if isinstance(item, AoT) else [item]:
        _merge_table(table, {})
        table.trivia.comment_ws, table.trivia.comment = " ", _STRUCK_OUT
