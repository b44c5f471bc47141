"""The counter at work on a site that is being drawn, for the page to watch."""

import base64
import threading
import time
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from edge.cameras.picture import Size, shaped
from edge.cameras.timing import Thinner
from edge.frame import NS_PER_S, Frame
from edge.observations import Observation, Person, Sighting, Track, Vehicle
from edge.sensors import open_sensor
from edge.setup.lines import lane_line
from edge.setup.reel import fitted, to_jpeg
from edge.site import Site

LONGEST_SIDE = 960
SHOWN_FPS = 15
JPEG_QUALITY = 75
LISTED = 12
REMEMBERED_S = 10
# A trial that no page has looked at for this long ends, and gives a board its camera back.
ABANDONED_S = 15
PATIENCE_S = 1


class Trial:
    """One thread adds frames, and others take views."""

    def __init__(self, site: Site, size: Size, method: str | None) -> None:
        self._site = site.scaled_to(size)
        self._sensor = open_sensor(self._site, method)
        self._recent: deque[tuple[int, Sequence[Sighting]]] = deque(maxlen=REMEMBERED_S * SHOWN_FPS)
        self._counted: set[int] = set()
        self._scale, self._shown_size = site.frame_size[0] / size[0], fitted(size, LONGEST_SIDE)
        self._thinner, self._start_ns = Thinner(SHOWN_FPS), -1
        self._counts: Counter[str] = Counter()
        self._latest: deque[dict[str, Any]] = deque(maxlen=LISTED)
        self._view: dict[str, Any] = {}
        self._changed, self._seen_at, self._over = threading.Condition(), time.monotonic(), False

    @property
    def wanted(self) -> bool:
        return not self._over and time.monotonic() - self._seen_at < ABANDONED_S

    def add(self, frame: Frame) -> None:
        self._start_ns = frame.time_ns if self._start_ns < 0 else self._start_ns
        frame = replace(frame, time_ns=frame.time_ns - self._start_ns)
        self._count(self._sensor.step(frame))
        if self._thinner.keeps(frame.time_ns):
            jpeg = to_jpeg(shaped(frame.bgr(), 0, self._shown_size), JPEG_QUALITY)
            self._recent.append((frame.time_ns, in_view := self._sensor.in_view()))
            self._show(
                seconds=frame.time_ns / NS_PER_S,
                picture=f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}",
                boxes=[self._box(one) for one in in_view],
                can_see=bool(self._sensor.can_see),
            )

    def finish(self) -> None:
        """The frames have run out."""
        self._count(self._sensor.finish())
        self.stop()

    def stop(self, problem: str | None = None) -> None:
        self._over = True
        self._show(over=True, problem=problem, boxes=[])

    def next_view(self) -> dict[str, Any]:
        """Waits briefly for news, so that the page can ask again at once."""
        self._seen_at = time.monotonic()
        with self._changed:
            if not self._over:
                self._changed.wait(PATIENCE_S)
            return self._view

    def _count(self, observations: Iterable[Observation]) -> None:
        for one in observations:
            if entry := describe(one):
                self._counts[entry["where"]] += 1
                self._latest.appendleft(entry | {"number": self._counts.total()})
            if isinstance(one, Vehicle | Person):
                self._mark(one)

    def _mark(self, counted: Vehicle | Person) -> None:
        """Counts do not name their track, so it is the one that was nearest to the line at the time."""
        lanes = [
            lane for lane in self._site.lanes if isinstance(counted, Vehicle) and lane.name == counted.lane
        ]
        line = lane_line(self._site, lanes[0]) if lanes else self._site.count_line
        assert line, "checked when the site was read"
        spots = np.mean([line], axis=1) if lanes else np.linspace(line[0], line[1], 33)
        _, boxes = min(self._recent, key=lambda then: abs(then[0] - counted.time_ns), default=(0, ()))
        offers = [
            (np.hypot(*(spots - (box.left + box.width / 2, box.top + box.height / 2)).T).min(), box)
            for box in boxes
            if box.track not in self._counted
        ]
        near = [(away, box.track) for away, box in offers if away < max(box.width, box.height)]
        if near:
            self._counted.add(min(near)[1])

    def _box(self, seen: Sighting) -> dict[str, Any]:
        box = [round(float(side) * self._scale, 1) for side in (seen.left, seen.top, seen.width, seen.height)]
        return {"box": box, "counted": seen.track in self._counted}

    def _show(self, **news: Any) -> None:
        with self._changed:
            self._view = self._view | news | {"counts": dict(self._counts), "latest": list(self._latest)}
            self._changed.notify_all()


def describe(seen: Observation) -> dict[str, Any] | None:
    """A counted vehicle or person, as the page lists it."""
    match seen:
        case Vehicle():
            where, speed_kmh = seen.lane, seen.speed_kmh
        case Person():
            where, speed_kmh = seen.direction, seen.speed_kmh
        case Track():
            where, speed_kmh = f"{seen.from_gate or '?'} → {seen.to_gate or '?'}", seen.mean_speed_kmh
        case _:
            return None
    fields: dict[str, Any] = msgspec.to_builtins(seen, enc_hook=float)
    return fields | {"where": where, "speed_kmh": speed_kmh, "path_m": None}
