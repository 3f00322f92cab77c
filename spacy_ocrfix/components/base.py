"""What the components share: a model, settings that name files, and saving both."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

from ..annotations.deferred import set_spans
from ..annotations.extensions import lattice_of, set_edits
from ..correction.passage.guard import Guard
from ..models.bundle import FILES, OPTIONAL_FILES, SHIPPED, Model, files_in, load_model
from ..models.storage import write_whole
from ..text.decoding import read_text
from ..text.edits import Edit
from ..text.errors import OcrfixError
from .workspace import Workspace

FORMAT_VERSION = 1
_STATE = "state.msgpack"
_scratch: list[tempfile.TemporaryDirectory[str]] = []  # lives as long as the process


class Component(Pipe):
    """Files are read at first use, and saved with the component, so a saved pipeline does not
    need the paths that its config names. The shipped model is not saved."""

    protect: Sequence[str] = ()

    def __init__(self, nlp: Language, name: str, model: str | None) -> None:
        self.name, self.workspace = name, Workspace.of(nlp)
        self._model_folder = model
        self._model: Model | None = None
        self._texts: dict[str, str] = {}

    @property
    def ocr_model(self) -> Model:
        """Not `model`, which spaCy takes for a thinc network."""
        if self._model is None:
            self._model = load_model(self._model_folder)
        return self._model

    @ocr_model.setter
    def ocr_model(self, model: Model) -> None:
        if model.folder is None:
            model.save(folder := _scratch_folder())
            model = load_model(folder)
        self._model = model

    def patterns(self) -> tuple[str, ...]:
        """Those that any component of the pipeline protects bind them all."""
        components = [self, *(component for _, component in self.workspace.nlp.pipeline)]
        patterns = {
            one for other in components if isinstance(other, Component) for one in other.protect
        }
        return tuple(sorted(patterns))

    def guard(self, doc: Doc) -> Guard:
        return self.workspace.guard(lattice_of(doc), self.patterns())

    def publish(
        self,
        doc: Doc,
        guard: Guard,
        source: str,
        edits: Iterable[Edit],
        claims: Iterable[tuple[int, int]] = (),
    ) -> None:
        """The one way by which edits reach the Doc, unless they are the user's own."""
        set_edits(doc, source, guard.permitted(edits), claims)
        self.mark_protected(doc, guard)

    def mark_protected(self, doc: Doc, guard: Guard) -> None:
        if "ocr_protected" not in doc.spans or self.protect:
            set_spans(doc, "ocr_protected", [span[:3] for span in guard.spans])

    def takes_list_for_one(self, text: str) -> bool:
        """Whether it seeks one address or name in a document, and this one has one on each line."""
        return False

    def paths(self) -> list[str]:
        """The files that the settings name."""
        return []

    def prepare(self) -> None:
        """Load what is needed now, so that a bad file comes to light before any document."""
        self.ocr_model  # noqa: B018

    def text_at(self, path: str) -> str:
        if path not in self._texts:
            self._texts[path] = read_text(Path(path))
        return self._texts[path]

    def forget(self, path: str) -> None:
        """Read the file again, though a saved pipeline may hold an older copy."""
        self._texts.pop(path, None)

    def fingerprint(self) -> list[str]:
        """All that results depend on, besides the config."""
        return [self.ocr_model.fingerprint, *map(self.text_at, self.paths())]

    def _own_files(self) -> dict[str, bytes]:
        folder = self.ocr_model.folder or SHIPPED
        return (
            {}
            if folder == SHIPPED.resolve()
            else {n: (folder / n).read_bytes() for n in files_in(folder)}
        )

    def _state(self, model: Any) -> bytes:
        texts = {path: self.text_at(path) for path in self.paths()}
        return srsly.msgpack_dumps({"version": FORMAT_VERSION, "texts": texts, "model": model})

    def _restore(self, content: bytes) -> Any:
        try:
            state = srsly.msgpack_loads(content)
            version, texts, model = state["version"], state["texts"], state["model"]
        except (ValueError, KeyError, TypeError):
            raise OcrfixError(f"the saved state of {self.name} is damaged") from None
        if version != FORMAT_VERSION:
            raise OcrfixError(
                f"{self.name} was saved in format version {version}, and this release reads "
                f"version {FORMAT_VERSION}: upgrade spacy_ocrfix"
            )
        self._texts = texts
        return model

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return self._state(self._own_files())

    def from_bytes(self, content: bytes, *, exclude: Iterable[str] = ()) -> Component:
        files = self._restore(content)
        folder = _scratch_folder() if files else SHIPPED
        for name in files.keys() & {*FILES, *OPTIONAL_FILES} if files else ():
            write_whole(folder / name, files[name])
        self._model = load_model(folder)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Within a pipeline's folder, components that share a model share one copy of it."""
        path, folder = Path(path), None
        if files := self._own_files():
            shared = (path.parent / "config.cfg").exists()
            folder = f"../ocrfix_model_{self.ocr_model.fingerprint}" if shared else "model"
            path.mkdir(parents=True, exist_ok=True)
            for name, content in files.items():
                write_whole(path / folder / name, content)
        write_whole(path / _STATE, self._state(folder))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Component:
        try:
            folder = self._restore((Path(path) / _STATE).read_bytes())
        except OSError as error:
            raise OcrfixError(f"{error.filename}: {error.strerror}") from None
        self._model = load_model(folder and Path(path) / folder)
        return self


def _scratch_folder() -> Path:
    _scratch.append(tempfile.TemporaryDirectory(prefix="ocrfix-"))
    return Path(_scratch[-1].name)


def check_probability(name: str, value: float) -> float:
    if not 0 <= value <= 1:
        raise OcrfixError(f"{name} must be from 0 to 1, not {value}")
    return value
