"""The list of inputs on the sheet, with the provenance of unverified and linked values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from calc.core.expression import Var
from calc.core.fields import ChoiceField, Field, NumericField
from calc.core.links import LinkSource
from calc.core.outcome import Outcome, ResultColumn, ResultTable
from calc.core.precision import INPUT_PRECISION
from calc.core.provenance import Origin, Provenance
from calc.core.tables import TableData
from calc.core.text import FormattedNumber, Symbol, TextLike, join_text, make_translator, to_plain_text
from calc.core.units import DIMENSIONLESS
from calc.registry import MODULES, load_module
from forms.example_mark import append_example_mark
from forms.sheet.flow import GUTTER, Block, Typography, stack_blocks
from forms.sheet.fonts import measure_width
from forms.sheet.footnotes import Footnotes, append_mark
from forms.sheet.print_request import PrintRequest
from forms.sheet.shapes import HAIRLINE, TranslatedGroup, make_line, make_rectangle
from forms.sheet.tables import HEADER_SHADE
from forms.sheet.text_wrapping import typeset_paragraph

_ = make_translator("sheet")


@dataclass(frozen=True)
class InputLine:
    """One scalar input as it is printed."""

    name: TextLike
    symbol: TextLike
    value: TextLike
    is_example: bool = False


def _unwrap_value(value: Any) -> Any:
    return (
        value.value
        if isinstance(value, Var)
        else [_unwrap_value(v) for v in value]
        if isinstance(value, tuple)
        else value
    )


def find_input_origins(outcome: Outcome) -> dict[str, Provenance]:
    """Return the provenance of each numeric input of `outcome` that equals its default or a catalogue value."""
    values = {key: _unwrap_value(value) for key, value in outcome.inputs.values.items()}
    origins = {
        key: field.default.origin
        for key, field in outcome.inputs.fields.items()
        if isinstance(field, NumericField) and field.default and values.get(key) == field.default.value
    }
    for key, default in outcome.inputs.find_lookup_defaults(values).items():
        if values.get(key) == default.value:
            origins[key] = default.origin
    for picker in load_module(outcome.module).pickers:
        entries = picker.catalogue.entries
        matches = [entry for entry in entries if picker.find_matching_entry(values, [entry])]
        for entry in matches:
            estimates = {
                key: value for key, value in picker.get_input_values(entry).items() if value != entry.values.get(key)
            }
            origins |= {key: Origin.PROGRAM_RULE for key, value in estimates.items() if values.get(key) == value}
        for key in picker.keys:
            candidate_origins = [entry.origins[key] for entry in matches if key in entry.origins]
            if candidate_origins and isinstance(outcome.inputs.fields[key], NumericField):
                origins[key] = min(candidate_origins, key=lambda origin: origin.is_marked_on_sheet)
    return origins


def format_input_value(field: Field[Any], value: Any) -> TextLike:
    """Format the validated `value` of `field` for display."""
    if isinstance(value, Var):
        return value.formatted
    if isinstance(value, tuple):
        if len(value) > 6:
            return join_text(FormattedNumber(value[0].value), " … ", value[-1].formatted)
        return join_text(*(FormattedNumber(var.value) for var in value[:-1]), value[-1].formatted, separator="; ")
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return field.options[value] if isinstance(field, ChoiceField) else str(value)


def _drop_repeated_name(source: TextLike, field: Field[Any]) -> TextLike:
    """Return `source` without its result's name if that only repeats the label and symbol of `field`."""
    if isinstance(source, LinkSource) and isinstance(field, NumericField):
        name = join_text(field.label, " ", Symbol(field.symbol))
        if to_plain_text(source.result, "en") == to_plain_text(name, "en"):
            return replace(source, result="")
    return source


