"""The audit as one self-contained page, and its figures as plain text."""

import base64
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from html import escape
from pathlib import Path

from edge import __version__
from edge.setup.audit.comparison import Cell, Comparison
from edge.setup.audit.counts import Counted, lanes_of
from edge.setup.audit.slices import SHEET_S, Sheet
from edge.setup.audit.times import clock_text
from edge.site import Site

TICK_S = 5
# Marks that would cover each other are stacked. A person's is wider, for it says `in` or `out`.
TIERS = 6
MARK_WIDTH_S = {"road": 0.3, "people": 1.0}
HINTS = {
    "road": "A tall vehicle also leans into the next lane's band.",
    "people": "A miss that you mark in a band's upper half goes in, and in its lower half out.",
}
HEADING = ("Lane", "Manual", "Counted", "Missed", "Extra", "Error")


@dataclass(frozen=True, kw_only=True)
class Audit:
    site: Site
    source: str
    counted_by: str
    start: datetime | None
    seconds: float
    view: bytes  # a JPEG of the camera's view, with the site drawn in
    sheets: Sequence[Sheet]
    counted: Sequence[Counted]
    comparison: Comparison | None


def summary(audit: Audit) -> Iterator[str]:
    """The tables and notes, for a terminal."""
    for _, rows in _tables(audit):
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for first, *rest in rows:
            yield "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        yield ""
    yield from audit.comparison.notes if audit.comparison else ()


def page(audit: Audit) -> Iterator[str]:
    """The HTML, in pieces."""
    style, script = (
        Path(__file__).with_name(name).read_text("utf-8") for name in ("report.css", "report.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    began = f" from {audit.start:%Y-%m-%d %H:%M:%S %Z}" if audit.start else ""
    what = "person" if audit.site.mode == "people" else "vehicle"
    yield f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<title>Audit of {escape(audit.site.name)}</title><style>{style}</style></head><body>
<h1>Audit of {escape(audit.site.name)}</h1>
<p class="quiet">{escape(audit.source)}, {clock_text(round(audit.seconds), None)} long{began}.
Counts {escape(audit.counted_by)}. roadedge {__version__}.</p>
<div class="top"><img src="{_data(audit.view)}" alt="The camera's view, with the count line"><div>"""
    for title, rows in _tables(audit):
        yield _table(title, rows)
    yield from (f'<p class="quiet">{escape(one)}</p>' for one in (audit.comparison or Comparison()).notes)
    yield f"""</div></div>
<h2>Time slices</h2>
<p class="quiet">Each band is the count line, with time running to the right: whatever crosses it leaves a
shape, and a slow one a long shape. Every {what} should have one mark. To check by eye, click each mark
without a {what}, and each {what} without a mark. {HINTS[audit.site.mode]}</p>
<div class="bar"><span class="key">counted</span><span class="key extra">extra</span>
<span class="key missed">missed</span><output></output><button>Save as a manual count</button></div>"""
    marks = _marks(audit)
    yield from (_sheet(audit, sheet, marks) for sheet in audit.sheets)
    yield f"<script>{script}</script></body></html>\n"


def _tables(audit: Audit) -> Iterator[tuple[str, list[Sequence[str]]]]:
    if audit.comparison is None:
        counts = Counter(one.lane for one in audit.counted)
        lanes = [(lane, str(counts[lane])) for lane in lanes_of(audit.site)]
        yield "By lane", [("Lane", "Counted"), *lanes, ("all", str(counts.total()))]
        return
    cells = audit.comparison.cells
    yield "By lane", [HEADING, *map(_figures, audit.comparison.by_lane())]
    if len({cell.start_s for cell in cells}) > 1:
        spans = ["–".join(clock_text(s, audit.start) for s in (one.start_s, one.end_s)) for one in cells]
        rows = [(span, *_figures(cell)) for span, cell in zip(spans, cells, strict=True)]
        yield "By interval", [("Interval", *HEADING), *rows]


def _figures(cell: Cell) -> tuple[str, ...]:
    numbers = (
        "-" if one is None else str(one) for one in (cell.manual, cell.counted, cell.missed, cell.extra)
    )
    return cell.lane, *numbers, "-" if cell.error is None else f"{cell.error:+.1%}".replace("+0.0%", "0.0%")


def _table(title: str, rows: list[Sequence[str]]) -> str:
    lines = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th"] + ["td"] * len(rows), rows, strict=False)
    )
    return f'<h2>{title}</h2><div class="table"><table><tr>{"</tr><tr>".join(lines)}</tr></table></div>'


def _marks(audit: Audit) -> dict[tuple[int, int], list[str]]:
    """The marks of each sheet and band."""
    comparison, marks = audit.comparison or Comparison(), defaultdict(list)
    extra, people = {id(one) for one in comparison.extra}, audit.site.mode == "people"
    entries = [(one, "extra" if id(one) in extra else "") for one in audit.counted]
    entries += [(Counted(max(one.first_s, 0), one.lanes[0]), "missed") for one in comparison.missed]
    free_s: dict[tuple[int, int], float] = defaultdict(float)
    for one, verdict in sorted(entries, key=lambda entry: entry[0].time_s):
        sheet = min(int(max(one.time_s, 0) // SHEET_S), len(audit.sheets) - 1)
        speed = f"{one.speed_kmh:.0f} km/h" if one.speed_kmh else None
        facts = ", ".join(filter(None, (clock_text(one.time_s, audit.start), one.size_class, speed)))
        band = 0 if people else lanes_of(audit.site).index(one.lane)
        tier = min(range(TIERS), key=lambda tier: max(free_s[band, tier], one.time_s))
        free_s[band, tier] = one.time_s + MARK_WIDTH_S[audit.site.mode]
        marks[sheet, band].append(
            f'<i class="{verdict}" style="left:{one.time_s / SHEET_S - sheet:.3%};--tier:{tier}" '
            f'data-s="{one.time_s:.2f}" data-lane="{escape(one.lane)}" title="{facts}">'
            f"{escape(one.lane) * people}</i>"
        )
    return marks


def _sheet(audit: Audit, sheet: Sheet, marks: dict[tuple[int, int], list[str]]) -> str:
    ticks = (clock_text(sheet.start_s + s, audit.start) for s in range(0, SHEET_S, TICK_S))
    names = (
        [("in", "out")] if audit.site.mode == "people" else [(lane.name,) * 2 for lane in audit.site.lanes]
    )
    bands = (
        f"<b>{escape(' '.join(dict.fromkeys(halves)))}</b>"
        f'<div class="band" data-upper="{escape(halves[0])}" data-lower="{escape(halves[1])}">'
        f'<img src="{_data(jpeg)}" alt="" style="width:{sheet.seconds / SHEET_S:.3%}">'
        f"{''.join(marks[sheet.start_s // SHEET_S, band])}</div>"
        for band, (halves, jpeg) in enumerate(zip(names, sheet.jpegs, strict=True))
    )
    return (
        f'<section class="{audit.site.mode}" data-start="{sheet.start_s}" data-seconds="{SHEET_S}">'
        f'<div class="ticks"><span>{"</span><span>".join(ticks)}</span></div>{"".join(bands)}</section>\n'
    )


def _data(jpeg: bytes) -> str:
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"
