"""Read a table's loads and flows, summing their components and keeping ventilation and hot water separate."""

import math
import re
from dataclasses import dataclass, replace

from app.importing.mapping.importer_spec import ImportQuestion
from app.importing.mapping.roles import ColumnRole
from app.importing.mapping.table_reader import OptionalFloats, TableReader
from app.importing.targets.hydraulics.roles import (
    FLOW,
    FLOW_PART,
    HOT_WATER,
    HOT_WATER_PEAK,
    HOT_WATER_UNSPECIFIED,
    LOAD,
    LOAD_PART,
)
from calc.core.precision import round_float_noise
from calc.core.text import RichText, join_text, make_translator
from calc.modules.hydraulics.inputs import Inputs

_ = make_translator("importing")

HOT_WATER_QUESTION = ImportQuestion("hot-water", _("Hot-water load"), {"mean": _("mean"), "peak": _("peak")})
MAX_ROUNDING_FRACTION = 0.02  # of a carried load; a larger difference is a demand, whatever the resolution
VENTILATION = replace(LOAD_PART, key="ventilation_gcal_h")
_VENTILATION_PATTERN = r"^(?!.*(отопл|heating|\bот\b)).*(вент|vent|\bсв\b|\bq ?[вv]\b)"
_TOTAL_HEADER_PATTERN = r"сумм|всего|итого|общ|полн|total|overall"


@dataclass(frozen=True)
class DemandSeries:
    """Hold one kind of demand by row index, in the unit of `role.key`.

    `resolution` is the value of the last displayed digit.
    """

    role: ColumnRole
    columns: list[int]
    values: OptionalFloats
    resolution: float


def read_demands(table: TableReader) -> list[DemandSeries]:
    """Read the load, flow and mean hot-water load of `table`, omitting those that it lacks."""
    mean, peak = _read_hot_water(table)
    load = _read_total_demand(table, LOAD, LOAD_PART, [demand for demand in (mean, peak) if demand])
    demands = [
        *(_split_ventilation(table, load) if load else ()),
        _read_total_demand(table, FLOW, FLOW_PART, []),
        _compute_mean_hot_water(table, mean, peak) if peak else mean,
    ]
    return [demand for demand in demands if demand]


def _split_ventilation(table: TableReader, load: DemandSeries) -> list[DemandSeries]:
    """Split `load`, the sum of all components, into the load without ventilation and the ventilation load."""
    columns = [column for column in load.columns if re.search(_VENTILATION_PATTERN, table.normalize_header(column))]
    if not columns or table.mapped_table.roles[columns[0]] is not LOAD_PART:
        return [load]
    values = [
        round_float_noise(sum(filter(None, row))) or None for row in zip(*map(table.read_numbers, columns), strict=True)
    ]
    remainders = [
        total and (round_float_noise(total - (part or 0)) or None)
        for total, part in zip(load.values, values, strict=True)
    ]
    ventilation = DemandSeries(VENTILATION, columns, values, load.resolution)
    return [replace(load, values=remainders), ventilation] if any(remainders) else [ventilation]


def _read_hot_water(table: TableReader) -> tuple[DemandSeries | None, DemandSeries | None]:
    """Return the (mean, peak) loads. A column whose header names neither needs an answer to `HOT_WATER_QUESTION`."""
    loads = {"mean": _sum_columns(table, HOT_WATER, HOT_WATER), "peak": _sum_columns(table, HOT_WATER, HOT_WATER_PEAK)}
    if unspecified := _sum_columns(table, HOT_WATER, HOT_WATER_UNSPECIFIED):
        column, title = unspecified.columns[0], format_column_titles(table, unspecified.columns)
        kind = (
            "mean"
            if table.structure.get_header(column) == HOT_WATER.key
            else table.options.get_answer(HOT_WATER_QUESTION)
        )
        if not any(unspecified.values):
            return loads["mean"] or unspecified, loads["peak"]
        if kind is None:
            error_message = _("{column} could be the mean or the peak hot-water load. Say which", column=title)
            raise table.make_error(None, column, error_message, HOT_WATER_QUESTION.flag)
        if other := loads[kind]:
            columns = format_column_titles(table, [*other.columns, column])
            error_message = _("Some of {columns} may be one load given twice. Leave those out", columns=columns)
            raise table.make_error(None, column, error_message, "--ignore HEADER")
        loads[kind] = unspecified
        if kind == "mean":
            table.notes.append(_("{column} is taken as the mean hot-water load", column=title))
    return loads["mean"], loads["peak"]


