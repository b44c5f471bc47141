"""Resizing a picture by any two factors: rows are mixed, the picture is turned over, and again."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy

from vector cimport *

cdef enum:
    WEIGHT_BITS = 7
    BLOCK = 8


def mix_rows(const uint8_t[:, :] source, const int32_t[::1] firsts, const int16_t[:, ::1] weights,
             uint8_t[:, :] target):
    """Row n of `target` is the rows from `firsts[n]` on, times `weights[n]`, which add up to 128."""
    cdef Py_ssize_t width = source.shape[1], taps = weights.shape[1], row, tap, x, start
    if source.strides[1] != 1 or target.strides[1] != 1 or target.shape[1] != width:
        raise ValueError("the pictures must be equally wide, with adjacent pixels")
    if firsts.shape[0] != target.shape[0] or weights.shape[0] != target.shape[0]:
        raise ValueError("each row of the target needs a first row and weights")
    for row in range(firsts.shape[0]):
        if not 0 <= firsts[row] <= source.shape[0] - taps:
            raise ValueError("a row outside the source is asked for")
    cdef words_v low, high, weight, half = w_splat(1 << WEIGHT_BITS - 1)
    cdef bytes_v pixels
    cdef int total
    with nogil:
        for row in range(target.shape[0]):
            if width < LANES:
                for x in range(width):
                    total = 1 << WEIGHT_BITS - 1
                    for tap in range(taps):
                        total += weights[row, tap] * source[firsts[row] + tap, x]
                    target[row, x] = total >> WEIGHT_BITS
                continue
            for start in range((width + LANES - 1) // LANES):
                x = min(start * LANES, width - LANES)
                low = high = half
                for tap in range(taps):
                    pixels = v_load(&source[firsts[row] + tap, 0] + x)
                    weight = w_splat(weights[row, tap])
                    low = w_add(low, w_mul(w_low(pixels), weight))
                    high = w_add(high, w_mul(w_high(pixels), weight))
                v_store(&target[row, 0] + x,
                        v_narrow(w_shift_right(low, WEIGHT_BITS), w_shift_right(high, WEIGHT_BITS)))


cdef inline void exchange(uint64_t *rows, int apart, uint64_t keep) noexcept nogil:
    """Swap the off-diagonal quarters of every square of side 2 × `apart`."""
    cdef int row
    cdef uint64_t differing
    for row in range(BLOCK):
        if not row & apart:
            differing = ((rows[row] >> 8 * apart) ^ rows[row + apart]) & keep
            rows[row + apart] ^= differing
            rows[row] ^= differing << 8 * apart


def transpose(const uint8_t[:, ::1] source, uint8_t[:, ::1] target):
    """Turn a picture of at least 8 × 8 about its diagonal."""
    cdef Py_ssize_t height = source.shape[0], width = source.shape[1], down, across, x, y, n
    if target.shape[0] != width or target.shape[1] != height or min(width, height) < BLOCK:
        raise ValueError("the target must have the source's shape reversed, at least 8 × 8")
    cdef uint64_t rows[BLOCK]
    with nogil:
        for down in range((height + BLOCK - 1) // BLOCK):
            y = min(down * BLOCK, height - BLOCK)
            for across in range((width + BLOCK - 1) // BLOCK):
                x = min(across * BLOCK, width - BLOCK)
                for n in range(BLOCK):
                    memcpy(&rows[n], &source[y + n, x], BLOCK)
                exchange(rows, 4, 0x00000000FFFFFFFFULL)
                exchange(rows, 2, 0x0000FFFF0000FFFFULL)
                exchange(rows, 1, 0x00FF00FF00FF00FFULL)
                for n in range(BLOCK):
                    memcpy(&target[x + n, y], &rows[n], BLOCK)
