"""Export calculations as a workbook: for each, a summary sheet of inputs, results and checks, then its tables."""

import io
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.utils import get_column_letter

from app.errors import UserError
from app.exporting.headings import BOOLEAN_LABELS, GRAVITY_KEY, INPUT_PREFIX, MODULE_KEY, format_input_heading
from app.exporting.long_tables import TableBody, insert_table_bodies
from app.exporting.selection import require_outcomes
from app.exporting.worksheet import (
    DEFAULT_STYLE,
    FAILED_FILL,
    HEADER_STYLE,
    CellContent,
    CellStyle,
    WorksheetWriter,
    allocate_sheet_name,
    build_number_format,
)
from app.project.evaluation import Evaluation, Evaluations
from app.project.example_inputs import ExampleTracer
from app.project.model import Project
from app.storage.disk import describe_os_error
from calc.core.expression import Var
from calc.core.fields import ChoiceField, Field, NumericField
from calc.core.outcome import Outcome, ResultColumn, Step
from calc.core.precision import HUNDREDTHS, Precision
from calc.core.recorder import ProgressCallback
from calc.core.tables import TableData
from calc.core.text import Symbol, TextLike, join_text, make_translator, to_plain_text
from calc.core.units import M_S2
from calc.registry import MODULES, load_module
from calc.version import VERSION
from forms.example_mark import append_example_mark, build_conclusion
from forms.sheet.checks import format_check_name, format_requirement
from forms.sheet.inputs import find_input_origins
from forms.verdicts import VERDICT_LABELS

_ = make_translator("exporting")

_SUMMARY_COLUMN_WIDTHS = (50, 18, 24, 12, 52, 28)
_ROW_STYLE = CellStyle(wrap=True, has_border=True)
_KEY_STYLE = CellStyle(size=8, colour="666666", has_border=True)
_BOLD_STYLE = CellStyle(bold=True)
_FORMAT_SAMPLE_ROW_COUNT = 500


def export_xlsx(
    project: Project, evaluations: Evaluations, ids: Sequence[str], progress: ProgressCallback | None = None
) -> bytes:
    """Return the calculations `ids` as an XLSX file.

    Raise `UserError` if any has no results or a temporary file cannot be written.
    """
    selection = require_outcomes(evaluations, ids)
    workbook = Workbook(write_only=True)
    workbook.properties.creator = f"TeploCalc {VERSION}"
    used_names: list[str] = []
    output = io.BytesIO()
    bodies: list[TableBody] = []
    tracer = ExampleTracer(evaluations)
    try:
        for evaluation, outcome in selection:
            example_keys = tracer.find_input_keys(evaluation.calculation.id)
            bodies += _CalculationWriter(
                workbook, used_names, project, evaluation, outcome, example_keys
            ).write_sheets()
        workbook.save(output)
    except OSError as error:  # openpyxl keeps the sheets in temporary files
        raise UserError(_("Cannot write to the temporary folder: {cause}", cause=describe_os_error(error))) from error
    return insert_table_bodies(output.getvalue(), bodies, progress or (lambda _fraction: None))


