/* The matrix products of dense.pyx. */
#include <stdlib.h>
#include <string.h>

#include "native.h"

#define OCRFIX_PANEL 16
#define OCRFIX_BAND 6 /* rows at a time: with a panel's columns, twelve registers of sums */

/* out = max(band @ weights + bias, floor) for the first `count` rows of the band, where `panels` holds
   the weights PANEL columns at a time. `steps` is scratch space. Text leaves many inputs at zero. */
OCRFIX_WIDE static void ocrfix_multiply(
    const float **band, int count, int depth, const float *panels, const float *bias, int width,
    float floor, int *__restrict steps, float *out
) {
    int used = 0;
    for (int step = 0; step < depth; step++) {
        int any = 0;
        for (int row = 0; row < OCRFIX_BAND; row++) any |= band[row][step] != 0;
        steps[step] = any;
    }
    for (int step = 0; step < depth; step++) {
        int any = steps[step];
        steps[used] = step;
        used += any;
    }
    for (int first = 0; first < width; first += OCRFIX_PANEL) {
        const float *panel = panels + (ptrdiff_t)first * depth;
        int columns = width - first < OCRFIX_PANEL ? width - first : OCRFIX_PANEL;
        float sums[OCRFIX_BAND][OCRFIX_PANEL];
        for (int row = 0; row < OCRFIX_BAND; row++)
            for (int column = 0; column < OCRFIX_PANEL; column++)
                sums[row][column] = bias[first + column];
        for (int index = 0; index < used; index++) {
            ptrdiff_t step = steps[index];
            for (int row = 0; row < OCRFIX_BAND; row++)
#pragma GCC unroll 2 /* unrolled whole, this would not become vectors */
                for (int column = 0; column < OCRFIX_PANEL; column++)
                    sums[row][column] += band[row][step] * panel[step * OCRFIX_PANEL + column];
        }
        for (int row = 0; row < count; row++)
            for (int column = 0; column < columns; column++) {
                float sum = sums[row][column];
                out[row * width + first + column] = sum > floor ? sum : floor;
            }
    }
}

/* Writes `row * scales` as whole numbers of at most `most`, and gives the size of their unit. */
OCRFIX_WIDE static float ocrfix_round(
    const float *row, const float *scales, int depth, int most, int16_t *__restrict out
) {
    union { float value; int32_t bits; } peak = {1e-20f}, own;
    int32_t highest = peak.bits; /* floats order as their bits do, and only these become vectors */
    for (int step = 0; step < depth; step++) {
        own.value = row[step] * scales[step];
        int32_t bits = own.bits & 0x7FFFFFFF;
        highest = bits > highest ? bits : highest;
    }
    peak.bits = highest;
    float factor = most / peak.value;
    for (int step = 0; step < depth; step++)
        out[step] = (int16_t)((int32_t)(row[step] * scales[step] * factor + 32768.5f) - 32768);
    return peak.value / most;
}

#if defined(__x86_64__) && defined(__GNUC__) && defined(__linux__)
#define ocrfix_multiplies_pairs() __builtin_cpu_supports("avx2")

typedef int16_t OcrfixPairs __attribute__((vector_size(32), aligned(2), may_alias));
typedef int32_t OcrfixSums __attribute__((vector_size(32)));

/* out = units * (band @ panel) + bias, where each column of the panel has the weights of two inputs
   side by side. The rows of `out` lie `width` apart. */
__attribute__((target("avx2"), always_inline)) static inline void ocrfix_sum_pairs(
    const int16_t *band, const float *units, ptrdiff_t pairs, const int16_t *panel, const float *bias,
    ptrdiff_t width, float *__restrict out, int fused
) {
    OcrfixSums sums[OCRFIX_BAND][2] = {{{0}}};
    for (ptrdiff_t pair = 0; pair < pairs; pair++) {
        const OcrfixPairs *weights = (const OcrfixPairs *)panel + 2 * pair;
        OcrfixPairs sides[2] = {weights[0], weights[1]};
        for (ptrdiff_t row = 0; row < OCRFIX_BAND; row++) {
            int32_t two;
            memcpy(&two, band + 2 * (row * pairs + pair), sizeof two);
            OcrfixPairs inputs = (OcrfixPairs)((OcrfixSums){0} + two);
            for (int side = 0; side < 2; side++) {
                OcrfixSums sum = sums[row][side];
                if (fused) __asm__("vpdpwssd %2, %1, %0" : "+x"(sum) : "x"(inputs), "x"(sides[side]));
                else sum += __builtin_ia32_pmaddwd256(inputs, sides[side]);
                __asm__ volatile("" : "+x"(sum)); /* or GCC adds late, and runs out of registers */
                sums[row][side] = sum;
            }
        }
    }
    int32_t totals[OCRFIX_BAND][OCRFIX_PANEL];
    for (int row = 0; row < OCRFIX_BAND; row++)
        for (int side = 0; side < 2; side++) {
            OcrfixSums sum = sums[row][side];
            memcpy(&totals[row][8 * side], &sum, sizeof sum);
        }
    for (ptrdiff_t row = 0; row < OCRFIX_BAND; row++)
        for (ptrdiff_t column = 0; column < OCRFIX_PANEL; column++)
            out[row * width + column] = totals[row][column] * units[row] + bias[column];
}

/* The sums are the same either way. */
__attribute__((target("avx2"))) static void ocrfix_multiply_rounded(
    const int16_t *band, const float *units, ptrdiff_t pairs, const int16_t *panel, const float *bias,
    ptrdiff_t width, float *out
) {
    if (__builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512vl"))
        ocrfix_sum_pairs(band, units, pairs, panel, bias, width, out, 1);
    else
        ocrfix_sum_pairs(band, units, pairs, panel, bias, width, out, 0);
}
#else
#define ocrfix_multiplies_pairs() 0
#define ocrfix_multiply_rounded(...) abort()
#endif
