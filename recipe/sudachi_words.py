"""Writes the common nouns of Sudachi's core dictionary as a word list for `ocrfix train`.

sudachi_words.py OUT.tsv
"""

import sys
from pathlib import Path

from sudachipy import Dictionary

COST = 7750  # on Mozc's scale, that of a rare word: Sudachi's own costs are no frequencies


def main() -> None:
    entries = Dictionary(dict="core").entries()
    nouns = {entry.surface() for entry in entries if entry.part_of_speech()[1] == "普通名詞"}
    rows = (f"{noun}\t{COST}\n" for noun in sorted(nouns) if noun.isalpha())
    Path(sys.argv[1]).write_text("".join(rows), "utf-8")


if __name__ == "__main__":
    main()
