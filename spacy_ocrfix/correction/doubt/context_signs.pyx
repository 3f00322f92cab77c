# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
# distutils: extra_compile_args=-O3
"""The signs that come from words, from the rest of the document, and from punctuation."""

import numpy as np

from ...models.inputs import around

from libc.math cimport log1pf, sqrtf
from libc.stdint cimport uint8_t, uint16_t

from ...models.trie cimport State, Tables, Trie, push
from ...models.word_trie cimport (
    Fit, Words, WordTrie, familiarity, fit_words, pair_node, pair_strength,
)
from ...text.constants cimport (
    BREAK, ENGINE_ONLY, HIRAGANA, KANJI, KEEP_SIZE, LOCKED, OLD_KANJI, PREWAR, WILDCARD,
)
from ..passage.witness cimport Witness, testimony
from ..rows cimport MARGIN, Row, clip, larger, put, put_around

_WORDS = [
    *around("split_word_length", -1, 1), *around("split_word_familiarity", -1, 1),
    *around("starts_split_word", 0, 1), *around("longest_word", -1, 1),
    *around("commonest_word", -1, 1), *around("kanji_pair", -1, 0), "passage_lone_kanji",
    *around("pair_elsewhere", -1, 0), *around("triple_elsewhere", -1, 1),
]


cdef void _words(float[:, :] rows, passage, const uint8_t[::1] scripts) except *:
    cdef const uint16_t[::1] ids = passage.word_ids, read = passage.read
    cdef const Words* w = &(<WordTrie?>passage.words).words
    cdef Witness witness = passage.witness
    cdef int size = ids.shape[0], at, index
    cdef uint8_t[::1] memory = np.empty(size * sizeof(Fit), np.uint8)
    cdef Fit* fits = <Fit*>&memory[0]
    cdef float[:, ::1] series = np.zeros((8, size + 2 * MARGIN), np.float32)
    cdef float lone = 0, kanji = 10
    fit_words(w, &ids[0], size, fits)
    for at in range(size):
        series[0, MARGIN + at] = min(fits[at].length, 6)
        series[1, MARGIN + at] = familiarity(fits[at].cost)
        series[2, MARGIN + at] = fits[at].start == at
        series[3, MARGIN + at] = min(fits[at].longest, 6)
        series[4, MARGIN + at] = familiarity(fits[at].cheapest)
        if at + 1 < size:
            series[5, MARGIN + at] = pair_strength(w, pair_node(w, ids[at], ids[at + 1]))
            series[6, MARGIN + at] = testimony(witness, read[at], read[at + 1], 0, 1)
            if at:
                series[7, MARGIN + at] = testimony(witness, read[at - 1], read[at], read[at + 1], 1)
        if scripts[read[at]] == KANJI:
            lone, kanji = lone + (not fits[at].longest), kanji + 1
    cdef Row row = NULL
    for at in range(size):
        row = &rows[at, 0]
        for index in range(6):
            put_around(&row, &series[index, MARGIN + at], -(index != 2), index != 5)
        put(&row, 4 * lone / kanji)
        put_around(&row, &series[6, MARGIN + at], -1, 0)
        put_around(&row, &series[7, MARGIN + at], -1, 1)
    assert row == &rows[size - 1, 0] + <int>len(_WORDS)


_MARKS = [
    "comma_gain", "full_stop_gain", "since_mark", "until_mark", "paragraph_length",
    "passage_commas", "passage_full_stops", "passage_wants_commas", "passage_wants_full_stops",
    "vertical", "prewar", "old_kanji", "keeps_large_kana", "engine_only", "locked",
]


cdef void _marks(float[:, :] rows, passage, const uint8_t[::1] scripts, int comma, int stop) except *:
    """An engine that loses one 、 on a page loses most of them."""
    cdef const uint16_t[::1] ids = passage.modern
    cdef const uint8_t[::1] rules = passage.rules, vertical = passage.vertical
    cdef const Tables* t = &(<Trie?>passage.language.trie).tables
    cdef int size = ids.shape[0], at, index, since = 0, first = 0
    cdef int[2] marks = [comma, stop]
    cdef float[:, ::1] series = np.zeros((5, size), np.float32)
    cdef float[4] whole = [0, 0, 0, 0]
    cdef State state, trial
    cdef float own
    state.length = 0
    push(t, &state, BREAK)
    for at in range(size):
        series[0, at] = series[1, at] = -8
        if at and HIRAGANA <= scripts[ids[at - 1]] <= KANJI:
            trial = state
            own = push(t, &trial, ids[at]) + push(t, &trial, ids[at + 1] if at + 1 < size else WILDCARD)
            for index in range(2):
                trial = state
                series[index, at] = own - push(t, &trial, marks[index])
                if series[index, at] > -2:  # or what follows cannot make up for it
                    series[index, at] -= push(t, &trial, ids[at])
                    series[index, at] -= push(t, &trial, ids[at + 1] if at + 1 < size else WILDCARD)
                    series[index, at] = clip(series[index, at], -8, 12)
                    whole[2 + index] += larger(series[index, at], 0)
                else:
                    series[index, at] = -8
        push(t, &state, ids[at])
        whole[0], whole[1] = whole[0] + (ids[at] == comma), whole[1] + (ids[at] == stop)
        series[2, at] = log1pf(since)
        since = 0 if ids[at] == comma or ids[at] == stop or ids[at] == BREAK else since + 1
        if ids[at] == BREAK or at == size - 1:
            series[4, first : at + 1] = log1pf(at - first)
            first = at + 1
    for at in range(size - 1, -1, -1):
        since = 0 if ids[at] == comma or ids[at] == stop or ids[at] == BREAK or at == size - 1 else since + 1
        series[3, at] = log1pf(since)
    for index in range(4):  # a short passage is taken to be like most
        whole[index] = 10 * sqrtf((whole[index] + 0.5) / (size + 30))
    cdef Row row = NULL
    for at in range(size):
        row = &rows[at, 0]
        for index in range(5):
            put(&row, series[index, at])
        put_around(&row, whole, 0, 3)
        put(&row, vertical[at])
        for index in (PREWAR, OLD_KANJI, KEEP_SIZE, ENGINE_ONLY, LOCKED):
            put(&row, rules[at] & index != 0)
    assert row == &rows[size - 1, 0] + <int>len(_MARKS)


CONTEXT_SIGNS = [*_WORDS, *_MARKS]


def put_context_signs(float[:, :] rows, passage, errors):
    """Fill a row of CONTEXT_SIGNS for each position."""
    _words(rows, passage, errors.scripts)
    comma, stop = errors.alphabet.encode("、。")
    _marks(rows[:, len(_WORDS) :], passage, errors.scripts, comma, stop)
