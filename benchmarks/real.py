"""Measures the default pipeline on real scans, and on right text.

    real.py SCANS [RIGHT] [--models FIRST SECOND] [--edits]

SCANS has a folder for each kind of document, with NAME.gt.txt, each engine's NAME.ENGINE.txt and
its lattice beside that. RIGHT holds KIND.jsonl. `--edits` lists the edits that do harm.
"""

from __future__ import annotations

import argparse
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from folds import add_models, pipelines
from rapidfuzz.distance import Levenshtein
from spacy.language import Language

import spacy_ocrfix
from spacy_ocrfix import Edit, Lattice
from spacy_ocrfix.formats import read_lattices
from spacy_ocrfix.text.characters import fold
from spacy_ocrfix.text.edits import apply_edits
from spacy_ocrfix.text.measures import Tally, average_precision, calibration_error, misread
from spacy_ocrfix.training.pairs import Pair

UNREADABLE, FEWEST_ERRORS = 0.25, 25  # of a reading's characters; of a kind on a track
FORMS = "lattice", "text"
_RESAMPLES = 2000
Pipelines = Callable[[Path], Language]  # the one to correct a page with


def errors_in(text: str, truth: str) -> int:
    return Levenshtein.distance(fold(text), fold(truth))


def read_tracks(folder: Path) -> dict[str, list[Pair]]:
    """A pair's file is its true text, in the folder of its kind."""
    cells: dict[tuple[str, str], list[Pair]] = defaultdict(list)
    for file in sorted(set(folder.glob("*/*.*.*")) - set(folder.glob("*/*.gt.txt"))):
        name, engine, suffix = file.name.rsplit(".", 2)
        page = file.with_name(f"{name}.gt.txt")
        truth = unicodedata.normalize("NFC", page.read_text("utf-8"))
        text = file.with_suffix(".txt").read_text("utf-8")
        if errors_in(text, truth) <= UNREADABLE * len(fold(truth)):
            lattice = Lattice.from_text(text) if suffix == "txt" else next(read_lattices(file))
            cells[f"{engine} {FORMS[suffix == 'txt']}", page.parent.name].append(
                Pair(lattice, truth, page)
            )
    tracks: dict[str, list[Pair]] = defaultdict(list)
    for (track, _), pairs in sorted(cells.items()):
        if sum(errors_in(pair.lattice.text, pair.truth) for pair in pairs) >= FEWEST_ERRORS:
            tracks[track] += pairs
    return tracks


class Results:
    """One track's."""

    def __init__(self, pipeline_for: Pipelines, pairs: list[Pair]) -> None:
        self.tallies: dict[Path, Tally] = defaultdict(Tally)
        self.gains: list[tuple[Edit, int, str]] = []  # of each edit alone, with its text
        scores, wrong = [], []
        for lattice, truth, page in pairs:
            nlp = pipeline_for(page)
            doc, before = nlp(spacy_ocrfix.make_doc(nlp, lattice)), errors_in(lattice.text, truth)
            self.tallies[page].add(truth, doc.text, doc._.ocr_corrected)
            offsets, own = misread(doc.text, truth)
            scores += np.round(doc._.ocr_suspicion, 4)[offsets].tolist()
            wrong += own.tolist()
            self.gains += [
                (edit, before - errors_in(apply_edits(lattice.text, [edit]), truth), lattice.text)
                for edit in doc._.ocr_edits
                if fold(edit.before) != fold(edit.after)
            ]
        self.precision = average_precision(np.array(scores), np.array(wrong))
        self.calibration = calibration_error(np.array(scores), np.array(wrong))

    def figures(self, times: dict[Path, np.ndarray]) -> tuple[dict[str, np.ndarray], np.ndarray]:
        """Errors removed by kind, and the harmful share, with each page counted so many times."""
        sums: dict[str, np.ndarray] = defaultdict(float)
        for page, one in self.tallies.items():
            sums[page.parent.name] += np.outer(
                [one.before, one.after, one.edits, one.harmful], times[page]
            )
        _, _, edits, harmful = sum(sums.values())
        removed = {kind: (own[0] - own[1]) / own[0].clip(1) for kind, own in sums.items()}
        return removed, harmful / edits.clip(1)


def resampled(tracks: dict[str, list[Pair]]) -> dict[Path, np.ndarray]:
    """How often each page is drawn within its kind. The first draw is the set as it is."""
    pages, times = sorted({pair.file for pairs in tracks.values() for pair in pairs}), {}
    rng = np.random.default_rng(0)
    for kind in sorted({page.parent for page in pages}):
        own = [page for page in pages if page.parent == kind]
        draws = rng.multinomial(len(own), np.ones(len(own)) / len(own), _RESAMPLES)
        draws[0] = 1
        times |= dict(zip(own, draws.T, strict=True))
    return times


