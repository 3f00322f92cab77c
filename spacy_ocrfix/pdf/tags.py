"""The structure tree of a tagged PDF, in which new text takes the place of the old."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from pikepdf import Array, Dictionary, Name, NumberTree, Object, Pdf


@dataclass(eq=False)
class Tag:
    """A piece of marked content that an element of the tree holds."""

    element: Object
    entry: Any  # among the element's kids: the piece's number, or a dictionary with it
    number: int
    is_empty: bool = False
    heirs: list[int] = field(default_factory=list)  # the numbers of the new text's pieces


class Tags:
    def __init__(self, pdf: Pdf) -> None:
        self._pdf, self._root = pdf, pdf.Root.get("/StructTreeRoot")
        # By the page, the page or form whose content holds them, and their number.
        self._tags: dict[tuple[Any, Any], dict[int, Tag]] = defaultdict(dict)
        self._next_numbers: dict[Any, int] = {}
        waiting: list[Any] = [(self._root, None)] * isinstance(self._root, Dictionary)
        seen = set()
        while waiting:
            element, page = waiting.pop()
            page = element.get("/Pg", page)
            for kid in _kids(element):
                if isinstance(kid, int) or (isinstance(kid, Dictionary) and "/MCID" in kid):
                    self._note(element, kid, page)
                elif isinstance(kid, Dictionary) and kid.objgen not in seen:
                    seen |= {kid.objgen} - {(0, 0)}
                    waiting.append((kid, page))

    def _note(self, element: Object, entry: Any, page: Any) -> None:
        own: Any = {"/MCID": entry} if isinstance(entry, int) else entry
        page, number = own.get("/Pg", page), own["/MCID"]
        holder = own.get("/Stm", page)
        if isinstance(page, Object) and isinstance(holder, Object) and isinstance(number, int):
            self._tags[page.objgen, holder.objgen][number] = Tag(element, entry, number)

    def find(self, page: Object, holder: Object, number: Any) -> Tag | None:
        if not isinstance(number, int):
            return None
        if holder.objgen == page.objgen:  # content may have numbers that the tree has not
            self._next_numbers[page.objgen] = max(self._next_number(page), number + 1)
        return self._tags[page.objgen, holder.objgen].get(number)

    def follow(self, page: Object, form: Object, copy: Object) -> None:
        """The page draws `copy` in place of `form`."""
        for tag in self._tags[page.objgen, form.objgen].values():
            tag.entry.Stm = copy

    def heir_of(self, page: Object, tag: Tag) -> int:
        """The number for a new piece of the page's content that belongs where `tag` does."""
        tag.heirs.append(self._next_number(page))
        self._next_numbers[page.objgen] = tag.heirs[-1] + 1
        return tag.heirs[-1]

    def _next_number(self, page: Object) -> int:
        if page.objgen not in self._next_numbers:
            numbers = self._tags[page.objgen, page.objgen]
            self._next_numbers[page.objgen] = max(numbers, default=-1) + 1
        return self._next_numbers[page.objgen]

    def settle(self, page: Object, tags: Iterable[Tag]) -> None:
        """Enters the heirs in the tree, and strikes out what is empty."""
        for tag in tags:
            kids, parents = _kids(tag.element), self._parents(page)
            heirs = [Dictionary(Type=Name.MCR, Pg=page, MCID=number) for number in tag.heirs]
            place = next(n for n, kid in enumerate(kids) if _is_same(kid, tag.entry))
            kids[place : place + 1] = [tag.entry] * (not tag.is_empty) + heirs
            tag.element.K = Array(kids)
            parents.extend([None] * (self._next_number(page) - len(parents)))
            for number in tag.heirs:
                parents[number] = tag.element
            if tag.is_empty and (isinstance(tag.entry, int) or "/Stm" not in tag.entry):
                parents[tag.number] = None

    def _parents(self, page: Object) -> Any:
        """The table that leads back from the page's numbers to their elements."""
        root: Any = self._root
        if "/ParentTree" not in root:
            return []
        root.ParentTree = self._pdf.make_indirect(root.ParentTree)
        tree = NumberTree(root.ParentTree)
        if "/StructParents" not in page:
            key = max(max(tree.keys(), default=-1) + 1, root.get("/ParentTreeNextKey", 0))
            page.StructParents, root.ParentTreeNextKey = key, key + 1
        if (key := int(page.StructParents)) not in tree:
            tree[key] = self._pdf.make_indirect(Array())
        return tree[key]


def _kids(element: Object) -> list[Any]:
    kids = element.get("/K", Array())
    return list(kids) if isinstance(kids, Array) else [kids]


def _is_same(kid: Any, entry: Any) -> bool:
    """Comparing dictionaries would compare the pages that they name."""
    if isinstance(kid, Object) and isinstance(entry, Object):
        return kid.unparse(resolved=False) == entry.unparse(resolved=False)
    return isinstance(kid, int) and isinstance(entry, int) and kid == entry
