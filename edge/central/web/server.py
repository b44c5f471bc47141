"""The listening socket, and the server on it."""

import gc
import ipaddress
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import uvicorn
from starlette.types import ASGIApp

from edge.addresses import host_and_port
from edge.central.web.access import Guard
from edge.errors import InputError, RoadedgeError

USUAL_PORT = 8080
MIN_TOKEN_LENGTH = 8
SHUTDOWN_S = 3


@dataclass(frozen=True, slots=True)
class Listener:
    connection: socket.socket
    token: str | None = field(repr=False)

    @property
    def url(self) -> str:
        host, port = self.connection.getsockname()[:2]
        if ipaddress.ip_address(host).is_unspecified:
            host = socket.gethostname()
        return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


@contextmanager
def open_listener(address: str, token: str | None) -> Iterator[Listener]:
    """Listen on `HOST:PORT`, or on loopback if only a port is given. Port 0 takes a free one."""
    host, port = host_and_port(address, USUAL_PORT)
    token = None if token is None else token.strip()
    if token is not None and len(token) < MIN_TOKEN_LENGTH:
        raise InputError(f"the token has fewer than {MIN_TOKEN_LENGTH} characters. Choose a longer one.")
    try:
        family, *_, place = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if token is None and not ipaddress.ip_address(place[0]).is_loopback:
            raise InputError(
                f"--listen {address}: other machines could reach it, so it needs a token. "
                "Give --token-file FILE, or set ROADEDGE_TOKEN."
            )
        connection = socket.create_server(place, family=family, backlog=512)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", "not a host name")).partition(" (")[0]
        raise RoadedgeError(f"cannot listen on {address} ({cause}). Choose another with --listen.") from None
    with connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield Listener(connection, token)


class WebServer:
    def __init__(self, app: ASGIApp, listener: Listener) -> None:
        config = uvicorn.Config(
            Guard(app, listener.token),
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            timeout_graceful_shutdown=SHUTDOWN_S,
        )
        self._server, self._listener = uvicorn.Server(config), listener

    def serve(self) -> None:
        # A month's rows set off the garbage collector, which need not walk the libraries each time.
        gc.freeze()
        self._server.run([self._listener.connection])

    def stop(self) -> None:
        self._server.should_exit = True
