"""Putting together the trails that belong to one vehicle: across an occlusion, or side by side in time."""

import math
from collections.abc import Sequence

from edge.aerial.trail import Fix, Trail

LONGEST_GAP_S = 6.0
# A vehicle that is lost while it stands may be found again at the next green.
LONGEST_WAIT_S = 120.0
STANDING_M_S = 1.5
# Next to an occlusion only part of a vehicle shows, so its motion is read this far back.
CLEAR_M = 3.0
COLOUR_LEVELS = 70.0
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
    for misfit, later in sorted(
        ((_misfit(trail, other), other) for other in others), key=lambda pair: pair[0]
    ):
        if misfit > 1:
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
    moving = [pair for pair in pairs if min(fix.speed_m_s for fix in pair) > STANDING_M_S] or pairs
    return sum(fix.box.is_coupled_to(other.box) for fix, other in moving) > 0.7 * len(moving)


def _misfit(earlier: Trail, later: Trail) -> float:
    """How badly one trail continues another, in place, velocity and colour; above 1, it does not."""
    if not -1 < later.start_s - earlier.end_s <= _longest_gap_s(earlier) or later.start_s <= earlier.start_s:
        return math.inf
    (last, before), (first, after) = _motion(earlier.fixes[::-1]), _motion(later.fixes)
    gap_s = first.time_s - last.time_s
    if gap_s <= 0 or later.end_s <= earlier.end_s:
        return math.inf
    moved_m = (first.first.centre - last.first.centre) / abs(last.first.axis)
    driving_s = min(gap_s, LONGEST_GAP_S)
    error = moved_m - (before + after) / 2 * (gap_s if gap_s <= LONGEST_GAP_S else 2.0)
    error *= abs(last.first.axis) / last.first.axis
    along = error.real / (
        1 + 0.35 * max(last.box.length_m, first.box.length_m) + 0.15 * abs(moved_m) + 0.3 * min(gap_s, 4) ** 2
    )
    across = error.imag / (1.2 + 0.06 * abs(moved_m))
    change = abs(after - before) / (3 + 2.5 * driving_s)
    colour = math.dist(earlier.colour, later.colour) / COLOUR_LEVELS / 3
    return math.hypot(along, across, change, colour) / 1.2


def _motion(fixes: Sequence[Fix]) -> tuple[Fix, complex]:
    """A fix near the start of these, and the velocity there in metres a second."""
    edge = fixes[0]
    near = [fix for fix in fixes[:40] if abs(fix.time_s - edge.time_s) <= 2.0]
    clear = next(
        (
            n
            for n, fix in enumerate(near[: len(near) // 2])
            if abs(edge.first.offset_m(fix.first.centre)) > CLEAR_M
        ),
        0,
    )
    start = fixes[clear]
    end = next((fix for fix in near[clear:] if abs(fix.time_s - start.time_s) > 0.7), near[-1])
    if end is start:
        return start, 0j
    return start, (end.first.centre - start.first.centre) / abs(start.first.axis) / (
        end.time_s - start.time_s
    )


def _longest_gap_s(trail: Trail) -> float:
    return LONGEST_WAIT_S if trail.fixes[-1].speed_m_s < 3 * STANDING_M_S else LONGEST_GAP_S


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