def iter_input_lines(request: PrintRequest, footnotes: Footnotes) -> Iterator[InputLine]:
    """Yield the printed inputs of `request`, registering their `footnotes`."""
    outcome = request.outcome
    origins = find_input_origins(outcome)
    for key, value in outcome.inputs.values.items():
        field, reference, sources = outcome.inputs.fields[key], request.basis.get(key, ""), request.get_sources(key)
        is_example = key in request.example_keys
        is_only_mark = is_example and request.example_keys <= outcome.omitted_keys
        if key in outcome.omitted_keys and not (reference or is_only_mark):
            continue
        if value is None or (isinstance(value, str | tuple | TableData) and not len(value)):
            continue
        if isinstance(value, Outcome):
            name = sources[0] if sources else MODULES[value.module].title
            yield InputLine(join_text(field.label, footnotes.add_mark(None, reference)), "", name, is_example)
        elif not isinstance(value, TableData):
            symbol = Symbol(field.symbol) if isinstance(field, NumericField) and field.symbol else ""
            sources = [_drop_repeated_name(source, field) for source in sources]
            mark = footnotes.add_mark(origins.get(key), reference, *sources)
            yield InputLine(append_mark(field.label, mark), symbol, format_input_value(field, value), is_example)
        elif not value.field.is_printed and (reference or sources or is_example):
            mark = footnotes.add_mark(None, reference, *sources)
            yield InputLine(join_text(field.label, mark), "", _("as tabulated"), is_example)
    if outcome.uses_gravity:
        yield InputLine(_("Acceleration of gravity"), Symbol("g"), _("{value} m/s²", value=outcome.gravity))


def to_result_table(table_data: TableData) -> ResultTable:
    """Convert the input `table_data` to a `ResultTable` for the sheet and the exports, dropping blank columns."""
    columns = []
    for key, field in table_data.field.columns.items():
        values = table_data.columns[key]
        if isinstance(field, NumericField):
            if (values == values).any():
                columns.append(ResultColumn.from_input_column(table_data.field, key, values, INPUT_PRECISION))
        elif any(values):
            cells = [field.options.get(value, "") for value in values] if isinstance(field, ChoiceField) else values
            columns.append(ResultColumn(key, field.label, cells, unit=DIMENSIONLESS))
    return ResultTable(table_data.field.key, table_data.field.label, columns)


def build_input_tables(outcome: Outcome) -> list[ResultTable]:
    """Return the non-empty, printed input tables of `outcome` as result tables."""
    tables = (value for value in outcome.inputs.values.values() if isinstance(value, TableData))
    return [to_result_table(table_data) for table_data in tables if len(table_data) and table_data.field.is_printed]


def build_input_block(lines: list[InputLine], typography: Typography) -> Block:
    """Arrange `lines` in two columns, or in three if `typography` is compact and that takes less height."""
    column_counts = (2, 3) if typography.compaction else (2,)
    return min(
        (_arrange_in_columns(lines, column_count, typography) for column_count in column_counts),
        key=lambda block: block.height,
    )


def _arrange_in_columns(lines: list[InputLine], column_count: int, typography: Typography) -> Block:
    pitch = (typography.width + GUTTER / 2) / column_count
    cells = [_build_input_cell(entry, pitch - GUTTER / 2, typography) for entry in lines]
    target_height = sum(cell.height for cell in cells) / column_count
    columns: list[list[Block]] = [[] for _column in range(column_count)]
    used_height = 0.0
    for cell in cells:
        columns[min(column_count - 1, int((used_height + 0.45 * cell.height) / target_height))].append(cell)
        used_height += cell.height
    column_blocks = [stack_blocks(cells) for cells in columns]
    return Block(
        max(block.height for block in column_blocks),
        [TranslatedGroup(index * pitch, 0, block.shapes) for index, block in enumerate(column_blocks)],
    )


def _build_input_cell(entry: InputLine, width: float, typography: Typography) -> Block:
    size, top = typography.size, -typography.gap / 2
    value = typography.to_spans(
        append_example_mark(join_text(entry.symbol, entry.value, separator=" = "), entry.is_example)
    )
    name = typography.to_spans(entry.name)
    value_width = min(measure_width(value, size), max(width * 0.55, width - measure_width(name, size) - 1.5))
    name_width = width - value_width - 1.5
    # A name that nearly fits is condensed rather than wrapped.
    name_lines = 1 if measure_width(name, size) * 0.85 <= name_width else 3
    name_labels = typeset_paragraph(name, 0, top, name_width, size, max_lines=name_lines)
    value_labels = typeset_paragraph(value, width - value_width, top, value_width, size, alignment="end", max_lines=3)
    padding = typography.gap + (0.0 if typography.compaction > 2 else 0.15)
    height = max(len(name_labels), len(value_labels)) * typography.line_height + padding
    shading = [make_rectangle(0, -height, width, height - HAIRLINE, 0, HEADER_SHADE)] if entry.is_example else []
    return Block(height, [*shading, *name_labels, *value_labels, make_line(0, -height, width, -height, HAIRLINE / 2)])
