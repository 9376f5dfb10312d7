"""Resolve links to values. Every kind of link goes through `LinkResolver.resolve`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from app.project.model import Calculation, Project
from calc.core.errors import InvalidValueError
from calc.core.fields import Field, NumberListField, NumericField
from calc.core.link_targets import LinkTargets, TargetTable, TargetValue
from calc.core.links import Link, LinkSource
from calc.core.module import CalculationField
from calc.core.tables import TableField
from calc.core.text import FormattedNumber, RichText, TextLike, join_text, make_translator, truncate_text

_ = make_translator("links")


@dataclass(frozen=True)
class ResolvedLink:
    """The value of a link and the description of its source."""

    value: Any  # in the form of a raw input of the field
    source: TextLike
    display_text: TextLike = ""


def get_short_name(calculation: Calculation) -> TextLike:
    """Return the name of `calculation`, truncating a user's title to 60 characters."""
    return truncate_text(calculation.name, 60) if isinstance(calculation.name, str) else calculation.name


class LinkResolver:
    """Resolve links to values.

    `targets_by_id` maps calculation id to its link targets: None means invalid inputs, and a missing id is reported as
    a cycle.
    """

    def __init__(self, project: Project, targets_by_id: Mapping[str, LinkTargets | None]) -> None:
        self.project, self.targets_by_id = project, targets_by_id

    def resolve(self, link: Link, field: Field[Any]) -> ResolvedLink:
        """Resolve `link` to a value in the unit of `field`. Raise `InvalidValueError` if that is impossible."""
        link_targets = self._get_source_targets(link)
        source_name = LinkSource(_("“{calculation}”", calculation=get_short_name(self.project[link.source])))
        if isinstance(field, CalculationField):
            if link_targets.outcome.module != field.module_key:
                raise InvalidValueError(_("{source} is a calculation of another kind", source=source_name))
            resolved = ResolvedLink(link_targets.outcome, source_name, source_name)
        elif isinstance(field, TableField):
            table = self._get_table(link, link_targets)
            resolved = ResolvedLink(self._convert_rows(table, field), source_name, table.title)
        else:
            value, row_name = self.resolve_value(link)
            source_name = replace(source_name, row=row_name, result=value.result_name)
            if value.raw_value is None:
                raise InvalidValueError(_("{source} leaves this blank: {value}", source=source_name, value=value.label))
            resolved = ResolvedLink(self._convert_value(value, field, source_name), source_name, value.display_text)
        return replace(resolved, source=replace(source_name, has_failed_check=bool(link_targets.outcome.failed_checks)))

    def try_resolve(self, link: Link, field: Field[Any]) -> ResolvedLink | None:
        """Resolve `link` as `resolve` does, but return None on failure."""
        try:
            return self.resolve(link, field)
        except InvalidValueError:
            return None

    def resolve_value(self, link: Link) -> tuple[TargetValue, TextLike]:
        """Return the unconverted value of `link` and the name of its row.

        Raise `InvalidValueError` if there is no such value.
        """
        link_targets = self._get_source_targets(link)
        value: TargetValue | None
        if link.row or link.column:
            table = self._get_table(link, link_targets)
            if link.column not in table.columns:
                raise self._make_missing_result_error(link, f"{link.key}.{link.column}")
            row_index = self._find_row_index(link, table)
            value, row_name = (
                table.get_value(row_index, link.column),
                table.get_row_name(row_index) if isinstance(link.row, str) else "",
            )
        else:
            value, row_name = link_targets.find_value(link.key), ""
            if value is None:
                raise self._make_missing_result_error(link, link.key)
        if value.raw_value is None and link.fallback is not None:
            value = TargetValue(link.fallback, str(link.fallback), value.label, value.unit, value.quantity)
        return value, row_name

    def resolve_row_index(self, link: Link) -> int:
        """Return the index of the table row that the cell link `link` refers to."""
        return self._find_row_index(link, self._get_table(link, self._get_source_targets(link)))

    def _get_source_targets(self, link: Link) -> LinkTargets:
        if link.source not in self.project.by_id:
            link_text = truncate_text(link.to_json()["link"])
            raise InvalidValueError(
                _("The link “{link}” names a calculation that is not in the project", link=link_text)
            )
        name = self.project[link.source].name
        if link.source not in self.targets_by_id:
            raise InvalidValueError(_("The links form a cycle through “{source}”. Remove one of them", source=name))
        link_targets = self.targets_by_id[link.source]
        if link_targets is None:
            raise InvalidValueError(_("It is linked to “{source}”, whose inputs are invalid", source=name))
        return link_targets

    def _make_missing_result_error(self, link: Link, key: str) -> InvalidValueError:
        return InvalidValueError(
            _("“{source}” has no result “{key}”", source=self.project[link.source].name, key=truncate_text(key))
        )

    def _get_table(self, link: Link, link_targets: LinkTargets) -> TargetTable:
        table = link_targets.find_table(link.key)
        if table is None:
            source = self.project[link.source].name
            raise InvalidValueError(_("“{source}” has no table “{key}”", source=source, key=truncate_text(link.key)))
        return table

    def _find_row_index(self, link: Link, table: TargetTable) -> int:
        source = self.project[link.source].name
        if isinstance(link.row, str):
            if link.row not in table.row_index_by_id:
                text = _(
                    "The row that it is linked to is no longer in the table “{table}” of “{source}”",
                    table=table.title,
                    source=source,
                )
                raise InvalidValueError(text)
            return table.row_index_by_id[link.row]
        criteria: dict[str, Any] = {}
        descriptions: list[RichText] = []
        for column, criterion in link.row:
            if column not in table.columns:
                raise self._make_missing_result_error(link, f"{link.key}.{column}")
            criteria[column], display_text = self._resolve_criterion(criterion)
            descriptions.append(join_text(table.columns[column].label, display_text, separator=": "))
        row_index = table.find_row(criteria)
        if row_index is None:
            text = _(
                "The table “{table}” of “{source}” has no such row ({expected}). Add it there, or type the value here",
                table=table.title,
                source=source,
                expected=join_text(*descriptions, separator="; "),
            )
            raise InvalidValueError(text)
        return row_index

    def _resolve_criterion(self, criterion: Link | str | float) -> tuple[Any, TextLike]:
        if not isinstance(criterion, Link):
            return criterion, criterion if isinstance(criterion, str) else FormattedNumber(criterion)
        value, row_name = self.resolve_value(criterion)
        if value.raw_value is None:
            name = _("“{calculation}”", calculation=get_short_name(self.project[criterion.source]))
            source = join_text(name, row_name, separator=", ")
            raise InvalidValueError(_("{source} leaves this blank: {value}", source=source, value=value.label))
        return value.raw_value, value.display_text

    def _convert_value(self, value: TargetValue, field: Field[Any], name: TextLike) -> Any:
        if not is_assignable(value, field):
            raise InvalidValueError(
                _("{result} is a quantity of another kind than “{field}”", result=name, field=field.label)
            )
        if not isinstance(field, NumericField) or value.unit is None or value.unit.kind != field.unit.kind:
            return value.raw_value
        gravity = self.project.gravity_m_s2
        if isinstance(value.raw_value, list):
            return [value.unit.convert_to(field.unit, number, gravity) for number in value.raw_value]
        return value.unit.convert_to(field.unit, value.raw_value, gravity)

    def _convert_rows(self, table: TargetTable, field: TableField) -> list[dict[str, Any]]:
        """Convert `table` to rows of `field`. Columns are matched by quantity, or else by key."""
        rows: list[dict[str, Any]] = [{} for _row in range(table.row_count)]
        for key, column_field in field.columns.items():
            column = table.find_column(column_field.quantity) or table.columns.get(key)
            for row_index, cell in enumerate(table.get_cells(column.key) if column else ()):
                if column and cell is not None:
                    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
                    value = TargetValue(cell, "", column.label, column.unit if is_number else None, column.quantity)
                    rows[row_index][key] = self._convert_value(value, column_field, column.label)
        return rows


def is_assignable(value: TargetValue, field: Field[Any]) -> bool:
    """Return whether `value` can be linked to `field`. Link candidates are further restricted by quantity."""
    if not isinstance(field, NumericField):
        return value.unit is None
    if isinstance(value.raw_value, list) != isinstance(field, NumberListField):
        return False
    if value.unit is None:
        return isinstance(value.raw_value, int | float)  # the link's fallback for a blank value
    # A nominal size is dimensionless in some modules and in millimetres in others.
    return value.unit.kind == field.unit.kind or (field.quantity is not None and value.quantity == field.quantity)
