# Grouping one loop's output into the pulses of vehicles, with a threshold that the traffic itself sets.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

cdef enum:
    # The sensitivity is taken from the least of this many greatest peaks in a window,
    PEAKS = 5
    WINDOW_S = 10
    # and a pulse is output above this share of it.
    THRESHOLD_PERCENT = 10
    NS_PER_S = 1_000_000_000
    NOT_YET = -1


ctypedef struct Sensitivity:
    int32_t peaks[PEAKS]  # falling
    int32_t last, reference
    bint rising
    int64_t window_ns


ctypedef struct Pulse:
    int64_t entered_ns, left_ns  # halfway between the frames on either side
    int64_t score_ns  # time above the threshold, less time below it between
    int64_t quiet_ns


cdef inline int32_t threshold_after(Sensitivity *sensitivity, int32_t output, int64_t elapsed_ns) noexcept nogil:
    cdef int32_t peak = sensitivity.last
    cdef int rank
    if sensitivity.rising and output < peak:
        for rank in range(PEAKS):
            if peak > sensitivity.peaks[rank]:
                peak, sensitivity.peaks[rank] = sensitivity.peaks[rank], peak
    sensitivity.rising, sensitivity.last = output >= sensitivity.last, output
    sensitivity.window_ns += elapsed_ns
    if sensitivity.window_ns >= <int64_t>WINDOW_S * NS_PER_S:
        sensitivity.reference, sensitivity.window_ns = sensitivity.peaks[PEAKS - 1], 0
        memset(sensitivity.peaks, 0, sizeof(sensitivity.peaks))
    return max(sensitivity.reference, sensitivity.peaks[PEAKS - 1]) * THRESHOLD_PERCENT // 100


cdef inline void score(Pulse *pulse, bint above, int64_t now_ns, int64_t elapsed_ns) noexcept nogil:
    """A frame above the threshold starts a pulse or adds to its score; one below takes from it."""
    if above:
        if pulse.entered_ns == NOT_YET:
            pulse[0] = Pulse(now_ns - elapsed_ns // 2, 0, 0, 0)
        pulse.score_ns += elapsed_ns - pulse.quiet_ns
        pulse.left_ns, pulse.quiet_ns = now_ns, 0
    elif pulse.entered_ns != NOT_YET:
        if pulse.quiet_ns == 0:
            pulse.left_ns += elapsed_ns // 2
        pulse.quiet_ns += elapsed_ns
