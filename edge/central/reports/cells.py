"""A site's summaries as arrays. A cell is five minutes of one lane, from one stream."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from edge.central.reports.period import DAY_MS, Period, Whole
from edge.central.store.schema import summaries
from edge.central.store.summaries import CLASSES, NO_SPEED, SLOT_MS, SPEED_BITS, STEPS_PER_KMH, Subject

Real = NDArray[np.float64]


class Cells:
    """Arrays have an entry for each cell; those that end in `by_class` have a column for each class."""

    def __init__(self, rows: Sequence[Sequence[Any]], period: Period, limit_kmh: float | None) -> None:
        stored = dict(zip(summaries.c.keys(), zip(*rows, strict=True), strict=True))

        def column(name: str) -> Real:
            return np.array(stored[name], np.float64)

        self.lanes = sorted(set(stored["lane"]), key=natural_order)
        places = {name: place for place, name in enumerate(self.lanes)}
        self.lane: Whole = np.array([places[name] for name in stored["lane"]], np.int64)
        self.slot: Whole = (np.array(stored["start_ms"], np.int64) - period.start_ms) // SLOT_MS
        self.minutes, self.unsynced, self.wrong_way = map(column, ("minutes", "unsynced", "wrong_way"))
        self.watched_s, self.occupied_s = column("watched_s"), column("occupied_s")
        self.headways, self.headway_s = column("headways"), column("headway_s")
        self.overlaps = _overlaps(self.slot, self.lane, column("first_ms"), column("last_ms"))

        # Where vehicles' messages are missing, that share of the time was not seen by the centre.
        count, reported = column("count"), column("reported")
        self.incomplete = reported > count
        self.seen_s = column("seen_s") * np.where(self.incomplete, count / np.maximum(reported, 1), 1)

        days = period.bins(DAY_MS)
        in_use = np.unique(days.of_slot[self.slot] * len(self.lanes) + self.lane) // len(self.lanes)
        self.lanes_by_slot: Whole = np.bincount(in_use, minlength=len(days)).clip(min=1)[days.of_slot]

        self._unpack(b"".join(stored["passages"]), count.astype(np.int64), limit_kmh)

    def _unpack(self, packed: bytes, counts: Whole, limit_kmh: float | None) -> None:
        passages = np.frombuffer(packed, "<u2")
        speeds = passages & NO_SPEED
        places = np.repeat(np.arange(len(counts)) * len(CLASSES), counts) + (passages >> SPEED_BITS)

        def by_class(chosen: Whole, weights: NDArray[Any] | None = None) -> Real:
            sums = np.bincount(chosen, weights, len(counts) * len(CLASSES))
            return sums.reshape(-1, len(CLASSES)).astype(np.float64)

        # For each passage that was timed: its speed, and its place in a flattened `by_class` array.
        timed = speeds != NO_SPEED
        self.speed_steps, self.speed_places = speeds[timed], places[timed]
        self.count_by_class = by_class(places)
        self.timed_by_class = by_class(self.speed_places)
        self.speed_sum_by_class = by_class(self.speed_places, self.speed_steps) / STEPS_PER_KMH
        self.over_by_class = (
            None
            if limit_kmh is None
            else by_class(self.speed_places[self.speed_steps > round(limit_kmh * STEPS_PER_KMH, 6)])
        )


def load_cells(
    connection: sa.Connection, site_id: int, period: Period, limit_kmh: float | None
) -> dict[Subject, Cells]:
    query = summaries.select().where(
        summaries.c.site_id == site_id,
        summaries.c.start_ms >= period.start_ms,
        summaries.c.start_ms < period.end_ms,
    )
    rows = defaultdict(list)
    subject = summaries.c.keys().index("subject")
    for row in connection.execute(query).all():
        rows[row[subject]].append(row)
    return {name: Cells(rows[name], period, limit_kmh) for name in sorted(rows, reverse=True)}


def natural_order(name: str) -> tuple[list[str], str]:
    """Lane 2 comes before lane 10."""
    return [
        part.rjust(200, "0") if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())
    ], name


def _overlaps(slot: Whole, lane: Whole, first_ms: Real, last_ms: Real) -> NDArray[np.bool_]:
    """Cells whose passages begin before those of another stream in the same lane and slot have ended."""
    order = np.lexsort((first_ms, lane, slot))
    earlier, later = order[:-1], order[1:]
    alike = (slot[earlier] == slot[later]) & (lane[earlier] == lane[later])
    overlaps = np.zeros(len(slot), bool)
    overlaps[later] = alike & (first_ms[later] <= last_ms[earlier])
    return overlaps
