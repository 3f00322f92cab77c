"""Makes pages from the held-out documents of a corpus, for `ocrfix train --pages`.

Page N depends on N and the options alone, and pages that are there already are passed over, so a
run can be stopped, or shared among processes with --first.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from typing import Any

from ...formats.documents.jsonl import to_record
from ...models.storage import write_whole
from ...text.decoding import read_text
from ..language.corpus import corpus_files, held_out
from ..language.respelling import old_kanji_table
from .compose import Sheet, compose
from .engines import engine_of
from .special import Addresses, RareKanji
from .typeset import characters_of, scan, sets_vertically

_PREWAR_SHARE = 0.14
_SMALL_TYPE = {"rare": (13, 20), "addresses": (10, 16)}


def _font_for(sheet: Sheet, fonts: Sequence[str], rng: Random) -> str | None:
    needed = set("".join(sheet.lines))
    able = [font for font in fonts if needed <= characters_of(font)]
    able = list(filter(sets_vertically, able)) if sheet.vertical else able
    return rng.choice(able) if able and sheet.lines else None


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--kind", choices=("documents", "rare", "addresses"), default="documents")
    parser.add_argument("--pages", type=int, required=True)
    parser.add_argument("--first", type=int, default=0, help="the number of the first page")
    parser.add_argument("--font", action="append", required=True)
    parser.add_argument("--prewar", help="the name of the corpus file in old spelling")
    parser.add_argument("--prewar-font", action="append", help="for that file; by default --font")
    parser.add_argument("--often", action="append", default=[], help="a file to draw on more")
    parser.add_argument(
        "--engine",
        action="append",
        nargs=3,
        required=True,
        metavar=("NAME", "SHARE", "ENGINE"),
        help=f"reads this share of the pages; ENGINE is {engine_of.__doc__}",
    )
    return parser.parse_args()


def _sheets(given: argparse.Namespace) -> Callable[[Random], tuple[Sheet, dict[str, Any]]]:
    """A function that draws a sheet, and the facts that its records carry."""
    if given.kind == "addresses":
        addresses = Addresses()
        return lambda rng: ((drawn := addresses.sheet(rng))[0], {"gold": drawn[1]})
    documents, to_old = {}, None
    for name, file in corpus_files(given.corpus).items():
        whole = read_text(file).split("\n\n")
        documents[name] = held_out(whole) or whole
        to_old = old_kanji_table(whole) if name == given.prewar else to_old
    if given.kind == "rare":
        rare = RareKanji(document for own in documents.values() for document in own)
        return lambda rng: (rare.sheet(rng), {})
    modern = [name for name in documents if name != given.prewar] + given.often

    def draw(rng: Random) -> tuple[Sheet, dict[str, Any]]:
        aged = to_old is not None and rng.random() < _PREWAR_SHARE
        part = given.prewar if aged else rng.choice(modern)
        (document,) = rng.choices(documents[part], list(map(len, documents[part])))
        return compose(document, rng, to_old if aged else None), {"part": part}

    return draw


def main() -> None:
    given = _arguments()
    engines = [(name, float(share), engine_of(one)) for name, share, one in given.engine]
    draw = _sheets(given)
    for number in range(given.first, given.first + given.pages):
        rng, path = Random(number), given.output / f"{number:05}.jsonl"
        sheet, facts = draw(rng)
        aged = bool(given.prewar) and facts.get("part") == given.prewar
        font = _font_for(sheet, aged and given.prewar_font or given.font, rng)
        if path.exists() or not font:
            continue
        page, records = scan(sheet, font, aged, rng, _SMALL_TYPE.get(given.kind)), []
        for name, share, engine in engines:
            if rng.random() < share and (lattice := engine(page)):
                facts |= {"truth": "\n".join(sheet.lines) + "\n", "reader": name}
                records.append(json.dumps(to_record(lattice) | facts, ensure_ascii=False) + "\n")
        if records:
            write_whole(path, "".join(records).encode())


if __name__ == "__main__":
    main()
