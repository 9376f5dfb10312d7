"""The flow in each reach, in l/s."""

from dataclasses import dataclass

import numpy as np

from calc.core.errors import InputError
from calc.core.expression import Expr, FloatArray, Var, pow10, wrap_array
from calc.core.text import make_translator
from calc.core.units import METRE
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.network import SewerTree

_ = make_translator("sewer")

LOAD_COLUMNS = {"population": "population", "area": "area_ha", "length": "served_length_m"}


@dataclass(frozen=True)
class ReachFlows:
    """The flows (l/s) of each reach, with the loads and factors behind them."""

    load: FloatArray  # residents, hectares or metres, as `inputs.own_flow` selects
    own_flow: FloatArray
    side_flow: FloatArray
    transit_flow: FloatArray
    mean_flow: FloatArray
    peaking_factor: FloatArray
    local_point_flow: FloatArray
    total_point_flow: FloatArray
    design_flow: FloatArray
    drained_length: FloatArray
    stray_flow: FloatArray  # the part of the mean flow that infiltration replaces in the check flow
    check_flow: FloatArray  # equals the design flow unless `has_check_flow`
    has_check_flow: bool


def compute_unit_flow(inputs: Inputs, loads: FloatArray) -> Expr:
    """Compute the flow per hectare, or per kilometre of the total of `loads` (m), as `inputs.own_flow` selects."""
    if inputs.own_flow == "area":
        return inputs.norm_l_day * inputs.density_per_ha / 86400
    return inputs.daily_flow_m3_day / (86.4 * Var(_("ΣL_s"), loads.sum(), METRE) * pow10(-3))


def compute_own_flow(inputs: Inputs, load: Expr, unit_flow: Expr | None, inflow_factor: Expr | None) -> Expr:
    """Compute the mean flow from a reach's own `load`, times `inflow_factor` if set.

    `unit_flow` is None if the load is a number of residents.
    """
    if inflow_factor is not None:
        load = inflow_factor * load
    if unit_flow is None:
        return load * inputs.norm_l_day / 86400
    return unit_flow * load if inputs.own_flow == "area" else unit_flow * load * pow10(-3)


def compute_design_flow(peaking_factor: Expr, mean_flow: Expr, point_flow: Expr) -> Expr:
    """Compute the design flow: `mean_flow` times `peaking_factor`, plus `point_flow`."""
    return peaking_factor * mean_flow + point_flow


def _read_loads(inputs: Inputs) -> FloatArray:
    rows, key = inputs.reaches, LOAD_COLUMNS[inputs.own_flow]
    input_loads = rows.get_numbers(key)
    if inputs.own_flow == "length":
        lengths = np.where(np.isnan(input_loads), rows.get_numbers("length_m"), input_loads)
        if not lengths.any():
            raise InputError(
                Inputs.reaches.make_cell_diagnostic(
                    0, key, _("The served length is 0 for every reach, so the flow cannot be distributed")
                )
            )
        return lengths
    if np.isnan(input_loads).all() and any(
        (rows.get_numbers(other_key) > 0).any() for other_key in LOAD_COLUMNS.values()
    ):
        text = _("This column is empty. Fill it, or change “{field}”", field=Inputs.own_flow.label)
        raise InputError(Inputs.reaches.make_cell_diagnostic(0, key, text))
    return np.nan_to_num(input_loads)


def compute_reach_flows(inputs: Inputs, tree: SewerTree) -> ReachFlows:
    """Accumulate the flows along `tree`. Raise `InputError` if the selected load is missing or all flows are zero."""
    load = _read_loads(inputs)
    unit_flow = None if inputs.own_flow == "population" else compute_unit_flow(inputs, load)
    own_flow = compute_own_flow(inputs, wrap_array(load), unit_flow, inputs.inflow_factor).array
    added_flow, local_point_flow = (
        np.nan_to_num(inputs.reaches.get_numbers(key)) for key in ("added_flow_l_s", "point_flow_l_s")
    )
    mean_flow, point_flow = (
        tree.accumulate_downstream(own_flow + added_flow),
        tree.accumulate_downstream(local_point_flow),
    )
    if not (mean_flow.any() or point_flow.any()):
        text = _("The network carries nothing. Give a load or a point flow on at least one reach")
        raise InputError(Inputs.reaches.make_cell_diagnostic(0, LOAD_COLUMNS[inputs.own_flow], text))
    transit_flow = tree.aggregate_incoming(mean_flow, np.maximum)
    side_flow = tree.aggregate_incoming(mean_flow, np.add) - transit_flow + added_flow
    peaking_factor = inputs.peaking.interpolate_max_factor(mean_flow)
    design_flow = compute_design_flow(wrap_array(peaking_factor), wrap_array(mean_flow), wrap_array(point_flow)).array
    length = tree.accumulate_downstream(tree.length)
    stray_share = inputs.stray_inflow_percent.value / 100 if inputs.stray_inflow_percent else 0.0
    stray_flow = stray_share * tree.accumulate_downstream(
        compute_own_flow(inputs, wrap_array(load), unit_flow, None).array
    )
    infiltration, check_flow = inputs.compute_infiltration(wrap_array(length)), design_flow
    if infiltration is not None:
        dry_weather_flow = mean_flow - stray_flow
        check_flow = (
            compute_design_flow(
                wrap_array(inputs.peaking.interpolate_max_factor(dry_weather_flow)),
                wrap_array(dry_weather_flow),
                wrap_array(point_flow),
            )
            + infiltration
        ).array
    return ReachFlows(
        load,
        own_flow,
        side_flow,
        transit_flow,
        mean_flow,
        peaking_factor,
        local_point_flow,
        point_flow,
        design_flow,
        length,
        stray_flow,
        check_flow,
        infiltration is not None,
    )
