"""The stages that learn from the corpus alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...models.alphabet import Alphabet
from ...models.cloze import ClozeModel
from ...models.language import LanguageModel
from ...text.errors import OcrfixError
from ..stages import Stage, Work
from .cloze import CHARACTERS_A_STEP, train_cloze_model
from .corpus import Part, choose_alphabet, corpus_files, read_corpus
from .ngrams import build_language_model
from .respelling import prewar_parts

_LANGUAGE_BYTES, _PREWAR_BYTES = 48_500_000, 17_000_000
_CLOZE_STEPS = 7000
_PREWAR_WEIGHTS = 0.7, 1.0  # beside modern text: as it was printed, and in katakana


class Texts(NamedTuple):
    modern: list[Part]
    prewar: list[Part]
    held_out: dict[str, list[str]]
    characters: str

    def of_all_times(self) -> list[Part]:
        old = zip(self.prewar, _PREWAR_WEIGHTS, strict=False)
        return self.modern + [part._replace(weight=weight) for part, weight in old]


class LanguageStages(NamedTuple):
    texts: Stage[Texts]
    language: Stage[LanguageModel]
    prewar: Stage[LanguageModel | None]
    cloze: Stage[ClozeModel]
    strangers: list[Stage[LanguageModel]]  # each without one group of the corpus's files


def language_stages(
    work: Work,
    corpus: Path,
    weights: Mapping[str, float],
    prewar: str | None,
    groups: Sequence[Sequence[str]],
    effort: float,
) -> LanguageStages:
    named = {name for group in groups for name in group} | ({prewar} if prewar else set())
    if unknown := sorted(named - set(corpus_files(corpus))):
        raise OcrfixError(f"{corpus}: no file is named {unknown[0]}")
    code = _code("corpus", "respelling", "stages")
    texts = work.stage("texts", _read, corpus, sorted(weights.items()), prewar, code=code)

    def ngrams(name: str, left_out: Sequence[str]) -> Stage[LanguageModel]:
        inputs = texts, sorted(left_out), _LANGUAGE_BYTES
        return work.stage(name, _modern_model, *inputs, code=_code("ngrams"))

    return LanguageStages(
        texts,
        ngrams("language", ()),
        work.stage("prewar", _prewar_model, texts, _PREWAR_BYTES, code=_code("ngrams")),
        work.stage("cloze", _cloze_model, texts, _CLOZE_STEPS, effort, code=_code("cloze")),
        [ngrams(f"language-{number}", group) for number, group in enumerate(groups)],
    )


def _code(*names: str) -> list[str]:
    return [f"training/language/{name}.py" for name in names]


def _read(path: Path, weights: Sequence[tuple[str, float]], prewar: str | None) -> Texts:
    corpus = read_corpus(path, dict(weights), hold_out=True)
    modern = [part for part in corpus.parts if part.name != prewar]
    old = [
        new for part in corpus.parts if part.name == prewar for new in prewar_parts(part, modern)
    ]
    texts = Texts(modern, old, corpus.held_out, "")
    return texts._replace(characters=choose_alphabet(texts.of_all_times()))


def _modern_model(texts: Texts, left_out: Sequence[str], size: int) -> LanguageModel:
    parts = [part for part in texts.modern if part.name not in left_out]
    return build_language_model(parts, texts.characters, size)


def _prewar_model(texts: Texts, size: int) -> LanguageModel | None:
    return build_language_model(texts.prewar, texts.characters, size) if texts.prewar else None


def _cloze_model(texts: Texts, most_steps: int, effort: float) -> ClozeModel:
    parts = texts.of_all_times()
    steps = min(most_steps, 4 * sum(len(part.text) for part in parts) // CHARACTERS_A_STEP)
    return train_cloze_model(parts, Alphabet(texts.characters), round(steps * effort) + 1)
