"""A Japanese tokenizer on fugashi and unidic-lite that keeps the text exactly."""

from __future__ import annotations

import csv
import re
import threading
from collections.abc import Callable
from itertools import compress
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import LEMMA, MORPH, POS, TAG
from spacy.lang.ja import resolve_pos
from spacy.lang.ja.tag_bigram_map import TAG_BIGRAM_MAP
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import DummyTokenizer, registry
from spacy.vocab import Vocab

from .annotations.extensions import tokenized_texts
from .lattice import code_points
from .models.dictionary import make_tagger

# MeCab drops white space, stops at NUL and slows on long runs, so it sees pieces without them.
_PIECES = re.compile(r"([\s\0]+)|[^\s\0]{1,1000}(?![^\s\0])|[^\s\0]{1,999}[。、]|[^\s\0]{1,1000}")
_SPACE_FEATURES = "\t空白"
_CONTEXT_TAGS = {first for first, _ in TAG_BIGRAM_MAP}  # their POS depends on the next tag
_MOST_REMEMBERED = 100_000


class _Word(NamedTuple):
    orth: int  # a Doc is made several times as fast from these as from strings
    tag: str
    attributes: bytes  # TAG, POS, LEMMA and MORPH, as uint64


class FugashiTokenizer(DummyTokenizer):
    """Sets the tag, POS and lemma, and `Reading` and `Inflection` in `token.morph`."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab: Any = vocab  # its stubs lack `in_memory_zone`
        self._tagger = make_tagger("-O", "", "-E", "")
        self._words: dict[str, _Word] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return FugashiTokenizer, (self.vocab,)

    def __call__(self, text: str) -> Doc:
        code_points(text)  # names a lone surrogate
        words, spaces = self._split(text)
        if not words:
            return Doc(self.vocab)
        orths, tags = (list(map(itemgetter(field), words)) for field in range(2))
        # By column, which is how spaCy would copy it.
        attributes: Any = np.fromiter(map(itemgetter(2), words), "V32", len(words))
        attributes = np.asfortranarray(attributes.view(np.uint64).reshape(-1, 4))
        settled = -1
        for index in compress(range(len(words) - 1), map(_CONTEXT_TAGS.__contains__, tags)):
            if (tags[index], tags[index + 1]) in TAG_BIGRAM_MAP and index != settled:
                word = self.vocab.strings[orths[index]]
                own, following = resolve_pos(word, tags[index], tags[index + 1])
                attributes[index, 1] = own
                if following:
                    settled = index + 1
                    attributes[settled, 1] = following
        del words, tags
        doc = Doc(self.vocab, orths, spaces).from_array([TAG, POS, LEMMA, MORPH], attributes)
        tokenized_texts[doc] = text
        return doc

    def _split(self, text: str) -> tuple[list[_Word], list[bool]]:
        """The words, and whether one space trails each."""
        words, spaced, known = list[_Word](), [], self._words.get
        with self._lock:
            for piece in _PIECES.finditer(text):
                if not (space := piece[1]):
                    rows = self._tagger.parse(piece[0]).split("\n")
                    words += [known(row) or self._describe(row) for row in rows]
                elif words and space[0] == " ":
                    spaced.append(len(words) - 1)
                    space = space[1:]
                if space:
                    words.append(known(row := space + _SPACE_FEATURES) or self._describe(row))
        spaces = [False] * len(words)
        for index in spaced:
            spaces[index] = True
        return words, spaces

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
        word = _Word(strings.add(text), tag, np.array(attributes, np.uint64).tobytes())
        if not self.vocab.in_memory_zone:  # whose strings are freed when it ends
            self._words[row] = word
        return word


@registry.tokenizers("spacy_ocrfix.FugashiTokenizer.v1")
def create_tokenizer() -> Callable[[Language], FugashiTokenizer]:
    return _for_pipeline


def _for_pipeline(nlp: Language) -> FugashiTokenizer:
    return FugashiTokenizer(nlp.vocab)
