"""Write raw events as JSON Lines or CSV, or intervals as Smart Data Models' TrafficFlowObserved."""

import argparse

from edge.cli.selection import add_selection, chosen_format, write_out

FORMATS = ("jsonl", "csv", "traffic-flow-observed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, FORMATS)
    parser.add_argument("--type", type=str.lower, help="only vehicle, person, interval, track or incident")


def run(args: argparse.Namespace) -> None:
    from edge.central import export
    from edge.central.loading import open_source
    from edge.central.reports.period import span_ms
    from edge.central.store.events import Selection
    from edge.central.store.sites import find_sites, parse_zone

    form = chosen_format(args, FORMATS)
    zone = parse_zone(args.timezone) if args.timezone else None
    with open_source(args.db, args.files) as database:
        with database.reading() as connection:
            sites = find_sites(connection, args.site)
        chosen = [
            Selection(one.id, *span_ms(args.start, args.end, zone or one.zone), args.type) for one in sites
        ]
        write_out(args, export.export(database, chosen, form), database.name)
