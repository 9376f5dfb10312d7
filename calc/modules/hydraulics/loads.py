"""The consumers' design flows: heating, ventilation, and closed-system hot water (СНиП 2.04.07-86*, 5.2* and 5.3)."""

from dataclasses import dataclass, replace

import numpy as np

from calc.core.errors import InputError
from calc.core.expression import Expr, FloatArray, Var, wrap_array
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.row_checks import BoolArray
from calc.core.text import make_translator
from calc.core.units import CELSIUS, GCAL_H, MEGAWATT
from calc.modules.hydraulics.break_point import is_break_return_derived, resolve_break_return_temp
from calc.modules.hydraulics.inputs import Inputs
from calc.network.heat_network import NodeLoads

_ = make_translator("hydraulics")

GCAL_H_PER_MW = MEGAWATT.factor / GCAL_H.factor
PEAK_FLOW_MAX_MW = 10.0
_LARGE_SYSTEM_MIN_MW, _LARGE_SYSTEM_SHARE, _SMALL_SYSTEM_SHARE = 100.0, 1.0, 1.2  # table 2


def compute_heating_flow(load_gcal_h: Expr, inputs: Inputs) -> Expr:
    """Compute the flow (t/h) that delivers `load_gcal_h` at the design temperatures (СНиП 2.04.07-86*, 5.2*)."""
    return 1000 * load_gcal_h / (inputs.supply_temp_c - inputs.return_temp_c)


def _compute_heater_temp_drop(inputs: Inputs, outlet_key: str) -> Expr:
    """Compute the drop from the break-point supply to the input `outlet_key`. Raise `InputError` unless it is positive.

    This is not a validation rule, because these temperatures are irrelevant to a network without hot water.
    """
    field, supply_temp = Inputs.fields[outlet_key], inputs.break_supply_temp_c
    outlet_temp = resolve_break_return_temp(inputs) if field is Inputs.break_return_temp_c else inputs.get_value(field)
    if outlet_temp >= supply_temp:
        raise InputError(
            field.make_diagnostic(
                _(
                    "Must be below the supply at the break point, {limit}; got {value}",
                    limit=supply_temp.formatted,
                    value=outlet_temp.formatted,
                )
            )
        )
    return supply_temp - outlet_temp


def compute_parallel_heater_flow(load_gcal_h: Expr, inputs: Inputs) -> Expr:
    """Compute the flow (t/h) of a parallel heater for `load_gcal_h` (СНиП 2.04.07-86*, formulas (13) and (14))."""
    return 1000 * load_gcal_h / _compute_heater_temp_drop(inputs, "heater_return_temp_c")


def _compute_two_stage_mean_flow(load_gcal_h: Expr, inputs: Inputs) -> Expr:
    """Compute the mean flow (t/h) of a two-stage heater for `load_gcal_h` (СНиП 2.04.07-86*, formula (15))."""
    first_stage_temp = resolve_break_return_temp(inputs) - inputs.first_stage_gap_c
    if first_stage_temp.value > 55 and is_break_return_derived(inputs):
        first_stage_temp = Var("t′", 55, CELSIUS)  # the first stage alone heats the tap water fully
    if not inputs.cold_water_temp_c.value <= first_stage_temp.value <= 55:
        text = _("Tap water must leave the first stage between the cold water's temperature and 55 °C")
        raise InputError(Inputs.first_stage_gap_c.make_diagnostic(text))
    second_stage_fraction = (55 - first_stage_temp) / (55 - inputs.cold_water_temp_c)
    return 1000 * load_gcal_h / _compute_heater_temp_drop(inputs, "break_return_temp_c") * (second_stage_fraction + 0.2)


