"""Result tables: consumers, sources, pump curve points, sections and nodes."""

from typing import Literal

import numpy as np

from calc.core.columns import LazySequence
from calc.core.expression import FloatArray
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INPUT_PRECISION, TENTHS, THOUSANDTHS
from calc.core.row_checks import BoolArray
from calc.core.text import CodedText, TranslatableText, make_translator
from calc.core.units import HEAD, M_S, METRE, MILLIMETRE, PA_M, PERCENT, T_H
from calc.modules.hydraulics.pressures import NetworkPressures
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.solution import Solution
from calc.network.graph import IndexArray

_ = make_translator("regime")

_CONSUMER_STATES = (
    CodedText("fixed", _("no regulator")),
    CodedText("holding", _("regulator holds")),
    CodedText("wide_open", _("regulator wide open")),
    CodedText("cut_off", _("cut off")),
    CodedText("idle", _("no hot water")),
)
_SECTION_STATES = CodedText("open", _("open")), CodedText("shut", _("shut")), CodedText("cut_off", _("cut off"))
_STATE_FIXED_HEAD, _STATE_PUMPS = CodedText("head", _("holds its head")), CodedText("pumps", _("runs on pumps"))
_STATE_FIXED_OUTPUT, _STATE_STOPPED = CodedText("output", _("fixed output")), CodedText("stopped", _("stopped"))


def _build_head_column(
    key: str, label: TranslatableText, symbol: str | TranslatableText, values: FloatArray, is_printed: bool = True
) -> ResultColumn:
    return ResultColumn(key, label, values, symbol, HEAD, HUNDREDTHS, allows_blanks=True, is_printed=is_printed)


def _build_available_head_column(values: FloatArray) -> ResultColumn:
    return _build_head_column("available_head_m", _("Available head"), _("H_av"), values)


def _build_flow_column(values: FloatArray) -> ResultColumn:
    return ResultColumn("flow_t_h", _("Flow"), values + 0.0, "G", T_H, THOUSANDTHS)


def _build_design_flow_column(values: FloatArray) -> ResultColumn:
    return ResultColumn("design_flow_t_h", _("Design flow"), values + 0.0, _("G_w"), T_H, THOUSANDTHS)


def _build_node_names(solution: Solution, nodes: IndexArray) -> LazySequence:
    return LazySequence(len(nodes), lambda row_index: solution.network.graph.names[nodes[row_index]])


def _build_state_column(states: tuple[CodedText, ...], state_indices: IndexArray) -> ResultColumn:
    return ResultColumn(
        "state", _("State"), LazySequence(len(state_indices), lambda row_index: states[state_indices[row_index]])
    )


def _build_pressure_columns(
    solution: Solution, pressures: NetworkPressures, nodes: IndexArray | slice
) -> list[ResultColumn]:
    ground, is_checked = solution.network.elevation[nodes], pressures.is_checked
    return [
        _build_head_column(
            "supply_pressure_m", _("Supply pressure"), "P_1", pressures.supply_head[nodes] - ground, is_checked
        ),
        _build_head_column(
            "return_pressure_m", _("Return pressure"), "P_2", pressures.return_head[nodes] - ground, is_checked
        ),
    ]


def build_consumer_table(solution: Solution, pressures: NetworkPressures, failed_mask: BoolArray) -> ResultTable:
    """Build the table of states, flows and pressures by consumer. `failed_mask` is by consumer."""
    model, consumers, shares = solution.model, solution.model.consumers, solution.flow_shares
    nodes, is_fully_open = consumers.nodes, np.round(shares, 4) < 100
    states = np.select([model.is_cut_off, ~model.is_served, ~consumers.is_regulated, is_fully_open], [3, 4, 0, 2], 1)
    columns = [
        ResultColumn("name", _("Consumer"), _build_node_names(solution, nodes)),
        _build_state_column(_CONSUMER_STATES, states),
        _build_design_flow_column(consumers.target_flow),
        _build_flow_column(solution.consumption[nodes]),
        ResultColumn("share_percent", _("Share"), shares, "x", PERCENT, TENTHS, allows_blanks=True),
        _build_available_head_column(solution.available_head[nodes]),
        *_build_pressure_columns(solution, pressures, nodes),
    ]
    worst_first = np.lexsort((solution.available_head[nodes], np.round(shares, 4)))
    governing_rows = [solution.worst_consumer_index, int(np.nanargmax(shares)), *worst_first[:200].tolist()]
    return ResultTable(
        "consumers",
        _("Consumers"),
        columns,
        governing_rows=governing_rows,
        failed_rows=worst_first[failed_mask[worst_first]].tolist(),
    )


