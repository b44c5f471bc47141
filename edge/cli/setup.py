"""Draw and calibrate a site in the browser, or find its lanes from the traffic with --auto."""

import argparse
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from edge.cli import options
from edge.errors import InputError

if TYPE_CHECKING:
    from edge.setup.page.feed import Feed
    from edge.site import Site

USUAL_FILE = Path("site.toml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", type=Path, nargs="*", help="videos or folders of pictures, as one recording")
    add("--config", metavar="DEVICE", type=Path, help="use the camera and the site of this device file")
    add(
        "--out",
        "--site",
        metavar="SITE",
        type=Path,
        help=f"the site file to make or edit (default: {USUAL_FILE})",
    )
    add("--auto", action="store_true", help="find the lanes and write the file, without a browser")
    add("--mode", type=str.lower, choices=("road", "people", "aerial"), help="the kind of site to start with")
    add("--listen", metavar="HOST:PORT", help="default: loopback; 0.0.0.0:8090 admits a phone, by a token")
    add("--no-browser", action="store_true", help="only print the page's address")
    options.add_fps(parser)


def run(args: argparse.Namespace) -> None:
    from msgspec.structs import replace

    from edge.device.config import load_device
    from edge.setup.draft import check_writable, name_for, read_draft
    from edge.setup.page.feed import Feed

    if bool(args.files) == bool(args.config):
        raise InputError(
            "give either a recording, as 'setup road.mp4', or a board's camera, with --config DEVICE."
        )
    device = load_device(args.config) if args.config else None
    path: Path = args.out or (device.site if device else USUAL_FILE)
    check_writable(path)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Feed.of_camera(device) if device else Feed.of_recording(args.files, args.fps) as feed:
        draft = read_draft(path, os.uname().nodename if device else name_for(args.files[0]), feed.size)
        draft = replace(draft, mode=args.mode or draft.mode)
        if args.auto and draft.lanes and not args.out:
            raise InputError(f"{path}: has lanes already. To replace them, give --out {path}.")
        if args.auto:
            _discover(feed, draft, path)
        else:
            _serve(feed, draft, path, args, device.method if device else None)


def _discover(feed: "Feed", draft: "Site", path: Path) -> None:
    from msgspec.structs import replace

    from edge.setup.advice import advise
    from edge.setup.discovery import describe_lanes, discover
    from edge.site_writer import save_site

    if draft.mode != "road":
        raise InputError(
            f"--auto finds the lanes of roads only. Draw a {draft.mode} site in the page: leave it out."
        )
    print(f"Watching the traffic in {feed.name}...", file=sys.stderr, flush=True)
    feed.sampled.wait()
    if feed.problem:
        raise feed.problem
    found = discover(feed.reel, draft.name, draft.frame_size, feed.name)
    site = replace(draft, count_line=found.count_line, lanes=found.lanes)
    save_site(site, path)
    print(f"Wrote {path}: {describe_lanes(site)}.", file=sys.stderr)
    for warning in advise(site.scaled_to(feed.size), feed.fps):
        print(f"Advice: {warning}", file=sys.stderr)
    print(
        f"To check the lanes{'' if site.ground else ' and to measure speeds'}, leave out --auto.",
        file=sys.stderr,
    )


def _serve(feed: "Feed", draft: "Site", path: Path, args: argparse.Namespace, method: str | None) -> None:
    import webbrowser

    from edge.setup.page.server import SetupServer
    from edge.setup.page.workbench import Workbench

    with SetupServer(args.listen) as server, suppress(KeyboardInterrupt):
        server.bench = Workbench(feed, path, draft, method)
        print(
            f"Set up {path} at {server.url}\nPress Ctrl+C when you have saved.", file=sys.stderr, flush=True
        )
        # Without a desktop, a text browser would take over the terminal; a token is for the phone.
        desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
        if desktop and sys.stderr.isatty() and not (args.no_browser or server.access.token):
            webbrowser.open(server.url)
        server.serve_forever()
    if not server.bench.saved:
        print(f"Nothing was saved to {path}.", file=sys.stderr)
