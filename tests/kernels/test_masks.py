import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

COLUMNS = 32
levels = st.sampled_from([0, 1, 254, 255]) | st.integers(0, 255)


class Samples:
    """Seeded pictures and masks of one shape."""

    def __init__(self, seed, rows, palette):
        self.random, self.rows, self.palette = np.random.default_rng(seed), rows, np.array(palette, np.uint8)

    def picture(self, padding=0):
        return self.random.choice(self.palette, (self.rows + 2 * padding, COLUMNS))

    def bits(self, *planes):
        return self.random.random((*planes, self.rows, COLUMNS)) < 0.5

    def blank(self, *planes):
        return np.zeros((*planes, self.rows), np.uint32)


palettes = st.sampled_from([range(256), (0, 255), (0, 1, 254, 255), range(120, 136)])
samples = st.builds(Samples, st.integers(0, 2**31), st.integers(1, 49), palettes)


@pytest.fixture(scope="module")
def masks(backend):
    return kernels.load("masks", backend)


def packed(bits):
    return np.packbits(bits, axis=-1, bitorder="little").view("<u4")[..., 0].copy()


def distance(one, other):
    return abs(one.astype(int) - other)


def moved(padded, down, right):
    """The picture inside its padding, as one run of pixels, read from so far away."""
    return np.roll(padded.ravel(), -down * COLUMNS - right).reshape(padded.shape)[2:-2]


@given(samples, levels)
def test_the_motion_mask_has_a_bit_for_each_changed_pixel(masks, some, threshold):
    now, before, mask = some.picture(), some.picture(), some.blank()
    masks.mark_differing(now, before, threshold, mask)
    assert np.array_equal(mask, packed(distance(now, before) >= threshold))


@given(samples, st.integers(1, 9))
def test_a_pixel_is_still_only_if_it_was_in_every_frame(masks, some, frames):
    history, mask = some.bits(frames) & some.bits(frames), some.blank()
    masks.accumulate(packed(history), mask)
    assert np.array_equal(mask, packed(history.any(axis=0)))


@given(samples, levels, levels)
def test_the_background_creeps_only_where_nothing_moves(masks, some, tolerance, step):
    now, background, moving = some.picture(), some.picture(), some.bits()
    stride = np.clip(distance(now, background) - tolerance, 0, step) * ~moving
    expected = background + np.where(now > background, stride, -stride)
    masks.creep_background(now, packed(moving), tolerance, step, background)
    assert np.array_equal(background, expected)


@given(samples, levels, st.sampled_from([0, 1, 12, 127, 128]), st.integers(0, 128))
def test_the_background_is_blended_with_two_gains(masks, some, tolerance, road_gain, other_gain):
    background = some.picture()
    fine = background.astype(np.int16) * 128
    for _ in range(3):
        now = some.picture()
        gain = np.where(distance(now, background) <= tolerance, road_gain, other_gain)
        expected = np.clip(fine + gain * (now.astype(int) - background), 0, 255 * 128)
        masks.blend_background(now, tolerance, road_gain, other_gain, fine, background)
        assert np.array_equal(fine, expected)
        assert np.array_equal(background, (expected + 64) // 128)


@given(samples)
def test_the_median_is_the_fifth_of_nine(masks, some):
    padded, out = some.picture(padding=2), some.picture()
    masks.median_3x3(padded, out)
    nine = [moved(padded, down, right) for down in (-1, 0, 1) for right in (-1, 0, 1)]
    assert np.array_equal(out, np.sort(nine, axis=0)[4])


@given(samples, levels)
def test_edges_across_and_along_the_lane_are_marked_apart(masks, some, threshold):
    padded, edges = some.picture(padding=2), some.blank(2)
    masks.mark_edges(padded, threshold, edges)
    gradients = [distance(moved(padded, *step), moved(padded, *-step)) for step in np.eye(2, dtype=int)]
    assert np.array_equal(edges, packed(np.array(gradients) >= threshold))


@given(samples)
def test_the_projection_counts_a_lanes_edges_that_the_background_lacks(masks, some):
    edges, background_edges, lane = some.bits(2), some.bits(2), some.bits()
    counts = np.zeros(some.rows, np.uint8)
    masks.project(packed(edges), packed(background_edges), packed(lane), counts)
    assert np.array_equal(counts, ((edges & ~background_edges).any(axis=0) & lane).sum(axis=1))


def reference_spans(counts, sure_edges, faint_edges, hole_rows, speck_rows):
    runs = np.flatnonzero(np.diff(np.r_[0, counts >= faint_edges, 0])).reshape(-1, 2).tolist()
    spans = []
    for far, near in runs:
        if counts[far:near].max() >= sure_edges:
            spans.append((spans.pop()[0] if spans and far - spans[-1][1] <= hole_rows else far, near))
    return [(far, near) for far, near in spans if near - far > speck_rows]


@given(st.integers(0, 2**31), st.sampled_from([1, 7, 47, 48]), st.integers(0, 15), st.integers(0, 4))
def test_spans_are_shaped_by_hysteresis_hole_filling_and_noise_removal(masks, seed, rows, holes, specks):
    counts = np.random.default_rng(seed).integers(0, 7, rows, np.uint8)
    shaping = {"sure_edges": 6, "faint_edges": 3, "hole_rows": holes, "speck_rows": specks}
    assert masks.find_spans(counts, shaping) == reference_spans(counts, **shaping)


@given(samples, levels)
def test_a_loop_has_three_outputs(masks, some, tolerance):
    now, before, background, loop = some.picture(), some.picture(), some.picture(), some.bits()
    pixels = (
        now.astype(int) - before,
        distance(now, before),
        np.maximum(distance(now, background) - tolerance, 0),
    )
    expected = tuple(output[loop].sum() for output in pixels)
    assert masks.sum_loop(now, before, background, packed(loop), tolerance) == expected


@given(samples)
def test_noise_is_the_median_change_inside_the_picture(masks, some):
    now, before = some.picture(), some.picture()
    changes = np.sort(distance(now, before)[now != 0])
    assert masks.median_difference(now, before) == changes[(len(changes) - 1) // 2]


def test_pictures_of_another_shape_are_refused(masks):
    picture, mask = np.zeros((4, COLUMNS), np.uint8), np.zeros(4, np.uint32)
    for wrong in (picture[:3], np.zeros((4, 31), np.uint8)):
        with pytest.raises(ValueError, match=r"shape|wide"):
            masks.mark_differing(picture, wrong, 1, mask)
    with pytest.raises(ValueError, match="two more rows"):
        masks.median_3x3(picture, picture)
