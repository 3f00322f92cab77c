/* What Cython cannot say: prefetching, and loops that are compiled for AVX2 as well. */
#ifndef OCRFIX_NATIVE_H
#define OCRFIX_NATIVE_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
/* Without the empty statement, GCC deletes the calls to a function that only prefetches. */
#define ocrfix_prefetch(address) do { __builtin_prefetch(address); __asm__ volatile(""); } while (0)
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
#if defined(__GNUC__) /* left to itself, GCC shuffles the lanes about */
    typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));
    Four low = {0}, high = {0};
    for (; at + 8 <= size; at += 8) {
        low += *(const Four *)(one + at) * *(const Four *)(other + at);
        high += *(const Four *)(one + at + 4) * *(const Four *)(other + at + 4);
    }
    *(Four *)sums = low;
    *(Four *)(sums + 4) = high;
#endif
    for (; at + 8 <= size; at += 8)
        for (int lane = 0; lane < 8; lane++) sums[lane] += one[at + lane] * other[at + lane];
    for (; at < size; at++) rest += one[at] * other[at];
    for (int lane = 0; lane < 4; lane++) sums[lane] += sums[lane + 4];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest;
}

#endif
