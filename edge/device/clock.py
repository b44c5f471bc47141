"""How a run's own time stands to UTC."""

from dataclasses import dataclass

from edge.frame import NS_PER_MS, NS_PER_S
from edge.messages import format_time

MINUTE_NS = 60 * NS_PER_S


@dataclass(frozen=True, slots=True)
class Clock:
    origin_ns: int = 0  # the run's time 0, in nanoseconds since 1970
    synced: bool = False

    def utc(self, time_ns: int) -> str:
        return format_time((self.origin_ns + time_ns) // NS_PER_MS)

    def nearest_minute_ns(self, time_ns: int) -> int:
        """The whole minute of UTC that is nearest, in the run's time."""
        return (self.origin_ns + time_ns + MINUTE_NS // 2) // MINUTE_NS * MINUTE_NS - self.origin_ns
