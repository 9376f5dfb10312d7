"""Detect input values that conflict with the rest of the project."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app.project.auto_linking import AutoLinker, RowReference, find_section_table
from app.project.model import Calculation, InputAddress, Project
from calc.core.errors import Diagnostic
from calc.core.fields import Field
from calc.core.link_targets import LinkTargets, TargetTable, TargetValue, make_input_target, to_comparable
from calc.core.links import Link
from calc.core.quantities import EXCEEDABLE_QUANTITIES, Quantity
from calc.core.tables import TableData
from calc.core.text import FormattedNumber, join_text, make_translator
from calc.registry import SECTION_MODULE_LAYINGS, SHARED_VALUE_PROVIDERS

_ = make_translator("links")

_BORE_TOLERANCE_MM = 0.5  # bores are often entered rounded to 1 mm


@dataclass(frozen=True)
class ValueConflict:
    """A conflict, and the link `fix_link` that resolves it.

    If `fix_link` is None, the calculation should be linked to a section.
    """

    message: Diagnostic
    fix_link: Link | None = None


class ConflictDetector:
    """Compares inputs with the project's shared values and network sections."""

    def __init__(self, project: Project, targets_by_id: Mapping[str, LinkTargets | None]) -> None:
        self.auto_linker = AutoLinker(project, targets_by_id)

    @cached_property
    def _network_tables(self) -> list[TargetTable]:
        return [
            table_entry[1]
            for _source, link_targets in self.auto_linker.providers
            if (table_entry := find_section_table(link_targets))
        ]

    def _collect_rows(self, *quantities: Quantity) -> set[tuple[Any, ...]]:
        rows: set[tuple[Any, ...]] = set()
        for table in self._network_tables:
            if columns := [column.key for column in map(table.find_column, quantities) if column]:
                rows |= set(zip(*map(table.get_cells, columns), strict=True))
        return rows

    @cached_property
    def _pipes(self) -> set[tuple[Any, ...]]:
        return self._collect_rows(Quantity.PIPE_OD, Quantity.PIPE_WALL, Quantity.PIPE_BORE)

    def find_conflicts(self, calculation: Calculation, link_targets: LinkTargets) -> tuple[ValueConflict, ...]:
        """Return the conflicts of a valid `calculation`, except those of its `intentional_keys`."""
        section = self.auto_linker.find_section(calculation)
        conflicts = list(self._iter_value_conflicts(calculation, link_targets, section))
        conflicts += self._iter_test_pressure_conflicts(calculation)
        if calculation.module in SECTION_MODULE_LAYINGS:
            conflicts += (
                self._iter_laying_conflicts(calculation, section)
                if section
                else self._iter_pipe_conflicts(calculation, link_targets)
            )
            conflicts += self._iter_bore_conflicts(calculation, link_targets)
        return tuple(c for c in conflicts if c.message.field not in calculation.intentional_keys)

    @staticmethod
    def _iter_unlinked_inputs(
        calculation: Calculation, link_targets: LinkTargets
    ) -> Iterator[tuple[Field[Any], TargetValue]]:
        for key, parsed_value in link_targets.outcome.inputs.values.items():
            field = calculation.fields[key]
            if field.quantity and InputAddress(key) not in calculation.links:
                value = make_input_target(field, parsed_value)
                if value and value.raw_value is not None:
                    yield field, value

    def _iter_value_conflicts(
        self, calculation: Calculation, link_targets: LinkTargets, section: RowReference | None
    ) -> Iterator[ValueConflict]:
        for field, entered_value in self._iter_unlinked_inputs(calculation, link_targets):
            section_link = self.auto_linker.find_row_link(section, field, calculation.module) if section else None
            links = (
                [section_link]
                if section_link
                else self.auto_linker.find_provider_links(calculation, field, calculation.dependencies)
            )
            resolved_links = [
                (link, resolved) for link in links if (resolved := self.auto_linker.resolver.try_resolve(link, field))
            ]
            if resolved_links and not any(
                _is_consistent(field, entered_value.raw_value, resolved.value) for _link, resolved in resolved_links
            ):
                link, resolved = resolved_links[0]
                text = _(
                    "{entered} is typed here, but {source} gives {value}.",
                    entered=entered_value.display_text,
                    source=resolved.source,
                    value=resolved.display_text,
                )
                yield ValueConflict(field.make_diagnostic(text), link)

    def _iter_test_pressure_conflicts(self, calculation: Calculation) -> Iterator[ValueConflict]:
        """Yield a conflict for each link to the test pressure at the top of a network that is not level."""
        for address, link in calculation.active_links.items():
            field = calculation.fields.get(address.key)
            if field and field.quantity is Quantity.TEST_PRESSURE and link.key == "test_pressure_mpa":
                fix_link = Link(link.source, "low_point_test_pressure_mpa")
                if resolved := self.auto_linker.resolver.try_resolve(fix_link, field):
                    text = _(
                        "This is the pressure at the network's highest point. At the lowest it is {value}.",
                        value=resolved.display_text,
                    )
                    yield ValueConflict(field.make_diagnostic(text), fix_link)

    def _iter_pipe_conflicts(self, calculation: Calculation, link_targets: LinkTargets) -> Iterator[ValueConflict]:
        unlinked_inputs = list(self._iter_unlinked_inputs(calculation, link_targets))
        outer_diameters = [
            (field, value.raw_value) for field, value in unlinked_inputs if field.quantity is Quantity.PIPE_OD
        ]
        walls = [value.raw_value for field, value in unlinked_inputs if field.quantity is Quantity.PIPE_WALL]
        for index, (field, outer_diameter) in enumerate(outer_diameters):
            wall = walls[index] if index < len(walls) else None
            if self._pipes and not any(_matches_section_pipe(outer_diameter, wall, *pipe) for pipe in self._pipes):
                pipe = join_text(
                    FormattedNumber(outer_diameter), "" if wall is None else FormattedNumber(wall), separator="×"
                )
                yield ValueConflict(
                    field.make_diagnostic(_("No section of the network has the pipe {pipe}.", pipe=pipe))
                )

    def _iter_bore_conflicts(self, calculation: Calculation, link_targets: LinkTargets) -> Iterator[ValueConflict]:
        for key, rows in link_targets.outcome.inputs.values.items():
            if not isinstance(rows, TableData) or InputAddress(key) in calculation.links or not self._pipes:
                continue
            for name, column in rows.field.columns.items():
                for row_index, bore in enumerate(
                    rows.get_numbers(name) if column.quantity is Quantity.PIPE_BORE else ()
                ):
                    is_network_bore = any(abs(bore - pipe[-1]) <= _BORE_TOLERANCE_MM for pipe in self._pipes)
                    if not is_network_bore and InputAddress(key, row_index, name) not in calculation.links:
                        text = _("No section of the network has a bore of {bore} mm.", bore=bore)
                        yield ValueConflict(rows.field.make_cell_diagnostic(row_index, name, text))

    def _iter_laying_conflicts(self, calculation: Calculation, section: RowReference) -> Iterator[ValueConflict]:
        column = section.table.find_column(Quantity.LAYING)
        laying = section.table.get_value(section.row_index, column.key) if column else None
        if calculation.inputs.get("forces_from_route") is True:  # such a bellows sheet assumes no supports
            return
        if laying and laying.raw_value not in (None, *SECTION_MODULE_LAYINGS[calculation.module]):
            field = next(field for field in calculation.fields.values() if field.quantity is Quantity.PIPE_OD)
            text = _("This calculation is not meant for its section's laying: {laying}.", laying=laying.display_text)
            yield ValueConflict(field.make_diagnostic(text))


def _is_consistent(field: Field[Any], entered_value: Any, project_value: Any) -> bool:
    return to_comparable(entered_value) == to_comparable(project_value) or (
        field.quantity in EXCEEDABLE_QUANTITIES and bool(entered_value > project_value)
    )


def _matches_section_pipe(
    outer_diameter: float, wall: float | None, section_diameter: float | None, section_wall: float | None, bore: float
) -> bool:
    """Compare a pipe with a section's (mm). A section that has only a `bore` is matched by that."""
    if section_diameter is None:
        return bore < outer_diameter if wall is None else abs(outer_diameter - 2 * wall - bore) <= _BORE_TOLERANCE_MM
    return outer_diameter == section_diameter and wall in (None, section_wall)


def get_provider_state(project: Project, targets_by_id: Mapping[str, LinkTargets | None]) -> tuple[Any, ...]:
    """Return the state of the shared-value providers: all that a calculation's conflicts depend on, besides itself."""
    return tuple(
        (c.id, c.title, targets_by_id.get(c.id)) for c in project.calculations if c.module in SHARED_VALUE_PROVIDERS
    )