def build_source_table(solution: Solution) -> ResultTable:
    """Build the table by design source. It is printed only if there are several sources."""
    model, network, nodes = solution.model, solution.network, solution.model.design.network.sources
    flows = np.zeros(len(solution.consumption))
    flows[network.sources] = solution.source_flows

    def get_state(node: int) -> CodedText:
        if node == model.modified_network.main_source and model.pumps:
            return _STATE_PUMPS
        return (
            _STATE_FIXED_HEAD
            if node in network.roots
            else _STATE_FIXED_OUTPUT
            if node in network.sources
            else _STATE_STOPPED
        )

    columns = [
        ResultColumn("node", _("Source"), _build_node_names(solution, nodes)),
        ResultColumn("state", _("State"), [get_state(node) for node in nodes.tolist()]),
        _build_design_flow_column(model.design.source_flows),
        _build_flow_column(flows[nodes]),
        _build_available_head_column(solution.available_head[nodes]),
    ]
    print_mode: Literal["page", "never"] = "page" if len(nodes) > 1 else "never"
    return ResultTable("sources", _("Sources"), columns, print_mode=print_mode)


def build_pump_curve_table(inputs: Inputs) -> ResultTable:
    """Build the table of the points of `inputs.pump_curve`, sorted by flow."""
    order = np.argsort(inputs.pump_curve.get_numbers("flow_m3_h"))
    table = Inputs.pump_curve
    columns = [
        ResultColumn.from_input_column(table, key, inputs.pump_curve.get_numbers(key)[order], INPUT_PRECISION)
        for key in table.columns
    ]
    return ResultTable("pump_points", table.label, columns, is_transposed=True)


def build_section_table(solution: Solution, failed_mask: BoolArray) -> ResultTable:
    """Build the table of flows and losses by section. `failed_mask` is by section."""
    network, losses = solution.network, solution.losses
    columns = [
        ResultColumn("from", _("From"), network.graph.sections.get_texts("from")),
        ResultColumn("to", _("To"), network.graph.sections.get_texts("to")),
        _build_state_column(_SECTION_STATES, np.select([network.is_closed, ~network.is_active], [1, 2], 0)),
        ResultColumn("length_m", _("Length"), solution.pipes.length, "L", METRE, INPUT_PRECISION),
        ResultColumn("bore_mm", _("Bore"), solution.sizes.bore, "D", MILLIMETRE, INPUT_PRECISION),
        _build_design_flow_column(solution.model.design.flow),
        _build_flow_column(solution.flow),
        ResultColumn("velocity_m_s", _("Velocity"), losses.velocity, "w", M_S, HUNDREDTHS),
        ResultColumn("specific_loss_pa_m", _("Specific loss"), losses.specific_loss, "R", PA_M, TENTHS),
        ResultColumn("head_loss_m", _("Head loss"), losses.head_loss, "ΔH", HEAD, THOUSANDTHS),
    ]
    return ResultTable(
        "sections", _("Sections"), columns, print_mode="continuation", failed_rows=np.flatnonzero(failed_mask).tolist()
    )


def build_node_table(solution: Solution, pressures: NetworkPressures, failed_mask: BoolArray) -> ResultTable:
    """Build the table of heads and pressures by node. `failed_mask` is by node."""
    columns = [
        ResultColumn("name", _("Node"), solution.network.graph.names),
        _build_head_column("supply_head_m", _("Supply head"), "H_1", pressures.supply_head),
        _build_head_column("return_head_m", _("Return head"), "H_2", pressures.return_head),
        _build_available_head_column(solution.available_head),
        *_build_pressure_columns(solution, pressures, slice(None)),
    ]
    return ResultTable(
        "nodes", _("Nodes"), columns, print_mode="continuation", failed_rows=np.flatnonzero(failed_mask).tolist()
    )
