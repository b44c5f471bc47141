# The vector operations. A kernel's result must not depend on LANES.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t


cdef extern from "vector.h" nogil:
    enum: LANES  # bytes in a vector: 16 or 32

    ctypedef struct bytes_v:  # LANES unsigned bytes; as a mask, each is 0 or 255
        pass
    ctypedef struct words_v:  # LANES / 2 signed 16-bit words
        pass
    ctypedef struct total_v:  # a running sum of bytes, below 2**32
        pass

    bytes_v v_load(const uint8_t *at)
    bytes_v v_load_block(const uint8_t *at, ptrdiff_t stride)  # LANES / 16 rows of 16 bytes
    void v_store(uint8_t *at, bytes_v a)
    bytes_v v_splat(uint8_t value)
    bytes_v v_add(bytes_v a, bytes_v b)  # stops at 255
    bytes_v v_sub(bytes_v a, bytes_v b)  # stops at 0
    bytes_v v_min(bytes_v a, bytes_v b)
    bytes_v v_max(bytes_v a, bytes_v b)
    bytes_v v_mean(bytes_v a, bytes_v b)  # rounds up
    bytes_v v_distance(bytes_v a, bytes_v b)  # |a - b|
    bytes_v v_and(bytes_v a, bytes_v b)
    bytes_v v_or(bytes_v a, bytes_v b)
    bytes_v v_without(bytes_v a, bytes_v b)  # a & ~b
    bytes_v v_equal(bytes_v a, bytes_v b)
    bytes_v v_at_least(bytes_v a, bytes_v b)
    bytes_v v_select(bytes_v mask, bytes_v a, bytes_v b)  # a where the mask is set

    # A mask as LANES / 8 bytes, the first pixel in the lowest bit.
    void v_store_bits(uint8_t *at, bytes_v mask)
    bytes_v v_load_bits(const uint8_t *at)
    void prefetch(const uint8_t *at)  # starts to fetch its cache line; any address is safe
    int count_bits(uint64_t bits)
    int lowest_bit(uint64_t bits)  # its place; bits must not be 0

    total_v total_zero()
    total_v total_add(total_v total, bytes_v a)
    total_v total_add_distance(total_v total, bytes_v a, bytes_v b)
    uint32_t total_value(total_v total)

    # Word arithmetic wraps round.
    words_v w_load(const int16_t *at)
    void w_store(int16_t *at, words_v a)
    words_v w_splat(int16_t value)
    words_v w_add(words_v a, words_v b)
    words_v w_sub(words_v a, words_v b)
    words_v w_mul(words_v a, words_v b)
    words_v w_min(words_v a, words_v b)
    words_v w_max(words_v a, words_v b)
    words_v w_shift_left(words_v a, int bits)
    words_v w_shift_right(words_v a, int bits)  # keeps the sign
    words_v w_low(bytes_v a)  # the first half of the bytes, widened
    words_v w_high(bytes_v a)
    words_v w_pair_sums(bytes_v a)  # neighbouring bytes added
    bytes_v v_narrow(words_v low, words_v high)  # clamped to 0..255
