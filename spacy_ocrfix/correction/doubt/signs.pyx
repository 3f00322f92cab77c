# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The signs that a position was misread, before any candidate is tried: a row of numbers each.

They come from the language model, the engine's scores and boxes, the error model's rates, and the
passage as a whole, which tells how noisy the document is. Each kind is first worked out as series
along the passage, of which a row then takes the values near its position.
"""

from statistics import median

import numpy as np

from ...models.inputs import around, each

from libc.math cimport asinhf, expf, isnan, log1pf, logf, sqrtf
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memset

from ...models.native cimport dot
from ...text.constants cimport BREAK, ENGINES, NOTHING, PUNCTUATION, SPACE, UNKNOWN, WILDCARD
from ...models.walk cimport Probe, Walk, run_probes
from ..rows cimport MARGIN, Row, clip, larger, log_odds, mean, nearby_mean, put, put_around, smaller

cdef enum:
    SERIES = 12  # the most that one kind needs
    SUSPECTS = 4
    MOST_PROBES = 512  # at a time

cdef float FLOOR = 1e-9
cdef float WORTH_PROBING = 7  # nats for three characters


cdef class _Sheet:
    """The rows, filled a few columns at a time."""

    cdef float[:, ::1] rows, scratch
    cdef float* series[SERIES]
    cdef int size, column

    def __init__(self, rows):
        self.rows, self.size = rows, len(rows)
        self.scratch = np.zeros((SERIES, self.size + 2 * MARGIN), np.float32)
        cdef int index
        for index in range(SERIES):
            self.series[index] = &self.scratch[index, MARGIN]

    cdef inline Row row(self, int at) noexcept:
        return &self.rows[at, self.column]

    cdef void done(self, Row last, list names) except *:
        """Go on after the columns that were put, which in the last row end here."""
        self.column += len(names)
        assert last == self.row(self.size - 1), names
        memset(&self.scratch[0, 0], 0, SERIES * self.scratch.strides[0])


def _by_engine(name):
    return each(name + "_engine{}", *range(1, ENGINES + 1))


_LANGUAGE = [
    *around("cost", -2, 3), *around("rarity", -1, 2), *around("context_length", -1, 3),
    *around("kindred_gain", -1, 1), *around("confusion_gain", -1, 1),
    *around("deletion_gain", -1, 1), *around("swap_gain", -1, 0),
    "passage_kindred_gain", "nearby_surprise", "nearby_cost",
    "passage_cost", "passage_surprise", "passage_paired_surprise",
]


cdef void _try_suspects(
    Walk walk, const uint16_t[::1] ids, const uint16_t[:, ::1] suspects, float** gains
) except *:
    """By how much three other characters are cheaper, as far as that is worth knowing."""
    cdef int size = ids.shape[0], at, index, first, third, count = 0
    cdef Probe probes[MOST_PROBES]
    cdef float* targets[MOST_PROBES]
    cdef float own
    for at in range(size):
        own = walk.costs[at] + walk.costs[at + 1] + walk.costs[at + 2]
        third = ids[at + 2] if at + 2 < size else WILDCARD
        for index in range(SUSPECTS + 1):
            gains[index][at] = -WORTH_PROBING
            if own < WORTH_PROBING or at == size - 1:
                continue
            first = suspects[ids[at], index] if index < SUSPECTS else ids[at + 1]
            if first != WILDCARD:
                probes[count] = Probe(
                    &walk.states[at], [first, ids[at + (index < SUSPECTS)], third],
                    [0, 0, -WORTH_PROBING], own, False,
                )
                targets[count] = &gains[index][at]
                count += 1
        if at == size - 1 or count + SUSPECTS >= MOST_PROBES:
            run_probes(&walk.trie.tables, probes, count)
            for index in range(count):
                if not probes[index].gave_up:
                    targets[index][0] = probes[index].gain
            count = 0


cdef void _language(
    _Sheet sheet, const uint16_t[::1] ids, Walk walk, const float[::1] rarities,
    const uint16_t[:, ::1] suspects,
) except *:
    cdef int size = sheet.size, at, index
    cdef float* costs = sheet.series[0]
    cdef float* rarity = sheet.series[1]
    cdef float* contexts = sheet.series[2]
    cdef float* surprise = sheet.series[3]
    cdef float** gains = &sheet.series[4]  # of two kindred forms, a confusion, deleting, swapping
    cdef float kindred = 0, twice = 0
    for at in range(size):
        costs[at], contexts[at] = walk.costs[at], walk.states[at + 1].length
        rarity[at] = rarities[min(ids[at], walk.trie.tables.size - 1)]
        surprise[at] = larger(costs[at] - rarity[at], 0)
    _try_suspects(walk, ids, suspects, gains)
    for at in range(size):
        gains[1][at] = larger(gains[0][at], gains[1][at])
        kindred += larger(gains[1][at] - 4, 0)
        twice += smaller(surprise[at], surprise[(at + 1) % size])
    # A few clean-looking characters do not show that a document is clean, nor the reverse.
    cdef float shrink = size / (size + 30.0)
    cdef float[4] noise = [
        sqrtf(kindred / size) * shrink,
        (mean(costs, size) - 3.5) * shrink,
        sqrtf(mean(surprise, size)) * shrink,
        sqrtf(twice / size) * shrink,
    ]
    cdef Row row = NULL
    for at in range(size):
        row = sheet.row(at)
        put_around(&row, costs + at, -2, 3)
        put_around(&row, rarity + at, -1, 2)
        put_around(&row, contexts + at, -1, 3)
        for index in range(1, SUSPECTS + 1):
            put_around(&row, gains[index] + at, -1, index < SUSPECTS)
        put(&row, noise[0])
        put(&row, nearby_mean(surprise + at))
        put(&row, nearby_mean(costs + at))
        put_around(&row, noise, 1, 3)
    sheet.done(row, _LANGUAGE)


cdef inline int _tally(uint32_t* keys, int* counts, int room, uint32_t key) noexcept:
    """Count a key in a small hash table, and give its place."""
    cdef int place = (key * 0x9E3779B1U) >> 12 & room - 1
    while counts[place] and keys[place] != key:
        place = (place + 1) & room - 1
    keys[place] = key
    counts[place] += 1
    return place


_CHARACTERS = [
    *_by_engine("wrong_odds"), *_by_engine("added_odds"), *_by_engine("times_wrong"),
    "wrong_odds[-1]", "wrong_odds[+1]", *_by_engine("passage_wrong_odds"), *_by_engine("usage"),
    "passage_like_first_engine",
    *(
        name
        for kind in ("hiragana", "katakana", "kanji", "digit", "latin", "punctuation", "break")
        for name in around(f"reads_{kind}", -1, 1)
    ),
    "reads_unreadable_mark", "reads_unprintable", "reads_old_form", *around("doubled", -1, 0),
    "likeness_to_next", "likeness_to_previous", "times_in_passage",
    *around("pair_times_in_passage", -1, 0), "lone_bracket",
]


cdef void _characters(_Sheet sheet, passage, errors) except *:
    cdef const uint16_t[::1] read = passage.read, modern = passage.modern
    cdef const uint16_t[:, ::1] brackets = passage.brackets
    cdef const float[:, ::1] rates = errors.read_rates, usage = errors.usage
    cdef const float[:, ::1] as_read = errors.read_vectors, as_printed = errors.printed_vectors
    cdef const uint8_t[::1] scripts = errors.scripts
    cdef int size = sheet.size, at, index, label, other, step
    cdef int room = 1 << int(2 * size).bit_length()
    cdef uint32_t[:, ::1] keys = np.empty((2, room), np.uint32)
    cdef int[:, ::1] counts = np.zeros((2, room), np.intc)
    cdef int[:, ::1] places = np.empty((size, 2), np.intc)
    cdef float* wrong = sheet.series[0]
    cdef float* is_break = sheet.series[1]
    cdef float* doubled = sheet.series[2]
    cdef float* pair_counts = sheet.series[3]
    cdef float** is_script = &sheet.series[4]
    cdef float[ENGINES + 1] whole = [0, 0, 0]  # each engine's error rate, and which one it is like
    for at in range(size):
        label, other = read[at], read[(at + 1) % size]
        places[at, 0] = _tally(&keys[0, 0], &counts[0, 0], room, label)
        places[at, 1] = _tally(&keys[1, 0], &counts[1, 0], room, <uint32_t>label << 16 | other)
        wrong[at] = (rates[label, 0] + rates[label, 1]) / 2
        is_break[at], doubled[at] = label == BREAK, label == other
        if scripts[label] < SPACE:
            is_script[scripts[label]][at] = 1
        for index in range(ENGINES):
            whole[index] += expf(smaller(rates[label, index], 1)) / size
        whole[ENGINES] += (usage[label, 0] - usage[label, 1]) / size
    whole[:] = [sqrtf(whole[0]), sqrtf(whole[1]), asinhf(whole[ENGINES] * 20)]
    for at in range(size):
        pair_counts[at] = logf(counts[1, places[at, 1]])
    cdef Row row = NULL
    for at in range(size):
        row, label = sheet.row(at), read[at]
        put_around(&row, &rates[label, 0], 0, 3 * ENGINES - 1)
        put(&row, wrong[at - 1])
        put(&row, wrong[at + 1])
        put_around(&row, whole, 0, ENGINES - 1)
        put_around(&row, &usage[label, 0], 0, ENGINES - 1)
        put(&row, whole[ENGINES])
        for index in range(1, SPACE):
            put_around(&row, is_script[index] + at, -1, 1)
        put_around(&row, is_break + at, -1, 1)
        put(&row, label == WILDCARD)
        put(&row, label >= as_printed.shape[0])
        put(&row, label != modern[at])
        put_around(&row, doubled + at, -1, 0)
        for step in range(1, -2, -2):
            other = read[(at + size + step) % size]
            other = other if other < as_printed.shape[0] else UNKNOWN
            put(&row, dot(&as_read[label, 0], &as_printed[other, 0], as_read.shape[1]))
        put(&row, logf(counts[0, places[at, 0]]))
        put_around(&row, pair_counts + at, -1, 0)
        put(&row, brackets[2, at])
    sheet.done(row, _CHARACTERS)


def _score_names(kind, reach):
    return [
        f"has_{kind}_score", f"{kind}_shortfall", *around(f"{kind}_distrust", -reach, reach),
        f"nearby_{kind}_distrust", f"passage_{kind}_distrust", f"passage_{kind}_shortfall",
    ]


_SCORES = [_score_names("character", 2), _score_names("word", 1)]


cdef void _scores(_Sheet sheet, const float[:, ::1] readings, int column, int reach) except *:
    cdef float* low = sheet.series[0]
    cdef float* doubt = sheet.series[1]
    cdef int at
    for at in range(sheet.size):
        if readings[at, column] >= 0:
            low[at], doubt[at] = 1 - readings[at, column], 8 - log_odds(readings[at, column], 1e-4)
    cdef float[2] whole = [mean(doubt, sheet.size), sqrtf(mean(low, sheet.size))]
    cdef Row row = NULL
    for at in range(sheet.size):
        row = sheet.row(at)
        put(&row, readings[at, column] >= 0)
        put(&row, low[at])
        put_around(&row, doubt + at, -reach, reach)
        put(&row, nearby_mean(doubt + at))
        put_around(&row, whole, 0, 1)
    sheet.done(row, _SCORES[column])


cdef inline float _root(float strength) noexcept:
    """About the square root of a choice's probability."""
    return expf(strength / 2 - 11) if strength else 1.67017e-5


