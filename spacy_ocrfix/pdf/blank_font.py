"""A PDF font that draws nothing, in which any character can be as wide as it is in the scan.

A line is then one string without gaps, so that no viewer takes a gap for a space.
"""

from __future__ import annotations

import io
from functools import cache

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pikepdf import Dictionary, Name, Object, Pdf

STEPS, WIDEST = 20, 100  # widths are counted in twentieths of the font's size
ASCENT = 0.88
_UNITS = 1000
_TOP, _BOTTOM, _STEP = round(ASCENT * _UNITS), round((ASCENT - 1) * _UNITS), _UNITS // STEPS
_NAME = "OcrfixBlank"


def descriptor(pdf: Pdf) -> Object:
    """The embedded font, which all the pages of a file share."""
    program = pdf.make_stream(_program(), Length1=len(_program()))
    box = [0, _BOTTOM, WIDEST * _STEP, _TOP]
    return pdf.make_indirect(
        Dictionary(
            Type=Name.FontDescriptor,
            FontName=Name("/" + _NAME),
            FontFile2=program,
            FontBBox=box,
            Flags=4,
            ItalicAngle=0,
            StemV=80,
            Ascent=_TOP,
            Descent=_BOTTOM,
            CapHeight=_TOP,
        )
    )


@cache
def _program() -> bytes:
    """Glyph n is n steps wide. Its outline is a diagonal, which has a box but no area."""
    names, glyphs = [".notdef", *(f"w{n}" for n in range(1, WIDEST + 1))], {}
    for steps, name in enumerate(names):
        pen = TTGlyphPen(None)
        pen.moveTo((0, _BOTTOM))
        pen.lineTo((steps * _STEP, _TOP))
        pen.closePath()
        glyphs[name] = pen.glyph()
    builder = FontBuilder(_UNITS)
    builder.updateHead(created=2**31, modified=2**31)  # the same input gives the same bytes
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: (n * _STEP, 0) for n, name in enumerate(names)})
    builder.setupHorizontalHeader(ascent=_TOP, descent=_BOTTOM)
    builder.setupNameTable({"familyName": _NAME, "styleName": "Regular", "psName": _NAME})
    builder.setupPost(keepGlyphNames=False)
    builder.save(file := io.BytesIO())
    return file.getvalue()


class BlankFont:
    """Gives a code to each pair of a character and a width that a page uses."""

    def __init__(self) -> None:
        self.codes: dict[tuple[str, int], int] = {}

    def encode(self, char: str, steps: int) -> str:
        return f"{self.codes.setdefault((char, steps), len(self.codes) + 1):04X}"

    def to_pdf(self, pdf: Pdf, shared: Object) -> Object:
        glyphs = [steps for _, steps in self.codes]
        font = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=Name("/" + _NAME),
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=shared,
            CIDToGIDMap=pdf.make_stream(b"".join(n.to_bytes(2, "big") for n in (0, *glyphs))),
            W=[1, [steps * _STEP for steps in glyphs]],
        )
        return pdf.make_indirect(
            Dictionary(
                Type=Name.Font,
                Subtype=Name.Type0,
                BaseFont=font.BaseFont,
                Encoding=Name("/Identity-H"),
                DescendantFonts=[pdf.make_indirect(font)],
                ToUnicode=pdf.make_stream(self._to_unicode().encode()),
            )
        )

    def _to_unicode(self) -> str:
        rows = [
            f"<{code:04X}> <{char.encode('utf-16-be').hex()}>"
            for (char, _), code in self.codes.items()
        ]
        lines = [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <0000> <FFFF> endcodespacerange",
        ]
        for start in range(0, len(rows), 100):  # the most that a section may hold
            own = rows[start : start + 100]
            lines += [f"{len(own)} beginbfchar", *own, "endbfchar"]
        return "\n".join([*lines, "endcmap CMapName currentdict /CMap defineresource pop end end"])
