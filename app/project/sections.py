"""Link calculations to the sections of a network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from app.errors import UserError
from app.project.auto_linking import AutoLinker, RowReference, find_section_table
from app.project.evaluation import Evaluations, get_targets_by_id
from app.project.model import Calculation, Project
from calc.core.link_targets import LinkTargets
from calc.core.links import Link
from calc.core.quantities import SIZE_SPECIFIC_QUANTITIES, TRANSFERRED_QUANTITIES, Quantity
from calc.core.tables import ROW_ID, TableField
from calc.core.text import TextLike, format_dimensions, make_translator

_ = make_translator("links")


@dataclass(frozen=True)
class SectionAddress:
    """A section, identified by its network calculation and its row index."""

    network_id: str
    row_index: int


@dataclass(frozen=True)
class SectionSummary:
    """The name, pipe and laying of a section, for display in a list."""

    name: TextLike
    pipe: TextLike  # empty where only the bore is known
    laying: str | None
    laying_name: TextLike


def list_sections(evaluations: Evaluations, network_id: str) -> list[SectionSummary]:
    """List the sections of `network_id`. Return [] unless it is a successfully evaluated network."""
    table_entry = find_section_table(evaluations[network_id].link_targets)
    if table_entry is None:
        return []
    table = table_entry[1]
    quantities = Quantity.PIPE_OD, Quantity.PIPE_WALL, Quantity.LAYING
    columns = [table.get_cells(column.key) for column in map(table.find_column, quantities) if column]
    laying_column = table.find_column(Quantity.LAYING)
    return [
        SectionSummary(
            table.get_row_name(row_index),
            format_dimensions(outer_diameter, wall) if outer_diameter else "",
            laying,
            laying_column.format_cell(row_index) if laying_column and laying else "",
        )
        for row_index, (outer_diameter, wall, laying) in enumerate(zip(*columns, strict=True))
    ]


def find_linked_sections(evaluations: Evaluations, calculation: Calculation, key: str = "") -> list[SectionAddress]:
    """Return the sections that `calculation` links to. A non-empty `key` restricts this to the links of that input."""
    sections = []
    for address, link in calculation.links.items():
        if key in ("", address.key) and link.source in evaluations:
            table_entry = find_section_table(evaluations[link.source].link_targets)
            if (
                table_entry
                and link.key == table_entry[0]
                and isinstance(link.row, str)
                and link.row in table_entry[1].row_index_by_id
            ):
                sections.append(SectionAddress(link.source, table_entry[1].row_index_by_id[link.row]))
    return list(dict.fromkeys(sections))


def ensure_row_ids(
    project: Project, evaluations: Evaluations, sections: Sequence[SectionAddress]
) -> tuple[Project, list[RowReference]]:
    """Assign a unique row id to each of `sections` that lacks one. Return the new project and the row references.

    Raise `UserError` if the network is invalid or its section table is itself a link.
    """
    references: dict[SectionAddress, RowReference] = {}
    for network_id in dict.fromkeys(section.network_id for section in sections):
        network, link_targets = project[network_id], evaluations[network_id].link_targets
        table_entry = find_section_table(link_targets)
        if table_entry is None or link_targets is None:
            raise UserError(_("Correct the inputs of “{source}” first", source=network.name))
        key, table = table_entry
        input_key = link_targets.outcome.tables[key].input_table_key
        if not isinstance(old_rows := network.inputs[input_key], list):
            raise UserError(_("The sections of “{source}” are linked from elsewhere", source=network.name))
        rows, unused_ids = list(old_rows), iter_unused_row_ids(project, network_id, old_rows)
        first_index_by_id = {row.get(ROW_ID): index for index, row in reversed(list(enumerate(rows)))}
        for section in dict.fromkeys(section for section in sections if section.network_id == network_id):
            index, row_id = section.row_index, rows[section.row_index].get(ROW_ID)
            if not isinstance(row_id, str) or not row_id or first_index_by_id[row_id] != index:
                row_id = next(unused_ids)
                rows[index] = rows[index] | {ROW_ID: row_id}
            references[section] = RowReference(Link(network_id, key, row_id), table, index)
        if rows != old_rows:
            project = project.with_calculation(replace(network, inputs={**network.inputs, input_key: rows}))
    return project, [references[section] for section in sections]


def iter_unused_row_ids(project: Project, network_id: str, rows: list[dict[str, Any]]) -> Iterator[str]:
    """Yield unused row ids. Ids in dangling links are skipped, so that those never resolve to an unrelated row."""
    links = (part for c in project.calculations for link in c.links.values() for part in link.iter_links())
    used_ids = {row.get(ROW_ID) for row in rows} | {link.row for link in links if link.source == network_id}
    return (f"s{n}" for n in count(1) if f"s{n}" not in used_ids)


def list_section_tables(calculation: Calculation) -> list[TableField]:
    """Return the input tables of `calculation` whose rows are sections, such as a drain's branches."""
    tables = (field for field in calculation.fields.values() if isinstance(field, TableField))
    return [table for table in tables if table.quantity is Quantity.DRAIN_BRANCH]


