"""Inputs for a pair of pipes or for a network."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import calc.modules.hydraulics
from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    ActivationPredicate,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    is_blank,
    when_blank,
    when_choice_is,
    when_filled,
)
from calc.core.inputs import rule
from calc.core.module import CalculationField
from calc.core.norms import HEAT_NETWORKS, INSULATION_2012, PREINSULATED_PIPES
from calc.core.provenance import design_default, unverified_default
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CELSIUS, HOUR, METRE, MILLIMETRE
from calc.modules.heat_loss.units import W_M, W_M2_K
from calc.physics.heating_season import SEASON_GROUP, SeasonInputs
from calc.physics.insulation import FOAM_CONDUCTIVITY, OUTDOOR_TRANSFER, SOIL_CONDUCTIVITY
from calc.physics.insulation_materials import W_M_K, WOOL_CONDUCTIVITY
from calc.physics.insulation_norms import MEAN_RETURN_TEMP, MEAN_TEMPS_ORIGIN
from calc.physics.normed_flux import DEFAULT_YEARLY_HOURS, make_region_field
from calc.physics.pipe import LAYINGS
from calc.physics.temperatures import iter_return_temp_errors

_ = make_translator("heat_loss")

PIPES = FieldGroup(_("Pipes"), order=10)
INSULATION_GROUP = FieldGroup(_("Insulation"), order=20)
GROUND = FieldGroup(_("In the ground"), order=30)
TEMPERATURES = FieldGroup(_("Temperatures"), order=40)
SURFACE = FieldGroup(_("Surface"), order=50)


def _when_all(first: ActivationPredicate, second: ActivationPredicate) -> ActivationPredicate:
    return lambda values: first(values) and second(values)


def _when_any(first: ActivationPredicate, second: ActivationPredicate) -> ActivationPredicate:
    return lambda values: first(values) or second(values)


WHEN_PAIR, WHEN_NETWORK = when_choice_is("variant", "pair"), when_choice_is("variant", "network")
WHEN_BURIED = _when_all(WHEN_PAIR, when_choice_is("laying", "buried"))
WHEN_IN_CHANNEL = _when_all(WHEN_PAIR, when_choice_is("laying", "channel"))
WHEN_ABOVE_GROUND = _when_all(WHEN_PAIR, when_choice_is("laying", "above_ground"))
WHEN_UNDERGROUND = _when_any(WHEN_BURIED, WHEN_IN_CHANNEL)


def _make_temperature_field(
    label: TranslatableText, symbol: str | TranslatableText, min_value: float, max_value: float, **options: Any
) -> NumberField:
    options.setdefault("group", TEMPERATURES)
    return NumberField(label, symbol, CELSIUS, min_value=min_value, max_value=max_value, **options)


def _make_conductivity_field(label: TranslatableText, symbol: TranslatableText, **options: Any) -> NumberField:
    return NumberField(label, symbol, W_M_K, min_value=0.005, max_value=1, **options)


# The pair's fields, which are also the columns of a network's table of pipes.
_PIPE = NumberField(
    _("Outer diameter of the pipe"), "d", MILLIMETRE, min_value=10, max_value=3000, quantity=Quantity.PIPE_OD
)
_LAYING = ChoiceField(_("Laying"), LAYINGS, quantity=Quantity.LAYING)
_THICKNESS = OptionalNumberField(
    _("Thickness of the insulation"),
    "δ",
    MILLIMETRE,
    min_value=1,
    max_value=1000,
    quantity=Quantity.INSULATION_THICKNESS,
)
_CASING_WALL = OptionalNumberField(
    _("Wall of the casing"), _("s_c"), MILLIMETRE, min_value=0, max_value=100, quantity=Quantity.CASING_WALL
)
_CONDUCTIVITY = OptionalNumberField(
    _("Conductivity of the insulation"),
    _("λ_ins"),
    W_M_K,
    min_value=0.005,
    max_value=1,
    quantity=Quantity.INSULATION_CONDUCTIVITY,
)
_DEPTH = OptionalNumberField(
    _("Depth to the axis"), "H", METRE, min_value=0, max_value=30, quantity=Quantity.AXIS_DEPTH
)
_SPACING = OptionalNumberField(
    _("Between the pipes' axes"), "s", METRE, exclusive_min=0, max_value=20, quantity=Quantity.PIPE_SPACING
)
_CHANNEL_SIZE_HINT = _("Inside. Blank: the least that the norm's clearances allow")
_NORMED_FLUX_HINT = _("Blank: from the tables of СП 61.13330.2012")


class Inputs(SeasonInputs):
    """The inputs of both variants. `variant` selects which fields are active."""

    variant = ChoiceField(
        _("Calculate"),
        {"pair": _("a pair of pipes"), "network": _("a network")},
        default=design_default("pair"),
        group=PIPES,
    )
    network = CalculationField(
        _("Network"), "hydraulics", calc.modules.hydraulics.MODULE, group=PIPES, when=WHEN_NETWORK
    )
    laying = replace(
        _LAYING, default=design_default("buried"), group=PIPES, hint=_("In a network: of the sections that name none")
    )
    pipe_od_mm = replace(_PIPE, group=PIPES, when=WHEN_PAIR)
    pipes = TableField(
        _("Insulation of the pipes"),
        {
            "pipe_od_mm": _PIPE,
            "laying": _LAYING,
            "insulation_mm": _THICKNESS,
            "casing_wall_mm": _CASING_WALL,
            "insulation_w_m_k": _CONDUCTIVITY,
            "depth_m": _DEPTH,
            "spacing_m": _SPACING,
        },
        group=INSULATION_GROUP,
        when=WHEN_NETWORK,
        min_rows=0,
        max_rows=1000,
        is_printed=False,
        quantity=Quantity.PIPE_TABLE,
        hint=_("A pipe that is not listed takes the catalogue's casing if buried, or else is sized by the normed flux"),
    )

    insulation_w_m_k = _make_conductivity_field(
        _CONDUCTIVITY.label,
        _("λ_ins"),
        group=INSULATION_GROUP,
        when=WHEN_PAIR,
        quantity=Quantity.INSULATION_CONDUCTIVITY,
    )
    insulation_max_temp_c = OptionalNumberField(
        _("Highest temperature for the insulation"),
        _("T_ins.max"),
        CELSIUS,
        min_value=30,
        max_value=1000,
        group=INSULATION_GROUP,
        when=WHEN_PAIR,
        hint=_("From its maker. Blank: not checked"),
    )
    insulation_mm = replace(
        _THICKNESS,
        group=INSULATION_GROUP,
        when=WHEN_PAIR,
        hint=_("Blank: the thinnest on sale that keeps to the normed flux"),
    )
    casing_wall_mm = replace(
        _CASING_WALL, group=INSULATION_GROUP, when=WHEN_BURIED, hint=_("Goes with a given thickness. Blank: no casing")
    )
    normed_flux_w_m = OptionalNumberField(
        _("Normed flux of the pair"),
        _("q_n"),
        W_M,
        min_value=1,
        max_value=5000,
        group=INSULATION_GROUP,
        when=WHEN_UNDERGROUND,
        hint=_NORMED_FLUX_HINT,
    )
    normed_supply_flux_w_m = replace(normed_flux_w_m, label=_("Normed flux of the supply pipe"), when=WHEN_ABOVE_GROUND)
    flux_region = make_region_field(INSULATION_GROUP)
    foam_w_m_k = _make_conductivity_field(
        _("Conductivity of the foam of buried pipes"),
        _("λ_f"),
        default=PREINSULATED_PIPES.cite_table("6")(FOAM_CONDUCTIVITY),
        group=INSULATION_GROUP,
        when=WHEN_NETWORK,
        hint=_("Where the table of pipes gives none"),
    )
    wrapping_w_m_k = replace(
        foam_w_m_k,
        label=_("Conductivity of other pipes' insulation"),
        symbol=_("λ_w"),
        default=INSULATION_2012.cite_table("Б.1")(WOOL_CONDUCTIVITY),
    )

    soil_w_m_k = NumberField(
        _("Conductivity of the soil"),
        _("λ_g"),
        W_M_K,
        min_value=0.1,
        max_value=5,
        default=INSULATION_2012.cite_table("В.6")(SOIL_CONDUCTIVITY),
        group=GROUND,
        when=_when_any(WHEN_NETWORK, WHEN_UNDERGROUND),
        quantity=Quantity.SOIL_CONDUCTIVITY,
    )
    depth_m = replace(
        _DEPTH, group=GROUND, when=WHEN_UNDERGROUND, hint=_("Of the pipes or the channel. Blank: by the cover")
    )
    cover_m = NumberField(
        _("Cover over the casing or channel"),
        _("h_c"),
        METRE,
        min_value=0.1,
        max_value=20,
        default=design_default(1.0),
        group=GROUND,
        when=_when_any(WHEN_NETWORK, _when_all(WHEN_UNDERGROUND, when_blank("depth_m"))),
        quantity=Quantity.COVER,
    )
    spacing_m = replace(
        _SPACING, group=GROUND, when=WHEN_BURIED, hint=_("Blank: with the usual gap between the casings")
    )
    channel_width_m = OptionalNumberField(
        _("Width of the channel"),
        "b",
        METRE,
        min_value=0.1,
        max_value=15,
        group=GROUND,
        when=WHEN_IN_CHANNEL,
        hint=_CHANNEL_SIZE_HINT,
    )
    channel_height_m = replace(channel_width_m, label=_("Height of the channel"), symbol="h")

    mean_supply_temp_c = _make_temperature_field(
        _("Mean supply temperature"),
        _("T_1m"),
        40,
        250,
        default=MEAN_TEMPS_ORIGIN(90),
        quantity=Quantity.MEAN_SUPPLY_TEMP,
        hint=_("65 °C for the schedule 95/70, 90 °C for 150/70, 110 °C for 180/70"),
    )
    mean_return_temp_c = _make_temperature_field(
        _("Mean return temperature"),
        _("T_2m"),
        20,
        200,
        default=MEAN_TEMPS_ORIGIN(MEAN_RETURN_TEMP),
        quantity=Quantity.MEAN_RETURN_TEMP,
    )
    mean_air_temp_c = _make_temperature_field(
        _("Mean air temperature"),
        _("T_air"),
        -40,
        35,
        default=design_default(5),
        when=_when_any(WHEN_NETWORK, when_blank("ambient_temp_c")),
        quantity=Quantity.MEAN_AIR_TEMP,
    )
    mean_soil_temp_c = _make_temperature_field(
        _("Mean soil temperature"),
        _("T_soil"),
        -20,
        35,
        default=design_default(5),
        when=_when_any(WHEN_NETWORK, _when_all(WHEN_UNDERGROUND, when_blank("ambient_temp_c"))),
        quantity=Quantity.MEAN_SOIL_TEMP,
    )
    ambient_temp_c = OptionalNumberField(
        _("Surroundings"),
        "T_0",
        CELSIUS,
        min_value=-70,
        max_value=40,
        group=TEMPERATURES,
        when=WHEN_PAIR,
        hint=_("Blank: the soil's mean, or the air's above ground and under a cover of 0.7 m or less"),
    )
    supply_temp_c = _make_temperature_field(
        _("Design supply temperature"),
        "T_1",
        40,
        250,
        default=design_default(150),
        when=WHEN_PAIR,
        quantity=Quantity.SUPPLY_TEMP,
    )
    outdoor_temp_c = _make_temperature_field(
        _("Design outdoor temperature"),
        _("T_out"),
        -70,
        20,
        default=design_default(-26),
        when=WHEN_NETWORK,
        quantity=Quantity.OUTDOOR_TEMP,
    )
    indoor_temp_c = _make_temperature_field(
        _("Indoor temperature"),
        _("T_in"),
        5,
        30,
        default=HEAT_NETWORKS.cite_clause("4.8")(18),
        when=WHEN_NETWORK,
        quantity=Quantity.INDOOR_TEMP,
    )
    min_supply_temp_c = OptionalNumberField(
        _("Lowest supply at a consumer"),
        "T_min",
        CELSIUS,
        min_value=1,
        max_value=250,
        group=TEMPERATURES,
        when=WHEN_NETWORK,
        hint=_("In the design frost. Blank: the water may lose 15 % of its excess over the rooms"),
    )

    length_m = NumberField(
        _("Length of the pair"),
        "L",
        METRE,
        exclusive_min=0,
        max_value=1e6,
        default=design_default(100),
        group=SEASON_GROUP,
        when=_when_all(WHEN_PAIR, when_filled("heating_days")),
        quantity=Quantity.SECTION_LENGTH,
    )

    cladding = ChoiceField(
        _("Cladding"),
        {"metal": _("bright metal"), "other": _("other")},
        default=design_default("metal"),
        group=SURFACE,
        when=WHEN_ABOVE_GROUND,
    )
    summer_air_temp_c = _make_temperature_field(
        _("Air, mean maximum of the hottest month"),
        _("T_hot"),
        0,
        40,
        default=design_default(25),
        group=SURFACE,
        when=WHEN_ABOVE_GROUND,
    )
    max_surface_temp_c = OptionalNumberField(
        _("Highest temperature of the surface"),
        _("T_lim"),
        CELSIUS,
        min_value=30,
        max_value=150,
        group=SURFACE,
        when=WHEN_ABOVE_GROUND,
        hint=_("Blank: 55 °C. Out of people's reach the norm allows 75 °C"),
    )

    support_factor = OptionalNumberField(
        _("Factor for supports and fasteners"),
        "K",
        min_value=1,
        max_value=3,
        group=ASSUMPTIONS,
        hint=_("Blank: 1.15, or 1.2 on supports below DN150. The flux is checked with it only for buried pipes"),
    )
    surface_w_m2_k = NumberField(
        _("Heat transfer to the open air"),
        "α",
        W_M2_K,
        min_value=2,
        max_value=1e4,
        default=INSULATION_2012.cite_table("В.2")(OUTDOOR_TRANSFER),
        group=ASSUMPTIONS,
        when=_when_any(WHEN_NETWORK, WHEN_ABOVE_GROUND),
        hint=_("20, 26 and 35 in a wind of 5, 10 and 15 m/s; 7 to 10 indoors"),
    )
    yearly_hours_h = NumberField(
        _("Hours of work in a year"),
        "τ",
        HOUR,
        min_value=1,
        max_value=8784,
        default=unverified_default(DEFAULT_YEARLY_HOURS),
        group=ASSUMPTIONS,
        hint=_("At 5000 h or less the normed flux is higher. Enter the season's mean air temperature then"),
    )

    @classmethod
    def with_defaults(cls, raw: Mapping[str, Any]) -> dict[str, Any]:
        """Return `raw` with defaults. If `network` is filled, `variant` defaults to "network"."""
        implied_values = {} if is_blank(raw.get("network")) else {"variant": "network"}
        return super().with_defaults({**implied_values, **raw})

    @rule
    def validate_mean_return_temp(self) -> Iterator[Diagnostic]:
        yield from iter_return_temp_errors(
            Inputs.mean_return_temp_c, self.mean_return_temp_c, self.mean_supply_temp_c, allow_equal=True
        )

    @rule
    def validate_season(self) -> Iterator[Diagnostic]:
        for field in (Inputs.heating_mean_temp_c, Inputs.season_supply_temp_c, Inputs.season_return_temp_c):
            if self.heating_days and not self.get_value(field):
                yield field.make_diagnostic(_("Enter it together with the length of the heating season"))
        supply_temp, return_temp = self.season_supply_temp_c, self.season_return_temp_c
        if supply_temp and return_temp:
            yield from iter_return_temp_errors(Inputs.season_return_temp_c, return_temp, supply_temp, allow_equal=True)

    @rule
    def validate_supply_temp(self) -> Iterator[Diagnostic]:
        if self.supply_temp_c < self.mean_supply_temp_c:
            text = _(
                "Cannot be below the annual mean supply temperature, {limit}; got {value}",
                limit=self.mean_supply_temp_c.formatted,
                value=self.supply_temp_c.formatted,
            )
            yield Inputs.supply_temp_c.make_diagnostic(text)
