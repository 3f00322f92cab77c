# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# distutils: language=c++
"""The cheapest distinct strings of a finite automaton, anywhere in a misread text."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport find
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

cdef enum:
    BEFORE = 0  # the state of the margin before the match; the last state is that after it
    OUTSIDE = -1  # in place of a step
    ADDED = -2

ctypedef struct Step:
    double cost
    int printed
    bint reads  # or else its character was lost

ctypedef struct Path:
    double cost
    uint64_t spelling  # a hash of what it printed
    int state, previous, column
    int step  # taken at `column`: twice the character printed, plus 1 if it read one


cdef class Column:
    """The ways in which each terminal can meet one character of the text."""

    cdef vector[vector[Step]] steps
    cdef double added

    def __init__(self, steps, double added):
        """`steps` has a list of (cost, printed, reads) for each terminal."""
        self.added = added
        self.steps.resize(len(steps))
        for terminal, own in enumerate(steps):
            for cost, printed, reads in own:
                self.steps[terminal].push_back(Step(cost, ord(printed), reads))


@cython.final
cdef class PatternSearch:
    """Holds scratch space; the GIL is never released."""

    cdef vector[vector[pair[int, int]]] edges  # a terminal, and the state after it
    cdef vector[bint] accepting
    cdef vector[Path] paths
    cdef priority_queue[pair[double, int]] here, ahead  # negated: the cheapest, then the first
    cdef vector[vector[uint64_t]] settled  # the spellings that each state has in this column
    cdef double ceiling, ceiling_ahead, window
    cdef size_t wanted

    def __init__(self, edges, accepting):
        self.edges, self.accepting = edges, accepting
        self.settled.resize(len(edges) + 1)

    def best(self, list columns, double outside, double window, int wanted):
        """Each as its cost and a list of (column, printed, reads), without the margins.

        `columns` has one more than the text has characters, for what was lost at its end.
        No path costs `window` more than the best in its column, nor a result than the first.
        """
        cdef int after = self.edges.size(), last = len(columns) - 1, at, index, state
        cdef Column column
        cdef Path path
        found = []
        self.paths.clear()
        self.ahead = priority_queue[pair[double, int]]()
        self.window, self.ceiling_ahead, self.wanted = window, INFINITY, wanted
        self._push(Path(0, 0, BEFORE, -1, 0, OUTSIDE), True)
        for at in range(last + 1):
            column = columns[at]
            self.window = INFINITY if at + 1 == last else window
            self.here, self.ahead = self.ahead, priority_queue[pair[double, int]]()
            self.ceiling, self.ceiling_ahead = self.ceiling_ahead, INFINITY
            if at == last:  # the cheapest here may be far from whole
                self.ceiling = INFINITY
            for state in range(after + 1):
                self.settled[state].clear()
            while not self.here.empty() and -self.here.top().first <= self.ceiling:
                index = -self.here.top().second
                self.here.pop()
                path = self.paths[index]
                if self._is_settled(path):
                    continue
                self.settled[path.state].push_back(path.spelling)
                if path.state < after:
                    self._extend(index, column, at, at < last)
                    if self.accepting[path.state]:
                        self._push(Path(path.cost, path.spelling, after, index, at, OUTSIDE), False)
                elif at == last:
                    found.append((path.cost, self._steps(index)))
                    self.ceiling = min(self.ceiling, path.cost + window)
                    if len(found) == wanted:
                        break
                if at < last and (path.state == BEFORE or path.state == after):
                    self._push(
                        Path(path.cost + outside, path.spelling, path.state, index, at, OUTSIDE), True
                    )
        return found

    cdef inline bint _is_settled(self, Path path) noexcept:
        cdef vector[uint64_t]* own = &self.settled[path.state]
        return own.size() == self.wanted or find(own.begin(), own.end(), path.spelling) != own.end()

    cdef inline void _push(self, Path path, bint reads) except *:
        if path.cost > (self.ceiling_ahead if reads else self.ceiling):
            return
        if not reads and self._is_settled(path):
            return
        cdef pair[double, int] entry = pair[double, int](-path.cost, -<int>self.paths.size())
        self.paths.push_back(path)
        if reads:
            self.ceiling_ahead = min(self.ceiling_ahead, path.cost + self.window)
            self.ahead.push(entry)
        else:
            self.here.push(entry)

    cdef void _extend(self, int index, Column column, int at, bint more) except *:
        cdef Path path = self.paths[index]
        cdef pair[int, int] edge
        cdef Step step
        cdef uint64_t spelling
        if more and path.state != BEFORE and not self.edges[path.state].empty():
            self._push(Path(path.cost + column.added, path.spelling, path.state, index, at, ADDED), True)
        for edge in self.edges[path.state]:
            for step in column.steps[edge.first]:
                if more or not step.reads:
                    spelling = (path.spelling ^ step.printed) * 0x100000001B3ULL + 1
                    self._push(
                        Path(path.cost + step.cost, spelling, edge.second, index, at, 2 * step.printed + step.reads),
                        step.reads,
                    )

    cdef list _steps(self, int index):
        steps = []
        while index >= 0:
            path = &self.paths[index]
            if path.step == ADDED:
                steps.append((path.column, "", True))
            elif path.step != OUTSIDE:
                steps.append((path.column, chr(path.step >> 1), path.step & 1))
            index = path.previous
        return steps[::-1]
