"""The Doc, Span and Token extensions that the components share.

Values are stored as plain tuples, keyed by character offset, so they cross DocBin and `n_process`,
and outlive retokenisation. Getters give them their types back.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import srsly
from spacy.tokens import Doc, Span, Token

from ..lattice import Lattice
from ..text.edits import Edit, apply_edits, clash, slots_of
from ..text.errors import OcrfixError
from .deferred import Deferred, set_spans
from .storage import store, stored

CORRECTOR, RULES, DECISIONS = "corrector", "rules", "decisions"
# Where two sources speak of one place, the earlier one here wins, whatever the pipeline's order.
_PRECEDENCE = (DECISIONS, RULES, "fields", "lexicon", "address", CORRECTOR)
# displaCy writes a label into its HTML as it is.
_IN_LABELS = str.maketrans("<>& \u3000\t", "＜＞＆␣␣␣")
_LATTICE_TAG = "spacy_ocrfix.Lattice"
tokenized_texts: WeakKeyDictionary[Doc, str] = WeakKeyDictionary()  # noted by our tokenizer


class Alternative(NamedTuple):
    """One reading of the whole document."""

    text: str
    score: float  # log probability against the first reading


class Shortlist(NamedTuple):
    """One to three readings of a doubtful place, the likeliest first."""

    start: int
    end: int
    candidates: list[str]


def lattice_of(doc: Doc) -> Lattice:
    """The Doc's lattice, made from its text if it has none. Its text is the Doc's."""
    lattice = _get_lattice(doc)
    if lattice is None:
        store(doc, "lattice", lattice := Lattice.from_text(_spelled_out(doc)))
    return lattice


def text_of(doc: Doc) -> str:
    """`doc.text`, which spaCy would build anew from the tokens each time."""
    lattice = _get_lattice(doc)
    return _spelled_out(doc) if lattice is None else lattice.text


def _spelled_out(doc: Doc) -> str:
    """Several times as fast as `doc.text`, which makes a Token of each word."""
    if (text := tokenized_texts.get(doc)) is not None:
        return text
    orths, spaces = doc.to_array(["ORTH", "SPACY"]).T
    strings: Any = doc.vocab.strings
    words = list(map(strings.__getitem__, orths.tolist()))
    for index in spaces.nonzero()[0].tolist():
        words[index] += " "
    return "".join(words)


def set_edits(
    doc: Doc, source: str, edits: Iterable[Edit], claims: Iterable[tuple[int, int]] = ()
) -> None:
    """Record what one source would change, and merge it with what the others recorded.

    `claims` are character ranges that the source answers for: weaker sources may not edit there.
    """
    sources = dict(stored(doc, "sources", {}))
    sources[source] = sorted(map(tuple, edits)), list(claims)
    store(doc, "sources", sources)
    text = text_of(doc)
    edited, claimed = bytearray(2 * len(text) + 1), bytearray(2 * len(text) + 1)
    merged = []
    for name in sorted(sources, key=_PRECEDENCE.index):
        own_edits, own_claims = sources[name]
        for edit in own_edits:
            start, end, before, after, _ = edit
            slots, only_spacing = slots_of(start, end), before.isspace() and not after
            if any(edited[slots]) or (any(claimed[slots]) and not only_spacing):
                continue
            edited[slots] = b"\1" * (slots.stop - slots.start)
            merged.append(tuple(edit))
        taken = edited if name == DECISIONS else claimed  # a reader decides on spaces too
        for slots in (slots_of(*claim) for claim in own_claims):
            taken[slots] = b"\1" * (slots.stop - slots.start)
    merged.sort()
    store(doc, "edits", merged)
    set_spans(doc, "ocr_corrections", Deferred(partial(_labelled, merged)))


def _labelled(edits: Iterable[Any]) -> list[tuple[int, int, str]]:
    return [
        (start, end, f"{before or '∅'}→{after or '∅'}".translate(_IN_LABELS))
        for start, end, before, after, _ in edits
    ]


def edit_makers(doc: Doc) -> list[str]:
    """For each of `doc._.ocr_edits`, the factory of the component that made it, or "decisions"."""
    sources = stored(doc, "sources", {})
    makers = {
        tuple(edit): name if name == DECISIONS else f"ocrfix_{name}"
        for name in sorted(sources, key=_PRECEDENCE.index, reverse=True)
        for edit in sources[name][0]
    }
    return [makers[tuple(edit)] for edit in stored_edits(doc)]


def closed_edits(doc: Doc) -> list[Any]:
    """The edits from rules, addresses, terms and fields, which outrank the corrector."""
    sources = stored(doc, "sources", {})
    return [edit for name in sources if name != CORRECTOR for edit in sources[name][0]]


def _get_lattice(doc: Doc) -> Lattice | None:
    return stored(doc, "lattice")


def _set_lattice(doc: Doc, lattice: Lattice | None) -> None:
    known = _get_lattice(doc)
    if lattice is not None and lattice.text != (doc.text if known is None else known.text):
        raise OcrfixError("the lattice's text is not the Doc's: make the Doc from lattice.text")
    store(doc, "lattice", lattice)


def stored_edits(doc: Doc) -> Sequence[Any]:
    """As plain tuples. A Doc that was corrected and has lost them must not pass for a right one."""
    edits = stored(doc, "edits")
    if edits is None and (stored(doc, "lost") or doc.spans.get("ocr_corrections")):
        raise OcrfixError(
            "the Doc was corrected, but its edits were left behind when it was saved, cut or "
            "joined: run the pipeline on it again, or keep them with "
            'doc.to_json(underscore=["ocr_edits"]) or DocBin(store_user_data=True)'
        )
    return edits or ()


def _edits(doc: Doc) -> list[Edit]:
    return [Edit(*edit) for edit in stored_edits(doc)]


def _set_edits(doc: Doc, rows: Iterable[Sequence[Any]]) -> None:
    """`Doc.from_json` sets what `to_json` read. They count as the corrector's."""
    edits, text = [Edit(*row) for row in rows], text_of(doc)
    if any(text[edit.start : edit.end] != edit.before for edit in edits):
        raise OcrfixError("the edits are of another text than the Doc's")
    store(doc, "sources", {})
    set_edits(doc, CORRECTOR, edits)


