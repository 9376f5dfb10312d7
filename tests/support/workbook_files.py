"""Builders of workbooks as other programs write them."""

import io
import re
import zipfile

import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from tests.support.plan_files import build_zip
from tests.support.table_files import HEADER, ROWS

TABLE = (HEADER, *ROWS)


def build_xlsx(rows=TABLE, edit=lambda sheet: None):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet("Сеть")
        for row_index, row in enumerate(rows):
            sheet.write_row(row_index, 0, row)
        edit(sheet)
    return stream.getvalue()


def build_xls(rows=TABLE, edit=lambda sheet: None):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Сеть", cell_overwrite_ok=True)
    for row_index, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(row_index, column, value)
    edit(sheet)
    book.save(stream)
    return stream.getvalue()


def build_ods(rows=TABLE):
    """Build an ODS file from `rows`. A dict cell gives the cell's attributes, with its display text under "text"."""
    document, table, stream = OpenDocumentSpreadsheet(), Table(name="Сеть"), io.BytesIO()
    for row in rows:
        table.addElement(row_element := TableRow())
        for value in row:
            if isinstance(value, str):
                value = {"valuetype": "string", "text": value}
            elif not isinstance(value, dict):
                value = {} if value is None else {"valuetype": "float", "value": value, "text": f"{value:.0f}"}
            row_element.addElement(cell := TableCell(**{key: item for key, item in value.items() if key != "text"}))
            if "text" in value:
                cell.addElement(P(text=value["text"]))
    document.spreadsheet.addElement(table)
    document.write(stream)
    return stream.getvalue()


def read_zip_parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def replace_in_parts(data, old, new):
    return build_zip({name: xml.replace(old, new) for name, xml in read_zip_parts(data).items()})


def add_namespace_prefix(data):
    """Prefix the XML tags in `data` with "x:", as .NET does."""
    files = read_zip_parts(data)
    for name in "xl/workbook.xml", "xl/sharedStrings.xml", "xl/worksheets/sheet1.xml":
        files[name] = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", files[name]).replace(b"xmlns=", b"xmlns:x=")
    return build_zip(files)


def convert_to_strict_ooxml(data):
    for part in b"spreadsheetml/2006/main", b"officeDocument/2006/relationships":
        new = b"http://purl.oclc.org/ooxml/" + part.replace(b"/2006", b"")
        data = replace_in_parts(data, b"http://schemas.openxmlformats.org/" + part, new)
    return data
