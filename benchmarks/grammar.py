"""How many right sentences the grammar refuses, and how many faulty ones it accepts.

    grammar.py CORPUS RIGHT

CORPUS gives speech and headings from its held-out documents, and RIGHT holds KIND.jsonl. A faulty
sentence has one hiragana of a particle or an ending replaced by any other, or lost.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

import numpy as np

from spacy_ocrfix.formats import read_lattices
from spacy_ocrfix.grammar.automaton import compile_bunsetsu
from spacy_ocrfix.grammar.bunsetsu import Parser
from spacy_ocrfix.grammar.morphemes import FAULT
from spacy_ocrfix.lattice import code_points
from spacy_ocrfix.models.dictionary import known_words
from spacy_ocrfix.text.decoding import read_text
from spacy_ocrfix.training.language.corpus import corpus_files, held_out

_LETTERS = "[ぁ-んァ-ヶー一-鿿々、]"
SENTENCE = re.compile(f"(?<=[。\n]){_LETTERS}{{15,70}}。")
_OTHER_KINDS = {
    "speech": ("chat", re.compile(f"(?<=[。！？\n]){_LETTERS}{{8,70}}[。！？]")),
    "headings": ("layout", re.compile(f"(?m)^#+ [\\d.\\s]*({_LETTERS}{{4,30}})$")),
}
_KANA, _EACH = (
    "のにをはがとでもてたしいるなれらうりかすまこきくけさせそちつねへほめよわんえあだ",
    1000,
)


def right_sentences(folder: Path) -> list[str]:
    files = (file for file in sorted(folder.glob("*.jsonl")) if file.stem != "prewar")
    text = "\n".join(lattice.text for file in files for lattice in read_lattices(file))
    return _some(SENTENCE.findall(text))


def _some(sentences: list[str]) -> list[str]:
    distinct = sorted(set(sentences))
    return Random(0).sample(distinct, min(len(distinct), _EACH))


def faulty(sentences: list[str], lost: bool) -> Iterator[tuple[str, str]]:
    """Each with its right form."""
    rng = Random(1)
    for right in sentences:
        places = [
            at
            for start, end, kind in known_words(right)
            if kind in ("助詞", "助動詞", "動詞", "形容詞", "連体詞")
            for at in range(start if kind[0] == "助" else max(end - 1, start + 1), end)
            if right[at] in _KANA
        ]
        if places:
            at = rng.choice(places)
            read = "" if lost else rng.choice(_KANA.replace(right[at], ""))
            yield right[:at] + read + right[at + 1 :], right


def main() -> None:
    corpus, right = map(Path, sys.argv[1:])
    kinds = {"right sentences": right_sentences(right)}
    for kind, (part, pattern) in _OTHER_KINDS.items():
        documents = held_out(read_text(corpus_files(corpus)[part]).split("\n\n"))
        kinds[kind] = _some(pattern.findall("\n".join(documents)))
    for kind, lost in ("a wrong kana", False), ("a lost kana", True):
        kinds[kind] = [wrong for wrong, _ in faulty(kinds["right sentences"], lost)]
    for joins in (False, True):
        parser = Parser(compile_bunsetsu(None, True, joins))
        print("with the joins" if joins else "without the joins")
        for kind, texts in kinds.items():
            refused = [parser.analyse(code_points(text + "\0"))[:, FAULT].any() for text in texts]
            print(f"  {kind}: {np.mean(refused):.1%} of {len(texts)} refused")


if __name__ == "__main__":
    main()
