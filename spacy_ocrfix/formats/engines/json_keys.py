"""Cloud services write camelCase, and their client libraries snake_case."""

from __future__ import annotations

import re
from functools import cache
from typing import Any


@cache
def snake_case(name: str) -> str:
    return re.sub("([A-Z])", r"_\1", name).lower()


def spellings(*names: str) -> list[str]:
    return [*names, *map(snake_case, names)]


def member(parent: Any, *path: str) -> Any:
    """What the keys lead to in either spelling; nothing if one of them is missing or null."""
    for name in path:
        parent = parent and (parent.get(name) or parent.get(snake_case(name)))
    return parent
