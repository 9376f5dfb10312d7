"""Input fields and validation rules of a support: scheme, loads, steelwork and footing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    BoolField,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    OptionalTextField,
    TextField,
    is_blank,
    when_choice_is,
)
from calc.core.inputs import rule
from calc.core.norms import INDUSTRIAL_STRUCTURES, STEEL_STRUCTURES
from calc.core.precision import DEFAULT_PRECISION
from calc.core.provenance import (
    derived_default,
    design_default,
    program_default,
    second_hand_default,
    source_default,
    unverified_default,
)
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import CELSIUS, KG_M3, KILONEWTON, MEGAPASCAL, METRE, MILLIMETRE, PIECES
from calc.modules.support.sections import ASSORTMENT, COLUMNS, SHAPES, normalize_section_name
from calc.physics.footing_soils import BASE_FRICTION, SOIL_RESISTANCE
from calc.physics.pipe import PIPE_GROUP, PipeInputs
from calc.physics.soil import BuriedPipeInputs
from calc.physics.span import MIN_SLOPE
from calc.physics.steel import MAX_STEEL_TEMP_C, make_steel_field
from calc.physics.weather import WEATHER_GROUP, WeatherInputs

_ = make_translator("support")

SCHEME = FieldGroup(_("Scheme"), order=5)
LOADS = FieldGroup(_("Loads from one pipe"), order=20)
STEELWORK = FieldGroup(_("Post and beam"), order=30)
FOOTING = FieldGroup(_("Footing"), order=40)
SECTION_LIST = FieldGroup(_("Sections to choose from"), order=90, collapsed=True)

WHEN_SLIDING = when_choice_is("kind", "sliding")
WHEN_ANCHOR = when_choice_is("kind", "anchor")
WHEN_STACKED = when_choice_is("arrangement", "stacked")
MAX_SIDE_M = 30


def _has_beam(values: Mapping[str, Any]) -> bool:
    return values.get("pipe_count") not in (1, "1")


def _is_beam_length_computed(values: Mapping[str, Any]) -> bool:
    return _has_beam(values) and is_blank(values.get("beam_mm"))


def _is_spacing_applicable(values: Mapping[str, Any]) -> bool:
    return _is_beam_length_computed(values) and not WHEN_STACKED(values)


def _is_spacing_computed(values: Mapping[str, Any]) -> bool:
    return _is_beam_length_computed(values) and (is_blank(values.get("pipe_spacing_m")) or WHEN_STACKED(values))


def _needs_insulation_thickness(values: Mapping[str, Any]) -> bool:
    has_weather = not (is_blank(values.get("ground_snow_kpa")) and is_blank(values.get("wind_pressure_kpa")))
    return has_weather or _is_spacing_computed(values) or is_blank(values.get("axis_offset_mm"))


def _is_sliding_at_corner(values: Mapping[str, Any]) -> bool:
    return WHEN_SLIDING(values) and values.get("position") == "corner"


def _has_side_soil(values: Mapping[str, Any]) -> bool:
    return values.get("side_soil_share") not in (0, "0") and values.get("surface_pad") is not True


def _is_post_auto_selected(values: Mapping[str, Any]) -> bool:
    return is_blank(values.get("post_section"))


def _is_beam_auto_selected(values: Mapping[str, Any]) -> bool:
    return _has_beam(values) and is_blank(values.get("beam_section"))


def _is_footing_auto_sized(values: Mapping[str, Any]) -> bool:
    return is_blank(values.get("footing_a_m")) and is_blank(values.get("footing_b_m"))


def _has_fixed_side_ratio(values: Mapping[str, Any]) -> bool:
    return _is_footing_auto_sized(values) and values.get("footing_plan") != "least"


_SIDE_HINT = _("Blank: the least that passes")
_SECTION_HINT = _("A name from the list of sections. Blank: the lightest that passes")


class Inputs(WeatherInputs, PipeInputs):
    """Declare the scheme, pipes, loads, steelwork and footing of a support."""

    kind = ChoiceField(
        _("Support"), {"sliding": _("sliding"), "anchor": _("anchor")}, default=source_default("sliding"), group=SCHEME
    )
    position = ChoiceField(
        _("Position"),
        {"straight": _("on a straight run"), "corner": _("at a corner")},
        default=program_default("straight"),
        group=SCHEME,
        when=WHEN_SLIDING,
    )
    arrangement = ChoiceField(
        _("Pipes"),
        {"side_by_side": _("side by side"), "stacked": _("stacked")},
        default=source_default("side_by_side"),
        group=SCHEME,
        hint=_("Side by side: one post with a cross-beam. Stacked: two posts with a beam under each pipe"),
    )
    pipe_count = NumberField(
        _("Number of pipes"),
        "n",
        PIECES,
        min_value=1,
        max_value=6,
        is_integer=True,
        default=source_default(2),
        group=SCHEME,
    )

    pipe_wall_mm = replace(PipeInputs.pipe_wall_mm, when=WHEN_SLIDING)
    insulation_kg_m = replace(
        PipeInputs.insulation_kg_m,
        when=WHEN_SLIDING,
        hint=_("With its cladding. Picking a pipe estimates it as D/7: enter the actual mass if you know it"),
    )
    pipe_steel = make_steel_field(PIPE_GROUP, WHEN_SLIDING)
    work_pressure_mpa = NumberField(
        _("Working pressure"),
        _("p_w"),
        MEGAPASCAL,
        min_value=0,
        max_value=10,
        default=design_default(1.6),
        group=PIPE_GROUP,
        when=WHEN_SLIDING,
        quantity=Quantity.WORK_PRESSURE,
        hint=_("For the greatest span"),
    )
    supply_temp_c = NumberField(
        _("Supply temperature"),
        "T_1",
        CELSIUS,
        min_value=0,
        max_value=MAX_STEEL_TEMP_C,
        default=design_default(150),
        group=PIPE_GROUP,
        when=WHEN_SLIDING,
        quantity=Quantity.SUPPLY_TEMP,
        hint=_("For the greatest span"),
    )
    slope = NumberField(
        _("Slope of the pipes"),
        "i",
        min_value=0,
        max_value=1,
        default=MIN_SLOPE,
        group=PIPE_GROUP,
        when=WHEN_SLIDING,
        quantity=Quantity.SLOPE,
        hint=_("A sloping pipe drains though it sags, so it may span further"),
    )
    steel_density_kg_m3 = replace(PipeInputs.steel_density_kg_m3, when=WHEN_SLIDING)
    water_density_kg_m3 = replace(PipeInputs.water_density_kg_m3, when=WHEN_SLIDING)

    span_m = NumberField(
        _("Span between supports"),
        "L",
        METRE,
        min_value=0.1,
        max_value=100,
        group=LOADS,
        when=WHEN_SLIDING,
        quantity=Quantity.SPAN,
    )
    friction_coefficient = NumberField(
        _("Friction under the pipe"),
        "μ",
        min_value=0,
        max_value=1,
        default=INDUSTRIAL_STRUCTURES.cite_clause("8.3.14")(0.3),
        group=LOADS,
        when=WHEN_SLIDING,
        hint=_("Along the pipe: 0.3 sliding, 0.1 on rollers, balls or PTFE"),
    )
    lateral_friction = OptionalNumberField(
        _("Friction across the pipe"),
        "μ_y",
        min_value=0,
        max_value=1,
        group=LOADS,
        when=_is_sliding_at_corner,
        hint=_("0.1 on balls or PTFE. Blank: 0.3, as for sliding and on rollers, or μ if that is more"),
    )
    weight_kn = NumberField(
        _("Weight of one pipe"),
        "P",
        KILONEWTON,
        min_value=0.01,
        max_value=1e4,
        group=LOADS,
        when=WHEN_ANCHOR,
        quantity=Quantity.ANCHOR_WEIGHT,
    )
    axial_kn = NumberField(
        _("Axial force of one pipe"),
        "F_x",
        KILONEWTON,
        min_value=0,
        max_value=1e5,
        group=LOADS,
        when=WHEN_ANCHOR,
        quantity=Quantity.ANCHOR_AXIAL_FORCE,
        hint=_("Every pipe is taken to push with this force, in the same direction"),
    )
    lateral_kn = NumberField(
        _("Lateral force of one pipe"),
        "F_y",
        KILONEWTON,
        min_value=0,
        max_value=1e5,
        group=LOADS,
        when=WHEN_ANCHOR,
        quantity=Quantity.ANCHOR_LATERAL_FORCE,
    )
    exposed_length_m = OptionalNumberField(
        _("Length of pipe on this anchor"),
        "L",
        METRE,
        min_value=0.1,
        max_value=100,
        group=WEATHER_GROUP,
        when=WHEN_ANCHOR,
        quantity=Quantity.SPAN,
        hint=_("Half of each adjacent span. Its snow and wind are added to the given forces"),
    )

    height_m = NumberField(
        _("Height to the top of the beam"),
        "H",
        METRE,
        min_value=0.1,
        max_value=30,
        group=STEELWORK,
        hint=_("From the top of the footing; the pipe's axis is higher. If stacked, of the lowest beam"),
    )
    second_height_m = NumberField(
        _("Height of the second beam"),
        "H_2",
        METRE,
        min_value=0.1,
        max_value=30,
        group=STEELWORK,
        when=WHEN_STACKED,
        hint=_("From the top of the footing. Further pipes follow at the same pitch"),
    )
    axis_offset_mm = OptionalNumberField(
        _("Pipe's axis above the beam"),
        "h_a",
        MILLIMETRE,
        min_value=0,
        max_value=3000,
        group=STEELWORK,
        hint=_("Horizontal forces act there. Blank: half the pipe and a shoe as high as the insulation, from 100 mm"),
    )
    beam_mm = OptionalNumberField(
        _("Length of the beam"),
        "C",
        MILLIMETRE,
        min_value=50,
        max_value=12000,
        group=STEELWORK,
        when=_has_beam,
        hint=_(
            "Side by side: between the axes of the outer pipes. "
            "Stacked: clear between the posts. Blank: the least that holds the pipes and the post"
        ),
    )
    pipe_spacing_m = OptionalNumberField(
        _("Between the pipes' axes"),
        "t",
        METRE,
        min_value=0.05,
        max_value=5,
        group=STEELWORK,
        when=_is_spacing_applicable,
        quantity=Quantity.PIPE_SPACING,
        hint=_("Blank: the insulated pipes and the norm's gap between them"),
    )
    insulation_thickness_mm = replace(
        WeatherInputs.insulation_thickness_mm, group=STEELWORK, when=_needs_insulation_thickness
    )
    post_share = NumberField(
        _("Share of one post"),
        "η",
        min_value=0.5,
        max_value=1,
        default=program_default(1),
        group=STEELWORK,
        when=WHEN_STACKED,
        hint=_("1: each of the two posts is sized for the whole load. 0.5: they share it equally"),
    )
    post_shape = ChoiceField(
        _("Shape of the post"),
        {"closed": _("pipe or tube"), "any": _("any"), **SHAPES},
        default=program_default("closed"),
        group=STEELWORK,
        when=_is_post_auto_selected,
        hint=_("An I-beam or a channel can also buckle by twisting, which is not checked"),
    )
    post_section = OptionalTextField(
        _("Given post"), group=STEELWORK, hint=_SECTION_HINT, suggestion_table_key="sections"
    )
    beam_shape = ChoiceField(
        _("Shape of the beam"),
        {"flat": _("any but round"), **SHAPES},
        default=program_default("flat"),
        group=STEELWORK,
        when=_is_beam_auto_selected,
    )
    beam_section = OptionalTextField(
        _("Given beam"), group=STEELWORK, when=_has_beam, hint=_SECTION_HINT, suggestion_table_key="sections"
    )

    surface_pad = BoolField(
        _("On a surface pad"),
        default=source_default(False),
        group=FOOTING,
        hint=_("Not buried, so no soil at the sides holds it"),
    )
    footing_height_m = NumberField(_("Height of the footing"), "H_0", METRE, min_value=0.1, max_value=10, group=FOOTING)
    soil_resistance_kpa = replace(SOIL_RESISTANCE, group=FOOTING)
    base_friction = replace(
        BASE_FRICTION,
        default=unverified_default(0.3),
        group=FOOTING,
        hint=_("0.3 suits sand. Loam and clay give less: pick the soil"),
    )
    side_soil_share = NumberField(
        _("Share of the soil's thrust"),
        "ψ",
        min_value=0,
        max_value=1,
        default=design_default(0),
        group=FOOTING,
        when=when_choice_is("surface_pad", False),
        hint=_(
            "Of the passive pressure on the footing's side, against sliding. The whole of it needs a shift of 1 to 2 % "
            "of the depth. 0 if the soil may be dug away"
        ),
    )
    soil_density_kg_m3 = replace(BuriedPipeInputs.soil_density_kg_m3, group=FOOTING, when=_has_side_soil)
    soil_angle_deg = replace(BuriedPipeInputs.soil_angle_deg, group=FOOTING, when=_has_side_soil)
    footing_a_m = OptionalNumberField(
        _("Side along the pipes"), "a", METRE, min_value=0.1, max_value=MAX_SIDE_M, group=FOOTING, hint=_SIDE_HINT
    )
    footing_b_m = OptionalNumberField(
        _("Side across the pipes"), "b", METRE, min_value=0.1, max_value=MAX_SIDE_M, group=FOOTING, hint=_SIDE_HINT
    )
    footing_plan = ChoiceField(
        _("Sides of the footing"),
        {"ratio": _("in a set ratio"), "least": _("for the least concrete")},
        default=program_default("ratio"),
        group=FOOTING,
        when=_is_footing_auto_sized,
        hint=_("For the least concrete, one side may be up to twice the other"),
    )
    footing_ratio = OptionalNumberField(
        _("Ratio of the sides"),
        "a:b",
        min_value=0.25,
        max_value=4,
        group=FOOTING,
        when=_has_fixed_side_ratio,
        hint=_("Blank: 1 at a corner, otherwise 1.25"),
    )

    sections = TableField(
        _("Sections"),
        {"name": TextField(_("Name")), **COLUMNS},
        default=second_hand_default(ASSORTMENT.build_rows()),
        group=SECTION_LIST,
        max_rows=2000,
        is_printed=False,
    )

    safety_factor = NumberField(
        _("Safety factor"), "k", min_value=1, max_value=5, default=source_default(1.2), group=ASSUMPTIONS
    )
    steel_strength_mpa = NumberField(
        _("Allowable stress"),
        "σ",
        MEGAPASCAL,
        min_value=50,
        max_value=1000,
        default=derived_default(210),
        group=ASSUMPTIONS,
    )
    steel_yield_mpa = NumberField(
        _("Design strength of the post"),
        "R_y",
        MEGAPASCAL,
        min_value=100,
        max_value=1000,
        default=STEEL_STRUCTURES.cite_table("В.3")(230),
        group=ASSUMPTIONS,
        hint=_("For buckling: 230 MPa for С235, 240 for С245"),
    )
    concrete_density_kg_m3 = NumberField(
        _("Density of concrete"),
        _("ρ_c"),
        KG_M3,
        min_value=500,
        max_value=5000,
        default=unverified_default(2400),
        group=ASSUMPTIONS,
    )

    @property
    def is_stacked(self) -> bool:
        return self.arrangement == "stacked"

    @property
    def integer_pipe_count(self) -> int:
        return int(self.pipe_count.value)

    @rule
    def validate_stacked_pipe_count(self) -> Iterator[Diagnostic]:
        if self.is_stacked and not 2 <= self.integer_pipe_count <= 4:
            yield Inputs.pipe_count.make_diagnostic(
                _(
                    "A stack holds from 2 to 4 pipes; got {value}. For another number, choose “side by side”",
                    value=self.integer_pipe_count,
                )
            )

    @rule
    def validate_second_height(self) -> Iterator[Diagnostic]:
        min_height_m = self.height_m.value + self.pipe_od_mm.value / 1000
        if self.second_height_m < min_height_m:
            text = _(
                "The second pipe must clear the first: must be at least {minimum}; got {value}",
                minimum=METRE.format_value(min_height_m, DEFAULT_PRECISION.ceiling),
                value=self.second_height_m.formatted,
            )
            yield Inputs.second_height_m.make_diagnostic(text)

    @rule
    def validate_beam_length(self) -> Iterator[Diagnostic]:
        min_length_mm = self.pipe_od_mm.value * (1 if self.is_stacked else self.integer_pipe_count - 1)
        if self.beam_mm and self.beam_mm < min_length_mm:
            text = _(
                "The pipes do not fit: must be at least {minimum}; got {value}",
                minimum=MILLIMETRE.format_value(min_length_mm, DEFAULT_PRECISION.ceiling),
                value=self.beam_mm.formatted,
            )
            yield Inputs.beam_mm.make_diagnostic(text)

    @rule
    def validate_pipe_spacing(self) -> Iterator[Diagnostic]:
        diameter = self.pipe_od_mm.value / 1000
        if self.pipe_spacing_m and self.pipe_spacing_m < diameter:
            text = _(
                "The pipes do not fit: must be at least {minimum}; got {value}",
                minimum=METRE.format_value(diameter, DEFAULT_PRECISION.ceiling),
                value=self.pipe_spacing_m.formatted,
            )
            yield Inputs.pipe_spacing_m.make_diagnostic(text)

    @rule
    def validate_unique_section_names(self) -> Iterator[Diagnostic]:
        yield from self.sections.iter_duplicate_errors("name", normalize_section_name)
