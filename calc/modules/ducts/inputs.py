"""Inputs: the system, its sections, and the settings for sizing and balancing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from calc.core.catalogue import Assortment, Catalogue
from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    BoolField,
    ChoiceField,
    Field,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    TextField,
)
from calc.core.inputs import InputSet, rule
from calc.core.norms import VENTILATION
from calc.core.provenance import derived_default, design_default, source_default, unverified_default
from calc.core.tables import TableData, TableField
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CELSIUS, KG_M3, M2_S, M3_H, M_S, METRE, MILLIMETRE, PASCAL, PERCENT

_ = make_translator("ducts")

SYSTEM = FieldGroup(_("System"), order=10)
NETWORK = FieldGroup(_("Network"), order=20)
SIZING = FieldGroup(_("Sizing and balancing"), order=30)

AUTO = "auto"
SHAPES = {"round": _("round"), "rectangular": _("rectangular")}
LEGS = {"straight": _("straight run"), "branch": _("branch")}


def _make_size_columns(hint: TranslatableText | None = None) -> dict[str, Field[Any]]:
    return {
        "diameter_mm": OptionalNumberField(_("Diameter"), "d", MILLIMETRE, min_value=50, max_value=5000, hint=hint),
        "width_mm": OptionalNumberField(_("Width"), "a", MILLIMETRE, min_value=50, max_value=5000, hint=hint),
        "height_mm": OptionalNumberField(_("Height"), "b", MILLIMETRE, min_value=50, max_value=5000, hint=hint),
    }


STANDARD_SIZES = Catalogue("ducts", _("Air ducts"), _make_size_columns())
ASSORTMENT = Assortment("sizes", STANDARD_SIZES, lambda entry: dict(entry.values))

_SECTION_COLUMNS: dict[str, Field[Any]] = {
    "from": TextField(_("From"), hint=_("The end nearer the fan, in an exhaust system too")),
    "to": TextField(_("To")),
    "length_m": NumberField(
        _("Length"), "l", METRE, min_value=0.05, max_value=1000, hint=_("Along the axis, fittings included")
    ),
    "flow_m3_h": OptionalNumberField(
        _("Flow"), "Q", M3_H, min_value=1, max_value=1e6, hint=_("Give it for end sections; the others are added up")
    ),
    **_make_size_columns(_("Blank: chosen by velocity")),
    "bends_90": NumberField(
        _("Bends 90°"), "n_90", min_value=0, max_value=50, is_integer=True, default=design_default(0)
    ),
    "bends_45": NumberField(
        _("Bends 45°"), "n_45", min_value=0, max_value=50, is_integer=True, default=design_default(0)
    ),
    "local_loss": NumberField(
        _("Other fittings"),
        _("ζ_oth"),
        min_value=0,
        max_value=1000,
        default=design_default(0),
        hint=_("The sum of ζ of grilles, dampers and the like, at this section's velocity"),
    ),
    "equipment_loss_pa": NumberField(
        _("Equipment"),
        _("Δp_eq"),
        PASCAL,
        min_value=0,
        max_value=10_000,
        default=design_default(0),
        hint=_("Loss in filters, heaters, silencers and diffusers"),
    ),
    "leg": ChoiceField(
        _("Leg"),
        {AUTO: _("auto"), **LEGS},
        default=design_default(AUTO),
        hint=_("What this section is in the tee at its start. Auto: the greatest flow goes straight"),
    ),
    "scheme": ChoiceField(
        _("Scheme"),
        {AUTO: _("auto"), "I": "I", "II": "II"},
        default=design_default(AUTO),
        hint=_("Of a branch. Auto: II on the critical path, I elsewhere"),
    ),
    "junction_zeta": OptionalNumberField(
        _("Junction"),
        _("ζ_j"),
        min_value=-1000,
        max_value=1000,
        hint=_("ζ of the tee or transition. Blank: calculated"),
    ),
    "shape": ChoiceField(
        _("Shape"),
        {AUTO: _("auto"), **SHAPES},
        default=design_default(AUTO),
        hint=_("Auto: as the given size, or else as the whole system"),
    ),
    "bend_plane": ChoiceField(
        _("Plane of bends"),
        {"width": _("of the width"), "height": _("of the height")},
        default=design_default("width"),
        hint=_("Which side of a rectangular duct lies in the plane of the turn"),
    ),
    "max_velocity_m_s": OptionalNumberField(
        _("Velocity limit"), "v_max", M_S, min_value=0.2, max_value=40, hint=_("Blank: the system's limit")
    ),
}


class Inputs(InputSet):
    """The inputs of the ducts module. `sections` is a tree, entered from the fan outwards."""

    mode = ChoiceField(_("Kind of system"), {"supply": _("supply"), "exhaust": _("exhaust")}, group=SYSTEM)
    air_temp_c = NumberField(
        _("Air temperature"), "t", CELSIUS, min_value=-60, max_value=200, default=design_default(20), group=SYSTEM
    )
    available_pressure_pa = OptionalNumberField(
        _("Pressure of the fan"),
        _("p_fan"),
        PASCAL,
        min_value=1,
        max_value=20_000,
        group=SYSTEM,
        hint=_("Blank: not checked"),
    )
    sections = TableField(_("Sections"), _SECTION_COLUMNS, max_rows=5000, is_printed=False, group=NETWORK)
    shape = ChoiceField(_("Shape of sized ducts"), SHAPES, default=design_default("round"), group=SIZING)
    max_velocity_m_s = NumberField(
        _("Velocity limit in mains"), "", M_S, min_value=0.2, max_value=40, default=unverified_default(8), group=SIZING
    )
    max_end_velocity_m_s = NumberField(
        _("Velocity limit in end sections"),
        "",
        M_S,
        min_value=0.2,
        max_value=40,
        default=unverified_default(5),
        group=SIZING,
    )
    max_height_mm = OptionalNumberField(
        _("Greatest height"),
        "",
        MILLIMETRE,
        min_value=50,
        max_value=5000,
        group=SIZING,
        hint=_("Of the rectangular ducts that are sized. Blank: any"),
    )
    fit_junctions = BoolField(
        _("Size to suit the tees"),
        default=design_default(True),
        group=SIZING,
        hint=_("Enlarge a duct where that keeps a tee within its formula's range, or a transition unified"),
    )
    max_imbalance_percent = NumberField(
        _("Allowed imbalance"),
        "δ_max",
        PERCENT,
        exclusive_min=0,
        max_value=100,
        default=VENTILATION.cite_clause("4.133")(10),
        group=SIZING,
    )
    dampers = BoolField(
        _("Balance with dampers"),
        default=design_default(True),
        group=SIZING,
        hint=_("On: a greater imbalance gets a damper. Off: it fails the check"),
    )
    roughness_mm = NumberField(
        _("Roughness"), "k", MILLIMETRE, min_value=0, max_value=10, default=unverified_default(0.1), group=ASSUMPTIONS
    )
    density_kg_m3 = OptionalNumberField(
        _("Density of air"),
        "ρ",
        KG_M3,
        min_value=0.3,
        max_value=3,
        group=ASSUMPTIONS,
        hint=_("Blank: dry air at 101.325 kPa"),
    )
    viscosity_m2_s = OptionalNumberField(
        _("Kinematic viscosity"),
        _("ν_air"),
        M2_S,
        min_value=1e-6,
        max_value=2e-4,
        group=ASSUMPTIONS,
        hint=_("Blank: by temperature"),
    )
    transition_zeta = NumberField(
        _("ζ of a lone transition"),
        _("ζ_tr"),
        min_value=0,
        max_value=2,
        default=unverified_default(0.1),
        group=ASSUMPTIONS,
        hint=_("For a change of size outside a tee, at the greater of the two velocities"),
    )
    stock_length_m = NumberField(
        _("Length of a straight piece"),
        "",
        METRE,
        min_value=0.5,
        max_value=6,
        default=source_default(2.5),
        group=ASSUMPTIONS,
    )
    sizes = TableField(
        _("Sizes to choose from"),
        _make_size_columns(),
        max_rows=300,
        is_printed=False,
        default=derived_default(ASSORTMENT.build_rows()),
        group=ASSUMPTIONS,
    )

    @rule
    def validate_section_shapes(self) -> Iterator[Diagnostic]:
        has_diameter, has_width, has_height = _get_filled_size_masks(self.sections)
        shape = np.array(self.sections.get_texts("shape"))
        has_side = has_width | has_height
        text = _("Give a diameter or the sides, not both")
        yield from self.sections.iter_diagnostics(np.flatnonzero(has_diameter & has_side), "diameter_mm", text)
        shape_mismatch_mask = (has_diameter & ~has_side & (shape == "rectangular")) | (
            has_side & ~has_diameter & (shape == "round")
        )
        yield from self.sections.iter_diagnostics(
            np.flatnonzero(shape_mismatch_mask),
            "shape",
            _("The size does not match the shape: a round duct takes a diameter, a rectangular one takes sides"),
        )

    @rule
    def validate_size_list(self) -> Iterator[Diagnostic]:
        has_diameter, has_width, has_height = _get_filled_size_masks(self.sizes)
        invalid_mask = (has_width != has_height) | (has_diameter == has_width)
        yield from self.sizes.iter_diagnostics(
            np.flatnonzero(invalid_mask), "", _("Give either a diameter or both sides")
        )


def _get_filled_size_masks(rows: TableData) -> list[Any]:
    return [~np.isnan(rows.get_numbers(key)) for key in ("diameter_mm", "width_mm", "height_mm")]
