"""From the broker into the database. A message is acknowledged only after its commit.

One thread does it all, so an acknowledgement can never stray into a later connection.
"""

import logging
import select
import ssl
import threading
import time
from dataclasses import dataclass

from paho.mqtt.client import Client, ConnectFlags, DisconnectFlags, MQTTMessage
from paho.mqtt.enums import MQTTErrorCode, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from edge.broker import UNSUPPORTED_PROTOCOL, Broker, explain, make_client
from edge.central.intake import Rejected, from_broker
from edge.central.store.database import Database, DatabaseError, now_ms
from edge.central.store.holes import sweep
from edge.central.store.writer import MAX_BATCH, Writer
from edge.errors import RoadedgeError
from edge.messages import TOPIC_ROOT, encode, topic

KEEPALIVE_S = 60
CONNECT_TIMEOUT_S = 10
POLL_S = 0.2
SWEEP_EVERY_S = 1.0
LONGEST_RETRY_S = 10.0
# A batch ends when the broker pauses for this long, or when it has been open for BATCH_S.
PAUSE_S = 0.005
BATCH_S = 0.5
MAX_BATCH_BYTES = 32 << 20
SESSION_EXPIRY_S = 7 * 86_400
# The broker goes on dealing a share to an absent member of a group until its session expires.
GROUP_SESSION_EXPIRY_S = 120

log = logging.getLogger(__name__)


class BrokerError(RoadedgeError):
    pass


@dataclass(frozen=True, slots=True)
class Session:
    broker: Broker
    client_id: str
    group: str | None = None
    protocol: MQTTProtocolVersion = MQTTProtocolVersion.MQTTv5  # the first to try


