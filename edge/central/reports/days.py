"""Each day's total and peak hours, and the average day."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from edge.central.reports.cells import Cells
from edge.central.reports.figures import COMPLETE, Figures
from edge.central.reports.period import BIN_MS, DAY_MS, HOUR_MS, Period
from edge.central.reports.records import Day, Peak
from edge.central.store.summaries import SLOT_MS, Subject

QUARTERS = 4
NOON_MS = 12 * HOUR_MS


def days_of(cells: Cells, subject: Subject, period: Period) -> list[Day]:
    """Coverage is of the whole day, even where the period takes in only a part of it."""
    days = period.bins(DAY_MS)
    peaks = _peaks(cells, period)
    found = []
    for place, row in enumerate(Figures(cells, days).rows("", subject, period, speeds=False)):
        hours = period.hours_of_day(row.start[:10])
        within = (days.edges[place + 1] - days.edges[place]) * SLOT_MS / HOUR_MS / hours
        coverage = row.coverage and round(float(row.coverage * within), 4)
        cut_short = row.count is not None and within < COMPLETE and "partial" not in row.flags
        flags = ("partial", *row.flags) if cut_short else row.flags
        morning, evening = peaks.get((place, False)), peaks.get((place, True))
        found.append(Day(row.start[:10], hours, row.count, coverage, morning, evening, flags))
    return found


def average_daily_traffic(days: Sequence[Day]) -> tuple[int | None, int]:
    """The mean over the days that were wholly seen, and how many those are."""
    counts = [
        day.count or 0 for day in days if (day.coverage or 0) >= COMPLETE and "overlap" not in day.flags
    ]
    return round(sum(counts) / len(counts)) if counts else None, len(counts)


def highest(peaks: Iterable[Peak | None]) -> Peak | None:
    return max(filter(None, peaks), key=lambda peak: peak.count, default=None)


def _peaks(cells: Cells, period: Period) -> dict[tuple[int, bool], Peak]:
    """By day, and by whether it is after noon. A peak hour lies within one half of one day."""
    quarters = period.bins(BIN_MS["15"])
    if len(quarters) < QUARTERS:
        return {}
    figures = Figures(cells, quarters)
    cut_short = np.diff(quarters.edges) * SLOT_MS < BIN_MS["15"]
    unfit = (figures.coverage < COMPLETE).ravel() | figures.doubled.ravel() | cut_short
    hours = sliding_window_view(np.where(unfit, np.nan, figures.count.ravel()), QUARTERS)
    first_slots = quarters.edges[:-1]
    halves = 2 * period.bins(DAY_MS).of_slot[first_slots] + (period.local_ms[first_slots] % DAY_MS >= NOON_MS)
    counts = hours.sum(axis=1)
    candidates = np.flatnonzero((counts > 0) & (halves[: len(hours)] == halves[QUARTERS - 1 :]))
    # The stable sort gives a tie to the earlier hour.
    ranked = candidates[np.argsort(-counts[candidates], kind="stable")]
    best = ranked[np.unique(halves[ranked], return_index=True)[1]]
    return {
        (int(halves[first]) // 2, bool(halves[first] % 2)): Peak(
            start, int(counts[first]), round(float(counts[first] / (QUARTERS * hours[first].max())), 2)
        )
        for first, start in zip(best, period.times(first_slots[best]), strict=True)
    }
