"""Inputs: the heading, the fans, their siting and the energy tariff."""

from collections.abc import Iterator
from itertools import pairwise

from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    when_choice_is,
    when_filled,
)
from calc.core.inputs import InputSet, rule
from calc.core.provenance import design_default, source_default, unverified_default
from calc.core.tables import TableField
from calc.core.text import FormattedNumber, join_text, make_translator
from calc.core.units import DECAPASCAL, KILOWATT, M3_S, METRE, MILLIMETRE, PERCENT, PIECES, Unit

_ = make_translator("mine_ventilation")

RESISTANCE = Unit("air resistance", _("daPa·s²/m⁶"))
RESISTANCE_PER_METRE = Unit("air resistance per length", _("daPa·s²/m⁷"))
MONTHS = Unit("months", _("mo"))
KILOWATT_HOUR = Unit("energy", _("kW·h"))
MONEY = Unit("money", _("RUB"))
TARIFF = Unit("tariff", _("RUB/(kW·h)"))

HEADING = FieldGroup(_("Heading and duct"), order=10)
FANS = FieldGroup(_("Fans"), order=20)
SITING = FieldGroup(_("Siting"), order=30)
ENERGY = FieldGroup(_("Energy"), order=40)
DUCTS = FieldGroup(_("Ducts to compare"), order=50)

_WHEN_COEFFICIENTS = when_choice_is("fan_data", "coefficients")
_WHEN_EMPIRICAL = when_choice_is("power_method", "empirical")


