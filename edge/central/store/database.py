"""Opening SQLite or PostgreSQL, and bringing its tables up to date."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from edge.central.store.schema import REVISION
from edge.errors import InputError, RoadedgeError

VERSION_TABLE = "roadedge_version"
BUSY_TIMEOUT_S = 60
CONNECT_TIMEOUT_S = 10
SQLITE_CACHE_KIB = 65_536
# A batch from a large fleet touches thousands of pages; copying them after every commit halves the rate.
SQLITE_CHECKPOINT_PAGES = 32_768
# Any number would do, so long as every centre takes the same lock.
MIGRATION_LOCK = 0x726F6164


class DatabaseError(RoadedgeError):
    """The database did not do its part. Nothing of the transaction was kept."""


class Database:
    """A context manager. Unless `create` is set, the database must exist already."""

    def __init__(self, url: str, *, create: bool = False) -> None:
        self.url = _parse(url)
        self._is_sqlite = self.url.get_backend_name() == "sqlite"
        self.name = str(self.url.database if self._is_sqlite else self.url.set(query={}))
        self._engine = _open_sqlite(self.url, create) if self._is_sqlite else _open_postgres(self.url)
        try:
            self._bring_up_to_date(create)
        except BaseException:
            self.close()
            raise
        if create and self._is_sqlite:
            # Of two programs that ask for this at once, SQLite turns one away and serves the other.
            with suppress(DatabaseError), self.reading() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            remedy = "the file, its folder's permissions" if self._is_sqlite else "the server, the login"
            raise DatabaseError(f"database {self.name}: {cause}. Check {remedy} and the disk.") from None

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, which is on the disk when the block ends."""
        with self.reading() as connection, connection.begin():
            if self._is_sqlite:
                # Waiting for the lock works only if it is taken before the first read.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def _bring_up_to_date(self, create: bool) -> None:
        with self.reading() as connection:
            tables = sa.inspect(connection).get_table_names()
            if VERSION_TABLE in tables:
                found = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar_one()
                if found == REVISION:
                    return
                if int(found) > int(REVISION):
                    raise InputError(f"{self.name}: was written by a newer release. Upgrade roadedge.")
            elif not create or (tables and self._is_sqlite):
                raise InputError(f"{self.name}: is not a roadedge database. Check --db.")
        self._migrate()

    def _migrate(self) -> None:
        from alembic import command, config

        settings = config.Config()
        settings.set_main_option("script_location", "edge.central.store:migrations")
        with self.writing() as connection:
            if not self._is_sqlite:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(MIGRATION_LOCK)))
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")


def now_ms() -> int:
    return time.time_ns() // 1_000_000


def upsert(connection: sa.Connection, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can be told what to do on a conflict."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def larger(one: Any, other: Any) -> sa.ColumnElement[Any]:
    return sa.case((one > other, one), else_=other)


def smaller(one: Any, other: Any) -> sa.ColumnElement[Any]:
    return sa.case((one < other, one), else_=other)


def _parse(text: str) -> sa.URL:
    # The URL may hold a password, so no message repeats it.
    refusal = InputError("--db: give a file's path, sqlite:///PATH or postgresql://USER@HOST/NAME.")
    try:
        url = sa.make_url(text.strip()) if "://" in text else sa.URL.create("sqlite", database=text)
    except (sa.exc.ArgumentError, ValueError):
        raise refusal from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise refusal
    return sa.URL.create("sqlite", database=str(Path(url.database or "").expanduser().absolute()))


def _open_sqlite(url: sa.URL, create: bool) -> sa.Engine:
    path = Path(url.database or "")
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Give --db the name of a file.")
    if not path.parent.is_dir() or not (create or path.exists()):
        raise InputError(f"{path}: no such {'folder' if create else 'database'}. Check --db.")
    if path.exists() and path.stat().st_size and not is_sqlite_file(path):
        raise InputError(f"{path}: is not a database. An events file is given without --db.")
    engine = sa.create_engine(url, connect_args={"timeout": BUSY_TIMEOUT_S}, max_overflow=45)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA cache_size = -{SQLITE_CACHE_KIB}")
        connection.execute(f"PRAGMA wal_autocheckpoint = {SQLITE_CHECKPOINT_PAGES}")

    return engine


def _open_postgres(url: sa.URL) -> sa.Engine:
    try:
        return sa.create_engine(url, pool_pre_ping=True, connect_args={"connect_timeout": CONNECT_TIMEOUT_S})
    except ImportError:
        raise RoadedgeError("PostgreSQL needs the 'postgres' extra: pip install '.[postgres]'") from None


def is_sqlite_file(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"
