import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

levels = st.integers(0, 255)
TONES = (255 * np.sqrt(np.arange(256) / 255)).astype(np.uint8)


@st.composite
def views(draw):
    """Three pictures that differ in some of their pixels, and the grid of their cells."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    shape = 4 * draw(st.integers(1, 6)), 32 * draw(st.integers(1, 3))
    changed = rng.random((3, *shape)) < draw(st.sampled_from([0.003, 0.05, 1]))
    pictures = np.where(changed, rng.integers(0, 256, changed.shape), rng.integers(0, 256, shape))
    return *pictures.astype(np.uint8), rng.integers(0, 2, (shape[0] // 4, shape[1] // 4), np.uint8)


def cells(picture):
    rows, columns = picture.shape[0] // 4, picture.shape[1] // 4
    return picture.reshape(rows, 4, columns, 4).swapaxes(1, 2).reshape(rows, columns, 16)


def distance(a, b):
    return np.abs(a.astype(int) - b)


def shift(a, b):
    return 255 + TONES[a].astype(int) - TONES[b]


@given(views())
def test_changes_are_sampled_where_neither_picture_is_clipped(backend, view):
    now, reference = (picture.ravel()[::37] for picture in view[:2])
    shifts, distances = np.ones(511, np.int32), np.ones(256, np.int32)
    kernels.load("crowd", backend).sample_changes(*view[:2], TONES, shifts, distances)
    kept = (np.minimum(now, reference) >= 12) & (np.maximum(now, reference) <= 245)
    assert (shifts == np.bincount(shift(now, reference)[kept], minlength=511)).all()
    assert (distances == np.bincount(distance(now, reference)[kept], minlength=256)).all()


@given(views(), st.integers(0, 127))
def test_cells_that_changed_wake_their_neighbours(backend, view, threshold):
    now, earlier, floor, awake = view
    kernels.load("crowd", backend).wake(now, earlier, floor, threshold, awake)
    excess = np.maximum(np.maximum(distance(now, earlier), distance(now, floor)) - threshold, 0)
    changed = np.pad(cells(excess).sum(axis=2) >= 2 * threshold, 1)
    assert (awake == np.lib.stride_tricks.sliding_window_view(changed, (3, 3)).any(axis=(2, 3))).all()


@given(views())
def test_shifts_are_counted_in_the_even_quarters_of_awake_cells(backend, view):
    now, _, floor, awake = view
    counts = np.ones(511, np.int32)
    kernels.load("crowd", backend).count_shifts(now, floor, awake, TONES, counts)
    shifts = shift(now, floor)
    even = (np.abs(shifts[::2, ::2] - shifts[1::2, 1::2]) <= 5) & (awake.repeat(2, 0).repeat(2, 1) > 0)
    assert (counts == 1 + np.bincount(shifts[::2, ::2][even], minlength=511)).all()


@given(views())
def test_awake_cells_are_described_and_others_left(backend, view):
    now, earlier, floor, awake = view
    curve, shade = np.random.default_rng(0).integers(0, 128, (2, 511), np.uint8)
    signals = np.full((*awake.shape, 64), 200, np.uint8)
    kernels.load("crowd", backend).describe(now, earlier, floor, awake, TONES, curve, shade, signals)
    planes = curve[shift(now, floor)], curve[shift(now, earlier)], TONES[now] // 2, shade[shift(now, floor)]
    assert (signals == np.where(awake[..., None], np.dstack([cells(one) for one in planes]), 200)).all()


@given(views(), levels, levels, levels)
def test_the_floor_steps_towards_the_picture(backend, view, threshold, still_step, moving_step):
    now, earlier, floor, occupied = view
    held = 255 * occupied.repeat(4, 0).repeat(4, 1)
    step = np.where(distance(now, earlier) <= threshold, still_step, moving_step) * (held == 0)
    learnt = floor.copy()
    kernels.load("crowd", backend).learn_floor(now, earlier, held, threshold, still_step, moving_step, learnt)
    assert (learnt == np.clip(now, floor - step, floor + step)).all()


@pytest.mark.parametrize(("shape", "grid"), [((8, 32), (2, 9)), ((8, 48), (2, 12))])
def test_a_picture_that_does_not_fit_its_grid_is_refused(backend, shape, grid):
    picture = np.zeros(shape, np.uint8)
    with pytest.raises(ValueError, match="grid"):
        kernels.load("crowd", backend).wake(picture, picture, picture, 6, np.zeros(grid, np.uint8))
