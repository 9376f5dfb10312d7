"""Inputs of the layout: the network, the design data, the layout rules and the engineer's fixed choices."""

from typing import Any

import calc.modules.design_data
import calc.modules.hydraulics
from calc.core.columns import OptionalChoiceField
from calc.core.fields import ASSUMPTIONS, ChoiceField, FieldGroup, NumberField, OptionalNumberField, TextField, is_blank
from calc.core.inputs import InputSet
from calc.core.module import CalculationField
from calc.core.provenance import design_default, program_default
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import TranslatableText, make_translator
from calc.core.units import KILOPASCAL, MEGAPASCAL, METRE, PIECES
from calc.modules.layout.level_inputs import (
    make_crossings_field,
    make_fixed_levels_field,
    make_ground_levels_field,
    make_point_table,
)
from calc.physics.pipe import LAYINGS

_ = make_translator("layout")

NETWORK_GROUP = FieldGroup(_("Network"), order=10)
COMPENSATION_GROUP = FieldGroup(_("Compensation"), order=20)
STRUCTURES_GROUP = FieldGroup(_("Supports and shields"), order=30)
OVERRIDES_GROUP = FieldGroup(_("Your own choices"), order=40)

COMPENSATOR_LABELS = {
    "bellows": _("bellows"),
    "loop": _("U-loops"),
    "start_compensator": _("start compensators"),
    "bends": _("its own bends"),
}
_UNBURIED_COMPENSATORS = {key: COMPENSATOR_LABELS[key] for key in ("bellows", "loop")}
_DEVICES = {key: label for key, label in COMPENSATOR_LABELS.items() if key != "bends"}
_FIRST_CHOICE_HINT = _("The first choice, where the bends do not suffice. Where it fails, another is taken")


class OptionalCalculationField(CalculationField[Any]):
    """A calculation field that may be blank, which parses to None."""

    optional = True

    def parse(self, raw: Any, gravity: float) -> Any:
        return None if is_blank(raw) else super().parse(raw, gravity)


class OptionalReferenceField(TextField):
    """Text that may be blank."""

    optional = True


def _make_count_field(
    label: TranslatableText, quantity: Quantity, hint: TranslatableText | None = None
) -> OptionalNumberField:
    return OptionalNumberField(
        label, "", PIECES, min_value=0, max_value=1e6, is_integer=True, quantity=quantity, hint=hint
    )


def _make_footing_field(label: TranslatableText, symbol: TranslatableText, height: float) -> NumberField:
    hint = _("Their height. In soil that heaves, the sole must lie below the frost")
    return NumberField(
        label,
        symbol,
        METRE,
        min_value=0.1,
        max_value=10,
        default=design_default(height),
        group=STRUCTURES_GROUP,
        hint=hint,
    )


