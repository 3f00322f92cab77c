"""Gets questions answered: from the cache if it can, and else by the model, within the limit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from ..text.cache import Cache
from .allowance import Allowance
from .questions import Question
from .server import Reply, Server

Answerer = Callable[[list[str]], Iterable[str]]
_CACHE = Cache("answers", 50)


@dataclass
class Advice:
    """What came of one question."""

    written: dict[tuple[int, int], str] = field(default_factory=dict)
    usage: Counter[str] = field(default_factory=Counter)
    problem: str | None = None


@dataclass
class Adviser:
    source: Server | Answerer
    allowance: Allowance | None = None
    caches: bool = True  # only a server's answers are kept, since a function has no name

    def advise(self, questions: Sequence[Question]) -> list[Advice]:
        advice = [Advice() for _ in questions]
        alike: dict[str, list[int]] = {}  # a prompt that recurs is sent once
        for index, question in enumerate(questions):
            if written := question.read(self._recall(question.prompt)):
                advice[index] = Advice(written, Counter(cached=1))
            elif question.prompt in alike or self._may_send(question.prompt):
                alike.setdefault(question.prompt, []).append(index)
            else:
                problem = "the limit on what is sent was reached"
                advice[index] = Advice({}, Counter(over_limit=1), problem)
        prompts = list(alike)

        def take(number: int, reply: Reply) -> None:
            first, *others = alike[prompt := prompts[number]]
            for index in (first, *others):
                advice[index] = _advice_in(reply, questions[index], index == first)
            if not advice[first].problem and (key := self._key(prompt)):
                _CACHE.put(key, reply.text.encode())

        if prompts and isinstance(self.source, Server):
            self.source.ask(prompts, take)
        elif prompts and callable(self.source):
            for number, reply in enumerate(_call(self.source, prompts)):
                take(number, reply)
        return advice

    def _may_send(self, prompt: str) -> bool:
        return self.allowance is None or self.allowance.take(len(prompt))

    def _key(self, prompt: str) -> bytes | None:
        if self.caches and isinstance(self.source, Server):
            return repr((self.source.address, self.source.model, prompt)).encode()
        return None

    def _recall(self, prompt: str) -> str:
        key = self._key(prompt)
        return (key and _CACHE.get(key) or b"").decode()


def _advice_in(reply: Reply, question: Question, paid: bool) -> Advice:
    usage: Counter[str] = Counter()
    if paid and reply.sent:
        usage.update(requests=1, characters_sent=len(question.prompt))
        usage.update(tokens_in=reply.tokens_in, tokens_out=reply.tokens_out)
    if not reply.problem and (written := question.read(reply.text)):
        return Advice(written, usage + Counter(cached=int(not paid)))
    problem = reply.problem or "the model's answer did not hold the lines that it was asked for"
    return Advice({}, usage + Counter(failed=1), problem)


def _call(function: Answerer, prompts: list[str]) -> list[Reply]:
    try:
        given = function(list(prompts))
        answers = [] if isinstance(given, str) else list(given)
    except Exception as error:  # as with a server, it costs only the advice
        return [Reply(problem=f"the function raised {error!r}")] * len(prompts)
    if len(answers) != len(prompts) or not all(isinstance(one, str) for one in answers):
        problem = "the function must take a list of prompts, and return a string for each"
        return [Reply(problem=problem)] * len(prompts)
    return [Reply(answer.encode(errors="replace").decode()) for answer in answers]


def usage_line(usage: Counter[str]) -> str:
    line = (
        f"Consulted: {usage['requests']:,} requests with {usage['characters_sent']:,} characters, "
        f"{usage['tokens_in']:,} tokens in and {usage['tokens_out']:,} out"
    )
    others = {
        "cached": "answered from the cache",
        "failed": "failed",
        "over_limit": "not sent, over the limit",
    }
    return line + "".join(f"; {usage[key]:,} {others[key]}" for key in others if usage[key])
