"""How well `--book` and `--ruby` undo the setting of a book, on books that are set by program.

    python benchmarks/books.py novels.txt [--books 12] [--show]

The text has a paragraph a line, and a blank line between works. Each book is set in every layout,
worn, and read both with its boxes and as plain text. The readings of its ruby are Sudachi's, which
the package does not use. Nothing is corrected, so that only the layout is measured.
"""

from __future__ import annotations

import argparse
import random
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import spacy
from sudachipy import Dictionary

from spacy_ocrfix.formats.source import Source
from spacy_ocrfix.lattice import Lattice
from spacy_ocrfix.layout.asides import in_sequence
from spacy_ocrfix.layout.page import Page
from spacy_ocrfix.output.corrected import Corrected
from spacy_ocrfix.output.reflow import Reflow, run_together
from spacy_ocrfix.pipeline import make_doc

DIGITS = "〇一二三四五六七八九"
TITLES = [
    "出会い",
    "雪の夜",
    "別れの朝",
    "海辺にて",
    "手紙",
    "遠い祭",
    "旅の終わり",
    "母",
    "春の嵐",
]
LEADING, SIZE = 1.75, 24  # characters, and pixels


class Design(NamedTuple):
    vertical: bool
    measure: int
    lines: int
    heads: str  # "alternating", "odd", "title" or ""
    place: str  # "above" with the number below, "together" in one line, or "side"
    heading: str  # its format


DESIGNS = {
    "paperback": Design(True, 38, 16, "odd", "above", "{title}"),
    "hardback": Design(True, 43, 18, "alternating", "together", "第{kanji}章\u3000{title}"),
    "pre-war": Design(True, 32, 12, "alternating", "side", "{kanji}"),
    "textbook": Design(False, 34, 26, "alternating", "together", "第{number}章\u3000{title}"),
    "report": Design(False, 40, 30, "title", "above", "{number}\u3000{title}"),
    "no heads": Design(False, 30, 20, "", "", "{number}"),
}


class Printed(NamedTuple):
    """Lengths are in characters, on a page turned so that the text's lines run rightwards."""

    text: str
    kind: str  # "heading", "opening", "text", "ruby" or "furniture"
    start: float
    top: float
    size: float = 1
    crosswise: bool = False
    base: str = ""


def kanji(number: int) -> str:
    return "".join(DIGITS[int(digit)] for digit in str(number))


def ruby_of(line: str, start: float, top: float, words: Any, chance: Any) -> Iterator[Printed]:
    for word in words.tokenize(line):
        found = re.fullmatch("([一-鿿]+)([ぁ-ゖ]*)", word.surface())
        kana = "".join(chr(ord(char) - 0x60) for char in re.findall("[ァ-ヶ]", word.reading_form()))
        if found and kana.endswith(found[2]) and kana != found[2] and chance.random() < 0.04:
            reading = kana.removesuffix(found[2])
            at = start + word.begin() + len(found[1]) / 2 - len(reading) / 4
            yield Printed(reading, "ruby", at, top - 0.55, 0.5, base=found[1])


def typeset(paragraphs: list[str], design: Design, words: Any, chance: Any) -> list[list[Printed]]:
    pages: list[list[Printed]] = []
    number = at = 0
    while paragraphs:
        count, number = chance.choice([2, 8, 25, 50]), number + 1
        own, paragraphs, title = (
            paragraphs[:count],
            paragraphs[count:],
            TITLES[number % len(TITLES)],
        )
        heading = design.heading.format(number=number, kanji=kanji(number), title=title)
        head = heading if len(heading) > 2 else title
        pages.append(furniture(design, len(pages) + 1, ""))
        pages[-1].append(Printed(heading, "heading", 3, 0, chance.choice([1, 1.4])))
        at = 2
        for rest in own:
            start, kind = float(rest[0] != "「"), "opening"
            while rest:
                if at == design.lines:
                    pages.append(furniture(design, len(pages) + 1, head))
                    at = 0
                room = design.measure - int(start)
                room += rest[room : room + 1] in ("。", "、", "」")
                line, rest = rest[:room], rest[room:]
                pages[-1] += ruby_of(line, start, at * LEADING, words, chance)
                pages[-1].append(Printed(line, kind, start, at * LEADING))
                start, kind, at = 0, "text", at + 1
    # What stands below or after the text is read after it.
    return [
        sorted(page, key=lambda one: one.start > design.measure or one.top > design.lines * LEADING)
        for page in pages
    ]


def furniture(design: Design, number: int, chapter: str) -> list[Printed]:
    odd, depth = number % 2, design.lines * LEADING
    heads = {
        "alternating": chapter if odd else "山の手帖",
        "odd": chapter * odd,
        "title": "山の手帖",
    }
    head = heads.get(design.heads, "") if chapter else ""
    if design.place == "side":
        top = depth + 1.5 if odd else -2.5
        parts = [(head, 3.0, top), (kanji(number), design.measure - 5.0, top)]
        return [Printed(text, "furniture", *place, 0.75) for text, *place in parts if text]
    if design.place == "together":
        parts = [((f"{head}\u3000{number}" if odd else f"{number}\u3000{head}").strip(), -2.5)]
    else:
        below = design.measure + 2 if design.vertical else depth + 1.5
        parts = [(head, -2.5), (str(number) if design.vertical else f"- {number} -", below)]
    return [
        Printed(
            text,
            "furniture",
            *((far, 2 + odd * 9) if design.vertical else (2, far)),
            0.75,
            design.vertical,
        )
        for text, far in parts
        if text and design.place
    ]


