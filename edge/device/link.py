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
        self.greeting: ReasonCode | None = None
        self.reached = False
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

    def open(self) -> None:
        try:
            self._client.connect(self._broker.host, self._broker.port, KEEPALIVE_S)
        except OSError as error:
            raise LinkError(explain(self._broker, error)) from None
        self.reached = True
        deadline = time.monotonic() + CONNECT_S
        while self.greeting is None:
            self._wait(deadline)
        if self.greeting.is_failure:
            raise LinkError(explain(self._broker, self.greeting))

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
            refused = self.greeting is not None and self.greeting.is_failure
            raise LinkError(
                explain(self._broker, self.greeting if refused and self.greeting else self._farewell)
            )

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
        self.greeting, self._window = reason, min(WINDOW, getattr(offer, "ReceiveMaximum", WINDOW))
        if isinstance(connection := self._client.socket(), socket.socket):
            with suppress(OSError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _on_message(self, _: Any, __: Any, message: MQTTMessage) -> None:
        self.inbox.append(bytes(message.payload))


def connect(broker: Broker, client_id: str, will: Packet | None = None) -> Link:
    """Over MQTT 5, which can say that a message was refused, or else over 3.1.1."""
    # Some older brokers hang up on MQTT 5 without a word, but so does a newer one that is just stopping.
    for protocol in (MQTTProtocolVersion.MQTTv5, MQTTProtocolVersion.MQTTv5, MQTTProtocolVersion.MQTTv311):
        link, began = Link(broker, client_id, will, protocol), time.monotonic()
        try:
            link.open()
        except LinkError as error:
            link.close(cleanly=False)
            hung_up = link.reached and link.greeting is None and time.monotonic() - began < CONNECT_S
            if not hung_up and (link.greeting is None or link.greeting.value != UNSUPPORTED_PROTOCOL):
                raise
            failure = error
        else:
            return link
    raise failure
