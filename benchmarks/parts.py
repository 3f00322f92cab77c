"""What each part adds, what the remaining errors are made of, and how good the shortlist is.

    parts.py PAGES [--plot FILE.png]

Without the judge, the edits are those on the best path of the beam search or of the parse.
"""

from __future__ import annotations

import argparse
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from spacy_ocrfix import Edit, Lattice
from spacy_ocrfix.components.corrector import MIN_CONFIDENCE
from spacy_ocrfix.correction.decision import accepted, decide
from spacy_ocrfix.correction.doubt import find_doubt
from spacy_ocrfix.correction.judge.speller import Speller
from spacy_ocrfix.correction.steps import Study, examine
from spacy_ocrfix.correction.suspicion import suspect
from spacy_ocrfix.correction.toolkit import Toolkit
from spacy_ocrfix.evaluation import tracks_of
from spacy_ocrfix.grammar.morphemes import THROUGH
from spacy_ocrfix.measures import Tally
from spacy_ocrfix.models.bundle import load_model
from spacy_ocrfix.text.characters import fold
from spacy_ocrfix.text.constants import NOTHING, WILDCARD
from spacy_ocrfix.text.edits import apply_edits
from spacy_ocrfix.training.alignment import align
from spacy_ocrfix.training.pairs import Pair, read_pairs

MODEL = load_model()
FREE, LOOSE, FULL = (
    Toolkit(MODEL, *grammar)
    for grammar in (("Text -> <pos!=->*", False), (None, False), (None, True))
)
THRESHOLDS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
Corrector = Callable[[Lattice], list[Edit]]


def taking(toolkit: Toolkit, choose: Callable[[Study], np.ndarray]) -> Corrector:
    def correct(lattice: Lattice) -> list[Edit]:
        findings = examine(lattice, toolkit)
        edits = {edit[:2]: edit for edit in findings.tidied}
        for study in findings.studies:
            contenders = study.search.contenders
            speller = Speller(lattice.text, study.passage, MODEL.errors.alphabet)
            for edit in speller.edits(contenders.arcs, choose(study), contenders.posteriors):
                edits[edit[:2]] = edit
        return sorted(edits.values())

    return correct


def on_best_parse(study: Study) -> np.ndarray:
    """Where parses tie, the text stays."""
    slots = study.search.contenders.arcs[:, 0]
    return (study.parse.arcs[:, THROUGH] == 0) & (study.parse.keeps[slots, THROUGH] > 0)


PARTS: dict[str, Corrector] = {
    "character model": taking(FULL, lambda j: j.search.contenders.on_best_path),
    "+ UniDic": taking(FREE, on_best_parse),
    "+ grammar": taking(LOOSE, on_best_parse),
    "+ sentence-final constraint": taking(FULL, on_best_parse),
    "+ judge": lambda lattice: decide(examine(lattice, FULL), MIN_CONFIDENCE).edits,
    "judge, with UniDic but no grammar": lambda lattice: (
        decide(examine(lattice, FREE), MIN_CONFIDENCE).edits
    ),
}


def score(pairs: Sequence[Pair], correctors: dict) -> dict:
    """Errors removed, and the shares of helpful and harmful edits."""
    tallies: dict = {name: defaultdict(Tally) for name in correctors}
    for lattice, truth, file in pairs:
        for name, correct in correctors.items():
            tallies[name][file.parent].add(
                truth, lattice.text, apply_edits(lattice.text, correct(lattice))
            )
    figures = {}
    for name, own in tallies.items():
        edits, *kinds = np.sum([(t.edits, t.helpful, t.harmful) for t in own.values()], axis=0)
        figures[name] = (
            np.mean([t.errors_removed for t in own.values()]),
            *(np.array(kinds) / edits),
        )
    return figures


