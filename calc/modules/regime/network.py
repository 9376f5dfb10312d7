"""Apply a regime's changes to the designed network: shut and opened sections, and source heads and outputs."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calc.core.errors import MAX_ERRORS, Diagnostic, InputError, raise_if_errors
from calc.core.expression import FloatArray
from calc.core.tables import TableData
from calc.core.text import RichText, TranslatableText, join_text, make_translator, truncate_text
from calc.modules.hydraulics.solution import Solution as DesignSolution
from calc.modules.regime.inputs import Inputs
from calc.network.graph import Graph, IndexArray
from calc.network.heat_network import HeatNetwork
from calc.network.section_lookup import SectionLookup

_ = make_translator("regime")


@dataclass(frozen=True, eq=False)
class ModifiedNetwork:
    """The designed network with the regime's changes applied."""

    network: HeatNetwork  # a stopped source is not among its sources
    fixed_head: FloatArray  # by node: the available head that a source holds, else NaN
    main_source: int  # the source that has the pumps
    shut_rows: IndexArray
    opened_rows: IndexArray

    @cached_property
    def component_labels(self) -> IndexArray:
        """By node: the label of its connected component over the active sections."""
        from scipy.sparse import csgraph, csr_array  # slow to import, so only when a network is solved

        graph, is_active = self.network.graph, self.network.is_active
        ends = graph.start[is_active].astype(np.int32), graph.end[is_active].astype(np.int32)
        adjacency = csr_array((np.ones(is_active.sum()), ends), (len(graph.names),) * 2)
        return np.asarray(csgraph.connected_components(adjacency, directed=False)[1], dtype=np.intp)

    def filter_main_component(self, nodes: IndexArray) -> IndexArray:
        """Return those of `nodes` that are connected to the main source."""
        return np.extract(self.component_labels[nodes] == self.component_labels[self.main_source], nodes)


def append_name_suggestion(text: TranslatableText, name: str, valid_names: Iterable[str]) -> RichText:
    """Append to `text` the one of `valid_names` closest to `name`, if any is similar."""
    matches = difflib.get_close_matches(name, list(valid_names), n=1)
    return join_text(
        text, _("Did you mean “{name}”?", name=truncate_text(matches[0])) if matches else "", separator=". "
    )


def modify_network(inputs: Inputs, design: DesignSolution) -> ModifiedNetwork:
    """Apply the changes in `inputs` to `design`. Raise `InputError` for unknown names or conflicting changes."""
    network = design.network
    shut_rows, opened_rows = (_find_sections(table, network.graph) for table in (inputs.shut, inputs.opened))
    raise_if_errors(
        inputs.opened.iter_diagnostics(
            np.flatnonzero(np.isin(opened_rows, shut_rows)), "", _("This section is also listed as shut")
        )
    )
    is_closed = network.is_closed.copy()
    is_closed[shut_rows], is_closed[opened_rows] = True, False
    heads, outputs = _resolve_sources(inputs, design)
    main_index = _select_main_source(inputs, design, heads)
    if inputs.drive == "head" and inputs.source_head_m:
        heads[main_index] = inputs.source_head_m.value
    fixed_head = np.full(len(network.elevation), np.nan)
    fixed_head[network.sources] = heads
    is_running = ~np.isnan(heads) | ~np.isnan(outputs)
    new_network = replace(
        network, is_closed=is_closed, sources=network.sources[is_running], fixed_output=outputs[is_running]
    )
    return ModifiedNetwork(
        new_network, fixed_head, int(network.sources[main_index]), np.unique(shut_rows), np.unique(opened_rows)
    )


def _find_sections(table: TableData, graph: Graph) -> IndexArray:
    """Return the network's row index for each row of `table`. The ends may be named in either order."""
    section_indices: list[int] = []
    errors: list[Diagnostic] = []
    for row_index in range(len(table)):
        try:
            section_indices.append(_find_section(table, row_index, graph))
        except InputError as error:
            errors += error.messages
            if len(errors) >= MAX_ERRORS:
                break
    raise_if_errors(errors)
    return np.array(section_indices, dtype=np.intp)


def _find_section(table: TableData, row_index: int, graph: Graph) -> int:
    ends = []
    for column in ("from", "to"):
        if (name := table.get_texts(column)[row_index]) not in graph.index:
            text = append_name_suggestion(
                _("The network has no node “{name}”", name=truncate_text(name)), name, graph.names
            )
            raise InputError(table.field.make_cell_diagnostic(row_index, column, text))
        ends.append(graph.index[name])
    parallel_rows = SectionLookup(graph).find_by_nodes(*ends)
    number = table.get_numbers("number")[row_index]
    if not parallel_rows:
        raise InputError(
            table.field.make_cell_diagnostic(
                row_index,
                "to",
                _(
                    "No section joins the nodes “{start}” and “{end}”",
                    start=truncate_text(graph.names[ends[0]]),
                    end=truncate_text(graph.names[ends[1]]),
                ),
            )
        )
    if number > len(parallel_rows) or (np.isnan(number) and len(parallel_rows) > 1):
        text = _("Sections between these nodes: {count}. Give the number of one of them", count=len(parallel_rows))
        raise InputError(table.field.make_cell_diagnostic(row_index, "number", text))
    return parallel_rows[0 if np.isnan(number) else int(number) - 1]


def _get_source_names(design: DesignSolution) -> list[str]:
    return [design.network.graph.names[node] for node in design.network.sources]


def _make_unknown_source_message(name: str, names: list[str]) -> RichText:
    return append_name_suggestion(_("The network has no source “{name}”", name=truncate_text(name)), name, names)


def _resolve_sources(inputs: Inputs, design: DesignSolution) -> tuple[FloatArray, FloatArray]:
    """Return the fixed head and the fixed output by source of `design`. Both are NaN for a stopped source."""
    network, table, names = design.network, inputs.sources, _get_source_names(design)
    outputs = network.fixed_output.copy()
    heads = np.where(np.isnan(outputs), design.available_head[network.sources], np.nan)
    errors: list[Diagnostic] = []
    for row_index, name in enumerate(table.get_texts("node")):
        if name in names:
            source_index = names.index(name)
            heads[source_index], outputs[source_index] = (
                table.get_numbers("available_head_m")[row_index],
                table.get_numbers("flow_t_h")[row_index],
            )
        else:
            errors.append(
                Inputs.sources.make_cell_diagnostic(row_index, "node", _make_unknown_source_message(name, names))
            )
    raise_if_errors(errors)
    if np.isnan(heads).all():
        raise InputError(Inputs.sources.make_diagnostic(_("One source must hold a head or run on pumps")))
    return heads, outputs


def _select_main_source(inputs: Inputs, design: DesignSolution, heads: FloatArray) -> int:
    """Return the index of the main source among the sources of `design`."""
    names = _get_source_names(design)
    if not inputs.source:
        main_index = int(np.where(np.isnan(heads), -np.inf, design.source_flows).argmax())
    elif inputs.source not in names:
        raise InputError(Inputs.source.make_diagnostic(_make_unknown_source_message(inputs.source, names)))
    elif np.isnan(heads[main_index := names.index(inputs.source)]):
        text = _("This source is stopped or has a fixed output. Choose another, or give it a head among the sources")
        raise InputError(Inputs.source.make_diagnostic(text))
    changed_names = inputs.sources.get_texts("node")
    if names[main_index] in changed_names and inputs.drive == "head" and inputs.source_head_m:
        text = _("The main source's head is given twice. Keep one")
        raise InputError(
            Inputs.sources.make_cell_diagnostic(changed_names.index(names[main_index]), "available_head_m", text)
        )
    return main_index
