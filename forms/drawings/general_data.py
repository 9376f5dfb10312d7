"""The general data: the lists of sheets and documents, the design conditions and the consumers' loads."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from calc.core.expression import FloatArray
from calc.core.precision import HUNDREDTHS, Precision
from calc.core.recorder import ProgressCallback
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator, to_plain_text
from calc.core.units import GCAL_H, T_H
from forms.drawings.cited_norms import NORM_TITLES, list_cited_norms
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.drawings.table_sheets import TableColumn, build_note_block, build_table_sheets, iter_table_blocks
from forms.sheet.flow import Block, stack_blocks
from forms.sheet.inputs import format_input_value

_ = make_translator("drawings")

_TITLE = _("General data")
_LOAD_PRECISION = Precision(decimals=4)
_NETWORK_KEYS = "supply_temp_c", "return_temp_c"
_DESIGN_DATA_KEYS = "city", "outdoor_temp_c", "steel", "cover_m", "soil_resistance_kpa"
_LAYOUT_RESULT_KEYS = "work_pressure_mpa", "test_pressure_mpa", "route_length_m"


def build_general_data_sheets(
    source: DrawingSource, following_sheets: Sequence[DrawingSheet], progress: ProgressCallback
) -> list[DrawingSheet]:
    """Build the general data of `source`, which lists itself and `following_sheets`."""
    blocks = [*_iter_documents(source, following_sheets), *_iter_conditions(source)]
    progress(0.5)
    blocks += _iter_loads(source)

    def build_sheets(own_sheet_count: int) -> list[DrawingSheet]:
        sheet_list = _iter_sheet_list(source.language, own_sheet_count, following_sheets)
        return build_table_sheets(source, _TITLE, [*sheet_list, *blocks])

    return build_sheets(len(build_sheets(1)))  # the general data take one row, whatever their sheet count


def _iter_sheet_list(language: str, own_sheet_count: int, following_sheets: Sequence[DrawingSheet]) -> Iterator[Block]:
    titles = [_TITLE] * own_sheet_count + [sheet.title for sheet in following_sheets if not sheet.document_code]
    rows = []
    for title, group in groupby(enumerate(titles, 1), key=lambda item: to_plain_text(item[1], language)):
        first, *others = (number for number, _title in group)
        rows.append((f"{first}–{others[-1]}" if others else str(first), title, ""))
    columns = TableColumn(_("Sheet"), 20), TableColumn(_("Name"), 135, "start"), TableColumn(_("Note"), 30)
    return iter_table_blocks(_("List of working drawings of the main set"), columns, rows, language)


def _iter_documents(source: DrawingSource, following_sheets: Sequence[DrawingSheet]) -> Iterator[Block]:
    rows: list[Sequence[TextLike]] = [[_("Reference documents")]]
    rows += [(name, NORM_TITLES.get(name, ""), "") for name in list_cited_norms(source.design or [source.layout])]
    attached_sheets = [sheet for sheet in following_sheets if sheet.document_code]
    if attached_sheets:
        rows.append([_("Attached documents")])
    for code, group in groupby(attached_sheets, key=lambda sheet: sheet.document_code):
        sheets = list(group)
        designation = join_text(source.title_block.designation, code, separator=".")
        rows.append((designation, sheets[0].title, _("Sheets: {count}", count=len(sheets))))
    columns = (
        TableColumn(_("Designation"), 60, "start"),
        TableColumn(_("Name"), 95, "start"),
        TableColumn(_("Note"), 30),
    )
    return iter_table_blocks(_("List of reference and attached documents"), columns, rows, source.language)


def _iter_conditions(source: DrawingSource) -> Iterator[Block]:
    design_data = source.layout.inputs.values.get("design_data")
    # The parts are designed for the temperatures of the design data, if the layout has any.
    inputs = (design_data or source.hydraulics).inputs
    rows: list[Sequence[TextLike]] = [
        (inputs.fields[key].label, format_input_value(inputs.fields[key], value))
        for key in (*_NETWORK_KEYS, *(_DESIGN_DATA_KEYS if design_data else ()))
        if (value := inputs.values.get(key)) not in (None, "")
    ]
    rows += [(source.layout.results[key].label, source.layout[key].formatted) for key in _LAYOUT_RESULT_KEYS]
    columns = TableColumn(_("Name"), 120, "start"), TableColumn(_("Value"), 65)
    yield stack_blocks(iter_table_blocks(_("Design conditions"), columns, rows, source.language))


def _iter_loads(source: DrawingSource) -> Iterator[Block]:
    network = source.network
    loads, nodes = network.loads, network.all_consumers
    by_kind = np.column_stack([loads.heating, loads.ventilation, loads.hot_water])[nodes]
    values = np.column_stack([by_kind, _sum_known(by_kind, axis=1), loads.flow[nodes]])
    names: list[TextLike] = [
        name if network.is_reached[node] else _("{name} (cut off)", name=name)
        for node, name in ((node, network.graph.names[node]) for node in nodes.tolist())
    ]
    precisions = [_LOAD_PRECISION] * 4 + [HUNDREDTHS]
    rows = (
        [name, *map(_format_number, row_values, precisions)]
        for name, row_values in zip([*names, _("Total")], [*values, _sum_known(values, axis=0)], strict=True)
    )
    headings = _("Heating"), _("Ventilation"), _("Hot water, mean"), _("Total")
    columns = [
        TableColumn(_("Consumer"), 60, "start"),
        *(TableColumn(join_text(heading, GCAL_H.label, separator=", "), 25) for heading in headings),
        TableColumn(join_text(_("Design flow"), T_H.label, separator=", "), 25),
    ]
    yield from iter_table_blocks(_("Design heat loads"), columns, rows, source.language)
    if np.isnan(by_kind).all(axis=1).any():
        yield build_note_block(_("The total loads exclude consumers for which only a flow is given."), source.language)


def _sum_known(values: FloatArray, axis: int) -> FloatArray:
    """Sum `values` along `axis`, ignoring NaN. The sum is NaN where all of its terms are."""
    return np.where(np.isnan(values).all(axis=axis), np.nan, np.nansum(values, axis=axis))


def _format_number(value: float, precision: Precision) -> TextLike:
    return "—" if math.isnan(value) else FormattedNumber(float(value), precision=precision)
