"""Inputs of the start compensator module: the run, its operating conditions and its compensator."""

from collections.abc import Iterator
from dataclasses import replace

from calc.core.errors import Diagnostic
from calc.core.fields import ASSUMPTIONS, ChoiceField, FieldGroup, NumberField, NumberListField, OptionalNumberField
from calc.core.inputs import rule
from calc.core.provenance import design_default, program_default, second_hand_default, source_default
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.core.units import CELSIUS, MEGAPASCAL, METRE, MILLIMETRE
from calc.physics.compensators import COLD_PIPE_TEMP_C, RESTRAINED_STRESS_MPA, START_ALLOWABLE_STRESS_MPA
from calc.physics.cover import make_min_cover_field
from calc.physics.design_pressure import WORK_PRESSURE_FIELD
from calc.physics.soil import BuriedPipeInputs

_ = make_translator("start_compensator")

RUN_GROUP = FieldGroup(_("Run and regime"), order=30)
COMPENSATOR_GROUP = FieldGroup(_("Compensator"), order=40)
MIN_RUN_LENGTH_M, MAX_RUN_LENGTH_M = 0.1, 2000.0
METHODS = {"exact": _("exact"), "approximate": _("approximate")}


class Inputs(BuriedPipeInputs):
    """Inputs for a buried run with one start compensator."""

    min_cover_m = make_min_cover_field()
    length_m = NumberField(
        _("Length between the anchors"),
        "L",
        METRE,
        min_value=MIN_RUN_LENGTH_M,
        max_value=MAX_RUN_LENGTH_M,
        group=RUN_GROUP,
        quantity=Quantity.RUN_LENGTH,
    )
    max_temp_c = NumberField(
        _("Highest working temperature"),
        "T_max",
        CELSIUS,
        min_value=0,
        max_value=200,
        default=design_default(130),
        group=RUN_GROUP,
        quantity=Quantity.SUPPLY_TEMP,
    )
    work_pressure_mpa = replace(
        WORK_PRESSURE_FIELD,
        default=design_default(1.6),
        group=RUN_GROUP,
        hint=_("Needed only for upheaval, with the axis less than 1 m deep"),
    )
    heating_temp_c = OptionalNumberField(
        _("Preheating temperature"),
        _("T_heat"),
        CELSIUS,
        min_value=0,
        max_value=200,
        hint=_("Blank: the lowest whole degree that passes"),
        group=RUN_GROUP,
        quantity=Quantity.PREHEATING_TEMP,
    )
    install_temps_c = NumberListField(
        _("Fitting temperatures"),
        _("T_fit"),
        CELSIUS,
        min_value=-70,
        max_value=70,
        default=design_default([0, 5, 10, 15, 20, 25]),
        group=RUN_GROUP,
        quantity=Quantity.BURIED_FITTING_TEMPS,
    )
    nominal_dn = OptionalNumberField(
        _("Nominal size"),
        "DN",
        min_value=5,
        max_value=3000,
        is_integer=True,
        group=COMPENSATOR_GROUP,
        hint=_("Of the compensator. Blank: its size is not checked"),
        quantity=Quantity.NOMINAL_SIZE,
    )
    stroke_mm = NumberField(
        _("Stroke of the compensator"),
        "λ",
        MILLIMETRE,
        min_value=1,
        max_value=2000,
        group=COMPENSATOR_GROUP,
        quantity=Quantity.START_STROKE,
    )
    method = ChoiceField(_("Method of setting"), METHODS, default=design_default("exact"), group=COMPENSATOR_GROUP)
    allowable_stress_mpa = NumberField(
        _("Allowable stress"),
        "σ",
        MEGAPASCAL,
        min_value=10,
        max_value=1000,
        default=source_default(START_ALLOWABLE_STRESS_MPA),
        group=ASSUMPTIONS,
    )
    restrained_stress_mpa = NumberField(
        _("Allowable stress after welding"),
        _("σ_r"),
        MEGAPASCAL,
        min_value=10,
        max_value=1000,
        default=second_hand_default(RESTRAINED_STRESS_MPA),
        group=ASSUMPTIONS,
        hint=_("Axial, in the restrained pipe; see the pipe maker's data"),
    )
    cold_temp_c = NumberField(
        _("Temperature of the cooled pipe"),
        _("T_cold"),
        CELSIUS,
        min_value=-40,
        max_value=50,
        default=program_default(COLD_PIPE_TEMP_C),
        group=ASSUMPTIONS,
        hint=_("The lowest after the compensator is welded, with the network shut down"),
    )

    @rule
    def validate_heating_temp(self) -> Iterator[Diagnostic]:
        if self.heating_temp_c and self.heating_temp_c > self.max_temp_c:
            text = _(
                "Cannot be above the highest working temperature, {limit}; got {value}",
                limit=self.max_temp_c.formatted,
                value=self.heating_temp_c.formatted,
            )
            yield Inputs.heating_temp_c.make_diagnostic(text)

    @rule
    def validate_install_temps(self) -> Iterator[Diagnostic]:
        limit = self.heating_temp_c or self.max_temp_c
        if any(temperature >= limit for temperature in self.install_temps_c):
            text = _(
                "All must be below {limit}; got {value}",
                limit=limit.equation,
                value=max(self.install_temps_c).formatted,
            )
            yield Inputs.install_temps_c.make_diagnostic(text)
