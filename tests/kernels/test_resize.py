import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

seeds = st.integers(0, 2**32 - 1)


@given(seeds, st.integers(1, 100), st.integers(1, 6), st.booleans())
def test_rows_are_mixed_by_their_weights(backend, seed, width, taps, white):
    rng = np.random.default_rng(seed)
    source = rng.integers(255 * white, 256, (9, width + 5), np.uint8)[:, :width]
    firsts = rng.integers(0, 10 - taps, 7, np.int32)
    weights = rng.multinomial(128, rng.dirichlet(np.ones(taps)), 7).astype(np.int16)
    target = np.zeros((7, width), np.uint8)
    kernels.load("resize", backend).mix_rows(source, firsts, weights, target)
    rows = source[firsts[:, None] + np.arange(taps)].astype(int)
    assert (target == ((rows * weights[..., None]).sum(axis=1) + 64) >> 7).all()


@given(seeds, st.integers(8, 50), st.integers(8, 50))
def test_a_picture_is_transposed(backend, seed, width, height):
    source = np.random.default_rng(seed).integers(0, 256, (height, width), np.uint8)
    target = np.zeros((width, height), np.uint8)
    kernels.load("resize", backend).transpose(source, target)
    assert (target == source.T).all()


def test_reading_or_writing_outside_a_picture_is_refused(backend):
    resize, picture = kernels.load("resize", backend), np.zeros((8, 9), np.uint8)
    with pytest.raises(ValueError, match="outside"):
        resize.mix_rows(picture, np.full(8, 7, np.int32), np.full((8, 2), 64, np.int16), picture.copy())
    with pytest.raises(ValueError, match="reversed"):
        resize.transpose(picture, picture.copy())
