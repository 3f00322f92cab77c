# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
# distutils: language=c++
"""Rates analyses by the syntax model, a word at a time."""

from ..models.trie cimport COST_STEP, push
from ..text.constants cimport BREAK

cdef float SPELLING = 3.5  # nats for each character of a word that the dictionary lacks


cdef class Rater:
    def __init__(self, syntax):
        self.trie, self.roles, self.word_costs = syntax.sequences.trie, syntax.roles, syntax.word_costs

    cdef void begin(self, bint opens) except *:
        """Turn to a clause, which either `opens` a sentence or goes on with one."""
        self.best.resize(1)
        self.best[0].total = self.best[0].state.length = 0
        if opens:
            push(&self.trie.tables, &self.best[0].state, BREAK)

    cdef void add(self, Rating* rating, int token, int unlisted) noexcept:
        """`unlisted` is the word's length if the dictionary lacks it, and else 0."""
        rating.role_cost = push(&self.trie.tables, &rating.state, BREAK if token == ENDING else self.roles[token])
        rating.word_cost = 0 if token == ENDING else self.word_costs[token] * COST_STEP + SPELLING * unlisted
        rating.total += rating.role_cost + rating.word_cost
