"""The counter's figures beside a manual count's."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from edge.errors import InputError
from edge.setup.audit.counts import Counted
from edge.setup.audit.manual import ManualCount, Passing, Total
from edge.setup.audit.pairing import pair_up

ALL_LANES = "all"
# A manual count that starts or stops further than this from the recording's ends covers only a part of it.
PARTIAL_S = 60
# An interval may run past the recording by this much, since people round.
OVERHANG_S = 1
INTERVALS_S = (60, 300, 900, 3600)
MOST_INTERVALS = 12


class Cell(NamedTuple):
    """One lane in one interval. Totals cannot tell misses from extras."""

    lane: str
    start_s: float
    end_s: float
    manual: int
    counted: int
    missed: int | None = None
    extra: int | None = None

    @property
    def error(self) -> float | None:
        return (self.counted - self.manual) / self.manual if self.manual else None


@dataclass
class Comparison:
    cells: list[Cell] = field(default_factory=list)
    missed: list[Passing] = field(default_factory=list)
    extra: list[Counted] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def by_lane(self) -> list[Cell]:
        """Each lane's sum, and last the sum of them all."""
        names = dict.fromkeys(cell.lane for cell in self.cells)
        lanes = [_sum(name, [cell for cell in self.cells if cell.lane == name]) for name in names]
        return [*lanes, _sum(ALL_LANES, lanes)] if len(lanes) > 1 else lanes


def compare(
    manual: ManualCount,
    counted: Sequence[Counted],
    lanes: Sequence[str],
    seconds: float,
    tolerance_s: float,
    interval_s: float | None,
) -> Comparison:
    """Only what both counts cover is compared, and the notes say what is left out."""
    totals = [
        one for one in manual.totals if one.start_s >= -OVERHANG_S and one.end_s <= seconds + OVERHANG_S
    ]
    passings = sorted(one for one in manual.passings if one.last_s >= 0 and one.first_s <= seconds)
    if not (rows := totals or passings):
        raise InputError(
            f"no row of the manual count lies within the recording's {seconds:,.0f} s. Give --start if "
            "its times are times of day, and leave it out if they count from the recording's start."
        )
    named = {lane for row in rows for lane in row.lanes}
    counted = sorted((one for one in counted if one.lane in named), key=lambda one: one.time_s)
    if totals:
        result = _of_totals(totals, counted, manual.by_lane)
    else:
        result = _of_passings(passings, counted, manual.by_lane, seconds, tolerance_s, interval_s)
    order = {name: index for index, name in enumerate(lanes)}
    result.cells.sort(key=lambda cell: (cell.start_s, order.get(cell.lane, len(lanes))))
    if outside := len(manual.totals or manual.passings) - len(rows):
        result.notes.append(
            f"Left out, as not wholly within the recording: {outside} of the manual count's entries."
        )
    if unnamed := [lane for lane in lanes if lane not in named]:
        result.notes.append(f"Not in the manual count, and so not compared: lane {', '.join(unnamed)}.")
    return result


def _of_totals(totals: list[Total], counted: list[Counted], by_lane: bool) -> Comparison:
    times = defaultdict(list)
    for one in counted:
        times[one.lane].append(one.time_s)
    cells = [
        Cell(
            "+".join(lanes) if by_lane else ALL_LANES,
            start_s,
            end_s,
            number,
            sum(bisect_left(times[lane], end_s) - bisect_left(times[lane], start_s) for lane in lanes),
        )
        for start_s, end_s, lanes, number in totals
    ]
    return Comparison(
        cells, notes=["In totals a miss and an extra cancel. One row for each vehicle shows both."]
    )


def _of_passings(
    passings: list[Passing],
    counted: list[Counted],
    by_lane: bool,
    seconds: float,
    tolerance_s: float,
    interval_s: float | None,
) -> Comparison:
    result = Comparison()
    begin_s, end_s = passings[0].first_s - tolerance_s, max(one.last_s for one in passings) + tolerance_s
    begin_s, end_s = begin_s if begin_s > PARTIAL_S else 0, end_s if end_s < seconds - PARTIAL_S else seconds
    if end_s - begin_s < seconds:
        result.notes.append(
            f"The manual count covers only {begin_s:,.0f} s to {end_s:,.0f} s, so only that is compared."
        )
    pairs, result.missed, free = pair_up(passings, counted, tolerance_s)
    result.extra = [one for one in free if begin_s <= one.time_s <= end_s]
    step_s = interval_s or next(
        (s for s in INTERVALS_S if end_s - begin_s <= MOST_INTERVALS * s), INTERVALS_S[-1]
    )
    last = math.ceil(seconds / step_s) - 1

    def tally(entries: Iterable[tuple[float, str]]) -> Counter[tuple[int, str]]:
        return Counter(
            (min(max(int(s // step_s), 0), last), lane if by_lane else ALL_LANES) for s, lane in entries
        )

    both, extra = (tally((one.time_s, one.lane) for one in some) for some in (pairs, result.extra))
    missed = tally((one.first_s, one.lanes[0]) for one in result.missed)
    for key in both | missed | extra:
        span = max(key[0] * step_s, begin_s), min((key[0] + 1) * step_s, end_s)
        figures = both[key] + missed[key], both[key] + extra[key], missed[key], extra[key]
        result.cells.append(Cell(key[1], *span, *figures))
    return result


def _sum(lane: str, cells: list[Cell]) -> Cell:
    paired = cells[0].missed is not None
    return Cell(
        lane,
        min(cell.start_s for cell in cells),
        max(cell.end_s for cell in cells),
        sum(cell.manual for cell in cells),
        sum(cell.counted for cell in cells),
        sum(cell.missed or 0 for cell in cells) if paired else None,
        sum(cell.extra or 0 for cell in cells) if paired else None,
    )
