"""Write the specification and the quantities of work as a workbook, with the key to their section numbers."""

import io
from collections.abc import Sequence

from openpyxl import Workbook

from app.errors import UserError
from app.exporting.worksheet import (
    FAILED_FILL,
    HEADER_STYLE,
    CellStyle,
    WorksheetWriter,
    allocate_sheet_name,
    build_number_format,
)
from app.storage.disk import describe_os_error
from calc.core.precision import infer_precision
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator, to_plain_text
from calc.version import VERSION
from forms.drawings.ordering_tables import build_ordering_tables, build_section_key
from forms.drawings.ruled_table import RuledTable
from forms.drawings.sheet import DrawingSource

_ = make_translator("ordering")

_CHARACTERS_PER_MM = 0.55
_ROW_STYLE = CellStyle(wrap=True, has_border=True)


def export_ordering_xlsx(sources: Sequence[DrawingSource]) -> bytes:
    """Return three worksheets for each of `sources`. Raise `UserError` if a temporary file cannot be written."""
    workbook, output = Workbook(write_only=True), io.BytesIO()
    workbook.properties.creator = f"TeploCalc {VERSION}"
    used_names: list[str] = []
    try:
        for source in sources:
            names = _("Specification"), _("Quantities of work"), _("Sections")
            for name, table in zip(names, (*build_ordering_tables(source), build_section_key(source)), strict=True):
                sheet_name = allocate_sheet_name(to_plain_text(name, source.language), used_names)
                widths = [column.width * _CHARACTERS_PER_MM + 2 for column in table.columns]
                _write_table(WorksheetWriter(workbook, sheet_name, widths, source.language), table, source)
        workbook.save(output)
    except OSError as error:  # openpyxl keeps the sheets in temporary files
        raise UserError(_("Cannot write to the temporary folder: {cause}", cause=describe_os_error(error))) from error
    return output.getvalue()


def _write_table(writer: WorksheetWriter, table: RuledTable, source: DrawingSource) -> None:
    writer.write_paragraph(table.title, CellStyle(bold=True, size=12))
    designation = join_text(source.title_block.designation, table.document_code, separator=".")
    writer.write_paragraph(join_text(source.title_block.object, source.name, designation, separator="; "))
    if source.status:
        writer.write_paragraph(source.status, CellStyle(bold=True, fill=FAILED_FILL))
    writer.write_row([column.heading for column in table.columns], HEADER_STYLE)
    for heading, rows in table.groups:
        if heading:
            writer.write_row(["", heading], CellStyle(bold=True))
        for row in rows:
            values = [cell.value if isinstance(cell, FormattedNumber) else cell for cell in row]
            writer.write_row(values, list(map(_select_style, row)))
    writer.write_row()
    for note in table.notes:
        writer.write_paragraph(note)


def _select_style(cell: TextLike) -> CellStyle:
    if not isinstance(cell, FormattedNumber):
        return _ROW_STYLE
    precision = cell.precision or infer_precision(cell.value)
    return _ROW_STYLE._replace(align="center", number_format=build_number_format(precision, cell.value))
