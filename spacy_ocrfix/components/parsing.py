"""The base of the components that run the parse and the judge."""

from __future__ import annotations

from ..errors import naming
from ..search.judge import Judge, judge_for
from .base import Component


class ParsingComponent(Component):
    def __init__(
        self, name: str, model: str | None, grammar: str | None, sentence_final: bool
    ) -> None:
        super().__init__(name, model)
        self.grammar, self.sentence_final = grammar, sentence_final

    def paths(self) -> list[str]:
        return [self.grammar] if self.grammar else []

    def prepare(self) -> None:
        self._judge.searcher.drafter.widener  # noqa: B018

    @property
    def _judge(self) -> Judge:
        model, text = self.ocr_model, self.text_at(self.grammar) if self.grammar else None
        with naming(self.grammar):
            return judge_for(model, text, self.sentence_final)
