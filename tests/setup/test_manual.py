"""Manual counts as people save them, and their comparison with the counter's."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.errors import InputError
from edge.setup.audit.comparison import Cell, compare
from edge.setup.audit.counts import Counted
from edge.setup.audit.manual import ManualCount, Passing, Total, read_manual
from edge.setup.audit.pairing import pair_up

LANES = ("1", "Süd")
START = datetime(2026, 2, 1, 23, 59, tzinfo=ZoneInfo("Europe/Berlin"))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("manual") / "count.csv"

    def read(text, start=None, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_manual(path, LANES, start, None)

    return read


@pytest.mark.parametrize(
    ("text", "start", "encoding"),
    [
        ("time,lane\n12.5,1\n83,Süd\n", None, "utf-8"),
        ("sep=;\r\nTime (s);Lane\r\n12,5;1\r\n;\r\n83;süd\r\n", None, "cp1252"),
        ("Count by the school\n\nLANE\tOffset_s\tNote\n Lane 01\t12.50\tvan\nSÜD\t83\n", None, "utf-16"),
        ('"time (mm:ss)","lane"\r0:12.5,1.0\r1:23,Süd\rTotal,2\r', None, "utf-8-sig"),
        ("#,time,lane\n,(s),-\n1,1.25E+01,1\n# rain\n2,83 s,Süd\n", None, "utf-8"),
        ('time,lane\n1-Feb-26 23:59:12.5,1\n"Feb 2, 2026 00:00:23",Süd\n', START, "utf-8"),
        ("time,lane\n0:00:12.5,1\n0:01:23,Süd\n", None, "utf-8"),
        ("time,lane\n23:59:12.5,1\n00:00:23,Süd\n", START, "utf-8"),
        ("time,lane\n01/02/2026 11:59:12.5 PM,1\n2/2/26 12:00:23 AM,Süd\n", START, "utf-8"),
        ("time,lane\n2026-02-01T22:59:12.500Z,1\n2026-02-02T00:00:23+01:00,Süd\n", START, "utf-8"),
    ],
)
def test_one_row_a_vehicle(read, text, start, encoding):
    assert read(text, start, encoding).passings == [Passing(12.5, 12.5, ("1",)), Passing(83, 84, ("Süd",))]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("start,end,lane,count\n0,900,1,1204\n0,900,Süd,7\n900,1800,1,0\n900,1800,Süd,9\n", None),
        ('Start (min),Lane 1,Lane Süd,Total\n0,"1,204",7,1211\n15,0,9,9\nTotal,1204,16,1220\n', None),
        ("Interval;1;Süd\n23:59-00:14;1.204;7\n00:14 – 00:29;0;9\n", START),
        ("start,1,Süd\n46054.9993055556,1 204,7\n46055.0097222222,0,9\n", START),
        ("from,lane,class,count\n0,1,car,1200\n0,1,bus,4\n0,Süd,car,7\n900,1,car,0\n900,Süd,car,9\n", None),
    ],
)
def test_totals(read, text, start):
    expected = [
        (0, 900, ("1",), 1204),
        (0, 900, ("Süd",), 7),
        (900, 1800, ("1",), 0),
        (900, 1800, ("Süd",), 9),
    ]
    assert sorted(read(text, start).totals) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no heading"),
        ("PK\x03\x04", "is a workbook"),
        ("time,lane\n", "nothing below its heading"),
        ("time,lane\n08:15,1\n", "line 2: '08:15' may be minutes and seconds, or hours and minutes"),
        ("time,lane\n8:15:00 AM,1\n", "Give --start"),
        ("time,lane\n3,1\n\n4,Sud\n", "line 4: the site has no lane 'Sud'. Did you mean 'Süd'"),
        ("time,lane\n12,5,1\n", "more cells than the heading"),
        ("time,lane\n0.34,1\n0.35,1\n0.36,1\n", "as if in days"),
        ("time,lane\n#N/A,1\n", "'#N/A' is not a time"),
        ("time;lane\n1,250;1\n", "decimals or thousands"),
        ("start,1,3\n0,4,4\n", "no lane '3'"),
        ("start,1\n0,4\n", "has no end"),
        ("start,end,lane,count\n0,60,1,\n", "'' is not a count"),
        ("start,end,lane,count\n0,60,1,4\n30,90,1,4\n", "line 3: overlaps"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(st.sampled_from(["time,lane", "start;end;1"]), st.text('0123456789:,.;-/"\n\0 apmz|', max_size=40))
def test_any_text_is_read_or_refused(read, heading, body):
    try:
        count = read(f"{heading}\n{body}", START)
    except InputError as error:
        assert "count.csv" in str(error)
    else:
        assert count.passings or count.totals


def rows(*times, lane="1"):
    return [Passing(time, time, (lane,)) for time in times]


def test_a_miss_and_an_extra_do_not_cancel():
    manual = ManualCount(rows(10, 11.5, 13, 70) + rows(30, lane="Süd"))
    counted = [Counted(10.6, "1"), Counted(13.2, "1"), Counted(30, "1"), Counted(70.3, "1")]
    result = compare(manual, counted, LANES, 100, 1, None)
    assert ([one.first_s for one in result.missed], result.extra) == ([11.5, 30], [Counted(30, "1")])
    assert result.cells == [
        Cell("1", 0, 60, 3, 3, 1, 1),
        Cell("Süd", 0, 60, 1, 0, 1, 0),
        Cell("1", 60, 100, 1, 1, 0, 0),
    ]
    assert result.by_lane()[-1].error == pytest.approx(-0.2)


def test_only_what_both_counts_cover_is_compared():
    counted = [Counted(time, lane) for time in (5, 205, 400) for lane in LANES]
    result = compare(ManualCount(rows(205, 900)), counted, LANES, 600, 1, None)
    assert (result.by_lane(), len(result.notes)) == ([Cell("1", 204, 206, 1, 1, 0, 0)], 3)
    totals = ManualCount(totals=[Total(0, 300, ("1",), 4), Total(300, 900, ("1",), 9)])
    assert compare(totals, counted, LANES, 600, 1, None).cells == [Cell("1", 0, 300, 4, 2)]


@given(*[st.lists(st.integers(0, 40), max_size=15).map(sorted)] * 2)
def test_as_many_are_paired_as_can_be(manual, counted):
    free, most = list(counted), 0
    for time in manual:
        if fitting := [one for one in free if abs(one - time) <= 2]:
            free.remove(fitting[0])
            most += 1
    pairs, missed, extra = pair_up(rows(*manual), [Counted(time, "1") for time in counted], 2)
    assert (len(pairs), len(missed), len(extra)) == (most, len(manual) - most, len(counted) - most)
