"""`--address-columns`: the parts of each address, as cells to add to its row."""

from __future__ import annotations

from spacy.tokens import Doc

from ..annotations.extensions import stored

TITLES = ("prefecture", "city", "town", "postal_code", "confidence")


def cells_of(doc: Doc) -> list[str]:
    """An address that was not accepted gives only its confidence, so that no guess looks sure."""
    found = stored(doc, "addresses", ())
    if not found:
        return [""] * len(TITLES)
    address = max(found, key=lambda one: one["accepted"])
    code = address["postal_code"]
    # The hyphen keeps a spreadsheet from dropping a leading zero.
    place = [*map(address.get, TITLES[:3]), f"{code[:3]}-{code[3:]}" if code else ""]
    return [*(place if address["accepted"] else [""] * len(place)), f"{address['confidence']:.4f}"]
