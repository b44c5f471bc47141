"""Decides whether a track has crossed the count line, when, and how well the detector backs it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import mul

from edge.observations import VehicleClass
from edge.road.fused.layout import CLASSES, ONE, SHAPE
from edge.road.fused.tracks import Fix, Track

LINE = SHAPE.line_row * ONE
# A passage is judged on this much of the strip either side of the line.
WINDOW = 14 * ONE
# It is judged once the near end is this far past, or has been just past for this long.
WELL_PAST = 10 * ONE
JUST_PAST = 3 * ONE // 2
LINGERING_MS = 900
LEAST_TRAVEL = 4 * ONE
# A track seen over less than this is believed in proportion.
FULL_TRAVEL = 12 * ONE
# A vehicle may be hidden for this long as it crosses.
UNSEEN_MS = 350
MAX_UNSEEN = 8 * ONE
# No time is guessed further than this from the last fix.
MAX_GUESS_MS = 2500


@dataclass(slots=True)
class Passage:
    """A track's crossing of the line. Rows, lanes and the evidence are in units of 1/ONE."""

    track: Track
    heading: int  # 1 towards higher rows
    fixes: Sequence[Fix]  # those near the line in which the detector saw it
    evidence: int
    offset: int
    footprint: int
    tallness: int
    size_class: VehicleClass
    near_end_ms: int  # when the near end crossed

    @property
    def arrival_ms(self) -> int:
        """When its front was just over the line: far enough that a row's error leaves it on the line."""
        inside = min(ONE, self.footprint // 4)
        return self.time_at(LINE + (inside if self.heading > 0 else self.footprint * 3 // 4))

    def on_the_line_ms(self) -> tuple[int, int]:
        ends = self.near_end_ms, self.time_at(LINE + self.footprint)
        return min(ends), max(ends)

    def time_at(self, row: int) -> int:
        return _time_at(self.track.fixes, row, self.heading)


def is_due(track: Track, time_ms: int) -> bool:
    """Whether a living track has gone far enough to be judged."""
    heading = 1 if track.row > track.fixes[0].row else -1
    past = (track.row - LINE) * heading
    if past < JUST_PAST or (track.fixes[0].row - LINE) * heading > MAX_UNSEEN:
        return False
    if past >= WELL_PAST and abs(track.row - track.fixes[0].row) >= FULL_TRAVEL:
        return True
    return time_ms - _time_at(track.fixes, LINE + heading * JUST_PAST, heading) >= LINGERING_MS


def judge(track: Track) -> Passage | None:
    """The track's passage, if it went over the line."""
    seen = [fix for fix in track.fixes if fix.certainty]
    if len(seen) < 2 or abs(travel := seen[-1].row - seen[0].row) < LEAST_TRAVEL:
        return None
    heading = 1 if travel > 0 else -1
    began, ended = (seen[0].row - LINE) * heading, (seen[-1].row - LINE) * heading
    if began > _unseen(seen[:4]) or -ended > _unseen(seen[-4:]):
        return None
    around = [fix for fix in track.fixes if abs(fix.row - LINE) <= WINDOW and fix.time_ms <= seen[-1].time_ms]
    near = [fix for fix in around if fix.certainty]
    if len(near) < 2:
        return None
    # The better half, because a pole or a lorry may hide a real vehicle for the rest.
    better = sorted(fix.certainty for fix in around)[len(around) // 2 :]
    evidence = sum(better) // len(better) * min(abs(travel), FULL_TRAVEL) // FULL_TRAVEL
    weights = _weights(near, LINE)
    votes = [_mean(odds, weights) for odds in zip(*(fix.seen.votes for fix in near), strict=True)]
    footprints = [fix.seen.footprint for fix in near]
    # Rows are finer nearer the camera, so the footprint that matters is the one as the far end crosses.
    footprint = _mean(footprints, _weights(near, LINE + min(_mean(footprints, weights), WINDOW)))
    return Passage(
        track=track,
        heading=heading,
        fixes=near,
        evidence=evidence,
        offset=_mean([fix.seen.offset for fix in near], weights),
        footprint=max(footprint, ONE),
        tallness=_mean([fix.seen.tallness for fix in near], weights),
        size_class=CLASSES[votes.index(max(votes))],
        near_end_ms=_time_at(track.fixes, LINE, heading),
    )


def _weights(fixes: Sequence[Fix], row: int) -> list[int]:
    """Fixes count by their certainty and their nearness to a row."""
    return [fix.certainty * fix.certainty * max(WINDOW - abs(fix.row - row), ONE) for fix in fixes]


def _mean(values: Sequence[int], weights: Sequence[int]) -> int:
    return sum(map(mul, values, weights)) // sum(weights)


def _unseen(fixes: Sequence[Fix]) -> int:
    """How far a vehicle at these fixes' speed could go unseen."""
    return min(
        abs(fixes[-1].row - fixes[0].row) * UNSEEN_MS // (fixes[-1].until_ms - fixes[0].time_ms), MAX_UNSEEN
    )


def _time_at(fixes: Sequence[Fix], row: int, heading: int) -> int:
    """When the near end first reached a row; past either end of the track, at the speed that it had there."""
    if (fixes[0].row - row) * heading >= 0:
        return fixes[0].time_ms - _guess_ms(fixes[0], fixes[min(3, len(fixes) - 1)], fixes[0].row - row)
    for before, after in pairwise(fixes):
        if (after.row - row) * heading >= 0:
            return before.until_ms + (after.time_ms - before.until_ms) * (row - before.row) // (
                after.row - before.row
            )
    return fixes[-1].until_ms + _guess_ms(fixes[max(-4, -len(fixes))], fixes[-1], row - fixes[-1].row)


def _guess_ms(earlier: Fix, later: Fix, rows: int) -> int:
    return min(
        abs(rows) * max(later.time_ms - earlier.until_ms, 0) // max(abs(later.row - earlier.row), 1),
        MAX_GUESS_MS,
    )
