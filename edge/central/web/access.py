"""Who may ask, and what a browser may do with the answers."""

import base64
import hmac

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from edge.addresses import names_loopback

OPEN_PATH = "/healthz"
SAFETY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


class Guard:
    """Stands before every route. Programs send the token as a bearer, and browsers as a password."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(SAFETY_HEADERS)
            await send(message)

        refusal = None if scope["path"] == OPEN_PATH else self._refusal(Headers(scope=scope))
        await (refusal or self._app)(scope, receive, send_safely)

    def _refusal(self, headers: Headers) -> Response | None:
        if self._token is None:
            if names_loopback(headers.get("host", "")):
                return None
            return JSONResponse({"detail": "Without a token the centre answers only as localhost."}, 403)
        if hmac.compare_digest(_offered(headers.get("authorization", "")), self._token.encode()):
            return None
        return JSONResponse(
            {"detail": "Give the token: as 'Authorization: Bearer TOKEN', or as the password in a browser."},
            401,
            {"WWW-Authenticate": 'Basic realm="roadedge", charset="UTF-8"'},
        )


def _offered(authorization: str) -> bytes:
    scheme, _, credentials = authorization.encode("latin-1").partition(b" ")
    if scheme.lower() == b"bearer":
        return credentials.strip()
    try:
        return base64.b64decode(credentials).partition(b":")[2] if scheme.lower() == b"basic" else b""
    except ValueError:
        return b""
