"""Write a page on which a recording's counts can be checked by eye, and compare them with a manual count."""

import argparse
import math
import sys
from datetime import datetime, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

from edge.cli import options
from edge.errors import InputError

TOLERANCE_S = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="+", help="videos or folders of pictures, as one recording")
    add("--site", metavar="FILE", type=Path, help="the site file (default: find the lanes from the traffic)")
    add(
        "--out", metavar="FILE", type=Path, default=Path("audit.html"), help="the page (default: %(default)s)"
    )
    add("--manual", metavar="CSV", type=Path, help="one row for each vehicle, or totals by interval and lane")
    add(
        "--events",
        metavar="FILE",
        type=Path,
        help="audit what 'replay --events' wrote (default: count again)",
    )
    add("--method", type=str.lower, help="as for replay")
    add("--start", metavar="TIME", help="when the recording began, if the manual count has times of day")
    add(
        "--interval",
        metavar="MINUTES",
        type=_positive,
        help="of the comparison (default: to suit its length)",
    )
    add(
        "--tolerance",
        metavar="SECONDS",
        type=_positive,
        default=TOLERANCE_S,
        help="how far a manual time may be from the counter's (default: %(default)s)",
    )
    options.add_fps(parser)


def run(args: argparse.Namespace) -> None:
    from rich.console import Console
    from rich.progress import track

    from edge.cameras.recording import Recording
    from edge.files import replacing
    from edge.sensors import METHODS, open_sensor
    from edge.setup.audit import report
    from edge.setup.audit.auditor import watch
    from edge.setup.audit.comparison import compare
    from edge.setup.audit.counts import lanes_of, read_counts
    from edge.setup.audit.manual import read_manual
    from edge.setup.discovery import discover_site
    from edge.site import load_site

    if args.out.resolve() in {
        path.resolve() for path in (*args.files, args.site, args.manual, args.events) if path
    }:
        raise InputError(f"--out {args.out}: is also an input. Choose another name.")
    with Recording(args.files, fps=args.fps) as recording, replacing(args.out) as draft:
        site = load_site(args.site) if args.site else discover_site(args.files, fps=args.fps)
        if site.mode == "aerial":
            raise InputError(
                f"{args.site}: an aerial site has no count line. Check it with 'replay --video'."
            )
        site.check_shape(recording.size, recording.name)
        site, lanes, interval_s = (
            site.scaled_to(recording.size),
            lanes_of(site),
            args.interval and 60 * args.interval,
        )
        start = None if args.start is None else _start(args.start, site.timezone)
        manual = read_manual(args.manual, lanes, start, interval_s) if args.manual else None
        given = read_counts(args.events, site) if args.events else []
        method = args.method or next(iter(METHODS[site.mode]))
        frames = track(
            recording,
            "Slicing",
            total=recording.seconds and recording.seconds * recording.fps,
            console=Console(stderr=True),
            transient=True,
            disable=not sys.stderr.isatty(),
        )
        view, sheets, counted, last_s = watch(
            frames, site, None if args.events else open_sensor(site, method)
        )
        seconds, counted = last_s + 1 / recording.fps, given or counted
        if any(one.time_s > seconds + 3 for one in given):
            raise InputError(
                f"{args.events}: goes on past the recording's end. Give the files that were replayed."
            )
        comparison = compare(manual, counted, lanes, seconds, args.tolerance, interval_s) if manual else None
        audit = report.Audit(
            site=site,
            source=Path(recording.name).name,
            counted_by=f"from {args.events.name}" if args.events else f"by the {method} method",
            start=start,
            seconds=seconds,
            view=view,
            sheets=sheets,
            counted=counted,
            comparison=comparison,
        )
        with draft.open("w", encoding="utf-8", errors="replace") as file:
            file.writelines(report.page(audit))
    print("\n".join(report.summary(audit)).rstrip())
    print(f"Wrote {args.out}. Open it in a browser.", file=sys.stderr)


def _start(text: str, zone: str | None) -> datetime:
    """In the zone that times of day are written in: the site's, or else that of the option's own offset."""
    seconds = options.start_ms(text, zone) / 1000
    if zone or text.strip().lower() == "now":
        return datetime.fromtimestamp(seconds, ZoneInfo(zone) if zone else timezone.utc)
    return datetime.fromisoformat(text.strip().upper().replace("Z", "+00:00"))


def _positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0.01 <= number <= 1440:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number from 0.01 to 1440")
    return number
