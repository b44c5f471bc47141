"""Count recorded footage through the emulated camera and the board's own loop."""

import argparse
import logging
import sys
import time
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from edge.cli import options
from edge.errors import InputError

if TYPE_CHECKING:
    from edge.device.summary import Summary
    from edge.frame import Frame
    from edge.site import Site

OUTPUTS = ("events", "tracks", "video", "results")
# How often progress is shown: on a terminal, and in a log.
REDRAW_S, LOG_EVERY_S = 0.2, 15

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="+", help="videos or folders of pictures, as one recording")
    add("--site", metavar="FILE", type=Path, help="the site file (default: find the lanes from the traffic)")
    add("--events", metavar="FILE", type=Path, help="write the messages as JSON Lines; - is standard output")
    add("--tracks", metavar="FILE", type=Path, help="write every box as MOTChallenge text")
    add("--video", metavar="FILE", type=Path, help="write a video with lanes, boxes and counts drawn in")
    add("--results", metavar="DIR", type=Path, help="write a people or aerial site's pictures and tables")
    add("--broker", metavar="URL", help="publish the messages to mqtt://HOST or mqtts://HOST")
    add("--method", type=str.lower, help="fused (default); edges or loops on roads; difference for people")
    add("--profile", metavar="NAME|FILE", help="see only what this board would, such as pi-zero-2w")
    add("--start", metavar="TIME", help="when the recording began, as 2026-12-21T09:43:00Z, or 'now'")
    options.add_fps(parser)
    add("--realtime", action="store_true", help="play at the recording's own pace")


def run(args: argparse.Namespace) -> None:
    from edge.cameras.recording import Recording
    from edge.device.replay import Replay
    from edge.profile import load_profile
    from edge.site import load_site

    _refuse_clashes(args)
    broker = None
    if args.broker is not None:
        from edge.broker import parse_broker

        broker = parse_broker(args.broker)
    profile = None if args.profile is None else load_profile(args.profile)
    with Recording(args.files, fps=args.fps, profile=profile) as recording:
        site = load_site(args.site) if args.site else _discover(args)
        replay = Replay(
            recording=recording,
            site=site,
            method=args.method,
            start_ms=None if args.start is None else options.start_ms(args.start, site.timezone),
            realtime=args.realtime,
            broker=broker,
            **{name: getattr(args, name) for name in OUTPUTS},
        )
        began = time.monotonic()
        summary = replay.run(partial(_with_progress, seconds=recording.seconds))
    print(*summary.lines(time.monotonic() - began), sep="\n", file=sys.stderr)


def _refuse_clashes(args: argparse.Namespace) -> None:
    """No output may land on an input or on another output."""
    inputs = [*args.files, args.site, args.profile and Path(args.profile)]
    taken = {path.resolve(): "an input" for path in inputs if path}
    for name in OUTPUTS:
        if (path := getattr(args, name)) and not path.is_char_device():
            if path.resolve() in taken:
                raise InputError(f"--{name} {path}: is also {taken[path.resolve()]}. Choose another name.")
            taken[path.resolve()] = f"given to --{name}"


def _discover(args: argparse.Namespace) -> "Site":
    from edge.setup.discovery import discover_site

    log.info("no --site was given, so the lanes are found from the traffic")
    site = discover_site(args.files, fps=args.fps)
    log.info("found %d lanes; to check them and to measure speeds, use 'roadedge setup'", len(site.lanes))
    return site


def _with_progress(frames: Iterable["Frame"], summary: "Summary", seconds: float | None) -> Iterator["Frame"]:
    terminal = sys.stderr.isatty()
    every_s = REDRAW_S if terminal else LOG_EVERY_S
    due = time.monotonic() + every_s
    try:
        for frame in frames:
            if time.monotonic() >= due:
                due, done_s = time.monotonic() + every_s, frame.time_ns / 1e9
                share = (
                    f" of {seconds:,.0f} s ({done_s / seconds:.0%})"
                    if seconds and done_s <= seconds
                    else " s"
                )
                # The cursor returns to the margin, so that a warning overwrites the line.
                line = f"Counting: {done_s:,.0f}{share}, {summary.headline}"
                print(line, end="\x1b[K\r" if terminal else "\n", file=sys.stderr, flush=True)
            yield frame
    finally:
        print(end="\x1b[K" * terminal, file=sys.stderr)
