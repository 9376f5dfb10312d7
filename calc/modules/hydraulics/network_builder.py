"""Validate the tables of sections, nodes and sources, and build a network from them."""

from collections.abc import Iterator

import numpy as np

from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.core.tables import TableData
from calc.core.text import TranslatableText, make_translator, truncate_text
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.loads import HotWaterRule, compute_node_loads
from calc.modules.hydraulics.losses import fill_nan
from calc.network.geometry import NetworkGeometry
from calc.network.graph import Forest, Graph
from calc.network.heat_network import HeatNetwork

_ = make_translator("hydraulics")

_LOAD_COLUMNS = ("load_gcal_h", "load_mw", "flow_t_h")


def build_network(inputs: Inputs, input_bores: FloatArray) -> tuple[HeatNetwork, HotWaterRule | None]:
    """Build the network and its hot-water rule from `inputs`. `input_bores` (mm) is by section, and NaN where blank.

    Raise `InputError` for inconsistent rows, or for nodes with no route from a source.
    """
    nodes, sources, sections = inputs.nodes, inputs.sources, inputs.sections
    raise_if_errors(
        sources.iter_duplicate_errors("node"), _iter_load_errors(nodes), _iter_roughness_errors(inputs, input_bores)
    )
    graph = Graph(sections, nodes.get_texts("name"))
    node_count = len(graph.names)
    if graph.names[: len(nodes)] != nodes.get_texts("name"):
        raise_if_errors(nodes.iter_duplicate_errors("name"))
    has_section = np.zeros(node_count, dtype=bool)
    has_section[graph.start] = has_section[graph.end] = True
    raise_if_errors(_iter_source_errors(sources, graph, has_section), _iter_isolated_node_errors(nodes, has_section))

    is_direct = np.ones(node_count, dtype=bool)
    if any(connections := nodes.get_texts("connection")):
        is_direct[: len(nodes)] = np.array(connections) != "heat_exchanger"
    loads, hot_water_rule = compute_node_loads(inputs, node_count)
    source_nodes = np.array([graph.index[name] for name in sources.get_texts("node")], dtype=np.intp)
    x, y, elevation = (nodes.get_padded_numbers(key, node_count) for key in ("x_m", "y_m", "elevation_m"))
    network = HeatNetwork(
        graph,
        sections.get_booleans("closed") if any(sections.columns["closed"]) else np.zeros(len(sections), dtype=bool),
        source_nodes,
        sources.get_numbers("flow_t_h"),
        loads,
        elevation,
        nodes.get_padded_numbers("building_height_m", node_count),
        is_direct,
        x,
        y,
        NetworkGeometry(graph, source_nodes, x, y, elevation),
    )
    if not network.is_reached.all():
        raise_if_errors(_iter_disconnected_errors(graph, graph.build_spanning_forest(network.roots.tolist())))
    if not len(network.consumers):
        row_indices = np.flatnonzero(
            network.is_closed & (network.is_reached[graph.start] | network.is_reached[graph.end])
        )
        raise_if_errors(
            sections.iter_diagnostics(row_indices, "closed", _("Closed sections cut off every consumer. Open one"))
        )
    return network, hot_water_rule


def _iter_load_errors(nodes: TableData) -> Iterator[Diagnostic]:
    cells = np.array([nodes.get_numbers(key) for key in _LOAD_COLUMNS])
    added_loads = [nodes.get_numbers(key) for key in ("ventilation_gcal_h", "hot_water_gcal_h")]
    if np.isnan(cells).all() and np.isnan(added_loads).all():
        yield nodes.field.make_diagnostic(_("No node has a load or a flow. Give the consumers"))
    for row_index in np.flatnonzero((cells > 0).sum(axis=0) > 1):
        last_column = _LOAD_COLUMNS[np.flatnonzero(cells[:, row_index] > 0)[-1]]
        yield nodes.field.make_cell_diagnostic(
            int(row_index), last_column, _("The load is given twice. Keep one of Gcal/h, MW and t/h")
        )


def _iter_roughness_errors(inputs: Inputs, input_bores: FloatArray) -> Iterator[Diagnostic]:
    """Yield an error where the roughness is half the bore or more: a unit mistake, outside any friction law."""
    sections = inputs.sections
    bores = fill_nan(input_bores, inputs.pipes.get_numbers("bore_mm").min())
    roughness = fill_nan(sections.get_numbers("roughness_mm"), inputs.roughness_mm.value)
    for row_index in np.flatnonzero(2 * roughness >= bores):
        text = _(
            "The roughness must be less than half the bore, {limit} mm; got {value} mm",
            limit=bores[row_index] / 2,
            value=roughness[row_index],
        )
        yield sections.field.make_cell_diagnostic(int(row_index), "roughness_mm", text)


def _iter_source_errors(sources: TableData, graph: Graph, has_section: BoolArray) -> Iterator[Diagnostic]:
    has_head, has_output = (~np.isnan(sources.get_numbers(key)) for key in ("available_head_m", "flow_t_h"))
    yield from sources.iter_diagnostics(
        np.flatnonzero(has_head & has_output), "flow_t_h", _("Give a head or an output, not both")
    )
    if has_output.all():
        yield sources.field.make_cell_diagnostic(
            0,
            "flow_t_h",
            _(
                "Every source has a fixed output, but one must hold a head and supply the remaining flow. "
                "Clear its output"
            ),
        )
    for row_index, name in enumerate(sources.get_texts("node")):
        if name not in graph.index or not has_section[graph.index[name]]:
            yield sources.field.make_cell_diagnostic(row_index, "node", _make_isolated_node_message(name))
        if (~has_output).sum() > 1 and not (has_head[row_index] or has_output[row_index]):
            text = _(
                "With several sources, give the head or the output of each: the heads divide the load between them"
            )
            yield sources.field.make_cell_diagnostic(row_index, "available_head_m", text)


def _iter_isolated_node_errors(nodes: TableData, has_section: BoolArray) -> Iterator[Diagnostic]:
    for row_index in np.flatnonzero(~has_section):
        yield nodes.field.make_cell_diagnostic(
            int(row_index), "name", _make_isolated_node_message(nodes.get_texts("name")[row_index])
        )


def _make_isolated_node_message(name: str) -> TranslatableText:
    return _("No section starts or ends at “{name}”. Check the node's name", name=truncate_text(name))


def _iter_disconnected_errors(graph: Graph, forest: Forest) -> Iterator[Diagnostic]:
    """Yield an error at the first row of each disconnected component, where a misspelling or a gap is most likely."""
    is_reached = np.zeros(len(graph.names), dtype=bool)
    is_reached[forest.order] = True
    disconnected_rows = np.flatnonzero(~is_reached[graph.start])
    first_rows = disconnected_rows[~np.isin(graph.start[disconnected_rows], graph.end)]
    for row_index in first_rows if len(first_rows) else disconnected_rows:
        name = truncate_text(graph.names[graph.start[row_index]])
        text = _("No route leads from a source to “{name}”. Check the node's name, or add a section", name=name)
        yield graph.sections.field.make_cell_diagnostic(int(row_index), "from", text)