class Inputs(InputSet):
    """The inputs of the mine ventilation module. `duct_mm` selects a row of `ducts`."""

    length_m = NumberField(_("Length of the duct"), "l", METRE, min_value=1, max_value=5000, group=HEADING)
    required_flow_m3_s = NumberField(
        _("Air needed at the face"), _("Q_req"), M3_S, min_value=0.01, max_value=100, group=HEADING
    )
    duct_mm = NumberField(
        _("Diameter of the duct"),
        "D",
        MILLIMETRE,
        min_value=100,
        max_value=3000,
        group=HEADING,
        hint=_("500 or 600, or a size that you add to the table of ducts"),
    )
    tension_factor = NumberField(
        _("Tension factor"),
        "f",
        min_value=1,
        max_value=3,
        default=source_default(1.25),
        group=HEADING,
        hint=_("1.25 for a slack, folded duct; 1.1 for a nearly straight one"),
    )
    leak_factor = OptionalNumberField(
        _("Leak factor, if known"),
        "p",
        min_value=1,
        max_value=10,
        group=HEADING,
        hint=_("Fan flow over face flow at this length. Blank: 1.04 + 0.0005·l, as for rubberised duct"),
    )

    duct_pressure_dapa = OptionalNumberField(
        _("Pressure that the duct stands"),
        "h_max",
        DECAPASCAL,
        min_value=1,
        max_value=1e4,
        group=HEADING,
        hint=_("Its maker's working pressure. Blank: not checked"),
    )

    fan_count = NumberField(
        _("Fans in series"),
        "n",
        PIECES,
        min_value=1,
        max_value=20,
        is_integer=True,
        default=design_default(1),
        group=FANS,
    )
    fan_curve = ChoiceField(
        _("Curve of one fan"),
        {"quadratic": _("parabola b₀ − b₁·(p·Q)²"), "linear": _("line b₀ − b₁·p·Q")},
        default=design_default("quadratic"),
        group=FANS,
    )
    fan_data = ChoiceField(
        _("The curve is given by"),
        {"coefficients": _("coefficients"), "points": _("data-sheet points")},
        default=design_default("coefficients"),
        group=FANS,
    )
    fan_head_dapa = NumberField(
        _("Pressure at zero flow"),
        "b_0",
        DECAPASCAL,
        min_value=1,
        max_value=5000,
        group=FANS,
        when=_WHEN_COEFFICIENTS,
        hint=_("Where the working part of the curve, extended, meets the pressure axis. 1 daPa = 10 Pa"),
    )
    fan_slope = NumberField(
        _("Slope, for daPa and m³/s"), "b_1", min_value=1e-4, max_value=1e4, group=FANS, when=_WHEN_COEFFICIENTS
    )
    fan_points = TableField(
        _("Data-sheet points of one fan"),
        {
            "flow_m3_s": NumberField(_("Flow"), "q", M3_S, min_value=0, max_value=200),
            "head_dapa": NumberField(_("Pressure"), "H", DECAPASCAL, min_value=0, max_value=5000),
        },
        min_rows=2,
        max_rows=30,
        is_printed=False,
        group=FANS,
        when=when_choice_is("fan_data", "points"),
        hint=_("Two or more points of the falling, working part of the curve"),
    )

    fan_distance_m = OptionalNumberField(
        _("From the fan to the mouth"),
        _("s_f"),
        METRE,
        min_value=0,
        max_value=1000,
        group=SITING,
        hint=_("Upstream, in fresh air. Blank: not checked"),
    )
    through_flow_m3_s = OptionalNumberField(
        _("Air reaching the fan"),
        _("Q_s"),
        M3_S,
        min_value=0.01,
        max_value=1000,
        group=SITING,
        hint=_("Blank: not checked"),
    )
    face_gap_m = OptionalNumberField(
        _("From the duct to the face"),
        _("s_e"),
        METRE,
        min_value=0,
        max_value=200,
        group=SITING,
        hint=_("Blank: not checked"),
    )

    power_method = ChoiceField(
        _("Power is found from"),
        {"efficiency": _("the efficiency"), "empirical": _("N = a·R + b for one fan")},
        default=design_default("efficiency"),
        group=ENERGY,
    )
    efficiency = NumberField(
        _("Efficiency of fan and motor"),
        "η",
        min_value=0.05,
        max_value=1,
        default=unverified_default(0.6),
        group=ENERGY,
        when=when_choice_is("power_method", "efficiency"),
    )
    power_slope = NumberField(
        _("Power per unit of R, kW"),
        "a",
        min_value=-100,
        max_value=100,
        group=ENERGY,
        when=_WHEN_EMPIRICAL,
        hint=_("From tests of your fan, with R in daPa·s²/m⁶"),
    )
    power_base_kw = NumberField(
        _("Power at zero R"), "b", KILOWATT, min_value=0, max_value=2000, group=ENERGY, when=_WHEN_EMPIRICAL
    )
    months = OptionalNumberField(
        _("Time in service"),
        "T",
        MONTHS,
        exclusive_min=0,
        max_value=600,
        group=ENERGY,
        hint=_("Blank: no energy or cost is found"),
    )
    tariff_per_kwh = OptionalNumberField(
        _("Tariff"),
        "c",
        TARIFF,
        exclusive_min=0,
        max_value=1e4,
        group=ENERGY,
        when=when_filled("months"),
        hint=_("Blank: no cost"),
    )

    ducts = TableField(
        _("Ducts"),
        {
            "duct_mm": NumberField(_("Diameter"), "D", MILLIMETRE, min_value=100, max_value=3000),
            "base_resistance": NumberField(_("Fixed resistance"), "d", RESISTANCE, min_value=0, max_value=1000),
            "resistance_per_m": NumberField(
                _("Resistance of 1 m"), "e", RESISTANCE_PER_METRE, min_value=1e-6, max_value=100
            ),
        },
        max_rows=8,
        is_printed=False,
        default=source_default(
            [
                {"duct_mm": 500, "base_resistance": 6, "resistance_per_m": 0.065},
                {"duct_mm": 600, "base_resistance": 2.42, "resistance_per_m": 0.025},
            ]
        ),
        group=DUCTS,
        hint=_("R = f·(d + e·l), with the leaks included and referred to the fan's flow"),
    )

    min_fan_distance_m = NumberField(
        _("Least distance to the mouth"),
        "s_min",
        METRE,
        exclusive_min=0,
        max_value=100,
        default=source_default(10),
        group=ASSUMPTIONS,
        when=when_filled("fan_distance_m"),
    )
    max_intake_percent = NumberField(
        _("Greatest share of the air"),
        "k_max",
        PERCENT,
        min_value=1,
        max_value=100,
        default=source_default(70),
        group=ASSUMPTIONS,
        when=when_filled("through_flow_m3_s"),
    )
    max_face_gap_m = NumberField(
        _("Greatest gap to the face"),
        "s_max",
        METRE,
        exclusive_min=0,
        max_value=100,
        default=unverified_default(8),
        group=ASSUMPTIONS,
        when=when_filled("face_gap_m"),
    )

    @property
    def duct_sizes(self) -> list[float]:
        sizes: list[float] = self.ducts.get_numbers("duct_mm").tolist()
        return sizes

    @rule
    def validate_unique_ducts(self) -> Iterator[Diagnostic]:
        yield from self.ducts.iter_duplicate_errors("duct_mm")

    @rule
    def validate_duct_diameter(self) -> Iterator[Diagnostic]:
        if self.duct_mm.value not in self.duct_sizes:
            sizes = join_text(*map(FormattedNumber, self.duct_sizes), separator="; ")
            text = _("The table of ducts has only {sizes} mm. Take one of them, or add a row for yours", sizes=sizes)
            yield Inputs.duct_mm.make_diagnostic(text)

    @rule
    def validate_fan_distance(self) -> Iterator[Diagnostic]:
        if self.fan_distance_m and self.fan_distance_m >= self.length_m:
            text = _(
                "Must be less than the length of the duct, {length}; got {value}",
                length=self.length_m.formatted,
                value=self.fan_distance_m.formatted,
            )
            yield Inputs.fan_distance_m.make_diagnostic(text)

    @rule
    def validate_fan_curve(self) -> Iterator[Diagnostic]:
        """Require distinct flows in `fan_points`, and pressures that decrease as the flow increases."""
        flows, heads = (self.fan_points.get_numbers(key).tolist() for key in ("flow_m3_s", "head_dapa"))
        sorted_indices = sorted(range(len(flows)), key=flows.__getitem__)
        for previous_index, row_index in pairwise(sorted_indices):
            if flows[row_index] == flows[previous_index]:
                yield Inputs.fan_points.make_cell_diagnostic(
                    row_index,
                    "flow_m3_s",
                    _(
                        "The flow {value} is already in row {row}",
                        value=self.fan_points.get_var("flow_m3_s", row_index).formatted,
                        row=int(previous_index) + 1,
                    ),
                )
            elif heads[row_index] >= heads[previous_index]:
                text = _(
                    "The pressure must fall as the flow rises, but {value} is not below {limit} in row {row}. "
                    "Take points right of the curve's peak",
                    value=heads[row_index],
                    limit=heads[previous_index],
                    row=int(previous_index) + 1,
                )
                yield Inputs.fan_points.make_cell_diagnostic(row_index, "head_dapa", text)
