# cython: language_level=3, wraparound=False, cdivision=True
# distutils: language=c++
"""What the lines of a document say: where its paragraphs end, and how full each line is."""

from statistics import median, median_high

import numpy as np

from ...text.characters import script_table

from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport uint16_t, uint32_t

from ...text.constants cimport BREAK, SPACE, UNKNOWN, WILDCARD
from ...models.trie cimport State, Tables, Trie, push
from ..rows cimport clip

cdef int FEWEST_FOR_PITCH = 4  # lines


cdef class Lines:
    def __init__(self, lattice, const uint32_t[::1] codes, asides=()):
        """The lines that are asides are passed over, as ruby is."""
        self.codes, self.scripts = codes, script_table()
        self.numbers = np.empty(codes.shape[0], np.int32)
        layouts = lattice.layouts
        cdef int at, owner = 0
        cdef LineFacts line = _facts(layouts, 0)
        self.boxed = True
        for at in range(codes.shape[0] + 1):
            if at < codes.shape[0]:
                self.numbers[at] = self.facts.size()
                if self.scripts[codes[at]] < SPACE:
                    line.count += 1
                    line.narrow += codes[at] < 0x250 or 0xFF61 <= codes[at] < 0xFFA0
            if at == codes.shape[0] or codes[at] == 10 or codes[at] == 12:  # line and form feed
                self.boxed &= not isnan(line.length)
                self.facts.push_back(line)
                owner += at < codes.shape[0] and codes[at] == 10
                line = _facts(layouts, owner)
        for start, _, kind in asides:
            self.facts[self.numbers[start]].ruby = True
        _join_blocks(self.facts, {self.numbers[start] for start, _, kind in asides if kind != "ruby"})

    def shown(self, int start, int end):
        """The offsets of the characters that are neither white space, marks nor asides."""
        offsets = np.empty(end - start, np.int32)
        cdef int32_t[::1] offset = offsets
        cdef int at, count = 0
        for at in range(start, end):
            offset[count] = at
            count += self.scripts[self.codes[at]] < SPACE and not self.facts[self.numbers[at]].ruby
        return offsets[:count]

    def breaks(
        self, const int32_t[::1] at, int start, const uint16_t[::1] modern, const uint8_t[::1] cuts, Trie trie
    ):
        """For each character shown, whether a paragraph, a heading or a cell ends after it.

        One ends at each of the `cuts`. These and the ids go by offset from `start`.
        """
        cdef vector[uint16_t] ids
        result = np.zeros(at.shape[0], np.uint8)
        cdef uint8_t[::1] ends = result
        cdef vector[int] lasts, lines, steps
        cdef int index, other, count, step
        cdef float odds, widest, usual_step
        for index in range(at.shape[0]):
            ids.push_back(max(modern[at[index] - start], UNKNOWN))
            if index + 1 == at.shape[0] or self.numbers[at[index + 1]] != self.numbers[at[index]]:
                lasts.push_back(index)
                lines.push_back(self.numbers[at[index]])
            else:
                for other in range(at[index] + 1, at[index + 1]):
                    ends[index] |= self.codes[other] == 9  # a tab
        count = lines.size()
        for index in range(count - 1):
            steps.push_back(_step(self, at[lasts[index]], at[lasts[index] + 1]))
        # Some engines put a blank line after every line.
        usual_step = median(steps) if count > 1 else 0
        # Others read a vertical line as a character a line.
        cdef bint stacked = count > 3 and at.shape[0] < 1.2 * count and usual_step == 1
        for index in range(count):
            odds = _cost_across(&trie.tables, ids, lasts[index], False)
            odds -= _cost_across(&trie.tables, ids, lasts[index], True)
            widest = 1e-6
            for other in range(max(index - 2, 0), min(index + 3, count)):
                widest = max(widest, self._length(lines[other]))
            odds += 8 * clip((0.85 - self._length(lines[index]) / widest) / 0.35, 0, 1)
            step = lasts[index] - (lasts[index - 1] if index else -1)
            odds += 6 * clip((8 - step) / 5.0, 0, 1) * (not stacked)  # no column is so narrow
            if index + 1 == count:
                odds += 4  # against no continuation at all
            elif self.facts[lines[index]].block != self.facts[lines[index + 1]].block:
                odds = INFINITY
            else:
                odds += 4 * (steps[index] > usual_step) + 2 * (steps[index] > 1)
            ends[lasts[index]] = odds > 0
        for index in range(at.shape[0]):
            for other in range(at[index] - start, at[index + 1] - start if index + 1 < at.shape[0] else cuts.shape[0]):
                ends[index] |= cuts[other] and not self.facts[self.numbers[start + other]].ruby
        return result

    cdef float _length(self, int line) noexcept:
        return self.facts[line].length if self.boxed else self.facts[line].count

    cdef float measure_room(self, int first, int last) except -1:
        """Note how many more characters each line's box would hold, and give the usual misfit.

        Japanese is set at a fixed pitch. Boxes have margins, so the pitch is found from how much
        shorter the short lines are than the full ones.
        """
        cdef int line
        sizes = {
            line: (self.facts[line].length, self.facts[line].count - self.facts[line].narrow / 2.0)
            for line in range(first, last + 1)
            if self.facts[line].count and self.facts[line].length > 0 and not self.facts[line].ruby
        }
        for line in range(first, last + 1):
            self.facts[line].room = NAN
        if len(sizes) < FEWEST_FOR_PITCH:
            return 0
        longest = max(sizes.values())[0]
        lengths, widths = zip(*[size for size in sizes.values() if size[0] > 0.9 * longest])
        full_length, full_width = median_high(lengths), median_high(widths)
        pitches = [
            (full_length - length) / (full_width - width)
            for length, width in sizes.values()
            if width < 0.7 * full_width and length < 0.9 * longest
        ]
        pitch = max(median(pitches) if pitches else full_length / full_width, 1e-6)
        for line, (length, width) in sizes.items():
            self.facts[line].room = (length - full_length) / pitch + full_width - width
        return median([abs(self.facts[line].room) for line in sizes])


