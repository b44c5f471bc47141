"""Position, velocity and acceleration from noisy fixes."""

import numpy as np
from numpy.typing import NDArray

from edge.geometry import Floats

# Drivers change their acceleration over about a second, so what is quicker than this is noise.
SPREAD_S = 0.45

Complexes = NDArray[np.complex128]


def fill_gaps(times_s: Floats, step_s: float) -> Floats:
    """The times, with more put in wherever steps are missing."""
    counts = np.maximum(np.round(np.diff(times_s) / step_s), 1)
    ordinals = np.r_[0, np.cumsum(counts)]
    return np.asarray(np.interp(np.arange(ordinals[-1] + 1), ordinals, times_s))


def smooth(times_s: Floats, places: Complexes, step_s: float) -> tuple[Complexes, Complexes, Complexes]:
    """Fit a parabola round each of three or more times, and return its value and two derivatives there."""
    spread_s = max(SPREAD_S, 1.2 * step_s)
    reach = int(np.ceil(3 * spread_s / step_s))
    near = np.arange(len(times_s))[:, None] + np.arange(-reach, reach + 1)
    exists = (near >= 0) & (near < len(times_s))
    near = near.clip(0, len(times_s) - 1)
    apart_s = times_s[near] - times_s[:, None]
    terms = np.stack([np.ones_like(apart_s), apart_s, apart_s**2 / 2], axis=1)
    weighted = terms * (exists * np.exp(-0.5 * (apart_s / spread_s) ** 2))[:, None]
    fitted = np.linalg.solve(weighted @ terms.swapaxes(1, 2), weighted @ places[near][..., None])
    place, velocity, acceleration = fitted[..., 0].T
    return place, velocity, acceleration
