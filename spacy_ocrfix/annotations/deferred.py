"""Results that are worked out only when they are first read, or when their Doc is saved."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import repeat
from typing import Any
from weakref import ref

import numpy as np
from spacy.tokens import Doc, Span, SpanGroup
from spacy.vocab import Vocab

Ranges = Sequence[Sequence[Any]]  # (start, end) or (start, end, label), by character


class Deferred:
    """A list. Pickled or copied, it becomes that list."""

    __slots__ = ("_value",)

    def __init__(self, make: Callable[[], list[Any]]) -> None:
        self._value: Any = make

    def __call__(self) -> list[Any]:
        if callable(make := self._value):
            self._value = make()
        return self._value

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self(),)


def resolved(value: Any) -> Any:
    return value() if isinstance(value, Deferred) else value


class _Groups(dict[str, Any]):
    """Stands behind `doc.spans`, which reads its groups one key at a time."""

    __slots__ = ("doc", "vocab")
    doc: ref[Doc]
    vocab: Vocab

    def __getitem__(self, key: str) -> SpanGroup:
        group = super().__getitem__(key)
        if isinstance(group, SpanGroup):
            return group
        ranges = resolved(group)
        if (doc := self.doc()) is None:
            # As in `len(nlp(text).spans[key])`: a group whose Doc is gone still has its length.
            doc = Doc(self.vocab)
            spans = [Span(doc, 0, 0)] * len(ranges)
        else:
            spans = _spans(doc, ranges, key)
        self[key] = group = SpanGroup(doc, name=key, spans=spans)
        return group

    def copy(self) -> dict[str, SpanGroup]:
        return {key: self[key] for key in self}

    def __repr__(self) -> str:
        return repr(self.copy())


def set_spans(doc: Doc, key: str, ranges: Ranges | Deferred) -> None:
    """`doc.spans[key]`."""
    groups = doc.spans.data
    if not isinstance(groups, _Groups):
        doc.spans.data = groups = _Groups(groups)
        groups.doc, groups.vocab = ref(doc), doc.vocab
    groups[key] = ranges


def _spans(doc: Doc, ranges: Ranges, key: str) -> list[Span]:
    """displaCy shows labels, so a range that has none takes the key of its group."""
    if not ranges:
        return []
    firsts = doc.to_array("IDX").view(np.int64)
    starts, ends, *labels = zip(*ranges, strict=True)
    # An insertion belongs to the token before it.
    lefts = firsts.searchsorted(np.minimum(starts, np.subtract(ends, 1)), "right")
    tokens = np.maximum(lefts - 1, 0).tolist(), np.maximum(firsts.searchsorted(ends), 1).tolist()
    return list(map(partial(Span, doc), *tokens, labels[0] if labels else repeat(key)))
