import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

seeds = st.integers(0, 2**32 - 1)


@given(seeds, st.sampled_from([300, 32767]), st.integers(0, 40))
def test_awake_cells_with_a_chance_vote(backend, seed, most, room):
    rng = np.random.default_rng(seed)
    answers, awake = rng.integers(-most - 1, most, (5, 7, 16), np.int16), rng.integers(0, 2, (5, 7), np.uint8)
    chances = np.maximum(np.arange(256) - 100, 0).astype(np.uint8)
    votes = np.zeros((room, 9), np.int32)
    count = kernels.load("votes", backend).cast(answers, awake, chances, votes)
    expected = answers[..., :9].astype(int)
    expected[..., 0] = chances[np.clip(128 + expected[..., 0] // 4, 0, 255)]
    expected[..., 1:3] += 64 * np.dstack(np.indices((5, 7))[::-1]) + 32
    assert votes[:count].tolist() == expected[(awake > 0) & (expected[..., 0] > 0)][:room].tolist()


@given(seeds, st.integers(0, 60), st.integers(0, 300), st.integers(1, 255), st.integers(0, 30))
def test_votes_are_pooled_round_the_strongest(backend, seed, count, radius, least, room):
    rng = np.random.default_rng(seed)
    votes = np.column_stack([rng.integers(1, 256, count), rng.integers(-300, 300, (count, 8))]).astype(
        np.int32
    )
    expected, left = [], votes.astype(np.int64)
    while len(left) and left[:, 0].max() >= least:
        best = left[left[:, 0].argmax()]
        near = ((left[:, 1:3] - best[1:3]) ** 2).sum(axis=1) <= (radius + max(best[7:].sum(), 0) // 5) ** 2
        total = left[near, 0].sum()
        expected.append([total, *np.trunc(left[near, 0] @ left[near, 1:] / total)])
        left = left[~near]
    people = np.zeros((room, 9), np.int32)
    found = kernels.load("votes", backend).pool(votes, radius, least, people)
    assert people[:found].tolist() == expected[:room]