def _offers(doc: Doc) -> list[Edit]:
    return [Edit(*edit) for edit in stored(doc, "offers", ())]


def _corrected(doc: Doc) -> str:
    if stored(doc, "edits") is None and (given := stored(doc, "corrected")) is not None:
        return given
    return apply_edits(text_of(doc), _edits(doc))


def _nbest(doc: Doc) -> list[Alternative]:
    """Stored as the edits in which each reading differs from the corrected text."""
    text, made = text_of(doc), _edits(doc)
    readings: dict[str, float] = {}
    for score, changes in stored(doc, "nbest", ()):
        others = [Edit(*change) for change in changes]
        kept = [edit for edit in made if not any(clash(edit, other) for other in others)]
        readings.setdefault(apply_edits(text, sorted(kept + others)), score)
    return [Alternative(*reading) for reading in readings.items()]


def _part_corrected(part: Token | Span) -> str:
    """An edit across tokens goes to the first of them, and an insertion to the one before it."""
    if not len(part):
        return ""
    start = part.idx if isinstance(part, Token) else part.start_char
    reach = start + len(part.text_with_ws)
    edits = stored_edits(part.doc)
    first = bisect_left(edits, start, key=lambda edit: edit[1])
    own = []
    for edit in map(Edit._make, edits[first : bisect_right(edits, reach, key=lambda e: e[0])]):
        if edit.start == edit.end:
            mine = start < edit.start or start == 0
        else:
            mine = start <= edit.start < reach
        if mine or edit.start < start < edit.end:
            after = edit.after if mine else ""
            own.append(Edit(max(edit.start - start, 0), edit.end - start, "", after, 0))
    return apply_edits(part.text, own)


