"""Match the engineer's fixed choices to their sections and stations."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calc.core.errors import Diagnostic, raise_if_errors
from calc.core.tables import TableData
from calc.core.text import make_translator, truncate_text
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.level_inputs import iter_locations
from calc.modules.layout.network import OrientedNetwork
from calc.network.graph import Graph
from calc.network.section_lookup import SectionLookup

_ = make_translator("layout")


@dataclass(frozen=True)
class SectionOverride:
    """The fixed choices for one section. The layout decides each value that is blank or zero."""

    compensator: str = ""
    run_count: int = 0
    max_span: float = 0.0
    valve: str = ""
    reference: str = ""


_NO_OVERRIDE = SectionOverride()
_EXCLUSION_RADIUS_M = 2.0  # a part that is forbidden at a station keeps this far from it


class FixedPart(NamedTuple):
    """A part fixed at `station_m` from the upstream node. A device's blank `compensator` is left to the layout."""

    station_m: float
    compensator: str = ""


@dataclass(frozen=True)
class Overrides:
    """The choices by section index, and the fixed and forbidden stations (m) by section index and part."""

    sections: Mapping[int, SectionOverride]
    fixed: Mapping[tuple[int, str], list[FixedPart]]
    exclusions: Mapping[tuple[int, str], list[tuple[float, float]]]

    def get_section(self, row_index: int) -> SectionOverride:
        """Return the choices for the whole of section `row_index`."""
        return self.sections.get(row_index, _NO_OVERRIDE)

    def list_fixed(self, row_index: int, part: str) -> list[FixedPart]:
        """List where `part` ("anchor", "device" or "valve") is fixed on section `row_index`."""
        return self.fixed.get((row_index, part), [])

    def list_exclusions(self, row_index: int, part: str) -> list[tuple[float, float]]:
        """List the pairs of stations between which `part` is forbidden. They may reach beyond the section."""
        return self.exclusions.get((row_index, part), [])


def parse_overrides(inputs: Inputs, network: OrientedNetwork) -> Overrides:
    """Parse both tables of fixed choices in `inputs`. Raise `InputError` for an invalid or contradictory row."""
    sections, table_data, errors = _parse_sections(inputs.fixed, network.graph), inputs.fixed_parts, list[Diagnostic]()
    fixed = defaultdict[tuple[int, str], list[FixedPart]](list)
    exclusions = defaultdict[tuple[int, str], list[tuple[float, float]]](list)
    fixed_rows = []
    for index, row_index, station in iter_locations(table_data, network, errors):
        part, action, compensator = (table_data.get_texts(key)[index] for key in ("part", "action", "compensator"))
        shift, length = (float(table_data.get_numbers(key)[index]) for key in ("shift_m", "length_m"))
        if error := _validate_part_row(table_data, index, part, action):
            errors.append(error)
            continue
        sign = 1 if network.upstream_node[row_index] == network.graph.start[row_index] else -1
        if action != "fix":
            radius = _EXCLUSION_RADIUS_M if action == "forbid" else min(_EXCLUSION_RADIUS_M, abs(shift) / 2)
            low, high = sorted((station, station + (0 if math.isnan(length) else sign * length)))
            exclusions[row_index, part].append((low - radius, high + radius))
        if action != "forbid":
            station = round(station + sign * shift, 3) if action == "move" else station
            if not 0 <= station <= network.length[row_index]:
                text = _("This leaves the section. Forbid the part here, and fix it on the next section")
                errors.append(table_data.field.make_cell_diagnostic(index, "shift_m", text))
            fixed[row_index, part].append(FixedPart(station, compensator))
            fixed_rows.append((index, (row_index, part), station))
    for index, key, station in fixed_rows:
        if any(low < station < high for low, high in exclusions.get(key, ())):
            text = _("Another row forbids this part here")
            errors.append(table_data.field.make_cell_diagnostic(index, "station_m", text))
    raise_if_errors(errors)
    return Overrides(sections, dict(fixed), dict(exclusions))


def _validate_part_row(table_data: TableData, index: int, part: str, action: str) -> Diagnostic | None:
    """Return the error of a cell of row `index` that is missing, or that its `part` and `action` do not use."""
    shift, length = (float(table_data.get_numbers(key)[index]) for key in ("shift_m", "length_m"))
    if action == "move" and (math.isnan(shift) or not shift):
        return table_data.field.make_cell_diagnostic(index, "shift_m", _("Enter how far to move the part"))
    unused_cells = {
        "shift_m": action != "move" and not math.isnan(shift),
        "length_m": action != "forbid" and not math.isnan(length),
        "compensator": (part != "device" or action == "forbid") and table_data.get_texts("compensator")[index],
    }
    text = _("Does not apply to this part and action. Leave it blank")
    keys = (key for key, is_unused in unused_cells.items() if is_unused)
    return next((table_data.field.make_cell_diagnostic(index, key, text) for key in keys), None)


def _parse_sections(table_data: TableData, graph: Graph) -> dict[int, SectionOverride]:
    """Return the rows of `table_data` keyed by section index. A section's nodes may be named in either order.

    Raise `InputError` for an unknown, ambiguous or repeated section, or for runs on a section left to its bends.
    """
    lookup = SectionLookup(graph)
    overrides: dict[int, SectionOverride] = {}
    errors: list[Diagnostic] = []
    for row_index, name in enumerate(table_data.get_texts("section")):
        matches = lookup.find_by_name(name)
        run_count, span = np.nan_to_num(
            [table_data.get_numbers("runs")[row_index], table_data.get_numbers("span_m")[row_index]]
        )
        reference = table_data.get_texts("reference")[row_index]
        override = SectionOverride(
            table_data.get_texts("compensator")[row_index],
            int(run_count),
            float(span),
            table_data.get_texts("valve")[row_index],
            reference,
        )
        if not matches:
            text = _(
                "The network has no section “{name}”. Write it as “{example}”",
                name=truncate_text(name),
                example=graph.format_section_name(0),
            )
        elif len(matches) > 1:
            text = _(
                "Several sections match. Write one of them as “{example}”",
                example=graph.format_section_name(matches[0]),
            )
        elif matches[0] in overrides:
            text = _("This section is already fixed in a row above")
        else:
            overrides[matches[0]] = override
            if override.compensator == "bends" and override.run_count:
                text = _("A section that is left to its bends has no runs")
                errors.append(table_data.field.make_cell_diagnostic(row_index, "runs", text))
            continue
        errors.append(table_data.field.make_cell_diagnostic(row_index, "section", text))
    raise_if_errors(errors)
    return overrides
