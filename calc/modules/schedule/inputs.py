"""Inputs: the design temperatures, and the lower and upper limits of the supply temperature."""

from collections.abc import Iterator

from calc.core.errors import Diagnostic
from calc.core.fields import ASSUMPTIONS, ChoiceField, FieldGroup, NumberField, OptionalNumberField, when_filled
from calc.core.inputs import InputSet, rule
from calc.core.norms import HEAT_NETWORKS, HEAT_NETWORKS_2012
from calc.core.provenance import design_default, second_hand_default, unverified_default
from calc.core.quantities import Quantity
from calc.core.text import make_translator
from calc.core.units import CELSIUS
from calc.physics.temperatures import iter_return_temp_errors

_ = make_translator("schedule")

DESIGN = FieldGroup(_("Design temperatures"), order=10)
LIMITS = FieldGroup(_("Break and cut"), order=20)


class Inputs(InputSet):
    """The inputs of a temperature schedule."""

    supply_temp_c = NumberField(
        _("Supply temperature"),
        "T_1",
        CELSIUS,
        min_value=30,
        max_value=250,
        default=design_default(150),
        group=DESIGN,
        quantity=Quantity.SUPPLY_TEMP,
    )
    return_temp_c = NumberField(
        _("Return temperature"),
        "T_2",
        CELSIUS,
        min_value=10,
        max_value=200,
        default=design_default(70),
        group=DESIGN,
        quantity=Quantity.RETURN_TEMP,
    )
    mixed_temp_c = OptionalNumberField(
        _("Temperature after mixing"),
        "T_3",
        CELSIUS,
        min_value=20,
        max_value=250,
        group=DESIGN,
        quantity=Quantity.MIXED_TEMP,
        hint=_("What enters the buildings' heating. Blank: there is no mixing"),
    )
    indoor_temp_c = NumberField(
        _("Indoor temperature"),
        _("T_in"),
        CELSIUS,
        min_value=5,
        max_value=30,
        default=HEAT_NETWORKS.cite_clause("4.8")(18),
        group=DESIGN,
        quantity=Quantity.INDOOR_TEMP,
        hint=_("18 °C for housing, 16 °C for works"),
    )
    outdoor_temp_c = NumberField(
        _("Design outdoor temperature"),
        _("T_out"),
        CELSIUS,
        min_value=-70,
        max_value=10,
        default=design_default(-26),
        group=DESIGN,
        quantity=Quantity.OUTDOOR_TEMP,
    )
    min_supply_temp_c = NumberField(
        _("Lowest supply temperature"),
        "T_min",
        CELSIUS,
        min_value=10,
        max_value=150,
        default=HEAT_NETWORKS.cite_clause("4.6")(70),
        group=LIMITS,
        hint=_("For hot water: 70 °C in a closed system, 60 °C in an open one. For heating alone, take 30 °C"),
    )
    past_break = ChoiceField(
        _("Warmer than the break"),
        {"local_control": _("local control"), "constant_flow": _("constant flow")},
        default=unverified_default("local_control"),
        group=LIMITS,
        hint=_("Local control keeps the return level. At a constant flow the return rises and the rooms overheat"),
    )
    max_supply_temp_c = OptionalNumberField(
        _("Upper cut of the supply"),
        "T_max",
        CELSIUS,
        min_value=30,
        max_value=250,
        group=LIMITS,
        hint=_("Blank: no cut"),
    )
    min_indoor_temp_c = NumberField(
        _("Lowest indoor temperature under the cut"),
        _("T_in.min"),
        CELSIUS,
        min_value=5,
        max_value=30,
        default=HEAT_NETWORKS_2012.cite_clause("4.2")(12),
        group=LIMITS,
        when=when_filled("max_supply_temp_c"),
    )
    season_end_temp_c = NumberField(
        _("Outdoors when the heating season ends"),
        _("T_end"),
        CELSIUS,
        min_value=0,
        max_value=15,
        default=HEAT_NETWORKS_2012.cite_clause("7.4")(8),
        group=ASSUMPTIONS,
    )
    radiator_exponent = NumberField(
        _("Exponent of the radiators"),
        "n",
        min_value=0.5,
        max_value=1,
        default=second_hand_default(0.8),
        group=ASSUMPTIONS,
    )
    table_step_c = NumberField(
        _("Step of the table"),
        "",
        CELSIUS,
        min_value=1,
        max_value=10,
        is_integer=True,
        default=design_default(1),
        group=ASSUMPTIONS,
    )

    @rule
    def validate_return_temp(self) -> Iterator[Diagnostic]:
        yield from iter_return_temp_errors(Inputs.return_temp_c, self.return_temp_c, self.supply_temp_c)
        if self.return_temp_c <= self.indoor_temp_c:
            text = _(
                "Must be above the indoor temperature, {limit}; got {value}",
                limit=self.indoor_temp_c.formatted,
                value=self.return_temp_c.formatted,
            )
            yield Inputs.return_temp_c.make_diagnostic(text)

    @rule
    def validate_mixed_temp(self) -> Iterator[Diagnostic]:
        if self.mixed_temp_c and not (self.return_temp_c < self.mixed_temp_c <= self.supply_temp_c):
            text = _(
                "Must be above the return, {low}, and no higher than the supply, {high}; got {value}",
                low=self.return_temp_c.formatted,
                high=self.supply_temp_c.formatted,
                value=self.mixed_temp_c.formatted,
            )
            yield Inputs.mixed_temp_c.make_diagnostic(text)

    @rule
    def validate_season_end_temp(self) -> Iterator[Diagnostic]:
        if self.outdoor_temp_c >= self.season_end_temp_c:
            text = _(
                "Must be below the outdoor temperature at the season's end, {limit}; got {value}",
                limit=self.season_end_temp_c.formatted,
                value=self.outdoor_temp_c.formatted,
            )
            yield Inputs.outdoor_temp_c.make_diagnostic(text)
        if self.indoor_temp_c <= self.season_end_temp_c:
            text = _(
                "Must be above the outdoor temperature at the season's end, {limit}; got {value}",
                limit=self.season_end_temp_c.formatted,
                value=self.indoor_temp_c.formatted,
            )
            yield Inputs.indoor_temp_c.make_diagnostic(text)

    @rule
    def validate_min_supply_temp(self) -> Iterator[Diagnostic]:
        if not (self.indoor_temp_c < self.min_supply_temp_c <= self.supply_temp_c):
            text = _(
                "Must be above the indoor temperature, {low}, and no higher than the supply, {high}; got {value}",
                low=self.indoor_temp_c.formatted,
                high=self.supply_temp_c.formatted,
                value=self.min_supply_temp_c.formatted,
            )
            yield Inputs.min_supply_temp_c.make_diagnostic(text)

    @rule
    def validate_max_supply_temp(self) -> Iterator[Diagnostic]:
        if self.max_supply_temp_c and not (self.min_supply_temp_c < self.max_supply_temp_c < self.supply_temp_c):
            text = _(
                "Must lie between {low} and {high}; got {value}. For no cut, leave it blank",
                low=self.min_supply_temp_c.formatted,
                high=self.supply_temp_c.formatted,
                value=self.max_supply_temp_c.formatted,
            )
            yield Inputs.max_supply_temp_c.make_diagnostic(text)
