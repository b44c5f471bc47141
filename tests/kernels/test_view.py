import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels


def reference(luma, table, upright, shift, columns):
    plane, (across, along) = (luma.T, shift[::-1]) if upright else (luma, shift)
    lines, length = plane.shape
    out = np.zeros((len(table), columns), np.uint8)
    for row, (start, depth, left, breadth, step) in enumerate(table.tolist()):
        start += along
        if breadth > length * 256 or not 0 <= start + depth // 2 < lines * 256:
            continue
        first, last = start >> 8, (start + depth - 1) >> 8
        skip = (last - first) // 4 + 1
        tops = np.arange(first, last + 1, skip)
        weights = np.diff(128 * np.minimum((tops + skip) * 256 - start, depth) // depth, prepend=0)
        blended = weights @ plane[np.clip(tops + (skip - 1) // 2, 0, lines - 1)].astype(np.int64)
        subpixels = np.repeat(blended, 256)
        for column in range(columns):
            edge = left + across + column * step
            if 0 <= edge + breadth // 2 < length * 256:
                area = int(subpixels[min(max(edge, 0), length * 256 - breadth) :][:breadth].sum())
                out[row, column] = max((area * (2**40 // (128 * breadth)) + 2**39) >> 40, 1)
    return out


@given(st.integers(0, 2**32 - 1), st.integers(1, 60), st.integers(1, 110), st.booleans(), st.booleans())
def test_sampling_equals_the_reference(backend, seed, height, width, upright, extreme):
    random = np.random.default_rng(seed)
    padded = random.integers(0, 256, (height, width + 5), np.uint8)
    luma = ((padded > 40) * np.uint8(255) if extreme else padded)[:, :width]
    lows, highs = (
        (-900, 256, -3000, 256, -900),
        (min(height, width) * 256, 3500, min(height, width) * 256, 1500, 900),
    )
    table = random.integers(lows, highs, (6, 5)).astype(np.int32)
    table[::2, 4] = np.sign(table[::2, 4]) * table[::2, 3]
    table[0, 2:] = (width * 128, 300, 300) if seed % 2 else (width * 200, 280, -280)
    shift, out = random.integers(-700, 700, 2).tolist(), np.full((6, 19), 7, np.uint8)
    kernels.load("view", backend).sample(luma, table, upright, *shift, out)
    assert np.array_equal(out, reference(luma, table, upright, shift, 19))


def test_shrinking_takes_the_mean_and_enlarging_interpolates(backend):
    luma, out = np.array([[10, 30, 100, 200], [30, 50, 100, 200]], np.uint8), np.zeros((2, 2), np.uint8)
    table = np.array([[0, 512, 0, 512, 512], [0, 256, 512, 256, 64]], np.int32)
    kernels.load("view", backend).sample(luma, table, False, 0, 0, out)
    assert out.tolist() == [[30, 150], [100, 125]]


def test_a_table_of_the_wrong_size_is_refused(backend):
    luma = np.zeros((8, 8), np.uint8)
    with pytest.raises(ValueError, match="five numbers"):
        kernels.load("view", backend).sample(luma, np.full((3, 5), 256, np.int32), False, 0, 0, luma.copy())
