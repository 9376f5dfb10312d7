"""Inputs of the cushion mat module: the bend, its mats and the sheets that they are cut from."""

from collections.abc import Iterator
from dataclasses import replace

from calc.core.errors import Diagnostic
from calc.core.expression import Expr
from calc.core.fields import ASSUMPTIONS, BoolField, FieldGroup, NumberField, OptionalNumberField
from calc.core.inputs import rule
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
from calc.core.text import make_translator
from calc.core.units import CELSIUS, MEGAPASCAL, METRE, MILLIMETRE, PIECES
from calc.physics.cover import make_min_cover_field
from calc.physics.design_pressure import WORK_PRESSURE_FIELD
from calc.physics.soil import BuriedPipeInputs
from calc.physics.steel import make_steel_field

_ = make_translator("mats")

BEND_GROUP = FieldGroup(_("Bend and regime"), order=30)
MATS_GROUP = FieldGroup(_("Mats"), order=40)
SHEETS_GROUP = FieldGroup(_("Sheets for the mats"), order=45)
MAX_LAYERS = 20
_LEG_LENGTH_HINT = _("From the corner to the anchor, real or virtual")


class Inputs(BuriedPipeInputs):
    """Inputs for a buried L-bend padded with cushion mats."""

    min_cover_m = make_min_cover_field()
    length_m = NumberField(
        _("Length of leg 1"), "L_1", METRE, min_value=0.5, max_value=2000, group=BEND_GROUP, hint=_LEG_LENGTH_HINT
    )
    leg_length_m = NumberField(
        _("Length of leg 2"), "L_2", METRE, min_value=0.5, max_value=2000, group=BEND_GROUP, hint=_LEG_LENGTH_HINT
    )
    max_temp_c = NumberField(
        _("Highest working temperature"),
        "T_max",
        CELSIUS,
        min_value=0,
        max_value=200,
        default=design_default(130),
        group=BEND_GROUP,
        quantity=Quantity.SUPPLY_TEMP,
    )
    min_install_temp_c = NumberField(
        _("Lowest fitting temperature"),
        "T_min",
        CELSIUS,
        min_value=-70,
        max_value=70,
        default=design_default(0),
        group=BEND_GROUP,
        quantity=Quantity.BURIED_FITTING_TEMP,
    )
    work_pressure_mpa = replace(WORK_PRESSURE_FIELD, default=design_default(1.6), group=BEND_GROUP)
    steel_grade = make_steel_field(ASSUMPTIONS)
    pipe_count = NumberField(
        _("Number of pipes"),
        _("n_p"),
        PIECES,
        min_value=1,
        max_value=8,
        is_integer=True,
        default=design_default(1),
        group=BEND_GROUP,
        hint=_("Each gets the same layout: 2 for a supply and a return"),
    )
    padded_length_m = OptionalNumberField(
        _("Padded length"),
        _("L_pad"),
        METRE,
        min_value=0.5,
        max_value=2000,
        group=MATS_GROUP,
        hint=_("Along each leg from the corner. Blank: the bending zone"),
    )
    mat_length_m = NumberField(
        _("Length of a mat"), "l", METRE, min_value=0.2, max_value=20, default=source_default(2), group=MATS_GROUP
    )
    mat_extra_height_m = NumberField(
        _("Extra height of a mat"),
        "c",
        METRE,
        min_value=0,
        max_value=1,
        default=derived_default(0.2),
        group=MATS_GROUP,
        hint=_("A mat is this much higher than the casing"),
    )
    mat_plies = NumberField(
        _("Plies in a mat"),
        "k",
        PIECES,
        min_value=1,
        max_value=10,
        is_integer=True,
        default=derived_default(3),
        group=MATS_GROUP,
    )
    mat_compression = NumberField(
        _("Allowable compression"),
        "ε",
        min_value=0.05,
        max_value=0.9,
        default=unverified_default(0.5),
        group=MATS_GROUP,
        hint=_("As a share of the mat's thickness; see the maker's data"),
    )
    mat_modulus_mpa = NumberField(
        _("Modulus of a mat"),
        _("E_m"),
        MEGAPASCAL,
        min_value=0.01,
        max_value=10,
        default=second_hand_default(0.22),
        group=MATS_GROUP,
        hint=_("The pressure at the allowable compression, divided by that compression"),
    )
    foam_stress_mpa = NumberField(
        _("Allowable pressure on the foam"),
        _("σ_f"),
        MEGAPASCAL,
        min_value=0.01,
        max_value=2,
        default=second_hand_default(0.15),
        group=ASSUMPTIONS,
        hint=_("The mats' reaction over the steel pipe's diameter; see the pipe maker's data"),
    )
    max_layers = NumberField(
        _("Most layers"),
        "n_max",
        PIECES,
        min_value=1,
        max_value=MAX_LAYERS,
        is_integer=True,
        default=program_default(10),
        group=MATS_GROUP,
        hint=_("As many as the trench and the pipe's maker allow"),
    )
    all_layers_both_sides = BoolField(
        _("All layers on both sides"),
        default=design_default(True),
        group=MATS_GROUP,
        hint=_("Otherwise only the first layer is repeated inside the bend"),
    )
    sheet_length_m = NumberField(
        _("Length of a sheet"), "a", METRE, min_value=0.2, max_value=100, default=source_default(2), group=SHEETS_GROUP
    )
    sheet_width_m = NumberField(
        _("Width of a sheet"), "b", METRE, min_value=0.2, max_value=10, default=source_default(1.4), group=SHEETS_GROUP
    )
    sheet_thickness_mm = NumberField(
        _("Thickness of a sheet"),
        _("t_sh"),
        MILLIMETRE,
        min_value=2,
        max_value=200,
        default=source_default(15),
        group=SHEETS_GROUP,
    )
    allowable_stress_mpa = NumberField(
        _("Allowable stress"),
        "σ",
        MEGAPASCAL,
        min_value=10,
        max_value=1000,
        default=source_default(145),
        group=ASSUMPTIONS,
    )

    @property
    def mat_thickness(self) -> Expr:
        return self.mat_plies * self.sheet_thickness_mm

    @rule
    def validate_min_install_temp(self) -> Iterator[Diagnostic]:
        if self.min_install_temp_c >= self.max_temp_c:
            text = _(
                "Must be below the highest working temperature, {limit}; got {value}",
                limit=self.max_temp_c.formatted,
                value=self.min_install_temp_c.formatted,
            )
            yield Inputs.min_install_temp_c.make_diagnostic(text)

    @rule
    def validate_mat_depth(self) -> Iterator[Diagnostic]:
        half_height = (self.casing_od_mm.value / 1000 + self.mat_extra_height_m.value) / 2
        # A casing above the ground is reported by `validate_depth`.
        if self.depth_m > self.casing_od_mm.value / 2000 and self.depth_m < half_height:
            text = _(
                "The axis must lie at least half a mat's height deep, {limit}; got {value}",
                limit=METRE.format_value(half_height, DEFAULT_PRECISION.ceiling),
                value=self.depth_m.formatted,
            )
            yield Inputs.depth_m.make_diagnostic(text)

    @rule
    def validate_padded_length(self) -> Iterator[Diagnostic]:
        short_length = min(self.length_m, self.leg_length_m, key=lambda length: length.value)
        if self.padded_length_m and self.padded_length_m > short_length:
            yield Inputs.padded_length_m.make_diagnostic(
                _(
                    "Cannot be longer than the short leg, {limit}; got {value}",
                    limit=short_length.formatted,
                    value=self.padded_length_m.formatted,
                )
            )
