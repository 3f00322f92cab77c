"""The places that the review page asks about or points out."""

from __future__ import annotations

from typing import Any

from spacy.tokens import Doc

from ...annotations.extensions import edit_makers, stored
from ...lattice import Lattice, Said, disagreements, others_at
from ...text.edits import UNWRITABLE, slots_of

_USERS_OWN = ("ocrfix_rules", "decisions")
_DOUBTFUL, _FLAGGED = 0.1, 0.9


def places_of(doc: Doc) -> list[dict[str, Any]]:
    """Edits, and the doubtful or disputed places that no edit touches.

    One with no suspicion is shown but not asked about: a removed space, the user's own edit, or a
    difference between readings that raised no doubt.
    """
    lattice, suspicion = doc._.ocr_lattice, doc._.ocr_suspicion or []
    text = lattice.text
    listed = {place[:2]: place.candidates for place in doc._.ocr_shortlist}
    flagged = [flag[:2] for flag in stored(doc, "flags", ())]
    flagged += [(f["start"], f["end"]) for f in stored(doc, "fields", ()) if f["problem"]]
    edits = zip(doc._.ocr_edits, edit_makers(doc), strict=True)
    own = {edit[:2] for edit, maker in edits if maker in _USERS_OWN}
    disputed = [(start, end) for start, end, _ in disagreements(lattice)]
    offers = sorted(doc._.ocr_offers, key=lambda offer: offer.confidence)
    offered = {offer[:2]: offer.confidence for offer in offers}
    wanted = [(edit.start, edit.end, edit.after, edit.confidence) for edit in doc._.ocr_edits]
    wanted += [(start, end, None, _FLAGGED) for start, end in flagged]
    wanted += [(*place, None, offered[place]) for place in disputed if place in offered]
    wanted += [(start, end, None, _DOUBTFUL) for start, end in listed]
    wanted += [(start, end, None, 0) for start, end in disputed]
    places, taken = [], bytearray(2 * len(text) + 1)
    for start, end, after, least in wanted:
        slots, before = slots_of(start, end), text[start:end]
        if any(taken[slots]) or UNWRITABLE.search(before):
            continue
        taken[slots] = b"\1" * (slots.stop - slots.start)
        candidates = [*([] if after is None else [after]), *listed.get((start, end), [before])]
        doubt = max([least, *suspicion[start:end]])
        unasked = (after == "" and before.isspace()) or (start, end) in own
        unasked |= not least and doubt < _DOUBTFUL
        place = {
            "start": start,
            "end": end,
            "after": after,
            "candidates": list(dict.fromkeys(candidates))[:3],
            "suspicion": 0 if unasked else round(doubt, 3),
        }
        if others := others_at(lattice, start, end):
            said = [(_name(one), one.text) for one in others if not UNWRITABLE.search(one.text)]
            place["said"] = said
        places.append(place)
    return sorted(places, key=lambda place: (place["start"], place["end"]))


def disputes_of(lattice: Lattice) -> list[dict[str, Any]]:
    """Where each other reading, and the opinion, differs from the text."""
    return [
        {"start": start, "end": end, "name": _name(said), "text": said.text}
        for start, end, said in disagreements(lattice)
    ]


def _name(said: Said) -> str | None:
    """The page has its own word for an opinion, in the reader's language."""
    return None if said.is_opinion else said.name
