"""What the people detector reads: the empty floor, and the cells of 4 × 4 pixels that differ from it.

Pictures are whole cells high and a multiple of 32 pixels wide.
"""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from vector cimport *

cdef enum:
    CELL = 4
    PIXELS = CELL * CELL
    SIGNALS = 4
    WIDEST = 32  # the longest vector of any back end
    # Prime, so that samples do not line up with columns.
    SAMPLE_STEP = 37
    # Levels this near to black or white may be clipped, and say nothing of the exposure.
    DARKEST = 12
    BRIGHTEST = 245
    # Opposite corners of a quarter cell that shift this much alike are in one shadow, or on one plain coat.
    EVEN = 5


cdef check(const uint8_t[:, ::1] picture, Py_ssize_t rows, Py_ssize_t columns):
    if picture.shape[0] != CELL * rows or picture.shape[1] != CELL * columns or picture.shape[1] % WIDEST:
        raise ValueError("a picture must match its grid of cells, and be a multiple of 32 wide")


def sample_changes(const uint8_t[:, ::1] now, const uint8_t[:, ::1] reference, const uint8_t[::1] tones,
                   int32_t[::1] shifts, int32_t[::1] distances):
    """Histograms, over every 37th unclipped pixel, of 255 + the change in tone and of the change in level."""
    if now.shape[0] != reference.shape[0] or now.shape[1] != reference.shape[1]:
        raise ValueError("the pictures differ in shape")
    if tones.shape[0] != 256 or shifts.shape[0] != 511 or distances.shape[0] != 256:
        raise ValueError("the tables must hold 256, 511 and 256 values")
    cdef const uint8_t *new = &now[0, 0]
    cdef const uint8_t *old = &reference[0, 0]
    cdef Py_ssize_t n, at
    with nogil:
        memset(&shifts[0], 0, 511 * sizeof(int32_t))
        memset(&distances[0], 0, 256 * sizeof(int32_t))
        for n in range((now.shape[0] * now.shape[1] + SAMPLE_STEP - 1) // SAMPLE_STEP):
            at = n * SAMPLE_STEP
            if min(new[at], old[at]) >= DARKEST and max(new[at], old[at]) <= BRIGHTEST:
                shifts[255 + tones[new[at]] - tones[old[at]]] += 1
                distances[max(new[at], old[at]) - min(new[at], old[at])] += 1


def wake(const uint8_t[:, ::1] now, const uint8_t[:, ::1] earlier, const uint8_t[:, ::1] floor,
         uint8_t threshold, uint8_t[:, ::1] awake):
    """Mark the cells whose differences beyond `threshold` add up to twice it, and their neighbours."""
    cdef Py_ssize_t rows = awake.shape[0], columns = awake.shape[1], row, column, block, x, y, woken
    check(now, rows, columns), check(earlier, rows, columns), check(floor, rows, columns)
    cdef bytes_v pixels, change, excess, limit = v_splat(threshold)
    cdef uint8_t sums[WIDEST]
    cdef uint8_t *at
    with nogil:
        memset(&awake[0, 0], 0, rows * columns)
        for row in range(rows):
            for block in range(now.shape[1] // LANES):
                x = block * LANES
                excess = v_splat(0)
                for y in range(CELL * row, CELL * row + CELL):
                    pixels = v_load(&now[y, x])
                    change = v_max(v_distance(pixels, v_load(&floor[y, x])),
                                   v_distance(pixels, v_load(&earlier[y, x])))
                    excess = v_add(excess, v_sub(change, limit))
                if total_value(total_add(total_zero(), excess)) < 2 * threshold:
                    continue
                v_store(sums, excess)
                for column in range(LANES // CELL):
                    at = &sums[CELL * column]
                    if at[0] + at[1] + at[2] + at[3] >= 2 * threshold:
                        woken = x // CELL + column
                        for y in range(max(row - 1, 0), min(row + 2, rows)):
                            awake[y, max(woken - 1, 0)] = awake[y, min(woken + 1, columns - 1)] = 1
                            awake[y, woken] = 1


def count_shifts(const uint8_t[:, ::1] now, const uint8_t[:, ::1] floor, const uint8_t[:, ::1] awake,
                 const uint8_t[::1] tones, int32_t[::1] counts):
    """Add to a histogram of 255 + tone − the floor's tone: a pixel from each even quarter of an awake cell."""
    cdef Py_ssize_t rows = awake.shape[0], columns = awake.shape[1], row, column, x, y, n
    check(now, rows, columns), check(floor, rows, columns)
    if tones.shape[0] != 256 or counts.shape[0] != 511:
        raise ValueError("the tables must hold 256 and 511 values")
    cdef int shift
    with nogil:
        for row in range(rows):
            for column in range(columns):
                if awake[row, column]:
                    for n in range(4):
                        y, x = CELL * row + (n & 2), CELL * column + 2 * (n & 1)
                        shift = tones[now[y, x]] - tones[floor[y, x]]
                        if abs(tones[now[y + 1, x + 1]] - tones[floor[y + 1, x + 1]] - shift) <= EVEN:
                            counts[255 + shift] += 1


def describe(const uint8_t[:, ::1] now, const uint8_t[:, ::1] earlier, const uint8_t[:, ::1] floor,
             const uint8_t[:, ::1] awake, const uint8_t[::1] tones, const uint8_t[::1] curve,
             const uint8_t[::1] shade, uint8_t[:, :, ::1] signals):
    """Four signals for the 16 pixels of each awake cell. The tables are indexed by 255 + a shift of tone.

    They are `curve` against the floor and against `earlier`, half the tone, and `shade` against the floor.
    """
    cdef Py_ssize_t rows = awake.shape[0], columns = awake.shape[1], row, column, at, n
    check(now, rows, columns), check(earlier, rows, columns), check(floor, rows, columns)
    if signals.shape[0] != rows or signals.shape[1] != columns or signals.shape[2] != SIGNALS * PIXELS:
        raise ValueError("the signals must have 64 channels for each cell")
    if tones.shape[0] != 256 or curve.shape[0] != 511 or shade.shape[0] != 511:
        raise ValueError("the tables must hold 256, 511 and 511 values")
    cdef uint8_t cell[SIGNALS][PIXELS]
    cdef int tone, shift
    with nogil:
        for row in range(rows):
            for column in range(columns):
                if not awake[row, column]:
                    continue
                for n in range(PIXELS):
                    at = (CELL * row + n // CELL) * CELL * columns + CELL * column + n % CELL
                    tone = tones[(&now[0, 0])[at]]
                    shift = 255 + tone - tones[(&floor[0, 0])[at]]
                    cell[0][n] = curve[shift]
                    cell[1][n] = curve[255 + tone - tones[(&earlier[0, 0])[at]]]
                    cell[2][n] = tone >> 1
                    cell[3][n] = shade[shift]
                memcpy(&signals[row, column, 0], cell, SIGNALS * PIXELS)


def learn_floor(const uint8_t[:, ::1] now, const uint8_t[:, ::1] earlier, const uint8_t[:, ::1] held,
                uint8_t threshold, uint8_t still_step, uint8_t moving_step, uint8_t[:, ::1] floor):
    """Move the floor towards `now`, except where `held` is 255. Still is within `threshold` of `earlier`."""
    cdef Py_ssize_t rows = now.shape[0] // CELL, columns = now.shape[1] // CELL, block, at
    check(now, rows, columns), check(earlier, rows, columns), check(held, rows, columns)
    check(floor, rows, columns)
    cdef bytes_v pixels, known, still, step
    with nogil:
        for block in range(now.shape[0] * now.shape[1] // LANES):
            at = block * LANES
            pixels, known = v_load(&now[0, 0] + at), v_load(&floor[0, 0] + at)
            still = v_at_least(v_splat(threshold), v_distance(pixels, v_load(&earlier[0, 0] + at)))
            step = v_select(still, v_splat(still_step), v_splat(moving_step))
            step = v_without(step, v_load(&held[0, 0] + at))
            v_store(&floor[0, 0] + at, v_min(v_max(pixels, v_sub(known, step)), v_add(known, step)))
