"""Where a server listens, and whether a request names this machine."""

import ipaddress
from urllib.parse import urlsplit

from edge.errors import InputError


def host_and_port(listen: str, usual_port: int) -> tuple[str, int]:
    """From `--listen`'s `HOST:PORT`. A bare port means loopback."""
    written = listen.strip().removeprefix("http://").rstrip("/")
    try:
        parts = urlsplit(f"//:{written}" if written.isdigit() else f"//{written}")
        if parts.port is not None and not parts.path:
            return parts.hostname or "127.0.0.1", parts.port
    except ValueError:
        pass
    raise InputError(
        f"--listen: '{listen}' is not an address. Write HOST:PORT, such as 127.0.0.1:{usual_port}."
    )


def names_loopback(host_header: str) -> bool:
    """A web page elsewhere can point a name of its own at 127.0.0.1, so the name is checked too."""
    try:
        name = urlsplit(f"//{host_header}").hostname or ""
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
