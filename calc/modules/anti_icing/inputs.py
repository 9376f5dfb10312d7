"""Inputs: the air, the corrugations of both surfaces, the probe and the test readings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from calc.core.errors import Diagnostic
from calc.core.expression import Var
from calc.core.fields import (
    ASSUMPTIONS,
    ChoiceField,
    Field,
    FieldGroup,
    NumberField,
    NumberListField,
    OptionalNumberField,
    when_choice_is,
)
from calc.core.inputs import InputSet, rule
from calc.core.precision import HUNDREDTHS
from calc.core.provenance import derived_default, design_default, program_default, second_hand_default, source_default
from calc.core.tables import TableData, TableField
from calc.core.text import TranslatableText, join_text, make_translator
from calc.core.units import CELSIUS, KG_H, KILOPASCAL, MILLIMETRE, PASCAL, PERCENT, PIECES
from calc.modules.anti_icing.air import CHOKING_RATIO

_ = make_translator("anti_icing")

# No customary units: those are gravitational, and would depend on the project's rounded gravity.
KPA = replace(KILOPASCAL, customary_unit=None)
PA = replace(PASCAL, customary_unit=None)

TASK = FieldGroup(_("Task"), order=10)
AIR = FieldGroup(_("Air"), order=20)
CORRUGATIONS = FieldGroup(_("Corrugations"), order=30)
TEST = FieldGroup(_("Measurement"), order=40)

SURFACES = {"upper": _("upper"), "lower": _("lower")}
SURFACE_NAMES = {"upper": _("upper surface"), "lower": _("lower surface")}
REYNOLDS_COLUMNS = [25, 40, 60, 100, 200, 400, 1000, 2000, 4000, 10_000, 20_000, 100_000, 200_000, 1_000_000]

_POSITIONS = {"side": _("in the side"), "end": _("in the end")}
_WHEN_SIZING = when_choice_is("mode", "design", "correct")
_WHEN_TESTED = when_choice_is("mode", "verify", "correct")
_WHEN_NOZZLE = when_choice_is("probe", "nozzle")


def _is_path_loss_calculated(values: Mapping[str, Any]) -> bool:
    return values.get("mode") == "design" or (values.get("mode") == "correct" and values.get("probe") == "none")


def _is_path_loss_measured(values: Mapping[str, Any]) -> bool:
    return values.get("mode") == "correct" and values.get("probe") != "none"


def _is_sizing_end_holes(values: Mapping[str, Any]) -> bool:
    return _WHEN_SIZING(values) and "end" in (values.get("hole_position"), values.get("lower_hole_position"))


def _make_corrugation_table(label: TranslatableText) -> TableField:
    columns: dict[str, Field[Any]] = {
        "width_mm": NumberField(_("Width"), "B", MILLIMETRE, min_value=0.5, max_value=500),
        "height_mm": NumberField(_("Height"), "H", MILLIMETRE, min_value=0.2, max_value=100),
        "length_mm": NumberField(_("Length"), "L", MILLIMETRE, min_value=1, max_value=10_000),
        "holes": NumberField(_("Holes"), "n", PIECES, min_value=1, max_value=100, is_integer=True),
        "flow_factor": NumberField(
            _("Flow factor"),
            "K",
            min_value=0.05,
            max_value=20,
            default=design_default(1),
            hint=_("Above 1 where more heat is needed"),
        ),
        "drilled_diameter_mm": OptionalNumberField(
            _("Adopted diameter"),
            _("d_ad"),
            MILLIMETRE,
            min_value=0.05,
            max_value=200,
            hint=_("Of reworked or given holes. Blank: the calculated one, to the nearest drill"),
        ),
        "drilled_holes": OptionalNumberField(
            _("Adopted holes"),
            _("n_ad"),
            PIECES,
            min_value=1,
            max_value=100,
            is_integer=True,
            hint=_("Only if reworking changes their number"),
        ),
    }
    return TableField(label, columns, min_rows=0, max_rows=1000, is_printed=False, group=CORRUGATIONS)


def _make_exit_loss_field(label: TranslatableText) -> OptionalNumberField:
    hint = _("Of the holes as tested, referred to the speed in the corrugation. Blank: from the method's tables")
    return OptionalNumberField(
        label, min_value=1, max_value=1e6, group=ASSUMPTIONS, when=_is_path_loss_measured, hint=hint
    )


class Inputs(InputSet):
    """The inputs of the anti-icing module. `mode` selects design, verification, or verification with new holes."""

    mode = ChoiceField(
        _("Calculation"),
        {"design": _("design"), "verify": _("verification of flows"), "correct": _("verification and new holes")},
        default=design_default("design"),
        group=TASK,
    )
    ambient_pressure_kpa = NumberField(
        _("Ambient pressure, absolute"),
        _("P_a"),
        KPA,
        min_value=5,
        max_value=200,
        default=derived_default(101.325),
        group=AIR,
    )
    chamber_pressure_kpa = NumberField(
        _("Chamber pressure, absolute"), _("P_c"), KPA, exclusive_min=0, max_value=1000, group=AIR, when=_WHEN_SIZING
    )
    measured_pressure_kpa = NumberField(
        _("Measured in the chamber, absolute"),
        _("P_m"),
        KPA,
        exclusive_min=0,
        max_value=1000,
        group=AIR,
        when=_WHEN_TESTED,
    )
    air_temp_c = NumberField(_("Air temperature"), "t", CELSIUS, min_value=-60, max_value=400, group=AIR)
    total_flow_kg_h = NumberField(_("Total flow required"), "G_Σ", KG_H, min_value=0.01, max_value=1e5, group=AIR)
    upper_share = NumberField(
        _("Share of the upper surface"),
        "s",
        min_value=0,
        max_value=1,
        group=AIR,
        hint=_("The lower surface takes the rest"),
    )

    hole_position = ChoiceField(_("Outlet holes"), _POSITIONS, default=design_default("side"), group=CORRUGATIONS)
    lower_hole_position = ChoiceField(
        _("Holes of the lower surface"),
        {"same": _("likewise"), **_POSITIONS},
        default=design_default("same"),
        group=CORRUGATIONS,
    )
    upper = _make_corrugation_table(_("Upper surface"))
    lower = _make_corrugation_table(_("Lower surface"))

    probe = ChoiceField(
        _("Readings at the holes"),
        {"t_probe": _("T-probe"), "nozzle": _("calibrated nozzle"), "none": _("not taken")},
        default=design_default("t_probe"),
        group=TEST,
    )
    nozzle_mm = NumberField(
        _("Bore of the nozzle"), _("d_n"), MILLIMETRE, min_value=0.5, max_value=200, group=TEST, when=_WHEN_NOZZLE
    )
    calibration = TableField(
        _("Calibration of the nozzle"),
        {
            "reading_pa": NumberField(_("Reading"), "Δp", PA, min_value=0, max_value=1e5),
            "discharge_coefficient": NumberField(_("Discharge coefficient"), "μ", min_value=0.1, max_value=1.5),
        },
        min_rows=2,
        max_rows=50,
        is_printed=False,
        group=TEST,
        when=_WHEN_NOZZLE,
        hint=_("From the nozzle's certificate, in rising order of the reading"),
    )
    tested_holes = TableField(
        _("Holes as tested"),
        {
            "surface": ChoiceField(_("Surface"), SURFACES),
            "corrugation": NumberField(_("Corrugation"), min_value=1, max_value=1000, is_integer=True),
            "holes": NumberField(
                _("Like holes"), "m", PIECES, min_value=1, max_value=100, is_integer=True, default=design_default(1)
            ),
            "diameter_mm": NumberField(_("Diameter"), _("d_m"), MILLIMETRE, min_value=0.05, max_value=200),
            "reading_pa": OptionalNumberField(_("Reading"), _("Δp_m"), PA, min_value=0, max_value=1e5),
        },
        max_rows=20_000,
        is_printed=False,
        group=TEST,
        when=_WHEN_TESTED,
        hint=_("A row for each hole, or for several of one corrugation with the same diameter and reading"),
    )

    flow_tolerance_percent = NumberField(
        _("Tolerance on a flow"),
        "δ_max",
        PERCENT,
        min_value=0.1,
        max_value=100,
        default=program_default(5),
        group=ASSUMPTIONS,
    )
    drill_step_mm = OptionalNumberField(
        _("Step of the drills"),
        unit=MILLIMETRE,
        min_value=0.01,
        max_value=1,
        default=program_default(0.1),
        group=ASSUMPTIONS,
        when=_WHEN_SIZING,
        hint=_("Blank: the diameters are not rounded"),
    )
    entry_loss = NumberField(
        _("Loss at the entry"),
        _("ξ_in"),
        min_value=0,
        max_value=20,
        default=source_default(0.7),
        group=ASSUMPTIONS,
        when=_is_path_loss_calculated,
    )
    viscosity_law = ChoiceField(
        _("Viscosity of air"),
        {"sutherland": _("by Sutherland"), "source": _("by the source, for cold air")},
        default=derived_default("sutherland"),
        group=ASSUMPTIONS,
        when=_WHEN_SIZING,
    )
    upper_exit_loss = _make_exit_loss_field(_("Known exit loss, upper"))
    lower_exit_loss = _make_exit_loss_field(_("Known exit loss, lower"))
    end_hole_reynolds = NumberListField(
        _("Re of Tables 3 and 4"),
        min_value=1,
        max_value=1e8,
        default=second_hand_default(REYNOLDS_COLUMNS),
        group=ASSUMPTIONS,
        when=_is_sizing_end_holes,
        hint=_("The headings of the 14 columns, whose powers of ten are lost in the source"),
    )

    def get_corrugation_table(self, surface: str) -> TableData:
        """Return the corrugations of `surface`, "upper" or "lower"."""
        return self.upper if surface == "upper" else self.lower

    def get_hole_position(self, surface: str) -> str:
        """Return the position of the outlet holes on `surface`: "side" or "end"."""
        uses_upper_position = surface == "upper" or self.lower_hole_position == "same"
        return self.hole_position if uses_upper_position else self.lower_hole_position

    @property
    def is_path_loss_measured(self) -> bool:
        return _is_path_loss_measured(self.values)

    @rule
    def validate_chamber_pressure(self) -> Iterator[Diagnostic]:
        yield from self._iter_pressure_errors(Inputs.chamber_pressure_kpa)

    @rule
    def validate_measured_pressure(self) -> Iterator[Diagnostic]:
        yield from self._iter_pressure_errors(Inputs.measured_pressure_kpa)

    def _iter_pressure_errors(self, field: NumberField) -> Iterator[Diagnostic]:
        """Yield an error unless the pressure in `field` is above ambient and below the choking pressure."""
        pressure, ambient_pressure = self.get_value(field), self.ambient_pressure_kpa
        choking_pressure = Var("", ambient_pressure.value / CHOKING_RATIO, KPA, HUNDREDTHS.floor)
        if pressure <= ambient_pressure:
            text = _(
                "Must be above the ambient pressure, {ambient}; got {value}. Give the absolute pressure",
                ambient=ambient_pressure.formatted,
                value=pressure.formatted,
            )
            yield field.make_diagnostic(text)
        elif pressure >= choking_pressure:
            text = _(
                "At {value} the flow in the holes is choked, and the method does not apply. Keep below {limit}",
                limit=choking_pressure.formatted,
                value=pressure.formatted,
            )
            yield field.make_diagnostic(text)

    @rule
    def validate_surface_shares(self) -> Iterator[Diagnostic]:
        """Require that a surface has corrugations if and only if it has a share of the flow."""
        share = self.upper_share.value
        for table, rows, has_air in ((Inputs.upper, self.upper, share > 0), (Inputs.lower, self.lower, share < 1)):
            if has_air and not len(rows):
                yield table.make_diagnostic(
                    _("This surface has a share of the air. Add its corrugations, or change the share")
                )
            elif len(rows) and not has_air:
                yield Inputs.upper_share.make_diagnostic(
                    _(
                        "A share of {value} leaves no air for “{table}”",
                        table=table.label,
                        value=self.upper_share.formatted,
                    )
                )

    @rule
    def validate_calibration(self) -> Iterator[Diagnostic]:
        """Require that the readings, and the flows that they imply, increase."""
        readings, factors = (self.calibration.get_numbers(key) for key in ("reading_pa", "discharge_coefficient"))
        for row_index in range(1, len(readings)):
            reading_increment = readings[row_index] - readings[row_index - 1]
            if reading_increment <= 0:
                yield Inputs.calibration.make_cell_diagnostic(
                    row_index,
                    "reading_pa",
                    _(
                        "Must be greater than in the row above, {limit}; got {value}",
                        limit=readings[row_index - 1],
                        value=readings[row_index],
                    ),
                )
            # μ·√Δp must increase over the whole segment; its derivative is smallest at the upper end.
            elif (
                factors[row_index] * reading_increment
                + 2 * readings[row_index] * (factors[row_index] - factors[row_index - 1])
                <= 0
            ):
                text = _(
                    "The coefficient falls from {previous} to {value}, so a higher reading would give a lower "
                    "flow. Check the calibration",
                    previous=factors[row_index - 1],
                    value=factors[row_index],
                )
                yield Inputs.calibration.make_cell_diagnostic(row_index, "discharge_coefficient", text)

    @rule
    def validate_reynolds_columns(self) -> Iterator[Diagnostic]:
        columns = self.end_hole_reynolds
        if len(columns) != len(REYNOLDS_COLUMNS) or any(low >= high for low, high in pairwise(columns)):
            yield Inputs.end_hole_reynolds.make_diagnostic(
                _(
                    "Enter {count} numbers in ascending order; got {values}",
                    count=len(REYNOLDS_COLUMNS),
                    values=join_text(*(column.formatted for column in columns), separator="; "),
                )
            )
