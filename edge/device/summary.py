"""What a replay found, in a few lines for a person to read."""

from collections import Counter

from edge.messages import (
    IncidentMessage,
    IntervalMessage,
    Message,
    PersonMessage,
    TrackMessage,
    VehicleMessage,
)
from edge.site import Site

# Below this share of the footage, the summary says that the sensor could not see all of it.
FULL_COVERAGE = 0.9


class Summary:
    def __init__(self, site: Site) -> None:
        self._mode = site.mode
        self._counts = Counter(
            dict.fromkeys((lane.name for lane in site.lanes) if site.mode == "road" else (), 0)
        )
        if site.mode == "people":
            self._counts.update({"in": 0, "out": 0})
        self._timed: Counter[str] = Counter()
        self._speed_sums: dict[str, float] = {}
        self._incidents: Counter[str] = Counter()
        self._seen_s = 0.0
        self.frames = 0
        self.footage_s = 0.0

    @property
    def total(self) -> int:
        return self._counts.total()

    @property
    def headline(self) -> str:
        one, many = ("person", "people") if self._mode == "people" else ("vehicle", "vehicles")
        return f"{self.total:,} {one if self.total == 1 else many}"

    def add(self, message: Message) -> None:
        match message:
            case VehicleMessage():
                self._count(message.lane, message.speed_kmh)
            case PersonMessage():
                self._count(message.direction, message.speed_kmh)
            case TrackMessage():
                self._count(f"{message.from_gate or '?'} to {message.to_gate or '?'}", message.mean_speed_kmh)
            case IncidentMessage(state="start"):
                self._incidents[message.kind] += 1
            case IntervalMessage():
                self._seen_s += message.coverage * message.duration_s / len(self._counts)

    def lines(self, took_s: float) -> list[str]:
        pace = f"{self.footage_s / took_s:.1f} times real time"
        lines = [f"{self.headline} in {self.footage_s:,.1f} s of footage ({self.frames:,} frames, {pace})"]
        names = {
            key: f"lane {key}" if self._mode == "road" else key.replace("? to ?", "no gate")
            for key in self._counts
        }
        for key, count in self._counts.items():
            speed = (
                f"   mean {self._speed_sums[key] / self._timed[key]:5.1f} km/h" if self._timed[key] else ""
            )
            lines.append(f"  {names[key]:{max(map(len, names.values()))}} {count:6,}{speed}")
        if self._incidents:
            lines.append(
                "Incidents: " + ", ".join(f"{count} {kind}" for kind, count in self._incidents.items())
            )
        if self._mode != "aerial" and self._seen_s < FULL_COVERAGE * self.footage_s:
            lines.append(f"The sensor could see for only {self._seen_s / self.footage_s:.0%} of that time.")
        return lines

    def _count(self, key: str, speed_kmh: float | None) -> None:
        self._counts[key] += 1
        if speed_kmh is not None:
            self._timed[key] += 1
            self._speed_sums[key] = self._speed_sums.get(key, 0) + speed_kmh
