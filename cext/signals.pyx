"""What the detector is shown of a lane's strip, and the background that it is set against.

A strip's pixel is 0 where it lies outside the picture. The background is kept in 64ths of a grey level.
"""

from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t

from vector cimport *

cdef enum:
    COLUMNS = 32
    FRACTION_BITS = 6
    # The level of a difference of nothing.
    NEUTRAL = 64
    # A still pixel moves the background an eighth of the way to itself.
    LEARNING_BITS = 3


cdef int check(const uint8_t[:, ::1] now, const uint8_t[:, ::1] before, const int16_t[:, ::1] background) except -1:
    if not (now.shape[1] == before.shape[1] == background.shape[1] == COLUMNS
            and now.shape[0] == before.shape[0] == background.shape[0] <= 64):
        raise ValueError("strips are 32 columns wide, and all of the same height up to 64")
    return 0


cdef inline bytes_v levels_of(const int16_t *background) noexcept nogil:
    cdef words_v half = w_splat(1 << FRACTION_BITS - 1)
    return v_narrow(w_shift_right(w_add(w_load(background), half), FRACTION_BITS),
                    w_shift_right(w_add(w_load(background + LANES // 2), half), FRACTION_BITS))


def activity(const uint8_t[:, ::1] now, const uint8_t[:, ::1] before, const int16_t[:, ::1] background, uint8_t threshold):
    """The summed change since `before`, and how many pixels changed by `threshold` or stand out by twice it."""
    check(now, before, background)
    cdef total_v change = total_zero(), lively = total_zero()
    cdef bytes_v least = v_splat(threshold), pixels, moved, stands_out
    cdef int at
    with nogil:
        for at in range(now.shape[0] * COLUMNS // LANES):
            pixels = v_load(&now[0, 0] + at * LANES)
            moved = v_distance(pixels, v_load(&before[0, 0] + at * LANES))
            stands_out = v_at_least(v_distance(pixels, levels_of(&background[0, 0] + at * LANES)), v_add(least, least))
            change = total_add(change, moved)
            lively = total_add(lively, v_and(v_or(v_at_least(moved, least), stands_out), v_splat(1)))
    return total_value(change), total_value(lively)


def compose(const uint8_t[:, ::1] now, const uint8_t[:, ::1] before, const int16_t[:, ::1] background,
            const uint8_t[::1] compander, uint8_t[:, :, :] out):
    """Four channels: the differences from the background, from `before` and from the road's mean, and brightness.

    `compander` gives the level for each difference from -255 to 255.
    """
    check(now, before, background)
    if compander.shape[0] != 511 or (out.shape[0], out.shape[1], out.shape[2], out.strides[1], out.strides[2]) != (now.shape[0], COLUMNS, 4, 4, 1):
        raise ValueError("the output has four adjacent bytes for each pixel, and the compander 511 levels")
    cdef uint8_t empty[64 * COLUMNS]
    cdef const uint8_t *level_of = &compander[255]
    cdef const uint8_t *pixels = &now[0, 0]
    cdef const uint8_t *earlier = &before[0, 0]
    cdef uint8_t *channels
    cdef total_v total = total_zero(), inside = total_zero()
    cdef bytes_v some
    cdef int at, row, pixel, mean
    with nogil:
        for at in range(now.shape[0] * COLUMNS // LANES):
            some = levels_of(&background[0, 0] + at * LANES)
            v_store(empty + at * LANES, some)
            total, inside = total_add(total, some), total_add(inside, v_min(some, v_splat(1)))
        mean = total_value(total) // max(total_value(inside), 1)
        for row in range(now.shape[0]):
            channels = &out[row, 0, 0]
            for at in range(row * COLUMNS, (row + 1) * COLUMNS):
                pixel = pixels[at]
                channels[0] = level_of[pixel - empty[at]] if pixel and empty[at] else NEUTRAL
                channels[1] = level_of[pixel - earlier[at]] if pixel and earlier[at] else NEUTRAL
                channels[2] = level_of[pixel - mean] if pixel else NEUTRAL
                channels[3] = 32 + (pixel >> 2) if pixel else 0
                channels += 4


cdef inline void learn_half(int16_t *background, words_v pixels, words_v pace, words_v unknown) noexcept nogil:
    cdef words_v known = w_load(background), wanted = w_sub(w_shift_left(pixels, FRACTION_BITS), known)
    cdef words_v step = w_max(w_min(w_shift_right(w_add(wanted, w_splat(4)), LEARNING_BITS), pace), w_sub(w_splat(0), pace))
    w_store(background, w_add(known, w_add(step, w_mul(w_sub(wanted, step), unknown))))


def learn(const uint8_t[:, ::1] now, const uint8_t[:, ::1] before, int16_t[:, ::1] background, uint64_t held_rows,
          uint8_t threshold, uint8_t still_pace, uint8_t moving_pace):
    """Move the background towards the strip by at most a pace, in 64ths, but not in the rows whose bit is set."""
    check(now, before, background)
    cdef bytes_v pixels, pace, unknown, nothing = v_splat(0)
    cdef int16_t *known
    cdef int at
    with nogil:
        for at in range(now.shape[0] * COLUMNS // LANES):
            if held_rows >> (at * LANES // COLUMNS) & 1:
                continue
            pixels, known = v_load(&now[0, 0] + at * LANES), &background[0, 0] + at * LANES
            pace = v_select(v_at_least(v_distance(pixels, v_load(&before[0, 0] + at * LANES)), v_splat(threshold)),
                            v_splat(moving_pace), v_splat(still_pace))
            pace = v_without(pace, v_equal(pixels, nothing))
            # What the picture's edge has only now uncovered is taken as it is.
            unknown = v_and(v_equal(levels_of(known), nothing), v_splat(1))
            learn_half(known, w_low(pixels), w_low(pace), w_low(unknown))
            learn_half(known + LANES // 2, w_high(pixels), w_high(pace), w_high(unknown))


def levels(const int16_t[:, ::1] background, uint8_t[:, :] out):
    """The background in whole grey levels."""
    if (out.shape[0], out.shape[1], out.strides[1], background.shape[1]) != (background.shape[0], COLUMNS, 1, COLUMNS):
        raise ValueError("the output must be of the background's size, 32 columns wide")
    cdef int row, part
    for row in range(background.shape[0]):
        for part in range(COLUMNS // LANES):
            v_store(&out[row, part * LANES], levels_of(&background[row, part * LANES]))
