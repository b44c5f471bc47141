"""Options that several commands share."""

import argparse
import math
from datetime import datetime, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

from edge.errors import InputError

MIN_FPS, MAX_FPS = 0.01, 1000
FIRST_YEAR, LAST_YEAR = 1970, 2200
DEVICE_FILE = Path("/etc/roadedge/device.toml")


def add_fps(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fps", metavar="N", type=frame_rate, help="frames a second, where timestamps are missing or wrong"
    )


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config",
        metavar="DEVICE",
        type=Path,
        default=DEVICE_FILE,
        help="the device file (default: %(default)s)",
    )


def frame_rate(text: str) -> float:
    """A number, or a fraction such as 30000/1001."""
    frames, _, seconds = text.partition("/")
    try:
        rate = float(frames) / float(seconds or 1)
    except (ValueError, ZeroDivisionError):
        rate = math.nan
    if not MIN_FPS <= rate <= MAX_FPS:
        raise argparse.ArgumentTypeError(f"'{text}' is not a rate from {MIN_FPS} to {MAX_FPS}, such as 29.97")
    return rate


def start_ms(text: str, zone: str | None) -> int:
    """`--start` in milliseconds since 1970. A time without an offset is in the site's zone."""
    written = text.strip().upper()
    try:
        moment = (
            datetime.now(timezone.utc)
            if written == "NOW"
            else datetime.fromisoformat(written.replace("Z", "+00:00"))
        )
    except ValueError:
        raise InputError(
            f"--start: '{text}' is not a time. Write it as 2026-12-21T09:43:00Z, or 'now'."
        ) from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise InputError(f"--start: give a year from {FIRST_YEAR} to {LAST_YEAR}, not {moment.year}.")
    if moment.tzinfo is None:
        if zone is None:
            raise InputError(
                f"--start: '{text}' has no time zone. End it with Z or an offset such as +01:00, "
                "or give the site a timezone."
            )
        moment = moment.replace(tzinfo=ZoneInfo(zone))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(
                f"--start: the clocks in {zone} change at '{text}'. Add an offset such as +01:00."
            )
    return round(moment.timestamp() * 1000)
