"""The page's HTTP server, on the standard library, since a board has no web framework."""

import ipaddress
import logging
import socket
import socketserver
import sys
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any

import msgspec

from edge.addresses import host_and_port
from edge.errors import RoadedgeError
from edge.setup.page.access import Access
from edge.setup.page.workbench import Data, Workbench

USUAL_PORT = 8090
MAX_REQUEST_BYTES = 1 << 20
IDLE_S = 60
ACTIONS = ("state", "discover", "calibrate", "check", "preview", "start", "watch", "stop", "save")
STATIC = {f"/{path.name}": path for path in Path(__file__).with_name("static").iterdir()}
KINDS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

log = logging.getLogger(__name__)


class SetupServer(socketserver.ThreadingTCPServer):
    """Give it a `bench`, then serve. By default it takes the usual port on loopback, or a free one."""

    allow_reuse_address = daemon_threads = True
    request_queue_size = 32
    bench: Workbench

    def __init__(self, listen: str | None) -> None:
        host, port = (
            ("127.0.0.1", USUAL_PORT if _is_free(USUAL_PORT) else 0)
            if listen is None
            else host_and_port(listen, USUAL_PORT)
        )
        try:
            self.address_family, *_, place = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
            super().__init__(place, _Handler)  # type: ignore[arg-type]
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", "not a host name")
            raise RoadedgeError(
                f"cannot listen on {host}:{port} ({cause}). Choose another with --listen."
            ) from None
        self._host, self.port = ipaddress.ip_address(place[0]), self.server_address[1]
        self.access = Access(self.port, loopback=self._host.is_loopback)

    @property
    def url(self) -> str:
        """The token is in the fragment, which neither logs nor link previews get to see."""
        host = (
            f"{socket.gethostname().partition('.')[0]}.local"
            if self._host.is_unspecified
            else str(self._host)
        )
        token = f"#token={self.access.token}" if self.access.token else ""
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/{token}"

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exc_info()[1], OSError):
            super().handle_error(request, client_address)


class _Refusal(Exception):
    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    server: SetupServer
    protocol_version = "HTTP/1.1"
    timeout = IDLE_S
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        self._answer(self._get)

    def do_POST(self) -> None:
        self._answer(self._post)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal is for the page's address and for what was saved."""

    def _answer(self, route: Callable[[str], None]) -> None:
        path = self.path.partition("?")[0]
        try:
            if not self.server.access.is_own_origin(
                self.headers, navigating=(self.command, path) == ("GET", "/")
            ):
                raise _Refusal(HTTPStatus.FORBIDDEN, "Requests from other sites are refused.")
            route(path)
        except _Refusal as refusal:
            # The body may be unread, so the connection cannot serve another request.
            self._send_json({"problem": str(refusal)}, refusal.status, Connection="close")
        except RoadedgeError as error:
            self._send_json({"problem": str(error)}, HTTPStatus.UNPROCESSABLE_ENTITY)
        except OSError:
            self.close_connection = True  # the browser went away
        except Exception:
            # Left without an answer, a browser would send the request again.
            log.exception("a request from the page failed")
            reason = "That failed, through a fault in roadedge. The terminal has the details."
            self._send_json({"problem": reason}, HTTPStatus.INTERNAL_SERVER_ERROR, Connection="close")

    def _get(self, path: str) -> None:
        if file := STATIC.get("/index.html" if path == "/" else path):
            return self._send(file.read_bytes(), f"{KINDS[file.suffix]}; charset=utf-8")
        self._check_admitted()
        folder, _, name = path.rpartition("/")
        if folder != "/pictures" or not (name == "empty" or (name.isdecimal() and len(name) < 4)):
            raise _Refusal(HTTPStatus.NOT_FOUND, "There is no such page.")
        return self._send(self.server.bench.picture(None if name == "empty" else int(name)), "image/jpeg")

    def _post(self, path: str) -> None:
        request, action = self._read_json(), path.removeprefix("/api/")
        if action == "enter" and (cookie := self.server.access.spend(str(request.get("token")))):
            return self._send_json({}, HTTPStatus.OK, **{"Set-Cookie": cookie})
        self._check_admitted()
        if action not in (*ACTIONS, "enter"):
            raise _Refusal(HTTPStatus.NOT_FOUND, "There is no such action.")
        return self._send_json({} if action == "enter" else getattr(self.server.bench, action)(request))

    def _check_admitted(self) -> None:
        if not self.server.access.is_admitted(self.headers):
            raise _Refusal(
                HTTPStatus.UNAUTHORIZED,
                "Open the whole link that 'roadedge setup' printed. It works once: restart for a new one.",
            )

    def _read_json(self) -> Data:
        if self.headers.get_content_type() != "application/json":
            raise _Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "Send JSON.")
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or len(length) > 9 or int(length) > MAX_REQUEST_BYTES:
            raise _Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"Send up to {MAX_REQUEST_BYTES:,} bytes.")
        try:
            return msgspec.json.decode(self.rfile.read(int(length)), type=Data)
        except (msgspec.DecodeError, ValueError, RecursionError):
            raise _Refusal(HTTPStatus.BAD_REQUEST, "Send one JSON object.") from None

    def _send_json(self, data: Data, status: HTTPStatus = HTTPStatus.OK, **headers: str) -> None:
        self._send(msgspec.json.encode(data, enc_hook=float), "application/json", status, **headers)

    def _send(self, body: bytes, kind: str, status: HTTPStatus = HTTPStatus.OK, /, **headers: str) -> None:
        self.send_response(status)
        for name, value in (
            HEADERS | headers | {"Content-Type": kind, "Content-Length": str(len(body))}
        ).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def _is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True
