"""The delay between a lane's two loops, by correlating their outputs. Integers throughout."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edge.frame import NS_PER_MS

Integers = NDArray[np.int64]

# A pulse is resampled to this many points, so that a crawler costs no more than a racer.
PULSE_POINTS = 32
# Another vehicle can look alike, so a match against the traffic is believed only if it is clearly better.
AGAINST_PERCENT = 60
# The near end's delay is sought from a half to twice the whole pulse's, in steps of this part of it.
FINE_STEPS = 64


@dataclass(frozen=True, slots=True)
class Outputs:
    """The last seconds of one lane's two loops."""

    times_ns: Integers
    motion: NDArray[np.int32]  # 2 × frames
    contrast: NDArray[np.int32]

    def delay_of_pulse(self, entered_ns: int, left_ns: int, reach_ns: int, later: bool) -> int:
        """How much later the first loop's pulse was on the second: negative if earlier, 0 if not found.

        `later` says which is usual in this lane.
        """
        step = max((left_ns - entered_ns) // PULSE_POINTS, NS_PER_MS)
        shifts, margin = reach_ns // step, PULSE_POINTS // 4
        grid = entered_ns + step * np.arange(-margin - shifts, PULSE_POINTS + margin + shifts)
        first, second = self._resampled(self.motion, grid)
        pulse = first[shifts : len(first) - shifts]
        energy = pulse @ pulse + np.correlate(second * second, np.ones_like(pulse)) + 1
        likeness = 1000 * np.correlate(second, pulse) // energy
        likeness[1:-1] *= likeness[1:-1] >= np.maximum(likeness[:-2], likeness[2:])  # only peaks are matches
        against = slice(None, shifts + 1) if later else slice(shifts, None)
        likeness[against] = likeness[against] * AGAINST_PERCENT // 100
        return (int(likeness.argmax()) - shifts) * step if likeness.any() else 0

    def delay_of_end(self, end_ns: int, around_ns: int, pulse_delay_ns: int) -> int:
        """The same for the part of the pulse that is around one of its ends."""
        step = max(abs(pulse_delay_ns) // FINE_STEPS, 1)
        shifts = np.arange(FINE_STEPS // 2, FINE_STEPS * 2) * step * (1 if pulse_delay_ns > 0 else -1)
        window = end_ns + around_ns * np.arange(-8, 9) // 8
        first = self._resampled(self.contrast[0], window)
        second = self._resampled(self.contrast[1], window + shifts[:, None])
        # Cut off below the top, the two rise alike even if one loop sees the vehicle more clearly.
        ceiling = int(first.max()) * 2 // 3
        unlikeness = abs(np.minimum(second, ceiling) - np.minimum(first, ceiling)).sum(axis=1)
        return int(shifts[unlikeness.argmin()]) if ceiling else pulse_delay_ns

    def _resampled(self, values: NDArray[np.int32], at_ns: Integers) -> Integers:
        """Straight lines between frames, which may be uneven, and level beyond the first and last."""
        after = np.searchsorted(self.times_ns[1:-1], at_ns) + 1
        start_ns = self.times_ns[after - 1]
        span_ns = np.maximum(self.times_ns[after] - start_ns, 1)
        share_ns = np.minimum(np.maximum(at_ns - start_ns, 0), span_ns)
        early, late = values.take(after - 1, axis=-1), values.take(after, axis=-1)
        return np.asarray(early + (late - early) * share_ns // span_ns)
