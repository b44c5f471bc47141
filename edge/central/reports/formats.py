"""Reports as files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from itertools import chain

import msgspec
from msgspec.structs import astuple

from edge.central.reports.records import FLAG_MEANINGS, Peak, Report, Reports, Row
from edge.central.reports.table import as_table
from edge.central.spreadsheets import Table, csv_chunks, workbook

COLUMNS = Row.__struct_encode_fields__
_PEAK_COLUMNS = [f"{half}_peak_{part}" for half in ("morning", "evening") for part in Peak.__struct_fields__]
_JSON = msgspec.json.Encoder()


def as_csv(reports: Iterable[Report]) -> Iterator[bytes]:
    rows = ((*astuple(row)[:-1], " ".join(row.flags)) for report in reports for row in report.rows)
    return csv_chunks(chain([COLUMNS], rows))


def as_json(reports: Iterable[Report]) -> Iterator[bytes]:
    yield _JSON.encode(Reports(reports=list(reports))) + b"\n"


def as_jsonl(reports: Iterable[Report]) -> Iterator[bytes]:
    return (_JSON.encode_lines(report.rows) for report in reports)


def as_xlsx(reports: Iterable[Report]) -> Iterator[bytes]:
    every = list(reports)
    yield workbook(
        {
            "Summary": _summary(every),
            "Intervals": _rows(row for report in every for row in report.rows),
            "Days": _days(every),
            "Totals": _rows(
                row for report in every for row in (report.total, *report.lanes, *report.classes)
            ),
            "Flags": [("flag", "meaning"), *FLAG_MEANINGS.items()],
        }
    )


FORMATS: dict[str, Callable[[Iterable[Report]], Iterator[bytes]]] = {
    "table": as_table,
    "csv": as_csv,
    "json": as_json,
    "jsonl": as_jsonl,
    "xlsx": as_xlsx,
}


def _clock(time: str) -> datetime:
    """A spreadsheet's times have no zone, so it gets what the local clock showed."""
    return datetime.fromisoformat(time[:19])


def _rows(rows: Iterable[Row]) -> Table:
    yield (*COLUMNS, "utc_offset_h")
    for row in rows:
        offset = datetime.fromisoformat(row.start).utcoffset()
        hours = offset.total_seconds() / 3600 if offset else 0
        yield (
            row.site,
            _clock(row.start),
            _clock(row.end),
            *astuple(row)[3:-1],
            " ".join(row.flags) or None,
            hours,
        )


def _peak_cells(*peaks: Peak | None) -> list[object]:
    return [
        cell
        for peak in peaks
        for cell in ((_clock(peak.start), peak.count, peak.factor) if peak else [None] * 3)
    ]


def _days(reports: Sequence[Report]) -> Table:
    yield ("site", "date", "hours", "count", "coverage", *_PEAK_COLUMNS, "flags")
    for report in reports:
        for day in report.days:
            figures = day.hours, day.count, day.coverage, *_peak_cells(day.morning_peak, day.evening_peak)
            yield (report.site, date.fromisoformat(day.date), *figures, " ".join(day.flags) or None)


def _summary(reports: Sequence[Report]) -> Table:
    of_report = ("site", "subject", "timezone", "average_daily_traffic", "complete_days", "limit_kmh")
    of_total = ("count", "coverage", "mean_speed_kmh", "v85_kmh", "share_over_limit")
    yield (*of_report, "start", "end", *of_total, *_PEAK_COLUMNS, "flags")
    for report in reports:
        yield (
            *(getattr(report, name) for name in of_report),
            _clock(report.total.start),
            _clock(report.total.end),
            *(getattr(report.total, name) for name in of_total),
            *_peak_cells(report.morning_peak, report.evening_peak),
            " ".join(report.total.flags) or None,
        )
