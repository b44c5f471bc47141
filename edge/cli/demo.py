"""Run the whole chain on a simulated road: the board's loop, a broker, the centre and its dashboard."""

import argparse
import logging
import signal
import sys
import threading
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

from edge.cli import CENTRAL_LIBRARIES
from edge.errors import InputError
from edge.sensors import METHODS

NO_DASHBOARD = "needs the 'central' extra. In the project's folder: pip install '.[central]'"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--seconds", metavar="N", type=float, help="end after this much traffic (default: at Ctrl-C)")
    add("--method", choices=list(METHODS["road"]), type=str.lower, help="how vehicles are counted")
    add("--port", type=int, help="the dashboard's, on loopback (default: 8080, or else a free one)")


def run(args: argparse.Namespace) -> None:
    from edge.demo.broker import embedded_broker
    from edge.demo.road import Road
    from edge.demo.terminal import Ticker
    from edge.device.delivery import Delivery
    from edge.device.vitals import Vitals

    if args.seconds is not None and not args.seconds >= 1:
        raise InputError("--seconds must be 1 or more.")
    logging.getLogger("edge").setLevel(logging.WARNING)
    road, stop = Road(args.method), threading.Event()
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: stop.set())
    with ExitStack() as stack:
        broker = stack.enter_context(embedded_broker())
        ticker = stack.enter_context(Ticker(broker, road.site.name))
        dashboard = NO_DASHBOARD
        if all(map(find_spec, CENTRAL_LIBRARIES)):
            from edge.demo.centre import demo_centre

            dashboard = stack.enter_context(demo_centre(broker, road, args.port))
        _say(f"Counting a simulated road of {len(road.site.lanes)} lanes. Ctrl-C ends the demo.\n")
        _say(f"  Dashboard  {dashboard}\n  Broker     {broker}\n  Topic      {ticker.topic}\n")
        delivery = stack.enter_context(Delivery(road.site, broker, health=Vitals(Path.cwd()).read))
        delivery.set_clock(road.clock)

        def go_on() -> bool:
            ticker.show()
            return not stop.is_set()

        road.count(args.seconds, delivery.send, go_on)
        delivery.drain()
        ticker.show(at_least=delivery.status().last_seq)
    frame_ms = 1000 * road.analysis_s / road.frames
    _say(f"\n{ticker.vehicles} vehicles came through the broker; a frame took {frame_ms:.2f} ms to analyse.")
    _say("Next, count a recording of your own: roadedge replay YOUR_VIDEO")


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
