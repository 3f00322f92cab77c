"""A lesson as rows and answers, with nothing else kept."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...correction.compare.company import Company
from ...correction.compare.positions import position_rows, verdict_columns
from .lessons import Lesson
from .pages import Page

_USUAL_ROWS = 60  # a page with more counts for less than their number
_PLAIN_SHARE = 0.02  # of the characters on which all agree and nobody has a doubt


@dataclass
class Example:
    page: str
    kind: str
    company: Company
    rows: np.ndarray
    outcomes: np.ndarray  # of each change alone: 0 helps, 1 does nothing, 2 harms
    weights: np.ndarray
    places: np.ndarray  # a sample of the characters, and then their rows, answers and weights
    place_rows: np.ndarray
    wrong: np.ndarray
    place_weights: np.ndarray

    def positions(self, verdicts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        columns = verdict_columns(self.company, verdicts)[self.places].astype("f2")
        return np.hstack([self.place_rows, columns]), self.wrong[:, None], self.place_weights


def example_of(lesson: Lesson, page: Page, rng: np.random.Generator) -> Example:
    kind, case, truth, known = lesson
    rows, company = case.first_rows(), case.company()
    weight = (2 if page.is_real else 1) * (2 if kind.startswith("opinion") else 1)
    weight *= min(_USUAL_ROWS / max(len(rows), 1), 1) ** 0.5 / 2
    gains = np.array([truth.gain(change) for change in case.changes])
    # A lost line stakes many characters.
    sizes = [known[one.slots].all() * max(len(one.after), 1) ** 0.5 for one in case.changes]
    wrong = np.frombuffer(truth.changed, bool)[1::2]
    disputed = np.any([np.frombuffer(one.read.changed, bool)[1::2] for one in case.voices], axis=0)
    rates = np.where(wrong | disputed, 1, (case.first.doubt[1::2] * 10).clip(_PLAIN_SHARE, 1))
    places = np.flatnonzero((rng.random(len(rates)) < rates) & (known & case.heard)[1::2])
    return Example(
        page.name,
        kind,
        company,
        rows.astype("f2"),
        1 - np.sign(gains).astype(int),
        weight * np.array(sizes, np.float32),
        places,
        position_rows(case)[places].astype("f2"),
        wrong[places],
        (weight / rates[places]).astype(np.float32),
    )
