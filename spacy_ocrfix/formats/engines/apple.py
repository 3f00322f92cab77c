"""Apple's Vision, as ocrmac and command-line tools write it: lines, in shares of the picture."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import median
from typing import Any

from ...layout.page import Fragment, Page
from ..faults import at_place
from ..source import Source
from ..values import box_of, box_of_points, score, sized_box

_HEIGHT = 2000  # of a picture whose size is not given


def recognise(source: Source) -> bool:
    first = source.json
    if source.has_keys("observations"):
        listed = (first[0] if isinstance(first, list) else first)["observations"]
        if not isinstance(listed, list) or not listed:
            return listed == [] and source.has_keys("info", "texts")
        return isinstance(listed[0], dict) and {"text", "confidence"} <= listed[0].keys()
    while isinstance(first, list) and not _is_observation(first):
        first = next(filter(None, first), None)
    return first is not source.json and _is_observation(first)


def pages(source: Source) -> Iterator[Page]:
    pending = [value for value, _ in source.json_values()][::-1]
    while pending:
        result = pending.pop()
        if isinstance(result, dict):
            yield _page(result["observations"], result.get("info") or {})
        elif not result or _is_observation(result[0]):
            yield _page(result or [], {})
        else:
            pending += list.copy(result)[::-1]


def _is_observation(value: Any) -> bool:
    if isinstance(value, dict):
        box = value.get("box")
        placed = "quad" in value or (isinstance(box, dict) and {"x", "y", "w", "h"} <= box.keys())
        return placed and {"text", "confidence"} <= value.keys()
    kinds = (str, int | float, list)
    return isinstance(value, list) and len(value) == 3 and all(map(isinstance, value, kinds))


def _page(observations: list[Any], info: dict[str, Any]) -> Page:
    lines = []
    for number, observation in enumerate(observations, 1):
        with at_place(f"observation {number}"):
            lines.append(_line(observation))
    size = None
    if not any(line.box and max(line.box) > 2 for line in lines):
        width = float(info.get("width") or _HEIGHT * _aspect(lines))
        size = [width, float(info.get("height") or _HEIGHT)]
        for index, (text, box, confidence, _) in enumerate(lines):
            scaled = box_of(value * size[n % 2] for n, value in enumerate(box or ()))
            lines[index] = Fragment(text, scaled, confidence)
    page = Page(image=info.get("filename"), page_size=size)
    page.add_loose_lines(lines)
    return page


def _line(observation: Any) -> Fragment:
    """Vision's own boxes start at the bottom left. Quads and pixels start at the top left."""
    numbers: list[Any]
    if isinstance(observation, dict):
        text, confidence = observation["text"], score(observation.get("confidence"))
        if "quad" in observation:
            return Fragment(text, box_of_points(observation["quad"].values()), confidence)
        place = observation.get("box") or observation
        numbers = [place.get(key, place.get(key[0])) for key in ("x", "y", "width", "height")]
    else:
        text, confidence, numbers = observation[0], score(observation[1]), observation[2]
    if None in numbers:
        return Fragment(text, None, confidence)
    if max(numbers) > 2:
        return Fragment(text, box_of(numbers), confidence)
    left, bottom, width, height = numbers
    return Fragment(text, sized_box(left, 1 - bottom - height, width, height), confidence)


def _aspect(lines: list[Fragment]) -> float:
    """The picture's width over its height, at which Japanese characters are square."""
    ratios = []
    for text, box, *_ in lines:
        count = sum(0.5 if char.isascii() else 1 for char in text)
        if box and count > 3 and (width := box[2] - box[0]) and (height := box[3] - box[1]):
            ratios.append(height / width * (count if width > height else 1 / count))
    return min(max(median(ratios), 0.1), 10) if ratios else 1.0
