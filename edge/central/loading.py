"""Events files into a database: one of the user's, or a passing one for a report."""

import logging
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from edge.central.events_file import read_events
from edge.central.intake import Event, Rejected
from edge.central.store.database import Database, is_sqlite_file
from edge.central.store.writer import MAX_BATCH, Receipt, Writer
from edge.errors import InputError

MAX_WARNINGS = 5

log = logging.getLogger(__name__)


def load_file(writer: Writer, path: Path) -> Receipt:
    """Store a file's messages, and warn of the lines that are none. Returns this file's share."""
    before = Receipt(writer.receipt.stored, writer.receipt.repeated)
    arrivals, rejected = read_events(path), 0
    strangers: Counter[str] = Counter()
    while batch := list(islice(arrivals, MAX_BATCH)):
        writer.store(batch)
        strangers.update(one.header.type for one in batch if isinstance(one, Event) and one.content is None)
        for arrival in batch:
            if isinstance(arrival, Rejected) and (rejected := rejected + 1) <= MAX_WARNINGS:
                log.warning("%s is left out: %s", arrival.source, repr(arrival.reason)[1:-1])
    if rejected > MAX_WARNINGS:
        log.warning("%s: %d more lines are left out", path, rejected - MAX_WARNINGS)
    for name, count in strangers.most_common(MAX_WARNINGS):
        log.warning("%s: %d of the type %r are kept, but this release cannot count them", path, count, name)
    return Receipt(writer.receipt.stored - before.stored, writer.receipt.repeated - before.repeated, rejected)


@contextmanager
def open_source(url: str | None, files: Sequence[Path]) -> Iterator[Database]:
    """The database that `--db` names, or else one that holds the files for as long as the block lasts."""
    if bool(url) == bool(files):
        raise InputError("give either events files or --db URL, as in 'roadedge report events.jsonl'.")
    if len(files) == 1 and is_sqlite_file(files[0]):
        url = str(files[0])
    if url:
        with Database(url) as database:
            yield database
        return
    with tempfile.TemporaryDirectory() as folder, Database(f"{folder}/events.db", create=True) as database:
        writer = Writer(database)
        for path in files:
            load_file(writer, path)
        yield database
