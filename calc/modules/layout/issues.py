"""Errors of the layout, and the items that it leaves to the engineer."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from calc.core.text import TextLike
from calc.modules.layout.stations import Location


@dataclass
class LayoutIssues:
    """Section indices by message.

    An error always fails the layout; a manual item fails it unless it has a reference.
    """

    errors: dict[TextLike, list[int]] = field(default_factory=dict)
    station_errors: list[tuple[TextLike, Location]] = field(default_factory=list)
    manual_items: dict[TextLike, list[int]] = field(default_factory=dict)
    references: dict[int, str] = field(default_factory=dict)  # by section: the engineer's own calculation

    def add_error(self, message: TextLike, row_indices: Iterable[int]) -> None:
        """Record `message` as an error on the sections `row_indices`."""
        self.errors.setdefault(message, []).extend(row_indices)

    def add_station_error(self, message: TextLike, location: Location) -> None:
        """Record `message` as an error at `location`."""
        self.station_errors.append((message, location))

    def add_manual_item(self, message: TextLike, row_indices: Iterable[int]) -> None:
        """Record `message` as work left to the engineer on the sections `row_indices`."""
        self.manual_items.setdefault(message, []).extend(row_indices)

    def get_open_items(self) -> dict[TextLike, list[int]]:
        """Return the `manual_items` whose sections have no reference."""
        items = {
            message: sorted(set(row_indices) - self.references.keys())
            for message, row_indices in self.manual_items.items()
        }
        return {message: row_indices for message, row_indices in items.items() if row_indices}

    def get_referenced_items(self) -> dict[tuple[TextLike, str], list[int]]:
        """Return the `manual_items` whose sections have a reference, keyed by message and reference."""
        items: dict[tuple[TextLike, str], list[int]] = {}
        for message, row_indices in self.manual_items.items():
            for row_index in sorted(self.references.keys() & row_indices):
                items.setdefault((message, self.references[row_index]), []).append(row_index)
        return items

    @property
    def error_rows(self) -> list[int]:
        rows = {row_index for row_indices in self.errors.values() for row_index in row_indices}
        return sorted(rows.union(location.row_index for _message, location in self.station_errors))
