# Helpers for filling the networks' rows. Each function that fills columns has their names above it.
from libc.math cimport logf

cdef enum:
    MARGIN = 8  # zeros on each side of a series, so that its neighbours can be read unchecked
    NEAR = 7  # positions on each side that count as the neighbourhood

ctypedef float* Row  # where the next value goes


cdef inline void put(Row* row, float value) noexcept nogil:
    row[0][0] = value
    row[0] += 1


cdef inline void put_around(Row* row, const float* here, int first, int last) noexcept nogil:
    """A series' values from `first` to `last` places away."""
    cdef int step
    for step in range(first, last + 1):
        put(row, here[step])


cdef inline float nearby_mean(const float* here) noexcept nogil:
    cdef float total = 0
    cdef int step
    for step in range(1, NEAR + 1):
        total += here[-step] + here[step]
    return total / (2 * NEAR)


cdef inline float mean(const float* series, int size) noexcept nogil:
    cdef double total = 0
    cdef int at
    for at in range(size):
        total += series[at]
    return total / size


cdef inline float larger(float one, float other) noexcept nogil:
    """fmaxf is a call, because of NaN."""
    return one if one > other else other


cdef inline float smaller(float one, float other) noexcept nogil:
    return one if one < other else other


cdef inline float clip(float value, float low, float high) noexcept nogil:
    return smaller(larger(value, low), high)


cdef inline float log_odds(float probability, float floor) noexcept nogil:
    return logf((probability + floor) / (larger(1 - probability, 0) + floor))
