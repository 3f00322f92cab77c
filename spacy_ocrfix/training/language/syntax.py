"""Builds the syntax model from the parser's own analyses of the corpus."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ...grammar.automaton import compile_bunsetsu
from ...grammar.bunsetsu import Parser
from ...grammar.morphemes import BEGINS, TOKEN
from ...lattice import code_points
from ...models.alphabet import RESERVED, Alphabet
from ...models.dictionary import unidic
from ...models.syntax import SyntaxModel, role_characters
from ...models.trie import QUANTISATION
from ...text.constants import BREAK
from .corpus import Part
from .ngrams import build_language_model

_MOST_PARSED, _AT_ONCE = 6_000_000, 20_000  # characters: of each part, and in one call
_OWN_ROLES, _UNSEEN_USES = 600, 0.2
_BYTES = 7_000_000
_SENTENCE_END = re.compile("。(?![」』)\n。])")


def build_syntax_model(parts: list[Part]) -> SyntaxModel:
    parser, lefts = Parser(compile_bunsetsu(None, True)), unidic().left_ids()
    analyses = [np.concatenate(list(_tokens(part.text, parser, len(lefts)))) for part in parts]
    uses = np.zeros(len(lefts))
    for tokens, part in zip(analyses, parts, strict=True):
        uses += part.weight * np.bincount(tokens, minlength=len(lefts) + 1)[:-1]
    roles = _roles(lefts, uses)
    uses += _UNSEEN_USES
    costs = np.log(np.bincount(roles, uses)[roles] / uses) / QUANTISATION[0]
    alphabet = Alphabet(role_characters(int(roles.max()) + 1))
    texts = [
        Part(alphabet.decode(np.append(roles, BREAK)[tokens]), part.weight)
        for tokens, part in zip(analyses, parts, strict=True)
    ]
    sequences = build_language_model(texts, alphabet.characters, _BYTES)
    return SyntaxModel(sequences, roles, costs.round().clip(0, 255).astype(np.uint8))


def _tokens(text: str, parser: Parser, ending: int) -> Iterator[np.ndarray]:
    """Of an even sample of the text, with `ending` after each sentence."""
    sentences = _SENTENCE_END.sub("。\n", text).split("\n")[:: len(text) // _MOST_PARSED + 1]
    text, start = "\n".join(filter(None, sentences)) + "\n", 0
    while start < len(text):
        end = text.find("\n", start + _AT_ONCE) + 1 or len(text)
        codes = code_points(text[start:end].replace("\n", "\0"))
        analysis = parser.analyse(codes)
        tokens = np.where(codes, analysis[:, TOKEN], ending).astype(np.int32)
        yield tokens[(analysis[:, BEGINS] > 0) | (codes == 0)]
        start = end


def _roles(lefts: np.ndarray, uses: np.ndarray) -> np.ndarray:
    """For each token. The commonest roles have the lowest numbers, as an alphabet's characters."""
    features = [",".join(row) for row in unidic().features]
    roles = np.unique(features, return_inverse=True)[1][lefts]
    commonest = np.argsort(-uses, kind="stable")[:_OWN_ROLES]
    roles[commonest] = len(features) + np.arange(_OWN_ROLES)
    roles = np.unique(roles, return_inverse=True)[1]
    ranks = np.argsort(np.argsort(-np.bincount(roles, uses), kind="stable"))
    return (len(RESERVED) + ranks[roles]).astype(np.uint16)