_CHOICES = [
    "has_choices", "has_choice_scores", "has_own_reading_as_choice", *around("choices", -1, 1),
    "gap_choices", *around("best_choice", -1, 1), "best_choice_root",
    *around("best_gap_choice", 0, 1), "best_gap_choice_root",
    *around("own_choice", -1, 1), "own_choice_root", "nothing_choice",
]


cdef void _choices(
    _Sheet sheet, const uint16_t[::1] read, const int32_t[::1] starts, const uint16_t[::1] ids,
    const float[::1] probabilities,
) except *:
    cdef float** counts = &sheet.series[0]  # of gaps, and of positions
    cdef float** rivals = &sheet.series[2]
    cdef float* itself = sheet.series[4]
    cdef float* nothing = sheet.series[5]
    cdef float[3] whole = [ids.shape[0] > 0, 0, 0]  # any choices, scores, own readings
    cdef int slot, at, index
    cdef float strength
    for slot in range(2 * sheet.size):
        at = slot // 2
        counts[slot % 2][at] = min(starts[slot + 1] - starts[slot], 10)
        for index in range(starts[slot], starts[slot + 1]):
            strength = 1
            if probabilities[index] >= 0:
                strength += logf(larger(probabilities[index], FLOOR) / FLOOR)
                whole[1] = 1
            if slot % 2 and ids[index] == read[at]:
                itself[at], whole[2] = larger(itself[at], strength), 1
            else:
                rivals[slot % 2][at] = larger(rivals[slot % 2][at], strength)
            if slot % 2 and ids[index] == NOTHING:
                nothing[at] = larger(nothing[at], strength)
    cdef Row row = NULL
    for at in range(sheet.size):
        row = sheet.row(at)
        put_around(&row, whole, 0, 2)
        put_around(&row, counts[1] + at, -1, 1)
        put(&row, counts[0][at])
        put_around(&row, rivals[1] + at, -1, 1)
        put(&row, _root(rivals[1][at]))
        put_around(&row, rivals[0] + at, 0, 1)
        put(&row, _root(rivals[0][at]))
        put_around(&row, itself + at, -1, 1)
        put(&row, _root(itself[at]))
        put(&row, nothing[at])
    sheet.done(row, _CHOICES)


