"""The rectified lane view: box averages of the picture, laid out by an integer table."""

from libc.stdint cimport int32_t, uint8_t

from sampling cimport MAX_SIDE, TABLE_COLUMNS, sample_strip


def sample(const uint8_t[:, :] luma, const int32_t[:, ::1] table, bint upright, int shift_x, int shift_y, uint8_t[:, :] out):
    """Fill `out` from the picture moved by a shift in 1/256 pixels. 0 marks what lies outside it."""
    if luma.strides[1] != 1 or out.strides[1] != 1 or not 0 < max(luma.shape[0], luma.shape[1]) <= MAX_SIDE:
        raise ValueError("pixels must be adjacent within a row, and no side over 16384")
    if table.shape[0] != out.shape[0] or table.shape[1] != TABLE_COLUMNS:
        raise ValueError("the table needs five numbers for each row of the strip")
    cdef int row
    for row in range(table.shape[0]):
        if table[row, 1] < 256 or table[row, 3] < 256:
            raise ValueError("a box is at least a pixel each way")
    with nogil:
        sample_strip(&luma[0, 0], luma.shape[0], luma.shape[1], luma.strides[0], &table[0, 0], upright,
                     shift_x, shift_y, &out[0, 0], out.shape[0], out.shape[1], out.strides[0])
