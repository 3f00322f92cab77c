"""Changes cells in a workbook's own XML. openpyxl would drop its charts and shapes."""

from __future__ import annotations

import copy
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from lxml import etree

from ....text.characters import compose_voicing
from ....text.edits import Edit, apply_edits, pieces_after
from ...source import Source
from ...xml import aligned_pieces, local_name
from ..archive import Archive
from ..columns import NewColumns, new_rows, new_titles
from .formulas import Change, calculated, refresh
from .grid import Grid, Place
from .reading import ESCAPE, WORKBOOK, tables, unescaped

_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_CHARACTER = re.compile(f"{ESCAPE.pattern}|.[\u3099\u309a]?", re.S)
# What stands before calcPr in a workbook.
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


def write_back(
    source: Source, edits: Sequence[Sequence[Edit]], new: NewColumns | None = None
) -> bytes:
    """Only the edited cells change, with what formulas made of them."""
    if not any(edits) and not new:
        return source.content
    book, own_edits, new_cells = (
        Archive(source.content, "workbook"),
        iter(edits),
        iter(new.cells if new else ()),
    )
    workbook = book.xml(WORKBOOK)
    paths, strings = _parts(book, workbook)
    grids = {name: Grid(book.xml(path)) for name, path in paths.items()}
    changes: dict[tuple[str, Place], Change] = {}
    for sheet in tables(source):
        grid = grids[sheet.name]
        is_calculated = calculated(grid)
        for (row, column, lattice), own in zip(sheet.cells, own_edits, strict=False):
            if own and is_calculated((row, column)):
                source.warn(f"sheet {sheet.name}, row {row + 1}: a formula is left as it is")
            elif own:
                value = _rewrite(grid.edit((row, column)), strings, lattice.text, own)
                changes[sheet.name, (row, column)] = Change(value, own)
        if new:
            cells = list(islice(new_cells, len(sheet.cells)))
            titles = new_titles(sheet.header, sheet.columns, new)
            _add(grid, {sheet.top: titles} | new_rows(sheet.cells, new._replace(cells=cells)))
    stale = refresh(grids, changes)
    if stale:
        source.warn(
            f"formulas that use corrected cells, such as {stale[0]}, have no value "
            "until a spreadsheet program opens and saves the workbook"
        )
    roots = {paths[name]: grid.root for name, grid in grids.items() if grid.edited}
    if changes and any(grid.formulas for grid in grids.values()) and _recalculate(workbook):
        roots[WORKBOOK] = workbook
    return book.rewritten(
        {
            path: etree.tostring(root.getroottree(), encoding="UTF-8", standalone=True)
            for path, root in roots.items()
        }
    )


def _parts(book: Archive, workbook: Any) -> tuple[dict[str, str], list[Any]]:
    """The path of each worksheet by its name, and the strings that cells share."""
    targets, strings = {}, []
    for key, kind, path in book.related(WORKBOOK):
        targets[key] = path
        if kind == "sharedStrings":
            strings = book.xml(path).findall("{*}si")
    keys = {
        e.get("name"): e.xpath("string(@*[local-name()='id'])") for e in workbook.iter("{*}sheet")
    }
    return {
        name: targets[key] for name, key in keys.items() if targets.get(key, "") in book
    }, strings


def _rewrite(cell: Any, strings: list[Any], text: str, edits: Sequence[Edit]) -> str:
    """The cell gets a string of its own, which is never a formula, and keeps its runs' fonts."""
    namespace = cell.tag.removesuffix("c")
    old = strings[int(cell.findtext("{*}v"))] if cell.get("t") == "s" else cell.find("{*}is")
    new = etree.Element(namespace + "is")
    # Phonetic runs point at characters by offsets, which no longer hold.
    new.extend(copy.deepcopy(e) for e in (() if old is None else old) if local_name(e) != "rPh")
    runs = {run: _CHARACTER.findall(run.text or "") for run in new.iter("{*}t")}
    held = "".join(_as_read(stored) for own in runs.values() for stored in own)
    pieces = iter(aligned_pieces(held, text, pieces_after(text, edits)))
    for run, own in runs.items():
        spelled = ((one, "".join(islice(pieces, len(_as_read(one))))) for one in own)
        run.text = "".join(one if piece == _as_read(one) else piece for one, piece in spelled)
        run.set(_SPACE, "preserve")
    if not runs:  # it was a number
        etree.SubElement(new, namespace + "t").text = apply_edits(text, edits)
    cell[:] = [new]
    cell.set("t", "inlineStr")
    return "".join(run.text or "" for run in new.iter("{*}t"))


def _as_read(stored: str) -> str:
    return compose_voicing(unescaped(stored))


def _add(grid: Grid, added: dict[int, list[str]]) -> None:
    """At the right of all that the table's rows hold. The titles look like the last one."""
    top = min(added)
    first = grid.width(top)
    style = next(
        (grid.cells[top, n].get("s") for n in range(first)[::-1] if (top, n) in grid.cells), None
    )
    for row, values in added.items():
        for column, value in enumerate(values, first):
            if not value:
                continue
            cell = grid.edit((row, column))
            namespace = cell.tag.removesuffix("c")
            if row == top and style:
                cell.set("s", style)
            if re.fullmatch(r"\d\.\d+", value):
                cell.set("t", "n")
                etree.SubElement(cell, namespace + "v").text = value
            else:
                cell.set("t", "inlineStr")
                etree.SubElement(
                    etree.SubElement(cell, namespace + "is"), namespace + "t"
                ).text = value
    grid.declare_size()


def _recalculate(workbook: Any) -> bool:
    """Has the formulas worked out when the file is opened. False if that was so already."""
    settings = workbook.find("{*}calcPr")
    if settings is None:
        settings = etree.Element(workbook.tag.removesuffix("workbook") + "calcPr")
        [one for one in workbook if local_name(one) in _BEFORE_CALCULATION][-1].addnext(settings)
    elif settings.get("fullCalcOnLoad") in ("1", "true"):
        return False
    settings.set("fullCalcOnLoad", "1")
    return True
