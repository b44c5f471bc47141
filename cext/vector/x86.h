/* SSE2 and AVX2, which differ in little but width. */
#include <immintrin.h>

#ifdef __AVX2__
#define LANES 32
#define MM(op) _mm256_##op
#define SI(op) _mm256_##op##_si256
typedef __m256i bytes_v;
typedef uint32_t lane_bits;
#else
#define LANES 16
#define MM(op) _mm_##op
#define SI(op) _mm_##op##_si128
typedef __m128i bytes_v;
typedef uint16_t lane_bits;
#endif
typedef bytes_v words_v;
typedef bytes_v total_v;

VECTOR_OP bytes_v v_load(const uint8_t *at) { return SI(loadu)((const bytes_v *)at); }
VECTOR_OP void v_store(uint8_t *at, bytes_v a) { SI(storeu)((bytes_v *)at, a); }
VECTOR_OP bytes_v v_splat(uint8_t value) { return MM(set1_epi8)((char)value); }
VECTOR_OP bytes_v v_add(bytes_v a, bytes_v b) { return MM(adds_epu8)(a, b); }
VECTOR_OP bytes_v v_sub(bytes_v a, bytes_v b) { return MM(subs_epu8)(a, b); }
VECTOR_OP bytes_v v_min(bytes_v a, bytes_v b) { return MM(min_epu8)(a, b); }
VECTOR_OP bytes_v v_max(bytes_v a, bytes_v b) { return MM(max_epu8)(a, b); }
VECTOR_OP bytes_v v_mean(bytes_v a, bytes_v b) { return MM(avg_epu8)(a, b); }
VECTOR_OP bytes_v v_and(bytes_v a, bytes_v b) { return SI(and)(a, b); }
VECTOR_OP bytes_v v_or(bytes_v a, bytes_v b) { return SI(or)(a, b); }
VECTOR_OP bytes_v v_without(bytes_v a, bytes_v b) { return SI(andnot)(b, a); }
VECTOR_OP bytes_v v_distance(bytes_v a, bytes_v b) { return v_or(v_sub(a, b), v_sub(b, a)); }
VECTOR_OP bytes_v v_equal(bytes_v a, bytes_v b) { return MM(cmpeq_epi8)(a, b); }
VECTOR_OP bytes_v v_at_least(bytes_v a, bytes_v b) { return v_equal(v_max(a, b), a); }
VECTOR_OP bytes_v v_select(bytes_v mask, bytes_v a, bytes_v b) { return v_or(v_and(mask, a), v_without(b, mask)); }

VECTOR_OP void v_store_bits(uint8_t *at, bytes_v mask) {
    lane_bits bits = (lane_bits)MM(movemask_epi8)(mask);
    memcpy(at, &bits, sizeof bits);
}

VECTOR_OP bytes_v v_load_bits(const uint8_t *at) {
    const int64_t spread = 0x0101010101010101;
    const bytes_v places = MM(set1_epi64x)((int64_t)0x8040201008040201u);
#ifdef __AVX2__
    lane_bits bits;
    memcpy(&bits, at, sizeof bits);
    bytes_v copies = _mm256_shuffle_epi8(_mm256_set1_epi32(bits), _mm256_set_epi64x(3 * spread, 2 * spread, spread, 0));
#else
    bytes_v copies = _mm_set_epi64x(at[1] * (uint64_t)spread, at[0] * (uint64_t)spread);
#endif
    return v_equal(v_and(copies, places), places);
}

VECTOR_OP bytes_v v_load_block(const uint8_t *at, ptrdiff_t stride) {
#ifdef __AVX2__
    return _mm256_loadu2_m128i((const __m128i *)(at + stride), (const __m128i *)at);
#else
    (void)stride;
    return v_load(at);
#endif
}

VECTOR_OP total_v total_zero(void) { return SI(setzero)(); }
VECTOR_OP total_v total_add(total_v sum, bytes_v a) { return MM(add_epi32)(sum, MM(sad_epu8)(a, total_zero())); }
VECTOR_OP total_v total_add_distance(total_v sum, bytes_v a, bytes_v b) { return MM(add_epi32)(sum, MM(sad_epu8)(a, b)); }

VECTOR_OP uint32_t total_value(total_v sum) {
#ifdef __AVX2__
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1));
#else
    __m128i half = sum;
#endif
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(half, _mm_srli_si128(half, 8)));
}

VECTOR_OP words_v w_load(const int16_t *at) { return v_load((const uint8_t *)at); }
VECTOR_OP void w_store(int16_t *at, words_v a) { v_store((uint8_t *)at, a); }
VECTOR_OP words_v w_splat(int16_t value) { return MM(set1_epi16)(value); }
VECTOR_OP words_v w_add(words_v a, words_v b) { return MM(add_epi16)(a, b); }
VECTOR_OP words_v w_sub(words_v a, words_v b) { return MM(sub_epi16)(a, b); }
VECTOR_OP words_v w_mul(words_v a, words_v b) { return MM(mullo_epi16)(a, b); }
VECTOR_OP words_v w_min(words_v a, words_v b) { return MM(min_epi16)(a, b); }
VECTOR_OP words_v w_max(words_v a, words_v b) { return MM(max_epi16)(a, b); }
VECTOR_OP words_v w_shift_left(words_v a, int bits) { return MM(slli_epi16)(a, bits); }
VECTOR_OP words_v w_shift_right(words_v a, int bits) { return MM(srai_epi16)(a, bits); }

#ifdef __AVX2__
VECTOR_OP words_v w_low(bytes_v a) { return _mm256_cvtepu8_epi16(_mm256_castsi256_si128(a)); }
VECTOR_OP words_v w_high(bytes_v a) { return _mm256_cvtepu8_epi16(_mm256_extracti128_si256(a, 1)); }
VECTOR_OP bytes_v v_narrow(words_v low, words_v high) { return _mm256_permute4x64_epi64(_mm256_packus_epi16(low, high), 0xD8); }
#else
VECTOR_OP words_v w_low(bytes_v a) { return _mm_unpacklo_epi8(a, _mm_setzero_si128()); }
VECTOR_OP words_v w_high(bytes_v a) { return _mm_unpackhi_epi8(a, _mm_setzero_si128()); }
VECTOR_OP bytes_v v_narrow(words_v low, words_v high) { return _mm_packus_epi16(low, high); }
#endif

VECTOR_OP words_v w_pair_sums(bytes_v a) { return w_add(v_and(a, w_splat(255)), MM(srli_epi16)(a, 8)); }
