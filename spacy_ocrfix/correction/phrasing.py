"""The bunsetsu of the corrected text, as ranges of the text that was read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..grammar.automaton import Automaton
from ..grammar.bunsetsu import Parser, bunsetsu_starts
from ..grammar.morphemes import BEGINS
from ..models.alphabet import Alphabet
from .parse import with_code_points
from .search.paths import lay_arcs
from .steps import Findings, Study

Ranges = list[tuple[int, int]]


class _Piece(NamedTuple):
    """The little that is needed of a passage's study."""

    codes: np.ndarray
    ranges: np.ndarray
    is_open: bool
    arcs: np.ndarray
    taken: np.ndarray
    beginnings: np.ndarray | None  # as it was read

    @classmethod
    def of(cls, study: Study, taken: np.ndarray) -> _Piece:
        passage, arcs = study.passage, study.search.contenders.arcs
        beginnings = passage.analysis[:, BEGINS].copy() if len(passage.analysis) else None
        return cls(passage.codes, passage.ranges, passage.is_open, arcs, taken, beginnings)


def bunsetsu_finder(findings: Findings, taken: Sequence[np.ndarray]) -> Callable[[], Ranges]:
    """A function that any thread may call later, and that does not keep the findings alive."""
    toolkit, pieces = findings.toolkit, list(map(_Piece.of, findings.studies, taken))
    return partial(_find, pieces, toolkit.model.errors.alphabet, toolkit.parser.automaton)


def _find(pieces: Sequence[_Piece], alphabet: Alphabet, automaton: Automaton) -> Ranges:
    parser = Parser(automaton)
    return sorted(one for piece in pieces for one in _bunsetsu(piece, alphabet, parser))


def _bunsetsu(piece: _Piece, alphabet: Alphabet, parser: Parser) -> Iterator[tuple[int, int]]:
    codes, offsets = lay_arcs(piece.codes, with_code_points(piece.arcs, alphabet), piece.taken)
    if piece.beginnings is None or piece.taken.any():
        found = parser.bunsetsu(codes, piece.is_open)
    else:
        found = bunsetsu_starts(codes, piece.beginnings)
    begins = np.zeros(len(piece.codes), bool)
    begins[(offsets.searchsorted(found, "right") - 1) // 2] = begins[0] = True
    real = piece.codes.nonzero()[0]
    firsts = real.searchsorted(begins.nonzero()[0]).tolist()
    cuts = np.array(list(dict.fromkeys([*firsts, len(real)])))
    starts = piece.ranges[2 * real[cuts[:-1]] + 1, 0]
    ends = piece.ranges[2 * real[cuts[1:] - 1] + 1, 1]
    return zip(starts.tolist(), ends.tolist(), strict=True)