def causes(pairs: Sequence[Pair]) -> Counter[str]:
    found: Counter[str] = Counter()
    for lattice, truth, _ in pairs:
        passages = examine(lattice, FULL).studies
        answers = align(
            [one.passage for one in passages], truth, MODEL.errors.alphabet, MODEL.errors
        )
        for study, answer in zip(passages, answers, strict=True):
            search = study.search
            made = search.contenders.indexes[accepted(study, MIN_CONFIDENCE)]
            looked_at = find_doubt(study.passage, MODEL.errors, FULL.networks.doubt).slots
            crowd = np.convolve(answer.wrong, np.ones(9))[4:-4]
            for slot in np.flatnonzero(answer.wrong):
                first, last = answer.starts[slot : slot + 2]
                printed = answer.printed[first] if last > first else NOTHING
                own = np.flatnonzero((search.arcs[:, 0] == slot) & (search.arcs[:, 2] == printed))
                own = own[search.arcs[own, 2] != WILDCARD]
                tests = {
                    "mended": np.isin(own, made).any(),
                    "not doubted": slot not in looked_at,
                    "in a garbled run": crowd[slot] >= 3,
                    "never proposed": not len(own),
                    "outscored": search.posteriors[own].sum() < 0.5,
                    "refused by the judge": True,
                }
                found[next(cause for cause, holds in tests.items() if holds)] += 1
    return found


def shortlists(pairs: Sequence[Pair]) -> np.ndarray:
    """Of substituted characters: the share whose answer is on our list, and on the engine's."""
    hits = []
    for lattice, truth, _ in pairs:
        listed = {
            start: own
            for start, end, own in suspect(examine(lattice, FULL), False, 0.1).shortlists
            if end > start
        }
        offsets = [at for at, char in enumerate(lattice.text) for _ in fold(char)]
        for step in Levenshtein.editops(fold(lattice.text), printed := fold(truth)):
            if step.tag == "replace":
                at, char = offsets[step.src_pos], printed[step.dest_pos]
                segment = lattice.segment(int(np.searchsorted(lattice.spans[:, 1], at, "right")))
                theirs = [fold(text) for text, _ in segment.candidates]
                hits.append((char in map(fold, listed.get(at, ())), char in theirs))
    return np.mean(hits, axis=0)


def analyses_removed(pairs: Sequence[Pair]) -> str:
    rows = []
    for truth in dict.fromkeys(pair.truth for pair in pairs):
        for study in examine(Lattice.from_text(truth), FULL).studies:
            codes = study.passage.codes
            rows.append(
                np.hstack([j.parser.parse(codes, beam=(64, 20_000)).totals for j in (LOOSE, FULL)])
            )
    fewest, loose, constrained_fewest, constrained = np.concatenate(rows).T
    same = fewest == constrained_fewest
    removed = 1 - constrained[same] / loose[same]
    mean = f"{removed.mean():.1%} of a right sentence's analyses on average"
    return f"{mean}; {1 - same.mean():.1%} of sentences gain a fault"


def plot(curves: dict[str, dict], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for track, points in curves.items():
        removed, _, harmful = 100 * np.array([points[t] for t in THRESHOLDS]).T
        axes.plot(harmful, removed, marker="o", markersize=3, label=track)
        for threshold, *place in zip(THRESHOLDS, harmful, removed, strict=True):
            if threshold in (0.2, MIN_CONFIDENCE, 0.7, 0.95):
                axes.annotate(
                    str(threshold), place, (3, -10), textcoords="offset points", fontsize=8
                )
    axes.set(
        xlabel="harmful edits (%)", ylabel="errors removed (%)", title="As min_confidence moves"
    )
    axes.set(xlim=0, ylim=0)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    pairs, curves = read_pairs(arguments.pages), {}
    by_threshold = {t: taking(FULL, lambda study, t=t: accepted(study, t)) for t in THRESHOLDS}
    for track, own in tracks_of(pairs).items():
        curves[track] = score(own, PARTS | by_threshold)
        print(track)
        for name, figures in curves[track].items():
            print("  {}: {:.1%} removed, {:.1%} helpful, {:.1%} harmful".format(name, *figures))
        found = causes(own)
        print(
            "  "
            + ", ".join(f"{cause} {n / found.total():.0%}" for cause, n in sorted(found.items()))
        )
        print("  shortlist {:.1%}, the engine's candidates {:.1%}".format(*shortlists(own)))
    print("The constraint removes", analyses_removed(pairs))
    if arguments.plot:
        plot(curves, arguments.plot)


if __name__ == "__main__":
    main()
