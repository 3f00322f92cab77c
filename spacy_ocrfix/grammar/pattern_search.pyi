from collections.abc import Sequence

class Column:
    def __init__(
        self, steps: Sequence[Sequence[tuple[float, str, bool]]], added: float
    ) -> None: ...

class PatternSearch:
    def __init__(
        self, edges: Sequence[Sequence[tuple[int, int]]], accepting: Sequence[bool]
    ) -> None: ...
    def best(
        self, columns: list[Column], outside: float, window: float, wanted: int
    ) -> list[tuple[float, list[tuple[int, str, bool]]]]: ...
