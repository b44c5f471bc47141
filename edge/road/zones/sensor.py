"""The frame loop of both methods: a first background, the noise, gaps in the frames, and the tally."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Sequence
from itertools import islice
from statistics import median_low
from typing import Protocol

import numpy as np

from edge.frame import NS_PER_S, Frame, Picture
from edge.kernels import masks
from edge.observations import Observation, Sighting
from edge.road.zones.lanes import LaneLayout, View
from edge.road.zones.passage import Passage
from edge.road.zones.tally import Tally
from edge.sight import Sight

# The first background is the median of this long, in which moving traffic covers no pixel half of the time.
WARM_UP_NS = 4 * NS_PER_S
WARM_UP_PICTURES = 25
MAX_WARM_UP_FRAMES = 1000
# Each new frame then brings this many of those kept, so that none takes much longer than the others.
CATCH_UP_FRAMES = 4
# Nothing can be followed through a longer gap between frames, and the light may have changed.
MAX_GAP_NS = 2 * NS_PER_S
# Noise is read this often. Passing vehicles spoil fewer than half of the readings kept.
READING_NS = NS_PER_S
NOISE_READINGS = 9


class Counter(Protocol):
    """One method at work on a view, from one background on."""

    @property
    def open_since_ns(self) -> int:
        """Every passage that is still to come entered at this time or later."""

    def hear(self, noise: int) -> None:
        """Set thresholds for this much noise, in grey levels."""

    def advance(self, time_ns: int) -> Sequence[Passage]: ...
    def finish(self) -> Sequence[Passage]: ...
    def spans(self) -> Iterable[tuple[int, int, float, float]]:
        """Lane, number, far row and near row of each vehicle in the last frame."""


class ZoneSensor(ABC):
    """Keeps the first seconds back until they have given a background, and then counts them too."""

    def __init__(self, lanes: Sequence[LaneLayout], view: View, *, sightings: bool) -> None:
        self._lanes, self._view, self._sightings = lanes, view, sightings
        self._tally = Tally(lanes)
        self._counter: Counter | None = None
        self._kept: deque[tuple[int, int, Picture]] = deque()
        self._noise: deque[int] = deque(maxlen=NOISE_READINGS)
        self._before: Picture | None = None
        self._time_ns = self._reading_ns = self._index = 0
        self._numbered = self._highest_number = 0
        self._sight = Sight()

    @abstractmethod
    def _start(self, background: Picture) -> Counter:
        """A counter that reads this sensor's view."""

    def step(self, frame: Frame) -> Sequence[Observation]:
        seen = self.finish() if frame.time_ns - self._time_ns > MAX_GAP_NS else []
        self._time_ns = frame.time_ns
        if incident := self._sight.look(frame):
            seen.append(incident)
        self._view.fill(frame.luma)
        if frame.time_ns >= self._reading_ns:
            self._read_noise(frame)
        if self._counter is not None and not self._kept:
            return seen + self._advance(self._counter, frame.time_ns, frame.index)
        self._kept.append((frame.time_ns, frame.index, self._view.pixels.copy()))
        warm = frame.time_ns - self._kept[0][0] >= WARM_UP_NS or len(self._kept) == MAX_WARM_UP_FRAMES
        return seen + self._catch_up(CATCH_UP_FRAMES) if warm or self._counter is not None else seen

    def finish(self) -> list[Observation]:
        seen = self._catch_up(len(self._kept)) if self._kept else []
        if self._counter is not None:
            self._tally.add(self._counter.finish())
        self._counter, self._numbered = None, self._highest_number
        return seen + self._tally.finish()

    def in_view(self) -> Sequence[Sighting]:
        spans = self._counter.spans() if self._counter is not None else ()
        boxes = [
            Sighting(self._index, self._numbered + number, *self._lanes[lane].box(far, near))
            for lane, number, far, near in spans
        ]
        self._highest_number = max([self._highest_number, *(box.track for box in boxes)])
        return boxes

    @property
    def can_see(self) -> bool:
        return self._sight.can_see

    @property
    def settled_ns(self) -> int:
        if self._counter is None:
            return self._kept[0][0] if self._kept else self._time_ns
        return min([self._counter.open_since_ns, *(passage.entered_ns for passage in self._tally.waiting)])

    def _advance(self, counter: Counter, time_ns: int, index: int) -> list[Observation]:
        self._index = index
        if passages := counter.advance(time_ns):
            self._tally.add(passages)
            self._sight.trust()
        seen = self._tally.release(counter.open_since_ns, time_ns) if self._tally.waiting else []
        if self._sightings:
            seen += self.in_view()
        return seen

    def _catch_up(self, frames: int) -> list[Observation]:
        """Count up to so many of the frames that were kept back."""
        if self._counter is None:
            spread = islice(self._kept, 0, None, len(self._kept) // WARM_UP_PICTURES + 1)
            pictures = np.sort([pixels for _, _, pixels in spread], axis=0)
            self._counter = self._start(pictures[len(pictures) // 2])
            self._counter.hear(median_low(self._noise or [0]))
        seen = []
        for _ in range(min(frames, len(self._kept))):
            time_ns, index, self._view.pixels[:] = self._kept.popleft()
            seen += self._advance(self._counter, time_ns, index)
        return seen

    def _read_noise(self, frame: Frame) -> None:
        """A reading takes two frames in a row."""
        if self._before is None:
            self._before = self._view.pixels.copy()
            return
        self._noise.append(masks.median_difference(self._view.pixels, self._before))
        self._before, self._reading_ns = None, frame.time_ns + READING_NS
        if self._counter is not None:
            self._counter.hear(median_low(self._noise))
