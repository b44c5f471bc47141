import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

seeds = st.integers(0, 2**31 - 1)


@pytest.fixture(scope="session")
def aerial(backend):
    return kernels.load("aerial", backend)


def pixels(seed, *shape):
    """Random bytes, with plenty of the extreme values and of near neighbours."""
    random = np.random.default_rng(seed)
    kinds = (
        random.integers(0, 256, shape),
        random.choice([0, 1, 254, 255], shape),
        random.integers(90, 110, shape),
    )
    return np.choose(random.integers(0, 3, shape).astype(np.intp), kinds).astype(np.uint8)


@given(seed=seeds, height=st.integers(1, 4), width=st.integers(32, 70), threshold=st.integers(0, 255))
def test_susan_counts_the_like_pixels_of_a_disc(aerial, seed, height, width, threshold):
    planes = pixels(seed, 3, height + 6, width + 6)
    areas = np.empty((height, width), np.uint8)
    aerial.susan(planes, threshold, areas)

    disc = [(y, x) for y in range(7) for x in range(7) if (y - 3) ** 2 + (x - 3) ** 2 <= 10]
    centre = planes[:, 3:-3, 3:-3].astype(int)
    apart = [np.abs(planes[:, y : y + height, x : x + width] - centre).sum(axis=0) for y, x in disc]
    assert len(disc) == 37
    assert np.array_equal(areas, (np.minimum(apart, 255) <= threshold).sum(axis=0))


@given(seed=seeds, count=st.sampled_from([1, 2, 3, 8, 21, 255]), size=st.integers(32, 70))
def test_the_median_leaves_out_what_is_unseen(aerial, seed, count, size):
    samples = pixels(seed, count, size)
    samples[:, 5] = 0
    middle = np.empty(size, np.uint8)
    aerial.median(samples, middle)

    seen = [np.sort(column[column > 0]) for column in samples.T]
    assert middle.tolist() == [column[len(column) // 2] if len(column) else 0 for column in seen]


@given(seed=seeds, height=st.integers(1, 4), width=st.integers(8, 21), calm=st.booleans())
def test_compare_measures_from_the_range_of_the_ground_nearby(aerial, seed, height, width, calm):
    picture, ground = pixels(seed, height, width, 4), pixels(seed + 1, height + 2, width + 2, 4)
    ground >>= 5 * calm
    distances = np.empty((height, width), np.uint8)
    aerial.compare(picture, ground, distances)

    cross = np.array(
        [ground[y : y + height, x : x + width] for y, x in ((1, 1), (0, 1), (2, 1), (1, 0), (1, 2))]
    )
    outside = picture.astype(int) - np.clip(picture, cross.min(axis=0), cross.max(axis=0))
    expected = np.sqrt((outside[..., :3] ** 2).sum(axis=2)).astype(int).clip(0, 255)
    assert np.array_equal(distances, expected * (cross[0, ..., 0] > 0))


@given(seed=seeds, width=st.integers(1, 20), growth=st.integers(0, 255), most_change=st.integers(0, 255))
def test_kalman_updates_only_calm_ground(aerial, seed, width, growth, most_change):
    picture, ground, variances = (
        pixels(seed, 3, width, 4),
        pixels(seed + 1, 3, width, 4),
        pixels(seed + 2, 3, width),
    )
    fine = ground.astype(np.uint16) << 8

    predicted = variances.astype(int) + growth
    calm = (picture[..., 0] > 0) & (picture[..., 3] <= most_change)
    gain = 256 * predicted // (256 + predicted) * calm
    expected = fine.astype(int)
    expected[..., :3] += (picture[..., :3].astype(int) * 256 - expected[..., :3]) * gain[..., None] >> 8

    aerial.kalman(picture, ground, fine, variances, growth, most_change)
    assert np.array_equal(fine, expected)
    assert np.array_equal(ground, expected + 128 >> 8)
    assert np.array_equal(variances, np.where(calm, gain, np.minimum(predicted, 255)))


@given(seed=seeds, rows=st.integers(1, 4), columns=st.sampled_from([8, 16, 24]), limit=st.integers(0, 20_000))
def test_ssda_sums_capped_differences_up_to_its_limit(aerial, seed, rows, columns, limit):
    window = pixels(seed, rows + 2, columns + 4, 4)
    template, caps = pixels(seed + 1, rows, columns, 4), pixels(seed + 2, rows, columns, 4)
    sums = np.empty((3, 5), np.int32)
    aerial.ssda(window, template, caps, limit, sums)

    for (y, x), found in np.ndenumerate(sums):
        apart = np.abs(window[y : y + rows, x : x + columns].astype(int) - template)
        assert found == min(np.minimum(apart, caps).sum(), limit)


def test_shapes_that_would_overrun_memory_are_refused(aerial):
    def blank(*shape):
        return np.zeros(shape, np.uint8)

    sums, fine = np.zeros((2, 2), np.int32), np.zeros((4, 7, 4), np.uint16)
    for call in (
        lambda: aerial.susan(blank(3, 10, 37), 0, blank(4, 32)),
        lambda: aerial.susan(blank(3, 10, 37), 0, blank(4, 31)),
        lambda: aerial.median(blank(256, 32), blank(32)),
        lambda: aerial.median(blank(3, 31), blank(31)),
        lambda: aerial.compare(blank(4, 8, 4), blank(4, 8, 4), blank(4, 8)),
        lambda: aerial.compare(blank(4, 7, 4), blank(6, 9, 4), blank(4, 7)),
        lambda: aerial.kalman(blank(4, 8, 4), blank(4, 8, 4), fine, blank(4, 8), 0, 0),
        lambda: aerial.ssda(blank(4, 8, 4), blank(4, 8, 4), blank(4, 8, 4), 0, sums),
        lambda: aerial.ssda(blank(5, 8, 4), blank(4, 7, 4), blank(4, 7, 4), 0, sums),
    ):
        with pytest.raises(ValueError, match="must"):
            call()
