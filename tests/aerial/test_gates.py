import numpy as np
import pytest

from edge.aerial.gates import Gates

GATES = Gates(
    ["west", "east", "north"], np.array([(-10 - 5j, -10 + 5j), (10 - 5j, 10 + 5j), (5 + 10j, -5 + 10j)])
)


@pytest.mark.parametrize(
    ("path", "gates"),
    [
        ([-20, 20], ("west", "east")),
        ([20, 0, 20j], ("east", "north")),
        ([-20 - 2j, -2j, 2j, -20 + 2j], ("west", "west")),
        ([-20, 0], ("west", None)),
        ([0, 20], (None, "east")),
        ([0, 20j], (None, "north")),
        ([-20 - 8j, 20 - 8j], (None, None)),
        ([-20, -10.1, -9.9, -10.1, -9.9, -10.1, 0], ("west", None)),
    ],
    ids=[
        "straight",
        "turn",
        "u-turn",
        "only in",
        "only out",
        "drawn backwards",
        "past the ends",
        "waits on it",
    ],
)
def test_a_path_comes_by_its_first_gate_and_goes_by_its_last(path, gates):
    assert GATES.passed(np.array(path, complex)) == gates


def test_a_site_may_have_no_gates():
    assert Gates([], np.empty((0, 2), complex)).passed(np.array([0, 9j])) == (None, None)
