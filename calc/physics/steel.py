"""Pipe steels: the allowable stress and the modulus of elasticity by grade and temperature."""

from collections.abc import Iterator

import numpy as np

from calc.core.catalogue import Catalogue
from calc.core.errors import Diagnostic
from calc.core.expression import DomainError, Var
from calc.core.fields import GENERAL, ActivationPredicate, ChoiceField, Field, FieldGroup, NumberListField, TextField
from calc.core.precision import DEFAULT_PRECISION
from calc.core.provenance import design_default
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CELSIUS, MEGAPASCAL

_ = make_translator("steel")

ALLOWABLE_STRESS_LABEL = _("Allowable stress")
STEELS = Catalogue(
    "pipe_steels",
    _("Pipe steels"),
    {
        "grade": TextField(_("Steel of the pipe")),
        "temps_c": NumberListField(_("Temperatures"), "T", CELSIUS),
        "allowable_mpa": NumberListField(ALLOWABLE_STRESS_LABEL, "[σ]", MEGAPASCAL, exclusive_min=0),
        "modulus_mpa": NumberListField(_("Modulus of elasticity"), "E", MEGAPASCAL, exclusive_min=0),
    },
)
_STEELS_BY_GRADE = {entry.values["grade"]: entry for entry in STEELS.entries}
MAX_STEEL_TEMP_C: float = min(entry.values["temps_c"][-1] for entry in STEELS.entries)


def make_steel_field(group: FieldGroup = GENERAL, when: ActivationPredicate | None = None) -> ChoiceField:
    """Create the input field for the steel grade."""
    grades = {grade: entry.name for grade, entry in _STEELS_BY_GRADE.items()}
    label = _("Steel of the pipe")
    return ChoiceField(
        label, grades, default=design_default("20"), group=group, when=when, quantity=Quantity.STEEL_GRADE
    )


def _interpolate_property(grade: str, column: str, temperature_c: float) -> float:
    """Interpolate `column` linearly at `temperature_c`.

    Below the table, use its first value: colder steel is no weaker.
    """
    if temperature_c > MAX_STEEL_TEMP_C:
        raise DomainError(temperature_c)
    values = _STEELS_BY_GRADE[grade].values
    return float(np.interp(temperature_c, values["temps_c"], values[column]))


def compute_allowable_stress(grade: str, temperature_c: float, symbol: str | TranslatableText = "[σ]") -> Var:
    """Interpolate the allowable stress (MPa) of `grade`. Raise `DomainError` above `MAX_STEEL_TEMP_C`."""
    return Var(symbol, _interpolate_property(grade, "allowable_mpa", temperature_c), MEGAPASCAL, DEFAULT_PRECISION)


def compute_elastic_modulus(grade: str, temperature_c: float, symbol: str | TranslatableText = "E") -> Var:
    """Interpolate the modulus of elasticity (MPa) of `grade`. Raise `DomainError` above `MAX_STEEL_TEMP_C`."""
    return Var(symbol, _interpolate_property(grade, "modulus_mpa", temperature_c), MEGAPASCAL, DEFAULT_PRECISION)


def describe_steel(grade: str, temperature: Var) -> TranslatableText:
    """Describe `grade` at `temperature`, for the remark of a step."""
    return _("steel {grade} at {temperature}", grade=_STEELS_BY_GRADE[grade].name, temperature=temperature.formatted)


def record_allowable_stress(grade: str, temperature: Var, recorder: Recorder) -> Var:
    """Record and return the allowable stress (MPa) of `grade` at `temperature` (°C)."""
    stress = compute_allowable_stress(grade, temperature.value).value
    origin = _STEELS_BY_GRADE[grade].origins["allowable_mpa"]
    return recorder.add_step(
        ALLOWABLE_STRESS_LABEL, "[σ]", stress, MEGAPASCAL, remark=describe_steel(grade, temperature), origin=origin
    )


def record_elastic_modulus(grade: str, temperature: Var, recorder: Recorder) -> Var:
    """Record and return the modulus of elasticity (MPa) of `grade` at `temperature` (°C)."""
    modulus, origin = (
        compute_elastic_modulus(grade, temperature.value).value,
        _STEELS_BY_GRADE[grade].origins["modulus_mpa"],
    )
    remark = describe_steel(grade, temperature)
    return recorder.add_step(_("Modulus of elasticity"), "E", modulus, MEGAPASCAL, remark=remark, origin=origin)


def validate_steel_temperature(temperature: Var, override_field: Field[Var | None]) -> Iterator[Diagnostic]:
    """Yield an error at `override_field` if `temperature` is above the steel table, which is never extrapolated."""
    if temperature > MAX_STEEL_TEMP_C:
        yield override_field.make_diagnostic(
            _(
                "Enter a value: the table of steels ends at {limit}, and the temperature is {value}",
                limit=CELSIUS.format_value(MAX_STEEL_TEMP_C),
                value=CELSIUS.format_value(temperature.value),
            )
        )
