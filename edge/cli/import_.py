"""Load events files into a database. Messages that are there already are left as they are."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="+", help="events files; - is standard input")
    add("--db", metavar="URL", default="roadedge.db", help="a bare path means SQLite (default: %(default)s)")
    add("--timezone", metavar="ZONE", help="the time zone of the files' sites, such as Europe/London")


def run(args: argparse.Namespace) -> None:
    from edge.central.events_file import read_events
    from edge.central.loading import load_file
    from edge.central.store.database import Database
    from edge.central.store.sites import parse_zone
    from edge.central.store.writer import Writer

    zone = parse_zone(args.timezone) if args.timezone else None
    # A wrong name among the files stops the import before it has changed anything.
    for path in args.files:
        if str(path) != "-" and not (path.is_fifo() or path.is_char_device()):
            next(read_events(path))
    with Database(args.db, create=True) as database:
        writer = Writer(database)
        for path in args.files:
            receipt = load_file(writer, path)
            counts = f"{receipt.stored:,} new, {receipt.repeated:,} there already"
            print(
                f"{path}: {counts}" + f", {receipt.rejected:,} set aside" * bool(receipt.rejected),
                file=sys.stderr,
            )
        if zone:
            writer.set_timezone(zone.key)
