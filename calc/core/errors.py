"""Exceptions and diagnostics for invalid input."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from calc.core.text import RichText, TextLike, join_text, make_translator, to_plain_text, truncate_text

_ = make_translator("core")

MAX_ERRORS = 200


class _TranslatableError(Exception):
    """An exception whose `error_message` can be rendered in any language."""

    def __init__(self, error_message: RichText) -> None:
        super().__init__(error_message.to_plain_text("en"))
        self.error_message = error_message


class UserError(_TranslatableError):
    """An error that the user can correct. Its `error_message` is displayed without a traceback."""


class InvalidValueError(_TranslatableError, ValueError):
    """A single value is invalid. The caller that knows the field converts this to a `Diagnostic`."""


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning with its location. `row` is 0-based here and 1-based in all output."""

    text: RichText
    field: str = ""
    row: int | None = None
    column: str = ""
    location: TextLike = ""  # the display names of the field, row and column

    @property
    def full_text(self) -> RichText:
        return join_text(self.location, self.text, separator=": ")

    def to_dict(self, language: str = "en") -> dict[str, Any]:
        """Serialise the diagnostic for JSON output, with its text in `language`."""
        entry: dict[str, Any] = {"field": self.field, "text": to_plain_text(self.full_text, language)}
        if self.row is not None:
            entry["row"] = self.row + 1
        if self.column:
            entry["column"] = self.column
        return entry

    def format_line(self, language: str = "en") -> str:
        """Format the diagnostic for a terminal, prefixed with the input key to look for in the file."""
        key = ".".join(part for part in (self.field, self.column) if part)
        return to_plain_text(join_text(f"[{key}]" if key else "", self.full_text, separator=" "), language)


class InputError(ValueError):
    """The inputs are invalid. `fields` lists their keys and `messages` holds the diagnostics."""

    def __init__(self, *messages: Diagnostic) -> None:
        self.messages = messages
        super().__init__(*messages)

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(message.field for message in self.messages if message.field))

    def __str__(self) -> str:
        return "; ".join(message.format_line() for message in self.messages)


def raise_if_errors(*error_groups: Iterable[Diagnostic]) -> None:
    """Raise `InputError` with the first `MAX_ERRORS` diagnostics of each of `error_groups`, unless all are empty."""
    if errors := [error for group in error_groups for error in islice(group, MAX_ERRORS)]:
        raise InputError(*errors)


def describe_value(value: object) -> TextLike:
    """Describe the rejected `value` for an error message: a container by its type, a scalar as truncated text."""
    if value is None:
        return _("an empty value")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return _("the text “{text}”", text=truncate_text(value))
    if isinstance(value, list | tuple):
        return _("a list of length {count}", count=len(value))
    if isinstance(value, Mapping):
        return _("an object of keys and values")
    if isinstance(value, int) and abs(value) >= 10**40:  # `str` raises `ValueError` for a very long integer
        return _("an integer of more than 40 digits")
    return truncate_text(value)


def format_truncated_list(names: Iterable[TextLike], max_items: int = 5) -> RichText:
    """Join the first `max_items` of `names` and append the count of the omitted ones."""
    all_names = list(names)
    has_commas = any(", " in to_plain_text(name, "en") for name in all_names[:max_items])
    text = join_text(*all_names[:max_items], separator="; " if has_commas else ", ")
    return (
        text
        if len(all_names) <= max_items
        else _("{names} and {count} more", names=text, count=len(all_names) - max_items)
    )