cdef inline float _tame(float value) noexcept:
    return 0 if isnan(value) else clip(value, -2, 2)


_BOXES = [
    "has_box", *around("box_width", -1, 1), "box_height", *around("box_gap", -1, 0),
    *around("box_advance", -2, 1), "nearby_box_advance",
]


cdef void _boxes(_Sheet sheet, const float[:, ::1] readings, const int32_t[::1] lines) except *:
    cdef const float[:, :] boxes = readings[:, 2:]
    cdef float* widths = sheet.series[0]
    cdef float* gaps = sheet.series[1]
    cdef float* advances = sheet.series[2]
    cdef int at
    cdef list heights = [], forward = []
    for at in range(sheet.size):
        if boxes[at, 2] >= boxes[at, 0]:
            heights.append(boxes[at, 3] - boxes[at, 1])
            if at + 1 < sheet.size and lines[at + 1] == lines[at]:
                advances[at] = (boxes[at + 1, 0] + boxes[at + 1, 2] - boxes[at, 0] - boxes[at, 2]) / 2
                if advances[at] > 0:
                    forward.append(advances[at])
    cdef float height = larger(median(heights), 1e-6) if heights else 1
    cdef float pitch = median(forward) if forward else height
    for at in range(sheet.size):
        widths[at] = _tame((boxes[at, 2] - boxes[at, 0]) / pitch - 1)
        if at + 1 < sheet.size and lines[at + 1] == lines[at] and boxes[at, 2] >= boxes[at, 0]:
            gaps[at] = _tame((boxes[at + 1, 0] - boxes[at, 2]) / pitch)
            advances[at] = _tame(advances[at] / pitch - 1)
    cdef Row row = NULL
    for at in range(sheet.size):
        row = sheet.row(at)
        put(&row, boxes[at, 2] >= boxes[at, 0])
        put_around(&row, widths + at, -1, 1)
        put(&row, _tame((boxes[at, 3] - boxes[at, 1]) / height - 1))
        put_around(&row, gaps + at, -1, 0)
        put_around(&row, advances + at, -2, 1)
        put(&row, nearby_mean(advances + at))
    sheet.done(row, _BOXES)


