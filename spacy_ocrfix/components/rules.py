"""`ocrfix_rules`: makes the user's own replacements, which outrank every other component."""

from functools import lru_cache

from spacy.language import Language
from spacy.tokens import Doc

from ..annotations.extensions import RULES, set_edits, text_of
from ..text.errors import OcrfixError, naming
from .base import Component
from .rulebook import Rulebook, without_overlaps

_rulebook = lru_cache(maxsize=4)(Rulebook)


@Language.factory(
    "ocrfix_rules", assigns=["doc.spans", "doc._.ocr_edits"], default_config={"path": None}
)
def make_rules(nlp: Language, name: str, path: str | None) -> "Replacer":
    replacer = Replacer(nlp, name, None)
    replacer.path = path
    return replacer


class Replacer(Component):
    path: str | None

    def paths(self) -> list[str]:
        return [self.path] if self.path else []

    def prepare(self) -> None:
        self._rules()

    def _rules(self) -> Rulebook:
        if not self.path:
            raise OcrfixError(f"{self.name} needs a CSV file of rules: set its path")
        table = self.text_at(self.path)
        with naming(self.path):
            return _rulebook(table)

    def __call__(self, doc: Doc) -> Doc:
        """A rule is the user's word, so it may change a number. Markup stays out of its reach."""
        guard, found = self.guard(doc), self._rules().matches(text_of(doc))
        allowed = [match for match in found if all(map(guard.keeps_markup, match.edits))]
        matches = list(without_overlaps(allowed))
        edits = [edit for match in matches for edit in match.edits]
        set_edits(doc, RULES, edits, [match[:2] for match in matches])
        self.mark_protected(doc, guard)
        return doc
