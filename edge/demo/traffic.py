"""Made-up messages for a site, minute by minute, with rush hours and weekends. No camera is involved."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timezone, tzinfo
from typing import Any

from edge.messages import IntervalMessage, Message, PersonMessage, VehicleMessage, format_time
from edge.observations import Direction, VehicleClass

MINUTE_MS = 60_000
DIRECTIONS: tuple[Direction, ...] = ("in", "out")
# Each class's share, its typical length in metres, and its speed against a car's.
FLEET: dict[VehicleClass, tuple[float, float, float]] = {
    "small": (0.87, 4.5, 1.0),
    "large": (0.10, 12.0, 0.86),
    "two_wheeler": (0.03, 2.1, 1.04),
}
_SHARES = [share for share, _, _ in FLEET.values()]


@dataclass(frozen=True)
class Place:
    """A road if it has lanes, and a footway if it has none."""

    name: str
    lanes: tuple[str, ...]
    peak_per_hour: float  # in each lane or direction
    speed_kmh: float
    zone: tzinfo = timezone.utc

    def minute(self, start_ms: int, *, blind: bool = False) -> Iterator[Message]:
        """Drafts, the same whenever they are asked for."""
        chance = random.Random(f"{self.name} {start_ms}")
        local = datetime.fromtimestamp(start_ms / 1000, self.zone)
        for number, key in enumerate(self.lanes or DIRECTIONS):
            load = _load(local, inbound=number < len(self.lanes or DIRECTIONS) / 2)
            per_ms = self.peak_per_hour * load * (1 - 0.25 * (number % 2)) / 3_600_000
            passages, at_ms = [], 0.0
            while not blind and (at_ms := at_ms + chance.expovariate(per_ms)) < MINUTE_MS:
                speed_kmh = (
                    self.speed_kmh * (1.04 - 0.14 * load**2 + 0.05 * (number % 2)) * chance.gauss(1, 0.1)
                )
                passages.append(self._passage(start_ms + int(at_ms), number, speed_kmh, chance))
            yield from passages
            yield self._interval(start_ms, key, passages, blind)

    def envelope(self, time_ms: int) -> dict[str, Any]:
        time = format_time(time_ms)
        return {
            "site": self.name,
            "stream": "",
            "seq": 0,
            "time": time,
            "offset_s": time_ms / 1000,
            "clock_synced": True,
        }

    def _passage(self, time_ms: int, number: int, speed_kmh: float, chance: random.Random) -> Message:
        if not self.lanes:
            return PersonMessage(
                **self.envelope(time_ms), direction=DIRECTIONS[number], speed_kmh=round(speed_kmh, 1)
            )
        size_class = chance.choices(list(FLEET), _SHARES)[0]
        _, length_m, pace = FLEET[size_class]
        return VehicleMessage(
            **self.envelope(time_ms),
            lane=self.lanes[number],
            size_class=size_class,
            speed_kmh=round(speed_kmh * pace, 1),
            speed_sigma_kmh=round(speed_kmh / 40, 1),
            length_m=round(length_m * chance.uniform(0.85, 1.15), 1),
            wrong_way=False,
        )

    def _interval(self, start_ms: int, key: str, passages: list[Any], blind: bool) -> Message:
        gaps = len(passages) - 1
        covered_s = sum(3.6 * one.length_m / one.speed_kmh for one in passages) if self.lanes else 0
        return IntervalMessage(
            **self.envelope(start_ms),
            lane=key if self.lanes else None,
            direction=next((one for one in DIRECTIONS if one == key and not self.lanes), None),
            count=len(passages),
            occupancy=round(min(1, covered_s / 60), 4) if self.lanes and not blind else None,
            mean_speed_kmh=round(sum(one.speed_kmh for one in passages) / len(passages), 1)
            if passages
            else None,
            mean_headway_s=round((passages[-1].offset_s - passages[0].offset_s) / gaps, 2)
            if gaps > 0
            else None,
            coverage=0 if blind else 1,
        )


def _load(local: datetime, *, inbound: bool) -> float:
    """The flow as a share of the peak's. Commuters go in in the morning and out in the evening."""
    hour = local.hour + local.minute / 60

    def swell(at: float, hours: float) -> float:
        return math.exp(-(((hour - at) / hours) ** 2))

    if local.weekday() >= 5:
        return 0.025 + 0.5 * swell(13.5, 4.6)
    morning, evening = (0.75, 0.45) if inbound else (0.45, 0.68)
    return 0.025 + 0.45 * swell(13.5, 5.6) + morning * swell(8.1, 1.15) + evening * swell(17.4, 1.5)
