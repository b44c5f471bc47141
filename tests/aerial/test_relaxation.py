import numpy as np

from edge.aerial.relaxation import relax


def settle(*matches):
    return relax(*(np.array(column) for column in zip(*matches, strict=True)))


def test_a_vehicle_takes_the_match_that_moves_like_its_neighbours():
    with_traffic, against, *_ = settle(
        (0, 7 + 0j, 14 + 0j, 40.0), (0, -5, -10, 60), (1, 7 + 4j, 13, 90), (2, 20, 15, 90)
    )
    assert with_traffic > against


def test_a_place_goes_to_the_vehicle_that_has_no_other():
    contested, spare, _ = settle((0, 10 + 0j, 20 + 0j, 60.0), (0, 4, 8, 50), (1, 10, -20, 200))
    assert spare > contested
