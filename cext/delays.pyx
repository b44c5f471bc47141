"""The delay between a lane's two loops, by correlating their outputs."""

from libc.stdint cimport int32_t, int64_t

cdef enum:
    MOTION = 0
    CONTRAST = 1
    # A pulse is resampled to this many points, so that a crawler costs no more than a racer,
    PULSE_POINTS = 32
    # and is compared together with some quiet on each side.
    MARGIN = 8
    WINDOW = PULSE_POINTS + 2 * MARGIN
    MAX_SHIFTS = 2 * PULSE_POINTS
    LEAST_STEP_NS = 1_000_000
    # Another vehicle can look alike, so a match against the traffic is believed only if it is clearly better.
    AGAINST_PERCENT = 60
    # An end's delay is sought from a half to twice the whole pulse's, in steps of this part of it.
    FINE_STEPS = 64
    END_POINTS = 17


cdef class Outputs:
    """Rings of times, and of one lane's 2 loops × (motion, contrast). Set `frames` to the number ever written."""

    cdef const int64_t[::1] times
    cdef const int32_t[:, :, ::1] values
    cdef public int64_t frames
    cdef int64_t cursor
    cdef int mask

    def __cinit__(self, const int64_t[::1] times, const int32_t[:, :, ::1] values):
        self.times, self.values, self.mask = times, values, times.shape[0] - 1
        if self.mask < 1 or self.mask & times.shape[0] or values.shape[0] != 2 or values.shape[1] != 2 or values.shape[2] != times.shape[0]:
            raise ValueError("two loops need two rings each, as long as the ring of times: a power of two")

    def delay_of_pulse(self, int64_t entered_ns, int64_t left_ns, int64_t reach_ns, bint later):
        """How much later the first loop's pulse was on the second: negative if earlier, 0 if it is not found.

        `later` says which is usual in this lane. A pulse that began before the rings do is not found.
        """
        cdef int64_t pulse[WINDOW]
        cdef int64_t second[WINDOW + 2 * MAX_SHIFTS]
        cdef int64_t likeness[2 * MAX_SHIFTS + 1]
        cdef int64_t step = max((left_ns - entered_ns) // PULSE_POINTS, LEAST_STEP_NS), product, energy, peak, most = 0
        cdef int shifts = max(min(reach_ns // step, MAX_SHIFTS), 0), point, shift, best = 0
        if self.frames < 2 or entered_ns < self.time_of(self.oldest()):
            return 0
        self.cursor = self.frames - 1
        for point in range(WINDOW):
            pulse[point] = self.value_at(0, MOTION, entered_ns + step * (point - MARGIN))
        for point in range(WINDOW + 2 * shifts):
            second[point] = self.value_at(1, MOTION, entered_ns + step * (point - MARGIN - shifts))
        for shift in range(2 * shifts + 1):
            product, energy = 0, 1
            for point in range(WINDOW):
                product += pulse[point] * second[shift + point]
                energy += pulse[point] * pulse[point] + second[shift + point] * second[shift + point]
            likeness[shift] = 1000 * product // energy
        for shift in range(2 * shifts + 1):
            peak = likeness[shift]
            if 0 < shift < 2 * shifts and peak < max(likeness[shift - 1], likeness[shift + 1]):
                continue
            if shift <= shifts if later else shift >= shifts:
                peak = peak * AGAINST_PERCENT // 100
            if peak > most:
                best, most = shift - shifts, peak
        return best * step

    def delay_of_end(self, int64_t end_ns, int64_t around_ns, int64_t pulse_delay_ns):
        """The same for the part of the pulse that is around one of its ends."""
        cdef int64_t times[END_POINTS]
        cdef int64_t first[END_POINTS]
        cdef int64_t unlikeness[2 * FINE_STEPS]
        cdef int64_t step = pulse_delay_ns // FINE_STEPS, ceiling = 0, one, other
        cdef int point, shift, best = FINE_STEPS // 2
        if self.frames < 2:
            return pulse_delay_ns
        self.cursor = self.frames - 1
        for point in range(END_POINTS):
            times[point] = end_ns - around_ns + 2 * around_ns * point // (END_POINTS - 1)
            first[point] = self.value_at(0, CONTRAST, times[point])
            # Cut off below the top, the two rise alike even if one loop sees the vehicle more clearly.
            ceiling = max(ceiling, first[point] * 2 // 3)
        for shift in range(FINE_STEPS // 2, 2 * FINE_STEPS):
            unlikeness[shift] = 0
            for point in range(END_POINTS):
                one, other = min(first[point], ceiling), min(self.value_at(1, CONTRAST, times[point] + shift * step), ceiling)
                unlikeness[shift] += max(one, other) - min(one, other)
            if unlikeness[shift] < unlikeness[best]:
                best = shift
        return best * step if ceiling else pulse_delay_ns

    cdef inline int64_t oldest(self) noexcept:
        return max(self.frames - self.mask - 1, 0)

    cdef inline int64_t time_of(self, int64_t frame) noexcept:
        return self.times[frame & self.mask]

    cdef inline int64_t value_at(self, int loop, int output, int64_t at_ns) noexcept:
        """Straight lines between frames, which may be uneven, and level beyond the first and last."""
        while self.cursor > self.oldest() + 1 and self.time_of(self.cursor - 1) >= at_ns:
            self.cursor -= 1
        while self.cursor < self.frames - 1 and self.time_of(self.cursor) < at_ns:
            self.cursor += 1
        cdef int64_t start_ns = self.time_of(self.cursor - 1), span_ns = max(self.time_of(self.cursor) - start_ns, 1)
        cdef int64_t share_ns = min(max(at_ns - start_ns, 0), span_ns)
        cdef const int32_t *ring = &self.values[loop, output, 0]
        return (ring[(self.cursor - 1) & self.mask] * (span_ns - share_ns) + ring[self.cursor & self.mask] * share_ns) // span_ns
