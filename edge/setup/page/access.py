"""Who may use the page: this machine's own browser, or the one browser that spent the token."""

import hmac
import secrets
import threading
from email.message import Message

from edge.addresses import names_loopback


class Access:
    def __init__(self, port: int, *, loopback: bool) -> None:
        self._loopback = loopback
        # Browsers send a host's cookies to all of its ports.
        self._cookie_name = f"roadedge-setup-{port}"
        self._session = secrets.token_urlsafe(24)
        self._spending = threading.Lock()
        self.token = None if loopback else secrets.token_urlsafe(12)

    def is_own_origin(self, headers: Message, *, navigating: bool) -> bool:
        """Whether the request is from our own page. A link from elsewhere may still open that page."""
        host = headers.get("Host", "")
        if self._loopback and not names_loopback(host):
            return False
        if headers.get("Origin", f"http://{host}") != f"http://{host}":
            return False
        return navigating or headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")

    def is_admitted(self, headers: Message) -> bool:
        ours = f"{self._cookie_name}={self._session}"
        return self._loopback or any(_same(one.strip(), ours) for one in headers.get("Cookie", "").split(";"))

    def spend(self, token: str) -> str | None:
        """The session's cookie, for the first to bring the token."""
        with self._spending:
            if self.token is None or not _same(token, self.token):
                return None
            self.token = None
        return f"{self._cookie_name}={self._session}; HttpOnly; SameSite=Strict; Path=/"


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
