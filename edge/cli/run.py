"""Count from a board's camera until stopped, and deliver every message to the broker."""

import argparse
import atexit
import os
import signal
import threading

from edge.cli import options
from edge.errors import RoadedgeError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)


def run(args: argparse.Namespace) -> None:
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # Set from another thread, because the handler may interrupt this one inside the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())

    from edge.device.board import Board
    from edge.device.config import load_device

    board, status = Board(load_device(args.config)), 1
    try:
        board.run(stop)
        status = 0
    except RoadedgeError as error:
        status = error.exit_status
        raise
    finally:
        if board.stuck:
            # picamera2 closes its camera at exit, which would hang too; the last handler runs first.
            atexit.register(os._exit, status)