cdef int _step(Lines lines, int last, int first) noexcept:
    """From one character's line to another's. Asides and a page's end leave no blank lines."""
    cdef int at
    for at in range(last, first):
        if lines.codes[at] == 12 or lines.facts[lines.numbers[at]].ruby:
            return 1
    return lines.numbers[first] - lines.numbers[last]


cdef int _join_blocks(vector[LineFacts]& facts, set furniture) except -1:
    """A running head that was read between two lines does not part their block."""
    cdef int line
    cdef double block = NAN, cut_off = NAN
    cdef bint interrupted = False
    for line in range(facts.size() if furniture else 0):
        if facts[line].ruby:
            interrupted |= line in furniture and not isnan(block)
            continue
        if interrupted:
            cut_off, interrupted = facts[line].block, False
        if facts[line].block == cut_off:
            facts[line].block = block
        block = facts[line].block
    return 0


cdef LineFacts _facts(list layouts, int owner) except *:
    """A candidate may hold a line feed, so there can be more lines than layouts."""
    if not layouts:
        return LineFacts(0, 0, 0, 0, False, False, NAN)
    box, block, vertical, ruby = layouts[min(owner, len(layouts) - 1)]
    length = NAN if not box else box[3] - box[1] if vertical else box[2] - box[0]
    return LineFacts(length, block, 0, 0, vertical, ruby, NAN)


cdef float _cost_across(const Tables* t, const vector[uint16_t]& ids, int last, bint broken) noexcept:
    """Of the characters around a line's end, with or without a break there."""
    cdef State state
    cdef float cost = 0
    cdef int at
    state.length = 0
    for at in range(max(last - 3, -1), last + 4):
        cost += push(t, &state, BREAK if at < 0 else ids[at] if at < <int>ids.size() else WILDCARD)
        if broken and at == last:
            cost += push(t, &state, BREAK)
    return cost
