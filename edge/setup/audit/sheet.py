"""A CSV file as spreadsheets save it, cut into cells."""

import csv
import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from edge.errors import InputError
from edge.files import encoding_of, read_bytes

MAX_BYTES = 20_000_000
MAX_COLUMNS = 500
MAX_TITLE_LINES = 50
SEPARATORS = ",;\t|"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_VALUE = re.compile(r"[-=–]*|\(\D*\)|\[\D*]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


class Row(NamedTuple):
    place: str  # the file and line, for messages
    cells: list[str]


def read_rows(path: Path, is_heading: Callable[[list[str]], bool]) -> list[Row]:
    """The heading and the rows below it, as wide as it is; none if there is no heading.

    Titles, comments and empty rows are left out. The separator is the one that gives the widest heading.
    """
    lines = io.StringIO(_INVISIBLE.sub("", _text(path)), newline=None).readlines()
    try:
        headings = [
            (-number, len(cells), separator)
            for number, line in enumerate(lines[:MAX_TITLE_LINES])
            for separator in SEPARATORS
            if is_heading(
                cells := _tidy(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
            )
        ]
        if not headings:
            return []
        above, width, separator = max(headings, key=lambda heading: (heading[1] > 1, *heading[:2]))
        if width > MAX_COLUMNS:
            raise InputError(f"{path}: has more than {MAX_COLUMNS} columns. Is it the right file?")
        reader = csv.reader(lines[-above:], delimiter=separator, skipinitialspace=True)
        rows = [Row(f"{path}, line {reader.line_num - above}", _tidy(cells)) for cells in reader]
    except csv.Error as error:
        raise InputError(
            f"{path}: is not a table ({error}). Look for a stray quote, and save it as CSV."
        ) from None
    kept: list[Row] = []
    for place, cells in rows:
        if kept and (_is_remark(cells) or cells == rows[0].cells):
            continue
        if any(cells[width:]):
            raise InputError(
                f"{place}: has more cells than the heading. Put quotes round a cell that holds '{separator}'."
            )
        if any(cell.count("\n") > 1 and separator in cell for cell in cells):
            raise InputError(
                f"{place}: a quote runs on over several rows, up to here. Close it or remove it."
            )
        kept.append(Row(place, (cells + [""] * width)[:width]))
    return kept


def _is_remark(cells: list[str]) -> bool:
    """An empty row, a rule, a row of units or a comment; but not a spreadsheet's error, such as #N/A."""
    return cells[:1] == ["#"] or "".join(cells[:1]).startswith("# ") or all(map(_NO_VALUE.fullmatch, cells))


def _text(path: Path) -> str:
    raw = read_bytes(path, MAX_BYTES)
    if raw.startswith(_WORKBOOKS):
        raise InputError(f"{path}: is a workbook. Save it as CSV.")
    try:
        return raw.decode(encoding_of(raw))
    except UnicodeDecodeError:
        # Excel's plain CSV is in the code page of Windows. A wrong guess at it can spoil only a lane's name,
        # which then matches none of the site's and is refused.
        return raw.decode("cp1252", errors="replace")


def _tidy(cells: list[str]) -> list[str]:
    """Spreadsheets keep a cell from being taken for a number with ="…" or an apostrophe."""
    return [re.sub(r'^="(.*)"$|^\'', r"\1", cell.strip()).strip() for cell in cells]
