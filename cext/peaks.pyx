"""Reads the detector's output: where along the strip its heat peaks, and what it says there."""

from libc.stdint cimport int16_t, uint8_t

cdef enum:
    MAX_ROWS = 64
    ROWS_IN_A_CELL = 4
    HEAT = 0
    NUDGE = 1
    # Two vehicles' near ends are told apart only beyond this many rows.
    SPREAD = 2
    # The heat that one certain vehicle spreads over five rows, in 256ths.
    FULL_MASS = 636


def find(const int16_t[:, ::1] cells, int outputs, const uint8_t[::1] logistic, int least_certainty):
    """For each peak: its row and certainty in 256ths, then the other outputs, averaged by heat over three rows.

    A cell holds `outputs` numbers for each of four rows. `logistic` turns log odds from -8 to 8, in
    sixteenths, into heat.
    """
    cdef int rows = cells.shape[0] * ROWS_IN_A_CELL
    if rows > MAX_ROWS or not 2 <= outputs <= cells.shape[1] // ROWS_IN_A_CELL or logistic.shape[0] != 256:
        raise ValueError("the cells or the table have the wrong size")
    cdef const int16_t *said[MAX_ROWS + 2 * SPREAD]
    cdef int heat[MAX_ROWS + 2 * SPREAD]
    cdef int at, row, output, certainty, weight
    for at in range(rows + 2 * SPREAD):
        row = min(max(at - SPREAD, 0), rows - 1)
        said[at] = &cells[row // ROWS_IN_A_CELL, row % ROWS_IN_A_CELL * outputs]
        heat[at] = logistic[min(max((said[at][HEAT] >> 4) + 128, 0), 255)] if row == at - SPREAD else 0
    found = []
    for at in range(SPREAD, rows + SPREAD):
        if heat[at] <= max(heat[at - 2], heat[at - 1]) or heat[at] < max(heat[at + 1], heat[at + 2]):
            continue
        weight = heat[at - 1] + heat[at] + heat[at + 1]
        certainty = min((weight + heat[at - 2] + heat[at + 2]) * 256 // FULL_MASS, 256)
        if certainty >= least_certainty:
            row = (at - SPREAD) * 256 + (heat[at + 1] - heat[at - 1]) * 256 // weight
            peak = [row + weighed(said + at - 1, heat + at - 1, NUDGE) // weight, certainty]
            for output in range(NUDGE + 1, outputs):
                peak.append(weighed(said + at - 1, heat + at - 1, output) // weight)
            found.append(peak)
    return found


cdef inline int weighed(const int16_t **said, const int *heat, int output) noexcept nogil:
    return heat[0] * said[0][output] + heat[1] * said[1][output] + heat[2] * said[2][output]
