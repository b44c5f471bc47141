"""The thread that empties the outboxes into the broker, and answers the centre's requests."""

import hashlib
import logging
import random
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress

import msgspec
from paho.mqtt.enums import MQTTProtocolVersion

from edge.broker import Broker
from edge.device.home_assistant import HomeAssistant
from edge.device.link import Link, LinkError, Packet, connect
from edge.device.outbox import Outbox
from edge.device.problems import Problems
from edge.device.storage import Storage
from edge.messages import MAX_MESSAGE_BYTES, Resend, Status, encode, topic

BATCH = 200
IDLE_S = 0.1
STATUS_EVERY_S = 30
SETTLE_S = 8  # the first status goes out before the camera has started, so another follows
RETRY_REFUSED_S = 5
FIRST_RETRY_S, LAST_RETRY_S = 0.5, 30
MAX_REQUESTS = 1000
# When the network returns, so does NTP. A backlog this long waits a little for it, to leave with right times.
WORTH_REPAIRING, WAIT_FOR_CLOCK_S = 100, 20

log = logging.getLogger(__name__)


class Publisher(threading.Thread):
    def __init__(
        self,
        site: str,
        broker: Broker,
        storage: Storage,
        status: Callable[[], Status],
        problems: Problems,
        home_assistant: HomeAssistant | None = None,
    ) -> None:
        super().__init__(name="publisher", daemon=True)
        self._site, self._broker, self._storage = site, broker, storage
        self._status, self._problems, self._home_assistant = status, problems, home_assistant
        self._requests: deque[Resend] = deque(maxlen=MAX_REQUESTS)
        self._clock_awaited_until = 0.0
        self._paused_until: dict[str, float] = {}
        self._told: tuple[float, object] = (0, None)  # when the status was last sent, and its news
        self._stopping = threading.Event()
        self._began, self._stop_by = time.monotonic(), 0.0
        self.refusal: str | None = None  # why the broker last refused an event
        # Within the 23 letters and digits that every broker must accept.
        identity = f"{site}/{storage.current.stream}".encode()
        self._client_id = f"roadedge{hashlib.sha256(identity).hexdigest()[:15]}"

    def stop(self, within_s: float) -> None:
        """Send what can be sent in this time, and say goodbye."""
        self._stop_by = time.monotonic() + within_s / 2
        self._stopping.set()
        self.join(within_s)

    def run(self) -> None:
        retry_s = FIRST_RETRY_S
        while True:
            last_try, began = self._stopping.is_set(), time.monotonic()
            try:
                self._session()
                return
            except LinkError as error:
                self._problems.report("broker", str(error))
            except Exception:  # a year's messages must not hang on one unforeseen error
                log.exception("publishing failed, and starts again")
            if last_try:
                return
            lasted = time.monotonic() - began > LAST_RETRY_S
            retry_s = FIRST_RETRY_S if lasted else min(1.5 * retry_s, LAST_RETRY_S)
            # A fleet that lost its broker at one moment must not return at one moment.
            self._stopping.wait(retry_s * random.uniform(0.5, 1))

    def _session(self) -> None:
        link = connect(self._broker, self._client_id, will=(topic(self._site, "available"), b"offline"))
        said_goodbye = False
        try:
            self._greet(link)
            while True:
                stopping = self._stopping.is_set()
                self._tell_status(link)
                busy = self._send_backlog(link) | self._send_requested(link)
                if stopping and (not busy or time.monotonic() > self._stop_by):
                    break
                link.listen(0 if busy else IDLE_S)
            self._retain(link, [self._status_packet(), (topic(self._site, "available"), b"stopped")])
            said_goodbye = True
        finally:
            link.close(cleanly=said_goodbye)
            for outbox in self._storage.outboxes():
                outbox.rest()

    def _greet(self, link: Link) -> None:
        self._problems.clear("broker", f"broker {self._broker}: connected")
        if link.protocol != MQTTProtocolVersion.MQTTv5:
            log.info(
                "broker %s: speaks MQTT 3.1.1, which does not say when it refuses a message", self._broker
            )
        requests = topic(self._site, "resend")
        answer = link.subscribe(requests)
        self._note_answer(requests, answer if answer.is_failure else None, "read")
        self._told, self._paused_until = (0, None), {}
        worth_waiting = self._storage.current.repairable >= WORTH_REPAIRING
        self._clock_awaited_until = time.monotonic() + WAIT_FOR_CLOCK_S * worth_waiting
        if self._home_assistant:
            self._retain(link, self._home_assistant.announcements())

    def _send_backlog(self, link: Link) -> bool:
        for outbox in self._storage.outboxes():
            if outbox.backlog and not self._is_held(outbox):
                if not self._send_batch(link, outbox):
                    self._paused_until[outbox.stream] = time.monotonic() + RETRY_REFUSED_S
                return True
        return False

    def _is_held(self, outbox: Outbox) -> bool:
        now = time.monotonic()
        awaits_clock = now < self._clock_awaited_until and outbox.repairable > 0
        return now < self._paused_until.get(outbox.stream, 0) or awaits_clock

    def _send_batch(self, link: Link, outbox: Outbox) -> bool:
        events, lost = topic(outbox.site, "events"), outbox.lost
        try:
            rows = outbox.offer(BATCH)
        except sqlite3.Error as error:
            self._problems.report("reading", f"{outbox.path}: cannot be read ({error}). Check the card.")
            return False
        self._problems.clear("reading", f"{outbox.path}: can be read again")
        taken, refusal = link.publish([(events, body) for _, body in rows])
        if taken:
            outbox.acknowledge(rows[taken - 1][0], taken)
        if outbox.lost > lost:
            self._problems.report(
                "unreadable", f"{outbox.path}: some messages could not be read, and are lost. Check the card."
            )
        self._note_answer(events, refusal)
        self.refusal = self._problems.get(events)
        return refusal is None

    def _send_requested(self, link: Link) -> bool:
        """One batch of the oldest request, so that new messages never wait long behind old ones."""
        while link.inbox:
            self._note_request(link.inbox.popleft())
        if not self._requests:
            return False
        request = self._requests.popleft()
        for outbox in self._storage.outboxes():
            if outbox.stream == request.stream:
                with suppress(sqlite3.Error):  # the centre asks again, as it does if the link fails
                    self._resend(link, outbox, request)
        return True

    def _resend(self, link: Link, outbox: Outbox, request: Resend) -> None:
        first = max(request.first_seq, outbox.oldest_seq() or 1)
        end = min(request.last_seq, outbox.acked_seq)  # the rest is on its way anyhow
        last = min(end, first + BATCH - 1)
        if last < end:
            self._requests.appendleft(msgspec.structs.replace(request, first_seq=last + 1))
        link.publish([(topic(outbox.site, "events"), body) for _, body in outbox.read(first, last)])

    def _note_request(self, payload: bytes) -> None:
        try:
            request = msgspec.json.decode(payload[:MAX_MESSAGE_BYTES], type=Resend)
        except (msgspec.DecodeError, ValueError, RecursionError):
            self._problems.report("request", "a request on the resend topic was malformed, and is ignored")
            return
        self._problems.clear("request", "requests on the resend topic are well formed again")
        if request not in self._requests:
            self._requests.append(request)

    def _tell_status(self, link: Link) -> None:
        """At intervals, and at once when there is news."""
        current = self._storage.current
        settled = time.monotonic() > self._began + SETTLE_S
        news = self._problems.all(), current.incidents, current.stream, current.backlog > BATCH, settled
        if news != self._told[1] or time.monotonic() > self._told[0] + STATUS_EVERY_S:
            self._told = time.monotonic(), news
            self._retain(link, [(topic(self._site, "available"), b"online"), self._status_packet()])
        if self._home_assistant:
            self._retain(link, self._home_assistant.changes())

    def _status_packet(self) -> Packet:
        return topic(self._site, "status"), encode(self._status())

    def _retain(self, link: Link, packets: Sequence[Packet]) -> None:
        for packet in packets:
            self._note_answer(packet[0], link.publish([packet], retain=True)[1])

    def _note_answer(self, name: str, refusal: object, access: str = "write") -> None:
        if refusal is None:
            self._problems.clear(name, f"broker {self._broker}: now allows the topic {name}")
        else:
            self._problems.report(
                name,
                f"broker {self._broker}: refused the topic {name} ({refusal}). "
                f"Let this user {access} it in the broker's access list.",
            )
