"""A workbook stores each formula's last value, which is stale once a cell that it uses changes."""

from __future__ import annotations

import re
from bisect import bisect_left, insort
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ....text.edits import Edit
from .grid import Grid, Place, area_of, name_of

_STRING = re.compile(r'"[^"]*"')
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_REFERENCE = re.compile(
    r"(?<![\w.\]])(?:'((?:[^']|'')+)'!|([^\s!-\-/:-@\[-^{}]+)!)?"
    rf"({_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w(!\[])"
)
# A name, a table's column or a computed reference, which may stand for any cell.
_INDIRECT = re.compile(r"INDIRECT|OFFSET|\[|(?<![\w.])(?!TRUE|FALSE)[^\W\d][\w.]*(?![\w.(])")


class Change(NamedTuple):
    value: str
    edits: Sequence[Edit]


def calculated(grid: Grid) -> Callable[[Place], bool]:
    """Whether a cell has a formula, or is filled by an array formula in another."""
    areas = [area_of(one.get("ref")) for one in grid.formulas.values() if _spills(one)]
    return lambda place: (
        place in grid.formulas or any(place[0] in rows and place[1] in cols for rows, cols in areas)
    )


def refresh(grids: Mapping[str, Grid], changes: Mapping[tuple[str, Place], Change]) -> list[str]:
    """A formula that only repeats a cell gets its new value. The others that use a changed cell
    lose theirs, and are named."""
    values: dict[tuple[str, Place], str | None] = {key: one.value for key, one in changes.items()}
    misread = {edit.before for one in changes.values() for edit in one.edits if edit.before.strip()}
    changed: dict[tuple[str, int], list[int]] = {}  # the rows, by sheet and column
    for sheet, (row, column) in sorted(values):
        changed.setdefault((sheet, column), []).append(row)
    names = {name.lower(): name for name in grids}
    waiting = {
        (name, place): text
        for name, grid in grids.items()
        for place, text in (_formulas(grid) if changes else ())
        if grid.cells[place].findtext("{*}v")
    }

    def uses_changed(sheet: str, rows: range, columns: range) -> bool:
        return any(
            bisect_left(own, rows.start) < bisect_left(own, rows.stop)
            for (name, column), own in changed.items()
            if name == sheet and column in columns
        )

    dropped, before = list[str](), -1
    while before != (before := len(waiting)):
        for (name, place), text in list(waiting.items()):
            grid = grids[name]
            areas = [
                (names.get((quoted.replace("''", "'") or bare or name).lower(), ""), *area_of(area))
                for quoted, bare, area in _REFERENCE.findall(text)
            ]
            if not any(uses_changed(*area) for area in areas) and not (
                _INDIRECT.search(_REFERENCE.sub("0", text))
                and grid.cells[place].get("t") == "str"
                and any(one in grid.cells[place].findtext("{*}v") for one in misread)
            ):
                continue
            del waiting[name, place]
            value = None
            if _REFERENCE.fullmatch(text) and ":" not in text:
                sheet, rows, columns = areas[0]
                value = values.get((sheet, (rows[0], columns[0])))
            for own in _filled_by(grid, place):
                _store(grid.edit(own), value)
                values[name, own] = value
                insort(changed.setdefault((name, own[1]), []), own[0])
            if value is None:
                dropped.append(f"{name}!{name_of(place)}")
    return dropped


def _formulas(grid: Grid) -> Iterator[tuple[Place, str]]:
    """Without their strings. One that is shared is moved to each cell's own place."""
    from openpyxl.formula.tokenizer import TokenizerError
    from openpyxl.formula.translate import Translator, TranslatorError

    shared: dict[str, Any] = {}
    for place, formula in grid.formulas.items():
        text, key = _STRING.sub('""', formula.text or ""), formula.get("si")
        try:
            if key is not None and text:
                shared[key] = Translator(f"={text}", name_of(place))
            elif key in shared:
                text = shared[key].translate_formula(name_of(place))[1:]
        except (TokenizerError, TranslatorError):
            pass
        yield place, text or "INDIRECT"


def _spills(formula: Any) -> bool:
    return formula.get("t") in ("array", "dataTable") and bool(formula.get("ref"))


def _filled_by(grid: Grid, place: Place) -> list[Place]:
    if not _spills(grid.formulas[place]):
        return [place]
    rows, columns = area_of(grid.formulas[place].get("ref"))
    return [one for one in grid.cells if one[0] in rows and one[1] in columns]


def _store(cell: Any, value: str | None) -> None:
    for stored in [*cell.findall("{*}v"), *cell.findall("{*}is")]:
        if value is None:
            cell.remove(stored)
        else:
            stored.text = value
    if value is None:
        cell.attrib.pop("t", None)
    else:
        cell.set("t", "str")
