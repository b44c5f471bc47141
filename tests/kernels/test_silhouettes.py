import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

levels = st.integers(0, 255)
SIDES = [(0, 1), (1, 0), (0, -1), (-1, 0)]
AROUND = [*SIDES, (1, 1), (1, -1), (-1, 1), (-1, -1)]


@st.composite
def scenes(draw):
    """A picture and a mask, from empty to full."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    shape = draw(st.integers(1, 9)), 32 * draw(st.integers(1, 2))
    picture = rng.integers(draw(st.sampled_from([0, 240])), 256, shape, np.uint8)
    return picture, rng.random(shape) < draw(st.sampled_from([0.4, 0.7, 0.1, 0, 1]))


def packed(mask):
    return np.packbits(mask, axis=1, bitorder="little").view(np.uint32)


def moved(values, down, across, fill):
    rows, columns = values.shape
    return np.pad(values, 2, constant_values=fill)[
        2 + down : 2 + down + rows, 2 + across : 2 + across + columns
    ]


def regions(mask, neighbours):
    """Each connected region, in the order of its first pixel."""
    labels = np.where(mask, np.arange(mask.size).reshape(mask.shape), mask.size)
    while True:
        lowest = np.min([labels, *(moved(labels, *way, mask.size) for way in neighbours)], axis=0)
        if (lowest == labels)[mask].all():
            return [labels == label for label in np.unique(labels[mask])]
        labels = np.where(mask, lowest, mask.size)


@pytest.fixture(scope="session")
def silhouettes(backend):
    return kernels.load("silhouettes", backend)


def room(silhouettes, bits):
    return np.zeros(silhouettes.room_for(bits), np.int32)


@given(scenes(), levels)
def test_a_difference_is_thresholded(silhouettes, scene, threshold):
    first, second, bits = scene[0], scene[0][::-1, ::-1].copy(), packed(scene[1])
    silhouettes.differ(first, second, threshold, bits)
    assert (bits == packed(np.abs(first.astype(int) - second) >= threshold)).all()


@given(scenes(), st.booleans())
def test_a_mask_grows_and_shrinks_by_a_pixel(silhouettes, scene, grow):
    mask, result = scene[1], packed(~scene[1])
    silhouettes.spread(packed(mask), grow, result)
    neighbours = [mask, *(moved(mask, *way, not grow) for way in AROUND)]
    assert (result == packed((np.any if grow else np.all)(neighbours, axis=0))).all()


@given(scenes())
def test_the_histogram_is_of_the_masked_pixels(silhouettes, scene):
    (picture, mask), counts = scene, np.ones(256, np.int32)
    silhouettes.histogram(picture, packed(mask), counts)
    assert (counts == np.bincount(picture[mask], minlength=256)).all()


@given(scenes(), levels, levels, st.sampled_from([0, 8, 150, 256]))
def test_the_cross_marks_flat_pixels_near_a_level(silhouettes, scene, level, nearness, flatness):
    (picture, mask), before = scene, scene[0] % 7 == 0
    marked, grey = packed(before), picture.astype(int)
    silhouettes.mark_flat(picture, packed(mask), level, nearness, flatness, marked)
    cross = [(reach * down, reach * across) for down, across in SIDES for reach in (1, 2)]
    steepest = np.max(
        [np.abs(moved(grey, *way, 0) - grey) * moved(mask, *way, False) for way in cross], axis=0
    )
    assert (marked == packed(before | mask & (np.abs(grey - level) < nearness) & (steepest < flatness))).all()


@given(scenes(), st.integers(0, 12))
def test_small_regions_are_dropped(silhouettes, scene, least):
    mask, bits = scene[1].copy(), packed(scene[1])
    silhouettes.drop_particles(bits, least, room(silhouettes, bits))
    for region in regions(scene[1], AROUND):
        mask[region] = region.sum() >= least
    assert (bits == packed(mask)).all()


@given(scenes())
def test_holes_are_filled_and_bays_are_not(silhouettes, scene):
    mask, bits = scene[1].copy(), packed(scene[1])
    silhouettes.fill_holes(bits, room(silhouettes, bits))
    for region in regions(~scene[1], SIDES):
        mask[region] = region[1:-1, 1:-1].sum() == region.sum()
    assert (bits == packed(mask)).all()


@given(scenes(), st.sampled_from([200, 3]))
def test_regions_are_measured(silhouettes, scene, space):
    bits, table = packed(scene[1]), np.ones((space, 7), np.int64)
    count = silhouettes.measure(bits, room(silhouettes, bits), table)
    places = [np.nonzero(region) for region in regions(scene[1], AROUND)][:space]
    expected = [[len(x), x.sum(), y.sum(), x.min(), y.min(), x.max() + 1, y.max() + 1] for y, x in places]
    assert table[:count].tolist() == expected


def test_a_chessboard_fits_the_working_space_and_less_space_is_refused(silhouettes):
    bits = packed(np.indices((8, 64)).sum(axis=0) % 2 == 0)
    space = np.full(silhouettes.room_for(bits) + 1, -7, np.int32)
    assert silhouettes.measure(bits, space[:-1], np.zeros((4, 7), np.int64)) == 1
    assert space[-1] == -7
    with pytest.raises(ValueError, match="too small"):
        silhouettes.fill_holes(bits, space[:-2])
