"""Which gates a path comes and goes by."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# A path is thinned to steps of this length, so that a vehicle that waits on a gate crosses it once.
STEP_M = 1.0

Complexes = NDArray[np.complex128]


class Gates:
    def __init__(self, names: Sequence[str], ends_m: Complexes) -> None:
        """`ends_m` holds each gate's two ends, in metres over the ground."""
        self._names = names
        self._starts, self._spans = ends_m[:, 0], ends_m[:, 1] - ends_m[:, 0]
        self._middle = ends_m.mean() if names else 0j

    def passed(self, path_m: Complexes) -> tuple[str | None, str | None]:
        """The first gate and the last. A lone crossing is the way in if it leads towards the other gates."""
        thinned = [path_m[0]]
        for place in path_m[1:-1]:
            if abs(place - thinned[-1]) >= STEP_M:
                thinned.append(place)
        # Seen from each gate, which then runs from 0 to 1 along the real axis.
        seen = (np.array([*thinned, path_m[-1]])[:, None] - self._starts) / self._spans
        crossings = []
        for step, gate in zip(*np.nonzero(np.diff(seen.imag > 0, axis=0)), strict=True):
            before, after = seen[step : step + 2, gate]
            share = before.imag / (before.imag - after.imag)
            if 0 <= (before + share * (after - before)).real <= 1:
                crossings.append((step + share, gate, after.imag - before.imag))
        if not crossings:
            return None, None
        (_, first, way), (_, last, _) = min(crossings), max(crossings)
        if len(crossings) > 1:
            return self._names[first], self._names[last]
        inward = way * ((self._middle - self._starts[first]) / self._spans[first]).imag > -1e-9
        return (self._names[first], None) if inward else (None, self._names[first])
