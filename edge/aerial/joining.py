"""Putting together the trails that belong to one vehicle: across an occlusion, or side by side in time."""

import math
from collections.abc import Sequence
from itertools import takewhile

from edge.aerial.trail import Fix, Trail

LONGEST_GAP_S = 6.0
# A vehicle that is lost while it stands may be found again at the next green.
LONGEST_WAIT_S = 120.0
CRAWLING_M_S, SLOW_M_S = 1.5, 4.5
# Next to an occlusion only part of a vehicle shows, so its motion is read this far back, over this long.
CLEAR_M, READING_S = 3.0, 0.7
# A vehicle that stops out of sight is taken to roll for this long in all.
ROLLING_S = 2.0
# Shade next to an occlusion changes a colour greatly, so colour only decides between rivals.
COLOUR_LEVELS = 210.0
MOST_MISFIT = 1.2
# Two trails are one vehicle when they are coupled for this share of the time.
COUPLED_SHARE = 0.7
# A path that is a guess for longer than this is flagged.
DOUBTFUL_GAP_S = 3.0
REVIEW_EVERY_S = 2.0


class Joiner:
    """Holds each ended trail until nothing that is found later can continue it."""

    def __init__(self, patience_s: float) -> None:
        self._patience_s = patience_s
        self._held: list[Trail] = []
        self._due_s = 0.0

    def add(self, ended: Sequence[Trail], running: Sequence[Trail], now_s: float) -> list[Trail]:
        """Take trails that have ended, and return those that are now whole."""
        self._held = sorted([*self._held, *ended], key=lambda trail: trail.end_s)
        if now_s < self._due_s:
            return []
        self._due_s = now_s + REVIEW_EVERY_S
        whole = []
        for trail in list(self._held):
            if now_s - trail.end_s < self._patience_s:
                continue
            others = [other for other in (*self._held, *running) if other is not trail]
            if host := _host_of(trail, others):
                _merge(trail, host)
            elif now_s - trail.end_s < self._patience_s + _longest_gap_s(trail):
                continue
            else:
                whole.append(trail)
            self._held.remove(trail)
        return whole


def _host_of(trail: Trail, others: Sequence[Trail]) -> Trail | None:
    """The trail that shares this one's vehicle, or that continues it better than it continues any other."""
    for other in others:
        if other.start_s <= trail.end_s and trail.start_s <= other.end_s and _coincide(trail, other):
            return other
    misfits = {other: _misfit(trail, other) for other in others}
    for later, misfit in sorted(misfits.items(), key=lambda pair: pair[1]):
        if misfit > MOST_MISFIT:
            break
        if all(_misfit(rival, later) >= misfit for rival in others if rival is not later):
            return later
    return None


def _coincide(trail: Trail, other: Trail) -> bool:
    """Whether, for most of the time that they share, the two lie on each other or are coupled."""
    middle_s = (max(trail.start_s, other.start_s) + min(trail.end_s, other.end_s)) / 2
    here, there = trail.at(middle_s).first, other.at(middle_s).first
    if abs(here.offset_m(there.centre)) > here.length_m + there.length_m + 10:
        return False
    theirs = {fix.index: fix for fix in other.fixes if trail.start_s <= fix.time_s <= trail.end_s}
    pairs = [(fix, theirs[fix.index]) for fix in trail.fixes if fix.index in theirs]
    moving = [pair for pair in pairs if min(fix.speed_m_s for fix in pair) > CRAWLING_M_S] or pairs
    return sum(fix.box.is_coupled_to(other.box) for fix, other in moving) > COUPLED_SHARE * len(moving)


def _misfit(earlier: Trail, later: Trail) -> float:
    """How badly one trail continues another, in place, velocity and colour, each over what is usual."""
    if not -1 < later.start_s - earlier.end_s <= _longest_gap_s(earlier) or later.start_s <= earlier.start_s:
        return math.inf
    (last, before), (first, after) = _motion(earlier.fixes[::-1]), _motion(later.fixes)
    gap_s = first.time_s - last.time_s
    if gap_s <= 0 or later.end_s <= earlier.end_s:
        return math.inf
    moved_m = (first.first.centre - last.first.centre) / abs(last.first.axis)
    error_m = moved_m - (before + after) / 2 * (gap_s if gap_s <= LONGEST_GAP_S else ROLLING_S)
    error_m *= abs(last.first.axis) / last.first.axis
    # Lengthwise, a box may be on any part of its vehicle, and the driver may have braked or sped up.
    length_m = max(last.box.length_m, first.box.length_m)
    along = error_m.real / (1 + 0.35 * length_m + 0.15 * abs(moved_m) + 0.3 * min(gap_s, 4) ** 2)
    across = error_m.imag / (1.2 + 0.06 * abs(moved_m))
    change = abs(after - before) / (3 + 2.5 * min(gap_s, LONGEST_GAP_S))
    return math.hypot(along, across, change, math.dist(earlier.colour, later.colour) / COLOUR_LEVELS)


def _motion(fixes: Sequence[Fix]) -> tuple[Fix, complex]:
    """A fix near the start of these, and the velocity there in metres a second."""
    edge = fixes[0]
    near = list(takewhile(lambda fix: abs(fix.time_s - edge.time_s) <= 2.0, fixes))
    apart_m = [abs(edge.first.offset_m(fix.first.centre)) for fix in near[: len(near) // 2]]
    clear = next((place for place, metres in enumerate(apart_m) if metres > CLEAR_M), 0)
    start = near[clear]
    end = next((fix for fix in near[clear:] if abs(fix.time_s - start.time_s) > READING_S), near[-1])
    moved_m = (end.first.centre - start.first.centre) / abs(start.first.axis)
    return start, 0j if end is start else moved_m / (end.time_s - start.time_s)


def _longest_gap_s(trail: Trail) -> float:
    return LONGEST_WAIT_S if trail.fixes[-1].speed_m_s < SLOW_M_S else LONGEST_GAP_S


def _merge(trail: Trail, host: Trail) -> None:
    """Give the host both trails' fixes; where they overlap, those of the longer."""
    minor, major = sorted((trail, host), key=lambda one: len(one.fixes))
    if host.start_s - trail.end_s > DOUBTFUL_GAP_S:
        host.doubts.add("hidden")
    host.doubts |= trail.doubts
    host.fixes = [
        *(fix for fix in minor.fixes if fix.time_s < major.start_s),
        *major.fixes,
        *(fix for fix in minor.fixes if fix.time_s > major.end_s),
    ]
