"""Each expected figure is worked out by hand, or by a plain count over the messages."""

import math
from collections import defaultdict
from itertools import count
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from edge.central.reports.build import parse_limit
from edge.central.reports.figures import _at_ranks
from edge.central.reports.records import Peak
from edge.errors import InputError
from tests.central.samples import Board, at, report_of, store

EIGHT = "2026-06-01T08:00"
site_numbers = count()


def quarters(start, counts):
    board = Board()
    for number, vehicles in enumerate(counts):
        board.traffic(at(start, minutes=15 * number), 15, vehicles)
    return board


def test_the_peak_hour_and_its_factor(any_database):
    store(any_database, quarters("2026-06-01T07:00", [300, 900, 1000, 1200, 850, 400]).sent)
    report = report_of(any_database)
    assert [row.count for row in report.rows] == [300, 900, 1000, 1200, 850, 400]
    assert report.morning_peak == Peak("2026-06-01T07:15:00+00:00", 3950, 0.82)
    assert report.evening_peak is None


def test_morning_and_evening_are_divided_at_the_sites_own_noon(database):
    store(database, quarters("2026-06-01T11:00-04:00", [1, 1, 9, 9, 8, 8, 2, 2]).sent)
    report = report_of(database, zone="America/New_York")
    assert report.morning_peak == Peak("2026-06-01T11:00:00-04:00", 20, 0.56)
    assert report.evening_peak == Peak("2026-06-01T12:00:00-04:00", 20, 0.62)


def test_an_hour_with_a_gap_cannot_be_the_peak(database):
    board = quarters("2026-06-01T07:00", [5, 5, 5, 5]).traffic(EIGHT, 10, 100)
    store(database, board.sent)
    assert report_of(database).morning_peak == Peak("2026-06-01T07:00:00+00:00", 20, 1.0)


