# The word list's look-ups, inlined into the steps. words.py describes the arrays.
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from .bitmaps cimport MAPPED, fetch_rank, rank_of
from .native cimport prefetch

cpdef enum:
    STEPS_A_NAT = 8

cdef enum:
    UNLISTED = 18 * STEPS_A_NAT  # what a character that is no word costs

ctypedef struct Words:
    const uint16_t* labels
    const uint32_t* firsts  # each node's first child
    const uint8_t* costs
    const uint8_t* pairs
    const uint32_t* seconds  # a bitmap of the nodes of two characters
    int size  # of the alphabet; 0 if the model has no words

ctypedef struct Fit:  # how one character of a text fits into words
    int total  # the cost of the cheapest split that ends after it
    int length, cost  # of its word in the cheapest split of the whole text
    int start
    int longest, cheapest  # of the words of two characters or more that cover it; or 0

cdef class WordTrie:
    cdef Words words
    cdef object arrays


cdef inline int step(const Words* w, int node, int label) noexcept nogil:
    """The child of a node, or -1."""
    if node < w.size and label < MAPPED:
        return rank_of(w.seconds, node * MAPPED + label)
    cdef uint32_t first = w.firsts[node], count = w.firsts[node + 1] - first, half
    if not count:
        return -1
    while count > 1:
        half = count >> 1
        first = first + half if w.labels[first + half] <= label else first
        count -= half
    return <int>first if w.labels[first] == label else -1


cdef inline int pair_node(const Words* w, int first, int second) noexcept nogil:
    return step(w, first, second) if first < w.size else -1


cdef inline void fetch_pair(const Words* w, int first, int second) noexcept nogil:
    if first < w.size and second < MAPPED:
        fetch_rank(w.seconds, first * MAPPED + second)


cdef inline void fetch_node(const Words* w, int node) noexcept nogil:
    """Of two characters, or -1."""
    prefetch(&w.costs[max(node, 0)])
    prefetch(&w.pairs[max(node, 0)])


cdef inline float pair_strength(const Words* w, int node) noexcept nogil:
    """How common two kanji are side by side, from 0 for never to about 3."""
    return w.pairs[node] / (4.0 * STEPS_A_NAT) if node >= 0 else 0


cdef inline float familiarity(int cost) noexcept nogil:
    """A word's cost, from 0 for no word to about 3 for the commonest."""
    return (26.0 * STEPS_A_NAT - cost) / (7 * STEPS_A_NAT) if cost else 0


cdef inline void fit_words(const Words* w, const uint16_t* ids, int size, Fit* fits) noexcept nogil:
    """Split the text into words as cheaply as can be, and note which words cover each character."""
    cdef int first, last, node, cost, before, at
    for at in range(size):
        fits[at] = Fit(1 << 30, 0, 0, 0, 0, 0)
        if at:
            fetch_pair(w, ids[at - 1], ids[at])
    for at in range(size - 1):  # so that the cache misses overlap
        node = pair_node(w, ids[at], ids[at + 1])
        if node >= 0:
            fetch_node(w, node)
            prefetch(&w.labels[w.firsts[node]])
    for first in range(size):
        before, last = fits[first - 1].total if first else 0, first
        node = ids[first] if ids[first] < w.size else -1
        if before + UNLISTED < fits[first].total:
            fits[first].total, fits[first].start, fits[first].cost = before + UNLISTED, first, 0
        while node >= 0:
            cost = w.costs[node]
            if cost and before + cost < fits[last].total:
                fits[last].total, fits[last].start, fits[last].cost = before + cost, first, cost
            for at in range(first, last + 1 if cost and last > first else first):
                fits[at].longest = max(fits[at].longest, last + 1 - first)
                fits[at].cheapest = min(fits[at].cheapest or cost, cost)
            last += 1
            node = step(w, node, ids[last]) if last < size else -1
    last = size - 1
    while last >= 0:
        first, cost = fits[last].start, fits[last].cost
        for at in range(first, last + 1):
            fits[at].start, fits[at].length, fits[at].cost = first, last + 1 - first, cost
        last = first - 1


cdef inline int cost_of(const Words* w, const uint16_t* ids, int size) noexcept nogil:
    """Of the word, or 0."""
    cdef int at, node = ids[0] if size and ids[0] < w.size else -1
    for at in range(1, size):
        node = step(w, node, ids[at]) if node >= 0 else -1
    return w.costs[node] if node >= 0 else 0
