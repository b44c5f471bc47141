"""From a question to a site's report."""

import math
import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import msgspec
import numpy as np
import sqlalchemy as sa

from edge.central.reports.cells import Cells, load_cells
from edge.central.reports.days import average_daily_traffic, days_of, highest
from edge.central.reports.figures import Figures
from edge.central.reports.period import BIN_MS, Bins, Period, span_ms
from edge.central.reports.records import Report, Row
from edge.central.store.fleet import extent_ms
from edge.central.store.sites import StoredSite
from edge.central.store.summaries import SLOT_MS, STEPS_PER_KMH, Subject
from edge.errors import InputError

KMH_PER_MPH = 1.609344
MAX_LIMIT_KMH = 500


@dataclass(frozen=True, kw_only=True)
class Question:
    start: str | None = None  # as typed; without them, the period is that of the site's data
    end: str | None = None
    bin: str = "15"
    by: str = "lane"
    limit_kmh: float | None = None
    zone: ZoneInfo | None = None  # in place of the site's own
    hours: bool = False  # also the whole site hour by hour, without V85


def parse_limit(text: str) -> float:
    """A speed limit in km/h, from `50`, `50 km/h` or `30mph`."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(mph|km/?h|kph)?", text.strip().lower())
    limit_kmh = float(found[1]) * (KMH_PER_MPH if found[2] == "mph" else 1) if found else math.nan
    if not 0 < limit_kmh <= MAX_LIMIT_KMH:
        raise InputError(f"'{text}' is not a speed limit. Write 50 for km/h, or 30mph.")
    return round(limit_kmh, 3)


def build_reports(connection: sa.Connection, site: StoredSite, question: Question) -> list[Report]:
    """One report for each subject that the site counted in the period; none if it has no data there."""
    zone = question.zone or site.zone
    start_ms, end_ms = span_ms(question.start, question.end, zone)
    extent = extent_ms(connection, site.id)
    if extent is None:
        return []
    start_ms = extent[0] if start_ms is None else start_ms
    end_ms = extent[1] + SLOT_MS if end_ms is None else end_ms
    if end_ms <= start_ms:
        return []
    try:
        period = Period(start_ms, end_ms, zone, BIN_MS[question.bin])
    except InputError as error:
        raise InputError(f"site {site.name!r}: {error}") from None
    found = load_cells(connection, site.id, period, question.limit_kmh)
    return [_report(site.name, subject, zone, cells, period, question) for subject, cells in found.items()]


def _report(
    site: str, subject: Subject, zone: ZoneInfo, cells: Cells, period: Period, question: Question
) -> Report:
    def rows(bins: Bins, by: str) -> list[Row]:
        by_class = "class" in by and subject != "people"
        return Figures(cells, bins, by_lane="lane" in by, by_class=by_class).rows(site, subject, period)

    whole = period.as_one_bin()
    hourly = Figures(cells, period.bins(BIN_MS["60"])) if question.hours else None
    days = days_of(cells, subject, period)
    daily_traffic, complete_days = average_daily_traffic(days)
    return Report(
        site=site,
        subject=subject,
        timezone=zone.key,
        bin=question.bin,
        limit_kmh=question.limit_kmh,
        total=rows(whole, "site")[0],
        lanes=rows(whole, "lane"),
        classes=[] if subject == "people" else rows(whole, "class"),
        average_daily_traffic=daily_traffic,
        complete_days=complete_days,
        morning_peak=highest(day.morning_peak for day in days),
        evening_peak=highest(day.evening_peak for day in days),
        speed_counts=np.bincount(cells.speed_steps // STEPS_PER_KMH).tolist(),
        days=days,
        rows=rows(period.bins(BIN_MS[question.bin]), question.by),
        hours=hourly.rows(site, subject, period, speeds=False) if hourly else msgspec.UNSET,
    )
