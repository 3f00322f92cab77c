"""What the components of one pipeline share."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from spacy.language import Language

from ..correction.compare import Comparison, compare
from ..correction.passage.guard import Guard
from ..correction.steps import Findings, examine_all
from ..correction.toolkit import Toolkit
from ..lattice import Lattice
from ..models.bundle import Model


class Setup(NamedTuple):
    """Components with one setup get the same findings."""

    model: Model
    grammar: str | None = None  # its text
    sentence_final: bool = True


class Workspace:
    """Each thread has its own toolkits, and the findings on the Docs that it is working on."""

    def __init__(self, nlp: Language) -> None:
        self.nlp, self._local = nlp, threading.local()

    @classmethod
    def of(cls, nlp: Language) -> Workspace:
        others = (getattr(component, "workspace", None) for _, component in nlp.components)
        return next((one for one in others if isinstance(one, cls) and one.nlp is nlp), cls(nlp))

    def __getstate__(self) -> dict[str, Any]:
        return {"nlp": self.nlp}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.nlp, self._local = state["nlp"], threading.local()

    def toolkit(self, setup: Setup) -> Toolkit:
        toolkits = vars(self._local).setdefault("toolkits", {})
        if setup not in toolkits:
            if len(toolkits) >= len(self.nlp.components):  # some were for a model since replaced
                toolkits.clear()
            toolkits[setup] = Toolkit(*setup)
        return toolkits[setup]

    def guard(self, lattice: Lattice, patterns: tuple[str, ...]) -> Guard:
        (done,) = self._done_on([lattice])
        return _guard(done, lattice, patterns)

    def findings(
        self, lattices: Sequence[Lattice], patterns: tuple[str, ...], setup: Setup
    ) -> list[Findings]:
        """Those that are new are examined together."""
        done, key = self._done_on(lattices), (patterns, setup)
        new = {one: own for one, own in zip(lattices, done, strict=True) if key not in own}
        if new:
            guards = [_guard(own, lattice, patterns) for lattice, own in new.items()]
            found = examine_all(list(new), self.toolkit(setup), guards)
            for own, findings in zip(new.values(), found, strict=True):
                own[key] = findings
        return [own[key] for own in done]

    def comparison(self, lattice: Lattice, findings: Findings) -> Comparison | None:
        """Of a lattice whose findings have just been asked for, if it has other readings."""
        if not lattice.others:
            return None
        (done,), key = self._done_on([lattice]), (Comparison, id(findings))
        if key not in done:
            # The copy keeps the work from holding its own key alive.
            done[key] = compare(copy(lattice), findings)
        return done[key]

    def _done_on(self, lattices: Sequence[Lattice]) -> list[dict[Any, Any]]:
        """If any of them is new, the work on all others is forgotten."""
        done = getattr(self._local, "done", {})
        if not all(map(done.__contains__, lattices)):
            kept = {one: done.get(one, {}) for one in lattices}
            done = self._local.done = WeakKeyDictionary(kept)
        return list(map(done.__getitem__, lattices))


def _guard(done: dict[Any, Any], lattice: Lattice, patterns: tuple[str, ...]) -> Guard:
    if patterns not in done:
        done[patterns] = Guard(lattice, patterns)
    return done[patterns]
