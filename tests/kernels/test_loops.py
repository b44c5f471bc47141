import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

SHAPE, ROAD = (2, 4, 32), 100
FRAME_NS = 40_000_000
START_NS = 10**14
GROUPING = {"tolerance_ns": 100_000_000, "least_score_ns": 80_000_000}


def run(backend, pictures, history=16):
    """The pulses of one lane, and the rings of its loops' outputs."""
    view, masks = np.full(SHAPE, ROAD, np.uint8), np.full(SHAPE[:2], 0x003FFC00, np.uint32)
    times, outputs = np.zeros(history, np.int64), np.zeros((2, 2, 16), np.int32)
    loops = kernels.load("loops", backend).Loops(view, view.copy(), masks, GROUPING, times, outputs)
    loops.tolerance, loops.least_output = 8, 4
    pulses = []
    for frame, picture in enumerate(pictures):
        view[:] = picture
        pulses += loops.advance(START_NS + frame * FRAME_NS) or []
    return pulses + (loops.finish() or []), outputs.tolist()


def pulses_in_frames(backend, levels):
    pulses, _ = run(backend, [ROAD + level for level in levels])
    return [
        ((entered - START_NS) / FRAME_NS, (left - START_NS) / FRAME_NS) for _, entered, left, *_ in pulses
    ]


def test_outputs_are_in_sixteenths_of_a_level_for_each_pixel(backend):
    _, [(motion, contrast), _] = run(backend, [100, 150, 150, 80])
    assert motion[:4] == [0, 50 * 16, 0, 70 * 16]
    assert contrast[:4] == [0, (50 - 8) * 16, (50 - 8) * 16, (20 - 8) * 16]


def test_contrast_holds_a_pulse_over_a_plain_roof(backend):
    assert pulses_in_frames(backend, [0, 0, *[60] * 12, 0, 0, 0, 0, 0]) == [(1.5, 14.5)]


def test_a_short_dip_joins_pulses_and_a_long_one_parts_them(backend):
    car = [60] * 5
    assert len(pulses_in_frames(backend, [0, *car, 0, 0, 0, *car])) == 1
    assert len(pulses_in_frames(backend, [0, *car, 0, 0, 0, 0, 0, *car])) == 2


def test_strong_traffic_makes_the_loop_less_sensitive(backend):
    faint, strong = [*[0] * 8, *[17] * 5], [*[0] * 8, *[150] * 5]
    assert len(pulses_in_frames(backend, faint)) == 1
    assert len(pulses_in_frames(backend, strong * 5 + faint)) == 5


def test_the_background_follows_slowly_changing_light(backend):
    assert pulses_in_frames(backend, [frame // 10 for frame in range(600)]) == []


@given(st.integers(0, 2**31))
def test_every_back_end_gives_the_same_pulses(backend, seed):
    random = np.random.default_rng(seed)
    clutter = random.choice([0, 97, 255], (60, *SHAPE))
    pictures = np.where(random.random(6).repeat(10)[:, None, None, None] < 0.5, ROAD + clutter % 5, clutter)
    assert run(backend, pictures) == run("portable", pictures)


def test_rings_of_different_lengths_are_refused(backend):
    with pytest.raises(ValueError, match="as long as"):
        run(backend, [], history=17)
