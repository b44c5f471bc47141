"""Makes one count of a vehicle that is reported twice: astride two lanes, or by its own shadow or load."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.road.fused.layout import LINE, ONE, SHAPE
from edge.road.fused.passages import Passage
from edge.road.strip import Strip

# How long a passage waits for its twin, and a doubtful one for what may explain it.
WAIT_MS = 400
DOUBTFUL_WAIT_MS = 900
# Nearer than this side by side, in lanes, two reports are one vehicle: when none, one or both are of bikes.
SIDE_BY_SIDE = (ONE * 55 // 100, ONE * 40 // 100, ONE * 25 // 100)
# The same along the road, in rows and as a share of the shorter vehicle's length.
NOSE_TO_TAIL = 2 * ONE
NOSE_TO_TAIL_SHARE = ONE * 70 // 100
# A vehicle's shadow, roof and load travel with it, up to this far aside. A report there needs more evidence.
OVERSHADOWED_ASIDE = ONE * 150 // 100
OVERSHADOWED_ROWS = 3 * ONE
BEYOND_DOUBT = ONE * 70 // 100
# Past this a vehicle's wheels are off the lane. If no drawn lane lies there, it is not ours to count.
OFF_THE_LANE = ONE * 62 // 100
# Going against the lane is rare, while oncoming neighbours and vehicles that turn across it are not.
WRONG_WAY_EVIDENCE = ONE * 75 // 100
WRONG_WAY_ROWS = 3 * ONE
WRONG_WAY_OFFSET = ONE * 45 // 100
REMEMBERED = 3


@dataclass(slots=True, eq=False)
class Report:
    lane: int  # whose strip it was seen in
    passage: Passage
    wrong_way: bool
    due_ms: int

    @property
    def merit(self) -> int:
        return self.passage.evidence - abs(self.passage.offset) - ONE * self.wrong_way


@dataclass(frozen=True, slots=True)
class _Neighbour:
    """Where another lane's line lies in this lane's strip."""

    row: int
    offset: int
    scale: int  # of its offsets; negative where its columns run the other way
    rows_agree: int  # 1 or -1


class Twins:
    def __init__(self, strips: Sequence[Strip], least_evidence: int) -> None:
        self._headings = [1 if strip.downwards else -1 for strip in strips]
        self._least_evidence = least_evidence
        self._neighbours = [
            {index: near for index, other in enumerate(strips) if (near := _neighbour(strip, other))}
            for strip in strips
        ]
        self._counted: list[deque[Report]] = [deque(maxlen=REMEMBERED) for _ in strips]
        self.waiting: list[Report] = []

    def add(self, lane: int, passage: Passage, time_ms: int) -> None:
        wrong_way = passage.heading != self._headings[lane]
        if wrong_way and not _is_plain_to_see(passage):
            return
        if passage.evidence >= self._least_evidence:
            wait_ms = DOUBTFUL_WAIT_MS if wrong_way or passage.evidence < BEYOND_DOUBT else WAIT_MS
            self.waiting.append(Report(lane, passage, wrong_way, time_ms + wait_ms))
            self.waiting.sort(key=lambda report: report.due_ms)

    def settle(self, time_ms: int) -> list[tuple[Report, int]]:
        """The reports that have waited long enough and stand for a new vehicle, each with its lane."""
        counted = []
        while self.waiting and self.waiting[0].due_ms <= time_ms:
            first = self.waiting[0]
            twins = [other for other in self.waiting if other is first or self._are_one(first, other)]
            self.waiting = [other for other in self.waiting if other not in twins]
            best = max(twins, key=lambda report: report.merit)
            if self._is_new(best) and (lane := self._lane_of(best)) is not None:
                self._counted[best.lane].append(best)
                counted.append((best, lane))
        return counted

    def _is_new(self, report: Report) -> bool:
        earlier = [old for lane in self._neighbours[report.lane] for old in self._counted[lane]]
        if any(self._are_one(report, old) for old in earlier):
            return False
        doubtful = report.wrong_way or report.passage.evidence < BEYOND_DOUBT
        return not (doubtful and any(self._overshadows(other, report) for other in earlier + self.waiting))

    def _are_one(self, one: Report, other: Report) -> bool:
        a, b = one.passage, other.passage
        reach = max(NOSE_TO_TAIL, min(a.footprint, b.footprint) * NOSE_TO_TAIL_SHARE // ONE)
        aside = SIDE_BY_SIDE[(a.size_class == "two_wheeler") + (b.size_class == "two_wheeler")]
        return self._travels_with(one, other, aside, -reach, reach)

    def _overshadows(self, one: Report, other: Report) -> bool:
        if one.merit <= other.merit or one.passage.size_class == "two_wheeler":
            return False
        return self._travels_with(one, other, OVERSHADOWED_ASIDE, -OVERSHADOWED_ROWS, one.passage.tallness)

    def _travels_with(self, one: Report, other: Report, aside: int, least_rows: int, most_rows: int) -> bool:
        """Whether, as `other` crossed its line, `one` was beside it and so many rows nearer the camera."""
        near, a, b = self._neighbours[one.lane].get(other.lane), one.passage, other.passage
        if near is None or a.heading != b.heading * near.rows_agree:
            return False
        if abs(near.offset + b.offset * near.scale // ONE - a.offset) >= aside:
            return False
        early, late = sorted((a.time_at(near.row + least_rows), a.time_at(near.row + most_rows)))
        return early <= b.near_end_ms <= late

    def _lane_of(self, report: Report) -> int | None:
        offset, heading = report.passage.offset, self._headings[report.lane]
        choices = [
            (abs(offset - near.offset) * ONE // abs(near.scale), lane)
            for lane, near in self._neighbours[report.lane].items()
            if self._headings[lane] * near.rows_agree == heading
        ]
        aside, lane = min(choices)
        return lane if aside <= OFF_THE_LANE else None


def _is_plain_to_see(passage: Passage) -> bool:
    rows = [fix.row - LINE for fix in passage.fixes]
    both_sides = min(-min(rows), max(rows)) >= WRONG_WAY_ROWS
    return both_sides and passage.evidence >= WRONG_WAY_EVIDENCE and abs(passage.offset) <= WRONG_WAY_OFFSET


def _neighbour(strip: Strip, other: Strip) -> _Neighbour | None:
    if other is strip:
        return _Neighbour(LINE, 0, ONE, 1)
    rows, offsets = strip.from_picture(
        other.to_picture([SHAPE.line_row] * 3 + [SHAPE.line_row + 1], [-0.5, 0, 0.5, 0])
    )
    scale = offsets[2] - offsets[0]
    if abs(offsets[1]) > 2.5 or abs(rows[1] - SHAPE.line_row) > SHAPE.rows / 2 or abs(scale) < 0.1:
        return None
    row, offset, scale = np.rint(np.array([rows[1], offsets[1], scale]) * ONE).astype(int).tolist()
    return _Neighbour(row, offset, scale, 1 if rows[3] > rows[1] else -1)
