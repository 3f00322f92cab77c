"""Text in JSON, as document converters write it. `tools.py` says where each keeps it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....lattice import Lattice
from ....text.edits import Edit, pieces_after
from ...engines import mokuro
from ...faults import at_place
from ...source import Source
from ...xml import aligned_pieces
from ..flow import pieces_of, stored_edits
from .reading import flows_of
from .tools import MOKURO, TOOLS
from .writing import edit_values, respelled, stored_values

__all__ = ["TOOLS", "read", "recognise", "write_back"]


def recognise(name: str, source: Source) -> bool:
    return source.json is not None and TOOLS[name].is_own(source.json)


def read(name: str, source: Source) -> Iterator[Lattice]:
    return (flow.lattice() for flow in flows_of(TOOLS[name], stored_values(source)))


def write_back(name: str, source: Source, edits: Sequence[Sequence[Edit]]) -> bytes:
    if not any(edits):
        return source.content
    tool, values = TOOLS.get(name, MOKURO), stored_values(source)
    flows = flows_of(tool, values)
    if tool is MOKURO:
        texts = [page.lattice().text for page in mokuro.pages(source)]
        pieces = [
            aligned_pieces(flow.text, text, pieces_after(text, own))
            for flow, text, own in zip(flows, texts, edits, strict=True)
        ]
    else:
        pieces = pieces_of(flows, edits)
    changes = stored_edits(flows, pieces)
    with at_place("an offset into a corrected text"):
        edit_values(tool, changes)
    return respelled(source, values)
