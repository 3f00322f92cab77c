"""Names for the networks' inputs."""

from __future__ import annotations


def around(name: str, first: int, last: int) -> list[str]:
    """Of a series' values, from `first` to `last` places away."""
    return [f"{name}[{step:+}]" if step else name for step in range(first, last + 1)]


def each(pattern: str, *words: object) -> list[str]:
    return [pattern.format(word) for word in words]


def stem(name: str) -> str:
    """The series that an input belongs to."""
    return name.partition("[")[0]
