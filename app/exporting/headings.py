"""The keys and headings that the workbook export and its re-import share."""

from typing import Any

from calc.core.fields import Field, NumericField
from calc.core.text import RichText, join_text, make_translator

_ = make_translator("exporting")

# The columns of a calculation's first sheet are: label, symbol, value, unit, remark, key.
VALUE_COLUMN, UNIT_COLUMN, KEY_COLUMN = 2, 3, 5
MODULE_KEY, GRAVITY_KEY, INPUT_PREFIX = "module", "gravity_m_s2", "inputs."
BOOLEAN_LABELS = {True: _("yes"), False: _("no")}


def format_input_heading(column: Field[Any]) -> RichText:
    """Return the heading of the input table column `column`: its label and any unit."""
    return join_text(column.label, column.unit.label if isinstance(column, NumericField) else "", separator=", ")
