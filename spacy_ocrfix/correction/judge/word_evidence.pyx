# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""What the word list and the rest of the document say of each contender, and of what was read."""

import numpy as np

from ..search.paths import lay_arcs

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from ...models.word_trie cimport (
    STEPS_A_NAT, Fit, Words, WordTrie, cost_of, familiarity, fit_words, pair_node, pair_strength,
)
from ...text.constants cimport BREAK, KANJI, KATAKANA
from ..passage.witness cimport Witness, testimony
from ..rows cimport Row, clip, larger, put

cdef enum:
    REACH = 9
    ROOM = 2 * REACH + 2

_SIDE = [
    "split_length", "split_familiarity", "left_split_length", "right_split_length",
    "longest_word", "commonest_word", "run_is_word", "run_length", "left_pair", "right_pair",
    "left_pair_elsewhere", "right_pair_elsewhere", "triple_elsewhere", "side_triple_elsewhere",
]
WORD_EVIDENCE = [
    *(f"{side}_{name}" for side in ("edited", "read") for name in _SIDE),
    "split_gain", "longer_word", "breaks_word",
]


def word_rows(passage, search, const uint8_t[::1] scripts):
    """A row of WORD_EVIDENCE for each contender, between the best path's neighbours."""
    laid, slot_offsets = lay_arcs(passage.read.astype(np.uint32), search.arcs, search.on_best_path)
    cdef const uint32_t[::1] mended = laid
    cdef const int32_t[::1] offsets = slot_offsets
    cdef const int32_t[:, ::1] arcs = search.contenders.arcs
    cdef const uint16_t[::1] read = passage.read, forms = passage.word_forms
    cdef const Words* w = &(<WordTrie?>passage.words).words
    cdef Witness witness = passage.witness
    result = np.zeros((arcs.shape[0], len(WORD_EVIDENCE)), np.float32)
    cdef float[:, ::1] rows = result
    cdef uint16_t text[ROOM]
    cdef uint16_t ids[ROOM]
    cdef Fit fits[ROOM]
    cdef int[2] totals, longest
    cdef int arc, side, at, end, size, first, last, own
    cdef Row row
    for arc in range(arcs.shape[0]):
        row = &rows[arc, 0]
        for side in range(2):
            for at in range(REACH):
                first = offsets[arcs[arc, 0]] - REACH + at
                text[at] = mended[first] if first >= 0 else BREAK
            end = REACH
            for at in range(2):
                if side:
                    last = arcs[arc, 0] + 2 * at
                    text[end] = read[last // 2] if last % 2 and last <= arcs[arc, 1] else 0
                else:
                    text[end] = arcs[arc, 2 + at]
                end += text[end] != 0
            size = end + REACH
            for at in range(REACH):
                last = offsets[arcs[arc, 1] + 1] + at
                text[end + at] = mended[last] if last < mended.shape[0] else BREAK
            for at in range(size):
                ids[at] = forms[text[at]]
            fit_words(w, ids, size, fits)
            totals[side] = fits[size - 1].total
            longest[side] = _put_words(&row, w, ids, fits, scripts, end, size)
            own = side  # what was read is its own witness once
            put(&row, testimony(witness, text[REACH - 1], text[REACH], 0, own))
            put(&row, testimony(witness, text[end - 1], text[end], 0, own))
            put(&row, testimony(witness, text[REACH - 1], text[REACH], text[REACH + 1], own))
            put(&row, larger(
                testimony(witness, text[REACH - 2], text[REACH - 1], text[REACH], own),
                testimony(witness, text[end - 1], text[end], text[end + 1], own),
            ))
        put(&row, clip((totals[1] - totals[0]) / <float>STEPS_A_NAT, -30, 30) / 4)
        put(&row, longest[0] > longest[1])
        put(&row, longest[1] and longest[0] <= longest[1])
        assert row == &rows[arc, 0] + rows.shape[1]
    return result


cdef int _put_words(
    Row* row, const Words* w, const uint16_t* ids, const Fit* fits, const uint8_t[::1] scripts,
    int end, int size,
) noexcept:
    """The place is from REACH to `end`, and may be empty. Gives the longest word that covers it."""
    cdef int first = REACH, last = REACH + 1, script = scripts[ids[REACH]]
    cdef bint inside = end > REACH or fits[REACH].start < REACH
    cdef int longest = fits[REACH].longest, cheapest = fits[REACH].cheapest
    if end == REACH:
        longest = min(longest, fits[REACH - 1].longest) * inside
        cheapest *= inside
    while first and scripts[ids[first - 1]] == script:
        first -= 1
    while last < size and scripts[ids[last]] == script:
        last += 1
    put(row, min(fits[REACH].length, 6) * inside)
    put(row, familiarity(fits[REACH].cost) * inside)
    put(row, min(fits[REACH - 1].length, 6))
    put(row, min(fits[end].length, 6))
    put(row, min(longest, 8))
    put(row, familiarity(cheapest))
    put(row, familiarity(cost_of(w, ids + first, last - first)) * (KATAKANA <= script <= KANJI))
    put(row, min(last - first, 8))
    put(row, pair_strength(w, pair_node(w, ids[REACH - 1], ids[REACH])))
    put(row, pair_strength(w, pair_node(w, ids[end - 1], ids[end])))
    return longest
