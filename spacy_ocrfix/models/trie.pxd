# The n-gram trie's scoring call, inlined into the searches. language.py describes the arrays.
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from ..text.constants cimport UNKNOWN, WILDCARD
from .bitmaps cimport MAPPED, rank_of
from .native cimport prefetch

cdef extern from *:
    """
    #define OCRFIX_COST_STEP 0.075f
    #define OCRFIX_BACKOFF_STEP 0.05f
    #define OCRFIX_BACKOFF_ZERO 48
    """
    const float COST_STEP "OCRFIX_COST_STEP"
    const float BACKOFF_STEP "OCRFIX_BACKOFF_STEP"
    const int BACKOFF_ZERO "OCRFIX_BACKOFF_ZERO"

cdef enum:
    MAX_CONTEXT = 4

ctypedef struct Tables:
    const uint16_t* labels
    const uint8_t* costs
    const uint32_t* marks
    const uint32_t* contexts
    const uint32_t* bigrams  # like `marks`, for the children of each context of one character
    int size  # of the alphabet

ctypedef struct State:
    int length
    uint32_t contexts[MAX_CONTEXT]  # of the last 1, 2, 3 and 4 characters

cdef class Trie:
    cdef Tables tables
    cdef object arrays


cdef inline int context_of(const Tables* t, uint32_t node) noexcept nogil:
    """The node's number among those that have children, or -1."""
    return rank_of(t.marks, node)


cdef inline int find_child(const Tables* t, uint32_t context, int label) noexcept nogil:
    cdef uint32_t first = t.contexts[context] >> 8, half
    cdef uint32_t count = (t.contexts[context + 1] >> 8) - first
    while count > 1:
        half = count >> 1
        first = first + half if t.labels[first + half] <= label else first
        count -= half
    return <int>first if t.labels[first] == label else -1


cdef inline float cost_at(const Tables* t, const State* before, int node, int order) noexcept nogil:
    """Of the n-gram that matched `order` characters of context, with the longer ones' back-off."""
    cdef int backoff = 0
    for order in range(order, before.length):
        backoff += <int>(t.contexts[before.contexts[order]] & 255) - BACKOFF_ZERO
    return t.costs[node] * COST_STEP + backoff * BACKOFF_STEP


cdef inline void extend(const Tables* t, State* state, int node, int order) noexcept nogil:
    """By the n-gram that matched `order` characters of context, if it is a context itself."""
    cdef int context
    if state.length == order and order < MAX_CONTEXT:
        context = context_of(t, node)
        if context >= 0:
            prefetch(&t.contexts[context])
            state.contexts[order] = context
            state.length += 1


cdef inline float advance(
    const Tables* t, const State* before, int label, State* after
) noexcept nogil:
    """The character's cost in nats. `after` may be NULL, but not `before`.

    A wildcard is free and leaves no context.
    """
    cdef int order = 0, node, child
    if after != NULL:
        after.length = 0
    if label == WILDCARD:
        return 0
    node = label = label if label < t.size else UNKNOWN
    while True:
        if after != NULL:
            extend(t, after, node, order)
        if order == before.length:
            break
        if order == 0 and label < MAPPED:
            child = rank_of(t.bigrams, before.contexts[0] * MAPPED + label)
        else:
            child = find_child(t, before.contexts[order], label)
        if child < 0:  # every n-gram's suffix is in the trie, so no longer one can match
            break
        node = child
        prefetch(&t.costs[node])
        order += 1
    return cost_at(t, before, node, order)


cdef inline float push(const Tables* t, State* state, int label) noexcept nogil:
    """`advance`, in place."""
    cdef State before = state[0]
    return advance(t, &before, label, state)


cdef inline int state_key(const State* state) noexcept nogil:
    """Equal for states that score every future alike."""
    return <int>state.contexts[state.length - 1] if state.length else -1
