"""A quick look at the whole picture: its contrast, its glare, and whether it changed."""

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from vector cimport *

cpdef enum:
    ROWS = 12
    COLUMNS = 12

cdef enum:
    SPOTS = ROWS * COLUMNS
    # A spot is two lines of this many pixels.
    LENGTH = 16
    # Limited-range video is white at 235.
    GLARING = 230
    TOO_DARK = 12


cdef int rank(const uint8_t *tally, int place) noexcept nogil:
    """The value with `place` others below it."""
    cdef int value = 0
    while place >= tally[value] and value < 255:
        place -= tally[value]
        value += 1
    return value


def survey(const uint8_t[:, :] luma, int32_t[::1] spots):
    """Replace `spots` with the sums of a grid of spots, and compare.

    Returns the spread of their brightness without the twentieth at each end, how many glare, how many
    changed, and the median ratio to before in 256ths.
    """
    if luma.strides[1] != 1 or luma.shape[1] < LENGTH or luma.shape[0] < 2 or spots.shape[0] != SPOTS:
        raise ValueError("the picture is under 16 pixels wide, or there are not 144 spots")
    cdef uint8_t levels[256]
    cdef uint8_t ratios[256]
    cdef const uint8_t *places[SPOTS]
    cdef total_v total
    cdef int k, part, now, glaring = 0, changed = 0, compared = 0
    memset(levels, 0, 256)
    memset(ratios, 0, 256)
    with nogil:
        for k in range(SPOTS):
            places[k] = &luma[(2 * (k // COLUMNS) + 1) * (luma.shape[0] - 1) // (2 * ROWS),
                              (2 * (k % COLUMNS) + 1) * (luma.shape[1] - LENGTH) // (2 * COLUMNS)]
            prefetch(places[k])
            prefetch(places[k] + luma.strides[0])
        for k in range(SPOTS):
            total = total_zero()
            for part in range(2 * LENGTH // LANES):
                total = total_add(total, v_load_block(places[k] + part * luma.strides[0], luma.strides[0]))
            now = total_value(total)
            levels[now // (2 * LENGTH)] += 1
            glaring += now >= GLARING * 2 * LENGTH
            changed += now != spots[k]
            if min(now, spots[k]) >= TOO_DARK * 2 * LENGTH and max(now, spots[k]) < GLARING * 2 * LENGTH:
                ratios[min((256 * now // spots[k] + 1) // 2, 255)] += 1
                compared += 1
            spots[k] = now
    spread = rank(levels, SPOTS - 1 - SPOTS // 20) - rank(levels, SPOTS // 20)
    return spread, glaring, changed, 2 * rank(ratios, compared // 2) if compared > SPOTS // 4 else 256
