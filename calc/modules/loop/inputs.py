"""Input fields and validation rules of an L, Z or U line between two anchors."""

from collections.abc import Iterator
from dataclasses import replace

from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    BoolField,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    OptionalNumberListField,
    when_choice_is,
)
from calc.core.inputs import InputSet, rule
from calc.core.provenance import design_default, second_hand_default
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.core.units import CELSIUS, DEGREE, MEGAPASCAL, METRE, MILLIMETRE
from calc.physics.pipe import PIPE_GROUP, PipeInputs, make_elastic_modulus_field, make_expansion_field

_ = make_translator("loop")

SCHEME = FieldGroup(_("Scheme"), order=5)
SIZES = FieldGroup(_("Sizes between the axes"), order=20)
REGIME = FieldGroup(_("Regime"), order=30)

WHEN_U_LOOP = when_choice_is("shape", "U")
WHEN_L_OR_Z = when_choice_is("shape", "L", "Z")
HANDBOOK_STRESS_MPA = 120
HANDBOOK_LIMIT_C = 250
MAX_LOOP_HEIGHT_M = 50
MAX_SIZED_LEG_M = 100

_AUTO_SIZE_HINT = _("Blank: the least that passes, in steps of 0.1 m")


class Inputs(InputSet):
    """Declare the shape, pipe, dimensions and temperatures of the line."""

    shape = ChoiceField(
        _("Shape"),
        {"U": _("U-loop"), "L": _("L-shaped"), "Z": _("Z-shaped")},
        default=design_default("U"),
        group=SCHEME,
    )
    cold_pull = BoolField(_("Cold pull"), default=design_default(True), group=SCHEME, when=WHEN_U_LOOP)

    pipe_od_mm = replace(PipeInputs.pipe_od_mm)
    pipe_wall_mm = replace(PipeInputs.pipe_wall_mm)
    bend_radius_mm = OptionalNumberField(
        _("Radius of the bends"),
        "R",
        MILLIMETRE,
        min_value=10,
        max_value=20000,
        group=PIPE_GROUP,
        hint=_("Blank: 1.5 DN up to DN400, then 1 DN"),
    )

    length_m = NumberField(
        _("Length between the anchors"),
        "L",
        METRE,
        min_value=0.5,
        max_value=1000,
        group=SIZES,
        when=WHEN_U_LOOP,
        quantity=Quantity.RUN_LENGTH,
    )
    loop_height_m = OptionalNumberField(
        _("Height of the loop"),
        "H",
        METRE,
        min_value=0.1,
        max_value=MAX_LOOP_HEIGHT_M,
        group=SIZES,
        when=WHEN_U_LOOP,
        hint=_AUTO_SIZE_HINT,
    )
    loop_width_m = OptionalNumberField(
        _("Width of the loop"),
        "B",
        METRE,
        min_value=0.1,
        max_value=50,
        group=SIZES,
        when=WHEN_U_LOOP,
        hint=_("Blank: 8 diameters, at least 1 m"),
    )
    guides_m = OptionalNumberField(
        _("Length between the guides"),
        _("L_g"),
        METRE,
        min_value=0.2,
        max_value=1000,
        group=SIZES,
        when=WHEN_U_LOOP,
        hint=_("Blank: 40 DN from each side of the loop. With no guides, enter the length between the anchors"),
    )
    leg1_m = NumberField(
        _("First leg, from anchor A"), "l_1", METRE, min_value=0.1, max_value=500, group=SIZES, when=WHEN_L_OR_Z
    )
    leg2_m = OptionalNumberField(
        _("Second leg"), "l_2", METRE, min_value=0.1, max_value=500, group=SIZES, when=WHEN_L_OR_Z, hint=_AUTO_SIZE_HINT
    )
    leg3_m = NumberField(
        _("Third leg"), "l_3", METRE, min_value=0.1, max_value=500, group=SIZES, when=when_choice_is("shape", "Z")
    )
    turn_deg = NumberField(
        _("Angle of the turn"),
        "φ",
        DEGREE,
        min_value=1,
        max_value=150,
        default=design_default(90),
        group=SIZES,
        when=when_choice_is("shape", "L"),
        hint=_("The change of direction: 180° less the angle between the legs"),
    )

    supply_temp_c = NumberField(
        _("Supply temperature"), "T_1", CELSIUS, min_value=0, max_value=450, group=REGIME, quantity=Quantity.SUPPLY_TEMP
    )
    outdoor_temp_c = NumberField(
        _("Design outdoor temperature"),
        _("T_out"),
        CELSIUS,
        min_value=-70,
        max_value=50,
        default=design_default(-28),
        group=REGIME,
        quantity=Quantity.OUTDOOR_TEMP,
    )
    install_temps_c = OptionalNumberListField(
        _("Fitting temperatures"),
        _("T_fit"),
        CELSIUS,
        min_value=-70,
        max_value=70,
        group=REGIME,
        when=lambda values: WHEN_U_LOOP(values) and values.get("cold_pull") is True,
        hint=_("Blank: from the design outdoor temperature to +30 °C, every 5 °C"),
    )
    allowable_stress_mpa = OptionalNumberField(
        _("Allowable bending stress"),
        "[σ]",
        MEGAPASCAL,
        min_value=10,
        max_value=1000,
        group=REGIME,
        hint=_("Blank: 120 MPa, the handbooks' figure for U-loops of steels 10 and 20"),
    )

    flexibility = ChoiceField(
        _("Flexibility of the bends"),
        {"codes": _("1.65/h, as in piping codes"), "karman": _("by Kármán"), "rigid": _("none: square corners")},
        default=second_hand_default("codes"),
        group=ASSUMPTIONS,
        hint=_("The last two reproduce the handbooks, but make the line too stiff"),
    )
    expansion_per_c = make_expansion_field()
    elastic_modulus_mpa = make_elastic_modulus_field()

    validate_wall_thickness = PipeInputs.validate_wall_thickness

    @property
    def has_cold_pull(self) -> bool:
        return self.shape == "U" and self.cold_pull

    @rule
    def validate_bend_radius(self) -> Iterator[Diagnostic]:
        pipe_radius_mm = self.pipe_od_mm.value / 2
        if self.bend_radius_mm and self.bend_radius_mm <= pipe_radius_mm:
            text = _(
                "Must be more than half the pipe's diameter, {limit}; got {value}",
                limit=MILLIMETRE.format_value(pipe_radius_mm),
                value=self.bend_radius_mm.formatted,
            )
            yield Inputs.bend_radius_mm.make_diagnostic(text)

    @rule
    def validate_supply_temp(self) -> Iterator[Diagnostic]:
        if self.supply_temp_c <= self.outdoor_temp_c:
            text = _(
                "Must be above the outdoor temperature, {limit}; got {value}",
                limit=self.outdoor_temp_c.formatted,
                value=self.supply_temp_c.formatted,
            )
            yield Inputs.supply_temp_c.make_diagnostic(text)

    @rule
    def validate_install_temps(self) -> Iterator[Diagnostic]:
        if any(temperature < self.outdoor_temp_c for temperature in self.install_temps_c):
            text = _(
                "Cannot be below the outdoor temperature, {limit}; got {value}",
                limit=self.outdoor_temp_c.formatted,
                value=min(self.install_temps_c).formatted,
            )
            yield Inputs.install_temps_c.make_diagnostic(text)

    @rule
    def validate_allowable_stress(self) -> Iterator[Diagnostic]:
        if self.allowable_stress_mpa is None and self.supply_temp_c > HANDBOOK_LIMIT_C:
            text = _(
                "Enter a value: there is no default above {limit}, and the supply is at {value}",
                limit=CELSIUS.format_value(HANDBOOK_LIMIT_C),
                value=self.supply_temp_c.formatted,
            )
            yield Inputs.allowable_stress_mpa.make_diagnostic(text)

    @rule
    def validate_guide_distance(self) -> Iterator[Diagnostic]:
        if self.guides_m and self.guides_m > self.length_m:
            text = _(
                "Cannot exceed the length between the anchors, {limit}; got {value}",
                limit=self.length_m.formatted,
                value=self.guides_m.formatted,
            )
            yield Inputs.guides_m.make_diagnostic(text)
