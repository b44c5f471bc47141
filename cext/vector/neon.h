/* NEON, for 64-bit and 32-bit ARM. */
#include <arm_neon.h>

#define LANES 16
typedef uint8x16_t bytes_v;
typedef int16x8_t words_v;
typedef uint32x4_t total_v;

VECTOR_OP bytes_v v_load(const uint8_t *at) { return vld1q_u8(at); }
VECTOR_OP void v_store(uint8_t *at, bytes_v a) { vst1q_u8(at, a); }
VECTOR_OP bytes_v v_splat(uint8_t value) { return vdupq_n_u8(value); }
VECTOR_OP bytes_v v_add(bytes_v a, bytes_v b) { return vqaddq_u8(a, b); }
VECTOR_OP bytes_v v_sub(bytes_v a, bytes_v b) { return vqsubq_u8(a, b); }
VECTOR_OP bytes_v v_min(bytes_v a, bytes_v b) { return vminq_u8(a, b); }
VECTOR_OP bytes_v v_max(bytes_v a, bytes_v b) { return vmaxq_u8(a, b); }
VECTOR_OP bytes_v v_mean(bytes_v a, bytes_v b) { return vrhaddq_u8(a, b); }
VECTOR_OP bytes_v v_and(bytes_v a, bytes_v b) { return vandq_u8(a, b); }
VECTOR_OP bytes_v v_or(bytes_v a, bytes_v b) { return vorrq_u8(a, b); }
VECTOR_OP bytes_v v_without(bytes_v a, bytes_v b) { return vbicq_u8(a, b); }
VECTOR_OP bytes_v v_distance(bytes_v a, bytes_v b) { return vabdq_u8(a, b); }
VECTOR_OP bytes_v v_equal(bytes_v a, bytes_v b) { return vceqq_u8(a, b); }
VECTOR_OP bytes_v v_at_least(bytes_v a, bytes_v b) { return vcgeq_u8(a, b); }
VECTOR_OP bytes_v v_select(bytes_v mask, bytes_v a, bytes_v b) { return vbslq_u8(mask, a, b); }

VECTOR_OP bytes_v bit_places(void) { return vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201u)); }

VECTOR_OP void v_store_bits(uint8_t *at, bytes_v mask) {
    bytes_v placed = vandq_u8(mask, bit_places());
    uint8x8_t sums = vpadd_u8(vget_low_u8(placed), vget_high_u8(placed));
    sums = vpadd_u8(sums, sums);
    uint16_t bits = vget_lane_u16(vreinterpret_u16_u8(vpadd_u8(sums, sums)), 0);
    memcpy(at, &bits, sizeof bits);
}

VECTOR_OP bytes_v v_load_bits(const uint8_t *at) { return vtstq_u8(vcombine_u8(vld1_dup_u8(at), vld1_dup_u8(at + 1)), bit_places()); }
VECTOR_OP bytes_v v_load_block(const uint8_t *at, ptrdiff_t stride) { (void)stride; return vld1q_u8(at); }

VECTOR_OP total_v total_zero(void) { return vdupq_n_u32(0); }
VECTOR_OP total_v total_add(total_v sum, bytes_v a) { return vpadalq_u16(sum, vpaddlq_u8(a)); }
VECTOR_OP total_v total_add_distance(total_v sum, bytes_v a, bytes_v b) { return total_add(sum, vabdq_u8(a, b)); }

VECTOR_OP uint32_t total_value(total_v sum) {
    uint32x2_t half = vadd_u32(vget_low_u32(sum), vget_high_u32(sum));
    return vget_lane_u32(vpadd_u32(half, half), 0);
}

VECTOR_OP words_v w_load(const int16_t *at) { return vld1q_s16(at); }
VECTOR_OP void w_store(int16_t *at, words_v a) { vst1q_s16(at, a); }
VECTOR_OP words_v w_splat(int16_t value) { return vdupq_n_s16(value); }
VECTOR_OP words_v w_add(words_v a, words_v b) { return vaddq_s16(a, b); }
VECTOR_OP words_v w_sub(words_v a, words_v b) { return vsubq_s16(a, b); }
VECTOR_OP words_v w_mul(words_v a, words_v b) { return vmulq_s16(a, b); }
VECTOR_OP words_v w_min(words_v a, words_v b) { return vminq_s16(a, b); }
VECTOR_OP words_v w_max(words_v a, words_v b) { return vmaxq_s16(a, b); }
VECTOR_OP words_v w_shift_left(words_v a, int bits) { return vshlq_s16(a, vdupq_n_s16(bits)); }
VECTOR_OP words_v w_shift_right(words_v a, int bits) { return vshlq_s16(a, vdupq_n_s16(-bits)); }
VECTOR_OP words_v w_low(bytes_v a) { return vreinterpretq_s16_u16(vmovl_u8(vget_low_u8(a))); }
VECTOR_OP words_v w_high(bytes_v a) { return vreinterpretq_s16_u16(vmovl_u8(vget_high_u8(a))); }
VECTOR_OP bytes_v v_narrow(words_v low, words_v high) { return vcombine_u8(vqmovun_s16(low), vqmovun_s16(high)); }
VECTOR_OP words_v w_pair_sums(bytes_v a) { return vreinterpretq_s16_u16(vpaddlq_u8(a)); }
