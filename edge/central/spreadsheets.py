"""CSV and XLSX in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from edge.formulas import inert

_NOT_FOR_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ROWS_A_CHUNK = 1000

Table = Iterable[Sequence[object]]


def csv_chunks(table: Table) -> Iterator[bytes]:
    """UTF-8, with an empty cell for None, and an apostrophe before text that looks like a formula."""
    rows = iter(table)
    while chunk := list(islice(rows, _ROWS_A_CHUNK)):
        text = io.StringIO()
        csv.writer(text).writerows([inert(one) if type(one) is str else one for one in row] for row in chunk)
        yield text.getvalue().encode()


def workbook(sheets: Mapping[str, Table]) -> bytes:
    """Each table's first row is its heading."""
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)

        def text_cell(text: str, font: Font | None = None) -> Cell:
            cell = WriteOnlyCell(sheet, _NOT_FOR_XML.sub("\ufffd", text))  # noqa: B023
            cell.data_type = "s"
            if font:
                cell.font = font
            return cell

        rows = iter(table)
        heading = [str(name) for name in next(rows)]
        for column, name in enumerate(heading, 1):
            wide = name == "site" or name.endswith(("start", "end", "flags"))
            sheet.column_dimensions[get_column_letter(column)].width = max(len(name) + 3, 20 * wide, 11)
        sheet.freeze_panes = "A2"
        sheet.append([text_cell(name, Font(bold=True)) for name in heading])
        for row in rows:
            sheet.append([text_cell(one) if type(one) is str else one for one in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
