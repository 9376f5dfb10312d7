"""Read delimited text, detecting its encoding, delimiter and quoting."""

import csv
import io
import re
import sys
from collections.abc import Iterator
from itertools import islice

from app.importing.readers.cells import (
    MAX_CELLS,
    MAX_LINES,
    Grid,
    GridRow,
    TableError,
    make_row_limit_error,
    make_size_limit_error,
)
from app.storage.text_encoding import CODE_PAGES, detect_encoding
from calc.core.text import RichText, make_translator, truncate_text

_ = make_translator("importing")

_SAMPLE_SIZE = 65536
_DELIMITERS = "\t;|,"  # the comma is last, because it also occurs in headers and numbers
_CONTROL_CHARACTER_PATTERN = re.compile(r"[\x00-\x08\x0e-\x1f]")
_SEP_DIRECTIVE_PATTERN = re.compile(r'"?sep=(.)"?[;,\t]*(?=[\r\n])', re.IGNORECASE)


def decode_text(data: bytes, encoding: str | None = None) -> tuple[str, tuple[RichText, ...]]:
    """Decode `data`, detecting the encoding if `encoding` is None.

    Return the text, and a note if a code page was guessed.

    Raise `TableError` for an unknown encoding or invalid data.
    """
    name = encoding or detect_encoding(data)
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(name, "ignore").count("\n") + 1
        raise TableError(_("This is not text in {name}", name=name), line, flag="--encoding") from error
    except (LookupError, ValueError) as error:
        raise TableError(_("Unknown encoding “{name}”", name=truncate_text(name))) from error
    return text, (describe_detected_encoding(name),) if not encoding and name in CODE_PAGES else ()


def describe_detected_encoding(name: str) -> RichText:
    """Return the note that the code page `name` was detected rather than stated."""
    return _("The file does not state its encoding; it was read as {name}", name=name)


def parse_delimited_text(text: str, notes: tuple[RichText, ...] = ()) -> Grid:
    """Parse `text` into a `Grid` with `notes`, detecting the delimiter.

    Raise `TableError` if it is malformed or too large.
    """
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if control_match := _CONTROL_CHARACTER_PATTERN.search(text):
        line = text.count("\n", 0, control_match.start()) + 1
        raise TableError(_("This is not a text table. Save it as CSV or XLSX"), line)
    directive_match = _SEP_DIRECTIVE_PATTERN.match(text)
    if directive_match and directive_match[1] in _DELIMITERS:
        delimiter, text = directive_match[1], text[directive_match.end() :]
    else:
        delimiter = _detect_delimiter(text[:_SAMPLE_SIZE])
    if text.count(delimiter) > MAX_CELLS:
        raise make_size_limit_error()
    try:
        rows = list(islice(_iter_rows(text, delimiter, quoted=True), MAX_LINES + 1))
    except TableError:
        if delimiter != "\t":
            raise
        # A spreadsheet copies a cell such as "Luch" Ltd to the clipboard without escaping its quotes.
        rows = list(islice(_iter_rows(text, delimiter, quoted=False), MAX_LINES + 1))
    if len(rows) > MAX_LINES:
        raise make_row_limit_error()
    return Grid(rows, delimiter=delimiter, notes=notes)


def _detect_delimiter(sample: str) -> str:
    lines = re.sub(r'"[^"\r\n]*"', "", sample).splitlines()
    for min_count in (2, 1):
        counts = [sum(line.count(delimiter) >= min_count for line in lines) for delimiter in _DELIMITERS]
        if any(counts):
            return next(
                delimiter for delimiter, count in zip(_DELIMITERS, counts, strict=True) if 2 * count > max(counts)
            )
    return ";"


def _iter_rows(text: str, delimiter: str, quoted: bool) -> Iterator[GridRow]:
    reader = csv.reader(
        io.StringIO(re.sub(rf'" +(?=[{delimiter}\r\n]|\Z)', '"', text), newline=None),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _contains_embedded_rows(cells, delimiter):
                raise csv.Error
            # Interning equal cells saves memory and speeds up later lookups.
            if any(stripped_cells := tuple(map(sys.intern, map(str.strip, cells)))):
                yield GridRow(line, stripped_cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise TableError(_("A quotation mark is not closed, or stands in the wrong place"), line) from error


def _contains_embedded_rows(cells: list[str], delimiter: str) -> bool:
    """Return whether one of `cells` contains whole rows, which indicates two stray quotes."""
    return any("\n" in cell and cell.count(delimiter) >= max(2, len(cells) - 1) for cell in cells)
