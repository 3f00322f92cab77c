"""The pages of a PDF, through pdfium: their pictures, and which of their text can be seen."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import pypdfium2 as pdfium
from pypdfium2 import raw

from ..lattice import Box
from ..scan.pictures import MAX_PIXELS
from ..text.errors import OcrfixError

_DRAWN_DPI = 200  # for a page that has no picture to give it a resolution
_INVISIBLE = (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP)


def recognise(content: bytes) -> bool:
    return content[:1024].lstrip(b"\xef\xbb\xbf \t\r\n\0").startswith(b"%PDF-")


def page_count(content: bytes) -> int:
    with _opened(content) as document:
        return len(document)


def pages(content: bytes, numbers: Iterable[int] | None = None) -> Iterator[PdfPage]:
    """Those with these numbers, counted from 1, or all."""
    with _opened(content) as document:
        document.init_forms()
        for number in range(1, len(document) + 1) if numbers is None else numbers:
            page = document[number - 1]
            yield PdfPage(page, number)
            page.close()


@contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    try:
        with pdfium.PdfDocument(content) as document:
            yield document
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower():
            raise OcrfixError(
                "the PDF needs a password: remove it, as with qpdf --decrypt"
            ) from None
        raise OcrfixError("the PDF cannot be read: it is damaged or cut short") from None


def address(handle: Any) -> int | None:
    return ctypes.cast(handle, ctypes.c_void_p).value


class PdfPage:
    def __init__(self, page: Any, number: int) -> None:
        self.page, self.number = page, number
        self.size: tuple[float, float] = page.get_size()  # in points, as it is shown
        self._frame, self._turns = page.get_bbox(), page.get_rotation() // 90

    def shown(self, left: float, bottom: float, right: float, top: float) -> Box:
        """A rectangle of the file as a box on the page as it is shown."""
        x, y = self._frame[0], self._frame[3]
        box, (width, height) = (left - x, y - top, right - x, y - bottom), self._unturned_size
        for _ in range(self._turns):
            box, width, height = (height - box[3], box[0], height - box[1], box[2]), height, width
        return box

    @property
    def _unturned_size(self) -> tuple[float, float]:
        return self.size[::-1] if self._turns % 2 else self.size

    @cached_property
    def _objects(self) -> list[tuple[Any, Any]]:
        """In the order of painting, each with the matrix of the forms that hold it."""
        matrices, found = [pdfium.PdfMatrix()], []
        for one in self.page.get_objects():
            del matrices[one.level + 1 :]
            if one.type == raw.FPDF_PAGEOBJ_FORM:
                matrices.append(one.get_matrix().multiply(matrices[-1]))
            else:
                found.append((one, matrices[-1]))
        return found

    @cached_property
    def _pictures(self) -> list[tuple[float, float]]:
        """Each one's share of the page, and its pixels to a point."""
        found = []
        for one, outer in self._objects:
            if one.type == raw.FPDF_PAGEOBJ_IMAGE:
                a, b, c, d, _, _ = one.get_matrix().multiply(outer).get()
                if area := abs(a * d - b * c):
                    width, height = one.get_px_size()
                    scale = max(width / math.hypot(a, b), height / math.hypot(c, d))
                    found.append((area / math.prod(self.size), scale))
        return found

    @property
    def pictured_share(self) -> float:
        return sum(share for share, _ in self._pictures)

    @property
    def is_drawn_on(self) -> bool:
        return any(one.type != raw.FPDF_PAGEOBJ_TEXT for one, _ in self._objects)

    @cached_property
    def hidden_text(self) -> set[int | None]:
        """The text objects of an OCR layer, which is invisible or lies under the scan."""
        hidden, covered = set(), False
        for one, outer in reversed(self._objects):
            if one.type == raw.FPDF_PAGEOBJ_TEXT:
                if covered or _is_invisible(one):
                    hidden.add(address(one.raw))
            elif one.type == raw.FPDF_PAGEOBJ_IMAGE and not covered:
                left, bottom, right, top = outer.on_rect(*one.get_bounds())
                whole = (right - left) * (top - bottom) > 0.9 * math.prod(self.size)
                covered = whole and _is_opaque(one)
        return hidden

    @property
    def hides_all_text(self) -> bool:
        count = sum(one.type == raw.FPDF_PAGEOBJ_TEXT for one, _ in self._objects)
        return len(self.hidden_text) == count

    def picture(self, with_text: bool = True) -> Any:
        """The page as a Pillow image, at the resolution of the finest of its large pictures."""
        largest = max((share for share, _ in self._pictures), default=0)
        scale = max((scale for share, scale in self._pictures if share > largest / 4), default=0)
        if self.pictured_share < 0.25:
            scale = max(min(scale, 3 * _DRAWN_DPI / 72), _DRAWN_DPI / 72)
        scale = min(scale, math.sqrt(MAX_PIXELS / math.prod(self.size)))
        for one, _ in () if with_text else self._objects:
            if one.type == raw.FPDF_PAGEOBJ_TEXT:
                raw.FPDFTextObj_SetTextRenderMode(one, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
        # pdfium rounds a picture's edges outwards, and would blur it over one pixel too many.
        width, height = (max(round(side * scale), 1) for side in self.size)
        across, down = (width - 0.02) / self.size[0], (height - 0.02) / self.size[1]
        bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        raw.FPDF_RenderPageBitmapWithMatrix(
            bitmap,
            self.page,
            raw.FS_MATRIX(across, 0, 0, down, 0.01, 0.01),
            raw.FS_RECTF(0, 0, width, height),
            raw.FPDF_ANNOT if with_text else 0,
        )
        return bitmap.to_pil().convert("RGB")


def _is_invisible(text: Any) -> bool:
    mode, colour = raw.FPDFTextObj_GetTextRenderMode(text), [ctypes.c_uint(1) for _ in "rgba"]
    raw.FPDFPageObj_GetFillColor(text, *colour)
    return mode in _INVISIBLE or (mode == raw.FPDF_TEXTRENDERMODE_FILL and not colour[3].value)


def _is_opaque(picture: Any) -> bool:
    """A watermark may cover the page too. Only drawing a picture shows whether it has a mask."""
    if raw.FPDFPageObj_HasTransparency(picture):
        return False
    pixels = picture.get_bitmap(render=True, scale_to_original=False).to_numpy()
    return pixels.ndim < 3 or pixels.shape[2] < 4 or pixels[..., 3].mean() > 240