def suspicion_array(doc: Doc) -> np.ndarray | None:
    packed = stored(doc, "suspicion")
    return None if packed is None else np.frombuffer(packed, "<f4")


def _suspicion(doc: Doc) -> list[float] | None:
    scores = suspicion_array(doc)
    return None if scores is None else scores.tolist()


def _set_suspicion(doc: Doc, scores: Sequence[float] | None) -> None:
    store(doc, "suspicion", None if scores is None else np.array(scores, "<f4").tobytes())


def _token_suspicion(token: Token) -> float | None:
    scores = suspicion_array(token.doc)
    return None if scores is None else float(scores[token.idx : token.idx + len(token)].max())


def _shortlist(doc: Doc) -> list[Shortlist]:
    return [Shortlist(a, b, list(texts)) for a, b, texts in stored(doc, "shortlist", ())]


def _source(token: Token) -> tuple[int, int] | None:
    sources = stored(token.doc, "source")
    if sources is None:
        return None
    spans = np.frombuffer(sources, "<i4").reshape(-1, 2)
    return int(spans[token.idx, 0]), int(spans[token.idx + len(token) - 1, 1])


def _original(doc: Doc) -> str:
    return stored(doc, "original") or text_of(doc)


def _set(name: str, doc: Doc, value: Any) -> None:
    store(doc, name, value)


def _truth(doc: Doc) -> str | None:
    return stored(doc, "truth")


def _record_of(name: str, span: Span) -> dict[str, Any] | None:
    """The stored record that lies within the span."""
    records = stored(span.doc, name, ())
    first = bisect_left(records, span.start_char, key=lambda record: record["start"])
    inside = [record for record in records[first : first + 1] if record["end"] <= span.end_char]
    return _with_lists(inside[0]) if inside else None


def _with_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_lists(part) for key, part in value.items()}
    return list(map(_with_lists, value)) if isinstance(value, tuple | list) else value


def _encode(value: Any, chain: Any = None) -> Any:
    if isinstance(value, Lattice):
        return {_LATTICE_TAG: value.to_dict()}
    if isinstance(value, Deferred):
        return value()
    return value if chain is None else chain(value)


def _decode(value: Any, chain: Any = None) -> Any:
    if _LATTICE_TAG in value:
        return Lattice.from_dict(value[_LATTICE_TAG])
    return value if chain is None else chain(value)


srsly.msgpack_encoders.register(_LATTICE_TAG, func=_encode)
srsly.msgpack_decoders.register(_LATTICE_TAG, func=_decode)

Doc.set_extension("ocr_lattice", getter=_get_lattice, setter=_set_lattice, force=True)
Doc.set_extension("ocr_edits", getter=_edits, setter=_set_edits, force=True)
Doc.set_extension("ocr_offers", getter=_offers, setter=partial(_set, "offers"), force=True)
Doc.set_extension("ocr_corrected", getter=_corrected, setter=partial(_set, "corrected"), force=True)
Doc.set_extension("ocr_nbest", getter=_nbest, force=True)
Doc.set_extension("ocr_suspicion", getter=_suspicion, setter=_set_suspicion, force=True)
Doc.set_extension("ocr_shortlist", getter=_shortlist, setter=partial(_set, "shortlist"), force=True)
Token.set_extension("ocr_corrected", getter=_part_corrected, force=True)
Span.set_extension("ocr_corrected", getter=_part_corrected, force=True)
Token.set_extension("ocr_suspicion", getter=_token_suspicion, force=True)
Token.set_extension("ocr_source", getter=_source, force=True)
Doc.set_extension("ocr_original", getter=_original, setter=partial(_set, "original"), force=True)
Doc.set_extension("ocr_truth", getter=_truth, setter=partial(_set, "truth"), force=True)
Span.set_extension("ocr_address", getter=partial(_record_of, "addresses"), force=True)
Span.set_extension("ocr_field", getter=partial(_record_of, "fields"), force=True)
Span.set_extension("ocr_term", getter=partial(_record_of, "terms"), force=True)
