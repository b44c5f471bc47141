import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from edge import kernels

pictures = st.integers(0, 2**32 - 1).map(
    lambda seed: np.random.default_rng(seed).integers(0, 256, (121, 140), np.uint8)[:, :133]
)


def distances(luma, patch_of, x, y, step, reach):
    """The patch against every place within reach; None if that leaves the picture."""
    side, (x, y) = 16 + 2 * reach, (x - reach * step, y - reach * step)
    window = luma[y::step, x::step][:side, :side].astype(int)
    if min(x, y) < 0 or window.shape != (side, side):
        return None
    return abs(sliding_window_view(window, (16, 16)) - patch_of(window[reach:-reach, reach:-reach])).sum(
        axis=(2, 3)
    )


def between(before, at, after):
    return max(min(int(128 * (before - after) / max(max(before, after) - at, 1)), 128), -128)


@given(pictures, st.integers(-3, 110), st.integers(-3, 100), st.integers(1, 3))
def test_taking_equals_the_reference(backend, luma, x, y, step):
    patch, found = np.zeros((16, 16), np.uint8), distances(luma, lambda middle: middle, x, y, step, 2)
    distinctness = kernels.load("landmarks", backend).take(luma, x, y, step, patch)
    assert distinctness == (0 if found is None else min(found[[0, -1]].min(), found[:, [0, -1]].min()))
    assert found is None or np.array_equal(patch, luma[y::step, x::step][:16, :16])


@given(pictures, st.integers(1, 2), st.integers(1, 16), st.integers(-600, 600), st.integers(-90, 90))
def test_locating_equals_the_reference(backend, luma, step, reach, shift, lift):
    places = [(50, 44), (41, 37), (2, 50)]
    patches = np.array([luma[y::step, x::step][:16, :16].astype(int) + lift for x, y in places]).clip(0, 255)
    wanted = []
    for patch, (x, y) in zip(patches, places, strict=True):
        left, top = x + ((shift + 128) >> 8), y + ((128 - shift) >> 8)
        found = distances(
            luma,
            lambda middle, p=patch: (p + middle.sum() // 256 - p.sum() // 256).clip(0, 255),
            left,
            top,
            step,
            reach,
        )
        row, column = (0, 0) if found is None else np.unravel_index(found.argmin(), found.shape)
        if 0 < row < 2 * reach and 0 < column < 2 * reach:
            across = (column - reach) * 256 + between(*found[row, column - 1 : column + 2])
            down = (row - reach) * 256 + between(*found[row - 1 : row + 2, column])
            wanted.append(
                ((left - x) * 256 + across * step, (top - y) * 256 + down * step, found[row, column])
            )
        else:
            wanted.append(None)
    corners = np.array(places, np.int32) * 256
    assert (
        kernels.load("landmarks", backend).locate(
            luma, patches.astype(np.uint8), corners, step, shift, -shift, reach
        )
        == wanted
    )
