"""Result tables: sections, nodes, sources, and the route of the graph."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from calc.core.columns import LazySequence
from calc.core.expression import FloatArray
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INPUT_PRECISION, INTEGER_PRECISION, TENTHS, THOUSANDTHS, Precision
from calc.core.quantities import Quantity
from calc.core.row_checks import BoolArray
from calc.core.text import CodedText, TranslatableText, make_translator
from calc.core.units import DIMENSIONLESS, HEAD, M_S, MILLIMETRE, PA_M, PIECES, T_H, Unit
from calc.modules.hydraulics.inputs import CONNECTIONS, Inputs
from calc.modules.hydraulics.orifices import Orifices
from calc.modules.hydraulics.pressures import NetworkPressures
from calc.modules.hydraulics.solution import Solution
from calc.network.graph import IndexArray
from calc.network.route import NetworkRoute
from calc.physics.pipe import LAYINGS

_ = make_translator("hydraulics")

_LAYINGS = {key: CodedText(key, label) for key, label in LAYINGS.items()}
_LINE_LOSS_COLUMNS = (
    ("supply_loss_m", _("Loss in the supply"), "ΔH_1"),
    ("return_loss_m", _("Loss in the return"), "ΔH_2"),
)
_CONNECTIONS = {key: CodedText(key, label) for key, label in CONNECTIONS.items()}
_STATES = CodedText(False, _("open")), CodedText(True, _("closed"))


_build_input_column = partial(ResultColumn.from_input_column, precision=INPUT_PRECISION)


def _take_items(values: Sequence[Any], indices: IndexArray) -> list[Any]:
    return list(map(values.__getitem__, indices.tolist()))


def _build_available_head_column(values: FloatArray) -> ResultColumn:
    return ResultColumn(
        "available_head_m", _("Available head"), values, _("H_av"), HEAD, HUNDREDTHS, allows_blanks=True
    )


def _build_flow_column(
    key: str, label: TranslatableText, symbol: TranslatableText, flow: FloatArray | None, row_count: int
) -> ResultColumn:
    """Return a column that is blank where `flow` is 0, and is printed only if some cell is not."""
    if flow is None or not flow.any():
        return ResultColumn(
            key, label, np.full(row_count, np.nan), symbol, T_H, TENTHS, allows_blanks=True, is_printed=False
        )
    return ResultColumn(key, label, np.where(flow > 0, flow, np.nan), symbol, T_H, TENTHS, allows_blanks=True)


def build_section_table(inputs: Inputs, solution: Solution, failed_mask: BoolArray) -> ResultTable:
    """Build the table by section, including the unprinted columns for links. `failed_mask` is by section."""
    table, pipes, losses, design = Inputs.sections, solution.pipes, solution.losses, solution.sizing
    sizes, network, row_count = solution.sizes, solution.network, len(inputs.sections)
    graph, layings = network.graph, inputs.sections.get_texts("laying")
    fall = (network.elevation[graph.start] - network.elevation[graph.end]) / pipes.length

    def build_link_column(
        key: str,
        label: TranslatableText,
        values: Any,
        quantity: Quantity,
        symbol: str | TranslatableText = "",
        unit: Unit = DIMENSIONLESS,
    ) -> ResultColumn:
        return ResultColumn(key, label, values, symbol, unit, is_printed=False, allows_blanks=True, quantity=quantity)

    columns = [
        _build_input_column(table, "from", inputs.sections.get_texts("from")),
        _build_input_column(table, "to", inputs.sections.get_texts("to")),
        replace(_build_input_column(table, "length_m", pipes.length), quantity=Quantity.SECTION_LENGTH),
        replace(_build_input_column(table, "bore_mm", design.bores), quantity=Quantity.PIPE_BORE),
        ResultColumn(
            "pipe", _("Pipe"), LazySequence(row_count, sizes.get_pipe_name), is_printed=bool(sizes.spec_indices.any())
        ),
        ResultColumn(
            "laying",
            _("Laying"),
            LazySequence(row_count, lambda row_index: _LAYINGS.get(layings[row_index])),
            is_printed=any(layings),
            quantity=Quantity.LAYING,
        ),
        ResultColumn(
            "closed",
            _("State"),
            LazySequence(row_count, lambda row_index: _STATES[int(network.is_closed[row_index])]),
            is_printed=bool(network.is_closed.any()),
        ),
        _build_input_column(table, "roughness_mm", pipes.roughness),
        _build_input_column(table, "length_factor", pipes.length_factor),
        _build_input_column(table, "local_loss", pipes.local_loss, is_printed=bool(pipes.local_loss.any())),
        ResultColumn("flow_t_h", _("Flow"), solution.flow + 0.0, "G", T_H, THOUSANDTHS),
        _build_flow_column("peak_flow_t_h", _("Peak flow"), _("G_peak"), solution.loop_peak_flow, row_count),
        _build_flow_column("reserve_flow_t_h", _("Reserve flow"), _("G_res"), design.reserve_flow, row_count),
        ResultColumn("velocity_m_s", _("Velocity"), losses.velocity, "V", M_S, HUNDREDTHS),
        ResultColumn("specific_loss_pa_m", _("Specific loss"), losses.specific_loss, "R", PA_M, TENTHS),
        ResultColumn("head_loss_m", _("Head loss"), losses.head_loss, "ΔH", HEAD, THOUSANDTHS),
        *(
            ResultColumn(key, label, line.head_loss, symbol, HEAD, THOUSANDTHS)
            for line, (key, label, symbol) in zip(losses.lines, _LINE_LOSS_COLUMNS, strict=False)
        ),
        ResultColumn("reynolds", _("Reynolds number"), losses.reynolds, "Re", precision=INTEGER_PRECISION),
        ResultColumn(
            "friction_factor", _("Friction factor"), losses.friction_factor, "λ", precision=Precision(decimals=4)
        ),
        build_link_column(
            "name", _("Section"), LazySequence(row_count, graph.format_section_name), Quantity.SECTION_NAME
        ),
        build_link_column("pipe_od_mm", _("Outer diameter"), sizes.od, Quantity.PIPE_OD, _("D_o"), MILLIMETRE),
        build_link_column("pipe_wall_mm", _("Wall"), sizes.wall, Quantity.PIPE_WALL, "s", MILLIMETRE),
        build_link_column("nominal_dn", _("Nominal size"), sizes.dn, Quantity.NOMINAL_SIZE, "DN"),
        build_link_column("fall_to_end", _("Fall towards the end"), fall + 0.0, Quantity.FALL_TO_END),
        build_link_column("fall_to_start", _("Fall towards the start"), 0.0 - fall, Quantity.FALL_TO_START),
        build_link_column("slope", _("Slope"), np.abs(fall), Quantity.SLOPE, "i"),
    ]
    row_indices = np.flatnonzero(failed_mask).tolist()
    return ResultTable(
        "sections", table.label, columns, print_mode="continuation", failed_rows=row_indices, input_table_key="sections"
    )


def build_node_table(
    solution: Solution, pressures: NetworkPressures, orifices: Orifices, failed_mask: BoolArray
) -> ResultTable:
    """Build the table of heads, pressures and orifices by node. `failed_mask` is by node."""
    table, network, is_checked = Inputs.nodes, solution.network, pressures.is_checked
    ground, heights, load = network.elevation, network.building_height, network.heating_load

    def build_pressure_column(
        key: str, label: TranslatableText, symbol: str | TranslatableText, head: FloatArray | float
    ) -> ResultColumn:
        return ResultColumn(
            key, label, head - ground, symbol, HEAD, HUNDREDTHS, allows_blanks=True, is_printed=is_checked
        )

    def get_connection(node: int) -> CodedText | None:
        return (
            _CONNECTIONS["direct" if network.is_direct[node] else "heat_exchanger"]
            if network.loads.flow[node] > 0
            else None
        )

    has_series_orifices = bool((orifices.count > 1).any())
    columns = [
        _build_input_column(table, "name", network.graph.names),
        _build_input_column(table, "elevation_m", ground, is_printed=is_checked),
        _build_input_column(table, "building_height_m", heights, is_printed=bool((heights > 0).any())),
        ResultColumn.from_input_column(
            table, "load_gcal_h", load, Precision(digits=6), is_printed=bool((load > 0).any())
        ),
        _build_input_column(
            table,
            "ventilation_gcal_h",
            network.loads.ventilation,
            is_printed=bool((network.loads.ventilation > 0).any()),
        ),
        _build_input_column(
            table, "hot_water_gcal_h", network.loads.hot_water, is_printed=bool(solution.hot_water_rule)
        ),
        ResultColumn(
            "connection",
            _("Connection"),
            LazySequence(len(load), get_connection),
            is_printed=not network.is_direct.all(),
        ),
        ResultColumn("flow_t_h", _("Flow"), solution.consumer_flow, "G", T_H, THOUSANDTHS),
        ResultColumn(
            "supply_head_m", _("Supply head"), pressures.supply_head, "H_1", HEAD, HUNDREDTHS, allows_blanks=True
        ),
        ResultColumn(
            "return_head_m", _("Return head"), pressures.return_head, "H_2", HEAD, HUNDREDTHS, allows_blanks=True
        ),
        _build_available_head_column(solution.available_head),
        build_pressure_column("supply_pressure_m", _("Supply pressure"), "P_1", pressures.supply_head),
        build_pressure_column("return_pressure_m", _("Return pressure"), "P_2", pressures.return_head),
        build_pressure_column(
            "static_pressure_m",
            _("Static pressure"),
            _("P_st"),
            np.where(network.is_reached, pressures.static.level, np.nan),
        ),
        ResultColumn("orifice_mm", _("Orifice"), orifices.bore, "d", MILLIMETRE, TENTHS, allows_blanks=True),
        ResultColumn(
            "orifice_count",
            _("In series"),
            orifices.count,
            "n",
            PIECES,
            INTEGER_PRECISION,
            allows_blanks=True,
            is_printed=has_series_orifices,
        ),
    ]
    row_indices = np.flatnonzero(failed_mask).tolist()
    return ResultTable(
        "nodes", table.label, columns, print_mode="continuation", failed_rows=row_indices, input_table_key="nodes"
    )


def build_source_table(inputs: Inputs, solution: Solution) -> ResultTable:
    """Build the table by source. It is printed only if there are several sources."""
    heads = solution.available_head[solution.network.sources]
    required_heads = heads + solution.head_shortfall
    columns = [
        _build_input_column(Inputs.sources, "node", inputs.sources.get_texts("node")),
        ResultColumn.from_input_column(Inputs.sources, "available_head_m", heads, Precision(digits=5)),
        ResultColumn(
            "required_head_m",
            _("Head needed"),
            required_heads,
            _("H_req"),
            HEAD,
            HUNDREDTHS.ceiling,
            allows_blanks=True,
        ),
        ResultColumn("flow_t_h", _("Flow"), solution.source_flows, "G", T_H, THOUSANDTHS),
    ]
    print_mode: Literal["page", "never"] = "page" if len(heads) > 1 else "never"
    return ResultTable("sources", Inputs.sources.label, columns, print_mode=print_mode, input_table_key="sources")


def build_route_table(
    solution: Solution, route: NetworkRoute, sections: ResultTable, failed_mask: BoolArray
) -> ResultTable:
    """Build the rows of `sections` along `route`, directed away from the source. `failed_mask` is by section."""
    names, row_indices, pipes = solution.network.graph.names, route.row_indices, solution.pipes

    def build_route_column(key: str, is_printed: bool = True) -> ResultColumn:
        values = sections[key].values
        route_values = values[row_indices] if isinstance(values, np.ndarray) else _take_items(values, row_indices)
        return replace(sections[key], values=route_values, is_printed=is_printed, quantity=None)

    columns = [
        replace(sections["from"], values=_take_items(names, route.nodes[:-1])),
        replace(sections["to"], values=_take_items(names, route.nodes[1:])),
        build_route_column("length_m"),
        build_route_column("bore_mm"),
        build_route_column("pipe", bool(solution.sizes.spec_indices[row_indices].any())),
        build_route_column(
            "roughness_mm", bool((pipes.roughness[row_indices] != pipes.inputs.roughness_mm.value).any())
        ),
        build_route_column(
            "length_factor", bool((pipes.length_factor[row_indices] != pipes.inputs.length_factor.value).any())
        ),
        build_route_column("local_loss", bool(pipes.local_loss[row_indices].any())),
        replace(sections["flow_t_h"], values=route.flow),
        build_route_column("velocity_m_s"),
        build_route_column("specific_loss_pa_m"),
        build_route_column("head_loss_m"),
        _build_available_head_column(solution.available_head[route.nodes[1:]]),
    ]
    title = _("Route to “{node}”", node=solution.network.format_node_name(route.nodes[-1]))
    by_loss = np.argsort(-solution.losses.head_loss[row_indices], kind="stable")[:100].tolist()
    governing_rows = [len(row_indices) - 1, 0, *by_loss] if len(row_indices) else []
    failed_indices = np.flatnonzero(failed_mask[row_indices])
    worst_first = failed_indices[
        np.argsort(-solution.losses.specific_loss[row_indices[failed_indices]], kind="stable")
    ].tolist()
    return ResultTable("route", title, columns, governing_rows=governing_rows, failed_rows=worst_first)
