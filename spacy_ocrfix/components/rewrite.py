"""`ocrfix_rewrite`: makes a new Doc of the corrected text, for the components that follow."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

from ..annotations.extensions import store, text_of
from ..annotations.storage import is_ours


@Language.factory(
    "ocrfix_rewrite",
    assigns=["token._.ocr_source", "doc._.ocr_original"],
    requires=["doc._.ocr_edits"],
    retokenizes=True,
)
def make_rewrite(nlp: Language, name: str) -> "Rewrite":
    return Rewrite(nlp, name)


class Rewrite(Pipe):
    def __init__(self, nlp: Language, name: str) -> None:
        self.nlp, self.name = nlp, name

    def __call__(self, doc: Doc) -> Doc:
        new = self.nlp.make_doc(doc._.ocr_corrected)
        # What the tokenizer has just written, such as Sudachi's `sub_tokens`, is of the new text.
        lasting = {key: value for key, value in doc.user_data.items() if _lasts(key)}
        new.user_data = lasting | new.user_data
        if (truth := doc._.ocr_truth) is not None:
            new._.ocr_truth = truth
        new._context, new.cats = doc._context, dict(doc.cats)
        text, edits = text_of(doc), doc._.ocr_edits
        unchanged = np.arange(len(text))[:, None] + [0, 1]
        sources, risks, done = list[np.ndarray](), list[float](), 0
        suspicion = doc._.ocr_suspicion
        for edit in edits:
            size = len(edit.after)
            own = np.tile(edit[:2], (size, 1))
            if size == len(edit.before):
                own = unchanged[edit.start : edit.end]
            sources += unchanged[done : edit.start], own
            risks += (suspicion or [])[done : edit.start] + [1 - edit.confidence] * size
            done = edit.end
        store(new, "source", np.concatenate([*sources, unchanged[done:]]).astype("<i4").tobytes())
        store(new, "original", text)
        if suspicion is not None:
            store(new, "suspicion", np.array(risks + suspicion[done:], "<f4").tobytes())
        return new

    # It has no state, but spaCy's tools expect these of a component.
    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return b""

    def from_bytes(self, content: bytes, *, exclude: Iterable[str] = ()) -> "Rewrite":
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Rewrite":
        return self


def _lasts(key: object) -> bool:
    """Ours, and the values of token and span extensions, are keyed by offsets in the old text."""
    if isinstance(key, tuple) and key[:1] == ("._.",):
        return key[2] is None
    return not is_ours(key)