def _compute_mean_hot_water(table: TableReader, mean: DemandSeries | None, peak: DemandSeries) -> DemandSeries:
    """Derive the mean hot-water loads from `peak`. The calculation uses mean loads and a single peak-to-mean ratio."""
    ratio, title = table.options.get_number(Inputs.hot_water_peak), format_column_titles(table, peak.columns)
    values = [value and round_float_noise(value / ratio) for value in peak.values]
    if mean is None:
        table.notes.append(_("{column} is divided by {ratio} to give the mean load", column=title, ratio=ratio))
        return replace(peak, values=values, resolution=peak.resolution / ratio)
    for row_index, (table_mean, derived_mean) in enumerate(zip(mean.values, values, strict=True)):
        if table_mean and derived_mean and not _is_close(table_mean, derived_mean, mean.resolution + peak.resolution):
            error_message = _("This is not {ratio} times the mean load. Leave out one of the two columns", ratio=ratio)
            raise table.make_error(row_index, peak.columns[0], error_message, "--ignore HEADER, --set hot_water_peak=…")
    return replace(
        mean, values=[table_mean or derived_mean for table_mean, derived_mean in zip(mean.values, values, strict=True)]
    )


def _sum_columns(table: TableReader, role: ColumnRole, column_role: ColumnRole) -> DemandSeries | None:
    if not (columns := table.mapped_table.find_columns(column_role)):
        return None
    parts = [table.read_numbers(column) for column in columns]
    resolution = sum(_compute_resolution(table, column, role) for column in columns)
    if len(parts) == 1:
        return DemandSeries(role, columns, parts[0], resolution)
    if len({_classify_load_purpose(table.normalize_header(column)) for column in columns}) < len(columns):
        error_message = _(
            "Some of {columns} may be one load given twice. Leave those out",
            columns=format_column_titles(table, columns),
        )
        raise table.make_error(None, columns[1], error_message, "--ignore HEADER")
    table.notes.append(_("Added up: {columns}", columns=format_column_titles(table, columns)))
    rows = zip(*parts, strict=True)
    return DemandSeries(
        role, columns, [round_float_noise(sum(filter(None, row))) if any(row) else None for row in rows], resolution
    )


def _classify_load_purpose(header: str) -> str:
    """Return the purpose of the load under `header`.

    Two heating columns are probably alternatives rather than components.
    """
    return "heating" if re.search(r"отопл|heating|\bсо\b|\b[qg] ?(о|от|o|ot)\b", header) else header


def _read_total_demand(
    table: TableReader, role: ColumnRole, component_role: ColumnRole, hot_water: list[DemandSeries]
) -> DemandSeries | None:
    """Read the demand from its total column, its component columns or both, which must then agree.

    The total may include either load in `hot_water`.
    """
    total, components = _sum_columns(table, role, role), _sum_columns(table, role, component_role)
    if total is None:
        return components
    if components is None:
        if not hot_water or not re.search(_TOTAL_HEADER_PATTERN, table.normalize_header(total.columns[0])):
            return total
        part_title, title = (
            format_column_titles(table, hot_water[0].columns),
            format_column_titles(table, total.columns),
        )
        table.notes.append(_("{part} is taken out of {column}", part=part_title, column=title))
        pairs = zip(total.values, hot_water[0].values, strict=True)
        return replace(
            total,
            values=[
                total_value and round_float_noise(total_value - (hot_water_load or 0))
                for total_value, hot_water_load in pairs
            ],
        )
    values = list(components.values)
    tolerance = total.resolution + components.resolution + sum(demand.resolution for demand in hot_water)
    rows = zip(total.values, components.values, *(demand.values for demand in hot_water), strict=True)
    for row_index, (total_value, component_sum, *hot_water_load) in enumerate(rows):
        if not component_sum and not any(hot_water_load):
            values[row_index] = total_value
        elif total_value and not any(
            _is_close(total_value, (component_sum or 0) + (extra_load or 0), tolerance)
            for extra_load in (0, *hot_water_load)
        ):
            error_message = _(
                "This is not the sum of {columns}. Leave out one or the other",
                columns=format_column_titles(table, components.columns),
            )
            raise table.make_error(row_index, role, error_message, "--ignore HEADER")
    return replace(components, values=values)


def _is_close(first: float, second: float, resolution: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=min(resolution, MAX_ROUNDING_FRACTION * abs(first)))


def _compute_resolution(table: TableReader, column: int, role: ColumnRole) -> float:
    quantities = filter(None, map(table.get_parser(column).parse_cell, dict.fromkeys(table.get_cells(column))))
    decimals = max((len(f"{value:.9f}".rstrip("0").partition(".")[2]) for value, _unit in quantities), default=9)
    return table.convert_value(10.0**-decimals, table.column_units[column], role)


def format_column_titles(table: TableReader, columns: list[int]) -> RichText:
    """Join the titles of `columns` with " + "."""
    return join_text(*map(table.structure.format_title, columns), separator=" + ")
