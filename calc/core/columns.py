"""Column types for large tables: optional input cells and lazily computed results."""

from collections.abc import Callable, Sequence
from typing import Any

from calc.core.fields import BoolField, ChoiceField, is_blank


class OptionalChoiceField(ChoiceField):
    """A choice whose blank cell parses to "" and is omitted from saved rows."""

    optional = True

    def parse(self, raw: Any, gravity: float) -> str:
        return "" if is_blank(raw) else super().parse(raw, gravity)


class OptionalBoolField(BoolField):
    """A boolean whose blank cell parses to False."""

    optional = True

    def parse(self, raw: Any, gravity: float) -> bool:
        return False if is_blank(raw) else super().parse(raw, gravity)


class LazySequence(Sequence[Any]):
    """A result column of `row_count` texts, each computed by `get_cell` on access."""

    def __init__(self, row_count: int, get_cell: Callable[[int], Any]) -> None:
        self._row_indices, self._get_cell = range(row_count), get_cell

    def __len__(self) -> int:
        return len(self._row_indices)

    def __getitem__(self, index: Any) -> Any:
        row_indices = self._row_indices[index]
        return list(map(self._get_cell, row_indices)) if isinstance(row_indices, range) else self._get_cell(row_indices)

    def __iter__(self) -> Any:
        return map(self._get_cell, self._row_indices)
