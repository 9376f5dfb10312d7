"""Inputs: a designed network, the differences from its design, and the pumps."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import calc.modules.hydraulics
from calc.core.columns import OptionalBoolField
from calc.core.errors import Diagnostic
from calc.core.fields import (
    ASSUMPTIONS,
    BoolField,
    ChoiceField,
    FieldGroup,
    NumberField,
    OptionalNumberField,
    OptionalTextField,
    TextField,
    when_choice_is,
)
from calc.core.inputs import InputSet, rule
from calc.core.module import CalculationField
from calc.core.norms import HEAT_NETWORKS
from calc.core.provenance import design_default, program_default
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import HEAD, KG_M3, M3, M3_H, METRE, PERCENT, PIECES, T_H

_ = make_translator("regime")

REGIME = FieldGroup(_("Regime"), order=10)
SOURCE = FieldGroup(_("Source and pumps"), order=20)
CHANGES = FieldGroup(_("Changes to the network"), order=30)
LIMITS = FieldGroup(_("Limits"), order=40)

_WHEN_PUMP_DRIVEN = when_choice_is("drive", "pumps")
_DESIGN_DEFAULT_HINT = _("Blank: as in the design")


def _has_fixed_head(values: Mapping[str, Any]) -> bool:
    return not _WHEN_PUMP_DRIVEN(values)


def _is_winter(values: Mapping[str, Any]) -> bool:
    return values.get("season") != "summer"


def _has_regulator_list(values: Mapping[str, Any]) -> bool:
    return _is_winter(values) and values.get("regulators") == "listed"


class Inputs(InputSet):
    """The inputs of one regime of the hydraulic calculation `network`."""

    network = CalculationField(_("Network"), "hydraulics", calc.modules.hydraulics.MODULE, group=REGIME)
    season = ChoiceField(
        _("Season"),
        {"winter": _("heating season"), "summer": _("summer, hot water alone")},
        default=design_default("winter"),
        group=REGIME,
    )
    summer_factor = NumberField(
        _("Hot water in summer over winter"),
        "β",
        min_value=0.1,
        max_value=3,
        default=HEAT_NETWORKS.cite_appendix("1*")(0.8),
        group=REGIME,
        when=when_choice_is("season", "summer"),
        hint=_("0.8 for housing, 1.2 to 1.5 for resorts, 1 for works"),
    )
    regulators = ChoiceField(
        _("Flow regulators"),
        {"none": _("nowhere"), "all": _("at every consumer"), "listed": _("at the listed ones")},
        default=design_default("none"),
        group=REGIME,
        when=_is_winter,
        hint=_("A consumer without one keeps the resistance of the design, its orifice included"),
    )
    regulated = TableField(
        _("Consumers with a regulator"),
        {"name": TextField(_("Consumer"), refers_to="node")},
        group=REGIME,
        when=_has_regulator_list,
        is_printed=False,
    )
    route_to = OptionalTextField(
        _("Graph of the route to"), group=REGIME, hint=_("Blank: the worst supplied consumer"), refers_to="node"
    )

    source = OptionalTextField(
        _("Main source"),
        group=SOURCE,
        hint=_("Blank: of those that hold a head, the one with the most design flow"),
        refers_to="node",
    )
    drive = ChoiceField(
        _("The source"),
        {"head": _("holds its head"), "pumps": _("runs on pumps")},
        default=design_default("head"),
        group=SOURCE,
    )
    source_head_m = OptionalNumberField(
        _("Available head that it holds"),
        "H_0",
        HEAD,
        min_value=0.1,
        max_value=1000,
        group=SOURCE,
        when=_has_fixed_head,
        hint=_DESIGN_DEFAULT_HINT,
    )
    source_loss_m = NumberField(
        _("Loss inside the source"),
        _("ΔH_s"),
        HEAD,
        min_value=0,
        max_value=200,
        default=design_default(15),
        group=SOURCE,
        hint=_("In its boilers, heaters and pipes, at its design flow"),
    )
    return_head_m = OptionalNumberField(
        _("Return head at the source"),
        "H_20",
        HEAD,
        min_value=-1000,
        max_value=7000,
        group=SOURCE,
        hint=_DESIGN_DEFAULT_HINT,
    )
    pump_curve = TableField(
        _("Curve of one pump"),
        {
            "flow_m3_h": NumberField(_("Delivery"), "V", M3_H, min_value=0, max_value=1e5),
            "head_m": NumberField(_("Head"), "H", METRE, min_value=0, max_value=1000),
        },
        group=SOURCE,
        when=_WHEN_PUMP_DRIVEN,
        min_rows=2,
        max_rows=30,
        is_printed=False,
        hint=_("From the maker's data, at the rated speed"),
    )
    pump_count = NumberField(
        _("Pumps running in parallel"),
        "n",
        PIECES,
        min_value=1,
        max_value=20,
        is_integer=True,
        default=design_default(1),
        group=SOURCE,
        when=_WHEN_PUMP_DRIVEN,
    )
    pump_speed = NumberField(
        _("Speed over the rated one"),
        "r",
        min_value=0.1,
        max_value=1.3,
        default=design_default(1),
        group=SOURCE,
        when=_WHEN_PUMP_DRIVEN,
    )
    pump_efficiency = NumberField(
        _("Efficiency of the pumps"),
        "η",
        min_value=0.1,
        max_value=1,
        default=design_default(0.75),
        group=SOURCE,
        when=_WHEN_PUMP_DRIVEN,
    )
    pump_min_flow_m3_h = OptionalNumberField(
        _("Working range from"),
        "V_min",
        M3_H,
        min_value=0,
        max_value=1e5,
        group=SOURCE,
        when=_WHEN_PUMP_DRIVEN,
        hint=_("Of one pump at the rated speed. Blank: the end of the curve"),
    )
    pump_max_flow_m3_h = replace(pump_min_flow_m3_h, label=_("Working range up to"), symbol="V_max", min_value=0.001)

    shut = TableField(
        _("Sections shut"),
        {
            "from": TextField(_("From"), refers_to="node"),
            "to": TextField(_("To"), refers_to="node"),
            "number": OptionalNumberField(
                _("Number"),
                min_value=1,
                max_value=1000,
                is_integer=True,
                hint=_("Among parallel sections, in their rows' order"),
            ),
        },
        group=CHANGES,
        min_rows=0,
        is_printed=False,
    )
    opened = replace(shut, label=_("Sections opened"), hint=_("Those that the design keeps closed"))
    sources = TableField(
        _("Other sources"),
        {
            "node": TextField(_("Node"), refers_to="node"),
            "available_head_m": OptionalNumberField(_("Available head"), "H_0", HEAD, min_value=0.1, max_value=1000),
            "flow_t_h": OptionalNumberField(_("Fixed output"), "G", T_H, min_value=0, max_value=1e6),
            "stopped": OptionalBoolField(_("Stopped")),
        },
        group=CHANGES,
        min_rows=0,
        is_printed=False,
        hint=_("A source that is not listed works as in the design"),
    )

    min_share_percent = NumberField(
        _("Least share of the design flow"),
        "x_min",
        PERCENT,
        min_value=1,
        max_value=100,
        default=program_default(90),
        group=LIMITS,
        hint=_("For an emergency, set the share that your project's norm allows"),
    )
    may_cut_off = BoolField(
        _("Consumers may be cut off"),
        default=design_default(False),
        group=LIMITS,
        hint=_("As for the repair of a dead end. They are then listed, and fail no check"),
    )

    building_volume_m3 = OptionalNumberField(
        _("Water in the buildings' systems"),
        _("W_b"),
        M3,
        min_value=0,
        max_value=1e7,
        group=ASSUMPTIONS,
        hint=_("For the make-up. Blank: the whole system holds 65 m³ for each MW"),
    )
    filling_flow_m3_h = OptionalNumberField(
        _("Agreed filling flow"),
        _("V_fill"),
        M3_H,
        exclusive_min=0,
        max_value=1e4,
        group=ASSUMPTIONS,
        hint=_("For the make-up, if a lower flow is agreed with the source. Blank: the norm's, for the largest pipe"),
    )
    pump_density_kg_m3 = OptionalNumberField(
        _("Density of the water in the pumps"),
        "ρ",
        KG_M3,
        min_value=700,
        max_value=1300,
        group=ASSUMPTIONS,
        hint=_("Blank: that of the return water"),
    )

    @rule
    def validate_working_range(self) -> Iterator[Diagnostic]:
        low, high = self.pump_min_flow_m3_h, self.pump_max_flow_m3_h
        if low and high and high <= low:
            yield Inputs.pump_max_flow_m3_h.make_diagnostic(
                _(
                    "Must be above the start of the working range, {limit}; got {value}",
                    limit=low.formatted,
                    value=high.formatted,
                )
            )

    @rule
    def validate_source_changes(self) -> Iterator[Diagnostic]:
        table = self.sources
        setting_counts = (table.get_numbers("available_head_m") >= 0).astype(int) + (table.get_numbers("flow_t_h") >= 0)
        invalid_rows = (setting_counts + table.get_booleans("stopped") != 1).nonzero()[0]
        yield from table.iter_diagnostics(invalid_rows, "", _("Give just one of a head, an output and “Stopped”"))
        yield from table.iter_duplicate_errors("node")
