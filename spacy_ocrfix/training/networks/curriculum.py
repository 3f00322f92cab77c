"""Which lessons the networks get, and with which models each is studied.

Most text that surprises the language model is right, and of a kind that it has not met. So most
lessons are studied with a stranger: a language model that was built without their kind of text.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from random import Random

from ...correction.toolkit import Toolkit
from ...models.bundle import Model
from ...models.language import LanguageModel
from ...models.misreading import ErrorModel
from ...text.constants import DENSE
from ..errors.folds import FOLDS, fold_of
from ..language.respelling import old_kanji_table
from ..pages.compose import aged, compose, in_house_style
from ..pairs import Pair
from .cases import Case, cases_of
from .lessons import views
from .misprints import Misprinter
from .variants import as_a_name, in_dialect, in_variant_kana, in_variant_loanwords

_STRANGER_SHARE = 0.65
_LONGEST_LESSON, _PAGE_SIZES = 9000, (150, 300, 450, 450, 700, 1200, 3000)  # characters
_NOUN = re.compile("(?<![一-鿿ァ-ヶー])(?:[一-鿿]{2,4}|[ァ-ヶー]{3,})(?=[のをがにはと、])")
_SPEECH = re.compile("(?<=「)[^「」\\n]{8,50}(?=」)")
_WORD = re.compile("[一-鿿]{2,6}|[ァ-ヶ][ァ-ヶー]{2,}")
_EVERYDAY, _ANY = 15, 22  # nats: the dearest word of each kind
_FIELDS_A_DOCUMENT = 0.4
_RECURRING = 3  # times on a page, from which an odd spelling is more likely the writer's
_STOPLESS_SHARE = 0.25  # of pre-war pages: much of that prose was printed with no stops at all


@dataclass
class Library:
    """Right text that no model has seen, by part of the corpus."""

    documents: Mapping[str, list[str]] = field(default_factory=dict)
    strangers: Mapping[str, LanguageModel] = field(default_factory=dict)
    prewar: str | None = None  # the part in old spelling


def curriculum(
    model: Model,
    folds: Sequence[ErrorModel],
    pairs: Sequence[Pair],
    library: Library,
    share: float = 1,
    seed: int = 0,
) -> list[Case]:
    """`share` is how much of the pairs and of the library is drawn on."""
    rng, cases = Random(seed), []
    pairs = [pair for pair in pairs if rng.random() < share]
    pairs += [pair for pair in pairs if "part" in pair.lattice.meta]  # few have lists and tables
    misprinters, writer = list(map(Misprinter, folds)), _Writer(model, library, rng)

    @cache
    def toolkit(fold: int, stranger: LanguageModel | None, is_prewar: bool) -> Toolkit:
        languages = {"prewar" if is_prewar else "language": stranger} if stranger else {}
        return Toolkit(replace(model, errors=folds[fold], **languages))  # type: ignore[arg-type]

    def toolkit_for(fold: int, part: str) -> Toolkit:
        stranger = library.strangers.get(part) if rng.random() < _STRANGER_SHARE else None
        return toolkit(fold, stranger, bool(stranger) and part == library.prewar)

    for pair in pairs:
        own = toolkit_for(fold_of(pair), str(pair.lattice.meta.get("part")))
        cases += [
            case for view in views(pair.lattice, pair.truth, rng) for case in cases_of(view, own)
        ]
    unnamed = dict.fromkeys(pair.truth for pair in pairs if "part" not in pair.lattice.meta)
    for part, documents in {"": list(unnamed), **library.documents}.items():
        for number, document in enumerate(documents):
            if part and rng.random() >= share:
                continue
            misprinter = misprinters[number % FOLDS - 1]
            lessons = [
                lesson
                for text in writer.pages(document[:_LONGEST_LESSON], part == library.prewar)
                for lesson in misprinter.lessons(text, rng)
            ]
            if part and rng.random() < _FIELDS_A_DOCUMENT and (words := writer.words(12)):
                lessons += misprinter.fields(words, rng)
            own = toolkit_for(number % FOLDS, part)
            cases += [case for lesson in lessons for case in cases_of(lesson, own)]
    return cases


class _Writer:
    """Cuts right text into pages, in the styles and with the words that real documents have."""

    def __init__(self, model: Model, library: Library, rng: Random) -> None:
        self._rng, self._alphabet = rng, model.errors.alphabet
        self._to_old = old_kanji_table(library.documents.get(library.prewar or "", ()))
        words = model.words
        self._lists = [
            words.trie.spellings(2, 9, dearest) for dearest in (_EVERYDAY, _ANY) if words
        ]
        if self._lists:  # the rarest kanji would hardly ever be met otherwise
            rare = self._lists[1][(self._lists[1] >= DENSE).any(axis=1)]
            self._lists = [*self._lists * 4, rare]

    def words(self, count: int) -> list[str]:
        """From the word list: everyday ones, ones of any rarity, or ones with a rare kanji."""
        if not self._lists or not len(rows := self._rng.choice(self._lists)):
            return []
        drawn = (rows[self._rng.randrange(len(rows))] for _ in range(5 * count))
        words = (self._alphabet.decode(row).rstrip("\0") for row in drawn)
        return list(filter(_WORD.fullmatch, words))[:count]

    def pages(self, document: str, is_prewar: bool) -> Iterator[str]:
        rng, at = self._rng, 0
        while at < len(document):
            end = at + rng.choice(_PAGE_SIZES)
            end = document.find("\n", end, end + 80) + 1 or end
            text, at = document[at:end], end
            if not text.strip():
                continue
            if is_prewar:
                text = aged(text, self._to_old, rng) if rng.random() < 0.5 else text
                yield re.sub("[、。]", "", text) if rng.random() < _STOPLESS_SHARE else text
            elif len(text) < 600 and rng.random() < 0.25:
                yield "\n".join(compose(text, rng).lines)
            else:
                text = self._with_terms(text) if rng.random() < 0.3 else text
                text = in_variant_kana(text) if rng.random() < 0.03 else text
                text = in_variant_loanwords(text, rng) if rng.random() < 0.5 else text
                if (quotes := _SPEECH.findall(text)) and rng.random() < 0.4:
                    yield in_dialect(rng.choice(quotes), rng)
                yield in_house_style(text, rng.random() < 0.15, rng)

    def _with_terms(self, text: str) -> str:
        """Some nouns give way to other words, as in a field that the corpus lacks. A few are in
        no list, as terms of art and abbreviations are: those take the commonest nouns' places."""
        rng, counts = self._rng, Counter(_NOUN.findall(text))
        terms = dict(zip(rng.sample(list(counts), len(counts) // 4), self.words(8), strict=False))
        parts = [word for word in self.words(30) if word[0] >= "一"]
        for noun, count in counts.most_common(2):
            if len(parts) > 2 and (count > 1 or rng.random() < 0.3):
                terms[noun] = "".join(
                    rng.choice(part) for part in rng.sample(parts, rng.randint(2, 3))
                )
        for noun, count in counts.items():
            if noun < "一" and count >= _RECURRING and rng.random() < 0.5:
                terms[noun] = as_a_name(noun, rng)
        return re.sub("|".join(terms), lambda noun: terms[noun[0]], text) if terms else text