def link_to_section(
    project: Project, evaluations: Evaluations, calculation_id: str, section: SectionAddress
) -> Project:
    """Link `calculation_id` to pipe of `section`, to the values that depend on that pipe, and to the shared values."""
    project, (row_reference,) = ensure_row_ids(project, evaluations, [section])
    calculation, auto_linker = project[calculation_id], AutoLinker(project, get_targets_by_id(evaluations))
    changes: dict[str, Any] = {
        key: None for key, field in calculation.fields.items() if field.quantity in SIZE_SPECIFIC_QUANTITIES
    }
    changes |= {key: link.to_json() for key, link in _iter_transfer_links(auto_linker, calculation, row_reference)}
    changes |= {key: link.to_json() for key, link in auto_linker.find_links(calculation, row_reference).items()}
    for index, table in enumerate(list_section_tables(calculation)):
        changes[table.key] = [] if index else [_build_linked_row(table, row_reference)]
    return project.with_calculation(calculation.with_inputs(changes))


def fill_from_sections(
    project: Project, evaluations: Evaluations, calculation_id: str, key: str, sections: Sequence[SectionAddress]
) -> Project:
    """Replace the rows of the table `key` of `calculation_id` with one linked row for each of `sections`, in order."""
    project, row_references = ensure_row_ids(project, evaluations, sections)
    calculation = project[calculation_id]
    (table,) = (table for table in list_section_tables(calculation) if table.key == key)
    return project.with_calculation(
        calculation.with_inputs({key: [_build_linked_row(table, row_reference) for row_reference in row_references]})
    )


def _build_linked_row(table: TableField, row_reference: RowReference) -> dict[str, Any]:
    """Build a row of links to a section.

    The slope is linked in the current direction of fall, so a later reversal makes the input invalid.
    """
    cells = {}
    for key, field in table.columns.items():
        column = row_reference.table.find_column(field.quantity)
        value = row_reference.table.get_cells(column.key)[row_reference.row_index] if column else None
        if field.quantity is Quantity.FALL_TO_END and value is not None and value < 0:
            column = row_reference.table.find_column(Quantity.FALL_TO_START)
        if column and value is not None:
            cells[key] = row_reference.link.with_column(column.key).to_json()
    return cells


def _iter_transfer_links(
    auto_linker: AutoLinker, calculation: Calculation, row_reference: RowReference
) -> Iterator[tuple[str, Link]]:
    """Yield links to results that exactly one calculation on the same section provides, such as an anchor's load for
    its support.
    """
    siblings: list[tuple[str, LinkTargets]] = []
    for other in auto_linker.project.calculations:
        link_targets, section = auto_linker.targets_by_id.get(other.id), auto_linker.find_section(other)
        if (
            link_targets
            and section
            and section.link == row_reference.link
            and calculation.id not in (other.id, *other.dependencies)
        ):
            siblings.append((other.id, link_targets))
    for key, field in calculation.fields.items():
        # A blank side force skips a check, whereas other optional loads, such as a branch's, are simply absent.
        is_needed = not field.optional or field.quantity is Quantity.ANCHOR_TOTAL_LATERAL_FORCE
        if field.quantity in TRANSFERRED_QUANTITIES and is_needed:
            candidates = [
                Link(source, name)
                for source, link_targets in siblings
                for name, value in link_targets.values.items()
                if value.quantity is field.quantity and name not in link_targets.outcome.inputs.fields
            ]
            # Prefer downstream results: an anchor's load overrides the bellows forces that it is computed from.
            upstream_ids = {
                source for candidate in candidates for source in auto_linker.project[candidate.source].dependencies
            }
            candidates = [candidate for candidate in candidates if candidate.source not in upstream_ids]
            if len(candidates) == 1:
                yield key, candidates[0]
