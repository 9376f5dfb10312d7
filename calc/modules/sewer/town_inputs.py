"""Inputs for the flows of a town."""

from collections.abc import Iterator

import numpy as np

from calc.core.errors import Diagnostic
from calc.core.fields import ASSUMPTIONS, FieldGroup, NumberField, OptionalNumberField, TextField
from calc.core.inputs import InputSet, rule
from calc.core.precision import round_float_noise
from calc.core.provenance import design_default, source_default
from calc.core.tables import TableData, TableField
from calc.core.text import make_translator, truncate_text
from calc.core.units import HECTARE, HOUR, M3
from calc.modules.sewer.tasks import WHEN_TOWN
from calc.modules.sewer.units import L_DAY, PEOPLE, PER_HECTARE

_ = make_translator("sewer")

CONSUMERS = FieldGroup(_("Sources of sewage"), order=20)
_MAX_ROWS = 1000


def _iter_missing_cell_errors(rows: TableData, filled_key: str, *required_keys: str) -> Iterator[Diagnostic]:
    """Yield an error for each blank cell of `required_keys` in a row whose `filled_key` is filled."""
    for key in required_keys:
        incomplete_rows = np.flatnonzero(~np.isnan(rows.get_numbers(filled_key)) & np.isnan(rows.get_numbers(key)))
        text = _("Needed when “{column}” is given", column=rows.field.columns[filled_key].label)
        yield from rows.iter_diagnostics(incomplete_rows, key, text)


