"""Finds small patches of the still scene again, to measure how the camera has moved.

A patch is 16×16 samples, `step` pixels apart, with its corner at (x, y).
"""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from vector cimport *

cpdef enum:
    SIDE = 16
    MAX_REACH = 16

cdef enum:
    WINDOW = SIDE + 2 * MAX_REACH
    AREA = SIDE * SIDE
    # Distinctness is measured against the same patch this many samples away.
    ASIDE = 2


cdef bint gather(const uint8_t[:, :] luma, int x, int y, int step, int side, uint8_t *window) noexcept nogil:
    """Copy a square of samples, if all of it is in the picture."""
    cdef const uint8_t *line
    cdef int row, column
    if x < 0 or y < 0 or x + (side - 1) * step >= luma.shape[1] or y + (side - 1) * step >= luma.shape[0]:
        return False
    for row in range(side):
        line = &luma[y + row * step, x]
        if step == 1:
            # Overlapping copies of a fixed size are much cheaper than one of a free size.
            for column in range(0, side - SIDE, 16):
                memcpy(window + row * WINDOW + column, line + column, SIDE)
            memcpy(window + row * WINDOW + side - SIDE, line + side - SIDE, SIDE)
        else:
            for column in range(side):
                window[row * WINDOW + column] = line[column * step]
    return True


cdef inline int distance(const uint8_t *patch, ptrdiff_t patch_stride, const uint8_t *window) noexcept nogil:
    cdef total_v total = total_zero()
    cdef int part
    for part in range(AREA // LANES):
        total = total_add_distance(total, v_load_block(patch + part * (LANES // SIDE) * patch_stride, patch_stride),
                                   v_load_block(window + part * (LANES // SIDE) * WINDOW, WINDOW))
    return total_value(total)


cdef inline int brightness(const uint8_t *patch, ptrdiff_t stride) noexcept nogil:
    cdef total_v total = total_zero()
    cdef int part
    for part in range(AREA // LANES):
        total = total_add(total, v_load_block(patch + part * (LANES // SIDE) * stride, stride))
    return total_value(total) // AREA


cdef inline int between(int before, int at, int after) noexcept nogil:
    """Where a V through three neighbouring distances has its point, in 256ths from the middle one."""
    return max(min(128 * (before - after) // max(max(before, after) - at, 1), 128), -128)


def take(const uint8_t[:, :] luma, int x, int y, int step, uint8_t[:, ::1] patch):
    """Copy the patch, and return its distinctness: its least distance from itself, moved any way. 0 if outside."""
    if luma.strides[1] != 1 or step < 1 or (patch.shape[0], patch.shape[1]) != (SIDE, SIDE):
        raise ValueError("a patch is 16×16, from a picture whose pixels are adjacent")
    cdef uint8_t window[WINDOW * WINDOW]
    cdef const uint8_t *middle = window + ASIDE * WINDOW + ASIDE
    cdef int row, column, least = 255 * AREA
    if not gather(luma, x - ASIDE * step, y - ASIDE * step, step, SIDE + 2 * ASIDE, window):
        return 0
    for row in range(SIDE):
        memcpy(&patch[row, 0], middle + row * WINDOW, SIDE)
    for row in range(-ASIDE, ASIDE + 1):
        for column in range(-ASIDE, ASIDE + 1):
            if max(abs(row), abs(column)) == ASIDE:
                least = min(least, distance(middle, WINDOW, middle + row * WINDOW + column))
    return least


def locate(const uint8_t[:, :] luma, const uint8_t[:, :, ::1] patches, const int32_t[:, ::1] corners, int step,
           int shift_x, int shift_y, int reach):
    """For each patch, its shift in 256ths of a pixel and its distance there; None if that is at the search's rim.

    `corners` and the shift to search around are in 256ths too. A change of mean brightness is allowed for.
    """
    if luma.strides[1] != 1 or step < 1 or not 0 < reach <= MAX_REACH:
        raise ValueError("the reach is 1 to 16 samples, in a picture whose pixels are adjacent")
    if (patches.shape[0], patches.shape[1], patches.shape[2], corners.shape[1]) != (corners.shape[0], SIDE, SIDE, 2):
        raise ValueError("each 16×16 patch needs one corner")
    cdef uint8_t window[WINDOW * WINDOW]
    cdef uint8_t lifted[AREA]
    cdef int distances[(2 * MAX_REACH + 1) * (2 * MAX_REACH + 1)]
    cdef int span = 2 * reach + 1, k, x, y, lift, part, row, column, best
    cdef int *at
    found = [None] * patches.shape[0]
    for k in range(patches.shape[0]):
        x = ((corners[k, 0] + shift_x + 128) >> 8) - reach * step
        y = ((corners[k, 1] + shift_y + 128) >> 8) - reach * step
        if not gather(luma, x, y, step, SIDE + 2 * reach, window):
            continue
        lift = brightness(window + reach * WINDOW + reach, WINDOW) - brightness(&patches[k, 0, 0], SIDE)
        for part in range(AREA // LANES):
            v_store(lifted + part * LANES, v_sub(v_add(v_load(&patches[k, 0, 0] + part * LANES), v_splat(max(lift, 0))), v_splat(max(-lift, 0))))
        best = 0
        for row in range(span):
            for column in range(span):
                distances[row * span + column] = distance(lifted, SIDE, window + row * WINDOW + column)
                if distances[row * span + column] < distances[best]:
                    best = row * span + column
        row, column, at = best // span, best % span, distances + best
        if 0 < row < span - 1 and 0 < column < span - 1:
            found[k] = (x * 256 + (column * 256 + between((at - 1)[0], at[0], at[1])) * step - corners[k, 0],
                        y * 256 + (row * 256 + between(at[-span], at[0], at[span])) * step - corners[k, 1], at[0])
    return found
