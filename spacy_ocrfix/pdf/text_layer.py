"""Takes the invisible text off a PDF's page, and puts new text on it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pikepdf
from pikepdf import Dictionary, Name, Object, Page, Pdf

from .blank_font import ASCENT, STEPS, WIDEST, BlankFont
from .placing import Run

_SHOWING = {"Tj", "TJ", "'", '"'}
_INVISIBLE, _DEEPEST = 3, 15


def add_text(
    pdf: Pdf,
    page: Page,
    font: Object,
    runs: Iterable[Run],
    size: Sequence[float],
    name: str = "/OcrfixBlank",
) -> None:
    """`size` is the width and height of the page as it is shown, in the runs' coordinates.

    `name` is what the page calls the font.
    """
    matrix, (width, height) = _shown_to_stored(page)
    scale = width / size[0], height / size[1]
    blank, commands = BlankFont(), [f"q {_numbers(*matrix)} cm BT {_INVISIBLE} Tr"]
    for run in runs:
        along, across = scale[::-1] if run.vertical else scale
        start, middle, em = run.edges[0] * along, run.middle * across, run.size * across
        codes, done = [], 0
        for char, edge in zip(run.text, run.edges[1:], strict=True):
            steps = min(max(round((edge * along - start) / em * STEPS) - done, STEPS // 5), WIDEST)
            codes.append(blank.encode(char, steps))
            done += steps
        drop = (ASCENT - 0.5) * em
        # A vertical line is a turned one: poppler puts spaces into text in a vertical font.
        if run.vertical:
            place = _numbers(0, -1, 1, 0, middle - drop, height - start)
        else:
            place = _numbers(1, 0, 0, 1, start, height - middle - drop)
        # pdfium sorts strings that start level from left to right, so a line's end gets its own.
        # It needs two characters to tell a string's direction.
        strings = [codes[:-2], codes[-2:]] if run.vertical else [codes]
        commands.append(f"{name} {em:.3f} Tf {place} Tm")
        commands += [f"<{''.join(string)}> Tj" for string in strings if string]
    if blank.codes:
        _own_resources(page.obj, "/Font", page.obj.get("/Resources"))[name] = blank.to_pdf(
            pdf, font
        )
        # In front, where nothing that the page's own content leaves open can displace it.
        page.contents_add("\n".join([*commands, "ET Q\n"]).encode(), prepend=True)


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.3f}" for value in values)


def _shown_to_stored(page: Page) -> tuple[tuple[float, ...], tuple[float, float]]:
    """The matrix from the page as it is shown, and the size that it is shown at."""
    media, crop = pikepdf.Rectangle(page.mediabox), pikepdf.Rectangle(page.cropbox)
    left, right = max(media.llx, crop.llx), min(media.urx, crop.urx)
    bottom, top = max(media.lly, crop.lly), min(media.ury, crop.ury)
    turns, size = int(page.obj.get("/Rotate", 0)) // 90 % 4, (right - left, top - bottom)
    matrices = (
        (1, 0, 0, 1, left, bottom),
        (0, 1, -1, 0, right, bottom),
        (-1, 0, 0, -1, right, top),
        (0, -1, 1, 0, left, top),
    )
    return matrices[turns], size[::-1] if turns % 2 else size


def _own_resources(owner: Any, kind: str, resources: Any) -> Any:
    """Pages and forms may share their resources, so those that are to change are copied."""
    owner.Resources = Dictionary(dict((resources or {}).items()))
    owner.Resources[kind] = Dictionary(dict(owner.Resources.get(kind, {}).items()))
    return owner.Resources[kind]


def remove_text(pdf: Pdf, page: Page, everything: bool) -> bool:
    """The invisible text, or all of it. Says whether there was any."""
    content = _without_text(pdf, page.obj, page.obj.get("/Resources"), everything, 0, 0)
    if content is not None:
        page.obj.Contents = pdf.make_stream(content)
    return content is not None


def _without_text(
    pdf: Pdf, owner: Any, resources: Any, everything: bool, mode: int, depth: int
) -> bytes | None:
    """The content of a page or a form, if it changes. The forms that it draws are replaced."""
    kept, modes, changed = [], [mode], False
    for instruction in pikepdf.parse_content_stream(owner):
        operator, operands = str(instruction.operator), instruction.operands
        if operator == "q":
            modes.append(modes[-1])
        elif operator == "Q" and modes[1:]:
            modes.pop()
        elif operator == "Tr" and len(operands):
            modes[-1] = int(operands[0])
        elif operator in _SHOWING and (everything or modes[-1] == _INVISIBLE):
            changed = True
            continue
        elif operator == "Do" and len(operands) and depth < _DEEPEST:
            form = (resources or {}).get("/XObject", {}).get(operands[0])
            if form is not None and form.get("/Subtype") == Name.Form:
                copy = pdf.make_stream(form.read_bytes())
                for key in set(form.keys()) - {"/Length", "/Filter", "/DecodeParms"}:
                    copy[key] = form[key]
                inner = form.get("/Resources", resources)
                content = _without_text(pdf, copy, inner, everything, modes[-1], depth + 1)
                if content is not None:
                    copy.write(content)
                    _own_resources(owner, "/XObject", resources)[operands[0]] = copy
                    resources, changed = owner.Resources, True
        kept.append(instruction)
    return pikepdf.unparse_content_stream(kept) if changed else None
