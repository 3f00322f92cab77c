"""Fits the costs and confidences of the closed languages: addresses, names and terms."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from ..chartag import address, nearness
from ..chartag.gazetteer import Gazetteer, load_gazetteer
from ..chartag.lexicon import TermReader, confident_words
from ..chartag.matcher import edits_of
from ..chartag.strip import Strips
from ..correction.steps import examine
from ..correction.toolkit import Toolkit
from ..formats import read_lattices
from ..lattice import Lattice
from ..models.bundle import Costs, Model
from ..models.network import softmax
from ..text.characters import fold
from ..text.decoding import read_text
from ..text.edits import apply_edits
from ..text.errors import OcrfixError
from .pairs import Pair

_SEARCHED = (
    "misread",
    "lost",
    "added",
    "run",
    "error_rate",
    "least_error_rate",
    "loose_start",
    "loose_end",
)
_STEP, _LEAST_GAIN = 1.35, 5e-4
_NAME_FOLDS = 10
_DAMAGE = 4  # a right name counts this many times, since spoiling one is the worst outcome
_MOST_TERM_PAGES, _FEWEST_NEAR_MISSES = 500, 200
_COUNT_WEIGHT = 0.5  # the lists that are made from pages have no counts to learn it from


def fit_choice(tables: Sequence[np.ndarray], answers: Sequence[int], penalty: float) -> list[float]:
    """The weights of a softmax that picks each table's answer, by Newton's method."""
    rows, sizes = np.concatenate(tables), np.array(list(map(len, tables)))
    padded = np.zeros((len(tables), sizes.max(), rows.shape[1]))
    padded[present := np.arange(sizes.max()) < sizes[:, None]] = rows
    weights = np.zeros(rows.shape[1])
    for _ in range(30):
        chances = softmax(np.where(present, padded @ weights, -1e9))
        centred = padded - chances[:, None] @ padded
        slope = centred[np.arange(len(tables)), answers].sum(axis=0) - penalty * weights
        curvature = centred[present].T * chances[present] @ centred[present]
        weights += 0.7 * np.linalg.solve(curvature + penalty * np.eye(len(weights)), slope)
    return weights.round(2).tolist()


def _fit_yes_or_no(cases: Sequence[tuple[Sequence[float], bool]], penalty: float) -> list[float]:
    tables = [np.array([np.zeros(len(signs)), signs]) for signs, _ in cases]
    return fit_choice(tables, [int(right) for _, right in cases], penalty)


def fit_addresses(model: Model, path: Path) -> Costs:
    """From lattices whose records give the true prefecture, city and town under "gold"."""
    lattices, gazetteer = list(read_lattices(path)), load_gazetteer(None)
    if not lattices or not all(isinstance(one.meta.get("gold"), dict) for one in lattices):
        raise OcrfixError(f'{path}: each record needs its prefecture, city and town under "gold"')
    # Tesseract's addresses mostly come as its plain text.
    lattices = [
        Lattice.from_text(one.meta["plain"], meta=one.meta) if "plain" in one.meta else one
        for one in lattices
    ]
    best = address.Tuning(**model.networks.costs["address"])
    score, cases = _try_addresses(model, gazetteer, best, lattices)
    for name in _SEARCHED:
        for factor in (_STEP, 1 / _STEP):
            before = best
            while True:
                tried = best._replace(**{name: round(getattr(best, name) * factor, 3)})
                outcome = _try_addresses(model, gazetteer, tried, lattices)
                if outcome[0] < score + _LEAST_GAIN:
                    break
                best, (score, cases) = tried, outcome
            if best != before:
                break
    confidence = address.Signs(*_fit_yes_or_no(cases, 0.3))
    return {"address": best._asdict(), "address_confidence": confidence._asdict()}


def _try_addresses(
    model: Model, gazetteer: Gazetteer, tuning: address.Tuning, lattices: Sequence[Lattice]
) -> tuple[float, list[tuple[address.Signs, bool]]]:
    """The mean log share of the right place, and each reading's signs and whether it came first."""
    reader, shares, cases = address.AddressReader(gazetteer, model, tuning), [], []
    for lattice in lattices:
        gold = [lattice.meta["gold"].get(part) for part in ("prefecture", "city", "town")]
        reading = reader.read(lattice, Strips(lattice).between(0, len(lattice.text)), True)
        right = [gazetteer.place(group) == gold for group in reading.groups] if reading else []
        shares.append(reading.shares[right].sum() if reading else 0)
        cases += [(reading.signs, right[0])] if reading else []
    return float(np.log(np.array(shares) + 0.01).mean()), cases


