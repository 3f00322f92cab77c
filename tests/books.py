"""Sets a little book, as text or with boxes, for the tests of heads, ruby and paragraphs."""

import json

from spacy_ocrfix.formats.documents.jsonl import to_record
from spacy_ocrfix.lattice import Lattice
from spacy_ocrfix.layout.page import Page

MEASURE, SIZE = 20, 20
PARAGRAPHS = [
    "\u3000駅を出ると、海のほうから湿った風が吹いてきた。私は鞄を持ちかえて、坂の下にある"
    "小さな郵便局の角を曲がり、昔よく通った道をゆっくりと歩いていった。",
    "「ずいぶん久しぶりですね」",
    "\u3000声をかけてきたのは、隣の家に住んでいた老人だった。私は帽子を取って頭を下げ、"
    "父が去年の冬に亡くなったことと、家を片づけに来たことを手短に話した。",
    "\u3000家の中は思ったよりも明るかった。台所の窓を開けると、庭の柿の木が屋根に届くほど"
    "伸びているのが見えて、私はしばらくそこから動くことができなかった。",
    "\u3000夕方になって雨が降りだしたので、残りの仕事は次の日に回すことにした。押入れから"
    "古い布団を出して横になると、遠くで波の音がしているのに気がついた。",
]


def wrapped(paragraph):
    return [paragraph[at : at + MEASURE] for at in range(0, len(paragraph), MEASURE)]


def bodies(lines=3):
    """The lines of each page."""
    rows = [row for paragraph in PARAGRAPHS for row in wrapped(paragraph)]
    return [rows[at : at + lines] for at in range(0, len(rows), lines)]


def as_text(pages):
    return [Lattice.from_text("\n".join(rows)) for rows in pages]


def boxed(rows, vertical=True):
    """A row is (text, start, line, size), in characters and lines, or a line of the body.

    What starts before the lines of a vertical page, or after their ends, is set crosswise.
    """
    page, line = Page(), 0
    for row in rows:
        if isinstance(row, str):
            row, line = (row.strip(), len(row) - len(row.lstrip()), line, 1), line + 1
        text, start, top, size = row
        crosswise = vertical and not -1 < start <= MEASURE
        long, top = len(text) * size, 1.75 * top
        end, bottom = (start + size, top + long) if crosswise else (start + long, top + size)
        sides = (30 - bottom, start, 30 - top, end) if vertical else (start, top, end, bottom)
        box = tuple(SIZE * (side + 4) for side in sides)
        page.add_text(text, box)
        page.end_line(box, vertical=vertical and not crosswise)
    return page.lattice()


def over(text, start, line):
    """Ruby that starts at a character of a line."""
    return text, start, line - 0.3, 0.5


def paperback(vertical=True):
    head, foot = ((-2.5, 0), (22, 1)) if vertical else ((0, -1.6), (9, 4))
    return [
        boxed([("海辺の家", *head, 0.7), *rows, (str(number), *foot, 0.7)], vertical)
        for number, rows in enumerate(bodies(), 11)
    ]


def jsonl(lattices):
    return "".join(json.dumps(to_record(one), ensure_ascii=False) + "\n" for one in lattices)
