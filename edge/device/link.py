"""One connection to the broker. It runs wholly on its caller's thread, so nothing here needs a lock."""

import socket
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from paho.mqtt.client import MQTTMessage
from paho.mqtt.enums import MQTTProtocolVersion
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from edge.broker import UNSUPPORTED_PROTOCOL, Broker, explain, make_client
from edge.errors import RoadedgeError

KEEPALIVE_S = 30
CONNECT_S = 10
SILENCE_S = 30
WINDOW = 20  # unacknowledged messages; Mosquitto's own limit
MAX_WAITING_REQUESTS = 1000

Packet = tuple[str, bytes]  # topic and payload


class LinkError(RoadedgeError):
    """The broker cannot be reached, refused the login, or went away."""


class Link:
    def __init__(
        self, broker: Broker, client_id: str, will: Packet | None, protocol: MQTTProtocolVersion
    ) -> None:
        self._broker, self.protocol = broker, protocol
        self.inbox: deque[bytes] = deque(maxlen=MAX_WAITING_REQUESTS)
        self._greeting: ReasonCode | None = None
        self._farewell: ReasonCode | OSError = ConnectionResetError(0, "the connection was lost")
        self._answers: dict[int, ReasonCode] = {}
        self._window = WINDOW
        # A client is never reconnected: the outbox, not paho's memory, decides what is sent again.
        self._client = client = make_client(broker, client_id, protocol, reconnect_on_failure=False)
        if will:
            client.will_set(*will, qos=1, retain=True)
        client.on_connect, client.on_message = self._on_connect, self._on_message
        client.on_disconnect = lambda _, __, flags, reason, ___: setattr(self, "_farewell", reason)
        client.on_publish = lambda _, __, mid, reason, ___: self._answers.update({mid: reason})
        client.on_subscribe = lambda _, __, mid, reasons, ___: self._answers.update({mid: reasons[0]})

    @property
    def may_need_older_protocol(self) -> bool:
        if self._greeting is None:
            return isinstance(self._farewell, ReasonCode)  # the broker hung up
        return bool(self._greeting.value == UNSUPPORTED_PROTOCOL)

    def open(self) -> "Link":
        try:
            self._client.connect(self._broker.host, self._broker.port, KEEPALIVE_S)
            deadline = time.monotonic() + CONNECT_S
            while self._greeting is None:
                self._wait(deadline)
            if self._greeting.is_failure:
                raise LinkError(explain(self._broker, self._greeting))
        except (OSError, LinkError) as error:
            self.close(cleanly=False)
            raise (LinkError(explain(self._broker, error)) if isinstance(error, OSError) else error) from None
        return self

    def subscribe(self, topic: str) -> ReasonCode:
        """Payloads arrive in `inbox`."""
        return self._answer(self._client.subscribe(topic, 1)[1] or 0)

    def publish(self, packets: Sequence[Packet], *, retain: bool = False) -> tuple[int, ReasonCode | None]:
        """Send in order at QoS 1. Gives how many the broker took, and why it refused the next, if it did."""
        waiting: deque[int] = deque()
        taken, refusal, unsent = 0, None, deque(packets)
        while waiting or (unsent and refusal is None):
            while unsent and refusal is None and len(waiting) < self._window:
                waiting.append(self._client.publish(*unsent.popleft(), qos=1, retain=retain).mid)
            answer = self._answer(waiting.popleft())
            if refusal is None and answer.is_failure:
                refusal = answer
            taken += refusal is None
        return taken, refusal

    def listen(self, seconds: float) -> None:
        """Keep the connection alive and receive, for at most this long."""
        try:
            failed = self._client.loop(seconds) or self._client.socket() is None
        except Exception as error:  # paho lets a malformed packet's error through, of whatever type
            self._farewell, failed = ConnectionError(0, f"not an MQTT answer: {error}"), True
        if failed:
            reason = self._greeting if self._greeting and self._greeting.is_failure else self._farewell
            raise LinkError(explain(self._broker, reason))

    def close(self, *, cleanly: bool = True) -> None:
        """Unless it is closed cleanly, the broker publishes the will."""
        if cleanly:
            self._client.disconnect()
        if connection := self._client.socket():
            connection.close()

    def _answer(self, mid: int) -> ReasonCode:
        deadline = time.monotonic() + SILENCE_S
        while mid not in self._answers:
            self._wait(deadline)
        return self._answers.pop(mid)

    def _wait(self, deadline: float) -> None:
        if time.monotonic() > deadline:
            raise LinkError(explain(self._broker, TimeoutError()))
        self.listen(1)

    def _on_connect(self, _: Any, __: Any, ___: Any, reason: ReasonCode, offer: Properties | None) -> None:
        self._greeting, self._window = reason, min(WINDOW, getattr(offer, "ReceiveMaximum", WINDOW))
        if isinstance(connection := self._client.socket(), socket.socket):
            with suppress(OSError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _on_message(self, _: Any, __: Any, message: MQTTMessage) -> None:
        self.inbox.append(bytes(message.payload))


def connect(broker: Broker, client_id: str, will: Packet | None = None) -> Link:
    """Over MQTT 5, which can say that a message was refused, or else over 3.1.1."""
    link = _negotiate(broker, client_id)
    if will is None:
        return link
    # The will comes second, because an older broker may misread MQTT 5's and never answer.
    link.close()
    return Link(broker, client_id, will, link.protocol).open()


def _negotiate(broker: Broker, client_id: str) -> Link:
    # Some older brokers hang up on MQTT 5 without a word, but so does a newer one that is just stopping.
    for _ in range(2):
        link = Link(broker, client_id, None, MQTTProtocolVersion.MQTTv5)
        try:
            return link.open()
        except LinkError:
            if not link.may_need_older_protocol:
                raise
    return Link(broker, client_id, None, MQTTProtocolVersion.MQTTv311).open()
