"""What a page paints, as PDFium lists it: its strings, its pictures and its drawings."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ..lattice import Box
from .geometry import Matrix, direction_of
from .library import raw

TEXT, PICTURE = raw.FPDF_PAGEOBJ_TEXT, raw.FPDF_PAGEOBJ_IMAGE


class PageObject:
    """Each operator that shows text makes one."""

    def __init__(self, handle: Any, kind: int, order: int, to_shown: Matrix) -> None:
        self.handle, self.kind, self.order, self._to_shown = handle, kind, order, to_shown

    @cached_property
    def box(self) -> Box:
        sides = [ctypes.c_float() for _ in range(4)]
        raw.FPDFPageObj_GetBounds(self.handle, *sides)
        return self._to_shown.on_rectangle([side.value for side in sides])

    @cached_property
    def matrix(self) -> Matrix:
        """From the object's own space to the page as it is shown."""
        return _matrix_of(self.handle).then(self._to_shown)

    @cached_property
    def resolution(self) -> float:
        """A picture's pixels to a point."""
        width, height = ctypes.c_uint(), ctypes.c_uint()
        raw.FPDFImageObj_GetImagePixelSize(self.handle, width, height)
        across, down = math.hypot(*self.matrix[:2]), math.hypot(*self.matrix[2:4])
        return max(width.value / across, height.value / down) if across and down else 0

    @cached_property
    def font_size(self) -> float:
        raw.FPDFTextObj_GetFontSize(self.handle, size := ctypes.c_float())
        return size.value

    @cached_property
    def baseline(self) -> int:
        """The direction in which the glyphs of a string face."""
        return direction_of(self.matrix.a * self.font_size, self.matrix.b * self.font_size)

    @cached_property
    def mode(self) -> int:
        return int(raw.FPDFTextObj_GetTextRenderMode(self.handle))

    @property
    def clips(self) -> bool:
        """Whether what is painted next shows only through the string's glyphs."""
        return bool(self.mode >= raw.FPDF_TEXTRENDERMODE_FILL_CLIP)

    @property
    def has_paint(self) -> bool:
        fill, stroke = raw.FPDFPageObj_GetFillColor, raw.FPDFPageObj_GetStrokeColor
        for colour_of in ([fill], [stroke], [fill, stroke], [])[self.mode % 4]:
            colour_of(self.handle, *(colour := [ctypes.c_uint(1) for _ in "rgba"]))
            if colour[3].value:
                return True
        return False


def objects_of(page: Any, to_shown: Matrix) -> list[PageObject]:
    """In the order of painting, with those of a form in the form's place."""
    handles = (raw.FPDFPage_GetObject(page, n) for n in range(raw.FPDFPage_CountObjects(page)))
    return [
        PageObject(handle, kind, order, matrix)
        for order, (handle, kind, matrix) in enumerate(_leaves(handles, to_shown))
    ]


def address(handle: Any) -> int | None:
    return ctypes.cast(handle, ctypes.c_void_p).value


def _leaves(handles: Iterator[Any], to_shown: Matrix) -> Iterator[tuple[Any, int, Matrix]]:
    for handle in handles:
        if (kind := raw.FPDFPageObj_GetType(handle)) == raw.FPDF_PAGEOBJ_FORM:
            count = raw.FPDFFormObj_CountObjects(handle)
            inner = [raw.FPDFFormObj_GetObject(handle, n) for n in range(count)]
            yield from _leaves(iter(inner), _matrix_of(handle).then(to_shown))
        else:
            yield handle, kind, to_shown


def _matrix_of(handle: Any) -> Matrix:
    raw.FPDFPageObj_GetMatrix(handle, found := raw.FS_MATRIX())
    return Matrix(found.a, found.b, found.c, found.d, found.e, found.f)
