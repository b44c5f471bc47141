"""Events files as people save them: any Unicode encoding and line ending, gzipped, or reformatted."""

import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

import msgspec

from edge.central.intake import Event, Rejected, from_file
from edge.errors import InputError
from edge.files import encoding_of
from edge.messages import MAX_MESSAGE_BYTES
from edge.settings import plain_key

STANDARD_INPUT = Path("-")
# A file that is not one message a line has to be read whole.
MAX_DOCUMENT_CHARACTERS = 100_000_000
# So many lines without one message mean that this is another kind of file.
MAX_OPENING_REJECTS = 1000

_CHOICES = ("type", "class", "direction", "kind", "state")
_PADDING = " \t\n\ufeff\x1a\xa0\u200b"
_DOCUMENT_START = re.compile(r'\[\s*(\{|$)|\{$|\{\s*"[^{}]*,$')
_key = lru_cache(maxsize=1024)(plain_key)


def read_events(path: Path) -> Iterator[Event | Rejected]:
    """Each message of the file, and each line that is not one. A file without any message is refused."""
    try:
        with _opened(path) as text:
            arrivals = (from_file(f"{path}, {place}", _tidied(piece)) for place, piece in _pieces(path, text))
            yield from _from_first_message(path, arrivals)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: the compressed file is damaged or cut short. Copy it again.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the file's name and permissions.") from None
    except UnicodeError:
        raise InputError(f"{path}: is not Unicode text. Save the file as UTF-8.") from None


@contextmanager
def _opened(path: Path) -> Iterator[TextIO]:
    with ExitStack() as stack:
        file: Any = sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
        if file.peek(2).startswith(b"\x1f\x8b"):
            file = stack.enter_context(gzip.open(file))
        yield io.TextIOWrapper(file, encoding_of(file.peek(4)), errors="surrogateescape")


def _pieces(path: Path, text: TextIO) -> Iterator[tuple[str, bytes]]:
    """The text of each message, and where it stands."""
    opening = True
    for number, line in enumerate(iter(lambda: text.readline(MAX_MESSAGE_BYTES + 2), ""), 1):
        piece = line.strip(_PADDING)
        if opening and _DOCUMENT_START.match(piece):
            yield from _document(path, line.lstrip(_PADDING) + text.read(MAX_DOCUMENT_CHARACTERS))
            return
        opening = opening and not piece.startswith("{")
        while len(line) > MAX_MESSAGE_BYTES + 1 and not line.endswith("\n"):
            line = text.readline(MAX_MESSAGE_BYTES + 2)
        if piece:
            yield f"line {number}", piece.removesuffix(",").encode(errors="surrogateescape")


def _document(path: Path, text: str) -> Iterator[tuple[str, bytes]]:
    """A JSON array of messages, or messages spread over several lines each."""
    remedy = "Write one message a line, as 'jq -c' does."
    if len(text) > MAX_DOCUMENT_CHARACTERS:
        raise InputError(f"{path}: over {MAX_DOCUMENT_CHARACTERS:,} characters of one JSON value. {remedy}")
    raw = text.strip(_PADDING).encode(errors="surrogateescape")
    try:
        if raw.startswith(b"["):
            values = msgspec.json.decode(raw, type=list[msgspec.Raw])
        else:
            values = msgspec.json.Decoder(msgspec.Raw).decode_lines(raw)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{path}: {error}. {remedy}") from None
    for number, value in enumerate(values, 1):
        yield f"message {number}", msgspec.json.format(value, indent=-1)


def _tidied(piece: bytes) -> bytes:
    """Keys and fixed choices in lower case, so that `Speed_kmh` is not taken for an unknown field."""
    try:
        written = msgspec.json.decode(piece, type=dict[str, Any])
    except (ValueError, msgspec.DecodeError, RecursionError):
        return piece
    tidy = {_key(key): value for key, value in written.items()}
    for key in _CHOICES:
        if isinstance(choice := tidy.get(key), str):
            tidy[key] = choice.strip().lower()
    if type(tidy.get("lane")) is int:
        tidy["lane"] = str(tidy["lane"])
    return piece if tidy == written else msgspec.json.encode(tidy)


def _from_first_message(path: Path, arrivals: Iterator[Event | Rejected]) -> Iterator[Event | Rejected]:
    rejects: list[Rejected] = []
    for arrival in arrivals:
        if isinstance(arrival, Event):
            return chain(rejects, [arrival], arrivals)
        rejects.append(arrival)
        if len(rejects) == MAX_OPENING_REJECTS:
            break
    cause = f"{rejects[0].source}: {rejects[0].reason}" if rejects else f"{path}: is empty"
    raise InputError(f"{cause}. Give an events file: JSON Lines in UTF-8, as 'replay --events' writes.")
