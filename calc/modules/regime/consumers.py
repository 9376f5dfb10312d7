"""The target flow of each consumer in a regime, and its response to the available head."""

from dataclasses import dataclass

import numpy as np

from calc.core.errors import Diagnostic, InputError, raise_if_errors
from calc.core.expression import Expr, FloatArray, wrap_array
from calc.core.row_checks import BoolArray
from calc.core.text import make_translator, truncate_text
from calc.modules.hydraulics.loads import compute_parallel_heater_flow
from calc.modules.hydraulics.solution import Solution as DesignSolution
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.network import append_name_suggestion
from calc.network.graph import IndexArray

_ = make_translator("regime")


def compute_resistance(head: Expr, flow: Expr) -> Expr:
    """Compute the quadratic resistance that loses `head` (m) at `flow` (t/h)."""
    return head / flow**2


def compute_summer_flow(mean_hot_water: Expr, inputs: Inputs, design: DesignSolution) -> Expr:
    """Compute the summer flow (t/h) for the load `mean_hot_water` (Gcal/h), by СНиП 2.04.07-86*, formula (19).

    The formula takes the peak flow of a parallel heater for every scheme.
    """
    design_inputs = design.pipes.inputs
    return compute_parallel_heater_flow(
        inputs.summer_factor * design_inputs.hot_water_peak * mean_hot_water, design_inputs
    )


@dataclass(frozen=True, eq=False)
class RegimeConsumers:
    """Arrays by consumer, in node order. A regulator is fully open until the available head reaches `nominal_head`."""

    nodes: IndexArray
    target_flow: FloatArray  # t/h; zero in summer for one with no hot water
    nominal_head: FloatArray  # the available head (m) at which it takes `target_flow`
    is_regulated: BoolArray

    @classmethod
    def from_design(cls, inputs: Inputs, design: DesignSolution) -> "RegimeConsumers":
        """Derive the consumers from `design`.

        Raise `InputError` if there is no flow or a consumer has no resistance.
        """
        nodes, loads = design.network.all_consumers, design.network.loads
        if not (loads.flow > 0).any():
            raise InputError(
                Inputs.network.make_diagnostic(_("Every consumer's flow is 0. Give the network its loads"))
            )
        if inputs.season == "summer":
            if not (loads.hot_water > 0).any():
                text = _("No consumer has hot water, so nothing flows in summer. Give it in the network's nodes")
                raise InputError(Inputs.season.make_diagnostic(text))
            target_flow = _compute_summer_flows(inputs, design, np.fmax(loads.hot_water[nodes], 0.0))
            is_regulated = np.ones(len(nodes), dtype=bool)  # regulated by the heater's thermostat
        else:
            target_flow, is_regulated = loads.flow[nodes], _build_regulated_mask(inputs, design)
        # An orifice dissipates a surplus of head, but nothing compensates for a deficit.
        required_head = design.pipes.inputs.min_available_head_m.value
        nominal_head = np.where(is_regulated, required_head, np.fmax(design.available_head[nodes], required_head))
        if not nominal_head.all():
            text = _("The head that a consumer needs is zero there, so consumers have no resistance. Give that head")
            raise InputError(Inputs.network.make_diagnostic(text))
        return cls(nodes, target_flow, nominal_head, is_regulated)

    def compute_resistances(self, mask: BoolArray) -> FloatArray:
        """Compute the resistances, in m/(t/h)², of the consumers in `mask`."""
        return compute_resistance(wrap_array(self.nominal_head[mask]), wrap_array(self.target_flow[mask])).array


def _compute_summer_flows(inputs: Inputs, design: DesignSolution, hot_water: FloatArray) -> FloatArray:
    try:
        return compute_summer_flow(wrap_array(hot_water), inputs, design).array
    except InputError as error:  # the error refers to a field of the linked calculation
        raise InputError(*(Inputs.network.make_diagnostic(message.full_text) for message in error.messages)) from error


def _build_regulated_mask(inputs: Inputs, design: DesignSolution) -> BoolArray:
    nodes = design.network.all_consumers
    is_regulated = np.full(len(nodes), inputs.regulators == "all")
    if inputs.regulators == "listed":
        index_by_name = {design.network.graph.names[node]: index for index, node in enumerate(nodes.tolist())}
        errors: list[Diagnostic] = []
        for row_index, name in enumerate(inputs.regulated.get_texts("name")):
            if name in index_by_name:
                is_regulated[index_by_name[name]] = True
            else:
                text = _("The network has no consumer “{name}”", name=truncate_text(name))
                # Fuzzy matching is slow in a large network, so only the first error gets a suggestion.
                errors.append(
                    Inputs.regulated.make_cell_diagnostic(
                        row_index, "name", append_name_suggestion(text, name, {} if errors else index_by_name)
                    )
                )
        raise_if_errors(errors)
    return is_regulated
