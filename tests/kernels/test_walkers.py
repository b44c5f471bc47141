import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from edge import kernels

seeds, counts, spans = st.integers(0, 2**32 - 1), st.integers(0, 12), st.sampled_from([3, 300, 2**29])


def squares(first, second, columns):
    return ((first[:, None, columns].astype(np.int64) - second[:, columns]) ** 2).sum(axis=2)


@given(seeds, counts, counts, spans, st.sampled_from([200, 4]))
def test_pairs_within_reach_are_listed_with_their_cost(backend, seed, tracks, found, span, room):
    rng = np.random.default_rng(seed)
    tracks, found = rng.integers(0, span, (tracks, 6), np.int32), rng.integers(0, span, (found, 5), np.int32)
    fits = np.zeros((room, 3), np.int64)
    count = kernels.load("walkers", backend).list_fits(tracks, found, fits)
    misfits = squares(tracks, found, slice(0, 4))
    near = misfits < tracks[:, 5:].astype(np.int64) ** 2
    costs = misfits + tracks[:, 4:5] + found[:, 4]
    assert fits[:count].tolist() == np.column_stack([costs[near], *np.nonzero(near)])[:room].tolist()


@given(seeds, counts, spans)
def test_the_strongest_that_is_near_and_moves_alike_is_found(backend, seed, count, span):
    found, strongest = (
        np.random.default_rng(seed).integers(0, span, (count, 5), np.int32),
        np.zeros(count, np.int32),
    )
    reach, veer = span * 2 // 3, span // 2
    kernels.load("walkers", backend).strongest_company(found, reach, veer, strongest)
    together = (squares(found, found, slice(0, 2)) < reach**2) & (
        squares(found, found, slice(2, 4)) <= veer**2
    )
    assert (strongest == (together * found[:, 4]).max(axis=1, initial=0)).all()
