from itertools import count

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from edge.central.store.holes import LONGEST_WAIT_MS, MAX_LOOKS, MAX_RANGES, sweep
from tests.central.samples import Board, state_of, store, tell

NOW_MS = 1_800_000_000_000
site_numbers = count()


def board_with(messages, site="a40"):
    board = Board(site)
    for _ in range(messages):
        board.vehicle()
    return board


def asked(database, time_ms):
    return [(request.first_seq, request.last_seq) for _, request in sweep(database, time_ms)]


def delivery(database, site="a40"):
    state = state_of(database, site)
    return state.stored, state.missing, state.lost


def test_holes_and_a_missing_tail_are_asked_for_after_a_grace_and_then_less_often(any_database):
    board = board_with(10)
    store(any_database, [board.sent[seq - 1] for seq in (2, 3, 6)], NOW_MS)
    tell(any_database, "a40", "status", board.status(), NOW_MS)
    answers = {second: asked(any_database, NOW_MS + 1000 * second) for second in range(17)}
    assert [second for second, ranges in answers.items() if ranges] == [2, 4, 8, 16]
    assert answers[2] == [(1, 1), (4, 5), (7, 10)]
    store(any_database, board.sent, NOW_MS)
    assert asked(any_database, NOW_MS + LONGEST_WAIT_MS) == []
    assert delivery(any_database) == (10, 0, 0)


def test_nothing_is_asked_while_the_hole_is_being_filled(database):
    board = board_with(10)
    store(database, board.sent[-1:], NOW_MS)
    for step, message in enumerate(board.sent):
        store(database, [message], NOW_MS)
        assert asked(database, NOW_MS + 5000 * step) == []


def test_what_the_board_no_longer_has_is_lost_until_it_turns_up(any_database):
    board = board_with(10)
    store(any_database, board.sent[:2] + board.sent[8:], NOW_MS)
    tell(any_database, "a40", "status", board.status(oldest_seq=6), NOW_MS)
    assert [asked(any_database, NOW_MS), asked(any_database, NOW_MS + 2000)] == [[], [(6, 8)]]
    assert delivery(any_database) == (4, 3, 3)
    store(any_database, board.sent[3:])
    assert delivery(any_database) == (9, 0, 1)


@pytest.mark.parametrize(("alive", "expected"), [(True, (2, 0, 1)), (False, (2, 1, 0))])
def test_a_hole_is_given_up_only_if_the_board_is_there_and_does_not_answer(database, alive, expected):
    board = board_with(3)
    store(database, board.sent[::2], NOW_MS)
    for time_ms in range(NOW_MS, NOW_MS + 2 * MAX_LOOKS * LONGEST_WAIT_MS, LONGEST_WAIT_MS):
        if alive:
            tell(database, "a40", "status", board.status(), time_ms)
        asked(database, time_ms)
    assert delivery(database) == expected
    tell(database, "a40", "status", board.status(), time_ms + LONGEST_WAIT_MS)
    assert asked(database, time_ms + LONGEST_WAIT_MS) == ([] if alive else [(2, 2)])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.randoms(use_true_random=True), st.floats(0, 1))
def test_the_requests_are_few_and_fill_any_pattern_of_holes(database, chance, share):
    board = board_with(300, f"site {next(site_numbers)}")
    store(database, [message for message in board.sent if chance.random() < share], NOW_MS)
    tell(database, board.site, "status", board.status(), NOW_MS)
    ranges = asked(database, NOW_MS) + asked(database, NOW_MS + 2000)
    store(database, [message for first, last in ranges for message in board.sent[first - 1 : last]], NOW_MS)
    assert len(ranges) <= MAX_RANGES
    assert delivery(database, board.site) == (300, 0, 0)
