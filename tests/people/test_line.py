from hypothesis import given
from hypothesis import strategies as st

from edge.frame import NS_PER_S
from edge.people.line import LONGEST_WAIT_NS, CountLine, Crossing, Passage
from edge.people.steps import Step

PERSON = 100
ACROSS = CountLine((0, 0), (1000, 0), PERSON)


def crossings(ys, x=500, line=ACROSS):
    """One step a second."""
    first, *steps = (Step(n * NS_PER_S, n, x, y, PERSON, PERSON, x, y) for n, y in enumerate(ys))
    passage = Passage(line, first)
    found = [one for step in steps for one in passage.advance(step)] + passage.end()
    return [(one.direction, one.time_ns / NS_PER_S) for one in found]


def test_in_is_towards_the_right_hand_side_and_the_time_is_that_on_the_line():
    assert crossings([-200, -25, 75, 200]) == [("in", 1.25)]
    assert crossings([-200, -25, 75, 200], line=CountLine((1000, 0), (0, 0), PERSON)) == [("out", 1.25)]


def test_swaying_on_the_line_is_one_crossing():
    assert crossings([-200, 10, -20, 30, -10, 10, 200]) == [("in", 4.5)]


def test_turning_back_on_the_line_is_no_crossing_but_beyond_it_is_two():
    assert crossings([-200, 40, -200]) == []
    assert crossings([-100, 100, -100]) == [("in", 0.5), ("out", 1.5)]


def test_going_round_the_end_of_the_line_is_no_crossing():
    assert crossings([-200, 200], x=1010) == []


def test_a_doorway_may_hide_either_end_of_a_crossing():
    assert crossings([-10, 90, 200]) == [("in", 0.1)]
    assert crossings([-200, -90, 10]) == [("in", 1.9)]
    assert crossings([-10, 20, 10]) == []


def test_a_long_stand_just_past_the_line_does_not_hold_the_minute_open():
    [(_, time_s)] = crossings([-200, *[20] * 100, 200])
    assert 101 - LONGEST_WAIT_NS / NS_PER_S <= time_s <= 101


@given(st.lists(st.integers(-150, 150), max_size=30), st.sampled_from([-200, 200]))
def test_any_walk_s_crossings_alternate_and_add_up_to_where_it_ends(wandering, end):
    found = [direction for direction, _ in crossings([-200, *wandering, end])]
    assert found == (["in", "out"] * 20)[: len(found)]
    assert len(found) % 2 == (end > 0)


def test_somebody_who_appears_on_the_line_and_walks_off_it_has_crossed():
    assert crossings([30, 80, 200]) == [("in", 0)]
    assert crossings([60, 120, 200]) == []
    assert crossings([30, 80, 200], x=40) == []


def test_only_an_inferred_crossing_can_repeat_another():
    seen = Crossing(0, "in", 500)
    assert Crossing(NS_PER_S // 2, "in", 520, inferred=True).may_repeat(seen, PERSON)
    assert not Crossing(NS_PER_S // 2, "in", 520).may_repeat(seen, PERSON)
    assert not Crossing(NS_PER_S // 2, "in", 600, inferred=True).may_repeat(seen, PERSON)
