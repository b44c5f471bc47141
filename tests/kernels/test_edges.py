import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

ROWS, COLUMNS, LINE_ROW, ROAD = 31, 32, 15, 100
FRAME_NS = 40_000_000
# Past what 32 bits hold, as after some hours on a pole.
START_NS = 10**14
SHAPING = {"sure_edges": 4, "faint_edges": 2, "hole_rows": 3, "speck_rows": 2}


def passages(backend, pictures, rows=ROWS):
    view = np.full((1, rows, COLUMNS), ROAD, np.uint8)
    planes = np.full((1, rows), 0x003FFC00, np.uint32)
    tracker = kernels.load("edges", backend).Tracker(view, view.copy(), planes, rows // 2, SHAPING)
    tracker.edge_threshold, tracker.motion_threshold = 14, 7
    found = []
    for frame, picture in enumerate(pictures):
        view[0] = picture
        found += tracker.advance(START_NS + frame * FRAME_NS) or []
    return found + (tracker.finish() or [])


def car_at(near_row):
    """Eight rows long and eight columns wide."""
    picture = np.full((ROWS, COLUMNS), ROAD, np.uint8)
    picture[max(near_row - 8, 0) : max(near_row, 0), 12:20] = 200
    return picture


def test_a_car_is_timed_over_the_line(backend):
    [(lane, entered_ns, left_ns, _, profile, _, downwards, path)] = passages(backend, map(car_at, range(45)))
    # Its edges reach one row beyond it each way, and the line is in the middle of its row.
    assert entered_ns - START_NS == (LINE_ROW - 0.5) * FRAME_NS
    assert left_ns - entered_ns == 10 * FRAME_NS
    assert (lane, downwards, np.flatnonzero(profile).tolist()) == (0, True, list(range(12, 20)))
    assert {row - (time_ns - START_NS) // FRAME_NS for time_ns, row in path} == {1}


def test_prediction_carries_a_car_through_frames_in_which_it_is_unseen(backend):
    pictures = [car_at(0 if 16 <= row < 21 else row) for row in range(45)]
    assert len(passages(backend, pictures)) == 1


def test_a_car_that_jumps_the_line_between_two_frames_is_counted(backend):
    assert len(passages(backend, map(car_at, (0, 13, 26, 39, 52)))) == 1


def test_what_flickers_in_one_place_is_no_vehicle(backend):
    assert passages(backend, [car_at(19 * (frame % 4 > 0)) for frame in range(40)]) == []


@given(st.integers(0, 2**31), st.sampled_from([3, 17, 48]))
def test_every_back_end_follows_clutter_alike(backend, seed, rows):
    random = np.random.default_rng(seed)
    road = np.where(random.random((40, 1)) < 0.5, ROAD, random.choice([0, 90, 255], (40, 8)))
    road = np.kron(road, np.ones((6, 4))).astype(np.uint8)
    pictures = [road[first : first + rows] for first in range(0, 150, 2)]
    assert passages(backend, pictures, rows) == passages("portable", pictures, rows)


def test_a_strip_that_is_too_long_is_refused(backend):
    with pytest.raises(ValueError, match="at most 48 rows"):
        passages(backend, [], rows=49)
