"""Input fields and validation rules of a shield anchor: load, size and bars."""

from collections.abc import Iterator, Mapping
from typing import Any

from calc.core.catalogue import Assortment, Catalogue
from calc.core.errors import Diagnostic
from calc.core.expression import Expr, Var
from calc.core.fields import (
    ASSUMPTIONS,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    OptionalTextField,
    is_blank,
    when_choice_is,
)
from calc.core.inputs import InputSet, rule
from calc.core.norms import CONCRETE, INDUSTRIAL_STRUCTURES
from calc.core.provenance import derived_default, design_default, program_default, second_hand_default, source_default
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import KG_M3, KILONEWTON, KILOPASCAL, KN_METRE, MEGAPASCAL, METRE, MILLIMETRE, PIECES
from calc.physics.pipe import PipeInputs

_ = make_translator("rebar")

LOAD = FieldGroup(_("Load"), order=10)
PIPES = FieldGroup(_("Pipes through the shield"), order=15)
SHIELD = FieldGroup(_("Shield"), order=20)
STEEL = FieldGroup(_("Bars"), order=30)
BAR_LIST = FieldGroup(_("Diameters to choose from"), order=90, collapsed=True)
MAX_BAR_COUNT = 100
MAX_SIDE_M = 20

BARS = Catalogue(
    "rebar_bars",
    _("Reinforcing bars"),
    {"diameter_mm": NumberField(_("Diameter"), "d", MILLIMETRE, min_value=3, max_value=80)},
)
ASSORTMENT = Assortment("bars", BARS, lambda entry: dict(entry.values))


_SIZE_HINT = _("Blank: found from the pipes and the force. Without the pipe, what needs it is left out")


def _has_pipes(values: Mapping[str, Any]) -> bool:
    return values.get("load") == "force" and not is_blank(values.get("pipe_od_mm"))


def _has_height(values: Mapping[str, Any]) -> bool:
    return not is_blank(values.get("shield_height_m")) or _has_pipes(values)


