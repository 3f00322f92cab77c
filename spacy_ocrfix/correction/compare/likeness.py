"""Evidence on two characters: their kinds, and whether one could be misread as the other."""

from __future__ import annotations

import re
from functools import cache
from weakref import WeakKeyDictionary

from ...models.bundle import Model
from ...text.characters import chinese_forms, kin_pairs, older_forms, script_table
from ...text.constants import Kin, Script

_SCRIPTS = (
    Script.HIRAGANA,
    Script.KATAKANA,
    Script.KANJI,
    Script.DIGIT,
    Script.LATIN,
    Script.PUNCTUATION,
)
_MODERNISED = frozenset(
    zip("ゐゑをはひふへほふぢづつやゆよヰヱツ", "いえおわいうえおおじずっゃゅょイエッ", strict=True)
)
_BRACKET, _STOP = re.compile(r"[「」『』()〔〕【】〈〉《》\[\]“”\"'‘’]"), re.compile("[、。,.]")
_KINDS = (
    *(script.name.lower() for script in _SCRIPTS),
    "bracket",
    "stop",
    "nothing",
    "foreign",
    "rarity",
    "wrong_rate",
    "added_rate",
)
LIKENESS = (
    *(f"{way}_{fact}" for way in ("misread", "miswritten") for fact in ("likeness", "count")),
    *(f"kin_by_{kin.name.lower()}" for kin in Kin),
    "modernises", "antiquates", "from_chinese_form", "to_chinese_form", "changes_case",
    *(f"{side}_kind[{kind}]" for side in ("read", "edited") for kind in _KINDS),
)  # fmt: skip
NEIGHBOURS = tuple(
    f"{side}_kind[{kind}]" for side in ("left", "right") for kind in _KINDS[: len(_SCRIPTS)]
)


_MOST_REMEMBERED = 20_000
_remembered: WeakKeyDictionary[Model, dict[tuple[str, str], list[float]]] = WeakKeyDictionary()


def likeness(before: str, after: str, model: Model) -> list[float]:
    """Of the first character on each side, of which either may be missing."""
    known, pair = _remembered.setdefault(model, {}), (before[:1], after[:1])
    if (found := known.get(pair)) is None:
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        found = known[pair] = _measured(*pair, model)
    return found


def _measured(before: str, after: str, model: Model) -> list[float]:
    errors, pair = model.errors, (before, after)
    ids = errors.alphabet.encode((before or "\0") + (after or "\0"))
    found: list[float] = []
    for (read, printed), alike in zip(
        (ids.tolist(), ids[::-1].tolist()), errors.likeness(ids, ids[::-1]).tolist(), strict=True
    ):
        starts, others, evidence, _ = errors.pairs
        at = starts.item(read) + int(others[starts[read] : starts[read + 1]].searchsorted(printed))
        is_listed = at < starts[read + 1] and others[at] == printed
        found += max(alike, -6) / 3, evidence.item(at, -1) / 2 if is_listed else 0
    found += (kin_pairs().get(pair) == kin for kin in Kin)
    found += _modernises(before, after), _modernises(after, before)
    found += (one in chinese_forms() for one in pair)
    found.append(before.lower() == after.lower())
    for one, label in zip(pair, ids.tolist(), strict=True):
        costs, rates = model.language.frequency_costs, errors.read_rates[label].reshape(3, -1)
        found += scripts_of(one)
        found += bool(_BRACKET.match(one)), bool(_STOP.match(one)), not one
        found.append(bool(one) and not one.encode("cp932", "ignore"))
        found += (
            (min(costs.item(label), 18) if label < len(costs) else 18) / 5 * bool(one),
            *rates[:2].mean(axis=1) / 2,
        )
    return found


@cache
def _one_hot(script: int) -> list[bool]:
    return [script == one for one in _SCRIPTS]


def scripts_of(character: str) -> list[bool]:
    return _one_hot(script_table().item(ord(character)) if character else Script.SPACE)


def _modernises(before: str, after: str) -> bool:
    return (before, after) in _MODERNISED or older_forms().get(before) == after
