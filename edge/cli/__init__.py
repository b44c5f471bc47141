"""The `roadedge` command. Each subcommand is a module with `add_arguments(parser)` and `run(args)`."""

import argparse
import contextlib
import io
import keyword
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from edge import __version__
from edge.errors import RoadedgeError

COMMANDS = {
    "demo": "run the whole chain on a simulated road",
    "replay": "count a recording, as a board would",
    "simulate": "write a synthetic clip with its truth",
    "setup": "draw or discover a site's lanes",
    "audit": "check counts by eye or against a manual count",
    "provision": "turn a stock Raspberry Pi OS card or image into a counter",
    "run": "count from a camera, on a board",
    "doctor": "check camera, clock, disk, broker and kernels",
    "bench": "time this machine against each hardware profile",
    "central": "collect messages and serve the API and dashboard",
    "import": "load events files into a database",
    "report": "report volumes and speeds by interval",
    "export": "write raw events or intervals",
}
CENTRAL_LIBRARIES = {
    "alembic",
    "fastapi",
    "openpyxl",
    "prometheus_client",
    "sqlalchemy",
    "starlette",
    "uvicorn",
}
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    logging.basicConfig(format="%(levelname)s: %(message)s")
    logging.getLogger("edge").setLevel(logging.INFO)
    _prepare_process()
    try:
        args = _parser(words[0] if words else None).parse_args(words or ["--help"])
        return int(args.run(args) or 0)
    except RoadedgeError as error:
        return _fail(str(error), error.exit_status)
    except ModuleNotFoundError as error:
        if error.name not in CENTRAL_LIBRARIES:
            raise
        return _fail(f"this needs {error.name}. Install the 'central' extra: pip install '.[central]'", 1)
    except BrokenPipeError:
        # The reader has what it wanted; keep Python from flushing into the closed pipe at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except KeyboardInterrupt:
        return INTERRUPTED


def _prepare_process() -> None:
    """A terminal that lacks × or ° still gets the rest, and a polite kill unwinds as Ctrl-C does."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with contextlib.suppress(ValueError):  # only the main thread may
        signal.signal(signal.SIGTERM, signal.default_int_handler)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="roadedge",
        description="Count traffic with a camera and a small board.",
        epilog="New here? Try 'roadedge demo', then 'roadedge replay YOUR_VIDEO'.",
    )
    parser.add_argument("--version", action="version", version=f"roadedge {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary)
        if name == chosen:
            module = import_module(f"edge.cli.{name}{'_' * keyword.iskeyword(name)}")
            command.description = module.__doc__
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _fail(message: str, status: int) -> int:
    print(f"roadedge: {message}", file=sys.stderr)
    return status
