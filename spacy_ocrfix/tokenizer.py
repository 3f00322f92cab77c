"""A Japanese tokenizer on fugashi and unidic-lite that keeps the text exactly."""

from __future__ import annotations

import csv
import re
import shlex
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import fugashi
import numpy as np
import unidic_lite
from spacy.attrs import LEMMA, MORPH, POS, TAG
from spacy.lang.ja import resolve_pos
from spacy.lang.ja.tag_bigram_map import TAG_BIGRAM_MAP
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import DummyTokenizer, registry
from spacy.vocab import Vocab

from .lattice import code_points

# MeCab drops white space, stops at NUL and slows on long runs, so it sees pieces without them.
_PIECES = re.compile(r"([\s\0]+)|[^\s\0]{1,1000}(?![^\s\0])|[^\s\0]{1,999}[。、]|[^\s\0]{1,1000}")
_SPACE_FEATURES = "\t空白"
_CONTEXT_TAGS = {first for first, _ in TAG_BIGRAM_MAP}  # their POS depends on the next tag
_MOST_REMEMBERED = 100_000


class _Word(NamedTuple):
    text: str
    tag: str
    attributes: tuple[int, int, int, int]  # TAG, POS, LEMMA, MORPH


class FugashiTokenizer(DummyTokenizer):
    """Sets the tag, POS and lemma, and `Reading` and `Inflection` in `token.morph`."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab: Any = vocab  # its stubs lack `in_memory_zone`
        folder = Path(unidic_lite.DICDIR)
        options = ["-r", str(folder / "mecabrc"), "-d", str(folder), "-O", "", "-E", ""]
        self._tagger = fugashi.GenericTagger(shlex.join(options))
        self._words: dict[str, _Word] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return FugashiTokenizer, (self.vocab,)

    def __call__(self, text: str) -> Doc:
        code_points(text)  # names a lone surrogate
        words, spaces = [], []
        for row in self._rows(text):
            if row:
                words.append(self._words.get(row) or self._describe(row))
                spaces.append(False)
            else:
                spaces[-1] = True
        doc = Doc(self.vocab, [word.text for word in words], spaces)
        attributes: Any = np.array([word.attributes for word in words], np.uint64).reshape(-1, 4)
        settled = -1
        for index, word in enumerate(words[:-1]):
            if word.tag in _CONTEXT_TAGS and index != settled:
                attributes[index, 1], following = resolve_pos(*word[:2], words[index + 1].tag)
                if following:
                    settled = index + 1
                    attributes[settled, 1] = following
        return doc.from_array([TAG, POS, LEMMA, MORPH], attributes) if words else doc

    def _rows(self, text: str) -> Iterator[str]:
        """A word and its features, or nothing for the one space that may trail a token."""
        for piece in _PIECES.finditer(text):
            if space := piece[1]:
                if piece.start() and space[0] == " ":
                    yield ""
                    space = space[1:]
                if space:
                    yield space + _SPACE_FEATURES
            else:
                with self._lock:
                    rows = self._tagger.parse(piece[0]).split("\n")
                yield from rows

    def _describe(self, row: str) -> _Word:
        text, _, features = row.rpartition("\t")
        fields = ["" if field == "*" else field for field in next(csv.reader([features]))]
        fields += [""] * (18 - len(fields))
        tag, morph = "-".join(filter(None, fields[:4])), {}
        if fields[4]:
            morph["Inflection"] = f"{fields[4]};{fields[5]}"
        if fields[17]:
            morph["Reading"] = re.sub("[=|,]", "_", fields[17])
        strings, pos = self.vocab.strings, resolve_pos(text, tag, None)[0]
        lemma = fields[10] or text
        attributes = strings.add(tag), pos, strings.add(lemma), self.vocab.morphology.add(morph)
        if len(self._words) == _MOST_REMEMBERED:
            self._words.clear()
        word = _Word(text, tag, attributes)
        if not self.vocab.in_memory_zone:  # whose strings are freed when it ends
            self._words[row] = word
        return word


@registry.tokenizers("spacy_ocrfix.FugashiTokenizer.v1")
def create_tokenizer() -> Callable[[Language], FugashiTokenizer]:
    return _for_pipeline


def _for_pipeline(nlp: Language) -> FugashiTokenizer:
    return FugashiTokenizer(nlp.vocab)
