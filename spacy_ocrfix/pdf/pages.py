"""The pages of a PDF, and drawing them."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..lattice import Box
from ..scan.pictures import MAX_PIXELS
from .geometry import Frame, meet, shared_area
from .library import Document, loaded, opened, raw
from .objects import PICTURE, TEXT, PageObject, objects_of

WHITE = 0xFFFFFF
_DRAWN_DPI = 200  # for a page that has no picture to give it a resolution
_MASK_DPI, _MASK_SIDE = 300, 3600
_GLANCE = 1000  # pixels on the longer side of a drawing that is only compared
_PAGES_AN_OPENING = 16  # PDFium keeps what it has read of a file until the file is closed
_ENDING = re.compile(rb"startxref\s+\d+\s+%%EOF[\s\0]*\Z")


def recognise(content: bytes) -> bool:
    """Viewers allow a mail's or a server's header before it, but a text may also quote the mark."""
    junk, mark, _ = content[:1024].partition(b"%PDF-")
    is_first = not junk.strip(b"\xef\xbb\xbf \t\r\n\0")
    return bool(mark and (is_first or _ENDING.search(content[-1024:])))


def page_count(content: bytes) -> int:
    with opened(content) as document:
        return document.page_count


def pages(content: bytes, numbers: Sequence[int] | None = None) -> Iterator[PdfPage]:
    """Those with these numbers, counted from 1, or all. Each is closed when the next is taken."""
    numbers = range(1, page_count(content) + 1) if numbers is None else numbers
    for start in range(0, len(numbers), _PAGES_AN_OPENING):
        with opened(content) as document:
            for number in numbers[start : start + _PAGES_AN_OPENING]:
                with loaded(document, number) as page:
                    yield PdfPage(document, page, number)


class PdfPage:
    def __init__(self, document: Document, handle: Any, number: int) -> None:
        self.form, self.handle, self.number = document.form, handle, number
        self.frame = self._frame()
        if min(self.frame.size) < 1:  # the crop box leaves nothing; an empty one is ignored
            raw.FPDFPage_SetCropBox(handle, 0, 0, 0, 0)
            self.frame = self._frame()

    def _frame(self) -> Frame:
        raw.FPDF_GetPageBoundingBox(self.handle, box := raw.FS_RECTF())
        turns = raw.FPDFPage_GetRotation(self.handle)
        return Frame(box.left, box.bottom, box.right, box.top, turns)

    @property
    def size(self) -> tuple[float, float]:
        """In points, as it is shown."""
        return self.frame.size

    @property
    def box(self) -> Box:
        return 0, 0, *self.size

    @cached_property
    def objects(self) -> list[PageObject]:
        return objects_of(self.handle, self.frame.to_shown)

    @cached_property
    def strings(self) -> list[PageObject]:
        return [one for one in self.objects if one.kind == TEXT]

    @cached_property
    def pictures(self) -> list[PageObject]:
        """Those that reach onto the page. Only drawing them tells whether they show."""
        return [one for one in self.objects if one.kind == PICTURE and meet(one.box, self.box)]

    def share_of(self, *objects: PageObject) -> float:
        return sum(shared_area(one.box, self.box) for one in objects) / math.prod(self.size)

    @property
    def is_drawn_on(self) -> bool:
        return len(self.strings) < len(self.objects)

    @property
    def is_annotated(self) -> bool:
        return bool(raw.FPDFPage_GetAnnotCount(self.handle) > 0)

    def picture(self, with_text: bool = True, *, for_masks: bool = True) -> Any:
        """The page as a Pillow image, at the resolution of the finest of its large pictures.

        A compact scan stacks coarse colours, and has its print in masks whose size PDFium does
        not tell. Version 1 of the reading made no allowance `for_masks`.
        """
        from PIL import Image

        large = max(map(self.share_of, self.pictures), default=0) / 4
        scale = max((p.resolution for p in self.pictures if self.share_of(p) > large), default=0)
        if self.share_of(*self.pictures) < 0.25 or not scale:
            scale = max(min(scale, 3 * _DRAWN_DPI / 72), _DRAWN_DPI / 72)
        if for_masks and self.share_of(*self.pictures) > 1.1:
            scale = max(scale, min(_MASK_DPI / 72, _MASK_SIDE / max(self.size)))
        scale = min(scale, math.sqrt(MAX_PIXELS / math.prod(self.size)))
        without = () if with_text else self.strings
        pixels = self.drawn(scale * max(self.size), without, annotated=with_text)
        return Image.frombuffer("RGB", pixels.shape[1::-1], pixels, "raw", "BGR", 0, 1)

    def drawn(
        self,
        side: float = _GLANCE,
        without: Collection[PageObject] = (),
        paper: int = WHITE,
        annotated: bool = False,
    ) -> np.ndarray:
        """Rows of blue, green and red. `side` is the number of pixels on the longer side."""
        width, height = (max(round(own * side / max(self.size)), 1) for own in self.size)
        # PDFium rounds a picture's edges outwards, and would blur it over one pixel too many.
        across, down = (width - 0.02) / self.size[0], (height - 0.02) / self.size[1]
        pixels = np.empty((height, width, 3), np.uint8)
        layout = raw.FPDFBitmap_BGR, pixels.ctypes.data, 3 * width
        bitmap = raw.FPDFBitmap_CreateEx(width, height, *layout)
        try:
            for one in without:
                raw.FPDFPageObj_SetIsActive(one.handle, False)
            raw.FPDFBitmap_FillRect(bitmap, 0, 0, width, height, 0xFF000000 | paper)
            raw.FPDF_RenderPageBitmapWithMatrix(
                bitmap,
                self.handle,
                raw.FS_MATRIX(across, 0, 0, down, 0.01, 0.01),
                raw.FS_RECTF(0, 0, width, height),
                raw.FPDF_ANNOT if annotated else 0,
            )
        finally:
            raw.FPDFBitmap_Destroy(bitmap)
            for one in without:
                raw.FPDFPageObj_SetIsActive(one.handle, True)
        return pixels

    def drawn_unturned(self) -> np.ndarray:
        """With its annotations, and as if it had no rotation setting."""
        raw.FPDFPage_SetRotation(self.handle, 0)
        frame, self.frame = self.frame, self._frame()
        try:
            return self.drawn(annotated=True)
        finally:
            raw.FPDFPage_SetRotation(self.handle, frame.turns)
            self.frame = frame