class _CalculationWriter:
    """Writes the worksheets of one calculation."""

    def __init__(
        self,
        workbook: Workbook,
        used_names: list[str],
        project: Project,
        evaluation: Evaluation,
        outcome: Outcome,
        example_keys: frozenset[str],
    ) -> None:
        self.workbook, self.project, self.evaluation, self.outcome = workbook, project, evaluation, outcome
        self.language, self.example_keys = project.language, example_keys

        def allocate_name(title: TextLike) -> str:
            return allocate_sheet_name(
                f"{evaluation.calculation.id[:8]} {to_plain_text(title, self.language)}", used_names
            )

        self.summary = WorksheetWriter(
            workbook, allocate_name(MODULES[outcome.module].name), _SUMMARY_COLUMN_WIDTHS, self.language
        )
        self.summary.sheet.sheet_view.showGridLines = False
        tables = {key: rows for key, rows in outcome.inputs.values.items() if isinstance(rows, TableData) and len(rows)}
        self.input_tables = {key: (allocate_name(rows.field.label), rows) for key, rows in tables.items()}
        labels = {to_plain_text(rows.field.label, self.language) for rows in tables.values()}
        self.result_tables = [
            (
                allocate_name(
                    _("{table}, results", table=t.title) if to_plain_text(t.title, self.language) in labels else t.title
                ),
                t,
            )
            for t in outcome.tables.values()
            if len(t)
        ]

    def write_sheets(self) -> list[TableBody]:
        """Write everything except the data rows of the tables, which are returned for `insert_table_bodies`."""
        self._write_header()
        self._write_inputs()
        self._write_results()
        self._write_checks()
        self._write_conclusion()
        bodies = []
        for name, rows in self.input_tables.values():
            fields = rows.field.columns
            columns = [_build_input_column(key, field, rows) for key, field in fields.items()]
            bodies.append(
                self._create_table_sheet(
                    name, columns, list(map(format_input_heading, fields.values())), is_rounded=False
                )
            )
        for name, table in self.result_tables:
            bodies.append(
                self._create_table_sheet(
                    name, table.columns, [column.heading for column in table.columns], table.failed_rows
                )
            )
        return bodies

    def _write_row(
        self,
        label: TextLike,
        value: CellContent,
        key: str = "",
        *,
        symbol: TextLike = "",
        unit: TextLike = "",
        remark: TextLike = "",
        precision: Precision | None = None,
        style: CellStyle = _ROW_STYLE,
    ) -> None:
        cell_format = build_number_format(precision, value) if precision and isinstance(value, float) else "General"
        styles = (
            style,
            style,
            style._replace(align="right", number_format=cell_format),
            style._replace(align="left"),
            style,
            _KEY_STYLE,
        )
        self.summary.write_row((label, symbol, value, unit, remark, key), styles)

    def _write_number_row(
        self, label: TextLike, var: Var, key: str = "", remark: TextLike = "", style: CellStyle = _ROW_STYLE
    ) -> None:
        unit, precision = var.unit.label, var.precision
        self._write_row(
            label, var.value, key, symbol=var.symbol, unit=unit, remark=remark, precision=precision, style=style
        )

    def _write_section_header(self, title: TextLike) -> None:
        self.summary.write_row()
        styles = (
            HEADER_STYLE,
            HEADER_STYLE,
            HEADER_STYLE._replace(align="right"),
            HEADER_STYLE._replace(align="left"),
            HEADER_STYLE,
            HEADER_STYLE,
        )
        self.summary.write_row((title, _("Symbol"), _("Value"), _("Unit"), _("Remark"), _("Key")), styles)

    def _write_header(self) -> None:
        outcome, title_block, module = self.outcome, self.project.title_block, MODULES[self.outcome.module]
        self.summary.write_paragraph(
            self.evaluation.calculation.title.strip() or module.title, CellStyle(bold=True, size=14)
        )
        if title_block.designation or title_block.object:
            self.summary.write_paragraph(join_text(title_block.designation, title_block.object, separator=". "))
        self.summary.write_paragraph(load_module(outcome.module).method)
        style = _BOLD_STYLE._replace(fill=FAILED_FILL if outcome.failed_checks else "")
        verdict = join_text(
            VERDICT_LABELS[outcome.verdict], _("preliminary") if self.example_keys else "", separator="; "
        )
        self.summary.write_paragraph(_("Verdict: {verdict}", verdict=verdict), style)
        self._write_section_header(_("Inputs"))
        self._write_row(_("Kind of calculation"), outcome.module, MODULE_KEY, remark=module.name)

    def _write_inputs(self) -> None:
        origins, sources = find_input_origins(self.outcome), self.evaluation.sources
        for key, value in self.outcome.inputs.values.items():
            field, path = self.outcome.inputs.fields[key], INPUT_PREFIX + key
            remark: TextLike = origins[key].description if key in origins else ""
            label = append_example_mark(field.label, key in self.example_keys)
            if key in sources:
                remark = _("taken from {source}", source=sources[key])
            if isinstance(value, TableData):
                name = self.input_tables[key][0] if key in self.input_tables else None
                self._write_row(label, name, path, remark=_("the sheet of this name") if name else _("no rows"))
            elif isinstance(field, NumericField):
                for var in (value or [None]) if isinstance(value, tuple) else [value]:
                    number, symbol = None if var is None else var.value, Symbol(field.symbol)
                    self._write_row(label, number, path, symbol=symbol, unit=field.unit.label, remark=remark)
            elif isinstance(field, ChoiceField):
                self._write_row(label, field.options[value], path)
            elif isinstance(value, Outcome):
                self._write_row(label, MODULES[value.module].name, path, remark=remark)
            else:
                self._write_row(label, BOOLEAN_LABELS[value] if isinstance(value, bool) else value, path)
        self._write_row(_("Acceleration of gravity"), self.outcome.gravity, GRAVITY_KEY, symbol="g", unit=M_S2.label)

    def _write_results(self) -> None:
        outcome = self.outcome
        self._write_section_header(_("Results"))
        for key, result in outcome.results.items():
            customary_text = result.var.format_in_customary_unit(outcome.gravity) if result.headline else None
            self._write_number_row(
                result.label,
                result.var,
                f"results.{key}",
                customary_text or "",
                _ROW_STYLE._replace(bold=result.headline),
            )
        for key, text_result in outcome.text_results.items():
            self._write_row(
                text_result.label,
                text_result.display_text,
                f"results.{key}",
                style=_ROW_STYLE._replace(bold=text_result.headline),
            )
        for name, table in self.result_tables:
            self._write_row(table.title, name, f"results.{table.key}", remark=_("the sheet of this name"))
        self._write_section_header(_("Steps"))
        for step in outcome.steps:
            if isinstance(step, Step):
                origin = step.origin.description if step.origin else ""
                self._write_number_row(step.name, step.result, remark=join_text(step.remark, origin, separator="; "))
            else:
                self._write_row(step.text, None, style=_ROW_STYLE._replace(bold=True))

    def _write_checks(self) -> None:
        if self.outcome.checks or self.outcome.skipped_checks:
            self._write_section_header(_("Checks"))
        for check in self.outcome.checks:
            condition = check.condition
            self._write_row(
                format_check_name(check),
                _("met") if check.is_passed else _("NOT MET"),
                f"checks.{check.key}",
                symbol=format_requirement(condition),
                remark=join_text(
                    "" if check.is_passed else check.advice,
                    check.origin.description if check.origin else "",
                    separator="; ",
                ),
                style=_ROW_STYLE._replace(bold=True, fill="" if check.is_passed else FAILED_FILL),
            )
            self._write_number_row(_("actual"), condition.demand)
            self._write_number_row(_("limit"), condition.limit)
            if condition.utilisation is not None:
                self._write_row(_("utilisation"), condition.utilisation, precision=HUNDREDTHS.ceiling)
        for skipped_check in self.outcome.skipped_checks:
            key, style = f"skipped_checks.{skipped_check.key}", _ROW_STYLE._replace(bold=True)
            self._write_row(skipped_check.name, _("NOT MADE"), key, remark=skipped_check.reason, style=style)

    def _write_conclusion(self) -> None:
        outcome, sheet = self.outcome, self.summary
        sheet.write_row()
        sheet.write_paragraph(_("Conclusion. {text}", text=build_conclusion(outcome, self.example_keys)), _BOLD_STYLE)
        for warning in outcome.warnings:
            sheet.write_paragraph(_("Attention. {text}", text=warning.full_text))
        for note in outcome.notes:
            sheet.write_paragraph(note)
        sheet.write_paragraph(
            _("Not checked: {list}.", list=outcome.not_checked or load_module(outcome.module).not_checked)
        )
        fingerprint = outcome.inputs.compute_fingerprint(outcome.gravity)
        sheet.write_paragraph(
            _("TeploCalc {version} · inputs {hash}", version=VERSION, hash=fingerprint), CellStyle(size=8)
        )

    def _create_table_sheet(
        self,
        name: str,
        columns: Sequence[ResultColumn],
        headings: Sequence[TextLike],
        failed_rows: Sequence[int] = (),
        is_rounded: bool = True,
    ) -> TableBody:
        values = [column.to_list(self.language) for column in columns]
        widths = [
            _compute_column_width(to_plain_text(heading, self.language), cells)
            for heading, cells in zip(headings, values, strict=True)
        ]
        sheet = WorksheetWriter(self.workbook, name, widths, self.language)
        sheet.sheet.freeze_panes = "A2"
        sheet.sheet.print_title_rows = "1:1"
        sheet.sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(values[0]) + 1}"
        sheet.write_row(headings, HEADER_STYLE._replace(align="center"))
        styles = [
            _choose_column_style(column, cells, is_rounded) for column, cells in zip(columns, values, strict=True)
        ]
        return TableBody(sheet, values, styles, set(map(int, failed_rows)))


