"""Method `loops`, from the pixels of each lane's two loops to the pulses of vehicles."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from pulses cimport *
from strip_pixels cimport *
from vector cimport *

cdef enum:
    LOOP_ROWS = 4
    PIXELS = LOOP_ROWS * COLUMNS
    # Outputs are in this fraction of a grey level for each pixel, so that loops of all sizes are alike.
    LEVEL = 16
    # The background follows the road with the first time constant, and what differs from it with the second.
    ROAD_NS = 1_000_000_000
    OTHER_GAIN_DIVISOR = 8
    TICK_NS = 95_000_000
    # After this long without motion, what has fewer new edges than a vehicle's one side is the road.
    STILL_NS = 1_000_000_000
    VEHICLE_EDGES = LOOP_ROWS - 1
    # No red light lasts longer. After this many seconds on the line, a vehicle is parked and joins the background.
    PARKED_S = 150


ctypedef struct Grouping:
    int64_t tolerance_ns  # the longest dip within one vehicle's pulse
    int64_t least_score_ns  # the shortest pulse of a vehicle


ctypedef struct Loop:
    uint8_t before[PIXELS]
    uint8_t background[PIXELS]
    int16_t fine[PIXELS]
    uint32_t mask[LOOP_ROWS]
    int area
    Sensitivity sensitivity
    Pulse pulse
    int64_t still_ns
    int32_t contrast
    int number, frames
    int64_t strength  # all the motion in this pulse
    int32_t profile[COLUMNS]


cdef class Loops:
    """Reads lanes × 2 loops from `view` at each `advance`; a lane's first loop counts.

    Each frame's time, and each loop's motion and contrast, go into the rings `times` and `outputs`.
    """

    cdef const uint8_t[:, :, ::1] view
    cdef int64_t[::1] times
    cdef int32_t[:, :, ::1] outputs
    cdef Loop *loops
    cdef int count, numbered
    cdef int64_t last_ns, tick_ns
    cdef Grouping grouping
    cdef public uint8_t tolerance, least_output
    cdef readonly int64_t open_since_ns, frames

    def __cinit__(self, const uint8_t[:, :, ::1] view, const uint8_t[:, :, ::1] background, const uint32_t[:, ::1] masks,
                  Grouping grouping, int64_t[::1] times, int32_t[:, :, ::1] outputs):
        self.view, self.count, self.grouping, self.times, self.outputs = view, view.shape[0], grouping, times, outputs
        if not (view.shape[1] == background.shape[1] == masks.shape[1] == LOOP_ROWS and view.shape[2] == background.shape[2] == COLUMNS):
            raise ValueError("a loop is 32 columns by 4 rows")
        if not (background.shape[0] == masks.shape[0] == outputs.shape[0] == self.count and self.count % 2 == 0):
            raise ValueError("view, background, masks and outputs each need two loops for a lane")
        if not (outputs.shape[1] == 2 and outputs.shape[2] == times.shape[0] > 0):
            raise ValueError("outputs need two rings for each loop, as long as the ring of times")
        self.loops = <Loop *>PyMem_Malloc(self.count * sizeof(Loop))
        if not self.loops:
            raise MemoryError
        memset(self.loops, 0, self.count * sizeof(Loop))
        for index in range(self.count):
            prepare(&self.loops[index], &background[index, 0, 0], &masks[index, 0])

    def __dealloc__(self):
        PyMem_Free(self.loops)

    def advance(self, int64_t time_ns):
        """Take in one frame. Returns a row for each vehicle whose pulse has ended, or None."""
        cdef int index, gain = 0, slot = self.frames % self.times.shape[0]
        if self.frames == 0:
            self.last_ns = self.tick_ns = time_ns
        with nogil:
            if time_ns - self.tick_ns >= TICK_NS:
                gain, self.tick_ns = (min(time_ns - self.tick_ns, ROAD_NS) << FRACTION) // ROAD_NS, time_ns
            self.times[slot] = time_ns
            for index in range(self.count):
                self.sense(index, slot, time_ns)
                self.learn(&self.loops[index], &self.view[index, 0, 0], gain)
        self.last_ns = time_ns
        self.frames += 1
        return self.collect(False)

    def finish(self):
        """The rows of the vehicles that are still on a loop, or None."""
        return self.collect(True)

    def occupied(self):
        """Lane and number of each pulse that is going on."""
        return [(index // 2, self.loops[index].number) for index in range(0, self.count, 2) if self.is_vehicle(&self.loops[index])]

    cdef void sense(self, int index, int slot, int64_t time_ns) noexcept nogil:
        cdef Loop *loop = &self.loops[index]
        cdef const uint8_t *picture = &self.view[index, 0, 0]
        cdef int64_t elapsed_ns = time_ns - self.last_ns
        cdef LoopSums sums = sum_loop(picture, loop.before, loop.background, loop.mask, LOOP_ROWS, self.tolerance)
        cdef int32_t change = abs(sums.change) * LEVEL // loop.area
        cdef int32_t motion = sums.motion * LEVEL // loop.area, contrast = sums.contrast * LEVEL // loop.area
        cdef int32_t threshold = max(threshold_after(&loop.sensitivity, contrast, elapsed_ns), self.least_output * LEVEL)
        if loop.pulse.entered_ns != NOT_YET:
            threshold //= 2  # once a vehicle is on the loop, its grey parts count too
        # A plain roof does not change from frame to frame, so there the contrast stands in for the change.
        cdef bint above = change >= threshold + self.tolerance * LEVEL or contrast >= threshold
        memcpy(loop.before, picture, PIXELS)
        self.outputs[index, 0, slot], self.outputs[index, 1, slot] = motion, contrast
        cdef bint moving = motion >= self.tolerance * LEVEL // 2
        loop.contrast, loop.still_ns = contrast, 0 if moving else loop.still_ns + elapsed_ns
        if above and loop.pulse.entered_ns == NOT_YET:
            self.numbered = self.numbered % 2_000_000_000 + 1
            loop.number, loop.frames, loop.strength = self.numbered, 0, 0
            memset(loop.profile, 0, sizeof(loop.profile))
        score(&loop.pulse, above, time_ns, elapsed_ns)
        if above:
            loop.strength += motion * moving
            self.note_profile(loop, picture)

    cdef void note_profile(self, Loop *loop, const uint8_t *picture) noexcept nogil:
        """Record where across the lane the picture differs from the background."""
        cdef uint32_t differing[LOOP_ROWS]
        mark_differing(picture, loop.background, LOOP_ROWS, min(self.tolerance + self.least_output, 255), differing)
        add_to_profile(differing[0] | differing[1] | differing[2] | differing[3], loop.profile)
        loop.frames += 1

    cdef void learn(self, Loop *loop, const uint8_t *picture, int gain) noexcept nogil:
        if loop.pulse.entered_ns == NOT_YET:
            if gain:
                blend_background(picture, LOOP_ROWS, self.tolerance, gain, max(gain // OTHER_GAIN_DIVISOR, 1), loop.fine, loop.background)
        elif self.last_ns - loop.pulse.entered_ns > <int64_t>PARKED_S * NS_PER_S:
            adopt(loop, picture)
        elif loop.still_ns >= STILL_NS and new_edges(loop, picture, min(self.tolerance * 3 // 2, 255)) < VEHICLE_EDGES:
            # The light changed, or a vehicle that was in the background left. Only one that came and went counts.
            if loop.strength < 2 * (loop.contrast + self.tolerance * LEVEL):
                loop.pulse.entered_ns = NOT_YET
            adopt(loop, picture)

    cdef bint is_vehicle(self, const Loop *loop) noexcept:
        return loop.pulse.entered_ns != NOT_YET and loop.pulse.score_ns >= self.grouping.least_score_ns and loop.strength > 0

    cdef list collect(self, bint everything):
        cdef list ended = None
        cdef Loop *loop
        cdef int index
        self.open_since_ns = self.last_ns
        for index in range(self.count):
            loop = &self.loops[index]
            if loop.pulse.entered_ns == NOT_YET:
                continue
            if everything or loop.pulse.quiet_ns > self.grouping.tolerance_ns:
                if index % 2 == 0 and self.is_vehicle(loop):
                    ended = (ended or []) + [(index // 2, loop.pulse.entered_ns, loop.pulse.left_ns, loop.frames, loop.profile, loop.strength)]
                loop.pulse.entered_ns = NOT_YET
            elif index % 2 == 0:
                self.open_since_ns = min(self.open_since_ns, loop.pulse.entered_ns)
        return ended


cdef void prepare(Loop *loop, const uint8_t *background, const uint32_t *mask) noexcept:
    cdef int row
    for row in range(LOOP_ROWS):
        loop.mask[row] = mask[row]
        loop.area += count_bits(mask[row])
    loop.area, loop.pulse.entered_ns = max(loop.area, 1), NOT_YET
    memcpy(loop.before, background, PIXELS)
    adopt(loop, background)


cdef void adopt(Loop *loop, const uint8_t *picture) noexcept nogil:
    """Take the picture as the background."""
    cdef int at
    for at in range(PIXELS):
        loop.background[at], loop.fine[at] = picture[at], picture[at] << FRACTION


cdef int new_edges(const Loop *loop, const uint8_t *picture, int threshold) noexcept nogil:
    """How many pixels in and beside the loop have an edge that the background lacks."""
    cdef uint32_t edges[LOOP_ROWS]
    cdef uint32_t known[LOOP_ROWS]
    cdef int count = 0, direction, step, row
    for direction in range(2):
        step = COLUMNS if direction else 2
        mark_differing(picture, picture + step, LOOP_ROWS - 1, threshold, edges)
        mark_differing(loop.background, loop.background + step, LOOP_ROWS - 1, threshold // 2, known)
        for row in range(LOOP_ROWS - 1):
            count += count_bits(edges[row] & ~known[row] & (loop.mask[row] << 2 | loop.mask[row] >> 2))
    return count