@dataclass(frozen=True)
class HotWaterRule:
    """The rule that converts a network's mean hot-water loads to flows."""

    inputs: Inputs
    uses_peak: bool
    share: Var  # k3

    @classmethod
    def from_loads(
        cls, inputs: Inputs, heating_gcal_h: float, hot_water_gcal_h: float, ventilation_gcal_h: float
    ) -> "HotWaterRule":
        """Select the rule for the network's total loads. `heating_gcal_h` includes `ventilation_gcal_h`.

        Raise `InputError` for inconsistent break-point temperatures.
        """
        if inputs.break_supply_temp_c > inputs.supply_temp_c:
            text = _(
                "The break point cannot be hotter than the design supply, {limit}", limit=inputs.supply_temp_c.formatted
            )
            raise InputError(Inputs.break_supply_temp_c.make_diagnostic(text))
        total_mw = (heating_gcal_h + hot_water_gcal_h) / GCAL_H_PER_MW
        load_requires_peak = bool(
            cls.needs_peak_flow(
                inputs, np.array([heating_gcal_h]), np.array([hot_water_gcal_h]), np.array([ventilation_gcal_h])
            )[0]
        )
        share = Var(
            "k_3",
            _LARGE_SYSTEM_SHARE if total_mw >= _LARGE_SYSTEM_MIN_MW * (1 - RELATIVE_TOLERANCE) else _SMALL_SYSTEM_SHARE,
        )
        uses_peak = load_requires_peak if inputs.hot_water_flow == "auto" else inputs.hot_water_flow == "peak"
        return cls(inputs, uses_peak, inputs.hot_water_share or share)

    @staticmethod
    def needs_peak_flow(
        inputs: Inputs, heating_gcal_h: FloatArray, hot_water_gcal_h: FloatArray, ventilation_gcal_h: FloatArray
    ) -> BoolArray:
        """Return a mask of where formula (18) applies. A filled `hot_water_share` implies storage tanks.

        `heating_gcal_h` includes `ventilation_gcal_h`, which counts towards the size but not in the peak's ratio.
        """
        is_small: BoolArray = heating_gcal_h + hot_water_gcal_h <= PEAK_FLOW_MAX_MW * GCAL_H_PER_MW * (
            1 + RELATIVE_TOLERANCE
        )
        if inputs.hot_water_share is not None:
            return is_small
        peak_gcal_h = inputs.hot_water_peak.value * hot_water_gcal_h
        return is_small | (peak_gcal_h + ventilation_gcal_h > heating_gcal_h * (1 + RELATIVE_TOLERANCE))

    def to_peak(self) -> "HotWaterRule":
        return replace(self, uses_peak=True)

    @property
    def is_two_stage(self) -> bool:
        return self.inputs.hot_water_scheme == "two_stage"

    @property
    def formula_number(self) -> str:
        return (("13", "14"), ("15", "16"))[self.is_two_stage][self.uses_peak]

    def compute_flow(self, mean_load: Expr) -> Expr:
        """Compute the flow (t/h) for `mean_load` (Gcal/h) by СНиП 2.04.07-86*, formulas (13) to (16)."""
        inputs = self.inputs
        if not self.uses_peak:
            return self.share * (_compute_two_stage_mean_flow if self.is_two_stage else compute_parallel_heater_flow)(
                mean_load, inputs
            )
        if self.is_two_stage:
            return (
                1000
                * 0.55
                * inputs.hot_water_peak
                * mean_load
                / _compute_heater_temp_drop(inputs, "break_return_temp_c")
            )
        return compute_parallel_heater_flow(inputs.hot_water_peak * mean_load, inputs)


def compute_node_loads(inputs: Inputs, node_count: int) -> tuple[NodeLoads, HotWaterRule | None]:
    """Compute the loads and design flows of `node_count` nodes from `inputs.nodes`.

    Also return the rule that gave the hot-water flows, or None if there is no hot-water load.
    """

    heating, hot_water = (
        np.fmax(
            inputs.nodes.get_padded_numbers("load_gcal_h", node_count),
            inputs.nodes.get_padded_numbers("load_mw", node_count) * GCAL_H_PER_MW,
        ),
        inputs.nodes.get_padded_numbers("hot_water_gcal_h", node_count),
    )
    flow = np.fmax(
        compute_heating_flow(wrap_array(heating), inputs).array, inputs.nodes.get_padded_numbers("flow_t_h", node_count)
    )
    ventilation = inputs.nodes.get_padded_numbers("ventilation_gcal_h", node_count)
    flow = _add_optional(flow, compute_heating_flow(wrap_array(ventilation), inputs).array)
    temp_drop = (inputs.supply_temp_c - inputs.return_temp_c).value
    totals = float(np.nansum(flow) * temp_drop / 1000), float(np.nansum(hot_water))
    total = sum(totals) / GCAL_H_PER_MW
    rule = HotWaterRule.from_loads(inputs, *totals, float(np.nansum(ventilation))) if (hot_water > 0).any() else None
    hot_water_flow = rule.compute_flow(wrap_array(hot_water)).array if rule else hot_water
    return NodeLoads(heating, ventilation, hot_water, _add_optional(flow, hot_water_flow), total), rule


def _add_optional(first: FloatArray, second: FloatArray) -> FloatArray:
    """Add the non-negative arrays `first` and `second`. The sum is NaN only where both are."""
    return np.fmax(np.fmax(first, second), first + second)