def with_interval(draws: np.ndarray, form: str = ".1%") -> str:
    low, high = np.percentile(draws[1:], [2.5, 97.5])
    return f"{draws[0]:{form}} ({low:{form}} to {high:{form}})"


def mean_removed(results: Results, times: dict[Path, np.ndarray]) -> np.ndarray:
    """A kind whose pages were not drawn counts as it is in the whole set."""
    removed, kinds = results.figures(times)[0], defaultdict(int)
    for page, one in results.tallies.items():
        kinds[page.parent.name] += times[page] * one.before
    return np.mean([np.where(kinds[kind], own, own[0]) for kind, own in removed.items()], axis=0)


def means(results: dict[str, Results], times: dict[Path, np.ndarray]) -> Iterator[str]:
    for form in FORMS:
        if own := [one for track, one in results.items() if track.endswith(form)]:
            removed = np.mean([mean_removed(one, times) for one in own], axis=0)
            harmful = np.mean([one.figures(times)[1] for one in own], axis=0)
            precision = np.mean([one.precision for one in own])
            shares = f"{with_interval(removed)} removed, {with_interval(harmful)} harmful"
            yield f"{form}: {shares}, AP {precision:.2f}"


def measure_scans(pipeline_for: Pipelines, folder: Path, listing: bool) -> None:
    tracks = read_tracks(folder)
    results = {name: Results(pipeline_for, own) for name, own in tracks.items()}
    times = resampled(tracks)
    for track, own in results.items():
        removed, harmful = own.figures(times)
        print(
            f"{track}: {with_interval(mean_removed(own, times))} removed, {harmful[0]:.1%} harmful"
        )
        print(f"  AP {own.precision:.2f}, calibration error {own.calibration:.3f};", end=" ")
        print(", ".join(f"{kind} {share[0]:.0%}" for kind, share in removed.items()))
        for edit, _, text in (one for one in own.gains if listing and one[1] < 0):
            print(f"    {in_context(edit, text)}")
    print(*means(results, times), sep="\n")
    worse = [one.after > one.before for own in results.values() for one in own.tallies.values()]
    print(f"made worse: {np.mean(worse):.1%} of {len(worse)} readings")
    chances, gains = np.array(
        [(e.confidence, gain) for own in results.values() for e, gain, _ in own.gains]
    ).T
    for low, high in ((0, 0.8), (0.8, 0.9), (0.9, 0.97), (0.97, 1.01)):
        if (band := (low <= chances) & (chances < high)).any():
            own = gains[band]
            print(
                f"confidence from {low}: {len(own)} edits, mean {chances[band].mean():.2f},",
                end=" ",
            )
            print(f"{(own > 0).mean():.0%} helpful, {(own < 0).mean():.1%} harmful")


def measure_right_text(nlp: Language, folder: Path, listing: bool) -> None:
    rng, rates = np.random.default_rng(0), []
    for file in sorted(folder.glob("*.jsonl")):
        docs = list(nlp.pipe(spacy_ocrfix.read(file, nlp)))
        rows = np.array(
            [(Levenshtein.distance(d.text, d._.ocr_corrected), len(d.text)) for d in docs]
        )
        draws = rng.integers(len(rows), size=(_RESAMPLES, len(rows)))
        draws[0] = np.arange(len(rows))
        changed, sizes = rows[draws].sum(axis=1).T
        rates.append(10_000 * changed / sizes)
        print(f"{file.stem}: {rates[-1][0]:.1f} changed in 10,000")
        for doc in docs if listing else ():
            print(
                *(f"    {in_context(edit, doc.text)}\n" for edit in doc._.ocr_edits), sep="", end=""
            )
    print(f"right text: {with_interval(np.mean(rates, axis=0), '.1f')} changed in 10,000")


def in_context(edit: Edit, text: str) -> str:
    start, end, before, after, confidence = edit
    marked = f"{text[max(start - 8, 0) : start]}[{before}→{after}]{text[end : end + 8]}"
    return f"{confidence:.2f} {' '.join(marked.split())}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path)
    parser.add_argument("right", type=Path, nargs="?")
    add_models(parser)
    parser.add_argument("--edits", action="store_true")
    arguments = parser.parse_args()
    measure_scans(pipelines(arguments.models), arguments.scans, arguments.edits)
    if arguments.right:
        measure_right_text(spacy_ocrfix.load(), arguments.right, arguments.edits)


if __name__ == "__main__":
    main()
