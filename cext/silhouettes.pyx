"""Paper 003's picture operations. A mask has a bit for each pixel, the leftmost in a word's lowest bit."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from vector cimport *

cdef enum:
    WORD = 32
    ARM = 2  # of the 5 × 5 cross

# The columns of a table of regions. Right and bottom are one past the last pixel.
cdef enum:
    AREA, SUM_X, SUM_Y, LEFT, TOP, RIGHT, BOTTOM, REGION_FIELDS

# Pixels side by side in one row. The first run of a region is its root, and holds its size.
cdef struct Run:
    int32_t row, start, end, root, size


cdef check(const uint8_t[:, ::1] picture, const uint32_t[:, ::1] mask):
    if picture.shape[0] != mask.shape[0] or picture.shape[1] != WORD * mask.shape[1]:
        raise ValueError("the mask must have one bit for each pixel")


def differ(const uint8_t[:, ::1] first, const uint8_t[:, ::1] second, uint8_t threshold,
           uint32_t[:, ::1] mask):
    """Equations 3 and 4: where two pictures differ by `threshold` or more."""
    check(first, mask), check(second, mask)
    cdef Py_ssize_t block, at
    cdef bytes_v change
    with nogil:
        for block in range(first.shape[0] * first.shape[1] // LANES):
            at = block * LANES
            change = v_distance(v_load(&first[0, 0] + at), v_load(&second[0, 0] + at))
            v_store_bits(<uint8_t *>&mask[0, 0] + at // 8, v_at_least(change, v_splat(threshold)))


def spread(const uint32_t[:, ::1] mask, bint grow, uint32_t[:, ::1] result):
    """Grow the mask by one pixel all round, or else shrink it. The picture's edge does neither."""
    cdef Py_ssize_t rows = mask.shape[0], words = mask.shape[1], row, word, near
    if result.shape[0] != rows or result.shape[1] != words:
        raise ValueError("the masks differ in shape")
    cdef uint32_t flip = 0 if grow else 0xFFFFFFFFU, before, here, after, carried
    with nogil:
        for row in range(rows):
            before = here = 0
            for word in range(words + 1):
                after = 0
                if word < words:
                    for near in range(max(row - 1, 0), min(row + 2, rows)):
                        after |= mask[near, word] ^ flip
                if word:
                    carried = before >> WORD - 1 | after << WORD - 1
                    result[row, word - 1] = flip ^ (here | here << 1 | here >> 1 | carried)
                before, here = here, after


def histogram(const uint8_t[:, ::1] picture, const uint32_t[:, ::1] mask, int32_t[::1] counts):
    """How many of the mask's pixels have each level."""
    check(picture, mask)
    if counts.shape[0] != 256:
        raise ValueError("there must be 256 counts")
    cdef Py_ssize_t row, word
    cdef uint32_t bits
    with nogil:
        memset(&counts[0], 0, 256 * sizeof(int32_t))
        for row in range(mask.shape[0]):
            for word in range(mask.shape[1]):
                bits = mask[row, word]
                while bits:
                    counts[picture[row, WORD * word + lowest_bit(bits)]] += 1
                    bits &= bits - 1


def mark_flat(const uint8_t[:, ::1] picture, const uint32_t[:, ::1] mask, int level, int nearness,
              int flatness, uint32_t[:, ::1] marked):
    """Equations 7 to 10: add the mask's pixels that are near `level`, and near all the others of their cross.

    As in the paper the cross lies on the masked picture, so its pixels outside the mask are left out.
    """
    check(picture, mask), check(picture, marked)
    cdef Py_ssize_t rows = picture.shape[0], width = picture.shape[1], row, word, x, reach
    cdef uint32_t bits
    cdef int centre, steepest
    with nogil:
        for row in range(rows):
            for word in range(mask.shape[1]):
                bits = mask[row, word]
                while bits:
                    x = WORD * word + lowest_bit(bits)
                    bits &= bits - 1
                    centre, steepest = picture[row, x], 0
                    if abs(centre - level) >= nearness:
                        continue
                    for reach in range(-ARM, ARM + 1):
                        if 0 <= x + reach < width and is_set(&mask[row, 0], x + reach):
                            steepest = max(steepest, abs(picture[row, x + reach] - centre))
                        if 0 <= row + reach < rows and is_set(&mask[row + reach, 0], x):
                            steepest = max(steepest, abs(picture[row + reach, x] - centre))
                    if steepest < flatness:
                        marked[row, word] |= 1U << x % WORD


