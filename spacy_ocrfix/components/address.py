"""`ocrfix_address`: reads addresses against a gazetteer."""

from functools import lru_cache

from spacy.language import Language
from spacy.tokens import Doc

from ..annotations.extensions import lattice_of
from ..chartag.address import AddressReader
from ..chartag.gazetteer import load_gazetteer
from ..chartag.surroundings import is_list_of_addresses, likely_places
from ..models.bundle import Model
from ..text.errors import naming
from .base import Component, check_probability
from .closed import check_scope, set_matches


@Language.factory(
    "ocrfix_address",
    assigns=["doc.spans", "span._.ocr_address", "doc._.ocr_edits"],
    default_config={"model": None, "gazetteer": None, "scope": "text", "min_confidence": 0.9},
)
def make_address(
    nlp: Language,
    name: str,
    model: str | None,
    gazetteer: str | None,
    scope: str,
    min_confidence: float,
) -> "AddressMatcher":
    matcher = AddressMatcher(nlp, name, model)
    matcher.gazetteer, matcher.scope = gazetteer, check_scope(scope)
    matcher.min_confidence = check_probability("min_confidence", min_confidence)
    return matcher


@lru_cache(maxsize=2)
def _reader(gazetteer: str | None, model: Model) -> AddressReader:
    return AddressReader(load_gazetteer(gazetteer), model)


class AddressMatcher(Component):
    gazetteer: str | None
    scope: str
    min_confidence: float

    def paths(self) -> list[str]:
        return [self.gazetteer] if self.gazetteer else []

    def prepare(self) -> None:
        """Running text needs Japan Post's index only once an address turns up in it."""
        if self.gazetteer or self.scope == "field":
            self._reader()

    def _reader(self) -> AddressReader:
        model, text = self.ocr_model, self.text_at(self.gazetteer) if self.gazetteer else None
        with naming(self.gazetteer):
            return _reader(text, model)

    def takes_list_for_one(self, text: str) -> bool:
        return self.scope == "field" and is_list_of_addresses(text)

    def __call__(self, doc: Doc) -> Doc:
        lattice, found = lattice_of(doc), []
        if self.scope == "field":
            found = self._reader().in_field(lattice, self.min_confidence)
        elif places := likely_places(lattice.text):
            found = self._reader().in_text(lattice, places, self.min_confidence)
        claims = [
            (one.record["start"], one.record["end"]) for one in found if one.record["accepted"]
        ]
        set_matches(self, doc, "address", "addresses", found, "ADDRESS", claims)
        return doc
