"""Write table rows as raw XML into the saved workbook, which is ten times faster than openpyxl."""

import io
import math
import zipfile
from collections.abc import Collection, Iterator, Sequence
from xml.sax.saxutils import escape

from openpyxl.utils import get_column_letter

from app.exporting.worksheet import FAILED_FILL, CellStyle, WorksheetWriter, escape_cell_text, has_formula_prefix
from calc.core.recorder import ProgressCallback

TableCellValue = str | float | None

_CHUNK_ROW_COUNT = 1000
_SHEET_DATA_END_TAG = b"</sheetData>"


class TableBody:
    """The data rows under a sheet's header. `failed_rows` are the zero-based indices of the rows to highlight."""

    def __init__(
        self,
        writer: WorksheetWriter,
        columns: Sequence[Sequence[TableCellValue]],
        styles: Sequence[CellStyle],
        failed_rows: Collection[int],
    ) -> None:
        self.writer, self._columns, self._failed_rows = writer, columns, failed_rows
        self.row_count = len(columns[0])
        # Styles must be registered before the workbook is saved. Indexed by [column][is_failed][is_quoted].
        self._style_ids = [
            [
                [writer.register_style(style_variant, is_quoted) for is_quoted in (False, True)]
                for style_variant in (style, style._replace(bold=True, fill=FAILED_FILL))
            ]
            for style in styles
        ]

    def to_xml(self, rows: range) -> bytes:
        """Return the XML elements of the zero-based `rows`."""
        columns = [self._iter_cell_xml(column_index, rows) for column_index in range(len(self._columns))]
        lines = (
            f'<row r="{row_index + 2}">{"".join(cells)}</row>' for row_index, *cells in zip(rows, *columns, strict=True)
        )
        return "".join(lines).encode()

    def _iter_cell_xml(self, column_index: int, rows: range) -> Iterator[str]:
        letter, style_ids = get_column_letter(column_index + 1), self._style_ids[column_index]
        for row_index, value in zip(rows, self._columns[column_index][rows.start : rows.stop], strict=True):
            is_failed = row_index in self._failed_rows
            open_tag = f'<c r="{letter}{row_index + 2}" s="{style_ids[is_failed][has_formula_prefix(value)]}"'
            if isinstance(value, str) and value:
                text = escape(escape_cell_text(value))
                yield f'{open_tag} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
            elif isinstance(value, bool):
                yield f'{open_tag} t="b"><v>{value:d}</v></c>'
            elif isinstance(value, int | float) and math.isfinite(value):
                yield f"{open_tag}><v>{value:.16g}</v></c>"
            else:
                yield f"{open_tag}/>" if is_failed else ""


def insert_table_bodies(workbook: bytes, bodies: Sequence[TableBody], progress: ProgressCallback) -> bytes:
    """Return the XLSX file `workbook` with the rows of `bodies` inserted into their sheets."""
    bodies_by_part = {body.writer.sheet.path.lstrip("/"): body for body in bodies}
    written_count, total_count = 0, sum(body.row_count for body in bodies)
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            if (body := bodies_by_part.get(name)) is None:
                target.writestr(name, source.read(name))
                continue
            head, tail = source.read(name).split(_SHEET_DATA_END_TAG)
            with target.open(name, "w") as part:
                part.write(head)
                for start_index in range(0, body.row_count, _CHUNK_ROW_COUNT):
                    rows = range(start_index, min(start_index + _CHUNK_ROW_COUNT, body.row_count))
                    part.write(body.to_xml(rows))
                    written_count += len(rows)
                    progress(written_count / total_count)
                part.write(_SHEET_DATA_END_TAG + tail)
    return output.getvalue()
