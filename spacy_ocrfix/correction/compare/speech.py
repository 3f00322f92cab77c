"""How MeCab reads a phrase aloud. A rewording often keeps the sound, and a misreading seldom."""

from __future__ import annotations

import threading
from functools import cache
from typing import NamedTuple

import fugashi

from ...models.dictionary import dictionary_form, make_tagger


class Spoken(NamedTuple):
    sound: str
    lemmas: list[str]
    unknown: int  # words
    cost: int


@cache
def _tagger() -> tuple[fugashi.GenericTagger, threading.Lock]:
    formats = "-F", r"%f[9]\t%f[7]\n", "-U", r"%m\t\n", "-E", "%pc"
    return make_tagger("-O", "", *formats), threading.Lock()


def spoken(phrase: str) -> Spoken:
    """Of text with no white space."""
    tagger, lock = _tagger()
    with lock:
        *rows, cost = tagger.parse(dictionary_form(phrase)).split("\n")
    words = [row.partition("\t") for row in rows]
    lemmas = [lemma for _, _, lemma in words]
    return Spoken("".join(word[0] for word in words), lemmas, lemmas.count(""), int(cost))
