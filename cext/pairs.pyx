"""Tracking by discriminative pixel pairs (Ogiuchi, Higashikubo, Nishida and Kurita).

A patch is remembered as pairs of pixels of which the first is clearly the brighter. Only that order is
looked for later, so a change of light leaves it alone. Sixteen neighbouring places are tried at once.
"""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, uint8_t, uint32_t
from libc.string cimport memset

from vector cimport *

cpdef enum:
    # A picture needs this margin on every side of any place that is learnt or searched.
    MARGIN = 24
    MAX_REACH = 6
    MAX_HEIGHT = 12
    MAX_HALF_WIDTH = 8

cdef enum:
    KEPT = 48
    FRESH = 48
    ACROSS = 16
    # The negative examples: the patch moved by up to four rows and eight columns.
    NEGATIVE_ROWS = 4
    NEGATIVES = 2 * NEGATIVE_ROWS * ACROSS
    # A pair that holds on the empty road would hold the tracker there. In negatives' votes, as is the next.
    BACKGROUND_COST = 48
    # Each use so far counts for a pair, which keeps the patch from creeping off the vehicle.
    REUSE_BONUS = 4
    MAX_USES = 6
    # A pair that is barely clear may be noise. This cost fades out at eight times the least contrast.
    FAINTNESS_COST = 48
    WORST = NEGATIVES + FAINTNESS_COST + BACKGROUND_COST + REUSE_BONUS * MAX_USES
    # Another scale must win by this many votes.
    SCALE_MARGIN = 2

ctypedef struct Pair:
    int8_t bright_row, bright_column, dark_row, dark_column
    uint8_t uses, cost


cdef inline int scaled(int offset, int eighths) noexcept nogil:
    return (offset * eighths + 4) >> 3


cdef inline ptrdiff_t reach_of(int row, int column, int eighths, ptrdiff_t stride) noexcept nogil:
    return scaled(row, eighths) * stride + scaled(column, eighths)


cdef int check(const uint8_t[:, ::1] picture, int row, int column) except -1:
    if not (MARGIN <= row < picture.shape[0] - MARGIN and MARGIN <= column < picture.shape[1] - MARGIN):
        raise ValueError("the place lies in the picture's margin")
    return 0


