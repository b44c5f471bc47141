"""One stream's numbered messages in SQLite, kept after sending in case the centre asks again."""

import secrets
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from msgspec.structs import replace

from edge.device import outbox_file, repairs
from edge.device.clock import SystemClock
from edge.device.drafts import Numbering, OpenIncident, open_incidents
from edge.device.outbox_file import State
from edge.messages import Message, encode

# The mark of what was acknowledged is saved this seldom to spare the card; a crash repeats that many.
SAVE_EVERY = 200
# A full outbox gives up this share of its messages at a time, but never so many as to stall.
DROP_SHARE, MAX_DROP = 0.02, 5000
SLACK_BYTES = 16_384

Rows = list[tuple[int, bytes]]


class Outbox:
    """One thread appends and another sends. Without a path it lives in memory.

    `site` and `stream` name a new outbox; one that exists keeps its own. Failures are `sqlite3.Error`s.
    """

    def __init__(
        self,
        path: Path | None,
        site: str,
        limit_bytes: int,
        *,
        stream: str | None = None,
        salvage: bool = False,
    ) -> None:
        self.path, self._limit_bytes, self._salvage = path, limit_bytes, salvage
        self._lock = threading.RLock()
        self._clock: SystemClock | None = None
        self._db = outbox_file.connect(path, salvage=salvage)
        try:
            self._state = outbox_file.load_or_create(self._db, site, stream or secrets.token_hex(8))
            self.last_seq = outbox_file.last_seq(self._db, salvage=salvage)
        except sqlite3.Error:
            self._db.close()
            raise
        self.site, self.stream = self._state.site, self._state.stream
        self.acked_seq, self.lost = self._state.acked_seq, self._state.lost
        # A run that died while it was sending may have sent anything.
        self._offered_seq = self.last_seq if self._state.offered_seq is None else self._state.offered_seq

    @property
    def backlog(self) -> int:
        return max(0, self.last_seq - self.acked_seq)

    @property
    def incidents(self) -> frozenset[OpenIncident]:
        return self._state.incidents

    @property
    def repairable(self) -> int:
        """How many unsent messages would get their right time if the clock were synced now."""
        waiting = [span.first_seq for span in self._state.spans if span.error_ns is None]
        return max(0, self.last_seq - max(waiting[0] - 1, self._offered_seq)) if waiting else 0

    def oldest_seq(self) -> int | None:
        with self._lock:
            oldest: int | None = self._db.execute("SELECT min(seq) FROM messages").fetchone()[0]
        return oldest

    def append(self, drafts: Sequence[Message], clock: SystemClock | None = None) -> None:
        """Number the drafts, which `clock` stamped, and store all or none of them."""
        with self._lock:
            if drafts and outbox_file.used_bytes(self._db) > self._limit_bytes:
                self._make_room(unsent_too=True, at_least=2 * len(drafts))
            state = replace(self._state, incidents=open_incidents(self._state.incidents, drafts))
            if clock and clock != self._clock:
                spans = repairs.note_clock(state.spans, clock, self.last_seq + 1, self._offered_seq + 1)
                state = replace(state, spans=spans)
            numbering = Numbering(self.stream, self.last_seq)
            rows = [(one.seq, state.pack(encode(one))) for one in map(numbering.number, drafts)]
            with self._saving(state):
                self._db.executemany("INSERT INTO messages VALUES (?, ?)", rows)
            self.last_seq, self._clock = numbering.last_seq, clock

    def stop_growing(self) -> None:
        """Give up sent messages as needed, so that new ones fit in the file as it is."""
        with self._lock:
            if outbox_file.free_bytes(self._db) < SLACK_BYTES:
                self._make_room(unsent_too=False, at_least=SAVE_EVERY)

    def read(self, first_seq: int, last_seq: int) -> Rows:
        """The messages of this range that are still kept and whole."""
        with self._lock:
            state, rows = self._state, outbox_file.rows(self._db, first_seq, last_seq)
        bodies = ((seq, state.unpack(packed)) for seq, packed in rows)
        return [(seq, repairs.repaired(state.spans, seq, body)) for seq, body in bodies if body]

    def offer(self, most: int) -> Rows:
        """The next messages to send, in order. From now on their text is fixed."""
        with self._lock:
            last = min(self.last_seq, self.acked_seq + most)
            if self._state.offered_seq is not None:
                self._save(offered_seq=None)
            self._offered_seq = max(self._offered_seq, last)
            rows = self.read(self.acked_seq + 1, last)
            if not rows:
                self.acknowledge(last, 0)
            return rows

    def acknowledge(self, seq: int, delivered: int) -> None:
        """The broker took so many messages up to `seq`; any others in between were unreadable."""
        with self._lock:
            if seq > self.acked_seq:
                self.lost += max(0, seq - self.acked_seq - delivered)
                self.acked_seq = seq
            if self.acked_seq - self._state.acked_seq >= SAVE_EVERY:
                self._save(offered_seq=None)

    def rest(self) -> None:
        """Sending has stopped: save how far it came."""
        with self._lock:
            self._save(offered_seq=self._offered_seq)

    def reconnect(self, path: Path) -> None:
        """Open the file anew, as a disk that has been read-only needs. One in memory moves there."""
        with self._lock:
            if self.path is None:
                outbox_file.copy(self._db, path)
            fresh = outbox_file.connect(path, salvage=self._salvage)
            self._db.close()
            self._db, self.path = fresh, path

    def close(self) -> None:
        with self._lock:
            self.rest()
            self._db.close()

    def _make_room(self, *, unsent_too: bool, at_least: int) -> None:
        """Drop the oldest messages: sent ones if there are any. The newest stays, for it holds the count."""
        with self._lock:
            oldest = self.oldest_seq() or 1
            many = max(at_least, min(MAX_DROP, int((self.last_seq - oldest) * DROP_SHARE)))
            limit = self.last_seq if unsent_too and self.acked_seq < oldest else self.acked_seq
            through = min(oldest + many - 1, limit, self.last_seq - 1)
            acked, lost = max(self.acked_seq, through), self.lost + max(0, through - self.acked_seq)
            spans = tuple(span for span in self._state.spans if (span.last_seq or self.last_seq) > through)
            with self._saving(replace(self._state, acked_seq=acked, lost=lost, spans=spans)):
                self._db.execute("DELETE FROM messages WHERE seq <= ?", (through,))
            self.acked_seq, self.lost = acked, lost

    def _save(self, offered_seq: int | None) -> None:
        state = replace(self._state, acked_seq=self.acked_seq, lost=self.lost, offered_seq=offered_seq)
        # Sending goes on when the disk takes no writes; that costs only repeats after a restart.
        with suppress(sqlite3.Error), self._saving(state):
            pass

    @contextmanager
    def _saving(self, state: State) -> Iterator[None]:
        with self._db:
            yield
            if state != self._state:
                outbox_file.save(self._db, state)
        self._state = state