class Collector:
    def __init__(self, database: Database, session: Session) -> None:
        self._database, self._session = database, session
        self._writer = Writer(database, live=True)
        self._protocol = session.protocol
        self._client: Client | None = None
        self._batch: list[MQTTMessage] = []
        self._batch_bytes = 0
        self._refusal: str | None = None
        self._subscribed = False
        self.receipt = self._writer.receipt
        self.resend_requests = 0
        self.problem: str | None = "not connected yet"

    def connect(self) -> None:
        """Join the broker and subscribe, or raise BrokerError."""
        offered = self._protocol
        try:
            self._open()
        except BrokerError:
            self.close()
            if self._protocol == offered:
                raise
            self.connect()

    def run(self, stop: threading.Event) -> None:
        """Collect until told to stop, through any outage of the broker or the database."""
        retry_s = sweep_at = 0.0
        while not stop.wait(retry_s):
            try:
                if not self._client:
                    self.connect()
                self._gather()
                self._commit()
                if time.monotonic() >= sweep_at:
                    self._ask_again()
                    sweep_at = time.monotonic() + SWEEP_EVERY_S
            except (BrokerError, DatabaseError) as error:
                if str(error) != self.problem:
                    log.warning("%s Trying again.", error)
                self.problem, retry_s = str(error), min(max(0.25, 2 * retry_s), LONGEST_RETRY_S)
                self.close()
            else:
                if retry_s:
                    log.info("collecting again")
                self.problem, retry_s = None, 0
        self.close()

    def close(self) -> None:
        """Leave the broker, which keeps what was not acknowledged."""
        if self._client:
            self._client.disconnect()
            if connection := self._client.socket():
                connection.close()
        self._client, self._batch, self._batch_bytes = None, [], 0

    def _open(self) -> None:
        broker = self._session.broker
        options: dict[str, object] = {}
        if self._protocol == MQTTProtocolVersion.MQTTv5:
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.SessionExpiryInterval = (
                GROUP_SESSION_EXPIRY_S if self._session.group else SESSION_EXPIRY_S
            )
            properties.ReceiveMaximum = MAX_BATCH
            options = {"clean_start": False, "properties": properties}
        durable = {} if options else {"clean_session": False}
        self._client = client = make_client(
            broker,
            self._session.client_id,
            self._protocol,
            manual_ack=True,
            reconnect_on_failure=False,
            **durable,
        )
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message, client.on_disconnect = self._on_message, self._on_disconnect
        self._refusal, self._subscribed = None, False
        try:
            client.connect(broker.host, broker.port, KEEPALIVE_S, **options)  # type: ignore[arg-type]
        except OSError as error:
            raise BrokerError(explain(broker, error)) from None
        deadline = time.monotonic() + CONNECT_TIMEOUT_S
        # A kept session's messages may come ahead of the subscription's answer, and show that it stands.
        while not (self._subscribed or self._batch):
            if not self._exchange(POLL_S) and time.monotonic() > deadline:
                raise BrokerError(explain(broker, TimeoutError()))
        self.problem = None

    def _gather(self) -> None:
        deadline = time.monotonic() + BATCH_S
        while len(self._batch) < MAX_BATCH and self._batch_bytes < MAX_BATCH_BYTES:
            if not self._exchange(PAUSE_S if self._batch else POLL_S) or time.monotonic() > deadline:
                return

    def _exchange(self, wait_s: float) -> bool:
        """Read a packet and write what is due. False if nothing came within the time."""
        client = self._client
        assert client is not None
        readable = False
        if connection := client.socket():
            decrypted = isinstance(connection, ssl.SSLSocket) and connection.pending()
            readable = bool(decrypted or select.select([connection], [], [], wait_s)[0])
        outcome = client.loop_read() if readable else client.loop_misc()
        if client.want_write():
            outcome = outcome or client.loop_write()
        if self._refusal or outcome != MQTTErrorCode.MQTT_ERR_SUCCESS:
            raise BrokerError(self._refusal or explain(self._session.broker, ConnectionError()))
        return readable

    def _commit(self) -> None:
        assert self._client is not None
        if not self._batch:
            return
        # An empty retained message only clears a topic.
        arrivals = [
            from_broker(one.topic, bytes(one.payload), retained=one.retain)
            for one in self._batch
            if one.payload or one.topic.endswith("/events")
        ]
        self._writer.store(arrivals)
        for message in self._batch:
            self._client.ack(message.mid, message.qos)
        self._batch, self._batch_bytes = [], 0
        if refused := [one for one in arrivals if isinstance(one, Rejected)]:
            log.warning(
                "set aside %d, the first on %r: %r", len(refused), refused[0].source, refused[0].reason
            )

    def _ask_again(self) -> None:
        assert self._client is not None
        self._client.loop_misc()
        for site, request in sweep(self._database, now_ms()):
            self._client.publish(topic(site, "resend"), encode(request), qos=1)
            self.resend_requests += 1

    def _on_connect(self, client: Client, _: None, __: ConnectFlags, reason: ReasonCode, ___: object) -> None:
        group = self._session.group
        if reason.value == UNSUPPORTED_PROTOCOL and group:
            self._refusal = (
                f"broker {self._session.broker}: --group needs MQTT 5. Use Mosquitto 2 or the like."
            )
        elif reason.is_failure:
            self._refusal = explain(self._session.broker, reason)
            if reason.value == UNSUPPORTED_PROTOCOL:
                self._protocol = MQTTProtocolVersion.MQTTv311
        else:
            # Retained messages never go to a shared subscription, so only the events are shared.
            events = f"$share/{group}/{TOPIC_ROOT}/+/events" if group else f"{TOPIC_ROOT}/+/events"
            client.subscribe([(events, 1), (f"{TOPIC_ROOT}/+/status", 1), (f"{TOPIC_ROOT}/+/available", 1)])

    def _on_subscribe(self, _: Client, __: None, ___: int, reasons: list[ReasonCode], ____: object) -> None:
        self._subscribed = True
        if any(reason.is_failure for reason in reasons):
            self._refusal = f"broker {self._session.broker}: may not read {TOPIC_ROOT}/#. Check its ACL."

    def _on_message(self, _: Client, __: None, message: MQTTMessage) -> None:
        self._batch.append(message)
        self._batch_bytes += len(message.payload)

    def _on_disconnect(
        self, _: Client, __: None, ___: DisconnectFlags, reason: ReasonCode, ____: object
    ) -> None:
        self._refusal = self._refusal or explain(self._session.broker, reason)
