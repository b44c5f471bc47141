"""TOML files into typed records, with messages that name the key and the remedy."""

import difflib
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from edge.errors import InputError
from edge.files import read_text

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_FILE_BYTES = 1 << 20

Record = TypeVar("Record")

# Text pasted from a web page has them. Quoted text is matched too, so as to be left as it is.
_NO_BREAK_SPACES = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|[\u00a0\u2007\u202f]""")

_PLAIN_WORDS = {
    "`str`": "text in quotes",
    "`int`": "a whole number",
    "`float`": "a number",
    "`bool`": "true or false",
    "`array`": "a list in square brackets",
    "`object`": "a table",
    " | null`": "`",
    "Object missing required field": "Missing key",
    "Invalid enum value": "Unknown value",
}


def read_toml(path: Path) -> dict[str, Any]:
    """The file's top-level table."""
    return parse_toml(read_text(path, MAX_FILE_BYTES), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(with_plain_spaces(text))
    except RecursionError:
        raise InputError(f"{source}: brackets are nested too deeply. Is it the right file?") from None
    except ValueError as error:
        curly = any(quote in text for quote in "\u201c\u201d\u2018\u2019")
        remedy = 'Use straight quotes ("), not curly ones.' if curly else "Mend that line."
        raise InputError(f"{source}: not valid TOML: {error}. {remedy}") from None


def with_plain_spaces(toml: str) -> str:
    return _NO_BREAK_SPACES.sub(lambda found: found[1] or " ", toml)


def plain_key(key: str) -> str:
    """`Frame-Size` and `frame_size` are one key."""
    return re.sub(r"[-\s]+", "_", key.strip().lower())


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(word, list(known), 1, likeness)), None)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    choices = list(known)
    close = nearest(word, choices)
    return f"Did you mean '{close}'?" if close else f"Choose from: {', '.join(choices)}."


def build(kind: type[Record], table: dict[str, Any], source: str) -> Record:
    """Fill a msgspec struct from a table. Letter case is ignored in keys and in fixed choices."""
    try:
        return msgspec.convert(_tidy(table, inspect.type_info(kind), source, ""), kind, strict=False)
    except msgspec.ValidationError as error:
        problem, _, place = str(error).partition(" - at `$.")
        for _ in range(2):  # dropping "| null" uncovers a type's name
            for term, words in _PLAIN_WORDS.items():
                problem = problem.replace(term, words)
        place = re.sub(r"\[(\d+)]", lambda index: f" #{int(index[1]) + 1}", place.rstrip("`"))
        raise InputError(f"{source}: {place + ': ' if place else ''}{problem}. Correct the file.") from None


def _tidy(value: Any, kind: inspect.Type, source: str, place: str) -> Any:
    if isinstance(kind, inspect.Metadata):
        return _tidy(value, kind.type, source, place)
    if isinstance(kind, inspect.UnionType):
        return _tidy(value, kind.types[0], source, place)
    if isinstance(kind, inspect.StructType) and isinstance(value, dict):
        return _tidy_table(value, kind, source, place)
    if isinstance(kind, inspect.CollectionType) and isinstance(value, list):
        return [_tidy(one, kind.item_type, source, f"{place} #{n}") for n, one in enumerate(value, 1)]
    if isinstance(kind, inspect.LiteralType) and isinstance(value, str):
        choices = [str(choice) for choice in kind.values]
        if value.strip().lower() not in choices:
            raise InputError(f"{source}: {place}: unknown value '{value}'. {suggestion(value, choices)}")
        return value.strip().lower()
    if isinstance(kind, inspect.StrType) and type(value) is int:
        return str(value)
    return value


def _tidy_table(table: dict[str, Any], kind: inspect.StructType, source: str, place: str) -> dict[str, Any]:
    fields = {field.encode_name: field.type for field in kind.fields}
    within = f" in {place}" if place else ""
    tidied: dict[str, Any] = {}
    for written, value in table.items():
        key = plain_key(written)
        if key not in fields:
            raise InputError(f"{source}: unknown key '{written}'{within}. {suggestion(key, fields)}")
        if key in tidied:
            raise InputError(f"{source}: '{key}' is given twice{within}. Remove one.")
        tidied[key] = _tidy(value, fields[key], source, f"{place}.{key}" if place else key)
    return tidied
