"""Input field types. Validation, the form and the sheet are all derived from one field declaration."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from operator import ge, gt, le, lt
from typing import Any, ClassVar, Generic, Literal, Protocol, Self, TypeVar, overload

import numpy as np

from calc.core.errors import Diagnostic, InvalidValueError, describe_value
from calc.core.expression import Var
from calc.core.parsing import parse_quantity
from calc.core.provenance import Default
from calc.core.quantities import Quantity
from calc.core.text import (
    FormattedNumber,
    RichText,
    Symbol,
    TextLike,
    TranslatableText,
    join_text,
    make_translator,
    truncate_text,
)
from calc.core.units import DEFAULT_GRAVITY, DIMENSIONLESS, Unit

_ = make_translator("core")

T = TypeVar("T")
ActivationPredicate = Callable[[Mapping[str, Any]], bool]


@dataclass(frozen=True)
class FieldGroup:
    """Fields that are displayed together. Groups are sorted by `order`; a `collapsed` one starts closed."""

    title: TranslatableText
    order: int = 50
    collapsed: bool = False


GENERAL = FieldGroup(_("Parameters"))
ASSUMPTIONS = FieldGroup(_("Assumptions"), order=99, collapsed=True)


def is_blank(raw: object) -> bool:
    """Return whether `raw` is None or a string of only whitespace."""
    return raw is None or (isinstance(raw, str) and not raw.strip())


def _is_number(raw: object) -> bool:
    return isinstance(raw, int | float | np.integer | np.floating) and not isinstance(raw, bool)


def when_choice_is(key: str, *options: str | bool) -> ActivationPredicate:
    """Return a `when=` predicate that activates a field while input `key` is one of `options`."""
    return lambda values: values.get(key) in options


def when_filled(key: str) -> ActivationPredicate:
    """Return a `when=` predicate that activates a field while the optional input `key` is filled."""
    return lambda values: not is_blank(values.get(key))


def when_blank(key: str) -> ActivationPredicate:
    """Return a `when=` predicate that activates a field while the optional input `key` is blank."""
    return lambda values: is_blank(values.get(key))


class _ValueSource(Protocol):
    def get_value(self, field: Field[T]) -> T: ...


@dataclass(eq=False)
class Field(ABC, Generic[T]):
    """A descriptor that gives the declaration on an `InputSet` class and the validated value on an instance."""

    label: TranslatableText
    _: KW_ONLY
    default: Default | None = None
    group: FieldGroup = GENERAL
    when: ActivationPredicate | None = None
    hint: TranslatableText | None = None
    quantity: Quantity | None = None
    key: str = ""
    optional: ClassVar[bool] = False

    def __set_name__(self, owner: type, name: str) -> None:
        self.key = name

    @overload
    def __get__(self, inputs: None, owner: type) -> Self: ...
    @overload
    def __get__(self, inputs: _ValueSource, owner: type) -> T: ...
    def __get__(self, inputs: _ValueSource | None, owner: type) -> Self | T:
        return self if inputs is None else inputs.get_value(self)

    @abstractmethod
    def parse(self, raw: Any, gravity: float) -> T:
        """Return the validated value of `raw`, or raise `InvalidValueError`.

        `gravity` (m/s²) converts units of weight.
        """

    def fill_defaults(self, raw: Any) -> Any:
        """Return `raw` with any nested defaults filled in."""
        return raw

    def make_diagnostic(self, text: RichText) -> Diagnostic:
        """Return a `Diagnostic` with `text`, located at this field."""
        return Diagnostic(text, self.key, location=self.label)


@dataclass(eq=False)
class NumericField(Field[T]):
    """Base class of fields that hold numbers in one `unit`, with optional inclusive or exclusive bounds."""

    symbol: str | TranslatableText = ""
    unit: Unit = DIMENSIONLESS
    _: KW_ONLY
    min_value: float | None = None
    exclusive_min: float | None = None
    max_value: float | None = None
    exclusive_max: float | None = None
    is_integer: bool = False

    def parse_number(self, raw: Any, gravity: float, display_unit: Unit | None = None) -> float:
        """Parse `raw` to a number in the field's unit. Text without a unit is read in `display_unit`, if that is set.

        Raise `InvalidValueError` if `raw` is blank, not a finite number, or out of range.
        """
        if is_blank(raw):
            raise InvalidValueError(_("Enter a value. {allowed}", allowed=self.describe_range()))
        if isinstance(raw, str):
            value = parse_quantity(raw, self.unit, gravity, display_unit)
        elif _is_number(raw) and abs(raw) < 1e300:
            value = float(raw)
        else:
            raise InvalidValueError(_("Expected a finite number; got {value}", value=describe_value(raw)))
        if not self.is_in_range(value):
            formatted = self.format_in_unit(value, display_unit, gravity)
            raise InvalidValueError(
                _(
                    "{value} is out of range. {allowed}",
                    value=formatted,
                    allowed=self.describe_range(display_unit, gravity),
                )
            )
        return value

    def is_in_range(self, values: Any) -> Any:
        """Return whether `values`, a number or an array (elementwise), is finite and satisfies the bounds and
        `is_integer`.
        """
        in_range = abs(values) < math.inf
        bounds = (self.min_value, ge), (self.exclusive_min, gt), (self.max_value, le), (self.exclusive_max, lt)
        for bound, compare in bounds:
            if bound is not None:
                in_range = in_range & compare(values, bound)
        return in_range & (values % 1 == 0) if self.is_integer else in_range

    def format_in_unit(self, value: float, unit: Unit | None, gravity: float) -> FormattedNumber:
        """Format `value`, which is in the field's unit, converted to `unit` unless that is None."""
        return unit.format_value(self.unit.convert_to(unit, value, gravity)) if unit else self.unit.format_value(value)

    def describe_range(self, display_unit: Unit | None = None, gravity: float = DEFAULT_GRAVITY) -> RichText:
        """Describe the allowed range, with the bounds in `display_unit` if that is set."""
        parts: list[TextLike] = [_("a whole number")] if self.is_integer else []
        if self.min_value is not None:
            parts.append(_("at least {bound}", bound=self.format_in_unit(self.min_value, display_unit, gravity)))
        if self.exclusive_min is not None:
            parts.append(_("more than {bound}", bound=self.format_in_unit(self.exclusive_min, display_unit, gravity)))
        if self.max_value is not None:
            parts.append(_("at most {bound}", bound=self.format_in_unit(self.max_value, display_unit, gravity)))
        if self.exclusive_max is not None:
            parts.append(_("less than {bound}", bound=self.format_in_unit(self.exclusive_max, display_unit, gravity)))
        return _("Allowed: {range}", range=join_text(*parts, separator=", ") if parts else _("any number"))

    def make_var(self, value: float) -> Var:
        """Wrap `value` in a `Var` with the field's symbol and unit."""
        return Var(Symbol(self.symbol), value, self.unit)


