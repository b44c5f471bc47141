"""A board's outboxes. Whatever happens to the disk, one of them takes the next message.

A number that was sent must never be used again, so whenever the count on disk cannot be trusted or
advanced, messages go on in a new stream. Earlier streams are still sent.
"""

import shutil
import sqlite3
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from edge.device.clock import SystemClock
from edge.device.outbox import Outbox
from edge.device.outbox_file import is_damage
from edge.device.problems import Problems
from edge.errors import InputError
from edge.messages import Message

FILE_NAME = "outbox.db"
DEFAULT_LIMIT_MB = 1000
SPARE_LIMIT_BYTES = 20_000_000
RESERVE_BYTES = 20_000_000
RETRY_S = 30
# Outboxes that were set aside stay for resending; past this many, the oldest with nothing unsent go.
KEEP_RETIRED = 3

_SIDE_FILES = ("-wal", "-shm", "")
_DISK_ERRORS = (sqlite3.Error, OSError, InputError)


class Storage:
    """Without a folder, one outbox in memory with the given stream."""

    def __init__(
        self, site: str, folder: Path | None, limit_bytes: int, problems: Problems, stream: str | None = None
    ) -> None:
        self._site, self._folder, self._limit_bytes, self._problems = site, folder, limit_bytes, problems
        self._retired: list[Outbox] = []
        self._main: Outbox | None = None
        self._spare: Outbox | None = None
        self._retry_at = 0.0
        if folder is None:
            self._main = Outbox(None, site, limit_bytes, stream=stream)
        else:
            for path in self._retired_files():
                self._adopt(path)
        self.current = self.add([])

    def outboxes(self) -> list[Outbox]:
        """In the order in which they are sent."""
        return [*self._retired, *filter(None, (self._main, self._spare))]

    def add(self, drafts: Sequence[Message], clock: SystemClock | None = None) -> Outbox:
        """Store the drafts, and return the outbox that took them."""
        if self._spare is None or time.monotonic() >= self._retry_at:
            try:
                self.current = self._add_to_disk(drafts, clock)
            except _DISK_ERRORS as error:
                self._retry_at = time.monotonic() + RETRY_S
                self._problems.report(
                    "disk",
                    f"{self._folder}: cannot be written ({getattr(error, 'strerror', error)}), so messages "
                    "wait in memory, where a restart loses them. Free some space, or check the card.",
                )
            else:
                if drafts:
                    self._save_spare()
                return self.current
        self.current = self._spare = self._spare or Outbox(None, self._site, SPARE_LIMIT_BYTES)
        self.current.append(drafts, clock)
        return self.current

    def close(self) -> None:
        self._save_spare()
        for outbox in self.outboxes():
            outbox.close()

    def _add_to_disk(self, drafts: Sequence[Message], clock: SystemClock | None) -> Outbox:
        try:
            outbox = self._opened()
            self._mind_the_disk(outbox)
            outbox.append(drafts, clock)
        except sqlite3.Error as error:
            if not is_damage(error):
                raise
            kept = self._retire()
            self._problems.report(
                "damage",
                f"the outbox cannot be used ({error}), so a new stream has begun. What can be read "
                f"of the old one, now {kept}, is still sent. If this happens again, replace the card.",
            )
            outbox = self._opened()
            outbox.append(drafts, clock)
        return outbox

    def _mind_the_disk(self, outbox: Outbox) -> None:
        """Room is made before the disk is full, because deleting takes space too."""
        if self._folder and shutil.disk_usage(self._folder).free < RESERVE_BYTES:
            self._problems.report("space", f"{self._folder}: the disk is nearly full. Free some space.")
            outbox.stop_growing()
        else:
            self._problems.clear("space", f"{self._folder}: the disk has room again")

    def _opened(self) -> Outbox:
        if self._main is None:
            assert self._folder is not None
            self._folder.mkdir(parents=True, exist_ok=True)
            self._main = Outbox(self._folder / FILE_NAME, self._site, self._limit_bytes)
        elif self._spare and self._main.path:
            self._main.reconnect(self._main.path)
        if self._main.site != self._site:
            self._retire()  # a renamed site counts from 1
            return self._opened()
        return self._main

    def _retire(self) -> Path:
        assert self._folder is not None
        if self._main:
            self._main.close()
            self._main = None
        kept = self._next_retired_file()
        for ending in _SIDE_FILES:
            with suppress(FileNotFoundError):
                (self._folder / f"{FILE_NAME}{ending}").rename(f"{kept}{ending}")
        self._adopt(kept)
        self._forget_oldest()
        return kept

    def _adopt(self, path: Path) -> None:
        with suppress(sqlite3.Error):  # what cannot be opened is left for its owner to look at
            self._retired.append(Outbox(path, self._site, self._limit_bytes, salvage=True))

    def _save_spare(self) -> None:
        if self._spare:
            with suppress(*_DISK_ERRORS):
                if self._spare.last_seq:
                    self._spare.reconnect(self._next_retired_file())
                    self._retired.append(self._spare)
                self._spare = None
                self._problems.clear("disk", f"{self._folder}: can be written again")
                self._forget_oldest()

    def _forget_oldest(self) -> None:
        for outbox in self._retired[:-KEEP_RETIRED]:
            if not outbox.backlog:
                self._retired.remove(outbox)
                outbox.close()
                for ending in _SIDE_FILES:
                    Path(f"{outbox.path}{ending}").unlink(missing_ok=True)

    def _retired_files(self) -> list[Path]:
        assert self._folder is not None
        with suppress(OSError):
            return sorted(self._folder.glob(f"outbox-{'[0-9]' * 6}.db"))
        return []

    def _next_retired_file(self) -> Path:
        assert self._folder is not None
        taken = [int(path.stem[-6:]) for path in self._retired_files()]
        return self._folder / f"outbox-{max(taken, default=0) + 1:06}.db"