class Inputs(InputSet):
    """Inputs for laying out a main."""

    network = CalculationField(_("Network"), "hydraulics", calc.modules.hydraulics.MODULE, group=NETWORK_GROUP)
    design_data = OptionalCalculationField(
        _("Design data"),
        "design_data",
        calc.modules.design_data.MODULE,
        group=NETWORK_GROUP,
        hint=_("Blank: the network's temperatures, and the defaults for the rest"),
    )
    laying = ChoiceField(
        _("Laying, where none is given"), LAYINGS, default=design_default("channel"), group=NETWORK_GROUP
    )
    least_pressure_mpa = OptionalNumberField(
        _("Least design pressure"),
        "p_min",
        MEGAPASCAL,
        exclusive_min=0,
        max_value=10,
        group=NETWORK_GROUP,
        hint=_("To design the parts for more than the network's working pressure"),
    )

    above_ground = ChoiceField(
        _("Above ground"),
        _UNBURIED_COMPENSATORS,
        default=design_default("loop"),
        group=COMPENSATION_GROUP,
        hint=_FIRST_CHOICE_HINT,
    )
    channel = ChoiceField(
        _("In a channel"),
        _UNBURIED_COMPENSATORS,
        default=design_default("bellows"),
        group=COMPENSATION_GROUP,
        hint=_FIRST_CHOICE_HINT,
    )
    buried = ChoiceField(
        _("Buried"), _DEVICES, default=design_default("bellows"), group=COMPENSATION_GROUP, hint=_FIRST_CHOICE_HINT
    )
    short_branch_m = NumberField(
        _("Short branch"),
        _("L_br"),
        METRE,
        min_value=0,
        max_value=200,
        default=program_default(25),
        group=COMPENSATION_GROUP,
        hint=_("A shorter branch to one consumer may end free, with no device, if it moves by 20 mm at most"),
    )
    short_section_m = NumberField(
        _("Short straight"),
        "L_min",
        METRE,
        min_value=1,
        max_value=50,
        default=program_default(5),
        group=COMPENSATION_GROUP,
        hint=_("A shorter straight between anchors gets a device only if nothing else passes"),
    )

    height_m = NumberField(
        _("Height of the pipes"),
        "H",
        METRE,
        min_value=0.1,
        max_value=30,
        default=design_default(0.7),
        group=STRUCTURES_GROUP,
        hint=_("Above ground, from the top of the footings to the top of the beams"),
    )
    sliding_footing_m = _make_footing_field(_("Footings of sliding supports"), _("H_sl"), 1.2)
    anchor_footing_m = _make_footing_field(_("Footings of anchors"), _("H_an"), 1.7)
    side_soil_share = NumberField(
        _("Share of the soil's thrust"),
        "ψ",
        min_value=0,
        max_value=1,
        default=program_default(0.5),
        group=ASSUMPTIONS,
        hint=_("Of the passive pressure on a footing's side. 0 if the soil may be dug away"),
    )
    soil_bearing_kpa = NumberField(
        _("Pressure of a shield on the soil"),
        _("R_sh"),
        KILOPASCAL,
        min_value=10,
        max_value=5000,
        default=program_default(150),
        group=ASSUMPTIONS,
        hint=_("The most that is allowed, sideways"),
    )

    fixed = TableField(
        _("Fixed choices"),
        {
            "section": TextField(_("Section"), hint=_("Its two nodes, as in A – B"), refers_to="section"),
            "compensator": OptionalChoiceField(_("Compensation"), COMPENSATOR_LABELS),
            "runs": OptionalNumberField(_("Runs"), "n", PIECES, min_value=1, max_value=1000, is_integer=True),
            "span_m": OptionalNumberField(_("Span, at most"), _("l_sp"), METRE, min_value=0.5, max_value=100),
            "valve": OptionalChoiceField(
                _("Valve"), {"fitted": _("fitted"), "none": _("none")}, hint=_("At the end nearer to the source")
            ),
            "reference": OptionalReferenceField(
                _("Checked in"),
                hint=_("Your own calculation or drawing that settles all that is left to the engineer on this section"),
            ),
        },
        min_rows=0,
        group=OVERRIDES_GROUP,
        hint=_("What you fix is checked, and never changed. A blank cell is left to the layout"),
    )
    fixed_parts = make_point_table(
        _("Fixed parts"),
        {
            "part": ChoiceField(_("Part"), {"anchor": _("anchor"), "device": _("compensator"), "valve": _("valve")}),
            "action": ChoiceField(
                _("Action"), {"fix": _("fix"), "move": _("move"), "forbid": _("forbid")}, default=design_default("fix")
            ),
            "compensator": OptionalChoiceField(_("Compensation"), _DEVICES, hint=_("Blank: the first choice")),
            "shift_m": OptionalNumberField(
                _("Move by"),
                "Δl",
                METRE,
                min_value=-5000,
                max_value=5000,
                hint=_("Negative: towards the section's start"),
            ),
            "length_m": OptionalNumberField(
                _("Forbid over"), "L", METRE, min_value=0, max_value=1e5, hint=_("From this point on, as under a road")
            ),
        },
        OVERRIDES_GROUP,
        _("A forbidden anchor at an end of the route leaves that end free"),
    )
    fixed_levels = make_fixed_levels_field(OVERRIDES_GROUP)
    crossings = make_crossings_field(OVERRIDES_GROUP)
    ground_levels = make_ground_levels_field(OVERRIDES_GROUP)
    own_parts = TableField(
        _("Your own parts"),
        {
            "name": TextField(_("Calculation")),
            "mat_count": _make_count_field(_("Mats"), Quantity.MAT_COUNT),
            "sheet_count": _make_count_field(_("Sheets for mats"), Quantity.MAT_SHEET_COUNT),
            "bend_count": _make_count_field(_("Bends"), Quantity.BEND_COUNT, _("On one pipe")),
        },
        min_rows=0,
        max_rows=2000,
        is_printed=False,
        group=OVERRIDES_GROUP,
        hint=_("Laying out the main lists your mats and your L and Z lines here, for the bill"),
        quantity=Quantity.PARTS_TABLE,
    )
