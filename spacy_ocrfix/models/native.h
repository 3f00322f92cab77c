/* What Cython cannot say: prefetching, and loops that are compiled for AVX2 as well. */
#ifndef OCRFIX_NATIVE_H
#define OCRFIX_NATIVE_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define ocrfix_prefetch(address) __builtin_prefetch(address)
#else
#define ocrfix_prefetch(address) ((void)0)
#endif

/* The loader picks the copy that the processor can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define OCRFIX_WIDE __attribute__((target_clones("arch=x86-64-v3", "default"), unused))
#else
#define OCRFIX_WIDE
#endif

/* Eight sums at once, since a compiler may not reorder one sum to make vectors of it. */
static inline float ocrfix_dot(const float *one, const float *other, int size) {
    float sums[8] = {0}, rest = 0;
    int at = 0;
    for (; at + 8 <= size; at += 8)
        for (int lane = 0; lane < 8; lane++) sums[lane] += one[at + lane] * other[at + lane];
    for (; at < size; at++) rest += one[at] * other[at];
    for (int lane = 0; lane < 4; lane++) sums[lane] += sums[lane + 4];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest;
}

#define OCRFIX_PANEL 16
#define OCRFIX_BAND 6 /* rows at a time: with a panel's columns, twelve registers of sums */

/* out = max(rows @ weights + bias, floor), where `panels` holds the weights PANEL columns at a time. */
OCRFIX_WIDE static void ocrfix_multiply(
    const float *rows, ptrdiff_t count, int depth, const float *panels, const float *bias,
    int width, float floor, float *out
) {
    for (int first = 0; first < width; first += OCRFIX_PANEL) {
        const float *panel = panels + (ptrdiff_t)first * depth;
        int columns = width - first < OCRFIX_PANEL ? width - first : OCRFIX_PANEL;
        for (ptrdiff_t top = 0; top < count; top += OCRFIX_BAND) {
            const float *band[OCRFIX_BAND];
            float sums[OCRFIX_BAND][OCRFIX_PANEL];
            for (int row = 0; row < OCRFIX_BAND; row++) {
                band[row] = rows + (top + row < count ? top + row : top) * depth;
                for (int column = 0; column < OCRFIX_PANEL; column++)
                    sums[row][column] = bias[first + column];
            }
            for (ptrdiff_t step = 0; step < depth; step++)
                for (int row = 0; row < OCRFIX_BAND; row++)
#pragma GCC unroll 2 /* unrolled whole, this would not become vectors */
                    for (int column = 0; column < OCRFIX_PANEL; column++)
                        sums[row][column] += band[row][step] * panel[step * OCRFIX_PANEL + column];
            for (int row = 0; row < OCRFIX_BAND && top + row < count; row++)
                for (int column = 0; column < columns; column++) {
                    float sum = sums[row][column];
                    out[(top + row) * width + first + column] = sum > floor ? sum : floor;
                }
        }
    }
}

#endif
