"""Report volumes, speeds and peak hours by interval, from events files or a database."""

import argparse
import logging
import sys
from collections.abc import Iterator
from itertools import chain

from edge.cli.selection import STANDARD_OUTPUT, add_selection, chosen_format, write_out
from edge.errors import InputError

FORMATS = ("table", "csv", "json", "jsonl", "xlsx")
GROUPINGS = ("lane", "class", "lane,class", "site")
BIN_SPELLINGS = {"5m": "5", "15m": "15", "60m": "60", "1h": "60", "hour": "60", "1d": "day", "daily": "day"}

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, FORMATS)
    add = parser.add_argument
    add("--bin", choices=("5", "15", "60", "day"), type=_bin, default="15", help="minutes (default: 15)")
    add("--by", choices=GROUPINGS, type=_grouping, default="lane", metavar="WHAT", help=" | ".join(GROUPINGS))
    add("--limit", metavar="SPEED", help="also give the share over this speed: 50 (km/h) or 30mph")


def run(args: argparse.Namespace) -> None:
    from edge.central.loading import open_source
    from edge.central.reports import formats
    from edge.central.reports.build import Question, build_reports, parse_limit
    from edge.central.reports.records import Report
    from edge.central.store.sites import find_sites, parse_zone

    form = chosen_format(args, FORMATS)
    if form == "xlsx" and args.out == STANDARD_OUTPUT and sys.stdout.isatty():
        raise InputError("a workbook cannot be shown in a terminal. Give --out FILE.xlsx.")
    question = Question(
        start=args.start,
        end=args.end,
        bin=args.bin,
        by=args.by,
        limit_kmh=None if args.limit is None else parse_limit(args.limit),
        zone=parse_zone(args.timezone) if args.timezone else None,
    )
    with open_source(args.db, args.files) as database:

        def each_report() -> Iterator[Report]:
            with database.reading() as connection:
                for site in find_sites(connection, args.site):
                    yield from build_reports(connection, site, question)

        reports = each_report()
        if (first := next(reports, None)) is None:
            log.warning("nothing was counted%s", " in that period" * bool(args.start or args.end))
        write_out(args, formats.FORMATS[form](chain([first] if first else [], reports)), database.name)


def _bin(text: str) -> str:
    word = text.lower().replace("min", "m")
    return BIN_SPELLINGS.get(word, word)


def _grouping(text: str) -> str:
    return ",".join(sorted(text.lower().replace(",", " ").split(), reverse=True))
