import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels


def sums_of(luma):
    tops, lefts = ((2 * np.arange(12) + 1) * room // 24 for room in (luma.shape[0] - 1, luma.shape[1] - 16))
    return np.array([luma[top : top + 2, left : left + 16].sum() for top in tops for left in lefts], np.int32)


@given(
    st.integers(0, 2**32 - 1),
    st.integers(2, 70),
    st.integers(16, 99),
    st.integers(0, 300),
    st.integers(0, 300),
)
def test_the_survey_equals_the_reference(backend, seed, height, width, first_level, level):
    noise = np.random.default_rng(seed).integers(-60, 60, (height, width + 3))
    before, luma = ((noise + one).clip(0, 255).astype(np.uint8)[:, :width] for one in (first_level, level))
    spots, old, new = sums_of(before), sums_of(before), sums_of(luma)
    usable = (np.minimum(old, new) >= 12 * 32) & (np.maximum(old, new) < 230 * 32)
    ratios, levels = np.sort(np.minimum((256 * new[usable] // old[usable] + 1) // 2, 255)), np.sort(new // 32)
    ratio = 2 * ratios[len(ratios) // 2] if len(ratios) > 36 else 256

    found = kernels.load("glance", backend).survey(luma, spots)

    assert found == (levels[-8] - levels[7], (new >= 230 * 32).sum(), (new != old).sum(), ratio)
    assert np.array_equal(spots, new)
