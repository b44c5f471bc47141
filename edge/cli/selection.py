"""The options and the output that `report` and `export` share."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from edge.errors import InputError
from edge.files import replacing

STANDARD_OUTPUT = Path("-")


def add_selection(parser: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="*", help="events files; - is standard input")
    add("--db", metavar="URL", help="a database in place of files; a bare path means SQLite")
    add("--site", metavar="NAME", action="append", default=[], help="only this site; may be repeated")
    add("--from", dest="start", metavar="TIME", help="2026-12-21 or 2026-12-21T07:00, in the site's time")
    add("--to", dest="end", metavar="TIME", help="a date includes that whole day")
    add("--timezone", metavar="ZONE", help="such as Europe/London (default: the site's, or else UTC)")
    add("--format", choices=formats, type=str.lower, help=f"default: by --out's ending, or else {formats[0]}")
    add("--out", metavar="FILE", type=Path, default=STANDARD_OUTPUT, help="default: standard output")


def chosen_format(args: argparse.Namespace, formats: Sequence[str]) -> str:
    ending = args.out.suffix.lower().removeprefix(".")
    if not args.format and ending in ("csv", "json", "xls", "xlsx") and ending not in formats:
        raise InputError(f"{args.out}: cannot be written as {ending}. Give --format: {', '.join(formats)}.")
    return str(args.format or (ending if ending in formats else formats[0]))


def write_out(args: argparse.Namespace, chunks: Iterable[bytes], database_name: str) -> None:
    if args.out == STANDARD_OUTPUT:
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
        return
    if args.out.resolve() in {path.resolve() for path in (*args.files, Path(database_name))}:
        raise InputError(f"--out {args.out}: is also the input. Choose another name.")
    with replacing(args.out) as draft, draft.open("wb") as file:
        file.writelines(chunks)
