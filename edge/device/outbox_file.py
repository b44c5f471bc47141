"""The outbox's format on disk."""

import os
import sqlite3
import zlib
from contextlib import closing, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from edge.device.drafts import OpenIncident
from edge.device.repairs import Span
from edge.files import replacing

VERSION = 1
# Every commit rewrites a page, and most commits hold one vehicle: small pages spare the card.
PAGE_BYTES = 512
_WINDOW_BITS = 11

_SCHEMA = (
    "CREATE TABLE messages (seq INTEGER PRIMARY KEY, body BLOB NOT NULL)",
    "CREATE TABLE state (json BLOB NOT NULL)",
    f"PRAGMA user_version = {VERSION}",
)
_COMMON_TEXT = (
    '{"type":"interval",ENVELOPE,"direction":null,"duration_s":60.0,"count":0,"occupancy":0.0,'
    '"mean_speed_kmh":null,"mean_headway_s":null,"people_in_area":null,"coverage":1.0}'
    '{"type":"person",ENVELOPE,"direction":"out"{"type":"vehicle",ENVELOPE,"class":"small",'
    '"speed_kmh":null,"speed_sigma_kmh":null,"length_m":null,"wrong_way":false}'
)
_ENVELOPE = '"v":1,"site":"{}","stream":"{}","seq":1,"time":"20Z","offset_s":1,"clock_synced":true,"lane":"1"'


class NewerFormat(sqlite3.DatabaseError):
    """A later release wrote the file."""


class State(Struct, frozen=True, kw_only=True):
    """The one row of the table `state`."""

    site: str
    stream: str
    dictionary: str  # zlib's preset dictionary for the bodies
    acked_seq: int = 0
    offered_seq: int | None = 0  # the highest that may have left the board; None while sending
    lost: int = 0
    spans: tuple[Span, ...] = ()
    incidents: frozenset[OpenIncident] = frozenset()

    def pack(self, body: bytes) -> bytes:
        """A third of the size, and with the checksum that SQLite's pages lack."""
        packer = zlib.compressobj(wbits=_WINDOW_BITS, memLevel=4, zdict=self.dictionary.encode())
        return packer.compress(body) + packer.flush()

    def unpack(self, packed: bytes) -> bytes | None:
        unpacker = zlib.decompressobj(_WINDOW_BITS, self.dictionary.encode())
        with suppress(zlib.error, TypeError):
            body = unpacker.decompress(packed)
            return body if unpacker.eof else None
        return None


def is_damage(error: Exception) -> bool:
    """Whether the file itself is at fault, rather than a disk that is full, read-only or failing."""
    return isinstance(error, sqlite3.DatabaseError) and not isinstance(error, sqlite3.OperationalError)


def connect(path: Path | None, *, salvage: bool = False) -> sqlite3.Connection:
    if path is None:
        return _connect(":memory:", salvage)
    try:
        return _connect(path.absolute().as_uri(), salvage)
    except sqlite3.OperationalError:
        if not os.path.isfile(path) or os.path.exists(f"{path}-wal"):  # noqa: PTH110, PTH113 (never raise)
            raise
        # On a read-only disk SQLite cannot make its log, but what waits in the file can still be sent.
        return _connect(f"{path.absolute().as_uri()}?immutable=1", salvage)


def load_or_create(db: sqlite3.Connection, site: str, stream: str) -> State:
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > VERSION:
        raise NewerFormat(f"its format, version {version}, is newer than this program's")
    if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
        dictionary = _COMMON_TEXT.replace("ENVELOPE", _ENVELOPE.format(site[:40], stream))
        with db:
            db.execute("BEGIN")
            for statement in _SCHEMA:
                db.execute(statement)
            state = State(site=site, stream=stream, dictionary=dictionary)
            db.execute("INSERT INTO state VALUES (?)", (msgspec.json.encode(state),))
    tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
    with suppress(msgspec.DecodeError, ValueError, TypeError):
        if tables >= {"messages", "state"}:
            return msgspec.json.decode(db.execute("SELECT json FROM state").fetchone()[0], type=State)
    raise sqlite3.DatabaseError("its record of the stream cannot be read")


def save(db: sqlite3.Connection, state: State) -> None:
    db.execute("UPDATE state SET json = ?", (msgspec.json.encode(state),))


def last_seq(db: sqlite3.Connection, *, salvage: bool) -> int:
    try:
        return int(db.execute("SELECT max(seq) FROM messages").fetchone()[0] or 0)
    except sqlite3.Error as error:
        if not (salvage and is_damage(error)):
            raise
    reached = 0
    with suppress(sqlite3.DatabaseError):
        for (seq,) in db.execute("SELECT seq FROM messages ORDER BY seq"):
            reached = seq
    return reached


def rows(db: sqlite3.Connection, first_seq: int, last_seq: int) -> list[tuple[int, bytes]]:
    """The range's rows, stepping round damaged pages."""
    query = "SELECT seq, CAST(body AS BLOB) FROM messages WHERE seq BETWEEN ? AND ? ORDER BY seq"
    try:
        return db.execute(query, (first_seq, last_seq)).fetchall()
    except sqlite3.Error as error:
        if not is_damage(error):
            raise
    if first_seq < last_seq:
        middle = (first_seq + last_seq) // 2
        return rows(db, first_seq, middle) + rows(db, middle + 1, last_seq)
    with suppress(sqlite3.DatabaseError):  # unlike a range, this does not look at the next row
        return db.execute(
            "SELECT seq, CAST(body AS BLOB) FROM messages WHERE seq = ?", (first_seq,)
        ).fetchall()
    return []


def used_bytes(db: sqlite3.Connection) -> int:
    return _bytes(db, "page_count") - free_bytes(db)


def free_bytes(db: sqlite3.Connection) -> int:
    """The room within the file."""
    return _bytes(db, "freelist_count")


def copy(db: sqlite3.Connection, path: Path) -> None:
    with replacing(path) as draft, closing(sqlite3.connect(draft)) as target:
        db.backup(target)


def _bytes(db: sqlite3.Connection, pages: str) -> int:
    return int(db.execute(f"PRAGMA {pages}").fetchone()[0] * db.execute("PRAGMA page_size").fetchone()[0])


def _connect(address: str, salvage: bool) -> sqlite3.Connection:
    db = sqlite3.connect(address, uri=True, check_same_thread=False)
    try:
        # A writable schema makes SQLite open a file that is shorter than its header says.
        db.execute(f"PRAGMA writable_schema = {int(salvage)}")
        db.execute(f"PRAGMA page_size = {PAGE_BYTES}")
        db.execute("PRAGMA journal_mode = WAL")
        # A number is sent only after its commit, so the commit must survive a power cut.
        db.execute("PRAGMA synchronous = FULL")
        db.execute("PRAGMA secure_delete = FAST")
    except sqlite3.Error:
        db.close()
        raise
    return db
