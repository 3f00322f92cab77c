"""Parse: UniDic's words and the bunsetsu grammar, over the contenders that the search left."""

from __future__ import annotations

import numpy as np

from ...grammar.bunsetsu import Parse, Parser
from ...grammar.morphemes import UNITS_PER_NAT
from ...models.alphabet import Alphabet
from ..passage.passage import Passage
from ..search import Search

_LEAST_ENTERING = 0.05  # the parse may still overturn what the search is sure of


def parse(passage: Passage, search: Search, parser: Parser, alphabet: Alphabet) -> Parse:
    """The contenders enter at a cost that follows from their posteriors."""
    arcs = with_code_points(search.contenders.arcs, alphabet)
    costs = _cost(search.keeps), _cost(search.contenders.posteriors)
    return parser.parse(passage.codes, arcs, costs, passage.is_open)


def with_code_points(arcs: np.ndarray, alphabet: Alphabet) -> np.ndarray:
    """A copy with code points in place of the ids."""
    spelled = arcs.copy()
    spelled[:, 2:] = alphabet.code_points[arcs[:, 2:]]
    return spelled


def _cost(posteriors: np.ndarray) -> np.ndarray:
    return -UNITS_PER_NAT * np.log(np.minimum(np.maximum(posteriors, _LEAST_ENTERING), 1))
