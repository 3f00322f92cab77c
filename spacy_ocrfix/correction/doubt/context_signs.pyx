# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The signs that come from words, the rest of the document, punctuation and the parse."""

import numpy as np

from ...models.inputs import around

from libc.math cimport INFINITY, log1pf, sqrtf
from libc.stdint cimport uint8_t, uint16_t
from libc.string cimport memset

from ...grammar.morphemes cimport (
    BEGINS, COST, EDGE_COLUMNS, FAULT, LENGTH, NEXT_ROLE_COST, ROLE_COST, UNITS_PER_NAT, UNKNOWN_WORD,
    WORD_COST,
)
from ...models.walk cimport Probe, Walk, run_probes
from ...models.word_trie cimport (
    Fit, Words, WordTrie, familiarity, fit_words, pair_node, pair_strength,
)
from ...text.constants cimport (
    BREAK, ENGINE_ONLY, HIRAGANA, KANJI, KEEP_SIZE, LOCKED, OLD_KANJI, PREWAR, WILDCARD,
)
from ..passage.witness cimport Witness, testimony
from ..rows cimport MARGIN, Row, clip, larger, put, put_around, smaller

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


cdef void _try_marks(
    Walk walk, const uint16_t[::1] ids, const uint8_t[::1] scripts, const int* marks, float[:, ::1] gains
) except *:
    """What each of two marks would gain in front of each position."""
    cdef int size = ids.shape[0], at, index, count = 0
    cdef uint8_t[::1] memory = np.empty(2 * size * sizeof(Probe), np.uint8)
    cdef Probe* probes = <Probe*>&memory[0]
    cdef Probe* probe
    for at in range(1, size):
        for index in range(2 * (HIRAGANA <= scripts[ids[at - 1]] <= KANJI)):
            probes[count] = Probe(
                &walk.states[at], [marks[index], ids[at], ids[at + 1] if at + 1 < size else WILDCARD],
                [-2, -INFINITY, -INFINITY],  # or what follows cannot make up for it
                walk.costs[at] + walk.costs[at + 1], False,
            )
            count += 1
    run_probes(&walk.trie.tables, probes, count)
    for at in range(size):
        gains[0, at] = gains[1, at] = -8
    for index in range(count):
        probe = &probes[index]
        if not probe.gave_up:
            gains[index % 2, probe.state - walk.states] = clip(probe.gain, -8, 12)


cdef void _marks(float[:, :] rows, passage, Walk walk, const uint8_t[::1] scripts, int comma, int stop) except *:
    """An engine that loses one 、 on a page loses most of them."""
    cdef const uint16_t[::1] ids = passage.modern
    cdef const uint8_t[::1] rules = passage.rules, vertical = passage.vertical
    cdef int size = ids.shape[0], at, index, since = 0, first = 0
    cdef int[2] marks = [comma, stop]
    cdef float[:, ::1] series = np.zeros((5, size), np.float32)
    cdef float[4] whole = [0, 0, 0, 0]
    _try_marks(walk, ids, scripts, marks, series)
    for at in range(size):
        whole[2], whole[3] = whole[2] + larger(series[0, at], 0), whole[3] + larger(series[1, at], 0)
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


GRAMMAR_SIGNS = [
    name + place
    for place in ("", "[-1]", "[+1]")
    for name in (
        "breaks_grammar", "in_unknown_word", "begins_bunsetsu", "read_morpheme_size",
        "read_morpheme_expense", "role_cost", "next_role_cost", "cost_in_role",
    )
]


cdef void _grammar(float[:, :] rows, const float[:, ::1] analysis) except *:
    cdef int size = analysis.shape[0], at, step
    cdef float[EDGE_COLUMNS] nothing
    cdef const float* word
    cdef Row row = NULL
    memset(nothing, 0, sizeof(nothing))
    for at in range(size):
        row = &rows[at, 0]
        for step in (0, -1, 1):
            word = &analysis[at + step, 0] if 0 <= at + step < size else &nothing[0]
            put(&row, word[<int>FAULT])
            put(&row, word[<int>UNKNOWN_WORD])
            put(&row, word[<int>BEGINS])
            put(&row, smaller(word[<int>LENGTH], 4))
            put(&row, smaller(word[<int>COST] / (4.0 * UNITS_PER_NAT), 8))
            put(&row, word[<int>ROLE_COST] / 4)
            put(&row, word[<int>NEXT_ROLE_COST] / 4)
            put(&row, smaller(word[<int>WORD_COST], 20) / 4)
    assert row == &rows[size - 1, 0] + <int>len(GRAMMAR_SIGNS)


CONTEXT_SIGNS = [*_WORDS, *_MARKS, *GRAMMAR_SIGNS]


def put_context_signs(float[:, :] rows, passage, Walk walk, errors):
    """Fill a row of CONTEXT_SIGNS for each position."""
    cdef const uint8_t[::1] scripts = errors.scripts
    _words(rows, passage, scripts)
    comma, stop = errors.alphabet.encode("、。").tolist()
    _marks(rows[:, len(_WORDS) :], passage, walk, scripts, comma, stop)
    _grammar(rows[:, len(_WORDS) + len(_MARKS) :], passage.analysis)