@pytest.mark.parametrize(
    ("midnight", "hours", "second_third_and_fourth"),
    [
        ("2026-03-29T00:00+00:00", 23, ["02:00:00+01:00", "03:00:00+01:00", "04:00:00+01:00"]),
        ("2026-10-25T00:00+01:00", 25, ["01:00:00+01:00", "01:00:00+00:00", "02:00:00+00:00"]),
    ],
)
def test_the_days_on_which_the_clocks_change(any_database, midnight, hours, second_third_and_fourth):
    minutes = 60 * (hours + 2)
    store(any_database, Board().traffic(at(midnight, hours=-1), minutes, minutes).sent)
    day = {"start": midnight[:10], "end": midnight[:10], "zone": "Europe/London"}
    hourly = report_of(any_database, bin="60", **day)
    assert [(row.count, row.coverage) for row in hourly.rows] == [(60, 1)] * hours
    assert [row.start[11:] for row in hourly.rows[1:4]] == second_third_and_fourth
    assert [row.count for row in report_of(any_database, bin="day", hours=True, **day).hours] == [60] * hours
    assert len(report_of(any_database, bin="5", **day).rows) == 12 * hours
    daily = report_of(any_database, bin="day", zone="Europe/London")
    assert [(one.count, one.hours) for one in daily.days] == [(60, 24), (60 * hours, hours), (60, 24)]
    assert [row.coverage for row in daily.rows] == [0.0417, 1, 0.0417]
    assert (daily.average_daily_traffic, daily.complete_days) == (60 * hours, 1)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(
        [
            ("Asia/Kathmandu", "2026-06-01"),
            ("Australia/Lord_Howe", "2026-04-04"),  # back by half an hour
            ("America/Santiago", "2026-09-05"),  # midnight is skipped
            ("America/Havana", "2026-10-31"),  # midnight comes twice
        ]
    ),
    st.sampled_from(["5", "15", "60", "day"]),
    st.randoms(use_true_random=True),
)
def test_rows_agree_with_a_plain_count(database, place, width, chance):
    board, zone, expected = Board(f"site {next(site_numbers)}"), ZoneInfo(place[0]), defaultdict(list)
    for _ in range(200):
        time = at(place[1], seconds=chance.randrange(2 * 86_400))
        lane, size, speed = (
            chance.choice("12"),
            chance.choice(["small", "large"]),
            chance.randrange(1500) / 10,
        )
        board.vehicle(time, lane, speed, size)
        local = time.astimezone(zone)
        within = () if width == "day" else (local.hour, local.minute // int(width), local.utcoffset())
        expected[local.date(), within, lane, size].append(speed)
    store(database, board.sent)
    found = {}
    for row in report_of(database, board.site, place[0], bin=width, by="lane,class").rows:
        local = at(row.start)
        within = () if width == "day" else (local.hour, local.minute // int(width), local.utcoffset())
        if row.count:
            found[local.date(), within, row.lane, row.size_class] = row.count, row.v85_kmh
    assert found == {
        key: (len(v), sorted(v)[math.ceil(len(v) * 85 / 100) - 1]) for key, v in expected.items()
    }


def test_speeds_leave_out_vehicles_that_were_not_timed(database):
    board = Board()
    for speed in [*range(41, 61), None]:
        board.vehicle(speed_kmh=speed)
    store(database, board.sent)
    total = report_of(database, limit_kmh=50).total
    assert (total.count, total.mean_speed_kmh, total.v85_kmh, total.share_over_limit) == (21, 50.5, 57, 0.5)
    assert report_of(database, limit_kmh=parse_limit("30 MPH")).total.share_over_limit == 0.6


def test_lanes_and_classes(database):
    board = Board()
    for lane, size in [("2", "small"), ("2", "large"), ("10", "two_wheeler"), ("10", "bus"), ("10", None)]:
        board.vehicle(lane=lane, size=size, wrong_way=size == "large")
    store(database, board.sent)
    report = report_of(database)
    by_lane = [
        (row.lane, row.count, row.two_wheeler, row.small, row.large, row.wrong_way) for row in report.rows
    ]
    assert by_lane == [("2", 2, 0, 1, 1, 1), ("10", 3, 1, 0, 0, 0)]
    by_class = {row.size_class: row.count for row in report.classes}
    assert by_class == {"unclassified": 2, "two_wheeler": 1, "small": 1, "large": 1}


def test_occupancy_is_weighted_by_the_time_seen_and_headway_by_the_gaps(database):
    board = Board()
    board.interval(EIGHT, 4, occupancy=0.1, mean_headway_s=10)
    board.interval(at(EIGHT, minutes=1), 2, coverage=0.5, occupancy=0.4, mean_headway_s=2)
    store(database, board.sent)
    total = report_of(database).total
    assert (total.occupancy, total.mean_headway_s) == (0.2, 8)


def test_an_empty_road_is_zero_and_an_unseen_one_is_not(database):
    board = Board().traffic(EIGHT, 5, 0)
    for minute in range(5, 10):
        board.interval(at(EIGHT, minutes=minute), coverage=0)
    board.traffic(at(EIGHT, minutes=15), 2, 6).vehicle(at(EIGHT, minutes=20))
    store(database, board.sent)
    assert [(row.count, row.coverage, row.flags) for row in report_of(database, bin="5").rows] == [
        (0, 1, ()),
        (None, 0, ("missing",)),  # blind
        (None, 0, ("missing",)),  # switched off
        (6, 0.4, ("partial",)),
        (1, None, ()),  # without interval messages
    ]


def test_a_lane_that_was_not_seen_lowers_the_sites_coverage(database):
    store(database, Board().traffic(EIGHT, 10, 10).traffic(EIGHT, 5, 5, lane="2").sent)
    assert [(row.count, row.coverage) for row in report_of(database, bin="5", by="site").rows] == [
        (10, 1),
        (5, 0.5),
    ]


def test_vehicles_that_never_arrived_lower_the_coverage(database):
    sent = Board().traffic(EIGHT, 10, 20).sent
    store(database, [one for one in sent if one["type"] == "interval" or one["seq"] < 6])
    assert [(row.count, row.coverage, row.flags) for row in report_of(database, bin="5").rows] == [
        (4, 0.4, ("partial", "incomplete")),
        (None, 0, ("missing", "incomplete")),
    ]


def test_times_from_an_unset_clock_are_flagged(database):
    board = Board()
    store(database, [board.vehicle(clock_synced=False), board.vehicle(at(EIGHT, minutes=15))])
    assert [row.flags for row in report_of(database).rows] == [("unsynced",), ()]


@pytest.mark.parametrize(("minutes_later", "flagged"), [(0, True), (2, False)])
def test_the_same_footage_counted_twice_is_flagged_and_a_sequel_is_not(database, minutes_later, flagged):
    store(database, Board(stream="edges").traffic(EIGHT, 2, 10).sent)
    store(database, Board(stream="loops").traffic(at(EIGHT, minutes=minutes_later), 2, 9).sent)
    assert ("overlap" in report_of(database).total.flags) == flagged


def test_average_daily_traffic_is_over_complete_days_only(database):
    board = (
        Board()
        .traffic("2026-06-01", 1440, 100)
        .traffic("2026-06-02", 1440, 200)
        .traffic("2026-06-03", 720, 900)
    )
    store(database, board.sent)
    report = report_of(database, bin="day")
    assert (report.average_daily_traffic, report.complete_days) == (150, 2)
    morning = report_of(database, start="2026-06-01T00:00", end="2026-06-01T06:00")
    assert (morning.total.coverage, morning.days[0].coverage, morning.average_daily_traffic) == (
        1,
        0.25,
        None,
    )


def test_people_are_reported_in_and_out(database):
    board = Board()
    for direction, people in [("in", 3), ("out", 1)]:
        for _ in range(people):
            board.message("person", EIGHT, direction=direction, speed_kmh=4.5)
        board.interval(EIGHT, people, lane=None, direction=direction)
    store(database, board.sent)
    report = report_of(database, bin="5")
    assert report.subject == "people"
    assert [(row.lane, row.count, row.coverage) for row in report.rows] == [("in", 3, 0.2), ("out", 1, 0.2)]


def test_aerial_tracks_are_reported_by_movement(database):
    board = Board()
    for gates, length_m in [(("north", "east"), 4), (("north", "east"), 12), (("west", None), None)]:
        board.message(
            "track", EIGHT, from_gate=gates[0], to_gate=gates[1], mean_speed_kmh=30, length_m=length_m
        )
    store(database, board.sent)
    rows = report_of(database).rows
    assert [(row.lane, row.count, row.large) for row in rows] == [
        ("north to east", 2, 1),
        ("west to ?", 1, 0),
    ]


def test_a_stray_time_from_1970_gets_a_message_and_not_a_vast_report(database):
    board = Board()
    store(database, [board.vehicle("1970-01-01T00:00"), board.vehicle()])
    with pytest.raises(InputError, match=r"from 1970-01-01 to 2026-06-01 .* --from"):
        report_of(database)
    assert report_of(database, end="1969-12-31", zone="America/Denver").total.count == 1


@pytest.mark.parametrize("spread", [50, 10**6])
def test_counting_and_sorting_find_the_same_ranks(spread):
    keys, ranks = np.random.default_rng(0).integers(0, spread, 400), np.array([0, 17, 339, 399])
    assert _at_ranks(keys, ranks).tolist() == [sorted(keys)[rank] for rank in ranks]
