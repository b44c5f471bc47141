"""A manual count: one row for each vehicle, or totals by interval and lane."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from edge.errors import InputError
from edge.settings import suggestion
from edge.setup.audit.sheet import Row, read_rows
from edge.setup.audit.times import TimeReader, numbers_in

# Each role's headings, the best first, without units and punctuation.
HEADINGS = {
    "start": (
        "offset", "first", "time", "start", "start time", "time start", "interval start", "period start",
        "from", "begin", "interval", "period", "seconds", "timestamp", "date time", "datetime", "time of day",
        "elapsed", "elapsed time", "video time", "minute", "minutes", "t",
    ),
    "end": ("last", "end", "end time", "time end", "interval end", "period end", "to", "until"),
    "lane": ("lane", "lane name", "lane no", "lane number", "lane id", "direction"),
    "count": ("count", "manual count", "manual", "total", "volume", "vehicles", "people", "total vehicles"),
    "optional": ("optional",),
}  # fmt: skip
_UNITS = re.compile(r"\(.*?\)|\[.*?]|(?<=\w) (s|ms|secs?|seconds|min|minutes)$")
_SUMMARY = re.compile(r"(grand |sub ?)?(totals?|sum)\b", re.IGNORECASE)
_RANGE = re.compile(r"([\d:.,]+(?: ?[ap]m)?)\s*(?:-|–|to)\s*([\d:.,]+(?: ?[ap]m)?)", re.IGNORECASE)


class Passing(NamedTuple):
    """One vehicle or person, which was on the line at some time from `first_s` to `last_s`."""

    first_s: float
    last_s: float
    lanes: tuple[str, ...]  # several for a straddler
    optional: bool = False


class Total(NamedTuple):
    start_s: float
    end_s: float
    lanes: tuple[str, ...]
    number: int


@dataclass(frozen=True)
class ManualCount:
    passings: list[Passing] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    by_lane: bool = True  # false if it tells no lanes apart


def read_manual(
    path: Path, lanes: Sequence[str], start: datetime | None, interval_s: float | None
) -> ManualCount:
    """`start` is when the recording began. `interval_s` is the length of intervals that have no end."""
    rows = read_rows(path, lambda cells: "start" in _roles(cells))
    if not rows:
        raise InputError(
            f"{path}: has no heading with a 'time' or 'start' column. Head it 'time,lane' for one row a "
            "vehicle, or 'start,end,lane,count' for totals."
        )
    table = _Table(rows[0], lanes, start)
    body = [row for row in rows[1:] if not table.is_summary(row)]
    if not body:
        raise InputError(f"{path}: has nothing below its heading. Fill the count in.")
    if table.lane_columns or "count" in table.roles:
        return ManualCount(totals=table.totals(body, interval_s), by_lane=table.by_lane)
    passings = [table.passing(row) for row in body]
    if len(passings) > 2 and max(one.last_s for one in passings) < 1:
        raise InputError(
            f"{path}: every time is under 1, as if in days. Format the column as h:mm:ss and save again."
        )
    return ManualCount(passings=passings, by_lane=table.by_lane)


class _Table:
    def __init__(self, heading: Row, lanes: Sequence[str], start: datetime | None) -> None:
        self._lanes, self.roles = tuple(lanes), _roles(heading.cells)
        self._times = TimeReader(start, heading.cells[self.roles["start"]].lower().replace("_", " "))
        self.lane_columns: dict[int, tuple[str, ...]] = {}
        for column, name in enumerate(heading.cells):
            if name and heading.cells.count(name) > 1:
                raise InputError(f"{heading.place}: two columns are headed '{name}'. Keep one.")
            meant = self._find_lane(name) or re.match(r"lane\b|lane\d|\d+$", _plain(name))
            if meant and "lane" not in self.roles and column not in self.roles.values():
                self.lane_columns[column] = self._lanes_in(name, heading.place)
        self.by_lane = "lane" in self.roles or bool(self.lane_columns)
        self._others = [
            name for column, name in enumerate(heading.cells) if column not in self.roles.values()
        ]

    def is_summary(self, row: Row) -> bool:
        return any(
            _SUMMARY.match(cell) and not self._find_lane(cell)
            for cell in (row.cells[0], self._cell(row, "start"), self._cell(row, "lane"))
        )

    def passing(self, row: Row) -> Passing:
        first = self._times.read(self._cell(row, "start"), row.place)
        last = self._times.read(self._cell(row, "end"), row.place) if self._cell(row, "end") else first
        if last.seconds < first.seconds:
            raise InputError(f"{row.place}: ends before it starts. Correct the times.")
        optional = _plain(self._cell(row, "optional")) in ("1", "1 0", "x", "y", "yes", "true")
        return Passing(first.seconds, last.seconds + last.grain_s, self._row_lanes(row), optional)

    def totals(self, rows: list[Row], interval_s: float | None) -> list[Total]:
        spans = [self._span(row) for row in rows]
        starts = sorted({start for start, _ in spans})
        step_s = interval_s or min((after - before for before, after in pairwise(starts)), default=None)
        totals = []
        for row, (start_s, end_s) in zip(rows, spans, strict=True):
            if end_s is None and step_s is None:
                raise InputError(
                    f"{row.place}: the interval has no end. Add an 'end' column, or give --interval."
                )
            if (end_s := start_s + (step_s or 0) if end_s is None else end_s) <= start_s:
                raise InputError(f"{row.place}: the interval ends before it starts. Correct the times.")
            columns = self.lane_columns or {self.roles["count"]: self._row_lanes(row)}
            totals += [(Total(start_s, end_s, lanes, _count(row, at)), row) for at, lanes in columns.items()]
        return self._without_overlaps(totals)

    def _without_overlaps(self, totals: list[tuple[Total, Row]]) -> list[Total]:
        """Rows for one interval and lane add up if there is a column of classes, and are otherwise a slip."""
        classed = any(re.search("class|type|categor", name.lower()) for name in self._others)
        kept: list[Total] = []
        for total, row in sorted(totals, key=lambda pair: (pair[0].lanes, pair[0].start_s)):
            if classed and kept and kept[-1][:3] == total[:3]:
                kept[-1] = total._replace(number=kept[-1].number + total.number)
            elif kept and kept[-1].lanes == total.lanes and total.start_s < kept[-1].end_s - 1e-6:
                raise InputError(f"{row.place}: overlaps another interval of its lane. Give each time once.")
            else:
                kept.append(total)
        return kept

    def _span(self, row: Row) -> tuple[float, float | None]:
        start, end = self._cell(row, "start"), self._cell(row, "end")
        if both := _RANGE.fullmatch(start):
            start, end = both[1], both[2]
        read = self._times.read
        return read(start, row.place).seconds, read(end, row.place).seconds if end else None

    def _cell(self, row: Row, role: str) -> str:
        return row.cells[self.roles[role]] if role in self.roles else ""

    def _row_lanes(self, row: Row) -> tuple[str, ...]:
        return self._lanes_in(self._cell(row, "lane"), row.place) if "lane" in self.roles else self._lanes

    def _lanes_in(self, text: str, place: str) -> tuple[str, ...]:
        found = [
            self._find_lane(one) for one in ([text] if self._find_lane(text) else re.split("[|/+]", text))
        ]
        if not all(found):
            garbled = "" if text.isascii() else " If the name is garbled, save the file as CSV UTF-8."
            raise InputError(
                f"{place}: the site has no lane '{text}'. {suggestion(text, self._lanes)}{garbled}"
            )
        return tuple(name for name in self._lanes if name in found)

    def _find_lane(self, text: str) -> str | None:
        if text in self._lanes:
            return text
        alike = [name for name in self._lanes if text and _lane_key(name) == _lane_key(text)]
        return alike[0] if len(alike) == 1 else None


def _roles(cells: list[str]) -> dict[str, int]:
    """Which column has each role."""
    names = [_plain(_UNITS.sub("", cell[:100].lower().replace("_", " "))) for cell in cells]
    columns = {role: [names.index(one) for one in known if one in names] for role, known in HEADINGS.items()}
    return {role: found[0] for role, found in columns.items() if found}


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", " ", text.lower()).strip()


def _lane_key(text: str) -> str:
    """`Lane 1`, `01` and `1.0` are all lane 1."""
    key = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    return re.sub(r"^\+?0*(\d+)([.,]0+)?$", r"\1", re.sub(r"^lane[ _-]?(?=.)", "", key))


def _count(row: Row, column: int) -> int:
    whole = [number for number in numbers_in(row.cells[column]) if number.is_integer()]
    if len(whole) != 1:
        raise InputError(
            f"{row.place}: '{row.cells[column]}' is not a count. Write plain digits, and 0 for none."
        )
    return int(whole[0])
