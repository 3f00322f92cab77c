"""Measures what asking about the doubtful lines keeps of a whole opinion's gain.

    consulting.py SCANS OPINIONS --write FOLDER   writes the real prompts, as NAME.prompts.txt
    consulting.py SCANS OPINIONS --read FOLDER    scores the answers in each NAME.answers.txt
    consulting.py SCANS OPINIONS                  takes the answers from the whole opinions instead

SCANS is as for real.py. OPINIONS has the same folders, with a model's correction of each
NAME.ENGINE.txt. The files of two engines hold the same pages, so each engine's must be answered
by a model that has seen no other. Give the same `--models` to write and to read.
"""

from __future__ import annotations

import argparse
import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from folds import unseen
from real import read_tracks
from spacy.language import Language
from spacy.tokens import Doc

import spacy_ocrfix
from spacy_ocrfix import Lattice
from spacy_ocrfix.components.base import Component
from spacy_ocrfix.components.consult import MIN_DOUBT
from spacy_ocrfix.consult.questions import Question
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.text.characters import fold
from spacy_ocrfix.text.measures import Tally

ENGINES = "tesseract", "ppocr6", "acrobat"
_FILE_SIZE = 45_000  # characters
_PREFACE = """\
Each part below is a separate request. Answer all of them in one file, {name}.answers.txt: \
for each, copy its === line, and write your answer under it.
"""


class Page(NamedTuple):
    kind: str
    lattice: Lattice
    truth: str
    opinion: str
    nlp: Language

    def corrected(self, opinion: str | None = None) -> Doc:
        doc = spacy_ocrfix.make_doc(self.nlp, self.lattice)
        if opinion is not None:
            doc._.ocr_opinion = opinion
        with self.nlp.select_pipes(disable="ocrfix_consult"):
            return self.nlp(doc)

    def questions(self, doc: Doc) -> list[Question]:
        return self.nlp.get_pipe("ocrfix_consult").questions(doc)


@cache
def pipeline(model: Path | None, min_doubt: float) -> Language:
    nlp = spacy_ocrfix.load()
    nlp.add_pipe("ocrfix_consult", config={"min_doubt": min_doubt}).warns = False
    own = load_model(model)
    for _, component in nlp.pipeline:
        if isinstance(component, Component):
            component.ocr_model = own
    return nlp


def pages_by_engine(arguments: argparse.Namespace) -> Iterator[tuple[str, list[Page]]]:
    tracks = read_tracks(arguments.scans)
    for engine in arguments.engines:
        pages = []
        for lattice, truth, file in tracks[f"{engine} text"]:
            name = file.name.replace(".gt.", f".{engine}.")
            if (opinion := arguments.opinions / file.parent.name / name).exists():
                nlp = pipeline(unseen(file, arguments.models), arguments.min_doubt)
                pages.append(
                    Page(file.parent.name, lattice, truth, opinion.read_text("utf-8"), nlp)
                )
        yield engine, pages


def heading_of(prompt: str) -> str:
    return f"=== {hashlib.sha256(prompt.encode()).hexdigest()[:6]}"


def write_prompts(engine: str, pages: list[Page], folder: Path) -> None:
    questions = [one for page in pages for one in page.questions(page.corrected())]
    parts = list(dict.fromkeys(f"\n{heading_of(one.prompt)}\n{one.prompt}\n" for one in questions))
    count = -(-sum(map(len, parts)) // _FILE_SIZE)
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        own = parts[len(parts) * number // count : len(parts) * (number + 1) // count]
        name = f"{engine}-{number + 1}"
        content = _PREFACE.format(name=name) + "".join(own)
        (folder / f"{name}.prompts.txt").write_text(content, "utf-8")
        print(f"{name}.prompts.txt: {len(own)} prompts, {len(content):,} characters")


def read_answers(engine: str, folder: Path) -> dict[str, str]:
    """By heading."""
    text = "\n".join(file.read_text("utf-8") for file in folder.glob(f"{engine}-*.answers.txt"))
    _, *parts = re.split(r"^(=== \w+).*$", text, flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def answers_from_opinion(questions: list[Question], advised: Doc) -> dict[str, str]:
    (opinion,) = advised._.ocr_lattice.others
    text = advised._.ocr_lattice.text

    def written(start: int, end: int) -> str:
        continues = bool(text[start - 1 : start].strip())  # the part before takes what is between
        links = [one for one in opinion.within(start, end) if one[1] > start or not continues]
        return "".join("".join(opinion.lattice.text[a:b] for *_, a, b in links).split())

    return {
        heading_of(prompt): "\n".join(f"{n}|{written(*one[:2])}" for n, one in enumerate(lines, 1))
        for prompt, lines in questions
    }


def score(engine: str, pages: list[Page], answers: dict[str, str] | None) -> None:
    tallies: dict[str, dict[str, Tally]] = defaultdict(lambda: defaultdict(Tally))
    counts: Counter[str] = Counter()
    for page in pages:
        advised, doc = page.corrected(page.opinion), page.corrected()
        texts = {"alone": doc._.ocr_corrected, "whole opinion": advised._.ocr_corrected}
        questions = page.questions(doc)
        own = answers_from_opinion(questions, advised) if answers is None else answers
        consultant = page.nlp.get_pipe("ocrfix_consult")
        consultant.connect(lambda prompts, own=own: [own.get(heading_of(p), "") for p in prompts])
        texts["consulted"] = consultant(doc)._.ocr_corrected
        for way, text in texts.items():
            tallies[way][page.kind].add(page.truth, doc.text, text)
        counts += consultant.usage
        consultant.usage.clear()
        counts["characters"] += len(fold(texts["alone"]))
        counts["written"] += sum(len(fold(line.text)) for one in questions for line in one.lines)
    removed = {}
    for way, kinds in tallies.items():
        removed[way] = np.mean([one.errors_removed for one in kinds.values()])
        harmful, edits = np.sum([(one.harmful, one.edits) for one in kinds.values()], axis=0)
        print(f"{engine}, {way}: {removed[way]:.1%} removed, {harmful / edits:.1%} harmful")
    alone, whole, consulted = removed.values()
    print(
        f"  {counts['written'] / counts['characters']:.1%} of {counts['characters']:,} characters "
        f"written out; {counts['requests']} prompts of {counts['characters_sent']:,} characters, "
        f"{counts['failed']} without a usable answer\n  kept: {consulted / whole:.1%} of what is "
        f"removed with the whole opinion, and {(consulted - alone) / (whole - alone):.1%} of "
        "what it adds"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("scans", type=Path)
    parser.add_argument("opinions", type=Path)
    parser.add_argument("--models", type=Path, nargs=2, help="that saw only one fold each")
    parser.add_argument("--engines", nargs="+", default=ENGINES)
    parser.add_argument("--min-doubt", type=float, default=MIN_DOUBT)
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--write", type=Path)
    either.add_argument("--read", type=Path)
    arguments = parser.parse_args()
    for engine, pages in pages_by_engine(arguments):
        if arguments.write:
            write_prompts(engine, pages, arguments.write)
        else:
            score(engine, pages, arguments.read and read_answers(engine, arguments.read))


if __name__ == "__main__":
    main()
