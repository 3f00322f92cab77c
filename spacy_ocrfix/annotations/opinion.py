"""`doc._.ocr_opinion`, which the Doc's lattice holds, and where each edit came from."""

from __future__ import annotations

from collections.abc import Iterable

from spacy.tokens import Doc

from ..lattice.merging import with_opinion
from ..text.edits import Edit
from ..text.errors import OcrfixError
from .extensions import lattice_of, store, stored


def set_opinion(doc: Doc, text: str | None, scope: Iterable[tuple[int, int]] | None = None) -> None:
    """It is silent outside `scope`, which has ranges of the Doc's text.

    The Doc gets a new lattice, so the components look at it afresh.
    """
    if not isinstance(text, str | None):
        raise OcrfixError(f"an opinion is a string, not {type(text).__name__}")
    store(doc, "lattice", with_opinion(lattice_of(doc), text, scope))


def _opinion(doc: Doc) -> str | None:
    others = getattr(stored(doc, "lattice"), "others", ())
    return next((other.lattice.text for other in others if other.is_opinion), None)


def edit_origins(doc: Doc, edits: Iterable[Edit]) -> list[list[str]]:
    """For each edit or offer, the names of the other readings that have it, and "opinion"."""
    origins = {
        (start, end, after): names for start, end, after, names in stored(doc, "origins", ())
    }
    return [list(origins.get((edit.start, edit.end, edit.after), ())) for edit in edits]


Doc.set_extension("ocr_opinion", getter=_opinion, setter=set_opinion, force=True)
