from edge.frame import NS_PER_S
from edge.observations import Person, Vehicle
from edge.sim.clip import Crossing
from tests.support.scoring import Score, score


def vehicle(time_s, lane="1", speed_kmh=None):
    return Vehicle(round(time_s * NS_PER_S), lane, "small", speed_kmh)


def test_a_miss_and_an_extra_do_not_cancel():
    crossings = [Crossing(("1",), second, second + 0.5) for second in (4, 6, 8, 10)]
    result = score([vehicle(4), vehicle(6.7), vehicle(8), vehicle(12)], crossings, 20)
    assert (result.missed, result.extra, result.count) == ([crossings[3]], [vehicle(12)], 0.5)


def test_a_straddler_may_be_in_either_lane_but_only_once():
    straddler = [Crossing(("1", "2"), 5, 6)]
    assert score([vehicle(5, "2")], straddler, 20).count == 1
    assert score([vehicle(5, "1"), vehicle(5, "2")], straddler, 20).count == 0
    assert len(score([vehicle(5, "3")], straddler, 20).wrong_lane) == 1


def test_the_ends_of_a_clip_and_optional_crossings_count_neither_way():
    crossings = [Crossing(("in",), 1, 2), Crossing(("in",), 8, 9, optional=True), Crossing(("in",), 19, 20)]
    assert score([Person(8 * NS_PER_S, "in"), Person(0, "out")], crossings, 20) == Score()


def test_a_missing_speed_is_a_wrong_one():
    crossings = [Crossing(("1",), second, second + 0.5, "small", 100) for second in (4, 6, 8, 10)]
    seen = [vehicle(4, speed_kmh=109), vehicle(6, speed_kmh=89), vehicle(8), vehicle(10, speed_kmh=100)]
    assert score(seen, crossings, 20).speeds_within(0.1) == 0.5
