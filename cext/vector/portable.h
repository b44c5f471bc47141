/* Plain C, for any processor. */
#define LANES 16
typedef struct { uint8_t at[LANES]; } bytes_v;
typedef struct { int16_t at[LANES / 2]; } words_v;
typedef uint32_t total_v;

#define EACH_BYTE(value) bytes_v out; for (int i = 0; i < LANES; i++) out.at[i] = (uint8_t)(value); return out;
#define EACH_WORD(value) words_v out; for (int i = 0; i < LANES / 2; i++) out.at[i] = (int16_t)(value); return out;

VECTOR_OP int lesser(int a, int b) { return a < b ? a : b; }
VECTOR_OP int greater(int a, int b) { return a > b ? a : b; }

VECTOR_OP bytes_v v_load(const uint8_t *at) { EACH_BYTE(at[i]) }
VECTOR_OP void v_store(uint8_t *at, bytes_v a) { memcpy(at, a.at, LANES); }
VECTOR_OP bytes_v v_splat(uint8_t value) { EACH_BYTE(value) }
VECTOR_OP bytes_v v_add(bytes_v a, bytes_v b) { EACH_BYTE(lesser(a.at[i] + b.at[i], 255)) }
VECTOR_OP bytes_v v_sub(bytes_v a, bytes_v b) { EACH_BYTE(greater(a.at[i] - b.at[i], 0)) }
VECTOR_OP bytes_v v_min(bytes_v a, bytes_v b) { EACH_BYTE(lesser(a.at[i], b.at[i])) }
VECTOR_OP bytes_v v_max(bytes_v a, bytes_v b) { EACH_BYTE(greater(a.at[i], b.at[i])) }
VECTOR_OP bytes_v v_mean(bytes_v a, bytes_v b) { EACH_BYTE((a.at[i] + b.at[i] + 1) >> 1) }
VECTOR_OP bytes_v v_and(bytes_v a, bytes_v b) { EACH_BYTE(a.at[i] & b.at[i]) }
VECTOR_OP bytes_v v_or(bytes_v a, bytes_v b) { EACH_BYTE(a.at[i] | b.at[i]) }
VECTOR_OP bytes_v v_without(bytes_v a, bytes_v b) { EACH_BYTE(a.at[i] & ~b.at[i]) }
VECTOR_OP bytes_v v_distance(bytes_v a, bytes_v b) { return v_sub(v_max(a, b), v_min(a, b)); }
VECTOR_OP bytes_v v_equal(bytes_v a, bytes_v b) { EACH_BYTE(-(a.at[i] == b.at[i])) }
VECTOR_OP bytes_v v_at_least(bytes_v a, bytes_v b) { EACH_BYTE(-(a.at[i] >= b.at[i])) }
VECTOR_OP bytes_v v_select(bytes_v mask, bytes_v a, bytes_v b) { return v_or(v_and(mask, a), v_without(b, mask)); }

VECTOR_OP void v_store_bits(uint8_t *at, bytes_v mask) {
    at[0] = at[1] = 0;
    for (int i = 0; i < LANES; i++) at[i / 8] |= mask.at[i] & (1 << i % 8);
}

VECTOR_OP bytes_v v_load_bits(const uint8_t *at) { EACH_BYTE(-(at[i / 8] >> i % 8 & 1)) }
VECTOR_OP bytes_v v_load_block(const uint8_t *at, ptrdiff_t stride) { (void)stride; return v_load(at); }

VECTOR_OP total_v total_zero(void) { return 0; }
VECTOR_OP total_v total_add(total_v sum, bytes_v a) { for (int i = 0; i < LANES; i++) sum += a.at[i]; return sum; }
VECTOR_OP total_v total_add_distance(total_v sum, bytes_v a, bytes_v b) { return total_add(sum, v_distance(a, b)); }
VECTOR_OP uint32_t total_value(total_v sum) { return sum; }

VECTOR_OP words_v w_load(const int16_t *at) { EACH_WORD(at[i]) }
VECTOR_OP void w_store(int16_t *at, words_v a) { memcpy(at, a.at, LANES); }
VECTOR_OP words_v w_splat(int16_t value) { EACH_WORD(value) }
VECTOR_OP words_v w_add(words_v a, words_v b) { EACH_WORD(a.at[i] + b.at[i]) }
VECTOR_OP words_v w_sub(words_v a, words_v b) { EACH_WORD(a.at[i] - b.at[i]) }
VECTOR_OP words_v w_mul(words_v a, words_v b) { EACH_WORD(a.at[i] * b.at[i]) }
VECTOR_OP words_v w_min(words_v a, words_v b) { EACH_WORD(lesser(a.at[i], b.at[i])) }
VECTOR_OP words_v w_max(words_v a, words_v b) { EACH_WORD(greater(a.at[i], b.at[i])) }
VECTOR_OP words_v w_shift_left(words_v a, int bits) { EACH_WORD((uint32_t)(uint16_t)a.at[i] << bits) }
VECTOR_OP words_v w_shift_right(words_v a, int bits) { EACH_WORD(a.at[i] >> bits) }
VECTOR_OP words_v w_low(bytes_v a) { EACH_WORD(a.at[i]) }
VECTOR_OP words_v w_high(bytes_v a) { EACH_WORD(a.at[i + LANES / 2]) }
VECTOR_OP bytes_v v_narrow(words_v low, words_v high) { EACH_BYTE(greater(0, lesser(255, (i < LANES / 2 ? low : high).at[i % (LANES / 2)]))) }
VECTOR_OP words_v w_pair_sums(bytes_v a) { EACH_WORD(a.at[2 * i] + a.at[2 * i + 1]) }
