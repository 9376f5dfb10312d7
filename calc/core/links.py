"""Addresses of values, and the JSON form of links to them in a project file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from calc.core.text import RichText, TextLike, TextSpan, join_text, make_translator

_ = make_translator("links")

# The columns by which a row is looked up, each with a plain value or a further link.
RowCriteria = tuple[tuple[str, "Link | str | float"], ...]
_LINK_KEYS = {"link", "row", "column", "otherwise"}


class InputAddress(NamedTuple):
    """The input that holds a link: field `key`, or the table cell at `row` and `column`."""

    key: str
    row: int | None = None
    column: str = ""


@dataclass(frozen=True)
class Link:
    """Refer to calculation `source`; with `key`, to a result, input or table; with `row` and `column`, to a cell."""

    source: str
    key: str = ""
    row: str | RowCriteria = ""
    column: str = ""
    fallback: str | float | None = None  # replaces a blank value; the JSON key is "otherwise"

    def to_json(self) -> dict[str, Any]:
        """Serialise the link for a project file."""
        data: dict[str, Any] = {"link": f"{self.source}.{self.key}" if self.key else self.source}
        if isinstance(self.row, tuple):
            data["row"] = {key: value.to_json() if isinstance(value, Link) else value for key, value in self.row}
        elif self.row:
            data["row"] = self.row
        if self.column:
            data["column"] = self.column
        if self.fallback is not None:
            data["otherwise"] = self.fallback
        return data

    def with_column(self, column: str) -> "Link":
        """Return a link to `column` of the same row."""
        return replace(self, column=column)

    def iter_links(self) -> Iterator["Link"]:
        """Yield this link and, recursively, the links in its row criteria."""
        yield self
        for _column, value in self.row if isinstance(self.row, tuple) else ():
            if isinstance(value, Link):
                yield from value.iter_links()


def parse_link(raw: Any, *, is_calculation_link: bool = False) -> Link | None:
    """Parse `raw` as a link, or return None if it is not a well-formed one.

    With `is_calculation_link`, the link text is only a calculation id and is not split at a dot.
    """
    if not isinstance(raw, dict) or not isinstance(raw.get("link"), str) or not raw.keys() <= _LINK_KEYS:
        return None
    row, column, fallback = raw.get("row", ""), raw.get("column", ""), raw.get("otherwise")
    if isinstance(row, Mapping):
        row = tuple((key, parse_link(value) or value) for key, value in row.items())
        if not all(isinstance(value, Link | str | int | float) for _key, value in row):
            return None
    if not (
        isinstance(row, str | tuple) and isinstance(column, str) and isinstance(fallback, str | int | float | None)
    ):
        return None
    source, dot, key = raw["link"].rpartition(".")
    return Link(source, key, row, column, fallback) if dot and not is_calculation_link else Link(raw["link"])


@dataclass(frozen=True)
class LinkSource(RichText):
    """The display name of a linked value's source: a calculation, with an optional row and an optional result."""

    calculation: TextLike
    row: TextLike = ""
    result: TextLike = ""
    has_failed_check: bool = False

    @property
    def calculation_only(self) -> "LinkSource":
        return LinkSource(self.calculation, has_failed_check=self.has_failed_check)

    @property
    def detail(self) -> TextLike:
        return join_text(self.row, self.result, separator=": ") if self.row or self.result else ""

    def to_spans(self, language: str) -> list[TextSpan]:
        name: RichText = join_text(join_text(self.calculation, self.row, separator=", "), self.result, separator=": ")
        return (_("{source}, whose checks are not all met", source=name) if self.has_failed_check else name).to_spans(
            language
        )
