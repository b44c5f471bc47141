"""What a report holds. What was not measured is None, never 0."""

from typing import Literal

import msgspec
from msgspec import Struct

from edge.central.store.summaries import Subject

Flag = Literal["missing", "partial", "incomplete", "unsynced", "overlap"]

FLAG_MEANINGS: dict[Flag, str] = {
    "missing": "nothing was seen, so there is no count",
    "partial": "only part of the time was seen; the count is not scaled up",
    "incomplete": "the board counted more than has arrived here",
    "unsynced": "the clock was not set, so the times may be wrong",
    "overlap": "two streams cover the same time, so vehicles may be counted twice",
}


class Row(Struct, gc=False):
    """One bin. `lane` and `class` are null where all are taken together; shares run from 0 to 1."""

    site: str
    start: str
    end: str
    lane: str | None
    size_class: str | None = msgspec.field(name="class")
    count: int | None
    coverage: float | None
    two_wheeler: int | None
    small: int | None
    large: int | None
    wrong_way: int | None
    mean_speed_kmh: float | None
    v85_kmh: float | None
    share_over_limit: float | None
    occupancy: float | None
    mean_headway_s: float | None
    flags: tuple[Flag, ...]


class Peak(Struct, frozen=True):
    """The busiest four consecutive quarter hours. The factor is their count over four times the busiest's."""

    start: str
    count: int
    factor: float


class Day(Struct, frozen=True):
    date: str
    hours: float
    count: int | None
    coverage: float | None
    morning_peak: Peak | None
    evening_peak: Peak | None
    flags: tuple[Flag, ...]


class Report(Struct, frozen=True, kw_only=True):
    """One site over one period. `speed_counts[n]` is the number from n up to n + 1 km/h."""

    site: str
    subject: Subject
    timezone: str
    bin: str
    limit_kmh: float | None
    total: Row
    lanes: list[Row]
    classes: list[Row]
    average_daily_traffic: int | None
    complete_days: int
    morning_peak: Peak | None
    evening_peak: Peak | None
    speed_counts: list[int]
    days: list[Day]
    rows: list[Row]
    hours: list[Row] | msgspec.UnsetType = msgspec.UNSET


class Reports(Struct, frozen=True, kw_only=True):
    """A site has a report for each subject that it counted in the period: vehicles, people or tracks."""

    v: int = 1
    reports: list[Report]
