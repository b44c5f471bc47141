import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

SIDE, MIDDLE = 64, 32


class Reference:
    def __init__(self, seed):
        self.state, self.pairs = seed, []

    def below(self, limit):
        self.state = (self.state * 1664525 + 1013904223) % 2**32
        return (self.state >> 16) * limit >> 16

    def learn(self, picture, background, row, column, height, half_width, contrast):
        picture, background = picture.astype(int), background.astype(int)

        def at(image, offset):
            return image[row + offset[0], column + offset[1]]

        def around(offset):
            rows = row + offset[0] + np.array([-4, -3, -2, -1, 1, 2, 3, 4])
            return picture[rows[:, None], column + offset[1] + np.arange(-8, 8)]

        candidates = list(self.pairs)
        for _ in range(48):
            two = [
                (1 - self.below(height + 2), self.below(2 * half_width + 1) - half_width) for _ in range(2)
            ]
            candidates.append((*sorted(two, key=lambda offset: -at(picture, offset)), 0))
        valid = [
            (p, q, uses)
            for p, q, uses in candidates
            if at(picture, q) and at(picture, p) - at(picture, q) >= contrast
        ]
        costs = [
            (around(p) > around(q)).sum()
            + 48 * (2 * (at(background, p) - at(background, q)) >= contrast)
            + max(48 - 6 * (at(picture, p) - at(picture, q)) // contrast, 0)
            - 4 * uses
            for p, q, uses in valid
        ]
        kept = sorted(np.argsort(costs, kind="stable")[:48])
        self.pairs = [(*valid[k][:2], min(valid[k][2] + 1, 6)) for k in kept]

    def find(self, picture, row, column, reach_rows, reach_columns):
        def votes(y, x, eighths):
            offsets = (np.array([pair[:2] for pair in self.pairs], int).reshape(-1, 2, 2) * eighths + 4) >> 3
            bright, dark = picture[y + offsets[..., 0], x + offsets[..., 1]].T
            return int((bright > dark).sum())

        def merit(place):
            y, x, eighths = place
            return 16 * (votes(*place) - 2 * (eighths != 8)) - abs(y - row) - abs(x - column)

        rows, columns = (
            range(row - reach_rows, row + reach_rows + 1),
            range(column - reach_columns, column + reach_columns + 1),
        )
        y, x, eighths = max(
            ((y, x, eighths) for eighths in (7, 8, 9) for y in rows for x in columns), key=merit
        )
        above, best, below = (votes(y + step, x, eighths) for step in (-1, 0, 1))
        bend = 2 * best - above - below
        nudge = max(min(int(128 * (below - above) / bend), 128), -128) if bend > 0 else 0
        return 512 * best // max(len(self.pairs), 1) - 256, y * 256 + nudge, x, eighths


@given(
    st.integers(0, 2**32 - 1), st.integers(1, 12), st.integers(1, 8), st.integers(1, 200), st.integers(0, 6)
)
def test_learning_and_finding_equal_the_reference(backend, seed, height, half_width, contrast, reach):
    random = np.random.default_rng(seed)
    first, background = random.integers(0, 256, (2, SIDE, SIDE), np.uint8)
    patch, reference = kernels.load("pairs", backend).Patch(seed), Reference(seed)
    for _ in range(3):
        picture = (first + random.integers(-40, 40, first.shape)).clip(0, 255).astype(np.uint8)
        assert patch.find(picture, MIDDLE, 24, reach, 2) == reference.find(picture, MIDDLE, 24, reach, 2)
        for one in (patch, reference):
            one.learn(picture, background, MIDDLE, 24, height, half_width, contrast)
        assert patch.offsets() == [(*bright, *dark) for bright, dark, _ in reference.pairs]


def test_a_patch_is_found_again_after_it_moves_into_shade(backend):
    picture = np.random.default_rng(1).integers(20, 256, (SIDE, SIDE), np.uint8)
    patch = kernels.load("pairs", backend).Patch()
    patch.learn(picture, np.full_like(picture, 90), MIDDLE, MIDDLE, 8, 4, 10)
    similarity, row, column, eighths = patch.find(
        np.roll(picture // 4, (3, -2), (0, 1)), MIDDLE, MIDDLE, 5, 3
    )
    assert (similarity, round(row / 256), column, eighths) == (256, MIDDLE + 3, MIDDLE - 2, 8)


def test_a_place_in_the_margin_is_refused(backend):
    with pytest.raises(ValueError, match="margin"):
        kernels.load("pairs", backend).Patch().find(np.zeros((SIDE, SIDE), np.uint8), 23, MIDDLE, 1, 1)
