"""Find the links for a calculation's inputs by matching quantities."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app.project.link_resolver import LinkResolver
from app.project.model import Calculation, Project
from calc.core.fields import Field
from calc.core.link_targets import LinkTargets, TargetTable
from calc.core.links import Link
from calc.core.matching import iter_catalogues, iter_shared_tables, iter_shared_values
from calc.core.module import CalculationField
from calc.core.quantities import Quantity
from calc.core.tables import TableField
from calc.registry import SECTION_MODULE_LAYINGS, SHARED_VALUE_PROVIDERS


@dataclass(frozen=True)
class RowReference:
    """The table row that a calculation is linked to: a network section or a row of a layout's table."""

    link: Link
    table: TargetTable
    row_index: int


def find_section_table(link_targets: LinkTargets | None) -> tuple[str, TargetTable] | None:
    """Return the key and table of a network's sections, or None if `link_targets` has no such table."""
    if link_targets and link_targets.outcome.module in SHARED_VALUE_PROVIDERS:
        for key, result_table in link_targets.outcome.tables.items():
            if (
                result_table.input_table_key
                and (table := link_targets.find_table(key))
                and table.find_column(Quantity.SECTION_NAME)
            ):
                return key, table
    return None


class AutoLinker:
    """Matches input fields to shared values and section cells by quantity."""

    def __init__(self, project: Project, targets_by_id: Mapping[str, LinkTargets | None]) -> None:
        self.project, self.targets_by_id = project, targets_by_id
        self.resolver = LinkResolver(project, targets_by_id)

    @cached_property
    def providers(self) -> list[tuple[str, LinkTargets]]:
        """The id and link targets of each valid shared-value provider, in order of precedence."""
        candidates = (
            (c.id, self.targets_by_id.get(c.id))
            for c in self.project.calculations
            if c.module in SHARED_VALUE_PROVIDERS
        )
        valid_providers = [(key, link_targets) for key, link_targets in candidates if link_targets]
        return sorted(valid_providers, key=lambda provider: SHARED_VALUE_PROVIDERS.index(provider[1].outcome.module))

    @cached_property
    def _shared_links(self) -> dict[Quantity, list[Link]]:
        links_by_quantity: dict[Quantity, list[Link]] = {}
        for source, link_targets in self.providers:
            for quantity, key in (*iter_shared_values(link_targets), *iter_shared_tables(link_targets)):
                links_by_quantity.setdefault(quantity, []).append(Link(source, key))
        return links_by_quantity

    def find_provider_links(
        self, calculation: Calculation, field: Field[Any], preferred_ids: Collection[str] = ()
    ) -> list[Link]:
        """Return links to the shared value for `field`.

        There are several if the project has several networks and none is in `preferred_ids`.
        """
        if isinstance(field, CalculationField):
            links = [Link(c.id) for c in self.project.calculations if c.module == field.module_key]
        else:
            links = self._shared_links.get(field.quantity, []) if field.quantity else []
            # A provider links only to providers of higher precedence, which prevents cycles.
            allowed_modules = (
                SHARED_VALUE_PROVIDERS[: SHARED_VALUE_PROVIDERS.index(calculation.module)]
                if calculation.module in SHARED_VALUE_PROVIDERS
                else SHARED_VALUE_PROVIDERS
            )
            first_module = self.project[links[0].source].module if links else ""
            links = [
                link
                for link in links
                if self.project[link.source].module == first_module and first_module in allowed_modules
            ]
        return [link for link in links if link.source in preferred_ids] or links

    def find_section(self, calculation: Calculation) -> RowReference | None:
        """Return the row that the pipe diameter of `calculation` is linked to, or None."""
        for address, link in calculation.links.items():
            field = calculation.fields.get(address.key)
            if field and field.quantity is Quantity.PIPE_OD and isinstance(link.row, str) and link.row:
                link_targets = self.targets_by_id.get(link.source)
                table = link_targets.find_table(link.key) if link_targets else None
                if table and link.row in table.row_index_by_id:
                    return RowReference(link.with_column(""), table, table.row_index_by_id[link.row])
        return None

    def find_links(
        self, calculation: Calculation, row_reference: RowReference | None = None, preferred_ids: Collection[str] = ()
    ) -> dict[str, Link]:
        """Return links by input key, for the fields of every variant.

        A field that is optional or has a default gets no link that currently resolves to a blank.
        """
        preferred_ids = {
            *preferred_ids,
            *calculation.dependencies,
            *([row_reference.link.source] if row_reference else ()),
        }
        links = {}
        for key, field in calculation.fields.items():
            if (
                row_reference
                and field.quantity
                and (link := self.find_row_link(row_reference, field, calculation.module))
            ):
                links[key] = link
            elif len(provider_links := self.find_provider_links(calculation, field, preferred_ids)) == 1:
                links[key] = provider_links[0]
        return links

    def find_row_link(self, row_reference: RowReference, field: Field[Any], module: str) -> Link | None:
        """Return a link to the row's cell with the quantity of `field`, or else to the design data's value for the
        row's pipe.
        """
        if isinstance(field, TableField):
            return None
        is_optional = field.optional or field.default is not None
        if column := row_reference.table.find_column(field.quantity):
            is_blank_cell = row_reference.table.get_cells(column.key)[row_reference.row_index] is None
            return None if is_blank_cell and is_optional else row_reference.link.with_column(column.key)
        for link, has_value in self._iter_catalogue_links(row_reference, field.quantity, module):
            if has_value or not is_optional:
                return link
        return None

    def _iter_catalogue_links(
        self, row_reference: RowReference, quantity: Quantity | None, module: str
    ) -> Iterator[tuple[Link, bool]]:
        """Yield each catalogue lookup link for `quantity`, and whether it currently resolves to a value."""
        for source, key, table in self._catalogues:
            column = table.find_column(quantity)
            section_columns = [
                row_reference.table.find_column(table.columns[name].quantity) for name in table.lookup_columns
            ]
            if column is None or None in section_columns:
                continue
            criteria, lookup_values = [], {}
            for name, section_column in zip(table.lookup_columns, filter(None, section_columns), strict=True):
                # If the section's laying is blank, use the first laying that the module supports.
                default_laying = (
                    SECTION_MODULE_LAYINGS.get(module, (None,))[0]
                    if section_column.quantity is Quantity.LAYING
                    else None
                )
                link = row_reference.link
                criteria.append((name, Link(link.source, link.key, link.row, section_column.key, default_laying)))
                cell = row_reference.table.get_cells(section_column.key)[row_reference.row_index]
                lookup_values[name] = default_laying if cell is None else cell
            row_index = table.find_row(lookup_values)
            has_value = row_index is not None and table.get_cells(column.key)[row_index] is not None
            yield Link(source, key, tuple(criteria), column.key), has_value

    @cached_property
    def _catalogues(self) -> list[tuple[str, str, TargetTable]]:
        return [
            (source, key, table)
            for source, link_targets in self.providers
            for key, table in iter_catalogues(link_targets)
        ]
