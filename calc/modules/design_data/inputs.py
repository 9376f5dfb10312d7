"""Project-wide inputs: temperatures, soil, steel, insulation, and the available parts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from calc.core.catalogue import Assortment, CatalogueEntry
from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    ChoiceField,
    FieldGroup,
    NumberField,
    NumberListField,
    OptionalNumberField,
    when_blank,
)
from calc.core.inputs import InputSet, rule
from calc.core.norms import INSULATION_2012, PREINSULATED_PIPES
from calc.core.provenance import (
    Default,
    derived_default,
    design_default,
    program_default,
    second_hand_default,
    unverified_default,
)
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CELSIUS, KG_M3, METRE, MILLIMETRE, Unit
from calc.modules.design_data.localities import CityField
from calc.physics.compensators import BELLOWS, START_COMPENSATORS
from calc.physics.footing_soils import BASE_FRICTION, SOIL_RESISTANCE
from calc.physics.heating_season import SeasonInputs
from calc.physics.insulation import FOAM_CONDUCTIVITY, SOIL_CONDUCTIVITY
from calc.physics.insulation_materials import INSULATIONS, SOILS, W_M_K, WOOL_CONDUCTIVITY, WOOL_DENSITY
from calc.physics.normed_flux import make_region_field
from calc.physics.pipe import PIPES, PipeInputs, make_expansion_field
from calc.physics.soil import BuriedPipeInputs
from calc.physics.steel import make_steel_field
from calc.physics.temperatures import iter_return_temp_errors
from calc.physics.weather import GROUND_SNOW_KPA, WEATHER_GROUP, WIND_PRESSURE_KPA, WeatherInputs

_ = make_translator("design_data")

SITE_GROUP = FieldGroup(_("Site"), order=5)
SEASON_GROUP = FieldGroup(_("Heating season"), order=12)
SITE_LOADS_GROUP = replace(WEATHER_GROUP, order=14)
TEMPERATURES_GROUP = FieldGroup(_("Temperatures"), order=10)
SOIL_GROUP = FieldGroup(_("Soil and depth"), order=20)
MATERIALS_GROUP = FieldGroup(_("Steel and insulation"), order=30)
INSTALLATION_GROUP = FieldGroup(_("Fitting of buried pipes"), order=40)
ANNUAL_MEANS_GROUP = FieldGroup(_("Means over the year"), order=50, collapsed=True)
PARTS_GROUP = FieldGroup(_("Pipes and compensators"), order=60, collapsed=True)
KG_M2 = Unit("mass per area", _("kg/m²"))

_CURVE_HINT = _("Blank: by the heating curve at the season's mean air temperature, with no cut-off for hot water")
_NORMED_FLUX_HINT = _("Blank: what the normed heat flux asks for")


def _build_bellows_row(entry: CatalogueEntry) -> dict[str, Any] | None:
    """Return the table row for `entry`, or None if it lacks values or is of a built-in series other than the first.

    Only the first built-in series has an area and a stiffness for every size.
    """
    is_complete = {"nominal_dn", "effective_area_m2", "stiffness_n_mm"} <= entry.values.keys()
    is_other_series = entry in BELLOWS.entries and entry.values["series"] != BELLOWS.entries[0].values["series"]
    return dict(entry.values) if is_complete and not is_other_series else None


BELLOWS_ASSORTMENT = Assortment("bellows", BELLOWS, _build_bellows_row)
START_ASSORTMENT = Assortment("start_compensators", START_COMPENSATORS, lambda entry: dict(entry.values))
_OUTER_DIAMETERS = sorted({entry.values["pipe_od_mm"] for entry in PIPES.entries})


def _make_temperature_field(
    label: TranslatableText,
    symbol: str | TranslatableText,
    bounds: tuple[int, int],
    default: Default,
    group: FieldGroup,
    quantity: Quantity,
) -> NumberField:
    return NumberField(
        label,
        symbol,
        CELSIUS,
        min_value=bounds[0],
        max_value=bounds[1],
        default=default,
        group=group,
        quantity=quantity,
    )


def _make_optional_temperature_field(
    label: TranslatableText,
    symbol: str | TranslatableText,
    hint: TranslatableText,
    group: FieldGroup,
    quantity: Quantity,
) -> OptionalNumberField:
    return OptionalNumberField(
        label, symbol, CELSIUS, min_value=1, max_value=200, hint=hint, group=group, quantity=quantity
    )


def _make_size_field(label: TranslatableText, symbol: TranslatableText, max_value: float) -> OptionalNumberField:
    return OptionalNumberField(label, symbol, MILLIMETRE, exclusive_min=0, max_value=max_value, hint=_NORMED_FLUX_HINT)


class Inputs(InputSet):
    """The design data of a project."""

    city = CityField(
        _("City"), group=SITE_GROUP, hint=_("Fills the outdoor temperature, the heating season and the snow cover")
    )
    supply_temp_c = _make_temperature_field(
        _("Supply temperature"), "T_1", (30, 200), design_default(150), TEMPERATURES_GROUP, Quantity.SUPPLY_TEMP
    )
    return_temp_c = _make_temperature_field(
        _("Return temperature"), "T_2", (10, 150), design_default(70), TEMPERATURES_GROUP, Quantity.RETURN_TEMP
    )
    outdoor_temp_c = _make_temperature_field(
        _("Design outdoor temperature"),
        _("T_out"),
        (-70, 5),
        design_default(-28),
        TEMPERATURES_GROUP,
        Quantity.OUTDOOR_TEMP,
    )
    indoor_temp_c = _make_temperature_field(
        _("Indoor temperature"), _("T_in"), (6, 30), design_default(18), TEMPERATURES_GROUP, Quantity.INDOOR_TEMP
    )
    mixed_temp_c = _make_optional_temperature_field(
        _("Temperature after mixing"),
        "T_3",
        _("After mixing. Blank: 95 °C, or the supply temperature if that is lower"),
        TEMPERATURES_GROUP,
        Quantity.MIXED_TEMP,
    )

    heating_days = replace(SeasonInputs.heating_days, group=SEASON_GROUP)
    heating_mean_temp_c = replace(SeasonInputs.heating_mean_temp_c, group=SEASON_GROUP)
    season_supply_temp_c = replace(SeasonInputs.season_supply_temp_c, group=SEASON_GROUP, hint=_CURVE_HINT)
    season_return_temp_c = replace(SeasonInputs.season_return_temp_c, group=SEASON_GROUP, hint=_CURVE_HINT)

    ground_snow_kpa = replace(
        WeatherInputs.ground_snow_kpa, group=SITE_LOADS_GROUP, hint=_("Blank: by the snow region")
    )
    snow_region = ChoiceField(
        _("Snow region"),
        {region: region for region in GROUND_SNOW_KPA},
        default=design_default("III"),
        group=SITE_LOADS_GROUP,
        when=when_blank("ground_snow_kpa"),
        hint=_("From map 1 of СП 20.13330"),
    )
    snow_shape_factor = replace(WeatherInputs.snow_shape_factor, group=SITE_LOADS_GROUP)
    wind_pressure_kpa = replace(
        WeatherInputs.wind_pressure_kpa, group=SITE_LOADS_GROUP, hint=_("Blank: by the wind region")
    )
    wind_region = ChoiceField(
        _("Wind region"),
        {region: region for region in WIND_PRESSURE_KPA},
        default=design_default("II"),
        group=SITE_LOADS_GROUP,
        when=when_blank("wind_pressure_kpa"),
        hint=_("From map 2 of СП 20.13330. The city does not fill it"),
    )
    terrain = replace(WeatherInputs.terrain, group=SITE_LOADS_GROUP)

    cover_m = NumberField(
        _("Cover of soil"),
        "h",
        METRE,
        min_value=0.1,
        max_value=10,
        default=design_default(1.0),
        group=SOIL_GROUP,
        hint=_("From the surface to the casing or to the channel. The depth of the axis follows from the pipe"),
        quantity=Quantity.COVER,
    )
    soil_density_kg_m3 = replace(BuriedPipeInputs.soil_density_kg_m3, group=SOIL_GROUP)
    soil_angle_deg = replace(BuriedPipeInputs.soil_angle_deg, group=SOIL_GROUP)
    soil_resistance_kpa = replace(SOIL_RESISTANCE, default=design_default(200), group=SOIL_GROUP)
    base_friction = replace(
        BASE_FRICTION, label=_("Friction of footings on soil"), default=unverified_default(0.3), group=SOIL_GROUP
    )
    soil_w_m_k = NumberField(
        SOILS.columns["soil_w_m_k"].label,
        _("λ_g"),
        W_M_K,
        min_value=0.1,
        max_value=5,
        default=INSULATION_2012.cite_table("В.6")(SOIL_CONDUCTIVITY),
        group=SOIL_GROUP,
        quantity=Quantity.SOIL_CONDUCTIVITY,
    )

    steel = make_steel_field(MATERIALS_GROUP)
    nominal_pn = NumberField(
        _("Nominal pressure of compensators"),
        "PN",
        min_value=1,
        max_value=100,
        default=design_default(16),
        group=MATERIALS_GROUP,
        hint=_("In bar"),
        quantity=Quantity.NOMINAL_PRESSURE,
    )
    insulation_w_m_k = NumberField(
        INSULATIONS.columns["insulation_w_m_k"].label,
        _("λ_ins"),
        W_M_K,
        min_value=0.005,
        max_value=1,
        default=INSULATION_2012.cite_table("Б.1")(WOOL_CONDUCTIVITY),
        group=MATERIALS_GROUP,
        hint=_("Of pipes above ground and in channels. Buried pipes are in foam"),
    )
    insulation_kg_m3 = NumberField(
        INSULATIONS.columns["insulation_kg_m3"].label,
        _("ρ_ins"),
        KG_M3,
        min_value=5,
        max_value=2000,
        default=INSULATION_2012.cite_table("Б.1")(WOOL_DENSITY),
        group=MATERIALS_GROUP,
        quantity=Quantity.INSULATION_DENSITY,
    )
    flux_region = make_region_field(MATERIALS_GROUP)
    cladding_kg_m2 = NumberField(
        _("Mass of the cladding"),
        _("m_cl"),
        KG_M2,
        min_value=0,
        max_value=100,
        default=program_default(4),
        group=MATERIALS_GROUP,
        hint=_("4 kg/m² is steel sheet of 0.5 mm"),
    )

    install_temps_c = NumberListField(
        _("Fitting temperatures"),
        _("T_fit"),
        CELSIUS,
        min_value=-70,
        max_value=70,
        default=design_default([0, 5, 10, 15, 20, 25]),
        group=INSTALLATION_GROUP,
        quantity=Quantity.BURIED_FITTING_TEMPS,
    )
    heating_temp_c = _make_optional_temperature_field(
        _("Preheating temperature"),
        _("T_heat"),
        _("For start compensators. Blank: the lowest that allows the longest runs"),
        INSTALLATION_GROUP,
        Quantity.PREHEATING_TEMP,
    )

    mean_supply_temp_c = _make_optional_temperature_field(
        _("Mean supply temperature"),
        _("T_1m"),
        _("Blank: the usual one for the design temperature"),
        ANNUAL_MEANS_GROUP,
        Quantity.MEAN_SUPPLY_TEMP,
    )
    mean_return_temp_c = _make_optional_temperature_field(
        _("Mean return temperature"),
        _("T_2m"),
        _("Blank: 50 °C, or the return temperature if that is lower"),
        ANNUAL_MEANS_GROUP,
        Quantity.MEAN_RETURN_TEMP,
    )
    mean_air_temp_c = _make_temperature_field(
        _("Mean air temperature"), _("T_air"), (-30, 25), design_default(5), ANNUAL_MEANS_GROUP, Quantity.MEAN_AIR_TEMP
    )
    mean_soil_temp_c = _make_temperature_field(
        _("Mean soil temperature"),
        _("T_soil"),
        (-20, 25),
        design_default(5),
        ANNUAL_MEANS_GROUP,
        Quantity.MEAN_SOIL_TEMP,
    )

    pipe_sizes = TableField(
        _("Insulation of pipes"),
        {
            "pipe_od_mm": PipeInputs.pipe_od_mm,
            "casing_od_mm": _make_size_field(_("Casing"), _("D_c"), 4000),
            "casing_wall_mm": _make_size_field(_("Wall of the casing"), _("s_c"), 100),
            "channel_mm": _make_size_field(_("In a channel"), _("δ_ch"), 1000),
            "above_ground_mm": _make_size_field(_("Above ground"), _("δ_a"), 1000),
        },
        default=design_default([{"pipe_od_mm": pipe_od} for pipe_od in _OUTER_DIAMETERS]),
        group=PARTS_GROUP,
        max_rows=250,
        is_printed=False,
    )
    bellows = TableField(
        _("Bellows"),
        BELLOWS.columns,
        default=second_hand_default(BELLOWS_ASSORTMENT.build_rows()),
        group=PARTS_GROUP,
        min_rows=0,
        max_rows=100,
        is_printed=False,
        hint=_("One type for each nominal size"),
        quantity=Quantity.BELLOWS_TABLE,
        lookup_columns=("nominal_dn",),
    )
    start_compensators = TableField(
        _("Start compensators"),
        START_COMPENSATORS.columns,
        default=unverified_default(START_ASSORTMENT.build_rows()),
        group=PARTS_GROUP,
        min_rows=0,
        max_rows=100,
        is_printed=False,
        hint=_("One type for each nominal size"),
        quantity=Quantity.START_COMPENSATOR_TABLE,
        lookup_columns=("nominal_dn",),
    )

    friction_coefficient = replace(BuriedPipeInputs.friction_coefficient, group=ASSUMPTIONS)
    expansion_per_c = make_expansion_field()
    foam_w_m_k = NumberField(
        _("Conductivity of the foam"),
        _("λ_f"),
        W_M_K,
        min_value=0.005,
        max_value=1,
        default=PREINSULATED_PIPES.cite_table("6")(FOAM_CONDUCTIVITY),
        group=ASSUMPTIONS,
    )
    foam_kg_m3 = NumberField(
        _("Density of the foam"),
        _("ρ_f"),
        KG_M3,
        min_value=5,
        max_value=2000,
        default=PREINSULATED_PIPES.cite_table("6")(60),
        group=ASSUMPTIONS,
    )
    casing_kg_m3 = NumberField(
        _("Density of the casing"),
        _("ρ_c"),
        KG_M3,
        min_value=500,
        max_value=9000,
        default=derived_default(950),
        group=ASSUMPTIONS,
    )

    @rule
    def validate_return_temp(self) -> Iterator[Diagnostic]:
        yield from iter_return_temp_errors(Inputs.return_temp_c, self.return_temp_c, self.supply_temp_c)

    @rule
    def validate_temperature_limits(self) -> Iterator[Diagnostic]:
        for field in (Inputs.mixed_temp_c, Inputs.heating_temp_c, Inputs.mean_supply_temp_c):
            if (temperature := self.get_value(field)) and temperature > self.supply_temp_c:
                yield field.make_diagnostic(
                    _(
                        "Cannot be above {limit}; got {value}",
                        limit=self.supply_temp_c.equation,
                        value=temperature.formatted,
                    )
                )
        if self.mean_return_temp_c and self.mean_return_temp_c > self.return_temp_c:
            yield Inputs.mean_return_temp_c.make_diagnostic(
                _(
                    "Cannot be above {limit}; got {value}",
                    limit=self.return_temp_c.equation,
                    value=self.mean_return_temp_c.formatted,
                )
            )

    @rule
    def validate_season(self) -> Iterator[Diagnostic]:
        air_temp, field = self.heating_mean_temp_c, Inputs.heating_mean_temp_c
        if self.heating_days and not air_temp:
            yield field.make_diagnostic(_("Enter it together with the length of the heating season"))
        if air_temp and not self.outdoor_temp_c.value <= air_temp.value < self.indoor_temp_c.value:
            text = _(
                "Must be between {outdoor} and {indoor}; got {value}",
                value=air_temp.formatted,
                outdoor=self.outdoor_temp_c.equation,
                indoor=self.indoor_temp_c.equation,
            )
            yield field.make_diagnostic(text)

    @rule
    def validate_unique_sizes(self) -> Iterator[Diagnostic]:
        yield from self.pipe_sizes.iter_duplicate_errors("pipe_od_mm")
        for table_data in (self.bellows, self.start_compensators):
            yield from table_data.iter_diagnostics(
                np.flatnonzero(np.isnan(table_data.get_numbers("nominal_dn"))), "nominal_dn", _("Enter a value")
            )
            yield from table_data.iter_duplicate_errors("nominal_dn")

    @rule
    def validate_casings(self) -> Iterator[Diagnostic]:
        table_data = self.pipe_sizes
        pipe, casing, wall = map(table_data.get_numbers, ("pipe_od_mm", "casing_od_mm", "casing_wall_mm"))
        incomplete_rows = np.flatnonzero(np.isnan(casing) != np.isnan(wall))
        yield from table_data.iter_diagnostics(
            incomplete_rows, "casing_wall_mm", _("Give both the casing and its wall, or neither")
        )
        undersized_rows = np.flatnonzero(casing - 2 * wall <= pipe)
        yield from table_data.iter_diagnostics(
            undersized_rows, "casing_od_mm", _("The casing leaves no room for the foam")
        )
