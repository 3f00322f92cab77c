"""What the components of one pipeline share."""

from __future__ import annotations

import threading
import weakref
from typing import Any, NamedTuple

from spacy.language import Language

from ..correction.passage.guard import Guard
from ..correction.steps import Findings, examine
from ..correction.toolkit import Toolkit
from ..lattice import Lattice
from ..models.bundle import Model


class Setup(NamedTuple):
    """Components with one setup get the same findings."""

    model: Model
    grammar: str | None = None  # its text
    sentence_final: bool = True


class Workspace:
    """Each thread has its own toolkits, and the findings on the Doc that it is working on."""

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
            done[guard, setup] = examine(lattice, self.toolkit(setup), guard)
        return done[guard, setup]

    def _done_on(self, lattice: Lattice) -> dict[Any, Any]:
        """It is forgotten when the thread turns to another lattice, or this one is freed."""
        if getattr(self._local, "lattice", lambda: None)() is not lattice:
            done = self._local.done = dict[Any, Any]()
            self._local.lattice = weakref.ref(lattice, lambda _: done.clear())
        return self._local.done
