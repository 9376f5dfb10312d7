"""A module's input set: defaults, validation of each field, and cross-field rules."""

import difflib
import hashlib
from collections import UserDict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, Self, TypeVar, cast

import numpy as np

from calc.core.errors import Diagnostic, InputError, InvalidValueError
from calc.core.expression import Var
from calc.core.fields import BoolField, ChoiceField, Field, LookupField, is_blank
from calc.core.provenance import Default
from calc.core.tables import TableData
from calc.core.text import make_translator, truncate_text

_ = make_translator("core")

T = TypeVar("T")
ValidationRule = Callable[[Any], Iterator[Diagnostic]]


class FieldUnavailableError(LookupError):
    """The field is invalid, or inactive in the selected variant."""


class _AccessTrackingDict(UserDict[str, Any]):
    """A mapping that records which keys a `when` predicate reads."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.data = values
        self.accessed_keys: set[str] = set()

    def __getitem__(self, key: str) -> Any:
        self.accessed_keys.add(key)
        return self.data[key]


def rule(method: Callable[[T], Iterator[Diagnostic]]) -> Callable[[T], Iterator[Diagnostic]]:
    """Mark `method` as a cross-field validator that yields diagnostics.

    The validator stops at the first field it reads that is invalid or inactive.
    """
    method.__dict__["is_rule"] = True
    return method


class InputSet:
    """Base class of a module's inputs. Declare fields as class attributes, and mix in shared sets such as a pipe's."""

    fields: ClassVar[dict[str, Field[Any]]] = {}
    _lookup_fields: ClassVar[list[LookupField]] = []
    _rules: ClassVar[list[ValidationRule]] = []

    def __init_subclass__(cls) -> None:
        members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
        declared_fields = (member for member in members.values() if isinstance(member, Field))
        cls.fields = {field.key: field for field in sorted(declared_fields, key=lambda field: field.group.order)}
        cls._lookup_fields = [field for field in cls.fields.values() if isinstance(field, LookupField)]
        cls._rules = [member for member in members.values() if getattr(member, "is_rule", False)]

    def __init__(self, values: dict[str, Any]) -> None:
        self.values = values

    def get_value(self, field: Field[T]) -> T:
        """Return the validated value of `field`. Raise `FieldUnavailableError` if it is invalid or inactive."""
        try:
            return cast(T, self.values[field.key])
        except KeyError:
            raise FieldUnavailableError(field.key) from None

    @classmethod
    def find_lookup_defaults(cls, raw: Mapping[str, Any]) -> dict[str, Default]:
        """Return the values that the `LookupField`s in `raw` supply, by input key."""
        return {
            key: default
            for field in cls._lookup_fields
            for key, default in field.find_defaults(raw.get(field.key)).items()
        }

    @classmethod
    def with_lookup_values(cls, raw: Mapping[str, Any]) -> dict[str, Any]:
        """Return `raw` with the values that its `LookupField`s supply for absent keys."""
        return {**raw, **{key: item.value for key, item in cls.find_lookup_defaults(raw).items() if key not in raw}}

    @classmethod
    def with_defaults(cls, raw: Mapping[str, Any]) -> dict[str, Any]:
        """Return `raw` with defaults for its absent keys. A blank value stays blank."""
        raw = cls.with_lookup_values(raw)
        defaults = {key: field.default.value for key, field in cls.fields.items() if field.default and key not in raw}
        return {**raw, **defaults}

    @classmethod
    def fill_defaults(cls, raw: Mapping[str, Any]) -> dict[str, Any]:
        """Return `raw` with all defaults filled in, including those of table cells, as a saved file stores it."""
        values = cls.with_defaults(raw)
        field_values = {key: field.fill_defaults(values[key]) for key, field in cls.fields.items() if key in values}
        return field_values | {key: value for key, value in values.items() if key not in field_values}

    @classmethod
    def get_active_fields(cls, raw: Mapping[str, Any]) -> dict[str, Field[Any]]:
        """Return the fields of the variant that `raw` selects.

        The others keep their values but are not parsed or displayed.
        """
        values = cls.with_defaults(raw)
        return {key: field for key, field in cls.fields.items() if field.when is None or field.when(values)}

    @classmethod
    def parse(cls, raw: Mapping[str, Any], gravity: float) -> Self:
        """Validate `raw` and return the input set. Raise `InputError` with all diagnostics. `gravity` is in m/s²."""
        errors = [cls._make_unknown_key_error(key) for key in raw if key not in cls.fields]
        errors += cls._validate_implicit_choices(raw)
        values = cls.with_defaults(raw)
        inputs = cls({})
        for key, field in cls.get_active_fields(raw).items():
            try:
                inputs.values[key] = field.parse(values.get(key), gravity)
            except InvalidValueError as value_error:
                errors.append(field.make_diagnostic(value_error.error_message))
            except InputError as error:
                errors += error.messages
        for validator in cls._rules:
            try:
                for diagnostic in validator(inputs):
                    errors.append(diagnostic)
            except FieldUnavailableError:
                continue
        if errors:
            raise InputError(*errors)
        return inputs

    @classmethod
    def _validate_implicit_choices(cls, raw: Mapping[str, Any]) -> Iterator[Diagnostic]:
        """Yield an error for each choice absent from `raw` whose default would deactivate a filled field."""
        inactive_keys_by_choice: dict[str, list[str]] = {}
        effective_values = cls.with_defaults(raw)
        for key, field in cls.fields.items():
            values = _AccessTrackingDict(effective_values)
            if field.when and not is_blank(raw.get(key)) and raw[key] != [] and not field.when(values):
                for choice in values.accessed_keys if values.accessed_keys.isdisjoint(raw) else ():
                    if isinstance(cls.fields.get(choice), ChoiceField | BoolField):
                        inactive_keys_by_choice.setdefault(choice, []).append(key)
        for choice, keys in sorted(inactive_keys_by_choice.items()):
            text = _(
                "Make this choice explicitly. With its default, these would be ignored: {keys}", keys=", ".join(keys)
            )
            yield cls.fields[choice].make_diagnostic(text)

    @classmethod
    def _make_unknown_key_error(cls, key: object) -> Diagnostic:
        name = truncate_text(key)
        for suggestion in difflib.get_close_matches(name, cls.fields, n=1):
            return Diagnostic(
                _("Unknown input “{key}”. Did you mean “{suggestion}”?", key=name, suggestion=suggestion), name
            )
        return Diagnostic(_("Unknown input “{key}”", key=name), name)

    def compute_fingerprint(self, gravity: float) -> str:
        """Return a short hash of the parsed values and `gravity`, independent of how the values were entered."""
        digest = hashlib.sha256(repr(float(gravity)).encode())
        for key in sorted(self.values):
            digest.update(key.encode() + _to_canonical_bytes(self.values[key]))
        return digest.hexdigest()[:8]


def _to_canonical_bytes(value: Any) -> bytes:
    if isinstance(value, TableData):
        return b"|".join(key.encode() + _to_canonical_bytes(value.columns[key]) for key in sorted(value.columns))
    if isinstance(nested_inputs := getattr(value, "inputs", None), InputSet):  # the `Outcome` of a `CalculationField`
        return nested_inputs.compute_fingerprint(value.gravity).encode()
    if isinstance(value, np.ndarray):
        return np.nan_to_num(value + 0.0, nan=np.inf).astype("<f8").tobytes()
    if isinstance(value, tuple):
        return b";".join(map(_to_canonical_bytes, value))
    return ascii(value.value + 0.0 if isinstance(value, Var) else value).encode()
