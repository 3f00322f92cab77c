"""`ocrfix_consult`: asks a language model about the lines that are still doubtful."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from multiprocessing.context import get_spawning_popen
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from ..annotations.extensions import store, stored, suspicion_array, text_of
from ..annotations.opinion import set_opinion
from ..consult.adviser import Advice, Adviser, Answerer
from ..consult.allowance import Allowance
from ..consult.lines import lines_of
from ..consult.questions import Question, opinion_from, questions_about
from ..consult.server import Server
from ..correction.steps import batches
from ..text.errors import OcrfixError
from .base import Component, check_probability
from .corrector import Corrector
from .detector import Detector
from .rewrite import Rewrite

MIN_DOUBT = 0.005
_TOKENS = 20_000  # in a batch, whose requests run side by side


@Language.factory(
    "ocrfix_consult",
    assigns=["doc._.ocr_opinion"],
    default_config={
        "min_doubt": MIN_DOUBT,
        "context": 80,
        "parallel": 4,
        "timeout": 120.0,
        "retries": 2,
    },
)
def make_consult(
    nlp: Language,
    name: str,
    min_doubt: float,
    context: int,
    parallel: int,
    timeout: float,
    retries: int,
) -> "Consultant":
    if context < 0 or retries < 0 or parallel < 1 or not timeout > 0:
        raise OcrfixError("parallel and timeout must be above 0, and context and retries 0 or more")
    consultant = Consultant(nlp, name, None)
    consultant.min_doubt, consultant.context = check_probability("min_doubt", min_doubt), context
    consultant.parallel, consultant.timeout, consultant.retries = parallel, timeout, retries
    return consultant


class Consultant(Component):
    """Whom it asks is no setting, so that no config or saved pipeline can make it send text."""

    min_doubt: float
    context: int
    parallel: int
    timeout: float
    retries: int
    adviser: Adviser | None = None
    warns = True  # the command tells of failures itself, with the file's name

    def __init__(self, nlp: Language, name: str, model: str | None) -> None:
        super().__init__(nlp, name, model)
        self.usage: Counter[str] = Counter()

    def connect(
        self,
        to: str | Answerer,
        model: str = "",
        *,
        limit: int | None = None,
        cache: bool = True,
    ) -> None:
        """Ask the server at a URL, or a function from a list of prompts to their answers.

        `limit` is the most characters that may be sent from now on.
        """
        self._judges()
        if not (isinstance(to, str) or callable(to)):
            raise OcrfixError(f"{self.name} connects to a URL or a function")
        settings = self.parallel, self.timeout, self.retries
        self.adviser = Adviser(
            Server(to, model, *settings) if isinstance(to, str) else to,
            None if limit is None else Allowance(limit),
            cache,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle may be a saved pipeline. Only a worker that is being started stays connected."""
        state = vars(self) | ({} if get_spawning_popen() else {"adviser": None})
        return _blank, (type(self), self.name), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def fingerprint(self) -> list[str]:
        source = self.adviser and self.adviser.source
        return [source.address, source.model] if isinstance(source, Server) else []

    def __call__(self, doc: Doc) -> Doc:
        self.annotate([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in batches(stream, lambda doc: max(len(doc), _TOKENS // batch_size), _TOKENS):
            try:
                self.annotate(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, list(docs), error)
            else:
                yield from docs

    def annotate(self, docs: Sequence[Doc]) -> None:
        """A Doc that has an opinion keeps it."""
        if self.adviser is None or not (docs := [d for d in docs if d._.ocr_opinion is None]):
            return
        earlier, later = self._judges()
        for judge in later:
            judge.annotate(docs)
        questions = list(map(self.questions, docs))
        advice = iter(self.adviser.advise([one for own in questions for one in own]))
        for doc, own in zip(docs, questions, strict=True):
            self.set_annotations(doc, [next(advice) for _ in own])
        for doc in docs:
            for judge in earlier if doc._.ocr_opinion is not None else ():
                judge.annotate([doc])

    def questions(self, doc: Doc) -> list[Question]:
        """What would be asked about a Doc that has been through the corrector and the detector."""
        if (suspicion := suspicion_array(doc)) is None:
            raise OcrfixError(f"{self.name} needs a Doc that has been through ocrfix_detector")
        found = doc._.ocr_edits, doc._.ocr_offers, suspicion, doc._.ocr_shortlist
        return list(questions_about(lines_of(text_of(doc), *found), self.min_doubt, self.context))

    def set_annotations(self, doc: Doc, advice: Sequence[Advice]) -> None:
        written = {place: line for one in advice for place, line in one.written.items()}
        usage = sum((one.usage for one in advice), Counter[str]())
        problems = list(dict.fromkeys(one.problem for one in advice if one.problem))
        self.usage += usage
        store(doc, "consulted", (dict(usage), problems))
        if written:
            set_opinion(doc, opinion_from(text_of(doc), written), scope=sorted(written))
        for problem in problems if self.warns else ():
            warnings.warn(f"{self.name} went without some advice: {problem}", stacklevel=1)

    def _judges(self) -> tuple[list[Corrector | Detector], list[Corrector | Detector]]:
        """Those before it and after it. They find the doubt, and then weigh the opinion."""
        sides: tuple[list[Corrector | Detector], ...] = [], []
        passed = False
        for _, component in self.workspace.nlp.pipeline:
            passed |= component is self
            if isinstance(component, Rewrite):
                if not passed:
                    raise OcrfixError(f"{self.name} must come before ocrfix_rewrite")
                break
            if isinstance(component, Corrector | Detector):
                sides[passed].append(component)
        if not any(isinstance(one, Detector) for side in sides for one in side):
            raise OcrfixError(f"{self.name} needs ocrfix_detector, to say which lines are doubtful")
        return sides[0], sides[1]


def _blank(kind: type[Consultant], name: str) -> Consultant:
    """spaCy's compiled base class keeps the name outside the instance's dictionary."""
    consultant = kind.__new__(kind)
    consultant.name = name
    return consultant


def consultation_of(doc: Doc) -> tuple[Counter[str], list[str]]:
    """What asking about the Doc took, as in `Consultant.usage`, and why advice is missing."""
    usage, problems = stored(doc, "consulted", ({}, ()))
    return Counter(usage), list(problems)
