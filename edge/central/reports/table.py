"""Reports for reading in a terminal."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from rich.cells import cell_len

from edge.central.reports.records import FLAG_MEANINGS, Peak, Report, Row

UNKNOWN = "–"
LANE_HEADINGS = {"vehicles": "Lane", "people": "Direction", "tracks": "Movement"}
_TEXT_HEADINGS = {"Start", "Date", "Class", "Flags", "Morning peak", "Evening peak", *LANE_HEADINGS.values()}


def as_table(reports: Iterable[Report]) -> Iterator[bytes]:
    for number, report in enumerate(reports):
        yield ("\n" * bool(number) + "\n".join(_lines(report)) + "\n").encode()


def _lines(report: Report) -> Iterator[str]:
    total = report.total
    bins = "by day" if report.bin == "day" else f"in {report.bin}-minute bins"
    yield f"{_printable(report.site)}: {report.subject} {bins}"
    yield f"{_clock(total.start)} to {_clock(total.end)}, {report.timezone}; speeds in km/h"
    yield ""
    yield from _rows(report, report.rows, timed=True)
    yield "\nWhole period"
    yield from _rows(report, [*report.lanes, *report.classes, total], timed=False)
    yield ""
    yield from _aligned(
        {
            "Date": [day.date + f" ({day.hours:g} h)" * (day.hours != 24) for day in report.days],
            "Count": [_number(day.count, ",") for day in report.days],
            "Seen": [_share(day.coverage) for day in report.days],
            "Morning peak": [_peak(day.morning_peak) for day in report.days],
            "Evening peak": [_peak(day.evening_peak) for day in report.days],
        }
    )
    days = f"{report.complete_days} complete day{'s' * (report.complete_days != 1)}"
    yield f"\nAverage daily traffic: {_number(report.average_daily_traffic, ',')} (from {days})"
    raised = {flag for row in report.rows for flag in row.flags}
    yield from (f"{flag}: {meaning}" for flag, meaning in FLAG_MEANINGS.items() if flag in raised)


def _rows(report: Report, rows: Sequence[Row], *, timed: bool) -> Iterator[str]:
    """A column in which nothing was measured is left out."""
    clocks_change = len({row.start[19:] for row in rows}) > 1

    def start(row: Row) -> str:
        return row.start[:10] if report.bin == "day" else _clock(row.start) + row.start[19:] * clocks_change

    cells: dict[str, Callable[[Row], str]] = {
        "Start": lambda row: start(row) if timed else "",
        LANE_HEADINGS[report.subject]: lambda row: _printable(row.lane or "all"),
        "Class": lambda row: row.size_class or "all",
        "Count": lambda row: _number(row.count, ","),
        "Seen": lambda row: _share(row.coverage),
        "2-wheel": lambda row: _number(row.two_wheeler, ","),
        "Small": lambda row: _number(row.small, ","),
        "Large": lambda row: _number(row.large, ","),
        "Wrong way": lambda row: _number(row.wrong_way or None, ","),
        "Mean": lambda row: _number(row.mean_speed_kmh, ".1f"),
        "V85": lambda row: _number(row.v85_kmh, ".1f"),
        f">{report.limit_kmh or 0:.4g}": lambda row: _number(row.share_over_limit, ".1%"),
        "Occupancy": lambda row: _number(row.occupancy, ".1%"),
        "Headway s": lambda row: _number(row.mean_headway_s, ".1f"),
        "Flags": lambda row: " ".join(row.flags),
    }
    columns = {heading: [cell(row) for row in rows] for heading, cell in cells.items()}
    return _aligned(
        {heading: texts for heading, texts in columns.items() if set(texts) - {"", "all", UNKNOWN}}
    )


def _aligned(columns: dict[str, list[str]]) -> Iterator[str]:
    padded = []
    for heading, texts in columns.items():
        widths = [cell_len(text) for text in (heading, *texts)]
        widest, left = max(widths), heading in _TEXT_HEADINGS
        gaps = (" " * (widest - width) for width in widths)
        padded.append(
            [text + gap if left else gap + text for text, gap in zip((heading, *texts), gaps, strict=True)]
        )
    return ("  ".join(cells).rstrip() for cells in zip(*padded, strict=True))


def _clock(time: str) -> str:
    return time[:16].replace("T", " ")


def _number(value: float | None, style: str) -> str:
    return UNKNOWN if value is None else format(value, style)


def _share(coverage: float | None) -> str:
    """Neither end of the scale is reached by rounding."""
    if coverage is None or coverage in (0, 1):
        return _number(coverage, ".0%")
    return "<1%" if coverage < 0.01 else f"{min(coverage, 0.99):.0%}"


def _peak(peak: Peak | None) -> str:
    return f"{peak.start[11:16]}  {peak.count:,}  PHF {peak.factor:.2f}" if peak else UNKNOWN


def _printable(text: str) -> str:
    """A name must not send commands to the terminal."""
    return text if text.isprintable() else repr(text)[1:-1]