_LINES = [
    "line_regularity", "line_too_long", "line_too_short", "line_usual", *around("starts_line", 0, 1),
    *around("after_space", 0, 1), "distance_to_end", *_by_engine("read_by"), "passage_length",
    "passage_large_tsu", "passage_small_tsu",
]


cdef void _lines(_Sheet sheet, passage, list is_engine) except *:
    """Japanese is set at a fixed pitch, so a line a character too long has likely gained one."""
    cdef const int32_t[::1] lines = passage.lines
    cdef const uint16_t[::1] read = passage.read
    cdef const uint8_t[::1] spaced = passage.spaced
    cdef int size = sheet.size, at, line, excess, usual = 1, total = 0
    cdef int[::1] lengths = np.zeros(lines[size - 1] + 1, np.intc), tally = np.zeros(size + 1, np.intc)
    cdef float* new_line = sheet.series[0]
    cdef float* after_space = sheet.series[1]
    for at in range(size):
        lengths[lines[at]] += read[at] != BREAK and at < size - 1
        new_line[at] = not at or lines[at] > lines[at - 1]
        after_space[at] = spaced[at] and not new_line[at]
    for line in range(lengths.shape[0]):
        tally[lengths[line]] += 1
        total += lengths[line] > 0
    for at in range(1, size):
        usual = at if tally[at] > tally[usual] else usual
    cdef float regularity = (tally[usual] - 1.0) / total
    cdef float[5] whole = [
        is_engine[0], is_engine[1], logf(size),
        log1pf(passage.era.large_tsu), log1pf(passage.era.small_tsu),
    ]
    cdef Row row = NULL
    for at in range(size):
        row, excess = sheet.row(at), (lengths[lines[at]] - usual) * (5 * (tally[usual] - 1) > total)
        put(&row, regularity)
        put(&row, clip(excess, 0, 3))
        put(&row, clip(excess, -3, 0) * (excess >= -4))
        put(&row, regularity * (excess == 0))
        put_around(&row, new_line + at, 0, 1)
        put_around(&row, after_space + at, 0, 1)
        put(&row, min(size - 1 - at, 3))
        put_around(&row, whole, 0, 4)
    sheet.done(row, _LINES)


