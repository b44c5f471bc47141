"""Decides whether a track has crossed the count line, when, and how well the detector backs it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from edge.observations import VehicleClass
from edge.road.fused.layout import CLASSES, LINE, ONE
from edge.road.fused.measures import length_of, mean
from edge.road.fused.ruler import Ruler
from edge.road.fused.tracks import Fix, Track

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
    ruler: Ruler
    heading: int  # 1 towards higher rows
    fixes: Sequence[Fix]  # those near the line in which the detector saw it
    evidence: int
    offset: int
    length_mm: int
    footprint: int
    tallness: int
    size_class: VehicleClass

    @property
    def near_end_ms(self) -> int:
        return self.time_at(LINE)

    @property
    def arrival_ms(self) -> int:
        """When its front was just over the line: far enough that a small error leaves it on the line."""
        inside_mm = self.length_mm // 5
        return self.time_at(
            self.ruler.row_past(LINE, inside_mm if self.heading > 0 else self.length_mm - inside_mm)
        )

    @property
    def clear_row(self) -> int:
        """Where the near end is when the far end is on the line."""
        return self.ruler.row_past(LINE, self.length_mm)

    def time_at(self, row: int) -> int:
        """When the near end first reached a row; past either end of the track, at the speed it had there."""
        fixes = self.track.fixes
        if (fixes[0].row - row) * self.heading >= 0:
            # A track often begins with a faint and misplaced detection, which is no base for a guess.
            sure = [fix for fix in fixes if fix.certainty >= ONE // 2] or self.fixes
            first, later = sure[0], sure[min(3, len(sure) - 1)]
            return min(first.time_ms - self._guess_ms(first, later, first.row, row), fixes[0].time_ms)
        for before, after in pairwise(fixes):
            if (after.row - row) * self.heading >= 0:
                return before.until_ms + (after.time_ms - before.until_ms) * (row - before.row) // (
                    after.row - before.row
                )
        return fixes[-1].until_ms + self._guess_ms(fixes[max(-4, -len(fixes))], fixes[-1], fixes[-1].row, row)

    def _guess_ms(self, earlier: Fix, later: Fix, from_row: int, to_row: int) -> int:
        place_mm = self.ruler.place_mm
        way_mm, known_mm = (
            abs(place_mm(to_row) - place_mm(from_row)),
            abs(place_mm(later.row) - place_mm(earlier.row)),
        )
        return min(way_mm * max(later.time_ms - earlier.until_ms, 0) // max(known_mm, 1), MAX_GUESS_MS)


def is_due(track: Track, time_ms: int) -> bool:
    """Whether a living track has gone far enough to be judged."""
    start = track.fixes[0].row
    heading = 1 if track.row > start else -1
    past = (track.row - LINE) * heading
    if past < JUST_PAST or (start - LINE) * heading > MAX_UNSEEN:
        return False
    # Judged any sooner, a vehicle that was first seen standing at the line would not be believed.
    if abs(track.row - start) < FULL_TRAVEL:
        return False
    return past >= WELL_PAST or any(
        time_ms - fix.time_ms >= LINGERING_MS
        for fix in track.fixes
        if (fix.row - LINE) * heading >= JUST_PAST
    )


def judge(track: Track, ruler: Ruler) -> Passage | None:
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
    weights = [fix.certainty**2 * (WINDOW + ONE - abs(fix.row - LINE)) for fix in near]
    votes = [mean(odds, weights) for odds in zip(*(fix.seen.votes for fix in near), strict=True)]
    return Passage(
        track=track,
        ruler=ruler,
        heading=heading,
        fixes=near,
        evidence=sum(better) // len(better) * min(abs(travel), FULL_TRAVEL) // FULL_TRAVEL,
        offset=mean([fix.seen.offset for fix in near], weights),
        length_mm=length_of(seen, ruler),
        footprint=mean([fix.seen.footprint for fix in near], weights),
        tallness=mean([fix.seen.tallness for fix in near], weights),
        size_class=CLASSES[votes.index(max(votes))],
    )


def _unseen(fixes: Sequence[Fix]) -> int:
    """How far a vehicle at these fixes' speed could go unseen."""
    return min(
        abs(fixes[-1].row - fixes[0].row) * UNSEEN_MS // (fixes[-1].until_ms - fixes[0].time_ms), MAX_UNSEEN
    )
