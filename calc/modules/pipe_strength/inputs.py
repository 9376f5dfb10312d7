"""Input fields and validation rules of a pipe under pressure, its bends and its spans."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from calc.core.errors import Diagnostic
from calc.core.expression import Var
from calc.core.fields import ChoiceField, FieldGroup, NumberField, OptionalNumberField, is_blank, when_choice_is
from calc.core.inputs import rule
from calc.core.precision import DEFAULT_PRECISION
from calc.core.provenance import design_default
from calc.core.quantities import Quantity
from calc.core.text import RichText, make_translator
from calc.core.units import CELSIUS, MEGAPASCAL, METRE, MILLIMETRE, N_M
from calc.physics.pipe import LAYINGS, PIPE_GROUP, PipeInputs
from calc.physics.span import MIN_SLOPE, get_sag_reference_size
from calc.physics.steel import ALLOWABLE_STRESS_LABEL, make_steel_field, validate_steel_temperature
from calc.physics.weather import WEATHER_GROUP, WeatherInputs

_ = make_translator("pipe_strength")

DUTY = FieldGroup(_("Pressure and steel"), order=20)
BEND = FieldGroup(_("Bend"), order=30)
SPANS = FieldGroup(_("Spans"), order=40)

WHEN_ON_SUPPORTS = when_choice_is("laying", "above_ground", "channel")
WHEN_ABOVE_GROUND = when_choice_is("laying", "above_ground")
_MIN_BEND_RADIUS_RATIO = 0.6  # in diameters; at 0.5 the inside of the bend shrinks to a point

_STEEL_TABLE_HINT = _("Blank: from the table of steels, at the supply temperature")


def _needs_steel_table(values: Mapping[str, Any]) -> bool:
    needs_modulus = WHEN_ON_SUPPORTS(values) and is_blank(values.get("elastic_modulus_mpa"))
    return needs_modulus or is_blank(values.get("allowable_stress_mpa"))


def _needs_snow_cover(values: Mapping[str, Any]) -> bool:
    return WHEN_ABOVE_GROUND(values) and is_blank(values.get("snow_n_m"))


def _needs_wind_pressure(values: Mapping[str, Any]) -> bool:
    return WHEN_ABOVE_GROUND(values) and is_blank(values.get("wind_n_m"))


class Inputs(WeatherInputs, PipeInputs):
    """Declare the pipe, its pressure and steel, its bends and its spans."""

    pipe_od_mm = replace(PipeInputs.pipe_od_mm, min_value=5)
    nominal_dn = OptionalNumberField(
        _("Nominal size"),
        "DN",
        min_value=3,
        max_value=3000,
        is_integer=True,
        group=PIPE_GROUP,
        quantity=Quantity.NOMINAL_SIZE,
        hint=_("Blank: by the outer diameter, or the bore of a pipe of no known series"),
    )
    laying = ChoiceField(
        _("Laying"),
        LAYINGS,
        default=design_default("above_ground"),
        group=PIPE_GROUP,
        quantity=Quantity.LAYING,
        hint=_("A buried pipe has no spans, so only its walls are checked"),
    )
    insulation_kg_m = replace(
        PipeInputs.insulation_kg_m, group=SPANS, when=WHEN_ON_SUPPORTS, hint=_("With its cladding, per metre of pipe")
    )
    steel_density_kg_m3 = replace(PipeInputs.steel_density_kg_m3, when=WHEN_ON_SUPPORTS)
    water_density_kg_m3 = replace(PipeInputs.water_density_kg_m3, when=WHEN_ON_SUPPORTS)

    work_pressure_mpa = NumberField(
        _("Working pressure"),
        _("p_w"),
        MEGAPASCAL,
        min_value=0,
        max_value=100,
        group=DUTY,
        quantity=Quantity.WORK_PRESSURE,
        hint=_("For the return pipe too. Under 1 MPa, the norm takes 1 MPa"),
    )
    steel = make_steel_field(DUTY, _needs_steel_table)
    supply_temp_c = NumberField(
        _("Supply temperature"),
        "T_1",
        CELSIUS,
        min_value=0,
        max_value=450,
        default=design_default(150),
        group=DUTY,
        when=_needs_steel_table,
        quantity=Quantity.SUPPLY_TEMP,
        hint=_("For the return pipe too"),
    )
    allowable_stress_mpa = OptionalNumberField(
        ALLOWABLE_STRESS_LABEL, "[σ]", MEGAPASCAL, min_value=20, max_value=600, group=DUTY, hint=_STEEL_TABLE_HINT
    )
    elastic_modulus_mpa = OptionalNumberField(
        _("Modulus of elasticity"),
        "E",
        MEGAPASCAL,
        min_value=1e4,
        max_value=1e6,
        group=DUTY,
        when=WHEN_ON_SUPPORTS,
        hint=_STEEL_TABLE_HINT,
    )
    weld_factor = NumberField(
        _("Strength factor of the seam"),
        "φ",
        min_value=0.3,
        max_value=1,
        default=design_default(1),
        group=DUTY,
        hint=_("1 for seamless pipe. For welded pipe, take it from the pipe's specification"),
    )
    wall_allowance_mm = OptionalNumberField(
        _("Allowance on the wall"),
        "c",
        MILLIMETRE,
        min_value=0,
        max_value=20,
        group=DUTY,
        hint=_("Mill tolerance and corrosion. Blank: 1 mm plus 12.5 % of the wall, or 1.8 mm above Ø426"),
    )

    bend_radius_mm = OptionalNumberField(
        _("Radius of the bend"),
        "R",
        MILLIMETRE,
        min_value=5,
        max_value=50_000,
        group=BEND,
        hint=_("Along its axis. Blank: 1.5 DN up to DN400, and 1 DN above"),
    )
    bend_wall_mm = OptionalNumberField(
        _("Wall of the bend"),
        _("s_b"),
        MILLIMETRE,
        min_value=0.5,
        max_value=100,
        group=BEND,
        hint=_("Blank: the pipe's, or the least whole millimetres that pass"),
    )

    span_m = OptionalNumberField(
        _("Inner span"),
        "L",
        METRE,
        min_value=0.1,
        max_value=100,
        group=SPANS,
        when=WHEN_ON_SUPPORTS,
        quantity=Quantity.SPAN,
        hint=_("Between sliding supports on a straight run. Blank: only find the greatest"),
    )
    end_span_m = OptionalNumberField(
        _("End span"),
        _("L_e"),
        METRE,
        min_value=0.1,
        max_value=100,
        group=SPANS,
        when=WHEN_ON_SUPPORTS,
        hint=_("Next to a bend or a compensator. Blank: only find the greatest"),
    )
    slope = NumberField(
        _("Slope"),
        "i",
        min_value=0,
        max_value=1,
        default=MIN_SLOPE,
        group=SPANS,
        when=WHEN_ON_SUPPORTS,
        quantity=Quantity.SLOPE,
        hint=_("A sloping pipe drains though it sags, so it may span further"),
    )

    ground_snow_kpa = replace(WeatherInputs.ground_snow_kpa, when=_needs_snow_cover)
    snow_shape_factor = replace(WeatherInputs.snow_shape_factor, when=_needs_snow_cover)
    wind_pressure_kpa = replace(WeatherInputs.wind_pressure_kpa, when=_needs_wind_pressure)
    terrain = replace(WeatherInputs.terrain, when=_needs_wind_pressure)
    height_m = NumberField(
        _("Height of the supports"),
        "H",
        METRE,
        min_value=0.1,
        max_value=30,
        default=design_default(4),
        group=WEATHER_GROUP,
        when=_needs_wind_pressure,
        hint=_("The wind is the same at any height up to 5 m"),
    )
    insulation_thickness_mm = replace(
        WeatherInputs.insulation_thickness_mm,
        when=lambda values: _needs_snow_cover(values) or _needs_wind_pressure(values),
    )
    snow_n_m = OptionalNumberField(
        _("Snow and ice"),
        _("q_sn"),
        N_M,
        min_value=0,
        max_value=1e5,
        group=WEATHER_GROUP,
        when=WHEN_ABOVE_GROUND,
        hint=_("Your own design load per metre of pipe. Blank: from the site's climate"),
    )
    wind_n_m = OptionalNumberField(
        _("Wind"),
        _("q_w"),
        N_M,
        min_value=0,
        max_value=1e5,
        group=WEATHER_GROUP,
        when=WHEN_ABOVE_GROUND,
        hint=_("Your own design load per metre of pipe. Blank: from the site's climate"),
    )

    @property
    def is_on_supports(self) -> bool:
        return self.laying != "buried"

    @property
    def nominal_size(self) -> Var:
        if self.nominal_dn:
            return Var("DN", self.nominal_dn.value, MILLIMETRE)
        return get_sag_reference_size(self.pipe_od_mm, self.pipe_wall_mm)

    @rule
    def validate_thin_walls(self) -> Iterator[Diagnostic]:
        max_wall_mm = self.pipe_od_mm.value / 4

        def describe_wall(wall: Var) -> RichText:
            return _(
                "The formula holds for a wall of up to a quarter of the diameter, {limit}; got {value}",
                limit=MILLIMETRE.format_value(max_wall_mm),
                value=wall.formatted,
            )

        # A thicker wall is already rejected for leaving no bore.
        if max_wall_mm < self.pipe_wall_mm.value < 2 * max_wall_mm:
            yield Inputs.pipe_wall_mm.make_diagnostic(describe_wall(self.pipe_wall_mm))
        if self.bend_wall_mm and self.bend_wall_mm > max_wall_mm:
            yield Inputs.bend_wall_mm.make_diagnostic(describe_wall(self.bend_wall_mm))

    @rule
    def validate_nominal_size(self) -> Iterator[Diagnostic]:
        outer_diameter = self.pipe_od_mm
        if (
            self.nominal_dn
            and not 0.9 * (outer_diameter.value - 2 * self.pipe_wall_mm.value) - 5
            <= self.nominal_dn.value
            <= outer_diameter.value
        ):
            yield Inputs.nominal_dn.make_diagnostic(
                _(
                    "DN{dn} does not match the outer diameter, {diameter}",
                    diameter=outer_diameter.formatted,
                    dn=self.nominal_dn.value,
                )
            )

    @rule
    def validate_bend_radius(self) -> Iterator[Diagnostic]:
        min_radius_mm = _MIN_BEND_RADIUS_RATIO * self.pipe_od_mm.value
        if self.bend_radius_mm and self.bend_radius_mm < min_radius_mm:
            text = _(
                "The bend radius of this pipe must be at least {minimum}; got {value}",
                minimum=MILLIMETRE.format_value(min_radius_mm, DEFAULT_PRECISION.ceiling),
                value=self.bend_radius_mm.formatted,
            )
            yield Inputs.bend_radius_mm.make_diagnostic(text)

    @rule
    def validate_steel_properties(self) -> Iterator[Diagnostic]:
        for field in (Inputs.allowable_stress_mpa, Inputs.elastic_modulus_mpa):
            if not self.get_value(field):
                yield from validate_steel_temperature(self.supply_temp_c, field)