@cython.final
cdef class Patch:
    """One vehicle's look, around an anchor at the middle of its lower edge."""

    cdef Pair pairs[KEPT + FRESH]
    cdef readonly int count
    cdef uint32_t state

    def __init__(self, uint32_t seed=1):
        self.state = seed

    def learn(self, const uint8_t[:, ::1] picture, const uint8_t[:, ::1] background, int row, int column,
              int height, int half_width, int contrast, bint reuse=True):
        """Keep the pairs, old and fresh, that best tell this place from its surroundings and the empty road."""
        check(picture, row, column)
        if (background.shape[0], background.shape[1]) != (picture.shape[0], picture.shape[1]):
            raise ValueError("the background must be of the picture's size")
        if not (0 < height <= MAX_HEIGHT and 0 < half_width <= MAX_HALF_WIDTH and contrast > 0):
            raise ValueError("the patch is too large or empty, or the contrast not positive")
        cdef const uint8_t *anchor = &picture[row, column]
        cdef const uint8_t *empty = &background[row, column]
        cdef int old = self.count if reuse else 0, valid = 0, k
        cdef Pair pair
        with nogil:
            for k in range(old + FRESH):
                pair = self.pairs[k] if k < old else self.draw(anchor, picture.strides[0], height, half_width)
                if price(&pair, anchor, empty, picture.strides[0], contrast):
                    self.pairs[valid] = pair
                    valid += 1
            self.keep_cheapest(valid)

    def find(self, const uint8_t[:, ::1] picture, int row, int column, int reach_rows, int reach_columns):
        """The best match near a place: its similarity (-256..256), row in 256ths, column, and scale in eighths."""
        check(picture, row, column)
        if not (0 <= reach_rows <= MAX_REACH and 0 <= reach_columns <= MAX_REACH):
            raise ValueError("the search reaches too far")
        cdef uint8_t votes[(2 * MAX_REACH + 4) * ACROSS]
        cdef uint8_t *here
        cdef int lines = 2 * reach_rows + 3, eighths, line, across, merit, bend
        cdef int best = -256, best_votes = 0, best_row = row * 256, best_column = column, best_eighths = 8
        with nogil:
            for eighths in range(7, 10):
                self.vote(&picture[row - reach_rows - 1, column - ACROSS // 2], picture.strides[0], lines, eighths, votes)
                for line in range(1, lines - 1):
                    for across in range(-reach_columns, reach_columns + 1):
                        here = votes + line * ACROSS + ACROSS // 2 + across
                        # Among equals, the place nearest the expected one wins.
                        merit = 16 * (here[0] - SCALE_MARGIN * (eighths != 8)) - abs(line - reach_rows - 1) - abs(across)
                        if merit > best:
                            best, best_votes, best_column, best_eighths = merit, here[0], column + across, eighths
                            best_row = (row + line - reach_rows - 1) * 256
                            bend = 2 * here[0] - here[-ACROSS] - here[ACROSS]
                            if bend > 0:
                                best_row += max(min(128 * (here[ACROSS] - here[-ACROSS]) // bend, 128), -128)
        return 512 * best_votes // max(self.count, 1) - 256, best_row, best_column, best_eighths

    def offsets(self):
        """The pairs, as the row and column of the brighter pixel and then of the darker."""
        return [(pair.bright_row, pair.bright_column, pair.dark_row, pair.dark_column) for pair in self.pairs[:self.count]]

    cdef inline int below(self, int limit) noexcept nogil:
        self.state = self.state * 1664525u + 1013904223u
        return (self.state >> 16) * limit >> 16

    cdef inline Pair draw(self, const uint8_t *anchor, ptrdiff_t stride, int height, int half_width) noexcept nogil:
        cdef int row = 1 - self.below(height + 2), column = self.below(2 * half_width + 1) - half_width
        cdef int other_row = 1 - self.below(height + 2), other_column = self.below(2 * half_width + 1) - half_width
        if anchor[row * stride + column] < anchor[other_row * stride + other_column]:
            return Pair(other_row, other_column, row, column, 0, 0)
        return Pair(row, column, other_row, other_column, 0, 0)

    cdef void keep_cheapest(self, int valid) noexcept nogil:
        cdef uint8_t tally[WORST + 1]
        cdef int k, limit = 0, room = KEPT
        memset(tally, 0, sizeof(tally))
        for k in range(valid):
            tally[self.pairs[k].cost] += 1
        while limit < WORST and tally[limit] < room:
            room -= tally[limit]
            limit += 1
        self.count = 0
        for k in range(valid):
            if self.pairs[k].cost < limit or (self.pairs[k].cost == limit and room > 0):
                room -= self.pairs[k].cost == limit
                self.pairs[self.count] = self.pairs[k]
                self.pairs[self.count].uses = min(self.pairs[k].uses + 1, MAX_USES)
                self.count += 1

    cdef void vote(self, const uint8_t *corner, ptrdiff_t stride, int lines, int eighths, uint8_t *votes) noexcept nogil:
        """For sixteen places in each line, how many pairs are in their order."""
        cdef ptrdiff_t bright[KEPT]
        cdef ptrdiff_t dark[KEPT]
        cdef bytes_v agreeing, one = v_splat(1)
        cdef int line = 0, k
        for k in range(self.count):
            bright[k] = reach_of(self.pairs[k].bright_row, self.pairs[k].bright_column, eighths, stride)
            dark[k] = reach_of(self.pairs[k].dark_row, self.pairs[k].dark_column, eighths, stride)
        while line < lines:
            agreeing = v_splat(0)
            for k in range(self.count):
                agreeing = v_add(agreeing, in_order(corner + bright[k], corner + dark[k], stride, one))
            v_store(votes + line * ACROSS, agreeing)
            line += LANES // ACROSS
            corner += LANES // ACROSS * stride


cdef inline bytes_v in_order(const uint8_t *bright, const uint8_t *dark, ptrdiff_t stride, bytes_v one) noexcept nogil:
    """1 where the first is the brighter. A tie is no match, or a flat road would match everything."""
    return v_min(v_sub(v_load_block(bright, stride), v_load_block(dark, stride)), one)


cdef inline bint price(Pair *pair, const uint8_t *anchor, const uint8_t *empty, ptrdiff_t stride, int contrast) noexcept nogil:
    """Whether the pair is clear enough; if so, set its cost, which is mostly how many negatives it holds on."""
    cdef ptrdiff_t bright = pair.bright_row * stride + pair.bright_column, dark = pair.dark_row * stride + pair.dark_column
    if anchor[dark] == 0 or anchor[bright] - anchor[dark] < contrast:
        return False
    cdef bytes_v agreeing = v_splat(0), one = v_splat(1)
    cdef const uint8_t *above = anchor - NEGATIVE_ROWS * stride - ACROSS // 2
    cdef const uint8_t *below = anchor + stride - ACROSS // 2
    cdef int step
    for step in range(NEGATIVE_ROWS * ACROSS // LANES):
        agreeing = v_add(agreeing, v_add(in_order(above + bright, above + dark, stride, one), in_order(below + bright, below + dark, stride, one)))
        above += LANES // ACROSS * stride
        below += LANES // ACROSS * stride
    pair.cost = (total_value(total_add(total_zero(), agreeing)) + BACKGROUND_COST * (2 * (empty[bright] - empty[dark]) >= contrast)
                 + max(FAINTNESS_COST - FAINTNESS_COST // 8 * (anchor[bright] - anchor[dark]) // contrast, 0)
                 + REUSE_BONUS * (MAX_USES - pair.uses))
    return True
