"""How a run's own time stands to UTC, and whether the system's clock can be believed."""

import ctypes
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

from edge.frame import NS_PER_MS, NS_PER_S
from edge.messages import format_time

MINUTE_NS = 60 * NS_PER_S
# NTP slews the monotonic clock along with UTC, so any larger change between the two is a step.
STEP_NS = 200 * NS_PER_MS
BOOT_ID_FILE = Path("/proc/sys/kernel/random/boot_id")
TIMESYNCD_FILE = Path("/run/systemd/timesync/synchronized")

_TIME_ERROR = 5  # adjtimex's answer while the clock is not synchronised
_TIMEX_BYTES = 512  # more than struct timex on any processor; all zeros ask without changing


@dataclass(frozen=True, slots=True)
class Clock:
    origin_ns: int = 0  # the run's time 0, in nanoseconds since 1970
    synced: bool = False

    def utc(self, time_ns: int) -> str:
        return format_time((self.origin_ns + time_ns) // NS_PER_MS)

    def nearest_minute_ns(self, time_ns: int) -> int:
        """The whole minute of UTC that is nearest, in the run's time."""
        return (self.origin_ns + time_ns + MINUTE_NS // 2) // MINUTE_NS * MINUTE_NS - self.origin_ns


@dataclass(frozen=True, slots=True)
class SystemClock:
    """What the system believes about the time. It stays equal until the clock steps or becomes synced."""

    boot_id: str
    boot_ns: int  # the monotonic clock's 0, in nanoseconds since 1970
    synced: bool

    @classmethod
    def read(cls) -> "SystemClock":
        synced = is_synced()
        return cls(_boot_id(), _boot_ns(), synced)

    def refreshed(self) -> "SystemClock":
        """A clock that was synced stays so until it steps: a crystal drifts by only seconds a day."""
        synced, boot_ns = is_synced(), _boot_ns()
        if abs(boot_ns - self.boot_ns) > STEP_NS or (synced and not self.synced):
            return SystemClock(self.boot_id, boot_ns, synced)
        return self

    def for_run(self, began_monotonic_ns: int) -> Clock:
        return Clock(self.boot_ns + began_monotonic_ns, self.synced)


def is_synced() -> bool:
    try:
        state = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES))
    except AttributeError:
        state = -1
    return TIMESYNCD_FILE.exists() if state < 0 else bool(state != _TIME_ERROR)


def _boot_ns() -> int:
    # A thread that is put to sleep between the two readings would see a step that never was.
    return max(time.time_ns() - time.monotonic_ns() for _ in range(3))


def _boot_id() -> str:
    try:
        return BOOT_ID_FILE.read_text().strip()
    except OSError:
        return uuid.uuid4().hex
