# From a lane's edge counts to the spans of rows that vehicles cover. A lane's rows are the bits of one word.

from libc.stdint cimport uint8_t, uint64_t

from vector cimport lowest_bit

cdef enum:
    # Closing holes shifts rows upwards, which needs room in the word.
    MAX_ROWS = 48
    MAX_HOLE_ROWS = 15
    MAX_SPANS = 24


ctypedef struct Shaping:
    int sure_edges  # a row with this many edges is a vehicle's
    int faint_edges  # and so is one with this many, if it joins on to a sure one
    int hole_rows  # holes up to this long are filled
    int speck_rows  # spans up to this long are dropped


ctypedef struct Span:
    int far, near  # the first row, and the one after the last


cdef inline bint fits(Py_ssize_t rows, Shaping shaping) noexcept nogil:
    return rows <= MAX_ROWS and 0 <= shaping.hole_rows <= MAX_HOLE_ROWS and 0 <= shaping.speck_rows <= MAX_HOLE_ROWS


cdef inline uint64_t widened(uint64_t rows, int by) noexcept nogil:
    for _ in range(by):
        rows |= rows << 1
    return rows


cdef inline uint64_t narrowed(uint64_t rows, int by) noexcept nogil:
    for _ in range(by):
        rows &= rows >> 1
    return rows


cdef inline uint64_t shape_rows(const uint8_t *counts, int rows, Shaping shaping) noexcept nogil:
    """Hysteresis, hole filling and noise removal."""
    cdef uint64_t covered = 0, faint = 0, before = 0
    cdef int row
    for row in range(rows):
        covered |= <uint64_t>(counts[row] >= shaping.sure_edges) << row
        faint |= <uint64_t>(counts[row] >= shaping.faint_edges) << row
    while covered != before:
        before = covered
        covered |= (covered << 1 | covered >> 1) & faint
    covered = narrowed(widened(covered, shaping.hole_rows), shaping.hole_rows)
    return widened(narrowed(covered, shaping.speck_rows), shaping.speck_rows)


cdef inline int list_spans(uint64_t covered, Span *spans) noexcept nogil:
    """Fill in the runs of set bits and return their number."""
    cdef uint64_t ends = covered ^ covered << 1
    cdef int count = 0
    while ends:
        spans[count].far = lowest_bit(ends)
        ends &= ends - 1
        spans[count].near = lowest_bit(ends)
        ends &= ends - 1
        count += 1
    return count