class Inputs(InputSet):
    """Declare the load, pipes, size, bars and concrete of a shield anchor."""

    load = ChoiceField(
        _("Given"),
        {"moment": _("the moment"), "force": _("the force and span")},
        default=source_default("moment"),
        group=LOAD,
    )
    moment_kn_m = NumberField(
        _("Design bending moment"),
        "M",
        KN_METRE,
        min_value=0.001,
        max_value=1e6,
        group=LOAD,
        when=when_choice_is("load", "moment"),
        hint=_("With the load factor already applied"),
    )
    axial_kn = NumberField(
        _("Axial force on the shield"),
        "N",
        KILONEWTON,
        min_value=0.01,
        max_value=1e5,
        group=LOAD,
        when=when_choice_is("load", "force"),
        quantity=Quantity.ANCHOR_TOTAL_FORCE,
        hint=_("From all the pipes together, without a load factor. It is taken at midspan"),
    )
    lateral_kn = OptionalNumberField(
        _("Side force on the shield"),
        "N_y",
        KILONEWTON,
        min_value=0,
        max_value=1e5,
        group=LOAD,
        when=when_choice_is("load", "force"),
        quantity=Quantity.ANCHOR_TOTAL_LATERAL_FORCE,
        hint=_("From all the pipes together, without a load factor. 0 if there is no branch or turn"),
    )
    load_factor = NumberField(
        _("Load factor"),
        "γ_f",
        min_value=1,
        max_value=2,
        default=INDUSTRIAL_STRUCTURES.cite_clause("8.3.15")(1.1),
        group=LOAD,
        when=when_choice_is("load", "force"),
        hint=_("1 if the forces entered are already design values"),
    )
    span_m = OptionalNumberField(
        _("Span of the shield"),
        "L",
        METRE,
        min_value=0.1,
        max_value=MAX_SIDE_M,
        group=LOAD,
        when=when_choice_is("load", "force"),
        hint=_("Between the middles of its two bearings. Blank: from the channel that the pipes need"),
    )
    pipe_od_mm = OptionalNumberField(
        PipeInputs.pipe_od_mm.label,
        "D",
        MILLIMETRE,
        min_value=10,
        max_value=3000,
        group=PIPES,
        when=when_choice_is("load", "force"),
        quantity=Quantity.PIPE_OD,
        hint=_("Blank: no holes, and no check of punching"),
    )
    pipe_count = NumberField(
        _("Number of pipes"),
        _("n_p"),
        PIECES,
        min_value=1,
        max_value=6,
        is_integer=True,
        default=design_default(2),
        group=PIPES,
        when=_has_pipes,
    )
    insulation_thickness_mm = NumberField(
        _("Thickness of the insulation"),
        _("δ_ins"),
        MILLIMETRE,
        min_value=0,
        max_value=500,
        default=program_default(100),
        group=PIPES,
        when=_has_pipes,
        quantity=Quantity.INSULATION_THICKNESS,
    )
    pipe_spacing_m = OptionalNumberField(
        _("Between the pipes' axes"),
        "t",
        METRE,
        min_value=0.05,
        max_value=5,
        group=PIPES,
        when=_has_pipes,
        quantity=Quantity.PIPE_SPACING,
        hint=_("Blank: the least that the insulation and the thrust rings allow"),
    )
    ring_od_mm = OptionalNumberField(
        _("Diameter of a thrust ring"),
        _("D_r"),
        MILLIMETRE,
        min_value=50,
        max_value=4000,
        group=PIPES,
        when=_has_pipes,
        hint=_("The ring on a pipe that bears on the concrete. Blank: the least that does not crush it"),
    )
    shield_thickness_m = OptionalNumberField(
        _("Thickness of the shield"),
        "δ",
        METRE,
        min_value=0.1,
        max_value=5,
        group=SHIELD,
        hint=_("Blank: the least that passes"),
    )
    shield_width_m = OptionalNumberField(
        _("Width, along the bars"),
        "B",
        METRE,
        min_value=0.2,
        max_value=MAX_SIDE_M,
        group=SHIELD,
        hint=_SIZE_HINT,
    )
    shield_height_m = OptionalNumberField(
        _("Height, across the bars"),
        "H",
        METRE,
        min_value=0.2,
        max_value=MAX_SIDE_M,
        group=SHIELD,
        hint=_SIZE_HINT,
    )
    soil_bearing_kpa = OptionalNumberField(
        _("Allowed pressure on the soil"),
        "R",
        KILOPASCAL,
        min_value=10,
        max_value=5000,
        group=SHIELD,
        when=when_choice_is("load", "force"),
        hint=_("Horizontal, behind and beside the shield's ends. Blank: the checks of its bearing are not made"),
    )
    steel_class = OptionalTextField(_("Class of steel"), group=STEEL, hint=_("For the designation, such as A400"))
    allowable_stress_mpa = NumberField(
        _("Design strength of the steel"),
        "σ",
        MEGAPASCAL,
        min_value=50,
        max_value=1500,
        default=CONCRETE.cite_table("6.14")(340),
        group=STEEL,
    )
    bar_count = OptionalNumberField(
        _("Bars at one face"),
        "n",
        PIECES,
        min_value=2,
        max_value=MAX_BAR_COUNT,
        is_integer=True,
        group=STEEL,
        hint=_("Blank: the lightest row that passes"),
    )
    face_count = NumberField(
        _("Reinforced faces"),
        _("n_f"),
        PIECES,
        min_value=1,
        max_value=2,
        is_integer=True,
        default=program_default(1),
        group=STEEL,
        hint=_("2 if the force can act either way"),
    )
    bar_diameter_mm = OptionalNumberField(
        _("Diameter of the bars"),
        "d",
        MILLIMETRE,
        min_value=3,
        max_value=80,
        group=STEEL,
        hint=_("Blank: the least that passes"),
    )
    bars = TableField(
        _("Diameters"),
        BARS.columns,
        default=design_default(ASSORTMENT.build_rows()),
        group=BAR_LIST,
        max_rows=60,
        is_printed=False,
    )
    lever_deduction_m = NumberField(
        _("Thickness less the lever arm"),
        "Δ",
        METRE,
        min_value=0.02,
        max_value=1,
        default=source_default(0.1),
        group=ASSUMPTIONS,
    )
    cover_mm = NumberField(
        _("Concrete cover"),
        "c",
        MILLIMETRE,
        min_value=10,
        max_value=150,
        default=CONCRETE.cite_table("10.1")(40),
        group=ASSUMPTIONS,
    )
    min_gap_mm = NumberField(
        _("Least gap between bars"),
        "e",
        MILLIMETRE,
        min_value=10,
        max_value=200,
        default=CONCRETE.cite_clause("10.3.5")(50),
        group=ASSUMPTIONS,
        when=_has_height,
    )
    max_spacing_mm = NumberField(
        _("Greatest spacing"),
        "s_max",
        MILLIMETRE,
        min_value=50,
        max_value=1000,
        default=CONCRETE.cite_clause("10.3.8")(400),
        group=ASSUMPTIONS,
        when=_has_height,
    )
    concrete_strength_mpa = NumberField(
        _("Design strength of the concrete"),
        "R_b",
        MEGAPASCAL,
        min_value=2,
        max_value=100,
        default=CONCRETE.cite_table("6.8")(14.5),
        group=ASSUMPTIONS,
        when=_has_height,
    )
    concrete_factor = NumberField(
        _("Service factor of the concrete"),
        "γ_b",
        min_value=0.5,
        max_value=1,
        default=second_hand_default(0.9),
        group=ASSUMPTIONS,
        when=_has_height,
        hint=_("0.9 under a long-term load, as from a pipe in service"),
    )
    hole_gap_mm = NumberField(
        _("Air gap round a pipe"),
        _("e_h"),
        MILLIMETRE,
        min_value=5,
        max_value=200,
        default=program_default(30),
        group=ASSUMPTIONS,
        when=_has_pipes,
    )
    steel_density_kg_m3 = NumberField(
        _("Density of steel"),
        "ρ",
        KG_M3,
        min_value=6000,
        max_value=9000,
        default=derived_default(7850),
        group=ASSUMPTIONS,
    )

    @property
    def is_force_load(self) -> bool:
        return self.load == "force"

    @property
    def design_axial(self) -> Expr:
        return self.load_factor * self.axial_kn

    @property
    def design_lateral(self) -> Expr | None:
        """None if `lateral_kn` is blank or zero."""
        return (
            self.load_factor * self.lateral_kn
            if self.is_force_load and self.lateral_kn and self.lateral_kn > 0
            else None
        )

    @property
    def compressive_strength(self) -> Expr:
        return self.concrete_factor * self.concrete_strength_mpa

    @property
    def pipe_diameter(self) -> Var | None:
        return self.pipe_od_mm if self.is_force_load else None

    @property
    def soil_bearing(self) -> Var | None:
        return self.soil_bearing_kpa if self.is_force_load else None

    @rule
    def validate_blank_sizes(self) -> Iterator[Diagnostic]:
        if self.pipe_diameter:
            return
        if self.is_force_load and not self.span_m:
            yield Inputs.span_m.make_diagnostic(_("Enter a value, or give the pipe's diameter to have it calculated"))
        if not self.shield_height_m:
            for field in (Inputs.shield_thickness_m, Inputs.bar_count):
                if not self.get_value(field):
                    yield field.make_diagnostic(_("Enter a value, or give the shield's height to have it calculated"))
        if self.soil_bearing and not (self.shield_width_m and self.shield_height_m):
            yield Inputs.soil_bearing_kpa.make_diagnostic(
                _("To check it, give the shield's width and height, or the pipe")
            )

    @rule
    def validate_bar_count(self) -> Iterator[Diagnostic]:
        if self.pipe_diameter and self.bar_count and (self.bar_count < 4 or self.bar_count.value % 2):
            yield Inputs.bar_count.make_diagnostic(
                _(
                    "Must be an even number, at least 4, as half of the bars lie above the holes and half below; "
                    "got {value}",
                    value=self.bar_count.formatted,
                )
            )

    @rule
    def validate_thickness(self) -> Iterator[Diagnostic]:
        if self.shield_thickness_m and self.shield_thickness_m <= self.lever_deduction_m:
            text = _(
                "Must be more than {deduction}, or no lever arm is left; got {value}",
                deduction=self.lever_deduction_m.formatted,
                value=self.shield_thickness_m.formatted,
            )
            yield Inputs.shield_thickness_m.make_diagnostic(text)

    @rule
    def validate_width(self) -> Iterator[Diagnostic]:
        if self.shield_width_m and self.span_m and self.shield_width_m < self.span_m:
            yield Inputs.shield_width_m.make_diagnostic(
                _(
                    "Cannot be less than the span, {span}; got {value}",
                    span=self.span_m.formatted,
                    value=self.shield_width_m.formatted,
                )
            )

    @rule
    def validate_cover(self) -> Iterator[Diagnostic]:
        covers = 2 * self.cover_mm.value / 1000
        for field in (Inputs.shield_width_m, Inputs.shield_height_m):
            if (side := self.get_value(field)) and side <= covers:
                yield field.make_diagnostic(
                    _(
                        "Must be more than twice the cover, {limit}; got {value}",
                        limit=METRE.format_value(covers),
                        value=side.formatted,
                    )
                )


STEELS = Catalogue(
    "rebar_steels",
    _("Reinforcing steels"),
    {"steel_class": Inputs.steel_class, "allowable_stress_mpa": Inputs.allowable_stress_mpa},
)
