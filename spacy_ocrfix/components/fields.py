"""`ocrfix_fields`: finds and mends form fields by grammar."""

from functools import lru_cache

from spacy.language import Language
from spacy.tokens import Doc, Span

from ..annotations.extensions import lattice_of
from ..grammar import Grammar, Nearest, classify
from ..grammar.fields import SHIPPED_FIELDS, find_fields, shipped_kind
from ..grammar.forms.kind import FieldKind
from ..text.characters import fold
from ..text.errors import OcrfixError, naming
from .base import Component
from .closed import set_matches


@Language.factory(
    "ocrfix_fields",
    assigns=["doc.spans", "span._.ocr_field", "doc._.ocr_edits"],
    default_config={"kinds": list(SHIPPED_FIELDS), "grammars": {}},
)
def make_fields(
    nlp: Language, name: str, kinds: list[str], grammars: dict[str, str]
) -> "FieldFinder":
    if unknown := sorted(set(kinds) - set(SHIPPED_FIELDS)):
        raise OcrfixError(
            f"no field is named {unknown[0]}: choose from {', '.join(SHIPPED_FIELDS)}"
        )
    finder = FieldFinder(nlp, name, None)
    finder.kinds, finder.grammars = kinds, grammars
    return finder


@lru_cache(maxsize=64)
def _kind(name: str, text: str | None, labelled: bool = False) -> FieldKind:
    if text is None:
        return shipped_kind(name, labelled=labelled)
    return FieldKind(name, Grammar.from_text(text))


class FieldFinder(Component):
    kinds: list[str]
    grammars: dict[str, str]

    def paths(self) -> list[str]:
        return list(self.grammars.values())

    def prepare(self) -> None:
        self._kinds()

    def _kinds(self) -> dict[str, FieldKind]:
        kinds = {name: _kind(name, None) for name in self.kinds}
        for name, path in self.grammars.items():
            text = self.text_at(path)
            with naming(path):
                kinds[name] = _kind(name, text)
        return kinds

    def __call__(self, doc: Doc) -> Doc:
        labelled = [_kind(name, None, True) for name in self.kinds if name not in self.grammars]
        fields = find_fields(lattice_of(doc), [*self._kinds().values(), *labelled])
        claims = [(field.record["start"], field.record["end"]) for field in fields]
        set_matches(self, doc, "fields", "fields", fields, "", claims)
        return doc

    def classify(self, span: Span | Doc | str) -> Nearest:
        """The kind of field whose grammar is nearest to the whole span."""
        grammars = {name: kind.grammar for name, kind in self._kinds().items()}
        return classify(grammars, fold(span if isinstance(span, str) else span.text))
