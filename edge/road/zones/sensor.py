"""The frame loop of both methods: a first background, the noise, gaps in the frames, and the tally."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Sequence
from statistics import median_low
from typing import Protocol

import numpy as np

from edge.frame import NS_PER_S, Frame, Picture
from edge.kernels import masks
from edge.observations import Observation, Sighting
from edge.road.zones.lanes import LaneLayout, View
from edge.road.zones.passage import Passage
from edge.road.zones.tally import Tally

# The first background is the median of this long, in which moving traffic covers no pixel half of the time.
WARM_UP_NS = 4 * NS_PER_S
WARM_UP_PICTURES = 25
MAX_WARM_UP_FRAMES = 1000
# Nothing can be followed through a longer gap between frames, and the light may have changed.
MAX_GAP_NS = 2 * NS_PER_S
# Noise and blindness are looked at this often. Passing vehicles spoil fewer than half of the readings kept.
CHECK_NS = NS_PER_S
NOISE_READINGS = 9
# A picture with less range than this, in grey levels, is of a covered lens or of complete darkness.
MIN_RANGE = 12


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
        self._kept: list[tuple[int, int, Picture]] = []
        self._noise: deque[int] = deque(maxlen=NOISE_READINGS)
        self._before: Picture | None = None
        self._time_ns = self._check_ns = self._index = 0
        self._numbered = self._highest_number = 0
        self.can_see = True

    @abstractmethod
    def _start(self, background: Picture) -> Counter:
        """A counter that reads this sensor's view."""

    def step(self, frame: Frame) -> Sequence[Observation]:
        seen = self.finish() if frame.time_ns - self._time_ns > MAX_GAP_NS else []
        self._time_ns = frame.time_ns
        self._view.fill(frame.luma)
        if frame.time_ns >= self._check_ns:
            self._check(frame)
        if self._counter is not None:
            return self._advance(self._counter, frame.time_ns, frame.index)
        self._kept.append((frame.time_ns, frame.index, self._view.pixels.copy()))
        warm = frame.time_ns - self._kept[0][0] >= WARM_UP_NS or len(self._kept) == MAX_WARM_UP_FRAMES
        return self._catch_up() if warm else seen

    def finish(self) -> list[Observation]:
        seen = self._catch_up() if self._kept else []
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
    def settled_ns(self) -> int:
        if self._counter is None:
            return self._kept[0][0] if self._kept else self._time_ns
        return min([self._counter.open_since_ns, *(passage.entered_ns for passage in self._tally.waiting)])

    def _advance(self, counter: Counter, time_ns: int, index: int) -> list[Observation]:
        self._index = index
        if passages := counter.advance(time_ns):
            self._tally.add(passages)
        seen = self._tally.release(counter.open_since_ns, time_ns) if self._tally.waiting else []
        if self._sightings:
            seen += self.in_view()
        return seen

    def _catch_up(self) -> list[Observation]:
        kept, self._kept = self._kept, []
        pictures = np.sort([pixels for _, _, pixels in kept[:: len(kept) // WARM_UP_PICTURES + 1]], axis=0)
        self._counter = self._start(pictures[len(pictures) // 2])
        self._counter.hear(median_low(self._noise or [0]))
        seen = []
        for time_ns, index, pixels in kept:
            self._view.pixels[:] = pixels
            seen += self._advance(self._counter, time_ns, index)
        return seen

    def _check(self, frame: Frame) -> None:
        """Over two frames in a row: is there a picture, and how noisy is it?"""
        if self._before is None:
            step = max(len(frame.luma) // 24, 1)
            samples = frame.luma[::step, ::step]
            self.can_see = int(samples.max()) - int(samples.min()) >= MIN_RANGE
            self._before = self._view.pixels.copy()
            return
        self._noise.append(masks.median_difference(self._view.pixels, self._before))
        self._before, self._check_ns = None, frame.time_ns + CHECK_NS
        if self._counter is not None:
            self._counter.hear(median_low(self._noise))
