"""Gives a PDF new text layers. A page that is written looks as it did, or is left as it was."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pikepdf

from ..text.errors import MALFORMED, OcrfixError
from .blank_font import descriptor
from .objects import PageObject
from .pages import PdfPage, page_count, pages
from .placing import Layer
from .removal import Removal, Unmatched
from .tags import Tag, Tags
from .text import layer_of, legible_strings
from .text_layer import Marker, add_text
from .visibility import differing, hidden_strings, lies_on_picture

_DAMAGED = "the PDF is too damaged to be written ({}): use --to text, or mend it with qpdf"
_TOLERANCE = 0.05  # points by which a string may move


class _Change(NamedTuple):
    added: int  # strings, which come first
    kept: np.ndarray  # the places of the old strings that stay, as stored


def check_writable(content: bytes) -> None:
    count = page_count(content)
    with _opened(content) as file:
        if len(file.pages) != count:
            raise OcrfixError(_DAMAGED.format(f"it claims {count} pages and has {len(file.pages)}"))
        _saved(file)


def with_layers(content: bytes, layers: Mapping[int, Layer], warn: Callable[[str], None]) -> bytes:
    """`layers` are by the page's number. The file is written again without those that fail."""
    layers = dict(layers)
    while layers:
        with _opened(content) as file:
            was_repaired = bool(file.get_warnings())
            changes, failures = _change(file, content, layers)
            form: Any = file.Root.get("/AcroForm")
            signed = isinstance(form, pikepdf.Dictionary) and int(form.get("/SigFlags", 0)) & 1
            written = b"" if failures else _saved(file)
        numbers = None if was_repaired else sorted(changes)
        failures = failures or _differences(content, written, numbers, changes)
        if not failures:
            if signed:
                warn("its digital signature does not hold for the new file")
            return written
        for number, cause in failures.items():
            if layers.pop(number, None) is None:
                raise OcrfixError(_DAMAGED.format(f"page {number} would look different"))
            warn(f"page {number} is left as it was, since {cause}")
    return content


@contextmanager
def _opened(content: bytes) -> Iterator[pikepdf.Pdf]:
    try:
        with pikepdf.open(stream := io.BytesIO(content)) as file:
            yield file
    except pikepdf.PasswordError:
        raise OcrfixError("the PDF needs a password: remove it, as with qpdf --decrypt") from None
    except (pikepdf.PdfError, RuntimeError) as error:
        cause = str(error).replace(f"stream {stream}", "").strip(": ")
        raise OcrfixError(_DAMAGED.format(cause)) from None


def _saved(file: pikepdf.Pdf) -> bytes:
    """An encrypted file keeps its owner's password and its permissions."""
    plain = {"stream_decode_level": pikepdf.StreamDecodeLevel.none, "deterministic_id": True}
    settings: Any = {"encryption": True} if file.is_encrypted else plain
    file.save(written := io.BytesIO(), fix_metadata_version=False, **settings)
    return written.getvalue()


def _change(
    file: pikepdf.Pdf, content: bytes, layers: Mapping[int, Layer]
) -> tuple[dict[int, _Change], dict[int, str]]:
    font, tags, changes, failures = descriptor(file), Tags(file), {}, {}
    own = list(file.pages)
    for sheet in pages(content, sorted(layers)):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of content that ends early; drawing will tell
                page, layer = own[sheet.number - 1], layers[sheet.number]
                changes[sheet.number] = _replace_layer(file, page, font, tags, sheet, layer)
        except Unmatched:
            failures[sheet.number] = "its old text layer cannot be told from its other text"
        except (pikepdf.PdfError, RuntimeError, *MALFORMED):
            failures[sheet.number] = "its content or its tags are damaged"
    return changes, failures


def _replace_layer(
    file: pikepdf.Pdf, page: pikepdf.Page, font: Any, tags: Tags, sheet: PdfPage, layer: Layer
) -> _Change:
    old = layer_of(sheet, hidden_strings(sheet))
    if layer.read_from == "layer":
        old &= legible_strings(sheet)
    elif layer.read_from == "pictures" and sheet.pictures:
        old = {one for one in old if lies_on_picture(sheet, one)}
    removal, frame = Removal(file, tags, sheet.strings, old), sheet.frame.righted(layer.turns)
    if old:
        removal.apply(page.obj)
    shown = frame if layer.read_from == "page" else sheet.frame  # only a whole scan is righted
    marker = _marker(sheet, old, removal.tagged, lambda tag: tags.heir_of(page.obj, tag))
    added = add_text(file, page, font, layer.runs, frame, layer.size, marker=marker, shown=shown)
    tags.settle(page.obj, dict.fromkeys(removal.tagged.values()))
    if shown != sheet.frame:
        page.obj.Rotate = 90 * shown.turns
    return _Change(added, _places(sheet, [one for one in sheet.strings if one not in old]))


def _marker(
    sheet: PdfPage,
    old: set[PageObject],
    tagged: Mapping[PageObject, Tag],
    heir_of: Callable[[Tag], int],
) -> Marker:
    """A new character takes the tag of the nearest old string."""
    strings = [one for one in sheet.strings if one in old]
    boxes = np.array([sheet.frame.to_stored.on_rectangle(one.box) for one in strings])

    def marks(centres: list[tuple[float, float]]) -> dict[int, str]:
        points = np.array(centres)[:, None]
        outside = np.maximum(boxes[:, :2] - points, points - boxes[:, 2:])  # below 0 inside
        distances = outside.clip(0).sum(axis=2) + outside.max(axis=2) / 100
        own = [tagged.get(strings[index]) for index in distances.argmin(axis=1)]
        return {
            index: f"/Span <</MCID {heir_of(tag)}>> BDC" if tag else "/Artifact BMC"
            for index, tag in enumerate(own)
            if not index or tag is not own[index - 1]
        }

    return marks if tagged else lambda centres: {}


def _places(sheet: PdfPage, strings: Sequence[PageObject]) -> np.ndarray:
    return np.array([sheet.frame.to_stored.on(*one.matrix[4:]) for one in strings]).reshape(-1, 2)


def _differences(
    old: bytes, new: bytes, numbers: Sequence[int] | None, changes: Mapping[int, _Change]
) -> dict[int, str]:
    """The strings are compared too, since one whose font is missing here draws nothing."""
    failures = {}
    for before, after in zip(pages(old, numbers), pages(new, numbers), strict=True):
        added, kept = changes.get(before.number) or (0, _places(before, before.strings))
        places = _places(after, after.strings[added:])
        one, other = before.drawn_unturned(), after.drawn_unturned()
        if one.shape != other.shape or differing(one, other).any():
            failures[before.number] = "it would look different with a new text layer"
        elif places.shape != kept.shape or (np.abs(places - kept) > _TOLERANCE).any():
            failures[before.number] = "a new text layer would disturb its other text"
    return failures
