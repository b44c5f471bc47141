import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels


@st.composite
def strips(draw):
    """Now, before and the background, from near alike to as far apart as can be, with parts outside."""
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    shape, spread = (draw(st.integers(1, 64)), 32), draw(st.sampled_from([3, 30, 1000]))
    now, before, empty = (
        random.integers(1, 256, shape) + random.integers(-spread, spread, (3, *shape))
    ).clip(0, 255)
    background = (empty * 64 - random.integers(0, 64, shape)).clip(0)
    return now.astype(np.uint8), before.astype(np.uint8), background.astype(np.int16)


def whole(now, before, background):
    return now.astype(int), before.astype(int), (background.astype(int) + 32) >> 6


@given(strips(), st.integers(1, 127))
def test_activity_equals_the_reference(backend, given_strips, threshold):
    now, before, empty = whole(*given_strips)
    lively = (abs(now - before) >= threshold) | (abs(now - empty) >= 2 * threshold)
    found = kernels.load("signals", backend).activity(*given_strips, threshold)
    assert found == (abs(now - before).sum(), lively.sum())


@given(strips())
def test_the_detectors_input_equals_the_reference(backend, given_strips):
    now, before, empty = whole(*given_strips)
    compander = np.random.default_rng(0).integers(0, 128, 511, np.uint8)
    mean = np.full_like(now, empty.sum() // max(np.count_nonzero(empty), 1))
    differences = [
        np.where((now > 0) & (other > 0), compander[now - other + 255], 64) for other in (empty, before)
    ]
    rest = [np.where(now > 0, compander[now - mean + 255], 64), np.where(now > 0, 32 + now // 4, 0)]
    out = np.zeros((len(now), 34, 4), np.uint8)[:, 1:-1]
    kernels.load("signals", backend).compose(*given_strips, compander, out)
    assert np.array_equal(out, np.stack(differences + rest, axis=-1))


@given(strips(), st.integers(0, 2**64 - 1), *[st.integers(0, 255)] * 3)
def test_learning_equals_the_reference(backend, given_strips, held, threshold, still_pace, moving_pace):
    now, before, empty = whole(*given_strips)
    background = given_strips[2].copy()
    pace = np.where(abs(now - before) >= threshold, moving_pace, still_pace) * (now > 0)
    stepped = background + ((now * 64 - background + 4) >> 3).clip(-pace, pace)
    is_held = np.array([[held >> row & 1] for row in range(len(now))])
    wanted = np.where(is_held, background, np.where(empty == 0, now * 64, stepped))
    signals, levels = kernels.load("signals", backend), np.zeros_like(given_strips[0])

    signals.learn(*given_strips[:2], background, held, threshold, still_pace, moving_pace)
    signals.levels(background, levels)

    assert np.array_equal(background, wanted)
    assert np.array_equal(levels, (wanted + 32) >> 6)