_FILLS = [
    "has_room", "room", "overfull", "sure_room", "passage_misfit", "line_narrow_characters",
    "line_ends_in_mark",
]


cdef void _fills(
    _Sheet sheet, const float[:, ::1] fills, float misfit, const int32_t[::1] lines,
    const uint16_t[::1] read, const uint8_t[::1] scripts,
) except *:
    """What the line's box has room for, and whether a mark may hang out at its end."""
    cdef float* hangs = sheet.series[0]
    cdef float room
    cdef int at
    for at in range(sheet.size - 2, -1, -1):
        if lines[at + 1] != lines[at] or read[at + 1] == BREAK or at == sheet.size - 2:
            hangs[at] = scripts[read[at]] == PUNCTUATION
        else:
            hangs[at] = hangs[at + 1]
    cdef Row row = NULL
    for at in range(sheet.size):
        row, room = sheet.row(at), 0 if isnan(fills[at, 0]) else fills[at, 0]
        put(&row, not isnan(fills[at, 0]))
        put(&row, clip(room, 0, 3))
        put(&row, clip(room, -3, 0))
        put(&row, clip(2 * room - 0.7, 0, 1) / (1 + 3 * misfit + fills[at, 1] / 3))
        put(&row, smaller(misfit, 2))
        put(&row, sqrtf(fills[at, 1]))
        put(&row, hangs[at])
    sheet.done(row, _FILLS)


READING_SIGNS = [
    *_LANGUAGE, *_CHARACTERS, *_SCORES[0], *_SCORES[1], *_CHOICES, *_BOXES, *_LINES, *_FILLS,
]


def put_reading_signs(rows, passage, Walk walk, errors):
    """Fill the first columns of each position's row with READING_SIGNS."""
    cdef _Sheet sheet = _Sheet(rows)
    _language(sheet, passage.modern, walk, passage.language.frequency_costs, errors.usual_suspects)
    _characters(sheet, passage, errors)
    _scores(sheet, passage.readings, 0, 2)
    _scores(sheet, passage.readings, 1, 1)
    _choices(sheet, passage.read, passage.choice_starts, passage.choice_ids, passage.choice_probabilities)
    _boxes(sheet, passage.readings, passage.lines)
    _lines(sheet, passage, [passage.engine == name for name in [*errors.engines, "", ""]])
    _fills(sheet, passage.fills, passage.misfit, passage.lines, passage.read, errors.scripts)
