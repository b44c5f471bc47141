"""One lane's share of the work: from its strips to the passages over its line."""

from collections import deque
from collections.abc import Iterator

from edge.frame import Picture
from edge.road.fused import passages
from edge.road.fused.background import Background
from edge.road.fused.detector import Detector
from edge.road.fused.layout import ONE, SHAPE
from edge.road.fused.passages import Passage
from edge.road.fused.ruler import Ruler
from edge.road.fused.tracks import Track, Tracker
from edge.road.strip import Strip

# The first strips wait this long, until their median can stand for the empty road.
WARM_UP_MS = 2000
# Across a longer gap, the difference between two strips says nothing about motion.
MAX_LAG_MS = 600
# A vehicle that stands for longer is parked, and joins the background.
PARKED_AFTER_MS = 600_000
# Shadows and the pool of headlights reach past a vehicle's own rows.
HELD_MARGIN_ROWS = 3
# Smaller steps in exposure are left to the background's own pace. In 256ths.
EXPOSURE_STEP = 6


class LaneWatch:
    def __init__(
        self,
        name: str,
        strip: Strip,
        ruler: Ruler,
        detector: Detector,
        numbers: Iterator[int],
        use_pairs: bool,
    ) -> None:
        self.name, self.strip, self._ruler = name, strip, ruler
        self.time_ms = 0  # of the latest strip analysed
        self._detector, self._bias = detector, detector.bias_for(strip)
        self._tracker = Tracker(numbers, use_pairs)
        self._background: Background | None = None
        self._waiting: deque[tuple[int, Picture]] = deque()
        self._before, self._spare = strip.blank(), [strip.blank()]
        self._judged: set[Track] = set()
        self._exposure = ONE

    @property
    def tracks(self) -> list[Track]:
        return self._tracker.tracks

    def step(self, luma: Picture, shift: tuple[int, int], time_ms: int) -> list[Passage]:
        """Take this frame's strip, and return the passages that are now complete."""
        strip = self._spare.pop() if self._spare else self.strip.blank()
        self._waiting.append((time_ms, self.strip.sample(luma, strip, shift)))
        if self._background is None and time_ms - self._waiting[0][0] < WARM_UP_MS:
            return []
        # Two at a time catches up with the warm-up without one slow frame.
        return self._analyse() + self._analyse() if len(self._waiting) > 1 else self._analyse()

    def expose(self, change: int) -> None:
        self._exposure = self._exposure * change // ONE

    def finish(self) -> list[Passage]:
        """End every track and forget the empty road, because the frames end or the view is gone."""
        found = [passage for _ in range(len(self._waiting)) for passage in self._analyse()]
        found += self._judge_ended(self.tracks)
        self.tracks.clear()
        self._background = None
        return found

    def has_judged(self, track: Track) -> bool:
        return track in self._judged

    def is_parked(self, track: Track) -> bool:
        return self.time_ms - track.still_since_ms > PARKED_AFTER_MS

    def _analyse(self) -> list[Passage]:
        fresh = self._background is None
        background = self._background = self._background or Background([strip for _, strip in self._waiting])
        time_ms, now = self._waiting.popleft()
        lag_ms, before = max(time_ms - self.time_ms, 1), self._before
        self.time_ms, self._before = time_ms, now
        self._spare.append(before)
        if abs(self._exposure - ONE) >= EXPOSURE_STEP and not self._waiting:
            background.expose(self._exposure)
        self._exposure = ONE
        if fresh or lag_ms > MAX_LAG_MS:
            return []
        found = []
        if background.is_lively(now, before) or self.tracks:
            detections = self._detector.detect(now, before, background.levels, self._bias)
            over = self._tracker.advance(
                detections, now, background.levels, background.threshold, time_ms, lag_ms
            )
            found = self._judge_living() + self._judge_ended(over)
        background.learn(now, before, self._held_rows())
        return found

    def _judge_living(self) -> list[Passage]:
        found = []
        for track in self.tracks:
            if (
                track not in self._judged
                and passages.is_due(track, self.time_ms)
                and (passage := passages.judge(track, self._ruler))
            ):
                self._judged.add(track)
                found.append(passage)
        return found

    def _judge_ended(self, tracks: list[Track]) -> list[Passage]:
        found = [
            passage
            for track in tracks
            if track not in self._judged and (passage := passages.judge(track, self._ruler))
        ]
        self._judged.difference_update(tracks)
        return found

    def _held_rows(self) -> int:
        held = 0
        for track in self.tracks:
            if track.credible and not self.is_parked(track):
                top = max((track.row - track.seen.tallness) // ONE - HELD_MARGIN_ROWS, 0)
                bottom = min(track.row // ONE + HELD_MARGIN_ROWS, SHAPE.rows)
                held |= (1 << max(bottom - top + 1, 0)) - 1 << top
        return held
