"""Parse: UniDic's words and the bunsetsu grammar, over the contenders that the search left."""

from __future__ import annotations

import numpy as np

from ...grammar.bunsetsu import Parse, Parser
from ...grammar.morpheme_graph import costs_of
from ...models.alphabet import Alphabet
from ..passage.passage import Passage
from ..search import Search

_LEAST_ENTERING = 0.05  # the parse may still overturn what the search is sure of


def parse(passage: Passage, search: Search, parser: Parser, alphabet: Alphabet) -> Parse:
    """The contenders enter at a cost that follows from their posteriors."""
    arcs = with_code_points(search.contenders.arcs, alphabet)
    keep_costs = costs_of(search.keeps, _LEAST_ENTERING)
    arc_costs = costs_of(search.contenders.posteriors, _LEAST_ENTERING)
    costs = keep_costs, arc_costs
    return parser.parse(passage.codes, arcs, costs, passage.is_open, known=passage.analysis)


def with_code_points(arcs: np.ndarray, alphabet: Alphabet) -> np.ndarray:
    """A copy with code points in place of the ids."""
    spelled = arcs.copy()
    spelled[:, 2:] = alphabet.code_points.take(arcs[:, 2:])
    return spelled
