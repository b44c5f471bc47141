import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from edge import kernels
from edge.network import packed

WINDOWS = [(4, 4, 4), (3, 3, 16), (1, 1, 32), (3, 1, 48), (1, 2, 8)]


def reference(source, weights, bias, scale, step):
    windows = sliding_window_view(source.astype(np.int64), weights.shape[1:])[::step, ::step, 0]
    return (np.tensordot(windows, weights.astype(np.int64), ((2, 3, 4), (1, 2, 3))) + bias) * scale >> 16


@given(st.integers(0, 2**32 - 1), st.sampled_from(WINDOWS), st.integers(1, 2), st.booleans(), st.booleans())
def test_a_layer_equals_the_reference(backend, seed, window, step, last, extreme):
    random = np.random.default_rng(seed)
    source = random.integers(0, 128, (random.integers(4, 9), random.integers(4, 9), window[2]), np.uint8)
    weights = random.integers(-63, 64, (32, *window), np.int8)
    if extreme:
        source[:], weights[::2], weights[1::4] = 127, 63, -63
    bias, scale = random.integers(-9000, 9000, 32, np.int32), random.integers(1, 400, 32, np.int32)
    wanted = reference(source, weights, bias, scale, step)
    target = np.zeros(wanted.shape, np.int16 if last else np.uint8)
    layer = kernels.load("network", backend).Convolution(source, packed(weights), bias, scale, step, target)
    wanted = wanted if last else wanted.clip(0, 127)

    layer.run()
    assert np.array_equal(target, wanted)

    awake = random.integers(0, 2, wanted.shape[:2], np.uint8)
    layer.run(awake)
    assert np.array_equal(target, wanted * awake[..., None])


def test_a_target_too_large_for_its_source_is_refused(backend):
    source, weights, numbers = (
        np.zeros((4, 4, 16), np.uint8),
        np.zeros((16, 3, 3, 16), np.int8),
        np.ones(16, np.int32),
    )
    with pytest.raises(ValueError, match="past the source"):
        kernels.load("network", backend).Convolution(
            source, packed(weights), numbers, numbers, 1, source[:2, :3].copy()
        )