class TownInputs(InputSet):
    """The town's sources of sewage: districts, public buildings and the shifts of its plants."""

    districts = TableField(
        _("Residential districts"),
        {
            "name": TextField(_("District")),
            "population": OptionalNumberField(
                _("Residents"), "N", PEOPLE, min_value=1, max_value=3e7, hint=_("Blank: from the area and the density")
            ),
            "area_ha": OptionalNumberField(_("Area"), "F", HECTARE, min_value=0.01, max_value=1e5),
            "density_per_ha": OptionalNumberField(_("Density"), "ρ", PER_HECTARE, min_value=1, max_value=2000),
            "housing_share": NumberField(
                _("Share of housing"),
                "β",
                min_value=0.1,
                max_value=1,
                default=design_default(1),
                hint=_("0.8 to 1 in the method"),
            ),
            "norm_l_day": OptionalNumberField(
                _("Norm"), "n", L_DAY, min_value=10, max_value=1000, hint=_("Blank: the norm of the whole town")
            ),
        },
        min_rows=0,
        max_rows=_MAX_ROWS,
        is_printed=False,
        group=CONSUMERS,
        when=WHEN_TOWN,
    )
    buildings = TableField(
        _("Public buildings"),
        {
            "name": TextField(_("Building")),
            "units": NumberField(_("Beds, places or visits"), _("U_b"), exclusive_min=0, max_value=1e6),
            "norm_l_day": NumberField(_("Norm for one"), _("n_b"), L_DAY, exclusive_min=0, max_value=1e5),
            "duration_h": NumberField(_("Working time"), _("T_b"), HOUR, min_value=1, max_value=24),
            "hour_factor": NumberField(_("Hourly factor"), _("K_b"), min_value=1, max_value=10),
        },
        min_rows=0,
        max_rows=_MAX_ROWS,
        group=CONSUMERS,
        when=WHEN_TOWN,
        hint=_("Only those that the norm for a resident does not cover"),
    )
    shifts = TableField(
        _("Shifts of the plants"),
        {
            "name": TextField(_("Plant")),
            "duration_h": NumberField(_("Shift"), "T", HOUR, min_value=1, max_value=24, default=design_default(8)),
            "units": OptionalNumberField(_("Units of output"), "U", min_value=0, max_value=1e8),
            "unit_flow_m3": OptionalNumberField(_("Sewage per unit"), "w", M3, exclusive_min=0, max_value=1e4),
            "hour_factor": OptionalNumberField(
                _("Hourly factor"),
                _("K_h"),
                min_value=1,
                max_value=10,
                hint=_("Of the process flow, from the technologist"),
            ),
            "cold_staff": OptionalNumberField(
                _("In cold shops"), _("N_c"), PEOPLE, min_value=0, max_value=1e5, is_integer=True
            ),
            "hot_staff": OptionalNumberField(
                _("In hot shops"), _("N_h"), PEOPLE, min_value=0, max_value=1e5, is_integer=True
            ),
            "shower_users": OptionalNumberField(
                _("Take a shower"), _("N_sh"), PEOPLE, min_value=0, max_value=1e5, is_integer=True
            ),
            "users_per_head": OptionalNumberField(_("Per shower head"), "N_1", PEOPLE, min_value=1, max_value=50),
        },
        min_rows=0,
        max_rows=_MAX_ROWS,
        group=CONSUMERS,
        when=WHEN_TOWN,
        hint=_("A row for each shift. Rows with one name are one plant"),
    )
    max_day_factor = NumberField(
        _("Factor of the greatest day"),
        _("K_d.max"),
        min_value=1,
        max_value=2,
        default=design_default(1.2),
        group=ASSUMPTIONS,
        when=WHEN_TOWN,
        hint=_("1.1 to 1.3 in the method"),
    )
    min_day_factor = NumberField(
        _("Factor of the least day"),
        _("K_d.min"),
        min_value=0.1,
        max_value=1,
        default=design_default(0.8),
        group=ASSUMPTIONS,
        when=WHEN_TOWN,
        hint=_("0.7 to 0.9 in the method"),
    )
    shower_head_m3 = NumberField(
        _("From one shower head in 45 min"),
        "V_1",
        M3,
        min_value=0.05,
        max_value=2,
        default=source_default(0.5),
        group=ASSUMPTIONS,
        when=WHEN_TOWN,
        hint=_("The customary 500 l/h would give 0.375 m³"),
    )

    @rule
    def validate_has_source(self) -> Iterator[Diagnostic]:
        if not (len(self.districts) or len(self.buildings) or len(self.shifts)):
            yield TownInputs.districts.make_diagnostic(_("Add a district, a public building or a plant"))

    @rule
    def validate_districts(self) -> Iterator[Diagnostic]:
        """Require either the population or the area of each district, and a density with the area."""
        rows = self.districts
        invalid_rows = np.flatnonzero(np.isnan(rows.get_numbers("population")) == np.isnan(rows.get_numbers("area_ha")))
        yield from rows.iter_diagnostics(invalid_rows, "population", _("Give either the residents or the area"))
        yield from _iter_missing_cell_errors(rows, "area_ha", "density_per_ha")

    @rule
    def validate_shift_columns(self) -> Iterator[Diagnostic]:
        rows = self.shifts
        yield from _iter_missing_cell_errors(rows, "units", "unit_flow_m3", "hour_factor")
        yield from _iter_missing_cell_errors(rows, "unit_flow_m3", "units")
        yield from _iter_missing_cell_errors(rows, "shower_users", "users_per_head")
        loads = [rows.get_numbers(key) > 0 for key in ("units", "cold_staff", "hot_staff", "shower_users")]
        yield from rows.iter_diagnostics(
            np.flatnonzero(~np.any(loads, axis=0)), "", _("Give the shift's output or its staff")
        )

    @rule
    def validate_shift_durations(self) -> Iterator[Diagnostic]:
        hours_by_plant: dict[str, float] = {}
        for row_index, name in enumerate(self.shifts.get_texts("name")):
            hours_by_plant[name] = hours_by_plant.get(name, 0.0) + self.shifts.get_numbers("duration_h")[row_index]
            if round_float_noise(hours_by_plant[name]) > 24:
                text = _(
                    "The shifts of “{name}” total {hours} h and exceed 24 h. Give different names to shops that "
                    "work at the same time",
                    name=truncate_text(name),
                    hours=round_float_noise(hours_by_plant[name]),
                )
                yield TownInputs.shifts.make_cell_diagnostic(row_index, "duration_h", text)
