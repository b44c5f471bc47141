/* The heart of a convolution: four cells' inputs times sixteen filters.
 *
 * Inputs are 0..127 and weights -63..63, so four products fit a signed word, and the sums need widening
 * only once in four. Weights come in runs of 16 inputs, each laid out as [4 quads][16 filters][4 inputs].
 */
#include "../vector.h"

#define DOT_CELLS 4
#define DOT_FILTERS 16
#define DOT_RUN 16
#define EACH(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)
#define EACH_RUN(at, weights) \
    for (ptrdiff_t line = 0; line < lines * stride; line += stride) \
        for (ptrdiff_t at = line; at < line + runs * DOT_RUN; at += DOT_RUN, weights += DOT_RUN * DOT_FILTERS)
#define DOT_BLOCK VECTOR_OP void dot_block( \
    const uint8_t *const *cells, ptrdiff_t stride, int lines, int runs, const int8_t *weights, int32_t *sums)

#if defined(VECTOR_PORTABLE)

DOT_BLOCK {
    memset(sums, 0, DOT_CELLS * DOT_FILTERS * sizeof *sums);
    EACH_RUN(at, weights)
        for (int cell = 0; cell < DOT_CELLS; cell++)
            for (int filter = 0; filter < DOT_FILTERS; filter++)
                EACH(k, DOT_RUN) sums[cell * DOT_FILTERS + filter] += cells[cell][at + k] * weights[k / 4 * 64 + filter * 4 + k % 4];
}

#elif defined(__ARM_NEON)

/* Each of four quads of inputs, repeated across a vector. */
VECTOR_OP int32x4x4_t spread_quads(const uint8_t *at) {
#ifdef __aarch64__
    return vld4q_dup_s32((const int32_t *)at);
#else
    int32_t quads[4];
    memcpy(quads, at, sizeof quads);
    return (int32x4x4_t){{vdupq_n_s32(quads[0]), vdupq_n_s32(quads[1]), vdupq_n_s32(quads[2]), vdupq_n_s32(quads[3])}};
#endif
}

/* Four filters at a time, so that all sums stay in registers; each filter has two, joined at the end. */
DOT_BLOCK {
    for (int first = 0; first < DOT_FILTERS; first += 4) {
        const int8_t *run = weights + first * 4;
        int32x4_t halves[DOT_CELLS][2];
        EACH(cell, DOT_CELLS) halves[cell][0] = halves[cell][1] = vdupq_n_s32(0);
        EACH_RUN(at, run) {
            int8x16_t filters[4];
            EACH(quad, 4) filters[quad] = vld1q_s8(run + quad * 64);
            EACH(cell, DOT_CELLS) {
                int32x4x4_t quads = spread_quads(cells[cell] + at);
                int16x8_t low, high;
                EACH(quad, 4) {
                    int8x16_t a = vreinterpretq_s8_s32(quads.val[quad]), b = filters[quad];
                    low = quad ? vmlal_s8(low, vget_low_s8(a), vget_low_s8(b)) : vmull_s8(vget_low_s8(a), vget_low_s8(b));
                    high = quad ? vmlal_s8(high, vget_high_s8(a), vget_high_s8(b)) : vmull_s8(vget_high_s8(a), vget_high_s8(b));
                }
                halves[cell][0] = vpadalq_s16(halves[cell][0], low);
                halves[cell][1] = vpadalq_s16(halves[cell][1], high);
            }
        }
        EACH(cell, DOT_CELLS) {
            int32x4x2_t parts = vuzpq_s32(halves[cell][0], halves[cell][1]);
            vst1q_s32(sums + cell * DOT_FILTERS + first, vaddq_s32(parts.val[0], parts.val[1]));
        }
    }
}

#elif defined(__AVX512VNNI__)

