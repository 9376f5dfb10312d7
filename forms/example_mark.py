"""The mark on an input that depends on an unaccepted example value, and the conclusion that explains it."""

from collections.abc import Collection

from calc.core.outcome import Outcome
from calc.core.text import TextLike, join_text, make_translator

_ = make_translator("sheet")

EXAMPLE_MARK = _("(?)")


def get_marked_table_keys(outcome: Outcome, example_keys: Collection[str]) -> set[str]:
    """Return `example_keys` and the keys of the result tables that repeat the rows of those input tables."""
    return {*example_keys, *(key for key, table in outcome.tables.items() if table.input_table_key in example_keys)}


def append_example_mark(text: TextLike, is_example: bool) -> TextLike:
    return join_text(text, "\u00a0", EXAMPLE_MARK) if is_example else text


def build_conclusion(outcome: Outcome, example_keys: Collection[str]) -> TextLike:
    """Return `outcome.conclusion`, preceded by the meaning of `EXAMPLE_MARK` if `example_keys` is not empty."""
    if not example_keys:
        return outcome.conclusion
    caveat = _("Preliminary: inputs marked (?) are left from an example or another pipe, or depend on such values.")
    return join_text(caveat, outcome.conclusion, separator=" ")
