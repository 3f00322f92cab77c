# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
# distutils: language=c++
"""The character-tag search.

A tag says that a sighting, one candidate of one segment, is one character of one word. Tags are
linked by dynamic programming, within a word and from word to word, over any gap in the cost table.
Tags are made only for words that can still win: the character index gives each word a bound that
no chain through it can beat, and blocks of words are taken in order of it, so the best is exact.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memset
from libcpp.algorithm cimport make_heap, pop_heap, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from ..text.constants cimport NEVER

cdef enum:
    BLOCK = 32

cdef float SLACK = 1e-2  # for rounding, where a bound is set against a cost

ctypedef packed struct Row:
    int32_t group, level, parent
    float parent_cost, start_cost, end_cost

ctypedef struct Floor:  # what a word costs if none of its characters is seen
    int parent
    float alone, linked

ctypedef struct Block:  # outer words of one parent, most of which one look can rule out
    int first, last
    Floor floor  # the lowest of theirs
    float bound

ctypedef struct End:  # the cheapest way between a tag and an end of its chain
    float cost
    int cut  # -1 until it is worked out

ctypedef struct Tag:
    int sighting, word, position, previous, opening  # `opening`: the cut where its chain begins
    float cost


cdef inline float _highest(const float* values, int first, int last) noexcept:
    """In four lanes, so that no comparison waits for the one before. None is below 0."""
    cdef float a = 0, b = 0, c = 0, d = 0
    while first + 4 <= last:
        a, b = max(a, values[first]), max(b, values[first + 1])
        c, d = max(c, values[first + 2]), max(d, values[first + 3])
        first += 4
    for first in range(first, last):
        a = max(a, values[first])
    return max(max(a, b), max(c, d))


@cython.final
cdef class TagSearch:
    """Holds scratch space; the GIL is never released."""

    cdef const int32_t[::1] labels, starts, index_starts, index, group_starts
    cdef const int32_t[:, ::1] row_numbers
    cdef const float[:, :, ::1] links, ends
    cdef const Row* rows
    cdef float least_skip  # no skipped character costs less
    cdef int inner_words  # these come first, and hold all that have children
    cdef vector[Floor] floors
    cdef vector[Block] blocks
    cdef vector[float] gains, label_gains, group_bounds
    cdef vector[float] group_least  # of a linked group: its cheapest tag, with the rest skipped
    cdef vector[End] heads, tails  # by level, characters skipped and cut
    cdef vector[pair[int, pair[int, int]]] order
    cdef vector[float] still_to_pay  # by position in the word being linked: the least after it
    cdef vector[pair[float, pair[int, int]]] found  # as `_close` gives them
    cdef vector[char] finished  # by group
    cdef float ceiling, margin, least_opening, least_closing
    cdef bint every_place
    cdef vector[int] first_sighting, next_sighting, touched
    cdef vector[pair[int, int]] group_exits  # a range of `exits`, or -1 until it is linked
    cdef vector[pair[int, int]] exits  # the cut where a tag ends, and the tag; sorted by group
    cdef vector[Tag] tags

    cdef const int32_t[:, ::1] sightings
    cdef const float[::1] costs, ruler, openings, closings

    def __init__(self, table, costs):
        self.labels, self.starts, self.row_numbers = table.labels, table.starts, table.rows
        self.index_starts, self.index = table.index_starts, table.index
        self.links, self.ends = costs.links, costs.ends
        self.rows = <const Row*>&self.row_numbers[0, 0]
        groups = table.rows[:, 0]
        count = int(groups.max(initial=0)) + 1
        self.group_starts = np.searchsorted(groups, np.arange(count + 1)).astype(np.int32)
        skipped = np.arange(1, costs.links.shape[1])[:, None]
        self.least_skip = (np.minimum(costs.links, costs.ends)[:, 1:] / skipped).min()
        self.gains.assign(len(groups), 0)
        parents = int(table.rows[:, 2].max()) + 1
        self.group_bounds.assign(parents + 1, NEVER)
        self.inner_words = self.group_starts[<int>parents]
        cdef const Row* row
        cdef float unseen
        cdef int word
        for word in range(len(groups)):
            row, unseen = self.rows + word, (self.starts[word + 1] - self.starts[word]) * self.least_skip
            unseen += row.end_cost if word >= self.inner_words else 0
            self.floors.push_back(Floor(row.parent, row.start_cost + unseen, row.parent_cost + unseen))
        for word in range(self.inner_words, <int>self.floors.size()):
            self._add_to_block(word)
        self.group_least.assign(count, NEVER)
        self.finished.assign(count, False)
        self.label_gains.assign(len(table.alphabet), 0)
        self.group_exits.assign(count, pair[int, int](-1, -1))
        self.first_sighting.assign(len(table.alphabet), -1)

    cdef void _add_to_block(self, int word) except *:
        cdef Floor floor = self.floors[word]
        cdef Block* block = <Block*>NULL if self.blocks.empty() else &self.blocks.back()
        if not block or block.floor.parent != floor.parent or word - block.first == BLOCK:
            self.blocks.push_back(Block(word, word + 1, floor, 0))
            return
        block.last = word + 1
        block.floor.alone = min(block.floor.alone, floor.alone)
        block.floor.linked = min(block.floor.linked, floor.linked)

    def search(
        self,
        const int32_t[:, ::1] sightings,
        const float[::1] costs,
        const float[::1] ruler,
        const float[::1] openings,
        const float[::1] closings,
        float ceiling,
        float margin,
        bint every_place,
    ):
        """Chains that cost less than `ceiling` and are within `margin` of the best.

        A sighting is (first cut, last cut, label). `ruler` measures each cut in characters, and
        `openings` and `closings` say what it costs to begin and to end there. Each group gives its
        best chain, or with `every_place` one for each tag that it can end on. A chain is
        (cost, first cut, last cut, [(sighting, word, position), …]).
        """
        self.sightings, self.costs, self.ruler = sightings, costs, ruler
        self.openings, self.closings = openings, closings
        cdef vector[pair[float, int]] heap  # of blocks, and below 0 of inner words
        cdef int index, group, word
        self.ceiling, self.least_opening, self.least_closing = ceiling, NEVER, NEVER
        for index in range(ruler.shape[0]):
            self.least_opening = min(self.least_opening, openings[index])
            self.least_closing = min(self.least_closing, closings[index])
        cdef float floor = self.least_opening + self.least_closing
        self.heads.assign(self.ends.shape[0] * self.ends.shape[1] * ruler.shape[0], End(NEVER, -1))
        self.tails = self.heads
        self.tags.clear()
        self.exits.clear()
        self.found.clear()
        self.margin, self.every_place = margin, every_place
        self._finish_group(self.rows[self._bound()].group)  # so that few others need be queued
        for word in range(self.inner_words):
            if self._word_bound(word) + floor < self.ceiling:
                heap.push_back(pair[float, int](-self._word_bound(word), -1 - word))
        for index in range(<int>self.blocks.size()):
            if self.blocks[index].bound + floor < self.ceiling:
                heap.push_back(pair[float, int](-self.blocks[index].bound, index))
        make_heap(heap.begin(), heap.end())
        while not heap.empty() and floor - heap.front().first < self.ceiling:
            index = heap.front().second
            pop_heap(heap.begin(), heap.end())
            heap.pop_back()
            if index < 0:
                self._finish_group(self.rows[-1 - index].group)
            else:
                self._finish_block(self.blocks[index])
        for group in self.touched:
            self.group_exits[group].first, self.finished[group] = -1, False
        self.touched.clear()
        for index in range(sightings.shape[0]):
            self.first_sighting[sightings[index, 2]] = -1
        memset(self.gains.data(), 0, self.gains.size() * sizeof(float))
        sort(self.found.begin(), self.found.end())
        return [self._chain(ending) for ending in self.found if ending.first < self.ceiling]

    cdef inline float _bound_of(self, Floor floor, float gain) noexcept:
        cdef float linked = self.group_bounds[floor.parent + 1] + floor.linked  # -1 has one too
        return min(floor.alone, linked) - gain * <float>1.00001

    cdef inline float _word_bound(self, int word) noexcept:
        cdef float end_cost = self.rows[word].end_cost if word < self.inner_words else 0
        return self._bound_of(self.floors[word], self.gains[word]) + end_cost

    cdef void _finish_block(self, Block block) except *:
        """A parent's own tags say more than its bound did, and rule out most of its children."""
        cdef int word, parent = block.floor.parent
        cdef float after_parent = NEVER, least, limit = self._limit(block.first)
        least = self.group_bounds[parent + 1] + self.least_opening + block.floor.linked
        if parent >= 0 and least - _highest(self.gains.data(), block.first, block.last) < limit:
            self._link_group(parent)
            after_parent = self.group_least[parent]
        for word in range(block.first, block.last):
            least = self.least_opening + self.floors[word].alone
            if min(least, after_parent + self.floors[word].linked) - self.gains[word] < limit:
                self._finish_group(self.rows[word].group)

    cdef void _finish_group(self, int group) except *:
        """Notes the chains that end in it, and lowers the ceiling."""
        cdef pair[float, pair[int, int]] ending, best
        cdef int index
        if self.finished[group]:
            return
        self._link_group(group)
        self.finished[group], best.first = True, self.ceiling
        for index in range(self.group_exits[group].first, self.group_exits[group].second):
            ending = self._close(self.exits[index].second)
            if self.every_place and ending.first < self.ceiling:
                self.found.push_back(ending)
            best = min(best, ending)
        if not self.every_place and best.first < self.ceiling:
            self.found.push_back(best)
        self.ceiling = min(self.ceiling, best.first + self.margin + 1e-3)

    cdef int _bound(self) except -1:
        """Each character of a word costs at least its best sighting, or the cheapest skip.

        Fills `gains` and the bounds of groups and blocks, and gives the word with the lowest.
        """
        cdef int index, other, label, word, group
        cdef float gain, bound, least = NEVER
        cdef float* gains = self.gains.data()
        cdef const int32_t* holders = &self.index[0]
        self.next_sighting.resize(self.sightings.shape[0])
        for index in range(self.sightings.shape[0]):
            label = self.sightings[index, 2]
            self.next_sighting[index] = self.first_sighting[label]
            self.first_sighting[label] = index
        for index in range(self.sightings.shape[0]):
            label = self.sightings[index, 2]
            if self.first_sighting[label] == index:
                gain, other = 0, index
                while other >= 0:
                    gain = max(gain, self.least_skip - self.costs[other])
                    other = self.next_sighting[other]
                self.label_gains[label] = gain
                for other in range(self.index_starts[label], self.index_starts[label + 1] * (gain > 0)):
                    gains[holders[other]] += gain
        cdef int lowest = 0
        cdef Block* block
        self.group_bounds.assign(self.group_bounds.size(), NEVER)
        for word in range(self.inner_words):
            group, bound = self.rows[word].group + 1, self._bound_of(self.floors[word], gains[word])
            self.group_bounds[group] = min(self.group_bounds[group], bound)
            if bound + self.rows[word].end_cost < least:
                least, lowest = bound + self.rows[word].end_cost, word
        for index in range(<int>self.blocks.size()):
            block = &self.blocks[index]
            block.bound = self._bound_of(block.floor, _highest(gains, block.first, block.last))
            for word in range(block.first, block.last if block.bound < least else 0):
                bound = self._word_bound(word)
                if bound < least:
                    least, lowest = bound, word
        return lowest

    cdef inline int _room(self, int first, int last) noexcept:
        cdef float room = self.ruler[last] - self.ruler[first]
        return max(<int>(room + 0.5), room > 0.4)

    cdef void _link_group(self, int group) except *:
        if self.group_exits[group].first >= 0:
            return
        cdef int word, tag, first_tag
        for word in range(self.group_starts[group], self.group_starts[group + 1]):
            if self._may_follow(word, self.group_bounds[self.rows[word].parent + 1] + self.least_opening):
                self._link_group(self.rows[word].parent)
        first_tag = self.tags.size()
        for word in range(self.group_starts[group], self.group_starts[group + 1]):
            self._link_word(word)
        self.group_exits[group].first = self.exits.size()
        self.group_least[group] = NEVER
        for tag in range(first_tag, <int>self.tags.size()):
            self.group_least[group] = min(
                self.group_least[group], self.tags[tag].cost + self._rest(tag) * self.least_skip
            )
            self.exits.push_back(pair[int, int](self.sightings[self.tags[tag].sighting, 1], tag))
        self.group_exits[group].second = self.exits.size()
        sort(self.exits.begin() + self.group_exits[group].first, self.exits.end())
        self.touched.push_back(group)

    cdef inline float _limit(self, int word) noexcept:
        """What a chain may cost up to its closing. Other words build on an inner one's tags."""
        return NEVER / 2 if word < self.inner_words else self.ceiling - self.least_closing + SLACK

    cdef inline bint _may_follow(self, int word, float parent_least) noexcept:
        cdef float least = parent_least + self.floors[word].linked - self.gains[word]
        return self.rows[word].parent >= 0 and least < self._limit(word)

    cdef void _link_word(self, int word) except *:
        """Tags are made in order of their last cut, so each looks back only as far as a gap goes.

        None is kept that could not lead to a chain under the ceiling.
        """
        cdef pair[int, pair[int, int]] entry
        cdef const Row* row = self.rows + word
        cdef int position, sighting, top, other, low, high, middle, first_tag = self.tags.size()
        cdef int label, size = self.starts[word + 1] - self.starts[word]
        cdef float limit = self._limit(word), rest = row.end_cost, spare
        cdef bint follows = row.parent >= 0 and self.group_exits[row.parent].first >= 0
        follows = follows and self._may_follow(word, self.group_least[row.parent])
        if not follows and self.least_opening + self.floors[word].alone - self.gains[word] >= limit:
            return
        cdef Tag tag
        cdef End head
        self.order.clear()
        self.still_to_pay.resize(size)
        for position in range(size - 1, -1, -1):
            label = self.labels[self.starts[word] + position]
            sighting = self.first_sighting[label]
            self.still_to_pay[position] = rest if word >= self.inner_words else 0
            rest += self.least_skip - (self.label_gains[label] if sighting >= 0 else 0)
            while sighting >= 0:
                entry.first = self.sightings[sighting, 1]
                entry.second = pair[int, int](sighting, position)
                self.order.push_back(entry)
                sighting = self.next_sighting[sighting]
        sort(self.order.begin(), self.order.end())
        for entry in self.order:
            top = self.sightings[entry.second.first, 0]
            head = self._head(row.level, entry.second.second, top)
            tag = Tag(entry.second.first, word, entry.second.second, -1, head.cut, row.start_cost + head.cost)
            spare = limit - self.costs[tag.sighting] - self.still_to_pay[tag.position]
            other = self.tags.size() - 1
            while other >= first_tag and self._try(
                &tag, other, tag.position - self.tags[other].position - 1, 0
            ):
                other -= 1
            if follows and (
                self.group_least[row.parent] + row.parent_cost + tag.position * self.least_skip
                < min(spare, tag.cost + SLACK)
            ):
                low, high = self.group_exits[row.parent].first, self.group_exits[row.parent].second
                while low < high:
                    middle = (low + high) // 2
                    if self.exits[middle].first <= top:
                        low = middle + 1
                    else:
                        high = middle
                for low in range(low - 1, self.group_exits[row.parent].first - 1, -1):
                    other = self.exits[low].second
                    if not self._try(&tag, other, self._rest(other) + tag.position, row.parent_cost):
                        break
            if tag.cost < min(spare, NEVER / 2):
                tag.cost += self.costs[tag.sighting]
                self.tags.push_back(tag)

    cdef inline int _rest(self, int tag) noexcept:
        cdef int word = self.tags[tag].word
        return self.starts[word + 1] - self.starts[word] - self.tags[tag].position - 1

    cdef inline bint _try(self, Tag* tag, int other, int skipped, float cost) noexcept:
        """Link to an earlier tag if that is better. False once it lies too far back."""
        cdef int last = self.sightings[self.tags[other].sighting, 1]
        if last > self.sightings[tag.sighting, 0]:
            return True
        cdef int room = self._room(last, self.sightings[tag.sighting, 0])
        if room >= self.links.shape[2]:
            return False
        if 0 <= skipped < self.links.shape[1]:
            cost += self.tags[other].cost + self.links[self.rows[tag.word].level, skipped, room]
            if cost < tag.cost:
                tag.cost, tag.previous, tag.opening = cost, other, self.tags[other].opening
        return True

    cdef inline End _head(self, int level, int skipped, int top) noexcept:
        return self._end(self.heads.data(), &self.openings[0], level, skipped, top, -1)

    cdef inline End _end(
        self, End* known, const float* costs, int level, int skipped, int start, int step
    ) noexcept:
        """The head or the tail correction. It is the same for every word, so it is remembered."""
        if skipped >= self.ends.shape[1]:
            return End(NEVER, start)
        cdef End* end = known + (level * self.ends.shape[1] + skipped) * self.ruler.shape[0] + start
        cdef int cut = start, room
        if end.cut >= 0:
            return end[0]
        end.cut = start
        while 0 <= cut < self.ruler.shape[0]:
            room = self._room(min(cut, start), max(cut, start))
            if room >= self.ends.shape[2]:
                break
            if costs[cut] + self.ends[level, skipped, room] < end.cost:
                end[0] = End(costs[cut] + self.ends[level, skipped, room], cut)
            cut += step
        return end[0]

    cdef pair[float, pair[int, int]] _close(self, int tag) noexcept:
        """The chain's cost, its last tag and its last cut."""
        cdef const Row* row = self.rows + self.tags[tag].word
        cdef int last = self.sightings[self.tags[tag].sighting, 1]
        cdef End tail = self._end(self.tails.data(), &self.closings[0], row.level, self._rest(tag), last, 1)
        cdef float cost = self.tags[tag].cost + row.end_cost + tail.cost
        return pair[float, pair[int, int]](cost, pair[int, int](tag, tail.cut))

    cdef _chain(self, pair[float, pair[int, int]] ending):
        cdef int tag = ending.second.first
        steps = []
        while tag >= 0:
            steps.append((self.tags[tag].sighting, self.tags[tag].word, self.tags[tag].position))
            tag = self.tags[tag].previous
        opening = self.tags[ending.second.first].opening
        return ending.first, opening, ending.second.second, steps[::-1]
