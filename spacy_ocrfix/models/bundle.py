"""A whole model: a folder of four files, and of four more that it can do without."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from ..text.errors import OcrfixError
from .cloze import ClozeModel
from .language import LanguageModel
from .migration import first_costs, named_networks
from .misreading import ErrorModel
from .network import Network
from .storage import load_arrays, read_prefix, save_arrays
from .syntax import SyntaxModel
from .words import WordModel

SHIPPED = Path(__file__).parents[1] / "data"
FILES = ("language.bin", "cloze.bin", "errors.bin", "networks.bin")
OPTIONAL_FILES = ("words.bin", "prewar.bin", "comparing.bin", "syntax.bin")
_KIND, _VERSION = "networks", 3
_COMPARING_KIND, _COMPARING_VERSION = "comparing networks", 1
EDITION = 3
_NAMES = ("doubt", "weights", "judge", "suspicion")
Costs = dict[str, dict[str, float]]  # for each table, its weights by name


@dataclass
class Networks:
    doubt: Network  # signs → whether a character is lost before a position, and whether it is wrong
    weights: Network  # signs → what each trait of a candidate is worth at that slot
    judge: Network  # all the evidence on an edit → whether it helps, does nothing or harms
    suspicion: Network  # all the evidence on a position → whether it was misread
    sharpness: float  # the language model's weight
    costs: Costs = field(default_factory=first_costs)  # of addresses and terms
    needs_words: bool = False  # whether they were trained with a word model
    # The candidates and grammar they were trained with. From 2: any kana, and the grammar's joins.
    # From 3: a word for two misread kanji, the syntax model, and fewer doubted slots.
    edition: int = 1

    @classmethod
    def blank(cls) -> Networks:
        doubt, weights, judge, suspicion = (Network([], []) for _ in _NAMES)
        return cls(doubt, weights, judge, suspicion, 1.0, edition=EDITION)

    @classmethod
    def load(cls, path: Path) -> Networks:
        arrays, meta = load_arrays(path, _KIND, _VERSION)
        names = meta.get("names", {})
        if meta["version"] < _VERSION:
            arrays, names = named_networks(arrays, meta["version"])
        networks = {name: Network.from_arrays(arrays, name, names[name]) for name in _NAMES}
        costs = meta.get("costs") or first_costs()
        return cls(
            sharpness=meta["sharpness"],
            costs=costs,
            needs_words=meta.get("needs_words", False),
            edition=meta.get("edition", 1),
            **networks,
        )

    def save(self, path: Path) -> None:
        arrays, names = _packed({name: getattr(self, name) for name in _NAMES})
        meta = {
            "sharpness": self.sharpness,
            "names": names,
            "costs": self.costs,
            "needs_words": self.needs_words,
            "edition": self.edition,
        }
        save_arrays(path, _KIND, _VERSION, arrays, meta)


@dataclass
class Comparers:
    """The networks that weigh other readings and opinions."""

    first: Network  # the evidence on a change → whether it helps, does nothing or harms
    second: Network  # the same again, knowing how the page's other changes fared
    suspicion: Network  # agreement and disagreement at a position → whether it was misread

    @classmethod
    def load(cls, path: Path) -> Comparers:
        arrays, meta = load_arrays(path, _COMPARING_KIND, _COMPARING_VERSION)
        return cls(*(Network.from_arrays(arrays, one.name, meta[one.name]) for one in fields(cls)))

    def save(self, path: Path) -> None:
        save_arrays(path, _COMPARING_KIND, _COMPARING_VERSION, *_packed(vars(self)))


def _packed(networks: dict[str, Network]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Their arrays, and the names of their inputs and outputs."""
    arrays, names = dict[str, Any](), {}
    for name, network in networks.items():
        arrays |= network.to_arrays(name)
        names[name] = {"inputs": network.inputs, "outputs": network.outputs}
    return arrays, names


@dataclass(eq=False)
class Model:
    language: LanguageModel
    cloze: ClozeModel
    errors: ErrorModel
    networks: Networks
    words: WordModel | None = None
    prewar: LanguageModel | None = None
    folder: Path | None = None  # None until it has been saved and loaded
    comparers: Comparers | None = None
    syntax: SyntaxModel | None = None

    def save(self, folder: Path) -> None:
        parts: tuple = (self.language, self.cloze, self.errors, self.networks)
        parts += self.words, self.prewar, self.comparers, self.syntax
        for part, name in zip(parts, FILES + OPTIONAL_FILES, strict=True):
            if part:
                part.save(folder / name)
            else:
                (folder / name).unlink(missing_ok=True)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process maps the same files."""
        return load_model, (self.folder,)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.folder) if self.folder else ""


_loaded: WeakValueDictionary[tuple[Path, str], Model] = WeakValueDictionary()


def load_model(folder: str | Path | None = None) -> Model:
    """The shipped model by default. All who ask for the same files share one."""
    folder = Path(folder or SHIPPED).resolve()
    key = folder, fingerprint(folder)
    model = _loaded.get(key)
    if model is None:
        language, cloze, errors, networks, words, prewar, comparing, syntax = (
            folder / name for name in FILES + OPTIONAL_FILES
        )
        model = Model(
            LanguageModel.load(language),
            ClozeModel.load(cloze),
            ErrorModel.load(errors),
            Networks.load(networks),
            WordModel.load(words) if words.exists() else None,
            LanguageModel.load(prewar) if prewar.exists() else None,
            folder,
            Comparers.load(comparing) if comparing.exists() else None,
            SyntaxModel.load(syntax) if syntax.exists() else None,
        )
        _check_parts(model)
        _loaded[key] = model
    return model


def comparers_of(model: Model) -> Comparers:
    """The shipped ones, if it has none: their evidence means the same under any model."""
    return model.comparers or _shipped_comparers()


@cache
def _shipped_comparers() -> Comparers:
    return Comparers.load(SHIPPED / "comparing.bin")


def files_in(folder: Path) -> list[str]:
    return [*FILES, *(name for name in OPTIONAL_FILES if (folder / name).exists())]


def _check_parts(model: Model) -> None:
    characters, errors = model.language.alphabet.characters, model.errors
    printable = errors.characters[: len(errors.printed_vectors)]
    if (
        not printable.startswith(characters)
        or (model.words and model.words.alphabet.characters != printable)
        or (model.prewar and model.prewar.alphabet.characters != characters)
    ):
        raise OcrfixError(f"{model.folder}: its files belong to different models")
    for name, needed, part in (
        ("words.bin", model.networks.needs_words, model.words),
        ("syntax.bin", model.networks.edition > 2, model.syntax),
    ):
        if needed and not part:
            raise OcrfixError(
                f"{model.folder}: {name} is missing, and the networks were trained with it"
            )


def fingerprint(folder: Path) -> str:
    """Tells models apart by their files' checksums, without reading them."""
    return hashlib.sha256(
        b"".join(read_prefix(folder / name) for name in files_in(folder))
    ).hexdigest()[:12]
