# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
# distutils: language=c++
"""Error-correcting morphology: UniDic's words over a graph of characters, under the grammar.

An item is a word that ends at a node, with the automaton's state after it. A word that the grammar
does not allow is taken all the same, at a cost and as one edit, so every text has an analysis.
"""

import numpy as np

from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..models.native cimport prefetch
from ..models.trie cimport MAX_CONTEXT
from .rater cimport ENDING, Rater, Rating
from .spelling cimport Spellings, follow, step, unit_of, utf8, words_at

cdef enum:
    ANY_STATE = 1
    NO_WORD = -2
    FAULT_COST = 5000  # in UniDic's units, of which about 800 make a nat
    BUNSETSU_COST = 30  # of two analyses with the same words, the one with fewer bunsetsu wins
    LONGEST_UNKNOWN = 24
    MOST_DETOURS = 3  # edges in one word that are not the cheapest from their node

ctypedef packed struct Token:
    uint16_t left, right, pos
    int16_t cost
    uint32_t feature, unused

ctypedef struct Trail:  # the edges of a word so far, as a tree
    int edge, parent, length, hiragana, cost, edits, detours
    int through, link  # the cheapest analysis that holds it, and its link there
    double used, faulted  # how many near-minimal analyses hold it, and hold it as a fault

ctypedef struct Word:
    int number, trail  # a token's, with the unknown words after the listed; or ENDING

ctypedef struct Scout:  # follows the cheapest edges through the dictionary, a byte at a time
    int base, edge
    uint32_t spelled  # what is left of the edge's character

ctypedef struct Count:  # analyses with the fewest edits, and with one more
    int fewest
    double ways[2]

ctypedef struct Item:
    int cost, rest, right, word_class, state, trail, best_link, next_link, sibling
    int token, place  # its place on the best analysis is -1 if it has none
    Count before, after

ctypedef struct Link:
    int source, target, cost, edits
    bint fault, begins


cdef inline void add_count(Count* total, const Count* part, int edits) noexcept nogil:
    cdef int fewest = part.fewest + edits
    if fewest < total.fewest:
        total.ways[1] = total.ways[0] if total.fewest == fewest + 1 else 0
        total.ways[0], total.fewest = 0, fewest
    if fewest == total.fewest:
        total.ways[0] += part.ways[0]
        total.ways[1] += part.ways[1]
    elif fewest == total.fewest + 1:
        total.ways[1] += part.ways[0]


