"""The National Diet Library's full-text JSON: a scanned frame a document."""

from __future__ import annotations

from collections.abc import Iterator

from ...layout.page import Fragment, Page
from ..faults import at_place
from ..source import Source, parse_json
from ..values import box_of


def recognise(source: Source) -> bool:
    return (
        source.has_keys("list") and source.has_keys("hit", "from") or source.has_keys("coordjson")
    )


def pages(source: Source) -> Iterator[Page]:
    for result in source.json_objects():
        for number, frame in enumerate(result.get("list", [result]), 1):
            with at_place(f"frame {number}"):
                page = Page("ndlocr", id=frame.get("id"))
                fragments = [
                    Fragment(
                        one["contenttext"], box_of(one[k] for k in ("xmin", "ymin", "xmax", "ymax"))
                    )
                    for one in parse_json((frame.get("coordjson") or "[]").strip())[0] or ()
                ]
                page.add_loose_lines(list(dict.fromkeys(fragments)))
                if not fragments:
                    page.add_text(frame.get("contents") or "")
            yield page
