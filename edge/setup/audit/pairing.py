"""Pairs a manual count's rows with the counter's vehicles, so that a miss and an extra never cancel."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass

from edge.errors import InputError
from edge.setup.audit.counts import Counted
from edge.setup.audit.manual import Passing

MAX_CANDIDATES = 2_000_000


def pair_up(
    passings: list[Passing], counted: list[Counted], tolerance_s: float
) -> tuple[list[Counted], list[Passing], list[Counted]]:
    """The counts that have a row, the rows that have no count, and the counts that have no row.

    Rows of one lane choose first, then straddlers, and last the optional rows, which count neither way.
    """
    groups = defaultdict(list)
    for one in passings:
        groups[one.optional, len(one.lanes), one.lanes].append(one)
    pairs, missed, free = [], [], counted
    for (optional, _, lanes), rows in sorted(groups.items()):
        offered = [index for index, one in enumerate(free) if one.lane in lanes]
        taken = _align(rows, [free[index].time_s for index in offered], tolerance_s)
        used = {offered[at] for at in taken.values()}
        if not optional:
            pairs += [free[index] for index in used]
            missed += [row for index, row in enumerate(rows) if index not in taken]
        free = [one for index, one in enumerate(free) if index not in used]
    return pairs, sorted(missed), free


@dataclass(frozen=True, slots=True)
class _Chain:
    """Pairs in order of time, by the last of them."""

    length: int = 0
    closeness: float = 0
    row: int = -1
    at: int = -1
    before: "_Chain | None" = None


def _align(rows: list[Passing], times: list[float], tolerance_s: float) -> dict[int, int]:
    """The index of each row's count: as many pairs as can be, in order, and of those the closest in time."""
    windows = [
        range(bisect_left(times, row.first_s - tolerance_s), bisect_right(times, row.last_s + tolerance_s))
        for row in rows
    ]
    if sum(map(len, windows)) > MAX_CANDIDATES:
        raise InputError(
            "the manual count's times are too vague to pair. Give totals, or a smaller --tolerance."
        )
    # best[n] is the best chain within the first n counts; past the list's end it is the last one.
    best = [_Chain()]
    for index, (row, window) in enumerate(zip(rows, windows, strict=True)):
        best += [best[-1]] * (window.stop + 1 - len(best))
        middle, earlier = (row.first_s + row.last_s) / 2, best[window.start : window.stop]
        for at, before in zip(window, earlier, strict=True):
            chain = _Chain(before.length + 1, before.closeness - abs(times[at] - middle), index, at, before)
            best[at + 1] = max(best[at + 1], chain, key=_merit)
        for at in range(window.start + 1, len(best)):
            best[at] = max(best[at], best[at - 1], key=_merit)
    taken, chain = {}, best[-1]
    while chain.before:
        taken[chain.row], chain = chain.at, chain.before
    return taken


def _merit(chain: _Chain) -> tuple[int, float]:
    return chain.length, chain.closeness
