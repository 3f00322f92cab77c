"""Measures a pipeline on pairs of OCR output and true text. docs/figures.md has the terms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein
from spacy.language import Language

from ..annotations.extensions import suspicion_array
from ..lattice import Lattice
from ..pipeline import make_doc
from ..text.characters import fold
from ..text.edits import apply_edits
from ..text.measures import Tally, average_precision, calibration_error, misread, ranked
from ..training.pairs import Pair

_RESAMPLES = 2000


def tracks_of(pairs: Sequence[Pair]) -> dict[str, list[Pair]]:
    """Each engine's lattices, and their best text alone with no word of the engine."""
    tracks: dict[str, list[Pair]] = defaultdict(list)
    for pair in pairs:
        lattice = pair.lattice
        plain = np.isnan(lattice.probabilities).all() and np.isnan(lattice.word_confidences).all()
        if plain and not lattice.engine and len(lattice.probabilities) == len(lattice):
            tracks["text"].append(pair)
        else:
            engine = lattice.engine or "unknown"
            tracks[f"{engine} lattice"].append(pair)
            tracks[f"{engine} text"].append(
                pair._replace(lattice=Lattice.from_text(lattice.text + "\n"))
            )
    return tracks


def measure_track(nlp: Language, pairs: Sequence[Pair]) -> dict[str, Any]:
    """A condition is the name of a file's folder."""
    conditions: dict[str, list[Tally]] = defaultdict(list)
    scores, wrong, confidences, helped = [], [], [], []
    for lattice, truth, file in pairs:
        doc, tally = nlp(make_doc(nlp, lattice)), Tally()
        tally.add(truth, lattice.text, doc._.ocr_corrected)
        conditions[file.resolve().parent.name if file else ""].append(tally)
        if (suspicion := suspicion_array(doc)) is not None:
            offsets, own = misread(lattice.text, truth)
            scores.append(np.round(suspicion[offsets].astype(float), 4))
            wrong.append(own)
        folded = fold(truth)
        for edit in (edit for edit in doc._.ocr_edits if fold(edit.before) != fold(edit.after)):
            alone = fold(apply_edits(lattice.text, [edit]))
            confidences.append(edit.confidence)
            helped.append(
                Levenshtein.distance(folded, alone, score_cutoff=tally.before) < tally.before
            )
    tallies = [tally for own in conditions.values() for tally in own]
    edits = max(sum(tally.edits for tally in tallies), 1)
    distances = {
        name: np.array([(t.before, t.after) for t in own]) for name, own in conditions.items()
    }
    distances = {name: rows for name, rows in distances.items() if rows[:, 0].any()}
    removed = {
        name: float(1 - rows[:, 1].sum() / rows[:, 0].sum()) for name, rows in distances.items()
    }
    figures: dict[str, Any] = {
        "documents": len(pairs),
        "errors_removed": float(np.mean(list(removed.values()))) if removed else None,
        "interval": _interval(list(distances.values())) if removed else None,
        "by_condition": removed,
        "helpful": sum(tally.helpful for tally in tallies) / edits,
        "harmful": sum(tally.harmful for tally in tallies) / edits,
        "edit_calibration_error": calibration_error(np.array(confidences), np.array(helped)),
    }
    if scores and (is_wrong := np.concatenate(wrong)).any():
        every = np.concatenate(scores)
        figures["average_precision"] = average_precision(every, is_wrong)
        figures["calibration_error"] = calibration_error(every, is_wrong)
        figures["found_in_top_5_percent"] = float(
            ranked(every, is_wrong)[: len(every) // 20].sum() / is_wrong.sum()
        )
    return figures


def _interval(conditions: list[np.ndarray]) -> list[float]:
    """95%, by resampling pages within each condition."""
    rng, shares = np.random.default_rng(0), []
    for rows in conditions:
        sums = np.array(
            [rows[rng.integers(len(rows), size=len(rows))].sum(axis=0) for _ in range(_RESAMPLES)]
        )
        shares.append((sums[:, 0] - sums[:, 1]) / sums[:, 0].clip(1))
    return np.percentile(np.mean(shares, axis=0), [2.5, 97.5]).tolist()


def damage(nlp: Language, pairs: Sequence[Pair]) -> float:
    """Characters changed per 10,000 when the input is already right."""
    truths = list(dict.fromkeys(pair.truth for pair in pairs))
    changed = sum(Levenshtein.distance(truth, nlp(truth)._.ocr_corrected) for truth in truths)
    return 10_000 * changed / max(sum(map(len, truths)), 1)
