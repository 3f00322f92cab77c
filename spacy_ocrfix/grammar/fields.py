"""Finds a form's fields, of the shipped kinds and of a user's own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..lattice import Lattice
from .forms.amounts import Amount
from .forms.kind import Field, FieldKind
from .forms.page import Page
from .forms.shipped import Date, InvoiceNumber, PostalCode, ShippedKind

_FOLDER = Path(__file__).with_name("forms")
SHIPPED_FIELDS = {
    "amount": Amount,
    "date": Date,
    "invoice_number": InvoiceNumber,
    "phone": ShippedKind,
    "postal_code": PostalCode,
}


def shipped_kind(name: str, *, labelled: bool) -> FieldKind:
    folder = _FOLDER / "labelled" if labelled else _FOLDER
    return SHIPPED_FIELDS[name](name, folder / f"{name}.grammar", labelled=labelled)


def find_fields(lattice: Lattice, kinds: Sequence[FieldKind]) -> list[Field]:
    """Where fields overlap, the one that explains the most wins.

    A space between digits is an engine's only where they make no field apart: 2 500円 is 500円.
    """
    page = Page(lattice)
    fields = [field for kind in kinds for field in kind.find(page, across_gaps=False)]
    whole = _without_overlaps((one for one in fields if one.record["normal"] is not None), [])
    joined = (field for kind in kinds for field in kind.find(page, across_gaps=True))
    fields += _without_overlaps((one for one in joined if not one.record["problem"]), whole)
    return sorted(_without_overlaps(fields, []), key=lambda field: field.record["start"])


def _without_overlaps(fields: Iterable[Field], settled: list[Field]) -> list[Field]:
    taken = {at for record, *_ in settled for at in range(record["start"], record["end"])}
    chosen = []
    for field in sorted(fields, key=lambda field: -field.saving):
        if taken.isdisjoint(own := range(field.record["start"], field.record["end"])):
            taken.update(own)
            chosen.append(field)
    return chosen
