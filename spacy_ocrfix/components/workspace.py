"""What the components of one pipeline share."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from spacy.language import Language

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
        done = self._done_on(lattice)
        if patterns not in done:
            done[patterns] = Guard(lattice, patterns)
        return done[patterns]

    def findings(self, lattice: Lattice, guard: Guard, setup: Setup) -> Findings:
        done = self._done_on(lattice)
        if (guard, setup) not in done:
            self.examine_together([lattice], [guard], setup)
        return done[guard, setup]

    def turn_to(self, lattices: Sequence[Lattice]) -> None:
        """Keep the work on these, and forget that on all others."""
        before = getattr(self._local, "done", {})
        self._local.done = WeakKeyDictionary({one: before.get(one, {}) for one in lattices})

    def examine_together(
        self, lattices: Sequence[Lattice], guards: Sequence[Guard], setup: Setup
    ) -> None:
        """For those that the thread has turned to."""
        new = {
            one: guard
            for one, guard in zip(lattices, guards, strict=True)
            if (guard, setup) not in self._done_on(one)
        }
        for lattice, found in zip(
            new, examine_all(list(new), self.toolkit(setup), list(new.values())), strict=True
        ):
            self._done_on(lattice)[found.guard, setup] = found

    def _done_on(self, lattice: Lattice) -> dict[Any, Any]:
        if lattice not in getattr(self._local, "done", ()):
            self.turn_to([lattice])
        return self._local.done[lattice]
