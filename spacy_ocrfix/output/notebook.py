"""A Doc's edits and suspicion as a piece of HTML, which a notebook shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from spacy.tokens import Doc, Span

from ..annotations.extensions import text_of
from ..text.edits import Edit

_LEAST_SHADED = 0.05
# The classes keep a notebook from taking $…$ for a formula. Notebooks strip style sheets.
_FRAME = (
    '<div lang="ja" class="ocrfix tex2jax_ignore mathjax_ignore" '
    'style="font-size: 1.2em; line-height: 2; white-space: pre-wrap">{}</div>'
)
_EDIT = (
    '<span title="confidence {:.2f}" style="background: rgba(43, 160, 62, 0.22)">'
    '<del style="font-size: 70%; color: #d33">{}</del>'
    '<ins style="font-weight: bold; text-decoration: none">{}</ins></span>'
)
_DOUBT = '<span title="{}" style="background: rgba(255, 150, 0, {:.2f})">{}</span>'


class Html(str):
    def _repr_html_(self) -> str:
        return str(self)


def render(doc: Doc | Span) -> str:
    """HTML with the edits marked and the doubtful characters shaded. A notebook displays it."""
    if not isinstance(doc, Doc | Span):
        raise TypeError(f"render takes a Doc or a Span, not {type(doc).__name__}")
    whole = doc.doc if isinstance(doc, Span) else doc
    text, suspicion = text_of(whole), whole._.ocr_suspicion
    done, end = (doc.start_char, doc.end_char) if isinstance(doc, Span) else (0, len(text))
    candidates = {
        at: " / ".join(one or "∅" for one in place.candidates)
        for place in whole._.ocr_shortlist
        for at in range(place.start, place.end)
    }
    parts: list[str] = []
    for edit in whole._.ocr_edits:
        if done <= edit.start and edit.end <= end:
            parts += *_shaded(text, range(done, edit.start), suspicion, candidates), _marked(edit)
            done = edit.end
    parts += _shaded(text, range(done, end), suspicion, candidates)
    return Html(_FRAME.format("".join(parts)))


def _marked(edit: Edit) -> str:
    if edit.before.isspace() and not edit.after:  # some engines put one after every word
        return ""
    return _EDIT.format(edit.confidence, escape(edit.before), escape(edit.after))


def _shaded(
    text: str, offsets: range, suspicion: Sequence[float] | None, candidates: dict[int, str]
) -> Iterator[str]:
    def look(at: int) -> tuple[float, str | None]:
        score = suspicion[at] if suspicion else 0
        return (round(score, 2), candidates.get(at)) if score >= _LEAST_SHADED else (0, None)

    for (score, listed), run in groupby(offsets, look):
        own = escape("".join(text[at] for at in run))
        title = f"suspicion {score:.2f}" + (f": {listed}" if listed else "")
        yield _DOUBT.format(escape(title), 0.1 + 0.6 * score, own) if score else own