def _build_input_column(key: str, field: Field[Any], rows: TableData) -> ResultColumn:
    values = rows.columns[key]
    cells = [field.options.get(value, "") for value in values] if isinstance(field, ChoiceField) else values
    return ResultColumn(key, field.label, cells, allows_blanks=True)


def _choose_column_style(column: ResultColumn, cells: list[Any], is_rounded: bool) -> CellStyle:
    """Choose the style of `column`.

    Strings get the text format, so that a spreadsheet does not convert an edited "1-2" to a date.
    """
    if isinstance(cells[0], str):
        return CellStyle(number_format="@", align="left")
    magnitudes = {
        abs(cell)
        for cell in cells[:_FORMAT_SAMPLE_ROW_COUNT]
        if isinstance(cell, int | float) and 1e-4 <= abs(cell) < 1e11
    }
    if not is_rounded or not magnitudes:
        return DEFAULT_STYLE
    formats = (build_number_format(column.precision, magnitude) for magnitude in magnitudes)
    return CellStyle(number_format=max(formats, key=len))


def _compute_column_width(heading: str, cells: list[Any]) -> float:
    """Compute a width that fits longest string in `cells`, and `heading` on three lines next to its filter button."""
    max_length = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    return min(50, max(9, max_length, len(heading) / 2.5, *map(len, heading.split())) + 4)
