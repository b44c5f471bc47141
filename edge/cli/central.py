"""Collect the boards' messages into a database, and serve the HTTP API and the dashboard."""

import argparse
import hashlib
import os
import re
import signal
import socket
import sys
import threading
from pathlib import Path

from edge.errors import InputError
from edge.files import read_text

TOKEN_VARIABLE = "ROADEDGE_TOKEN"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--broker", metavar="URL", help="mqtt://HOST or mqtts://USER@HOST; without it, nothing is collected")
    add("--db", metavar="URL", default="roadedge.db", help="a bare path means SQLite (default: %(default)s)")
    add("--listen", metavar="HOST:PORT", default="127.0.0.1:8080", help="default: %(default)s")
    add(
        "--token-file",
        metavar="FILE",
        type=Path,
        help=f"the token, or set {TOKEN_VARIABLE}; needed off loopback",
    )
    add("--group", metavar="NAME", help="share the load with the other collectors of this name (MQTT 5)")
    add(
        "--client-id",
        metavar="ID",
        help="the MQTT session's name (default: from this host, --db and --listen)",
    )


def run(args: argparse.Namespace) -> None:
    from edge.broker import parse_broker
    from edge.central.service import Centre
    from edge.central.store.database import Database
    from edge.central.subscription import Session
    from edge.central.web.server import open_listener

    broker = parse_broker(args.broker) if args.broker else None
    if args.group is not None and not re.fullmatch(r"[\w.-]{1,64}", args.group):
        raise InputError("--group: use up to 64 letters, digits, dots and hyphens.")
    token = read_text(args.token_file, 4096) if args.token_file else os.environ.get(TOKEN_VARIABLE) or None
    with open_listener(args.listen, token) as listener, Database(args.db, create=True) as database:
        place = f"{socket.gethostname()} {database.name} {args.listen}"
        client_id = args.client_id or f"roadedge-{hashlib.sha256(place.encode()).hexdigest()[:14]}"
        stop = threading.Event()
        signal.signal(signal.SIGTERM, lambda *_: stop.set())
        session = Session(broker, client_id, args.group) if broker else None
        with Centre(database, listener, session) as centre:
            source = f"collecting from {broker}" if broker else "no --broker, so not collecting"
            print(f"Dashboard at {listener.url} ({database.name}; {source})", file=sys.stderr, flush=True)
            centre.wait(stop)
