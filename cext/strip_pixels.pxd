# The pixel kernels of methods `edges` and `loops`.
#
# They work on strips that are COLUMNS wide and lie one under another, so a row of a mask is one 32-bit
# word with the first column in its lowest bit. A row's first and last pixels count as neighbours of the
# rows beside them; lane masks leave those columns out.

from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t

from vector cimport *

cdef enum:
    COLUMNS = 32
    # The fraction bits of a loop's background and of its gains.
    FRACTION = 7


ctypedef struct LoopSums:
    int32_t change  # signed, since the last frame
    int32_t motion  # the same without signs
    int32_t contrast  # with the background, beyond a tolerance


cdef inline void mark_differing(const uint8_t *one, const uint8_t *other, int rows, int threshold, uint32_t *mask) noexcept nogil:
    """Of two frames, this is the motion mask."""
    cdef bytes_v least = v_splat(threshold)
    cdef int block, at
    for block in range(rows * COLUMNS // LANES):
        at = block * LANES
        v_store_bits(<uint8_t *>mask + at // 8, v_at_least(v_distance(v_load(one + at), v_load(other + at)), least))


cdef inline void accumulate(const uint32_t *history, int frames, int rows, uint32_t *moving) noexcept nogil:
    """Add what moved in any of several masks, which keeps the plain middle of a slow vehicle marked."""
    cdef int frame, row
    for frame in range(frames):
        for row in range(rows):
            moving[row] |= history[frame * rows + row]


cdef inline void creep_background(const uint8_t *now, const uint32_t *moving, int rows, int tolerance, int step, uint8_t *background) noexcept nogil:
    """Move still pixels of the background towards the picture by a step, until they are within a tolerance."""
    cdef bytes_v near = v_splat(tolerance), stride, picture, old, up, down
    cdef int block, at
    for block in range(rows * COLUMNS // LANES):
        at = block * LANES
        picture, old = v_load(now + at), v_load(background + at)
        stride = v_without(v_splat(step), v_load_bits(<const uint8_t *>moving + at // 8))
        up = v_min(v_sub(v_sub(picture, old), near), stride)
        down = v_min(v_sub(v_sub(old, picture), near), stride)
        v_store(background + at, v_sub(v_add(old, up), down))


cdef inline bytes_v middle_of(bytes_v a, bytes_v b, bytes_v c) noexcept nogil:
    return v_max(v_min(a, b), v_min(v_max(a, b), c))


cdef inline void median_3x3(const uint8_t *picture, int rows, uint8_t *out) noexcept nogil:
    """The median of nine is the middle of the rows' greatest least, middle middle and least greatest."""
    cdef bytes_v least[3]
    cdef bytes_v middle[3]
    cdef bytes_v greatest[3]
    cdef bytes_v a, b, c
    cdef int block, at, row
    for block in range(rows * COLUMNS // LANES):
        at = block * LANES
        for row in range(3):
            a = v_load(picture + at + (row - 1) * COLUMNS - 1)
            b = v_load(picture + at + (row - 1) * COLUMNS)
            c = v_load(picture + at + (row - 1) * COLUMNS + 1)
            least[row], middle[row], greatest[row] = v_min(v_min(a, b), c), middle_of(a, b, c), v_max(v_max(a, b), c)
        a = v_max(v_max(least[0], least[1]), least[2])
        c = v_min(v_min(greatest[0], greatest[1]), greatest[2])
        v_store(out + at, middle_of(a, middle_of(middle[0], middle[1], middle[2]), c))


cdef inline void mark_edges(const uint8_t *picture, int rows, int threshold, uint32_t *edges) noexcept nogil:
    """Two masks: edges that cross the lane, then those that run along it. Apart, a tyre track hides no bumper."""
    mark_differing(picture - COLUMNS, picture + COLUMNS, rows, threshold, edges)
    mark_differing(picture - 1, picture + 1, rows, threshold, edges + rows)


cdef inline void project(const uint32_t *edges, const uint32_t *background_edges, const uint32_t *lane, int rows, uint8_t *counts) noexcept nogil:
    """Count each row's edges that are in the lane's bit plane and not in the background."""
    cdef int row
    cdef uint32_t crossing, running
    for row in range(rows):
        crossing, running = edges[row] & ~background_edges[row], edges[rows + row] & ~background_edges[rows + row]
        counts[row] = count_bits((crossing | running) & lane[row])


cdef inline LoopSums sum_loop(const uint8_t *now, const uint8_t *before, const uint8_t *background, const uint32_t *loop, int rows,
                              int tolerance) noexcept nogil:
    cdef total_v brighter = total_zero(), darker = total_zero(), contrast = total_zero()
    cdef bytes_v near = v_splat(tolerance), inside, picture, previous
    cdef int block, at
    for block in range(rows * COLUMNS // LANES):
        at = block * LANES
        inside = v_load_bits(<const uint8_t *>loop + at // 8)
        picture, previous = v_load(now + at), v_load(before + at)
        brighter = total_add(brighter, v_and(inside, v_sub(picture, previous)))
        darker = total_add(darker, v_and(inside, v_sub(previous, picture)))
        contrast = total_add(contrast, v_and(inside, v_sub(v_distance(picture, v_load(background + at)), near)))
    cdef int32_t up = total_value(brighter), down = total_value(darker)
    return LoopSums(up - down, up + down, total_value(contrast))


cdef inline words_v blend_half(words_v picture, words_v gain, int16_t *fine) noexcept nogil:
    cdef words_v half = w_splat(1 << FRACTION - 1), old = w_load(fine)
    cdef words_v error = w_sub(picture, w_shift_right(w_add(old, half), FRACTION))
    # Rounding can carry a full gain half a level past either end.
    cdef words_v blended = w_min(w_max(w_add(old, w_mul(error, gain)), w_splat(0)), w_splat(255 << FRACTION))
    w_store(fine, blended)
    return w_shift_right(w_add(blended, half), FRACTION)


cdef inline void blend_background(const uint8_t *now, int rows, int tolerance, int road_gain, int other_gain, int16_t *fine,
                                  uint8_t *background) noexcept nogil:
    """B += g (I - B), with one gain where the picture is within a tolerance of B and another elsewhere."""
    cdef bytes_v picture, gain
    cdef words_v low, high
    cdef int block, at
    for block in range(rows * COLUMNS // LANES):
        at = block * LANES
        picture = v_load(now + at)
        gain = v_select(v_at_least(v_splat(tolerance), v_distance(picture, v_load(background + at))), v_splat(road_gain), v_splat(other_gain))
        low = blend_half(w_low(picture), w_low(gain), fine + at)
        high = blend_half(w_high(picture), w_high(gain), fine + at + LANES // 2)
        v_store(background + at, v_narrow(low, high))


cdef inline void add_to_profile(uint32_t columns, int32_t *profile) noexcept nogil:
    """Count, for each column, the frames in which something covered it."""
    while columns:
        profile[lowest_bit(columns)] += 1
        columns &= columns - 1
