"""UniDic as unidic-lite compiles it for MeCab, mapped directly: fugashi has no prefix search."""

from __future__ import annotations

import csv
import shlex
import struct
import threading
from functools import cache, cached_property
from pathlib import Path

import fugashi
import numpy as np
import unidic_lite

TOKEN = np.dtype(
    [("left", "<u2"), ("right", "<u2"), ("pos", "<u2"), ("cost", "<i2"), ("rest", "<u4", 2)]
)
_HEADER_BYTES, _NAME_BYTES = 72, 32
_KANA = 17  # among a token's features
# UniDic knows punctuation and digits at full width only.
WIDENED = {ord(char): ord(char) + 0xFEE0 for char in "0123456789()[]{},.!?:;%&+-/=<>*#@"}
WIDENED |= {ord("~"): ord("〜"), ord('"'): ord("”")}


def dictionary_form(text: str) -> str:
    return text.translate(WIDENED)


class Lexicon:
    """One compiled word list: a double-array trie over UTF-8, and its tokens."""

    def __init__(self, path: Path) -> None:
        content = _map(path)
        trie_bytes, token_bytes = struct.unpack_from("<2I", content.data, 24)
        tokens_at = _HEADER_BYTES + trie_bytes
        self.units = content[_HEADER_BYTES:tokens_at].view("<i4")  # base and check by turns
        self.tokens = content[tokens_at : tokens_at + token_bytes].view(TOKEN)
        self._features = content[tokens_at + token_bytes :]

    @property
    def root(self) -> int:
        return int(self.units[0])

    def _step(self, state: int, label: int) -> int | None:
        unit = 2 * (state + label)
        fits = unit < len(self.units) and self.units[unit + 1] == state
        return int(self.units[unit]) if fits else None

    def follow(self, state: int, text: str) -> int | None:
        """The state after these characters, or None if no word goes on so."""
        for byte in text.encode():
            if (after := self._step(state, byte + 1)) is None:
                return None
            state = after
        return state

    def tokens_at(self, state: int) -> range:
        """The indexes of the tokens that end here."""
        first, count = divmod(-(self._step(state, 0) or -1) - 1, 256)
        return range(first, first + count)

    def lookup(self, word: str) -> range:
        state = self.follow(self.root, word)
        return range(0) if state is None else self.tokens_at(state)

    def features(self, token: int) -> list[str]:
        start = int(self.tokens[token]["rest"][0])
        row = self._features[start : start + 1000].tobytes().partition(b"\0")[0]
        return next(csv.reader([row.decode(errors="ignore")]))


class Dictionary:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.words = Lexicon(folder / "sys.dic")
        self.unknown = Lexicon(folder / "unk.dic")
        matrix = _map(folder / "matrix.bin").view("<i2")
        self.connections = matrix[2:].reshape(matrix[1], matrix[0])  # [next.left, previous.right]
        types = _map(folder / "char.bin")
        table_at = 4 + _NAME_BYTES * int(types[:4].view("<u4")[0])
        names = [name.decode() for name in types[4:table_at].view(f"S{_NAME_BYTES}")]
        # Bits 0-17: the types a character has; 18-25: its main type; 30: runs of it form a word.
        self.character_types = types[table_at:].view("<u4").copy()
        # Bit 31 tries an unknown word where a known one starts too. So 。 would evade the grammar.
        self.character_types[self.character_types >> 18 & 255 == names.index("SYMBOL")] &= 2**31 - 1
        spans = map(self.unknown.lookup, names)
        self.unknown_spans = np.array([(span.start, span.stop) for span in spans], np.int32)

    def left_ids(self) -> np.ndarray:
        """A new array with each token's, and those of unknown words last."""
        return np.concatenate([self.words.tokens["left"], self.unknown.tokens["left"]])

    def readings(self, word: str) -> set[str]:
        """In katakana."""
        rows = map(self.words.features, self.words.lookup(word))
        return {row[_KANA] for row in rows if len(row) > _KANA} - {"", "*"}

    @cached_property
    def features(self) -> list[list[str]]:
        """For each left id: four levels of part of speech, conjugation type and form, and, for
        words with an id of their own, the spelling and the base form."""
        rows = (self._folder / "left-id.def").read_text("utf-8").splitlines()
        return [row.partition(" ")[2].split(",")[:8] for row in rows]


def make_tagger(*options: str) -> fugashi.GenericTagger:
    folder = Path(unidic_lite.DICDIR)
    return fugashi.GenericTagger(
        shlex.join(["-r", str(folder / "mecabrc"), "-d", str(folder), *options])
    )


@cache
def _tagger() -> tuple[fugashi.GenericTagger, threading.Lock]:
    return make_tagger(), threading.Lock()


def known_words(text: str) -> list[tuple[int, int, str]]:
    """The start, end and part of speech of the listed words in MeCab's analysis of a phrase."""
    (tagger, lock), words, at = _tagger(), [], 0
    with lock:
        for word in tagger(text):
            if not word.is_unk:
                words.append((at, at + len(word.surface), word.feature_raw.partition(",")[0]))
            at += len(word.surface)
    return words


def _map(path: Path) -> np.ndarray:
    return np.asarray(np.memmap(path, np.uint8, "r"))


@cache
def unidic() -> Dictionary:
    return Dictionary(Path(unidic_lite.DICDIR))
