"""Follows vehicles along a lane. Pixel pairs bridge the detector's misses; the detector ends false tracks."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge.frame import Picture
from edge.kernels import pairs, signals
from edge.road.fused.detector import Detection
from edge.road.fused.layout import ONE, SHAPE

# Times here are milliseconds; rows and certainties are in units of 1/ONE.
# A detection may lie this far from where its track should be, plus a share of the way travelled.
GATE = 5 * ONE // 2
GATE_SHARE = 140
GATE_GROWTH = 2  # for each millisecond that a moving track has coasted
MAX_GATE = 16 * ONE
STARTING_CERTAINTY = ONE // 4
# A track is believed once it has moved this far with this much certainty in all.
CREDIBLE_TRAVEL = 3 * ONE
CREDIBLE_CERTAINTY = 2 * ONE
# How long a track lives with no sign of it at all, and on pixel pairs alone.
COASTING_MS, STANDING_COASTING_MS = 450, 2500
BRIDGING_MS, STANDING_BRIDGING_MS = 1200, 20_000
# Rows a second.
STANDING_SPEED = 3 * ONE
LEAST_SIMILARITY = 150
LEAST_PAIRS = 16
# A standing vehicle adds no fixes, so a track's memory is bounded by the strip's length.
FIX_SPACING = ONE // 2
MAX_FIXES = 160

_COLUMNS_A_LANE = round(SHAPE.columns / SHAPE.width_lanes * ONE)
_INSIDE = np.s_[pairs.MARGIN : -pairs.MARGIN, pairs.MARGIN : -pairs.MARGIN]


class Fix(NamedTuple):
    """Where a track was from `time_ms` until `until_ms`. `certainty` is 0 where the detector missed it."""

    time_ms: int
    until_ms: int
    row: int
    certainty: int
    seen: Detection  # the latest


class Track:
    def __init__(self, number: int, time_ms: int, seen: Detection, lag_ms: int) -> None:
        self.number = number
        self.row, self.seen = seen.row, seen
        self.speed = seen.motion * 1000 // lag_ms  # rows a second
        self.fixes = deque([Fix(time_ms, time_ms, seen.row, seen.certainty, seen)], MAX_FIXES)
        self.detected_ms = self.held_ms = self.still_since_ms = time_ms
        self._still_row = seen.row
        self.patch = pairs.Patch(number & 0xFFFFFFFF)
        self.anchor = 0  # from the pixel at which the patch was learnt to the near end
        self.credible = False
        self._certainty = seen.certainty

    @property
    def standing(self) -> bool:
        return abs(self.speed) < STANDING_SPEED

    @property
    def unseen_ms(self) -> int:
        return 0 if self.standing else self.fixes[-1].until_ms - self.held_ms

    def move(self, row: int, time_ms: int, lag_ms: int, seen: Detection | None = None) -> None:
        """Go to a measured row. The speed follows the track's steps and the motion that the detector sees."""
        stepped = (row - self.row) * 1000 // lag_ms
        if seen:
            self.speed = (3 * self.speed + 2 * stepped + 3 * seen.motion * 1000 // lag_ms) // 8
            self.seen, self.detected_ms = seen, time_ms
            self._certainty += seen.certainty
        else:
            self.speed = (self.speed + stepped) // 2
        self.row, self.held_ms = row, time_ms
        if abs(row - self._still_row) > GATE:
            self._still_row, self.still_since_ms = row, time_ms
        self._fix(time_ms, seen.certainty if seen else 0)
        if not self.credible and self._certainty >= CREDIBLE_CERTAINTY:
            self.credible = abs(row - self.fixes[0].row) >= CREDIBLE_TRAVEL

    def coast(self, time_ms: int, lag_ms: int) -> None:
        if self.standing:
            self.speed = self.speed * 3 // 4
        self.row += self.speed * lag_ms // 1000
        self._fix(time_ms, 0)

    def is_over(self, time_ms: int) -> bool:
        patient = self.standing and self._certainty >= CREDIBLE_CERTAINTY
        return (
            time_ms - self.held_ms > (STANDING_COASTING_MS if patient else COASTING_MS)
            or time_ms - self.detected_ms > (STANDING_BRIDGING_MS if patient else BRIDGING_MS)
            or not -2 * ONE < self.row < (SHAPE.rows + 1) * ONE
        )

    def _fix(self, time_ms: int, certainty: int) -> None:
        last = self.fixes[-1]
        if abs(self.row - last.row) >= FIX_SPACING:
            self.fixes.append(Fix(time_ms, time_ms, self.row, certainty, self.seen))
        else:
            self.fixes[-1] = Fix(
                last.time_ms, time_ms, last.row, (last.certainty + certainty) // 2, self.seen
            )


class Tracker:
    def __init__(self, numbers: Iterator[int], use_pairs: bool) -> None:
        self.tracks: list[Track] = []
        self._numbers, self._use_pairs = numbers, use_pairs
        self._picture, self._empty = np.zeros(
            (2, SHAPE.rows + 2 * pairs.MARGIN, SHAPE.columns + 2 * pairs.MARGIN), np.uint8
        )
        self._picture_inside, self._empty_inside = self._picture[_INSIDE], self._empty[_INSIDE]

    def advance(
        self,
        detections: list[Detection],
        strip: Picture,
        background: NDArray[np.int16],
        contrast: int,
        time_ms: int,
        lag_ms: int,
    ) -> list[Track]:
        """Move every track on by one strip, and return those that are over."""
        self._picture_inside[:] = strip
        signals.levels(background, self._empty_inside)
        matched = _match(self.tracks, detections, lag_ms)
        for track in self.tracks:
            if seen := matched.get(track):
                detections.remove(seen)
                track.move(seen.row, time_ms, lag_ms, seen)
                self._remember(track, contrast)
            elif (row := self._find(track, lag_ms)) is not None:
                track.move(row, time_ms, lag_ms)
            else:
                track.coast(time_ms, lag_ms)
        over = [
            track for track in self.tracks if track.is_over(time_ms) or self._is_shadowing(track, matched)
        ]
        if over:
            self.tracks = [track for track in self.tracks if track not in over]
        self.tracks += [
            Track(next(self._numbers), time_ms, seen, lag_ms)
            for seen in detections
            if seen.certainty >= STARTING_CERTAINTY
        ]
        return over

    def _remember(self, track: Track, contrast: int) -> None:
        if self._use_pairs and track.seen.certainty >= ONE // 2:
            row, column = _pixel(track.row, track.seen.offset)
            height = min(max(track.seen.tallness // ONE, 4), pairs.MAX_HEIGHT)
            track.patch.learn(self._picture, self._empty, row, column, height, 4, contrast)
            track.anchor = track.row - (row - pairs.MARGIN) * ONE

    def _find(self, track: Track, lag_ms: int) -> int | None:
        if track.patch.count < LEAST_PAIRS:
            return None
        step = track.speed * lag_ms // 1000
        row, column = _pixel(track.row + step - track.anchor, track.seen.offset)
        similarity, found, _, _ = track.patch.find(
            self._picture, row, column, min(1 + abs(step) // (3 * ONE), pairs.MAX_REACH), 1
        )
        return found - pairs.MARGIN * ONE + track.anchor if similarity >= LEAST_SIMILARITY else None

    def _is_shadowing(self, track: Track, matched: dict[Track, Detection]) -> bool:
        """Whether a track without a detection sits on the vehicle of an older one that has it."""
        return track not in matched and any(
            other.number < track.number and abs(other.row - track.row) < GATE for other in matched
        )


def _match(tracks: Sequence[Track], detections: Sequence[Detection], lag_ms: int) -> dict[Track, Detection]:
    """Pair tracks with detections, the nearest, surest and longest followed first."""
    offers = []
    for index, track in enumerate(tracks):
        own_step = track.speed * lag_ms // 1000 * 5
        for seen in detections:
            step = (own_step + seen.motion * 3) // 8
            miss = abs(seen.row - track.row - step)
            if miss < MAX_GATE:
                gate = GATE + abs(step) * GATE_SHARE // ONE + track.unseen_ms * GATE_GROWTH
                miss = (miss + 2 * abs(seen.offset - track.seen.offset)) * ONE // gate
                if miss < ONE:
                    offers.append((miss - seen.certainty - 16 * min(len(track.fixes), 8), index, seen))
    matched: dict[Track, Detection] = {}
    for _, index, seen in sorted(offers):
        if tracks[index] not in matched and seen not in matched.values():
            matched[tracks[index]] = seen
    return matched


def _pixel(row: int, offset: int) -> tuple[int, int]:
    """The nearest pixel of the strip, in the picture that has a margin round it."""
    column = SHAPE.columns // 2 + offset * _COLUMNS_A_LANE // ONE**2
    return (
        pairs.MARGIN + min(max((row + ONE // 2) // ONE, 0), SHAPE.rows - 1),
        pairs.MARGIN + min(max(column, 0), SHAPE.columns - 1),
    )