/* One instruction does a quad for all sixteen filters. Odd and even quads add up apart, to hide its latency. */
DOT_BLOCK {
    __m512i totals[DOT_CELLS][2];
    EACH(cell, DOT_CELLS) totals[cell][0] = totals[cell][1] = _mm512_setzero_si512();
    EACH_RUN(at, weights)
        EACH(quad, 4) EACH(cell, DOT_CELLS) {
            int32_t inputs;
            memcpy(&inputs, cells[cell] + at + quad * 4, sizeof inputs);
            totals[cell][quad % 2] = _mm512_dpbusd_epi32(
                totals[cell][quad % 2], _mm512_set1_epi32(inputs), _mm512_loadu_si512(weights + quad * 64));
        }
    EACH(cell, DOT_CELLS) _mm512_storeu_si512(sums + cell * DOT_FILTERS, _mm512_add_epi32(totals[cell][0], totals[cell][1]));
}

#else

#define DOT_VECTORS (DOT_FILTERS * 4 / LANES)

/* Neighbouring products added into words. SSE2 has no instruction for it. */
VECTOR_OP words_v quad_products(const uint8_t *inputs, const int8_t *weights) {
    int32_t quad;
    memcpy(&quad, inputs, sizeof quad);
    bytes_v a = MM(set1_epi32)(quad), b = v_load((const uint8_t *)weights);
#ifdef __AVX2__
    return _mm256_maddubs_epi16(a, b);
#else
    words_v even = w_mul(v_and(a, w_splat(255)), w_shift_right(w_shift_left(b, 8), 8));
    return w_add(even, w_mul(w_shift_right(a, 8), w_shift_right(b, 8)));
#endif
}

DOT_BLOCK {
    total_v totals[DOT_CELLS][DOT_VECTORS];
    EACH(cell, DOT_CELLS) EACH(part, DOT_VECTORS) totals[cell][part] = total_zero();
    EACH_RUN(at, weights)
        _Pragma("GCC unroll 1") for (int quad = 0; quad < 4; quad += 2)
            EACH(cell, DOT_CELLS) EACH(part, DOT_VECTORS) {
                const uint8_t *inputs = cells[cell] + at + quad * 4;
                const int8_t *filters = weights + quad * 64 + part * LANES;
                words_v products = w_add(quad_products(inputs, filters), quad_products(inputs + 4, filters + 64));
                totals[cell][part] = MM(add_epi32)(totals[cell][part], MM(madd_epi16)(products, w_splat(1)));
            }
    EACH(cell, DOT_CELLS) EACH(part, DOT_VECTORS) v_store((uint8_t *)(sums + cell * DOT_FILTERS) + part * LANES, totals[cell][part]);
}

#endif

/* One cell's sums to levels: (sum + bias) * scale / 65536, rounded down and clamped to 0..127. */
VECTOR_OP void dot_activate(const int32_t *sums, const int32_t *bias, const int32_t *scale, uint8_t *out) {
#if defined(__ARM_NEON) && !defined(VECTOR_PORTABLE)
    int16x4_t words[4];
    EACH(part, 4) words[part] = vshrn_n_s32(
        vmulq_s32(vaddq_s32(vld1q_s32(sums + 4 * part), vld1q_s32(bias + 4 * part)), vld1q_s32(scale + 4 * part)), 16);
    v_store(out, v_min(v_narrow(vcombine_s16(words[0], words[1]), vcombine_s16(words[2], words[3])), v_splat(127)));
#elif defined(__AVX2__) && !defined(VECTOR_PORTABLE)
    __m256i halves[2];
    EACH(part, 2) halves[part] = _mm256_srai_epi32(_mm256_mullo_epi32(
        _mm256_add_epi32(v_load((const uint8_t *)(sums + 8 * part)), v_load((const uint8_t *)(bias + 8 * part))),
        v_load((const uint8_t *)(scale + 8 * part))), 16);
    __m256i words = _mm256_permute4x64_epi64(_mm256_packs_epi32(halves[0], halves[1]), 0xD8);
    __m128i bytes = _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    _mm_storeu_si128((__m128i *)out, _mm_min_epu8(bytes, _mm_set1_epi8(127)));
#else
    for (int i = 0; i < DOT_FILTERS; i++) {
        int32_t level = (sums[i] + bias[i]) * scale[i] >> 16;
        out[i] = level < 0 ? 0 : level > 127 ? 127 : level;
    }
#endif
}
