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

/* Sums to levels: (sum + bias) * scale / 65536, rounded down. Written so that compilers vectorise it. */
VECTOR_OP void dot_activate(const int32_t *restrict sums, const int32_t *restrict bias, const int32_t *restrict scale, uint8_t *restrict out) {
    int16_t words[32] = {0};
    uint8_t bytes[32];
    for (int i = 0; i < DOT_FILTERS; i++) words[i] = (int16_t)((sums[i] + bias[i]) * scale[i] >> 16);
    v_store(bytes, v_min(v_narrow(w_load(words), w_load(words + LANES / 2)), v_splat(127)));
    memcpy(out, bytes, DOT_FILTERS);
}
