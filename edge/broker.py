"""Where an MQTT broker is, how to log in to it, and what to tell the user when that fails."""

import os
import socket
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from edge.errors import InputError
from edge.settings import suggestion

PORTS = {"mqtt": 1883, "mqtts": 8883}
FILE_KEYS = ("ca_file", "cert_file", "key_file")
# A password on a command line shows in the process list.
PASSWORD_VARIABLE = "ROADEDGE_BROKER_PASSWORD"

UNSUPPORTED_PROTOCOL = 132
_LOGIN_REFUSED = (134, 135)
_CERTIFICATE_DATES = (9, 10)


@dataclass(frozen=True, slots=True)
class Broker:
    host: str
    port: int = PORTS["mqtt"]
    tls: bool = False
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None

    def __str__(self) -> str:
        """The URL without its secrets."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def parse_broker(url: str, source: str = "--broker") -> Broker:
    """Read `mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT][?ca_file=…&cert_file=…&key_file=…]`."""
    # The URL may hold a password, so no message repeats it.
    malformed = InputError(
        f"{source}: not a broker's URL. Write mqtt://HOST:PORT or mqtts://USER:PASSWORD@HOST:PORT, "
        "with any / ? # in the password as %2F %3F %23."
    )
    try:
        parts = urlsplit(url.strip())
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise malformed from None
    stray = parts.path.strip("/") or parts.fragment or "@" in parts.query or " " in host
    if parts.scheme not in PORTS or not host or port == 0 or stray:
        raise malformed
    files = {key: Path(value) for key, value in parse_qsl(parts.query, keep_blank_values=True)}
    if unknown := next((key for key in files if key not in FILE_KEYS), None):
        raise InputError(f"{source}: unknown option '{unknown}' in the URL. {suggestion(unknown, FILE_KEYS)}")
    return Broker(
        host,
        port or PORTS[parts.scheme],
        parts.scheme == "mqtts",
        unquote(parts.username) if parts.username else None,
        unquote(parts.password) if parts.password else os.environ.get(PASSWORD_VARIABLE),
        **files,
    )


def make_client(
    broker: Broker, client_id: str, protocol: MQTTProtocolVersion = MQTTProtocolVersion.MQTTv5, **options: Any
) -> Client:
    """A client with the broker's login and certificates, not yet connected. `options` go to paho."""
    client = Client(CallbackAPIVersion.VERSION2, client_id, protocol=protocol, **options)
    if broker.username:
        client.username_pw_set(broker.username, broker.password)
    if context := tls_context(broker):
        client.tls_set_context(context)
    return client


def tls_context(broker: Broker) -> ssl.SSLContext | None:
    """The broker's certificates, loaded; None for a plain connection."""
    files = {key: path for key in FILE_KEYS if (path := getattr(broker, key))}
    if not broker.tls:
        if files:
            raise InputError(f"{broker}: {next(iter(files))} needs TLS. Begin the URL with mqtts://.")
        return None
    for key, path in files.items():
        if not path.is_file() or not os.access(path, os.R_OK):
            raise InputError(f"{path}: the {key} cannot be read. Check its name and permissions.")
    if broker.key_file and not broker.cert_file:
        raise InputError(f"{broker}: a key_file needs its certificate. Give cert_file too.")
    try:
        context = ssl.create_default_context(cafile=broker.ca_file)
    except ssl.SSLError:
        raise InputError(f"{broker.ca_file}: holds no certificate. Give the CA's file in PEM form.") from None
    if broker.cert_file:
        try:
            # The empty password keeps OpenSSL from asking for one on the terminal.
            context.load_cert_chain(broker.cert_file, broker.key_file, password="")
        except ssl.SSLError:
            raise InputError(
                f"{broker.cert_file}: is not a PEM certificate that fits the key_file. "
                "Give a matching pair, the key without a passphrase."
            ) from None
    return context


def explain(broker: Broker, failure: OSError | ReasonCode) -> str:
    """Cause and remedy, for an error from `connect` or the reason in a CONNACK or a disconnection."""
    return f"broker {broker}: {_cause(broker, failure)}"


def _cause(broker: Broker, failure: OSError | ReasonCode) -> str:
    if isinstance(failure, ssl.SSLCertVerificationError):
        dated = failure.verify_code in _CERTIFICATE_DATES
        remedy = "this machine's clock and the certificate's dates" if dated else "ca_file and the host name"
        return f"its certificate is not trusted ({failure.verify_message.rstrip('.')}). Check {remedy}."
    if isinstance(failure, ssl.SSLError):
        return f"TLS failed ({failure.reason}). Check that the port speaks TLS, and any client certificate."
    if isinstance(failure, socket.gaierror):
        return "the host name is not known. Check its spelling and the network."
    if isinstance(failure, OSError):
        cause = failure.strerror or "no answer"
        return f"unreachable ({cause}). Check that it runs, and its address, its port and the network."
    if failure.value in _LOGIN_REFUSED:
        return f"the login was refused ({failure}). Check the user name and password."
    remedy = "whether it wants a client certificate" if broker.tls else "whether the port needs mqtts://"
    return f"it closed the connection ({failure}). If this goes on, check {remedy}."
