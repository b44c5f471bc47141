"""Cells added up into rows: one for each bin and, if wanted, each lane and class."""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.central.reports.cells import Cells, Real
from edge.central.reports.period import Bins, Period, Whole
from edge.central.reports.records import FLAG_MEANINGS, Flag, Row
from edge.central.store.summaries import CLASSES, SLOT_S, SPEED_BITS, STEPS_PER_KMH, Subject
from edge.errors import InputError

# From this coverage a bin counts as wholly seen: 18 s may be lacking from a quarter hour.
COMPLETE = 0.98
PERCENTILE = 85
# A spreadsheet holds little more.
MAX_ROWS = 1_000_000


class Figures:
    """Arrays have a row for each bin and lane, and a column for each class. NaN is "not measured"."""

    def __init__(self, cells: Cells, bins: Bins, *, by_lane: bool = False, by_class: bool = False) -> None:
        self._cells, self._bins, self._by_class = cells, bins, by_class
        self._lanes: list[str | None] = [*cells.lanes] if by_lane else [None]
        self._size = len(bins) * len(self._lanes)
        if self._size * (len(CLASSES) if by_class else 1) > MAX_ROWS:
            raise InputError(
                f"the report would pass {MAX_ROWS:,} rows. Choose a shorter period or longer bins."
            )
        self._group = bins.of_slot[cells.slot] * len(self._lanes) + (cells.lane if by_lane else 0)

        lane_slots = np.repeat(np.diff(bins.edges), len(self._lanes))
        if not by_lane:
            lane_slots = np.add.reduceat(cells.lanes_by_slot, bins.edges[:-1])
        self._classified = self._sum(cells.count_by_class)
        counted = self._classified.sum(axis=1, keepdims=True)
        coverage = np.minimum(1, self._sum(cells.seen_s) / (lane_slots[:, None] * SLOT_S))
        # Without interval messages nobody knows how much was seen, only that something was.
        self.coverage = np.where((counted > 0) & (self._sum(cells.minutes) == 0), np.nan, coverage.round(4))
        self._seen = (counted > 0) | (coverage > 0)
        self.count = self._if_seen(self._classified if by_class else counted)

    def rows(self, site: str, subject: Subject, period: Period, *, speeds: bool = True) -> list[Row]:
        cells, unknown = self._cells, np.full((self._size, 1), np.nan)
        timed = self._by_column(cells.timed_by_class)
        over = cells.over_by_class
        together, road = not self._by_class, subject == "vehicles"
        classified = self._if_seen(self._classified) if together and subject != "people" else None
        columns = [
            self._listed(self.count),
            self._listed(self.coverage, 4),
            *(self._listed(unknown if classified is None else classified[:, [code]]) for code in (1, 2, 3)),
            self._listed(self._if_seen(self._sum(cells.wrong_way)) if together and road else unknown),
            self._listed(_ratio(self._by_column(cells.speed_sum_by_class), timed), 1),
            self._listed(self._v85_kmh(timed) if speeds else unknown, 1),
            self._listed(unknown if over is None else _ratio(self._by_column(over), timed), 4),
            self._listed(self._mean(cells.occupied_s, cells.watched_s) if together else unknown, 4),
            self._listed(self._mean(cells.headway_s, cells.headways) if together else unknown, 2),
            [_flags(bits) for bits in self._listed(self._flag_bits())],
        ]
        times = period.times(self._bins.edges)
        classes = CLASSES if self._by_class else (None,)
        places = product(range(len(self._bins)), self._lanes, classes)
        all_classified = not self._classified[:, 0].any()
        return [
            Row(site, times[place], times[place + 1], lane, size_class, *figures)
            for (place, lane, size_class), figures in zip(places, zip(*columns, strict=True), strict=True)
            if not (all_classified and size_class == CLASSES[0])
        ]

    @property
    def doubled(self) -> NDArray[np.bool_]:
        return self._sum(self._cells.overlaps) > 0

    def _flag_bits(self) -> Real:
        raised: dict[Flag, NDArray[np.bool_]] = {
            "missing": ~self._seen,
            "partial": self._seen & (self.coverage < COMPLETE),
            "incomplete": self._sum(self._cells.incomplete) > 0,
            "unsynced": self._sum(self._cells.unsynced) > 0,
            "overlap": self.doubled,
        }
        bits: Real = np.sum([raised[flag] * 2.0**place for place, flag in enumerate(FLAG_MEANINGS)], axis=0)
        return bits

    def _v85_kmh(self, timed: Real) -> Real:
        """The lowest measured speed that 85% did not exceed. A key is a row's number and a speed."""
        columns = np.arange(len(CLASSES)) * self._by_class
        rows = ((self._group[:, None] * timed.shape[1] + columns) << SPEED_BITS).ravel()
        keys = rows.astype(np.uint32 if timed.size < 1 << 32 - SPEED_BITS else np.int64)[
            self._cells.speed_places
        ]
        keys |= self._cells.speed_steps
        counts: Whole = timed.ravel().astype(np.int64)
        ranks = np.cumsum(counts) - counts + (counts * PERCENTILE + 99) // 100 - 1
        speeds = np.full(len(counts), np.nan)
        speeds[counts > 0] = _at_ranks(keys, ranks[counts > 0]) % (1 << SPEED_BITS) / STEPS_PER_KMH
        return speeds.reshape(timed.shape)

    def _sum(self, values: NDArray[Any]) -> Real:
        columns = values.reshape(len(values), -1).T
        return np.stack([np.bincount(self._group, column, self._size) for column in columns], 1, dtype=float)

    def _by_column(self, by_class: Real) -> Real:
        return self._sum(by_class if self._by_class else by_class.sum(axis=1))

    def _mean(self, totals: Real, weights: Real) -> Real:
        return _ratio(self._sum(totals), self._sum(weights))

    def _if_seen(self, values: Real) -> Real:
        return np.where(self._seen, values, np.nan)

    def _listed(self, values: Real, decimals: int | None = None) -> list[Any]:
        """One value for each row; whole numbers unless `decimals` is given."""
        flat = np.broadcast_to(values, self.count.shape).ravel()
        known = ~np.isnan(flat)
        listed = np.full(len(flat), None, object)
        listed[known] = flat[known].astype(np.int64) if decimals is None else flat[known].round(decimals)
        return list(listed)


def _at_ranks(keys: NDArray[Any], ranks: Whole) -> NDArray[Any]:
    """What would stand at these places if the keys were sorted. Keys of a short range are only counted."""
    if keys.max(initial=0) < 2 * len(keys):
        return np.asarray(np.searchsorted(np.bincount(keys.astype(np.intp)).cumsum(), ranks, "right"))
    return np.asarray(np.sort(keys)[ranks])


def _ratio(part: Real, whole: Real) -> Real:
    return part / np.where(whole > 0, whole, np.nan)


@cache
def _flags(bits: int) -> tuple[Flag, ...]:
    return tuple(flag for place, flag in enumerate(FLAG_MEANINGS) if bits >> place & 1)
