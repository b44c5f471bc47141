import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from edge.device.clock import Clock
from edge.device.supervisor import Supervisor
from edge.frame import Frame
from edge.messages import IntervalMessage, parse_time
from edge.observations import Headcount, Incident, Person, Presence, Vehicle
from tests.support.boards import SITE

S = 10**9
NINE = parse_time("2026-03-02T09:00:00Z") * 10**6
PICTURE = np.zeros((1, 1), np.uint8)


class Scripted:
    """Reports `script[second]` in that second's first frame."""

    def __init__(self, script=None, blind=(), lag_s=0):
        self._script, self._blind, self._lag_s = dict(script or {}), blind, lag_s

    def step(self, frame):
        self.can_see = -(-frame.time_ns // S) - 1 not in self._blind
        self.settled_ns = frame.time_ns - self._lag_s * S
        return self._script.pop(frame.time_ns // S, [])

    def finish(self):
        return []


def play(supervisor, first_s, end_s):
    for half in range(2 * first_s, 2 * end_s):
        supervisor.step(Frame(PICTURE, half * S // 2, half))


def watching(sensor, origin_ns=NINE, site=SITE, **options):
    sent = []
    supervisor = Supervisor(site, Clock(origin_ns, True), sent.append, **options)
    supervisor.watch(sensor)
    return supervisor, sent


def minutes(sent, key="1"):
    return [one for one in sent if isinstance(one, IntervalMessage) and key in (one.lane, one.direction)]


def test_a_minute_has_the_figures_worked_out_by_hand():
    cars = {
        10: [Vehicle(10 * S, "1", "small", 40.0), Presence(10 * S, 13 * S, "1")],
        20: [Vehicle(20 * S, "1", "small", None)],
        40: [Vehicle(40 * S, "1", "large", 60.0)],
        59: [Presence(57 * S, 66 * S, "1")],
    }
    supervisor, sent = watching(Scripted(cars))
    play(supervisor, 0, 90)
    supervisor.finish()
    first, second = minutes(sent)
    assert first.time == "2026-03-02T09:00:00.000Z"
    assert (first.count, first.mean_speed_kmh, first.mean_headway_s) == (3, 50, 15)
    assert (first.occupancy, first.coverage) == (0.1, 1)
    assert (second.count, second.mean_speed_kmh, second.occupancy, second.coverage) == (0, None, 0.2, 0.5)


def test_a_vehicle_reported_late_counts_in_the_minute_in_which_it_crossed():
    supervisor, sent = watching(Scripted({69: [Vehicle(59 * S, "1", "small")]}, lag_s=10))
    play(supervisor, 0, 71)
    assert sent[0].time == "2026-03-02T09:00:59.000Z"
    assert [one.count for one in minutes(sent)] == [1]


def test_minutes_follow_the_clock_and_not_the_start():
    supervisor, sent = watching(Scripted(), NINE + 45 * S)
    play(supervisor, 0, 75)
    supervisor.finish()
    assert [(one.time[11:19], one.coverage) for one in minutes(sent)] == [("09:00:00", 0.25), ("09:01:00", 1)]


def test_blindness_and_missing_frames_lower_coverage():
    supervisor, sent = watching(Scripted(blind=range(10, 25)))
    play(supervisor, 0, 91)
    play(supervisor, 190, 240)
    supervisor.finish()
    assert [one.coverage for one in minutes(sent)] == pytest.approx([0.75, 30.5 / 60, 0, 50 / 60], abs=1e-4)
    assert minutes(sent)[2].occupancy is None


def test_a_fault_that_is_recognised_late_is_unseen_from_its_start_and_only_once():
    supervisor, sent = watching(
        Scripted({20: [Incident(10 * S, "camera_moved", "start")]}, blind=range(18, 25))
    )
    play(supervisor, 0, 60)
    supervisor.finish()
    assert minutes(sent)[0].coverage == 0.75


def test_a_sensor_that_never_settles_does_not_hold_minutes_back_for_ever():
    supervisor, sent = watching(Scripted(lag_s=10**6))
    play(supervisor, 0, 1000)
    assert len(minutes(sent)) == 1


def test_time_without_a_camera_is_reported_as_unseen_and_a_new_sensor_counts_from_its_own_zero():
    supervisor, sent = watching(Scripted(), since_ns=-120 * S)
    play(supervisor, 0, 31)
    supervisor.release()
    supervisor.idle(130 * S)
    assert [one.coverage for one in minutes(sent)] == pytest.approx([0, 0, 30.5 / 60, 0], abs=1e-4)
    supervisor.watch(Scripted({5: [Vehicle(5 * S, "1", "small")]}), 150 * S)
    play(supervisor, 0, 6)
    assert (sent[-1].offset_s, sent[-1].time) == (155, "2026-03-02T09:02:35.000Z")


def test_people_are_counted_by_direction_with_the_mean_number_in_the_area():
    script = {0: [Headcount(0, 2)], 45: [Headcount(45 * S, 6), Person(45 * S, "out", 4.5)]}
    supervisor, sent = watching(Scripted(script), site=replace(SITE, mode="people", lanes=()))
    play(supervisor, 0, 120)
    supervisor.finish()
    assert [(one.count, one.people_in_area) for one in minutes(sent, "out")] == [(1, 3), (0, 6)]
    assert [(one.count, one.lane, one.occupancy) for one in minutes(sent, "in")] == [(0, None, None)] * 2


@given(st.integers(1, 150), st.integers(-(10**8) * S, 10**8 * S) | st.integers(-90 * S, 90 * S))
def test_a_clock_step_neither_invents_nor_repeats_a_minute(at_s, step_ns):
    cars = {second: [Vehicle(second * S, "1", "small")] for second in range(300)}
    supervisor, sent = watching(Scripted(cars))
    play(supervisor, 0, at_s)
    before = len(minutes(sent))
    supervisor.set_clock(Clock(NINE + step_ns, True))
    play(supervisor, at_s, 300)
    supervisor.finish()
    reported = minutes(sent)
    starts = [parse_time(one.time) for one in reported[before:]]
    assert starts[0] % 60_000 == 0
    assert set(np.diff(starts)) == {60_000}
    assert abs(starts[0] * 10**6 - (NINE + step_ns + before * 60 * S)) <= 30 * S
    assert sum(one.count for one in reported) == 300
    assert sum(one.coverage * one.duration_s for one in reported) == pytest.approx(300, abs=0.51)