def read_names(path: Path) -> list[tuple[str, str]]:
    """JSON Lines with what was read under "src" and the true name under "tgt"."""
    try:
        rows = map(json.loads, read_text(path).splitlines())
        return [(row["src"], row["tgt"]) for row in rows]
    except (KeyError, TypeError, json.JSONDecodeError):
        raise OcrfixError(f'{path}: each line must be JSON with "src" and "tgt"') from None


def fit_names(model: Model, paths: Sequence[Path]) -> Costs:
    """The first file's true names are the list. Each tenth is read against the other nine, so
    that some names are not on it."""
    files, tables, answers = list(map(read_names, paths)), [], []
    for part in range(_NAME_FOLDS):
        others = (name for n, (_, name) in enumerate(files[0]) if n % _NAME_FOLDS != part)
        reader = TermReader(Counter(map(fold, others)), model, "field")
        for read, name in (row for rows in files for row in rows[part::_NAME_FOLDS]):
            options = reader.field_options(Lattice.from_text(read))
            if options := [one for one in options if one.pieces and not one.signs.other_number]:
                terms, copies = [one.term for one in options], _DAMAGE if read == name else 1
                rows = [nearness.Signs(), *(one.signs for one in options)]
                tables += [np.array(rows, float)] * copies
                answers += [terms.index(fold(name)) + 1 if fold(name) in terms else 0] * copies
    if not tables:
        raise OcrfixError(f"{paths[0]}: no name comes near another, so there is nothing to learn")
    return {"field_terms": nearness.Signs(*fit_choice(tables, answers, 1))._asdict()}


def word_list(pairs: Sequence[Pair]) -> list[str]:
    """The longer words of every second true text: the others meet only words near their own."""
    text = "。".join(list(dict.fromkeys(fold(pair.truth) for pair in pairs))[::2])
    return list(confident_words(text, np.zeros(len(text))))


def fit_terms(model: Model, pairs: Sequence[Pair]) -> Costs:
    """For terms in running text. A few pages give too few near misses, and change nothing."""
    found: dict[str, list[tuple[nearness.Signs, bool]]] = {"text": [], "personal": []}
    for scope, signs, right in _near_misses(model, pairs[:: len(pairs) // _MOST_TERM_PAGES + 1]):
        found[scope].append((signs, right))
    costs = {
        f"{scope}_terms": nearness.Signs(*_fit_yes_or_no(cases, 3))._asdict()
        for scope, cases in found.items()
        if len(cases) >= _FEWEST_NEAR_MISSES
    }
    costs.get("text_terms", {})["log_count"] = _COUNT_WEIGHT
    return costs


def _near_misses(model: Model, pairs: Sequence[Pair]) -> Iterator[tuple[str, nearness.Signs, bool]]:
    """Each with whether it is wholly right. Bare texts and true texts are read too."""
    toolkit = Toolkit(model)
    listed = TermReader(dict.fromkeys(word_list(pairs) or ["〓"], 1), model, "text")
    for pair in pairs:
        truth = fold(pair.truth)
        for lattice in (pair.lattice, *map(Lattice.from_text, (pair.lattice.text, pair.truth))):
            text, doubt = lattice.text, examine(lattice, toolkit).change_chances()
            own = TermReader(confident_words(text, doubt) or {"〓": 1}, model, "personal")
            before = Levenshtein.distance(fold(text), truth)
            for scope, reader in (("text", listed), ("personal", own)):
                for option in reader.text_options(lattice, doubt):
                    if edits := edits_of(option.pieces, text, 1):
                        after = Levenshtein.distance(fold(apply_edits(text, edits)), truth)
                        yield scope, option.signs, before - after >= len(edits)
