"""Parse numeric cells. The separator in an ambiguous number such as 1,250 is resolved from the rest of the table."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from app.importing.readers.cells import CellValue, InvalidCell, TableError
from calc.core.errors import InvalidValueError
from calc.core.parsing import split_number
from calc.core.text import make_translator, truncate_text

_ = make_translator("importing")

DECIMAL_FLAG = "--decimal comma|point"
_DASHES = frozenset(("", "-", "–", "—", "−"))
_NULLS = ("null", "Null", "NULL", "<null>", "<Null>", "<NULL>", "(null)", "[NULL]", "\\N", "None", "nan", "NaN")
BLANK_VALUES = _DASHES.union(_NULLS)  # a missing value is written as a dash by users and as a null by databases
_MISSING_NUMBER_WORDS = frozenset(("none", "nil", "nan", "na", "n/a", "нет", "--", "---"))
_FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")
_OPPOSITE_MARK = {",": ".", ".": ","}
_NUMBER_END = r"(?![0-9.,]|[eEеЕ][-+−]?[0-9]| ?[·*×xх] ?10)"  # a mark before a power of ten is always decimal
AMBIGUOUS_NUMBER_PATTERN = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}" + _NUMBER_END)
_GROUPED_PATTERNS = {
    mark: re.compile(rf"[-+−]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{other}][0-9]+)?{_NUMBER_END}")
    for mark, other in _OPPOSITE_MARK.items()
}
_FRACTION_PATTERN = re.compile(r"[-+−]?[0-9\s.,]*([.,])[0-9]+")
_SIMPLE_NUMBER_PATTERN = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,2})?|0[.,][0-9]{1,15}")  # fast path for most cells


def is_blank_cell(cell: CellValue) -> bool:
    """Return whether `cell` is empty, a dash or a database null."""
    return cell in BLANK_VALUES


def is_number(cell: CellValue) -> bool:
    """Return whether `cell` is a number, or text of digits and separators with an optional sign."""
    return not isinstance(cell, str) or bool(re.fullmatch(r"[-+−]?[0-9][0-9\s.,]*", cell))


def detect_decimal_marks(cells: Iterable[CellValue]) -> set[str]:
    """Return the marks that `cells` use unambiguously as decimal marks, as in 0,5 or 12.25."""
    texts = (cell for cell in set(cells) if isinstance(cell, str) and not AMBIGUOUS_NUMBER_PATTERN.match(cell))
    return {match[1] for text in texts if (match := _FRACTION_PATTERN.match(text)) and match[0].count(match[1]) == 1}


class NumberParser:
    """Parse the numbers of one column.

    `find_marks` returns the decimal marks of the column or, if it has none, of the whole table. `decimal_mark` is the
    user's explicit choice.
    """

    def __init__(self, find_marks: Callable[[], set[str]], delimiter: str, decimal_mark: str | None = None) -> None:
        self._find_marks, self._delimiter, self._decimal_mark = find_marks, delimiter, decimal_mark

    @cached_property
    def _detected_marks(self) -> set[str]:
        return self._find_marks()

    def parse_cell(self, cell: CellValue) -> tuple[float, str] | None:
        """Return the number in `cell` and the unit text after it, or None if it is blank.

        Raise `TableError`, without a location, if the cell is invalid or ambiguous.
        """
        if not isinstance(cell, str):
            return float(cell), ""
        if isinstance(cell, InvalidCell):
            raise TableError(cell.error_message)
        cell = cell.translate(_FULL_WIDTH_DIGITS)
        if _SIMPLE_NUMBER_PATTERN.fullmatch(cell):
            return float(cell.replace(",", ".")), ""
        if is_blank_cell(cell) or cell.casefold() in _MISSING_NUMBER_WORDS:
            return None
        try:
            return split_number(self._strip_thousands_separators(cell))
        except InvalidValueError as error:
            raise TableError(error.error_message) from None

    def _strip_thousands_separators(self, text: str) -> str:
        if self._decimal_mark:
            mark = _OPPOSITE_MARK[self._decimal_mark]
            return _remove_mark(text, mark) if _GROUPED_PATTERNS[mark].match(text) else text
        if ambiguous_match := AMBIGUOUS_NUMBER_PATTERN.match(text):
            mark = ambiguous_match[1]
            if (self._detected_marks or {";": {","}, ",": {"."}}.get(self._delimiter)) == {mark}:
                return text
            if mark == self._delimiter == "," and self._detected_marks == {"."}:
                return _remove_mark(text, mark)
            error_message = _(
                "“{text}” may be a fraction or thousands. Say which mark is the decimal one", text=truncate_text(text)
            )
            raise TableError(error_message, flag=DECIMAL_FLAG)
        # 1.234,5 and 1,234,567 are unambiguous.
        return next(
            (_remove_mark(text, mark) for mark, pattern in _GROUPED_PATTERNS.items() if pattern.match(text)), text
        )


def _remove_mark(text: str, mark: str) -> str:
    return re.sub(rf"(?<=[0-9])[{mark}](?=[0-9])", "", text)
