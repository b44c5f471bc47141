"""One layer of a small integer network: a convolution over rows × columns × channels."""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t
from libc.string cimport memset


cdef extern from "vector/dot.h" nogil:
    enum: DOT_CELLS, DOT_FILTERS, DOT_RUN
    void dot_block(const uint8_t **cells, ptrdiff_t stride, int lines, int runs, const int8_t *weights, int32_t *sums)
    void dot_activate(const int32_t *sums, const int32_t *bias, const int32_t *scale, uint8_t *out)


@cython.final
cdef class Convolution:
    """Reads `source` and writes `target`, which is bytes (clamped to 0..127) or, for a last layer, words.

    A cell of the target is (sum + bias) * scale >> 16, over a window of the source that has no padding of
    its own. `weights` is [filters / 16][window rows][runs of 16 inputs][256], as `vector/dot.h` describes.
    """

    cdef const uint8_t[:, :, ::1] source
    cdef const int8_t[:, :, :, ::1] weights
    cdef const int32_t[::1] bias, scale
    cdef uint8_t[:, :, :] target
    cdef int step, filters
    cdef bint words

    def __init__(self, const uint8_t[:, :, ::1] source, const int8_t[:, :, :, ::1] weights, const int32_t[::1] bias,
                 const int32_t[::1] scale, int step, target):
        cdef int itemsize = target.itemsize
        self.source, self.weights, self.bias, self.scale, self.step = source, weights, bias, scale, step
        self.target, self.words, self.filters = target.view("u1"), itemsize == 2, weights.shape[0] * DOT_FILTERS
        if not (bias.shape[0] == scale.shape[0] == self.target.shape[2] // itemsize == self.filters and itemsize <= 2
                and weights.shape[3] == DOT_RUN * DOT_FILTERS and self.target.strides[2] == 1 and step > 0):
            raise ValueError("weights, bias, scale and target must agree on the number of filters")
        if ((self.target.shape[0] - 1) * step + weights.shape[1] > source.shape[0]
                or (self.target.shape[1] - 1) * step * source.shape[2] + weights.shape[2] * DOT_RUN > source.strides[0]):
            raise ValueError("the last window reaches past the source")

    def run(self, const uint8_t[:, :] awake=None):
        """Compute the target. Where `awake` is given and 0, write zeros instead."""
        cdef const uint8_t *windows[DOT_CELLS]
        cdef uint8_t *cells[DOT_CELLS]
        cdef int row, column, waiting = 0
        cdef bint everywhere = awake is None
        if not everywhere and (awake.shape[0] != self.target.shape[0] or awake.shape[1] != self.target.shape[1]):
            raise ValueError("the mask needs one byte for each cell of the target")
        with nogil:
            for row in range(self.target.shape[0]):
                for column in range(self.target.shape[1]):
                    cells[waiting] = &self.target[row, column, 0]
                    if not (everywhere or awake[row, column]):
                        memset(cells[waiting], 0, self.target.shape[2])
                        continue
                    windows[waiting] = &self.source[row * self.step, column * self.step, 0]
                    waiting += 1
                    if waiting == DOT_CELLS:
                        self.compute(windows, cells)
                        waiting = 0
            if waiting:
                for column in range(waiting, DOT_CELLS):
                    windows[column], cells[column] = windows[0], cells[0]
                self.compute(windows, cells)

    cdef void compute(self, const uint8_t **windows, uint8_t **cells) noexcept nogil:
        cdef int32_t sums[DOT_CELLS * DOT_FILTERS]
        cdef const int32_t *bias = &self.bias[0]
        cdef const int32_t *scale = &self.scale[0]
        cdef int block, first, cell, k
        for block in range(self.weights.shape[0]):
            first = block * DOT_FILTERS
            dot_block(windows, self.source.strides[0], self.weights.shape[1], self.weights.shape[2], &self.weights[block, 0, 0, 0], sums)
            for cell in range(DOT_CELLS):
                if self.words:
                    for k in range(DOT_FILTERS):
                        (<int16_t *>cells[cell])[first + k] = (sums[cell * DOT_FILTERS + k] + bias[first + k]) * scale[first + k] >> 16
                else:
                    dot_activate(sums + cell * DOT_FILTERS, bias + first, scale + first, cells[cell] + first)
