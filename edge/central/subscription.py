"""One connection of the collector's durable MQTT session.

It runs wholly on its caller's thread and never reconnects, so an acknowledgement cannot stray into a
later connection, where its number would mean another message.
"""

import select
import socket
import ssl
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from edge.broker import UNSUPPORTED_PROTOCOL, Broker, explain, make_client
from edge.central.store.writer import MAX_BATCH
from edge.errors import RoadedgeError
from edge.messages import TOPIC_ROOT

KEEPALIVE_S = 60
CONNECT_TIMEOUT_S = 10
POLL_S = 0.2
# A batch ends when the broker pauses for this long, or when it has been open for BATCH_S.
PAUSE_S = 0.005
BATCH_S = 0.5
MAX_BATCH_BYTES = 32 << 20
SESSION_EXPIRY_S = 7 * 86_400
# The broker goes on dealing a share to an absent member of a group until its session expires.
GROUP_SESSION_EXPIRY_S = 120


class BrokerError(RoadedgeError):
    """The broker is away, or has dropped the connection."""


class RefusalError(BrokerError):
    """The broker is there, and waiting will not change its answer."""


@dataclass(frozen=True, slots=True)
class Session:
    broker: Broker
    client_id: str
    group: str | None = None
    protocol: MQTTProtocolVersion = MQTTProtocolVersion.MQTTv5  # the first to try


class Packet(NamedTuple):
    """A batch of paho's own messages, each with its tables of properties, would swamp Python's GC."""

    topic: str
    payload: bytes
    retained: bool
    mid: int
    qos: int


class Subscription:
    def __init__(self, session: Session, protocol: MQTTProtocolVersion) -> None:
        self._session, self._is_v5 = session, protocol == MQTTProtocolVersion.MQTTv5
        self._batch: list[Packet] = []
        self._batch_bytes = 0
        self._failure: BrokerError | None = None
        self._subscribed = False
        self.may_need_older_protocol = False
        options: dict[str, Any] = {"manual_ack": True, "reconnect_on_failure": False}
        if not self._is_v5:
            options["clean_session"] = False
        self._client = client = make_client(session.broker, session.client_id, protocol, **options)
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message, client.on_disconnect = self._on_message, self._on_disconnect

    def open(self) -> None:
        broker, durable = self._session.broker, self._durable_v5() if self._is_v5 else {}
        try:
            self._client.connect(broker.host, broker.port, KEEPALIVE_S, **durable)
        except ssl.SSLError as error:
            raise RefusalError(explain(broker, error)) from None
        except OSError as error:
            raise BrokerError(explain(broker, error)) from None
        deadline = time.monotonic() + CONNECT_TIMEOUT_S
        # A kept session's messages may come ahead of the subscription's answer, and show that it stands.
        while not (self._subscribed or self._batch):
            if not self._exchange(POLL_S) and time.monotonic() > deadline:
                # An older broker may misread MQTT 5's greeting, and wait for the rest of it.
                self.may_need_older_protocol = self._is_v5 and not self._client.is_connected()
                raise BrokerError(explain(broker, TimeoutError()))

    def close(self) -> None:
        """Leave the broker, which keeps what was not acknowledged."""
        self._client.disconnect()
        if connection := self._client.socket():
            connection.close()

    def receive(self) -> list[Packet]:
        """The next batch, which is empty if nothing comes soon."""
        deadline = time.monotonic() + BATCH_S
        while len(self._batch) < MAX_BATCH and self._batch_bytes < MAX_BATCH_BYTES:
            if not self._exchange(PAUSE_S if self._batch else POLL_S) or time.monotonic() > deadline:
                break
        self._client.loop_misc()
        batch, self._batch, self._batch_bytes = self._batch, [], 0
        return batch

    def acknowledge(self, batch: list[Packet]) -> None:
        self._cork(True)
        for packet in batch:
            self._client.ack(packet.mid, packet.qos)
        self._cork(False)

    def publish(self, topic: str, payload: bytes) -> None:
        self._client.publish(topic, payload, qos=1)

    def _durable_v5(self) -> dict[str, Any]:
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.SessionExpiryInterval = GROUP_SESSION_EXPIRY_S if self._session.group else SESSION_EXPIRY_S
        properties.ReceiveMaximum = MAX_BATCH
        return {"clean_start": False, "properties": properties}

    def _cork(self, holding: bool) -> None:
        """On Linux, let many acknowledgements of four bytes leave as one segment."""
        if hasattr(socket, "TCP_CORK") and isinstance(connection := self._client.socket(), socket.socket):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, holding)

    def _exchange(self, wait_s: float) -> bool:
        """Read a packet and write what is due. False if nothing came within the time."""
        client, connection = self._client, self._client.socket()
        decrypted = isinstance(connection, ssl.SSLSocket) and connection.pending()
        readable = bool(connection and (decrypted or select.select([connection], [], [], wait_s)[0]))
        failed = (readable and client.loop_read()) or (client.want_write() and client.loop_write())
        if self._failure or failed or not connection:
            raise self._failure or BrokerError(explain(self._session.broker, ConnectionError()))
        return readable

    def _on_connect(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        broker, group = self._session.broker, self._session.group
        self.may_need_older_protocol = self._is_v5 and reason.value == UNSUPPORTED_PROTOCOL
        if reason.is_failure:
            self._failure = RefusalError(explain(broker, reason))
            return
        # Retained messages never go to a shared subscription, so only the events are shared.
        events = f"$share/{group}/{TOPIC_ROOT}/+/events" if group else f"{TOPIC_ROOT}/+/events"
        client.subscribe([(events, 1), (f"{TOPIC_ROOT}/+/status", 1), (f"{TOPIC_ROOT}/+/available", 1)])

    def _on_subscribe(self, _: Client, __: Any, ___: int, reasons: list[ReasonCode], ____: Any) -> None:
        self._subscribed = True
        if any(reason.is_failure for reason in reasons):
            refusal = f"broker {self._session.broker}: refused the subscription to {TOPIC_ROOT}/#."
            self._failure = RefusalError(f"{refusal} Let this user read it in the broker's access list.")

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        self._batch.append(
            Packet(message.topic, bytes(message.payload), message.retain, message.mid, message.qos)
        )
        self._batch_bytes += len(message.payload)

    def _on_disconnect(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        self._failure = self._failure or BrokerError(explain(self._session.broker, reason))


def subscribe(session: Session) -> Subscription:
    """Over MQTT 5, or else over 3.1.1, which has no groups."""
    subscription = Subscription(session, session.protocol)
    try:
        subscription.open()
    except BrokerError:
        subscription.close()
        if not subscription.may_need_older_protocol:
            raise
        if session.group:
            raise RefusalError(
                f"broker {session.broker}: does not answer MQTT 5, which --group needs. Use Mosquitto 2."
            ) from None
        return subscribe(Session(session.broker, session.client_id, protocol=MQTTProtocolVersion.MQTTv311))
    return subscription