cdef class MorphemeSearch:
    """Holds scratch space; the GIL is never released."""

    cdef const int32_t[::1] units
    cdef Spellings spellings
    cdef const uint8_t[::1] word_bytes, unknown_bytes, accepting
    cdef const int16_t[:, ::1] connections
    cdef const uint32_t[::1] character_types
    cdef const int32_t[:, ::1] unknown_spans
    cdef const uint16_t[:, ::1] classes
    cdef const int16_t[:, :, ::1] moves
    cdef const uint8_t[:, ::1] misjoins
    cdef int word_count
    cdef Rater rater

    cdef const int32_t[:, ::1] edges
    cdef const int32_t[::1] owners
    cdef vector[int] edge_starts
    cdef vector[Scout] scouts
    cdef vector[Word] words
    cdef vector[Trail] trails
    cdef vector[Item] items
    cdef vector[Link] links
    cdef vector[int] alive, newest, cheapest, path
    cdef vector[int] edge_links  # by edge: its link on the cheapest analysis through it, or -1
    cdef int first, last, window, width
    cdef bint open_end, found_word

    def __init__(self, dictionary, automaton, rater):
        self.rater = rater
        self.units, self.connections = dictionary.words.units, dictionary.connections
        self.spellings = Spellings(&self.units[0], self.units.shape[0])
        self.word_bytes = dictionary.words.tokens.view(np.uint8)
        self.unknown_bytes = dictionary.unknown.tokens.view(np.uint8)
        self.word_count = len(dictionary.words.tokens)
        self.character_types = dictionary.character_types
        self.unknown_spans = dictionary.unknown_spans
        self.classes, self.moves = automaton.classes.of_token, automaton.moves
        self.accepting, self.misjoins = automaton.accepting, automaton.misjoins

    def parse(
        self, const int32_t[:, ::1] edges, const int32_t[::1] owners, int owner_count,
        const int32_t[:, ::1] clauses, const float[:, ::1] known, int width, int window,
    ):
        """Analyse each clause: (first node, last node, start state, whether its end is open).

        An edge is (source, target, code point or 0, cost, edits); they go forwards, in order of
        source, the cheapest first. `width` items within `window` of the best go on from a node.
        Gives a row of EDGE_COLUMNS for each owner of an edge, and for each clause its fewest edits
        and the number of analyses with at most one more.

        If `known` has a row for each position, a clause with only one reading takes its rows from
        there, and has no totals.
        """
        results = np.zeros((owner_count, EDGE_COLUMNS), np.float32)
        totals = np.zeros((clauses.shape[0], 2))
        cdef float[:, ::1] result = results
        cdef double[:, ::1] total = totals
        cdef int clause, edge, first, last
        self.edges, self.owners, self.width, self.window = edges, owners, width, window
        self.edge_starts.clear()
        self.edge_links.assign(edges.shape[0], -1)
        for edge in range(edges.shape[0]):
            result[owners[edge], 0] = NEVER
            self.edge_starts.resize(edges[edge, 0] + 1, edge)
        self.edge_starts.resize(clauses[clauses.shape[0] - 1, 1] + 2, edges.shape[0])
        for clause in range(clauses.shape[0]):
            self.first, self.last = clauses[clause, 0], clauses[clause, 1]
            self.open_end = clauses[clause, 3]
            first, last = self.edge_starts[self.first], self.edge_starts[self.last]
            if known is not None and last - first == self.last - self.first:
                for edge in range(first, last):
                    memcpy(&result[owners[edge], 0], &known[owners[edge] // 2, 0], known.strides[0])
                continue
            self._scout()
            self._forward(clauses[clause, 2])
            total[clause, 0] = self.items[1].before.fewest
            total[clause, 1] = self.items[1].before.ways[0] + self.items[1].before.ways[1]
            self._backward(result, total[clause, 1])
            self._trace(result)
            if self.rater is not None:
                self._rate(result, clauses[clause, 2] == 0)
        return results, totals

    cdef void _scout(self) except *:
        """Bring the clause's part of the dictionary into the cache, with the misses overlapping."""
        cdef Scout scout
        cdef int edge, index, going, node, found
        self.scouts.clear()
        for edge in range(self.edge_starts[self.first], self.edge_starts[self.last]):
            if self.edges[edge, 2]:
                self.scouts.push_back(Scout(self.units[0], edge, utf8(self.edges[edge, 2])))
        while self.scouts.size():
            going = 0
            for index in range(<int>self.scouts.size()):
                scout = self.scouts[index]
                if scout.spelled:
                    scout.base = step(&self.spellings, scout.base, scout.spelled)
                    scout.spelled >>= 8
                    if scout.base < 0:
                        continue
                else:
                    found = words_at(&self.spellings, scout.base)
                    if found:
                        prefetch(self._token(found >> 8))
                        prefetch(self._token((found >> 8) + (found & 255) - 1))
                        prefetch(&self.classes[found >> 8, 0])
                    node = self.edges[scout.edge, 1]
                    if node >= self.last:
                        continue
                    scout.edge = self.edge_starts[node]
                    scout.spelled = utf8(self.edges[scout.edge, 2])
                prefetch(self.spellings.units + unit_of(scout.base, scout.spelled) - 2 * (not scout.spelled))
                self.scouts[going] = scout
                going += 1
            self.scouts.resize(going)

    cdef void _forward(self, int state) except *:
        """Item 0 starts the clause, and item 1 ends it."""
        self.trails.clear()
        self.items.clear()
        self.links.clear()
        self.newest.assign(self.last - self.first + 1, -1)
        self.cheapest.assign(self.last - self.first + 1, NEVER)
        self.trails.push_back(Trail(-1, -1, 0, 0, 0, 0, 0, NEVER, -1, 0, 0))
        self._new_item(0, state, 0, NO_WORD)
        self._new_item(0, 0, 0, NO_WORD)
        self.items[0].cost = self.items[0].before.fewest = self.newest[0] = self.cheapest[0] = 0
        self.items[0].before.ways[0] = 1
        cdef int node
        for node in range(self.first, self.last + 1):
            if self._select(node - self.first):
                self.words.clear()
                self._walk(node, self.units[0], 0)
                self._join_words()

    cdef int _new_item(self, int right, int state, int trail, int token) except -1:
        cdef Count none
        none.fewest, none.ways[0], none.ways[1] = NEVER, 0, 0
        self.items.push_back(Item(
            NEVER, NEVER, right, self.misjoins.shape[0] - 1, state, trail, -1, -1, -1, token, -1, none, none
        ))
        return self.items.size() - 1

    cdef int _select(self, int place) except -1:
        """Put the items that go on from a node in `alive`, the cheapest first."""
        cdef int item = self.newest[place], at
        self.alive.clear()
        while item >= 0:
            if self.items[item].cost <= self.cheapest[place] + self.window:
                self.alive.push_back(item)
                at = self.alive.size() - 1
                while at and self.items[self.alive[at - 1]].cost > self.items[item].cost:
                    self.alive[at] = self.alive[at - 1]
                    at -= 1
                self.alive[at] = item
                if <int>self.alive.size() > self.width:
                    self.alive.pop_back()
            item = self.items[item].sibling
        return self.alive.size()

    cdef int _extend(self, int parent, int edge) except -1:
        cdef Trail trail = self.trails[parent]
        trail.edge, trail.parent = edge, parent
        trail.length += self.edges[edge, 2] != 0
        trail.hiragana += 0x3041 <= self.edges[edge, 2] <= 0x3096
        trail.cost += self.edges[edge, 3]
        trail.edits += self.edges[edge, 4]
        trail.detours += edge != self.edge_starts[self.edges[edge, 0]]
        self.trails.push_back(trail)
        return self.trails.size() - 1

    cdef void _walk(self, int node, int base, int parent) except *:
        """List the words that go on from a trail. A word may start with an empty edge, not end so."""
        cdef int edge, code, trail, after, found, token
        cdef bint fresh = self.trails[parent].length == 0
        cdef uint32_t kind
        if node == self.last:
            if fresh:
                self.words.push_back(Word(ENDING, parent))
            return
        for edge in range(self.edge_starts[node], self.edge_starts[node + 1]):
            if edge > self.edge_starts[node] and self.trails[parent].detours == MOST_DETOURS:
                break
            code = self.edges[edge, 2]
            after = follow(&self.spellings, base, code)
            if after < 0 and not fresh:
                continue
            trail = self._extend(parent, edge)
            if fresh and code:
                self.found_word = False
            if after >= 0:
                found = words_at(&self.spellings, after) if code else 0
                if found:
                    for token in range(found >> 8, (found >> 8) + (found & 255)):
                        self.words.push_back(Word(token, trail))
                    self.found_word |= fresh
                self._walk(self.edges[edge, 1], after, trail)
            if fresh and code:
                kind = self._type(code)
                if not self.found_word:
                    self._list_unknown(kind, trail)
                if kind >> 30 & 1 and (kind >> 31 or not self.found_word):
                    self._run(kind, trail, self.found_word)

    cdef inline const Token* _token(self, int number) noexcept:
        if number < self.word_count:
            return <const Token*>&self.word_bytes[0] + number
        return <const Token*>&self.unknown_bytes[0] + (number - self.word_count)

    cdef void _join_words(self) except *:
        """The table of joins is larger than the cache, so its misses had best overlap."""
        cdef Word word
        cdef int source
        for word in self.words:
            if word.number != ENDING:
                for source in self.alive:
                    prefetch(&self.connections[self._token(word.number).left, self.items[source].right])
        for word in self.words:
            if word.number == ENDING:
                self._finish(word.trail)
            else:
                self._join(word.number, word.trail)

    cdef inline uint32_t _type(self, int code) noexcept:
        return self.character_types[code if code < self.character_types.shape[0] else 0x4E9C]

    cdef void _run(self, uint32_t kind, int parent, bint even_alone) except *:
        """A run of katakana, letters or digits is an unknown word."""
        cdef int node = self.edges[self.trails[parent].edge, 1], edge, code
        cdef bint ends = node == self.last or self.trails[parent].length == LONGEST_UNKNOWN
        for edge in range(self.edge_starts[node], self.edge_starts[node + 1] * (not ends)):
            if edge > self.edge_starts[node] and self.trails[parent].detours:
                break
            code = self.edges[edge, 2]
            if code and self._type(code) & kind & 0x3FFFF:
                self._run(kind, self._extend(parent, edge), True)
            else:
                ends = True
        if ends and even_alone:
            self._list_unknown(kind, parent)

    cdef void _list_unknown(self, uint32_t kind, int trail) except *:
        cdef int main = kind >> 18 & 255, token
        for token in range(self.unknown_spans[main, 0], self.unknown_spans[main, 1]):
            self.words.push_back(Word(self.word_count + token, trail))

    cdef void _join(self, int number, int trail) except *:
        """Link a word to each live item before it."""
        cdef bint unknown = number >= self.word_count, fault
        cdef const Token* token = self._token(number)
        cdef const int16_t* connections = &self.connections[token.left, 0]
        cdef int place = self.edges[self.trails[trail].edge, 1] - self.first
        cdef int own = token.cost + self.trails[trail].cost, first_item = self.items.size()
        cdef int source, cost, state, item, index, begins, word_class = -1
        cdef bint single = self.trails[trail].length == 1, stuck
        cdef int shape = single + 2 * (self.trails[trail].hiragana == self.trails[trail].length)
        for index in range(<int>self.alive.size()):
            source = self.alive[index]
            cost = own + connections[self.items[source].right]
            if self.items[source].cost + cost > self.cheapest[place] + self.window:
                continue
            if word_class < 0:
                word_class = self.classes[number, shape]
            state = self.items[source].state
            stuck = self.moves[state, word_class, 0] < 0 and self.moves[state, word_class, 1] < 0
            if stuck:
                state = 0 if self.moves[0, word_class, 1] >= 0 else ANY_STATE
            fault = stuck or self.misjoins[self.items[source].word_class, word_class]
            cost += FAULT_COST * fault
            for begins in range(2):
                item = self.moves[state, word_class, begins]
                if stuck and begins != (state == 0) or not stuck and item < 0:
                    continue
                item = self._item_for(first_item, ANY_STATE if item < 0 else item, number, trail, place)
                self.items[item].word_class = word_class
                self._link(Link(
                    source, item, cost + BUNSETSU_COST * begins,
                    self.trails[trail].edits + (fault or unknown and single and self._is_kanji(trail)),
                    fault, begins,
                ))
                self.cheapest[place] = min(self.cheapest[place], self.items[item].cost)

    cdef inline bint _is_kanji(self, int trail) noexcept:
        return 0x3400 <= self.edges[self.trails[trail].edge, 2] < 0xA000

    cdef inline int _item_for(self, int first, int state, int number, int trail, int place) except -1:
        cdef int item
        for item in range(first, <int>self.items.size()):
            if self.items[item].state == state:
                return item
        item = self._new_item(self._token(number).right, state, trail, number)
        self.items[item].sibling, self.newest[place] = self.newest[place], item
        return item

    cdef inline void _link(self, Link link) except *:
        cdef Item* source = &self.items[link.source]
        cdef Item* target = &self.items[link.target]
        if source.cost + link.cost < target.cost:
            target.cost, target.best_link = source.cost + link.cost, self.links.size()
        add_count(&target.before, &source.before, link.edits)
        self.links.push_back(link)

    cdef void _finish(self, int trail) except *:
        """The clause's end is a word of no characters, so that it can hold empty edges."""
        cdef int source, cost, item = self._new_item(0, 0, trail, NO_WORD if self.open_end else ENDING)
        cdef bint fault
        for source in self.alive:
            fault = not self.open_end and not self.accepting[self.items[source].state]
            cost = 0 if self.open_end else self.connections[0, self.items[source].right]
            cost += self.trails[trail].cost + FAULT_COST * fault
            self._link(Link(source, item, cost, self.trails[trail].edits + fault, fault, False))
        self._link(Link(item, 1, 0, 0, False, False))

    cdef void _backward(self, float[:, ::1] results, double total) noexcept:
        cdef Link link
        cdef Item* source
        cdef Item* target
        cdef Trail* trail
        cdef Trail* parent
        cdef int index, owner, slack, best = self.items[1].cost
        cdef double ways
        self.items[1].rest = self.items[1].after.fewest = 0
        self.items[1].after.ways[0] = 1
        for index in range(<int>self.links.size() - 1, -1, -1):
            link = self.links[index]
            source, target = &self.items[link.source], &self.items[link.target]
            if target.rest == NEVER:
                continue
            if link.cost + target.rest < source.rest:
                source.rest, source.next_link = link.cost + target.rest, index
            add_count(&source.after, &target.after, link.edits)
            trail = &self.trails[target.trail]
            if source.cost + link.cost + target.rest - best < trail.through:
                trail.through, trail.link = source.cost + link.cost + target.rest - best, index
            slack = self.items[1].before.fewest + 1
            slack -= source.before.fewest + link.edits + target.after.fewest
            ways = source.before.ways[0] * target.after.ways[0] * (slack >= 0)
            if slack > 0:
                ways += source.before.ways[1] * target.after.ways[0]
                ways += source.before.ways[0] * target.after.ways[1]
            trail.used += ways
            if link.edits > trail.edits:
                trail.faulted += ways
                if link.fault and self.trails[source.trail].edge >= 0:  # a join has two sides
                    results[self.owners[self.trails[source.trail].edge], 2] += ways / total
        for index in range(<int>self.trails.size() - 1, 0, -1):
            trail = &self.trails[index]
            if trail.through == NEVER:
                continue
            owner = self.owners[trail.edge]
            if trail.through < results[owner, 0]:
                results[owner, 0], self.edge_links[trail.edge] = trail.through, trail.link
            results[owner, 1] += trail.used / total
            results[owner, 2] += trail.faulted / total
            parent = &self.trails[trail.parent]
            if trail.through < parent.through:
                parent.through, parent.link = trail.through, trail.link
            parent.used += trail.used
            parent.faulted += trail.faulted

    cdef void _trace(self, float[:, ::1] results) except *:
        """Describe the best analysis on its edges, and put its items in `path`, the last first."""
        cdef int item = 1, trail, edge, length, following = 0
        cdef Link link
        cdef float* row
        self.path.clear()
        while item:
            self.path.push_back(item)
            link = self.links[self.items[item].best_link]
            trail = self.items[item].trail
            length = self.trails[trail].length
            link.cost -= self.trails[trail].cost
            while trail:
                edge = self.trails[trail].edge
                row = &results[self.owners[edge], 0]
                row[<int>LENGTH], row[<int>COST], row[<int>NEXT_COST] = length, link.cost, following
                row[<int>UNKNOWN_WORD] = self.items[item].token >= self.word_count
                row[<int>FAULT], row[<int>TOKEN] = link.fault, self.items[item].token
                if self.trails[trail].length == 1 and self.edges[edge, 2]:
                    row[<int>BEGINS] = 1 + link.begins
                trail = self.trails[trail].parent
            item, following = link.source, link.cost

    cdef void _rate(self, float[:, ::1] results, bint opens) except *:
        """What the syntax model says of the best analysis, and of the best through each other edge."""
        cdef Rating rating
        cdef int place, item, trail, edge, size = self.path.size()
        cdef float* row
        for item in self.path:
            prefetch(&self.rater.roles[max(self.items[item].token, 0)])
            prefetch(&self.rater.word_costs[max(self.items[item].token, 0)])
        self.rater.begin(opens)
        self.items[0].place = 0
        for place in range(1, size + 1):
            rating, item = self.rater.best.back(), self.path[size - place]
            self._add_word(&rating, item)
            self.rater.best.push_back(rating)
            self.items[item].place = place
        for place in range(1, size):
            trail = self.items[self.path[size - place]].trail
            while trail:
                row = &results[self.owners[self.trails[trail].edge], 0]
                row[<int>ROLE_COST], row[<int>WORD_COST] = self.rater.best[place].role_cost, self.rater.best[place].word_cost
                row[<int>NEXT_ROLE_COST] = self.rater.best[place + 1].role_cost
                trail = self.trails[trail].parent
        for edge in range(self.edge_starts[self.first], self.edge_starts[self.last]):
            row = &results[self.owners[edge], 0]
            if self.edge_links[edge] >= 0 and row[<int>THROUGH]:
                row[<int>DETOUR] = self._detour(self.links[self.edge_links[edge]])

    cdef float _detour(self, Link link) except? -1:
        """Only the stretch from leaving the best analysis until that is forgotten is rated."""
        cdef int item = link.source, rejoined = 0
        self.path.clear()
        while self.items[item].place < 0:
            self.path.push_back(item)
            item = self.links[self.items[item].best_link].source
        cdef Rating rating = self.rater.best[self.items[item].place]
        while self.path.size():
            self._add_word(&rating, self.path.back())
            self.path.pop_back()
        item = link.target
        while True:
            self._add_word(&rating, item)
            rejoined = rejoined + 1 if self.items[item].place >= 0 else 0
            if item == 1 or rejoined == MAX_CONTEXT:
                return rating.total - self.rater.best[self.items[item].place].total
            item = self.links[self.items[item].next_link].target

    cdef inline void _add_word(self, Rating* rating, int item) noexcept:
        cdef int token = self.items[item].token
        cdef const Trail* trail = &self.trails[self.items[item].trail]
        rating.total += trail.cost / <float>UNITS_PER_NAT
        rating.role_cost = rating.word_cost = 0
        if token != NO_WORD:
            self.rater.add(rating, token, trail.length * (token >= self.word_count))
