# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: language=c++
# distutils: extra_compile_args=-O3
"""The character-tag search.

A tag says that a sighting, one candidate of one segment, is one character of one word. Tags are
linked by dynamic programming, within a word and from word to word, over any gap in the cost table.
Tags are made only for words that can still win: the character index gives each word a bound that
no chain through it can beat, and words are taken in order of it, so the best chain is exact.
"""

import numpy as np

from libc.stdint cimport int32_t
from libcpp.algorithm cimport make_heap, pop_heap, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from ..text.constants cimport NEVER

ctypedef packed struct Row:
    int32_t group, level, parent
    float parent_cost, start_cost, end_cost

ctypedef struct Floor:  # what a word costs if none of its characters is seen
    int parent
    float alone, linked

ctypedef struct Tag:
    int sighting, word, position, previous, opening  # `opening`: the cut where its chain begins
    float cost


cdef class TagSearch:
    """Holds scratch space; the GIL is never released."""

    cdef const int32_t[::1] labels, starts, index_starts, index, group_starts
    cdef const int32_t[:, ::1] row_numbers
    cdef const float[:, :, ::1] links, ends
    cdef const Row* rows
    cdef float least_skip  # no skipped character costs less
    cdef int inner_words  # these come first, and hold all that have children
    cdef vector[Floor] floors
    cdef vector[float] gains, bounds, group_bounds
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
        self.bounds.assign(len(groups), 0)
        parents = int(table.rows[:, 2].max()) + 1
        self.group_bounds.assign(parents + 1, NEVER)
        self.inner_words = self.group_starts[parents]
        cdef const Row* row
        cdef float unseen
        cdef int word
        for word in range(len(groups)):
            row, unseen = self.rows + word, (self.starts[word + 1] - self.starts[word]) * self.least_skip
            unseen += row.end_cost if word >= self.inner_words else 0
            self.floors.push_back(Floor(row.parent, row.start_cost + unseen, row.parent_cost + unseen))
        self.group_exits.assign(count, pair[int, int](-1, -1))
        self.first_sighting.assign(len(table.alphabet), -1)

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
        cdef vector[pair[float, int]] heap
        cdef vector[pair[float, pair[int, int]]] found
        cdef pair[float, pair[int, int]] ending, best
        cdef float floor = np.min(openings) + np.min(closings)
        cdef int index, group
        self.tags.clear()
        self.exits.clear()
        group = self.rows[self._bound()].group
        self._link_group(group)  # the likeliest first, so that few others need be queued
        for index in range(self.group_exits[group].first, self.group_exits[group].second):
            ceiling = min(ceiling, self._close(self.exits[index].second).first + margin + 1e-3)
        for index in range(<int>self.bounds.size()):
            if self.bounds[index] + floor < ceiling:
                heap.push_back(pair[float, int](-self.bounds[index], self.rows[index].group))
        make_heap(heap.begin(), heap.end())
        closed = set()
        while not heap.empty() and floor - heap.front().first < ceiling:
            group = heap.front().second
            pop_heap(heap.begin(), heap.end())
            heap.pop_back()
            if self.group_starts[group + 1] - self.group_starts[group] > 1:
                if group in closed:
                    continue
                closed.add(group)
            self._link_group(group)
            best.first = ceiling
            for index in range(self.group_exits[group].first, self.group_exits[group].second):
                ending = self._close(self.exits[index].second)
                if every_place and ending.first < ceiling:
                    found.push_back(ending)
                best = min(best, ending)
            if not every_place and best.first < ceiling:
                found.push_back(best)
            ceiling = min(ceiling, best.first + margin + 1e-3)
        for group in self.touched:
            self.group_exits[group].first = -1
        self.touched.clear()
        for index in range(sightings.shape[0]):
            self.first_sighting[sightings[index, 2]] = -1
        sort(found.begin(), found.end())
        return [self._chain(ending) for ending in found if ending.first < ceiling]

    cdef int _bound(self) except -1:
        """Each character of a word costs at least its best sighting, or the cheapest skip.

        Fills `bounds`, and gives the word with the lowest.
        """
        cdef int index, other, label, word, group
        cdef float gain, bound, least = NEVER
        cdef float* gains = self.gains.data()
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
                for other in range(self.index_starts[label], self.index_starts[label + 1]):
                    gains[self.index[other]] += gain
        cdef float* bounds = self.bounds.data()
        cdef float* group_bounds = self.group_bounds.data() + 1  # parent -1 has one too
        cdef const Floor* floors = self.floors.data()
        cdef int size = self.floors.size(), lowest = 0
        self.group_bounds.assign(self.group_bounds.size(), NEVER)
        for word in range(size):
            bound = min(floors[word].alone, group_bounds[floors[word].parent] + floors[word].linked)
            bound -= gains[word] * <float>1.00001
            gains[word] = 0
            if word < self.inner_words:
                group = self.rows[word].group
                group_bounds[group] = min(group_bounds[group], bound)
                bound += self.rows[word].end_cost
            bounds[word] = bound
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
            if self.rows[word].parent >= 0:
                self._link_group(self.rows[word].parent)
        first_tag = self.tags.size()
        for word in range(self.group_starts[group], self.group_starts[group + 1]):
            self._link_word(word)
        self.group_exits[group].first = self.exits.size()
        for tag in range(first_tag, <int>self.tags.size()):
            self.exits.push_back(pair[int, int](self.sightings[self.tags[tag].sighting, 1], tag))
        self.group_exits[group].second = self.exits.size()
        sort(self.exits.begin() + self.group_exits[group].first, self.exits.end())
        self.touched.push_back(group)

    cdef void _link_word(self, int word) except *:
        """Tags are made in order of their last cut, so each looks back only as far as a gap goes."""
        cdef vector[pair[int, pair[int, int]]] order
        cdef pair[int, pair[int, int]] entry
        cdef const Row* row = self.rows + word
        cdef int position, sighting, top, other, low, high, middle, first_tag = self.tags.size()
        cdef Tag tag
        for position in range(self.starts[word + 1] - self.starts[word]):
            sighting = self.first_sighting[self.labels[self.starts[word] + position]]
            while sighting >= 0:
                entry.first = self.sightings[sighting, 1]
                entry.second = pair[int, int](sighting, position)
                order.push_back(entry)
                sighting = self.next_sighting[sighting]
        sort(order.begin(), order.end())
        for entry in order:
            tag = Tag(entry.second.first, word, entry.second.second, -1, 0, NEVER)
            top = self.sightings[tag.sighting, 0]
            self._open(&tag, top)
            other = self.tags.size() - 1
            while other >= first_tag and self._try(
                &tag, other, tag.position - self.tags[other].position - 1, 0
            ):
                other -= 1
            if row.parent >= 0:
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
            if tag.cost < NEVER / 2:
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

    cdef inline void _open(self, Tag* tag, int top) noexcept:
        """The head correction."""
        cdef const Row* row = self.rows + tag.word
        cdef int cut, room
        cdef float cost
        for cut in range(top if tag.position < self.ends.shape[1] else -1, -1, -1):
            room = self._room(cut, top)
            if room >= self.ends.shape[2]:
                break
            cost = row.start_cost + self.openings[cut] + self.ends[row.level, tag.position, room]
            if cost < tag.cost:
                tag.cost, tag.opening = cost, cut

    cdef pair[float, pair[int, int]] _close(self, int tag) noexcept:
        """The tail correction: the chain's cost, its last tag and its last cut."""
        cdef const Row* row = self.rows + self.tags[tag].word
        cdef int last = self.sightings[self.tags[tag].sighting, 1], skipped = self._rest(tag)
        cdef int cut, room
        cdef float cost
        cdef pair[float, pair[int, int]] best
        best.first, best.second = NEVER, pair[int, int](tag, last)
        for cut in range(last, self.ruler.shape[0] * (skipped < self.ends.shape[1])):
            room = self._room(last, cut)
            if room >= self.ends.shape[2]:
                break
            cost = self.tags[tag].cost + row.end_cost + self.closings[cut]
            cost += self.ends[row.level, skipped, room]
            if cost < best.first:
                best.first, best.second.second = cost, cut
        return best

    cdef _chain(self, pair[float, pair[int, int]] ending):
        cdef int tag = ending.second.first
        steps = []
        while tag >= 0:
            steps.append((self.tags[tag].sighting, self.tags[tag].word, self.tags[tag].position))
            tag = self.tags[tag].previous
        opening = self.tags[ending.second.first].opening
        return ending.first, opening, ending.second.second, steps[::-1]