def worn(one: Printed, chance: Any) -> Printed:
    """Small type is misread more often, and stops get lost."""
    rate = {"furniture": 0.04, "ruby": 0.02}.get(one.kind, 0.01)
    wrong = {"furniture": "l口S", "ruby": "しつ"}.get(one.kind, "口一の")
    chars = [
        chance.choice(wrong) if char.strip() and chance.random() < rate else char
        for char in one.text
    ]
    text = "".join(char for char in chars if char not in "。、" or chance.random() > 0.03)
    return one._replace(text=text or one.text)


def with_boxes(page: list[Printed], design: Design, chance: Any) -> Lattice:
    read, slant = Page(), chance.uniform(-0.012, 0.012)
    shift = chance.uniform(-0.7, 0.7), chance.uniform(-0.7, 0.7)
    for one in page:
        long, thin = len(one.text) * one.size, one.size * chance.uniform(0.85, 1)
        start = one.start + shift[0] + slant * one.top + chance.uniform(-0.1, 0.1)
        top = one.top + shift[1]
        end, bottom = (start + thin, top + long) if one.crosswise else (start + long, top + thin)
        left, top, right, bottom = (
            (-bottom, start, -top, end) if design.vertical else (start, top, end, bottom)
        )
        box: Any = tuple(SIZE * side for side in (left + 60, top + 5, right + 60, bottom + 5))
        read.add_text(one.text, box)
        read.end_line(box, vertical=design.vertical and not one.crosswise)
    return read.lattice()


def as_text(page: list[Printed], indents: bool) -> Lattice:
    rows = (
        "\u3000" * (indents and one.kind == "opening" and one.start == 1) + one.text for one in page
    )
    return Lattice.from_text("\n".join(rows))


def score(
    pages: list[list[Printed]], lattices: list[Lattice], nlp: Any, show: bool
) -> Counter[str]:
    counts, found = Counter[str](), []
    reflow = Reflow(Source("book", b"", book=True), "drop")
    for page, lattice in zip(pages, in_sequence(lattices), strict=True):
        doc, start = make_doc(nlp, lattice), 0
        found += reflow.paragraphs(doc)
        labels = Corrected(doc).labels()
        for one, line in zip(page, lattice.text.split("\n"), strict=True):
            own = [label for label in labels if start <= label["start"] < start + len(line)]
            kind = one.kind if one.kind in ("furniture", "ruby") else "text"
            start += len(line) + 1
            counts[kind] += 1
            counts[f"{kind} left out"] += bool(own)
            bases = [label["base"]["text"] for label in own if "base" in label]
            counts["attached"] += bases == [one.base]
            if show and (bool(own) == (kind == "text") or (bases and bases != [one.base])):
                print("  ", one.kind, one.text, one.base, bases)
    # Paragraphs are known by how they open.
    paragraphs = list(run_together(found))
    for name, kinds in (("paragraphs", ("opening", "heading")), ("headings", ("heading",))):
        true = Counter(one.text.strip() for page in pages for one in page if one.kind in kinds)
        ours = Counter(
            p.lines[0].strip() for p in paragraphs if p.lines and (p.is_heading or kinds[1:])
        )
        counts.update({name: true.total(), f"{name} found": (true & ours).total()})
        counts[f"false {name}"] = (ours - true).total()
        if show:
            print("  ", name, "missed", list(true - ours)[:4], "false", list(ours - true)[:4])
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path)
    parser.add_argument("--books", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", action="store_true", help="list the faults")
    options = parser.parse_args()
    works = [work.split("\n") for work in options.text.read_text("utf-8").strip().split("\n\n")]
    works = [[line.strip() for line in work if re.search("[。」]$", line)] for work in works]
    chance, words, nlp = random.Random(options.seed), Dictionary().tokenizer(), spacy.blank("xx")
    totals = {name: Counter[str]() for name in ("boxes", "text", "text without indents")}
    for _ in range(options.books):
        paragraphs = [line for work in chance.sample(works, 4) for line in work][:120]
        for name, design in DESIGNS.items():
            pages = typeset(paragraphs, design, words, chance)
            pages = [[worn(one, chance) for one in page] for page in pages]
            readings = [[with_boxes(page, design, chance) for page in pages]]
            readings += ([as_text(page, indents) for page in pages] for indents in (True, False))
            for (form, total), lattices in zip(totals.items(), readings, strict=True):
                if options.show:
                    print(name, form)
                total.update(score(pages, lattices, nlp, options.show), pages=len(pages))
    for form, n in totals.items():
        print(f"{form}, {n['pages']:,} pages")
        print(f"  lines of text left out: {n['text left out']} of {n['text']:,}")
        for kind in ("furniture", "ruby"):
            print(f"  {kind} found: {n[f'{kind} left out'] / n[kind]:.1%} of {n[kind]:,}")
        print(f"  ruby on its own base: {n['attached'] / n['ruby']:.1%}")
        for kind in ("paragraphs", "headings"):
            share = n[f"{kind} found"] / n[kind]
            print(f"  {kind} found: {share:.1%} of {n[kind]:,}, and {n[f'false {kind}']} false")


if __name__ == "__main__":
    main()