cdef inline bint is_set(const uint32_t *row, Py_ssize_t x) noexcept nogil:
    return row[x // WORD] >> x % WORD & 1


cdef inline int next_with(const uint32_t *row, int width, int x, uint32_t flip) noexcept nogil:
    """The first place from `x` on whose bit, flipped by `flip`, is set; or else `width`."""
    cdef uint32_t bits
    while x < width:
        bits = (row[x // WORD] ^ flip) >> x % WORD
        if bits:
            return x + lowest_bit(bits)
        x += WORD - x % WORD
    return width


cdef inline int root_of(Run *runs, int n) noexcept nogil:
    while runs[n].root != n:
        runs[n].root = runs[runs[n].root].root
        n = runs[n].root
    return n


cdef int find_runs(const uint32_t[:, ::1] mask, bint of_set, Run *runs) noexcept nogil:
    """Runs of set pixels, joined at corners too; or of clear ones, joined at sides only."""
    cdef uint32_t flip = 0 if of_set else 0xFFFFFFFFU
    cdef int width = WORD * mask.shape[1], count = 0, above = 0, row_start, row, start, end, n, mine, theirs
    for row in range(mask.shape[0]):
        row_start = count
        start = next_with(&mask[row, 0], width, 0, flip)
        while start < width:
            end = next_with(&mask[row, 0], width, start, ~flip)
            runs[count] = Run(row, start, end, count, 0)
            while above < row_start and runs[above].end + of_set <= start:
                above += 1
            for n in range(above, row_start):
                if runs[n].start >= end + of_set:
                    break
                mine, theirs = root_of(runs, count), root_of(runs, n)
                runs[max(mine, theirs)].root = min(mine, theirs)
            count += 1
            start = next_with(&mask[row, 0], width, end, flip)
        above = row_start
    for n in range(count):
        runs[n].root = root_of(runs, n)
        runs[runs[n].root].size += runs[n].end - runs[n].start
    return count


cdef inline void invert(uint32_t *row, Run run) noexcept nogil:
    cdef int x
    for x in range(run.start, run.end):
        row[x // WORD] ^= 1U << x % WORD


def room_for(const uint32_t[:, ::1] mask):
    """How many 32-bit values of working space the functions below need."""
    return mask.shape[0] * mask.shape[1] * (WORD // 2) * (sizeof(Run) // sizeof(int32_t))


cdef Run *as_runs(const uint32_t[:, ::1] mask, int32_t[::1] room) except NULL:
    if room.shape[0] < max(<Py_ssize_t>room_for(mask), 1):
        raise ValueError("the working space is too small")
    return <Run *>&room[0]


def drop_particles(uint32_t[:, ::1] mask, int least_area, int32_t[::1] room):
    """Clear the regions smaller than `least_area`."""
    cdef Run *runs = as_runs(mask, room)
    cdef int n
    with nogil:
        for n in range(find_runs(mask, True, runs)):
            if runs[runs[n].root].size < least_area:
                invert(&mask[runs[n].row, 0], runs[n])


def fill_holes(uint32_t[:, ::1] mask, int32_t[::1] room):
    """Set the clear regions that do not reach the picture's edge."""
    cdef Run *runs = as_runs(mask, room)
    cdef int n, count, width = WORD * mask.shape[1]
    with nogil:
        count = find_runs(mask, False, runs)
        for n in range(count):
            if runs[n].row in (0, mask.shape[0] - 1) or runs[n].start == 0 or runs[n].end == width:
                runs[runs[n].root].size = 0
        for n in range(count):
            if runs[runs[n].root].size:
                invert(&mask[runs[n].row, 0], runs[n])


def measure(const uint32_t[:, ::1] mask, int32_t[::1] room, int64_t[:, ::1] regions):
    """List regions from the top while there is space: area, sums of x and y, box. Returns how many."""
    if regions.shape[1] != REGION_FIELDS:
        raise ValueError("a region has 7 fields")
    cdef Run *runs = as_runs(mask, room)
    cdef Run run
    cdef int64_t *region
    cdef int64_t length
    cdef int n, count = 0
    with nogil:
        for n in range(find_runs(mask, True, runs)):
            run = runs[n]
            if run.root == n:
                runs[n].size = count  # from here on, its row of the table
                if count < regions.shape[0]:
                    region = &regions[count, 0]
                    region[AREA] = region[SUM_X] = region[SUM_Y] = region[RIGHT] = 0
                    region[LEFT], region[TOP] = run.start, run.row
                count += 1
            if runs[run.root].size < regions.shape[0]:
                region, length = &regions[runs[run.root].size, 0], run.end - run.start
                region[AREA] += length
                region[SUM_X] += length * (run.start + run.end - 1) // 2
                region[SUM_Y] += length * run.row
                region[LEFT], region[RIGHT] = min(region[LEFT], run.start), max(region[RIGHT], run.end)
                region[BOTTOM] = run.row + 1
    return min(count, regions.shape[0])
