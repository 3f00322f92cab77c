"""Keeps what ALTO says about a String true when its CONTENT is corrected."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

from ....layout.geometry import slice_box
from ...xml import local_name, remove
from .reading import box_of_element


def settle(element: Any, held: str, pieces: Sequence[str]) -> None:
    """Each character of `held`, the element's former content, has become one of `pieces`."""
    kind, content = local_name(element), "".join(pieces)
    if kind == "Glyph":
        _one_character_each(element, content)
    elif kind == "String":
        _match_digits(element, pieces)
        _match_whole_word(element, held, content)
        glyphs = element.findall("{*}Glyph")
        if "".join(glyph.get("CONTENT", "") for glyph in glyphs) != content:
            for glyph in glyphs:
                remove(glyph)
        if not content and len(element.getparent().findall("{*}String")) > 1:
            if (space := element.getnext()) is not None and local_name(space) == "SP":
                remove(space)  # the schema allows one only after a String
            remove(element)
    elif kind == "SP" and not content and element.getparent() is not None:
        remove(element)


def _one_character_each(glyph: Any, content: str) -> None:
    glyph.attrib.pop("GC", None)  # it rated another character
    box = box_of_element(glyph)
    for index, char in enumerate(content):
        own = copy.deepcopy(glyph)
        own.set("CONTENT", char)
        if index:
            own.attrib.pop("ID", None)
            own[:] = []
        if box and len(content) > 1:
            left, top, right, bottom = slice_box(box, index, len(content))
            sides = {"HPOS": left, "VPOS": top, "WIDTH": right - left, "HEIGHT": bottom - top}
            own.attrib.update({name: f"{side:g}" for name, side in sides.items()})
        glyph.addprevious(own)
    remove(glyph)


def _match_digits(string: Any, pieces: Sequence[str]) -> None:
    written = string.get("CC", "")
    digits = written.replace(" ", "")
    if len(digits) == len(pieces):
        kept = "".join(digit * len(piece) for digit, piece in zip(digits, pieces, strict=True))
        string.set("CC", " ".join(kept) if " " in written else kept)
    else:
        string.attrib.pop("CC", None)


def _match_whole_word(string: Any, held: str, content: str) -> None:
    """Both halves of a word that was broken at a line's end repeat the whole of it."""
    whole, part = string.get("SUBS_CONTENT", ""), string.get("SUBS_TYPE")
    if part == "HypPart1" and whole.startswith(held):
        mended, axis = content + whole[len(held) :], "following"
    elif part == "HypPart2" and whole.endswith(held):
        mended, axis = whole[: len(whole) - len(held)] + content, "preceding"
    else:
        return
    for half in (string, *string.xpath(f"{axis}::*[@SUBS_CONTENT][1]")):
        if half.get("SUBS_CONTENT") == whole:
            half.set("SUBS_CONTENT", mended)
