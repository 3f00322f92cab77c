"""Puts invisible text on a PDF's page."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count, pairwise
from pathlib import Path
from typing import Any

from pikepdf import Array, Dictionary, Object, Page, Pdf

from .blank_font import ASCENT, STEPS, WIDEST, BlankFont, descriptor
from .geometry import DOWN, Frame, Matrix, direction_of
from .placing import Run

# From the centres of a run's characters, as stored, to where each tagged piece starts and its mark.
Marker = Callable[[list[tuple[float, float]]], dict[int, str]]


def add_text(
    pdf: Pdf,
    page: Page,
    font: Object,
    runs: Iterable[Run],
    frame: Frame,
    size: Sequence[float],
    *,
    name: str = "/OcrfixBlank",
    marker: Marker = lambda centres: {},
    shown: Frame | None = None,
) -> int:
    """Gives the number of strings that it took.

    `size` is that of `frame` in the runs' coordinates, and `name` is what the page calls the font.
    `shown` is the frame in which viewers show the page, if it is another.
    """
    resources: Any = page.obj.get("/Resources") or {}
    name = unused_name(resources.get("/Font", {}), name)
    scale = frame.size[0] / size[0], frame.size[1] / size[1]
    blank, commands, strings = BlankFont(), ["q BT 3 Tr"], 0
    for run in runs:
        place, em, edges = _placed(run, scale)
        place = place.then(frame.to_stored)
        widths = list(_widths(edges, em))
        codes = list(map(blank.encode, run.text, widths))
        centres = [place.on((a + b) / 2, (ASCENT - 0.5) * em) for a, b in pairwise(edges)]
        marks = marker(centres)
        cuts = {0, *marks, len(codes)}
        # PDFium sorts strings that start level from left to right, so a column's end gets its
        # own. It needs two characters to tell a string's direction.
        if direction_of(*place.then((shown or frame).to_shown)[:2]) == DOWN:
            cuts.add(max(len(codes) - 2, 0))
        commands.append(f"{name} {em:.3f} Tf {' '.join(f'{value:.3f}' for value in place)} Tm")
        mark = ""
        for start, end in pairwise(sorted(cuts)):
            if start in marks:
                commands += ["EMC"] * bool(mark) + [mark := marks[start]]
            commands.append(f"<{''.join(codes[start:end])}> Tj")
        commands += ["EMC"] * bool(mark)
        strings += len(cuts) - 1
    if strings:
        fonts = own_resources(page.obj, "/Font", resources)
        fonts[name] = blank.to_pdf(pdf, font)
        # In front, where nothing that the page's own content leaves open can displace it.
        page.contents_add("\n".join([*commands, "ET Q\n"]).encode(), prepend=True)
    return strings


def _placed(run: Run, scale: tuple[float, float]) -> tuple[Matrix, float, list[float]]:
    """The matrix from a run's baseline to the frame, its font's size, and its edges on that line.

    A vertical line is a turned one: poppler puts spaces into text in a vertical font.
    """
    along, across = scale[::-1] if run.vertical else scale
    start, middle, em = run.edges[0] * along, run.middle * across, run.size * across
    sign = -1 if run.edges[-1] < run.edges[0] else 1
    drop = sign * (ASCENT - 0.5) * em
    if run.vertical:
        place = Matrix(0, sign, sign, 0, middle - drop, start)
    else:
        place = Matrix(sign, 0, 0, -sign, start, middle + drop)
    return place, em, [sign * (edge * along - start) for edge in run.edges]


def _widths(edges: list[float], em: float) -> Iterator[int]:
    done = 0
    for edge in edges[1:]:
        yield (steps := min(max(round(edge / em * STEPS) - done, STEPS // 5), WIDEST))
        done += steps


def unused_name(resources: Any, name: str) -> str:
    names = chain([name], (f"{name}{number}" for number in count(2)))
    return next(one for one in names if one not in resources)


def own_resources(owner: Any, kind: str, resources: Any) -> Any:
    """Pages and forms may share their resources, so those that are to change are copied."""
    owner.Resources = Dictionary(dict((resources or {}).items()))
    owner.Resources[kind] = Dictionary(dict(owner.Resources.get(kind, {}).items()))
    return owner.Resources[kind]


def write_overlay(
    path: Path, runs: Iterable[Run], size: Sequence[float], dpi: Sequence[float], name: str
) -> None:
    """A file of one page, with nothing but text. PDFium is not used, since the caller may be."""
    frame = Frame(0, 0, size[0] * 72 / dpi[0], size[1] * 72 / dpi[1])
    with Pdf.new() as file:
        page = file.add_blank_page()
        page.mediabox = Array(frame[:4])
        add_text(file, page, descriptor(file), runs, frame, size, name=name)
        page.contents_coalesce()  # OCRmyPDF takes one stream only
        file.save(path)
