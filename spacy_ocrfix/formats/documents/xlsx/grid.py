"""The cells of one sheet's XML, by their places."""

from __future__ import annotations

from typing import Any

from lxml import etree

Place = tuple[int, int]  # row and column, from 0
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14


class Grid:
    def __init__(self, root: Any) -> None:
        """A cell that does not say where it is follows the one before."""
        from openpyxl.utils import coordinate_to_tuple

        self.root, self.edited = root, False
        self.cells: dict[Place, Any] = {}
        self._rows: dict[int, Any] = {}
        number = 0
        for row in root.iterfind("{*}sheetData/{*}row"):
            number, column = int(row.get("r", number + 1)), 0
            self._rows[number - 1] = row
            for cell in row.iterfind("{*}c"):
                column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
                self.cells[number - 1, column - 1] = cell
        found = ((place, cell.find("{*}f")) for place, cell in self.cells.items())
        self.formulas = {place: formula for place, formula in found if formula is not None}

    def edit(self, place: Place) -> Any:
        """The cell, which is made if its row lacks it."""
        self.edited = True
        if place not in self.cells:
            row = self._rows[place[0]]
            row.attrib.pop("spans", None)
            cell = etree.Element(row.tag.removesuffix("row") + "c", r=name_of(place))
            row.insert(sum((place[0], n) in self.cells for n in range(place[1])), cell)
            self.cells[place] = cell
        return self.cells[place]

    def width(self, top: int) -> int:
        """How many columns are taken, from the row `top` down."""
        filled = [column for (row, column), cell in self.cells.items() if row >= top and len(cell)]
        merged = (area_of(one.get("ref")) for one in self.root.iterfind(".//{*}mergeCell"))
        return max([*filled, *(columns[-1] for rows, columns in merged if rows[-1] >= top)]) + 1

    def declare_size(self) -> None:
        for size in self.root.iterfind("{*}dimension"):
            rows, columns = zip(*self.cells, strict=True)
            corners = (min(rows), min(columns)), (max(rows), max(columns))
            size.set("ref", ":".join(map(name_of, corners)))


def name_of(place: Place) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(place[1] + 1)}{place[0] + 1}"


def area_of(reference: str) -> tuple[range, range]:
    """The rows and columns of A2:B3, A:B or 2:3. Raises ValueError for anything else."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    return range((top or 1) - 1, bottom or _LAST_ROW), range((left or 1) - 1, right or _LAST_COLUMN)
