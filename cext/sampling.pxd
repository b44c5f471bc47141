# Resampling a picture into a strip. Other families cimport this to do so without a call from Python.
#
# A table row describes one strip row's boxes in 1/256 pixels: where they start along the strip, their
# depth, where the first starts across it, their breadth, and the step from one to the next.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t
from libc.string cimport memset

from vector cimport *

cdef enum:
    TABLE_COLUMNS = 5
    MAX_SIDE = 16384
    # More lines than this in a box add little but cost.
    MAX_LINES = 4
    # The weights of a box's lines add up to this, so that their sum fits a signed word.
    FULL_WEIGHT = 128
    CACHE_LINE = 64
    ROWS_AHEAD = 3


ctypedef struct Plane:
    const uint8_t *pixels
    int lines, length
    ptrdiff_t line_stride, pixel_stride


cdef inline Plane plane_of(const uint8_t *luma, int height, int width, ptrdiff_t stride, bint upright) noexcept nogil:
    """The picture as lines that run the way the strip's rows do."""
    if upright:
        return Plane(luma, width, height, 1, stride)
    return Plane(luma, height, width, stride, 1)


cdef inline void add_line(const Plane *plane, int line, int first, int count, int weight, int16_t *sums) noexcept nogil:
    cdef const uint8_t *pixels = plane.pixels + line * plane.line_stride + first * plane.pixel_stride
    cdef words_v weights = w_splat(weight)
    cdef bytes_v some
    cdef int at = 0
    while plane.pixel_stride == 1 and at < count and first + at + LANES <= plane.length:
        some = v_load(pixels + at)
        w_store(sums + at, w_add(w_load(sums + at), w_mul(w_low(some), weights)))
        at += LANES // 2
        w_store(sums + at, w_add(w_load(sums + at), w_mul(w_high(some), weights)))
        at += LANES // 2
    while at < count:
        sums[at] += weight * pixels[at * plane.pixel_stride]
        at += 1


cdef inline void blend_lines(const Plane *plane, int start, int depth, int first, int count, int16_t *sums) noexcept nogil:
    """The weighted sum of the lines under a box. In a deep box, one line stands for its neighbours."""
    cdef int line = start >> 8, last = (start + depth - 1) >> 8
    cdef int skip = (last - line) // MAX_LINES + 1, given = 0, owed
    memset(sums, 0, (count + LANES) * sizeof(int16_t))
    while line <= last:
        owed = FULL_WEIGHT * min((line + skip) * 256 - start, depth) // depth
        add_line(plane, min(max(line + (skip - 1) // 2, 0), plane.lines - 1), first, count, owed - given, sums)
        given = owed
        line += skip


cdef inline int64_t area_before(const int32_t *running, const int16_t *sums, int edge) noexcept nogil:
    return <int64_t>running[edge >> 8] * 256 + sums[edge >> 8] * (edge & 255)


cdef inline uint8_t level_of(int64_t area, int64_t inverse) noexcept nogil:
    return max((area * inverse + (<int64_t>1 << 39)) >> 40, 1)


cdef inline void sample_row(const Plane *plane, const int32_t *boxes, int along, int across, uint8_t *out, int columns) noexcept nogil:
    cdef int16_t sums[MAX_SIDE + 2 * 32]
    cdef int32_t running[MAX_SIDE + 1]
    cdef int start = boxes[0] + along, depth = boxes[1], breadth = boxes[3], step = boxes[4]
    cdef int64_t left = boxes[2] + across, far = left + <int64_t>step * (columns - 1), before, after
    cdef int room = plane.length * 256 - breadth, column, at, total = 0
    memset(out, 0, columns)
    if room < 0 or not 0 <= start + depth // 2 < plane.lines * 256:
        return
    cdef int first = min(max(min(left, far), 0), room) >> 8
    cdef int count = ((min(max(max(left, far), 0), room) + breadth + 255) >> 8) - first
    blend_lines(plane, start, depth, first, count, sums)
    for at in range(count + 1):
        running[at] = total
        total += sums[at]
    cdef int64_t inverse = (<int64_t>1 << 40) // (FULL_WEIGHT * breadth)
    if abs(step) == breadth and min(left, far) >= 0 and max(left, far) <= room:
        # The usual row: its boxes adjoin and lie wholly in the picture, so each edge is worked out once.
        at = left - first * 256 + (breadth if step < 0 else 0)
        before = area_before(running, sums, at)
        for column in range(columns):
            at += step
            after = area_before(running, sums, at)
            out[column] = level_of(after - before, inverse if step > 0 else -inverse)
            before = after
        return
    for column in range(columns):
        if 0 <= left + breadth // 2 < plane.length * 256:
            at = min(max(left, 0), room) - first * 256
            out[column] = level_of(area_before(running, sums, at + breadth) - area_before(running, sums, at), inverse)
        left += step


cdef inline void prefetch_row(const Plane *plane, const int32_t *boxes, int along, int across, int columns) noexcept nogil:
    """A fresh frame is in no cache, and waiting for it would take longer than the sums do."""
    cdef int64_t left = boxes[2] + across, far = left + <int64_t>boxes[4] * columns
    cdef int line = (boxes[0] + along) >> 8, last = (boxes[0] + along + boxes[1] - 1) >> 8, skip = (last - line) // MAX_LINES + 1
    cdef int first = max(min(left, far) >> 8, 0), end = min(max(left, far) >> 8, plane.length), at
    while line <= last and plane.pixel_stride == 1:
        for at in range(first // CACHE_LINE, end // CACHE_LINE + 2):
            prefetch(plane.pixels + (line + (skip - 1) // 2) * plane.line_stride + at * CACHE_LINE)
        line += skip


cdef inline void sample_strip(const uint8_t *luma, int height, int width, ptrdiff_t stride, const int32_t *table, bint upright,
                              int shift_x, int shift_y, uint8_t *out, int rows, int columns, ptrdiff_t out_stride) noexcept nogil:
    cdef Plane plane = plane_of(luma, height, width, stride, upright)
    cdef int along = shift_x if upright else shift_y, across = shift_y if upright else shift_x, row
    for row in range(rows):
        if row + ROWS_AHEAD < rows:
            prefetch_row(&plane, table + (row + ROWS_AHEAD) * TABLE_COLUMNS, along, across, columns)
        sample_row(&plane, table + row * TABLE_COLUMNS, along, across, out + row * out_stride, columns)