class NumberField(NumericField[Var]):
    """A required number."""

    def parse(self, raw: Any, gravity: float) -> Var:
        return self.make_var(self.parse_number(raw, gravity))


class OptionalNumberField(NumericField[Var | None]):
    """A number that may be blank, which parses to None. `hint` should explain what a blank means."""

    optional = True

    def parse(self, raw: Any, gravity: float) -> Var | None:
        return None if is_blank(raw) else self.make_var(self.parse_number(raw, gravity))


@dataclass(eq=False)
class NumberListField(NumericField[tuple[Var, ...]]):
    """A list of numbers. In text they are separated by semicolons, because a comma is a decimal mark."""

    _: KW_ONLY
    max_count: int = 60

    def parse(self, raw: Any, gravity: float) -> tuple[Var, ...]:
        items = [item for item in re.split(r"[;\t\n]", raw) if item.strip()] if isinstance(raw, str) else raw
        if not isinstance(items, list | tuple) or not 0 < len(items) <= self.max_count:
            raise InvalidValueError(
                _(
                    "Expected 1 to {count} numbers separated by semicolons; got {value}",
                    count=self.max_count,
                    value=describe_value(items),
                )
            )
        try:
            return tuple(self.make_var(self.parse_number(item, gravity)) for item in items)
        except InvalidValueError as error:
            if isinstance(raw, str) and len(items) == 1:
                raise InvalidValueError(
                    _("{reason}. Separate the numbers with semicolons", reason=error.error_message)
                ) from None
            raise


class OptionalNumberListField(NumberListField):
    """A list of numbers that may be blank, which parses to an empty tuple."""

    optional = True

    def parse(self, raw: Any, gravity: float) -> tuple[Var, ...]:
        return () if is_blank(raw) else super().parse(raw, gravity)


@dataclass(eq=False)
class ChoiceField(Field[str]):
    """One key of `options`, which maps keys to labels."""

    options: Mapping[str, TextLike]

    def parse(self, raw: Any, gravity: float) -> str:
        if isinstance(raw, str) and raw in self.options:
            return raw
        option_list = join_text(*(join_text(label, f" ({key})") for key, label in self.options.items()), separator=", ")
        if is_blank(raw):
            raise InvalidValueError(_("Choose one of: {options}", options=option_list))
        raise InvalidValueError(_("“{text}” is not one of: {options}", text=truncate_text(raw), options=option_list))


class BoolField(Field[bool]):
    """A boolean."""

    def parse(self, raw: Any, gravity: float) -> bool:
        if not isinstance(raw, bool):
            raise InvalidValueError(_("Expected true or false; got {value}", value=describe_value(raw)))
        return raw


@dataclass(eq=False)
class TextField(Field[str]):
    """User-entered text, such as a node name. An integer is converted to its digits."""

    _: KW_ONLY
    suggestion_table_key: str = ""  # the input table whose `name` column the form offers as suggestions
    refers_to: Literal["node", "section", ""] = ""  # the text names this in a network, and follows the network's edits
    MAX_LENGTH: ClassVar[int] = 200

    def parse(self, raw: Any, gravity: float) -> str:
        if is_blank(raw):
            if self.optional:
                return ""
            raise InvalidValueError(_("Enter a name"))
        if isinstance(raw, bool) or not isinstance(raw, str | int):
            raise InvalidValueError(_("Expected text; got {value}", value=describe_value(raw)))
        text = str(raw).strip()
        if len(text) > self.MAX_LENGTH:
            raise InvalidValueError(
                _(
                    "“{text}” has {length} characters. The limit is {count}",
                    count=self.MAX_LENGTH,
                    text=truncate_text(text),
                    length=len(text),
                )
            )
        return text

    def format_for_display(self, text: str, language: str) -> str:
        """Return what a table shows in `language` for the raw `text` while the cell is not being edited."""
        return text


class OptionalTextField(TextField):
    """Text that may be blank, which parses to ""."""

    optional = True


class LookupField(OptionalTextField):
    """The optional name of a reference table's entry, which supplies the values of other inputs."""

    @abstractmethod
    def list_suggestions(self, text: str) -> list[str]:
        """Return the names of the entries that match the partly typed `text`, best first."""

    @abstractmethod
    def find_defaults(self, raw: Any) -> dict[str, Default]:
        """Return the values of the entry named by `raw`, by input key, or {} if it names no single entry."""
