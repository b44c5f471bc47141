import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

LOGISTIC = np.rint(255 / (1 + np.exp(-(np.arange(256) - 127.5) / 16))).astype(np.uint8)


def reference(rows, least):
    heat = np.pad(LOGISTIC[((rows[:, 0] >> 4) + 128).clip(0, 255)].astype(int), 2)
    said = np.pad(rows.astype(int), ((2, 2), (0, 0)), "edge")
    found = []
    for at in range(2, len(heat) - 2):
        certainty = min(heat[at - 2 : at + 3].sum() * 256 // 636, 256)
        if heat[at - 2 : at + 3].argmax() == 2 and certainty >= least:
            near = heat[at - 1 : at + 2]
            nudge, *rest = np.trunc(near @ said[at - 1 : at + 2, 1:] / near.sum())
            found.append(
                [nudge + (at - 2) * 256 + np.trunc((near[2] - near[0]) * 256 / near.sum()), certainty, *rest]
            )
    return found


@given(st.integers(0, 2**32 - 1), st.integers(1, 16), st.sampled_from([600, 32767]), st.integers(0, 256))
def test_peaks_equal_the_reference(backend, seed, bands, spread, least):
    cells = np.random.default_rng(seed).integers(-spread, spread, (bands, 24), np.int16)
    found = kernels.load("peaks", backend).find(cells, 5, LOGISTIC, least)
    assert found == reference(cells[:, :20].reshape(-1, 5), least)
