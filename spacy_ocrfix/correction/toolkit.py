"""What the steps work with."""

from __future__ import annotations

from dataclasses import replace

from ..grammar.automaton import compile_bunsetsu
from ..grammar.bunsetsu import Parser
from ..models.bundle import Model, Networks
from ..models.language import LanguageModel
from .doubt import SIGNS, SLOT_SIGNS
from .judge.evidence import EDIT_EVIDENCE, POSITION_EVIDENCE
from .passage import Reader
from .widen import make_widener
from .widen.traits import TRAITS
from .widen.widener import Widener


class Toolkit:
    """It holds scratch space, so one thread may use it at a time."""

    def __init__(
        self, model: Model, grammar: str | None = None, sentence_final: bool = True
    ) -> None:
        """`grammar` is the text of a bunsetsu grammar, or None for the shipped one."""
        self.model, self.networks = model, matched(model.networks)
        automaton = compile_bunsetsu(grammar, sentence_final, model.networks.edition > 1)
        self.parser = Parser(automaton, model.syntax)
        self.reader = Reader(
            model.errors.alphabet, model.language, model.prewar, model.words, self.parser
        )
        self._wideners: dict[LanguageModel, Widener] = {}

    def widener(self, language: LanguageModel) -> Widener:
        if language not in self._wideners:
            self._wideners[language] = make_widener(self.model, language)
        return self._wideners[language]


def matched(networks: Networks) -> Networks:
    """The networks, rearranged for the rows that the steps fill today."""
    return replace(
        networks,
        doubt=networks.doubt.matched(SIGNS),
        weights=networks.weights.matched(SLOT_SIGNS, TRAITS),
        judge=networks.judge.matched(EDIT_EVIDENCE),
        suspicion=networks.suspicion.matched(POSITION_EVIDENCE),
    )
