"""From the frame loop to the broker, by way of the disk, without the loop ever waiting for either."""

import logging
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from edge import __version__
from edge.broker import Broker
from edge.device.clock import SystemClock, is_synced
from edge.device.home_assistant import HomeAssistant
from edge.device.problems import Problems
from edge.device.publisher import Publisher
from edge.device.storage import DEFAULT_LIMIT_MB, Storage
from edge.errors import RoadedgeError
from edge.frame import NS_PER_MS
from edge.messages import Health, IntervalMessage, Message, Status, format_time
from edge.site import Site

# A draft waits this long for company before it is written: what a power cut may cost.
BATCH_S = 1.0
# Drafts that wait for a disk that hangs; about 8 MB.
MAX_WAITING = 20_000
WRITE_BY_S, SEND_BY_S = 1.0, 1.5  # when closing
PATIENCE_S = 30
# Further back than any minute's messages reach.
LOOK_BACK = 2000

log = logging.getLogger(__name__)


class Delivery:
    """A context manager. Without a folder the outbox is in memory, and `stream` may name it."""

    def __init__(
        self,
        site: Site,
        broker: Broker | None,
        folder: Path | None = None,
        stream: str | None = None,
        *,
        limit_mb: float = DEFAULT_LIMIT_MB,
        home_assistant: bool = False,
        health: Callable[[], Health] = Health,
    ) -> None:
        self._site, self._health = site, health
        self.problems = Problems()
        self.storage = Storage(site.name, folder, round(limit_mb * 1e6), self.problems, stream)
        self._home_assistant = HomeAssistant(site, self.storage.current.incidents) if home_assistant else None
        self._publisher = broker and Publisher(
            site.name, broker, self.storage, self.status, self.problems, self._home_assistant
        )
        self._writer = threading.Thread(target=self._keep_writing, name="outbox", daemon=True)
        self._waiting: deque[Message | SystemClock] = deque()
        self._arrived, self._closing = threading.Event(), threading.Event()
        self._writing = threading.Lock()
        self._clock: SystemClock | None = None
        self._overflowed = 0

    def __enter__(self) -> "Delivery":
        self._writer.start()
        if self._publisher:
            self._publisher.start()
        return self

    def __exit__(self, *failure: object) -> None:
        self._closing.set()
        self._arrived.set()
        self._writer.join(WRITE_BY_S)
        if self._publisher:
            self._publisher.stop(SEND_BY_S)
        self._writer.join(WRITE_BY_S)
        if not self._writer.is_alive():
            self.storage.close()

    @property
    def backlog(self) -> int:
        return sum(outbox.backlog for outbox in self.storage.outboxes())

    @property
    def lost(self) -> int:
        return self._overflowed + sum(outbox.lost for outbox in self.storage.outboxes())

    def send(self, draft: Message) -> None:
        """Returns at once."""
        if len(self._waiting) < MAX_WAITING:
            self._waiting.append(draft)
            self._arrived.set()
        else:
            self._overflowed += 1

    def set_clock(self, clock: SystemClock) -> None:
        """The drafts that follow are stamped by this clock. A synced one repairs the unsent before it."""
        self._waiting.append(clock)
        self._arrived.set()

    def flush(self) -> None:
        """Write what waits, now and on this thread."""
        with self._writing:
            drafts: list[Message] = []
            for _ in range(len(self._waiting)):
                item = self._waiting.popleft()
                if isinstance(item, SystemClock):
                    self._store(drafts)
                    drafts, self._clock = [], item
                    self.storage.add([], item)
                else:
                    drafts.append(item)
            self._store(drafts)

    def drain(self) -> None:
        """Wait until the broker has everything. Raises if it refuses, or takes nothing for too long."""
        self.flush()
        left, deadline = self.backlog, time.monotonic() + PATIENCE_S
        while self._publisher and self.backlog:
            if self.backlog < left:
                left, deadline = self.backlog, time.monotonic() + PATIENCE_S
            if self._publisher.refusal or time.monotonic() > deadline:
                cause = (
                    self._publisher.refusal or self.problems.get("broker") or "the broker does not answer."
                )
                raise RoadedgeError(f"{self.backlog:,} messages were not delivered: {cause}")
            time.sleep(0.02)

    def last_interval(self) -> IntervalMessage | None:
        """The newest that an earlier run left in the outbox."""
        outbox = self.storage.current
        with suppress(sqlite3.Error, msgspec.DecodeError):  # a later release may have written it
            for _, body in reversed(outbox.read(outbox.last_seq - LOOK_BACK, outbox.last_seq)):
                if isinstance(message := msgspec.json.decode(body, type=Message), IntervalMessage):
                    return message
        return None

    def status(self) -> Status:
        outbox, oldest_seq = self.storage.current, None
        with suppress(sqlite3.Error):
            oldest_seq = outbox.oldest_seq()
        health, problems = self._health(), self.problems.all()
        return Status(
            site=self._site.name,
            time=format_time(time.time_ns() // NS_PER_MS),
            clock_synced=self._clock.synced if self._clock else is_synced(),
            version=__version__,
            mode=self._site.mode,
            lanes=tuple(lane.name for lane in self._site.lanes),
            timezone=self._site.timezone,
            stream=outbox.stream,
            last_seq=outbox.acked_seq,
            oldest_seq=oldest_seq,
            health=replace(health, backlog=self.backlog, messages_lost=self.lost, problems=problems),
        )

    def _keep_writing(self) -> None:
        while not self._closing.is_set():
            self._arrived.wait()
            self._closing.wait(BATCH_S)
            self._arrived.clear()
            self._write()
        self._write()

    def _write(self) -> None:
        try:
            self.flush()
        except Exception:  # a year's messages must not hang on one unforeseen error
            log.exception("a batch of messages could not be stored")

    def _store(self, drafts: list[Message]) -> None:
        if not drafts:
            return
        lost = self.lost
        self.storage.add(drafts, self._clock)
        if self.lost > lost or len(drafts) >= MAX_WAITING:
            self.problems.report(
                "loss",
                "the outbox is full, so unsent messages are being lost. Restore the broker or the disk.",
            )
        elif self.backlog <= len(drafts):
            self.problems.clear("loss", f"the outbox has room again; {lost:,} messages were lost in all")
        if self._home_assistant:
            for draft in drafts:
                self._home_assistant.note(draft)
