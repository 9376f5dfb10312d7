"""Serialize the printed results, and compare them with the current ones."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from app.project.evaluation import Evaluation, Evaluations
from calc.core.errors import format_truncated_list
from calc.core.outcome import Outcome, ResultColumn
from calc.core.precision import Precision
from calc.core.text import FormattedNumber, RichText, TextLike, join_text, make_translator, truncate_text
from calc.version import VERSION

_ = make_translator("files")

# Another CPU or numpy version changes the last digits of iterated results, far below the printed precision.
RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-9
_MAX_NOTICES = 10
_DISPLAY_PRECISION = Precision(digits=7)


class _ResultItem(NamedTuple):
    label: TextLike
    value: Any
    unit: TextLike = ""


def _flatten_results(outcome: Outcome) -> dict[str, _ResultItem]:
    items = {
        key: _ResultItem(result.label, result.var.value, result.var.unit.label)
        for key, result in outcome.results.items()
    }
    items |= {
        key: _ResultItem(text_result.label, text_result.value) for key, text_result in outcome.text_results.items()
    }
    for check in outcome.checks:
        items[f"checks.{check.key}"] = _ResultItem(_("check “{name}”", name=check.name), check.is_passed)
    for table in outcome.tables.values():
        for column in table.columns:
            label = join_text(table.title, column.label, separator=", ")
            items[f"{table.key}.{column.key}"] = _ResultItem(label, _serialize_cells(column), column.unit.label)
    return items


def _serialize_cells(column: ResultColumn) -> list[Any]:
    """Return the cells of `column`, with None for translatable texts, whose wording may change while the result does
    not.
    """
    cells = column.to_list()
    if isinstance(column.values, np.ndarray):
        return cells
    return [None if isinstance(value, RichText) else cell for value, cell in zip(column.values, cells, strict=True)]


def serialize_results(evaluations: Iterable[Evaluation]) -> bytes:
    """Serialize the results and check verdicts of the valid `evaluations` as JSON, with the program version."""
    results = {
        evaluation.calculation.id: {key: item.value for key, item in _flatten_results(evaluation.outcome).items()}
        for evaluation in evaluations
        if evaluation.outcome
    }
    text = json.dumps({"program": VERSION, "results": results}, separators=(",", ":"), default=lambda n: n.item())
    return text.encode("ascii")


def describe_unreadable_results() -> RichText:
    """Return the notice for printed results that cannot be read."""
    return _("The printed results cannot be read from the PDF, so today's were not compared with them")


def compare_results(recorded_json: bytes, evaluations: Evaluations) -> tuple[RichText, ...]:
    """Return notices of how `evaluations` differ from the output of `serialize_results` in `recorded_json`.

    Results added since printing are ignored, except for failed checks.
    """
    try:
        printed_results = json.loads(recorded_json)
        version = truncate_text(printed_results["program"])
        changes = [
            _describe_change(dict(printed_results["results"][key]), evaluation)
            for key, evaluation in evaluations.items()
        ]
    except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
        return (describe_unreadable_results(),)
    notices = [change for change in changes if change]
    if not notices:
        return ()
    heading = _(
        "Today's results differ from the printed ones (printed by TeploCalc {old}; this is {new})",
        old=version,
        new=VERSION,
    )
    omitted_count = len(notices) - _MAX_NOTICES
    return (
        heading,
        *notices[:_MAX_NOTICES],
        *([_("More calculations that differ: {count}", count=omitted_count)] * (omitted_count > 0)),
    )


def _describe_change(printed_results: dict[str, Any], evaluation: Evaluation) -> RichText | None:
    name = evaluation.calculation.name
    if evaluation.outcome is None:
        return _("“{name}” can no longer be calculated", name=name)
    changes = list(_iter_item_changes(printed_results, evaluation.outcome))
    return _("“{name}”: {changes}", name=name, changes=format_truncated_list(changes, 3)) if changes else None


def _iter_item_changes(printed_results: dict[str, Any], outcome: Outcome) -> Iterator[RichText]:
    items = _flatten_results(outcome)
    for check in outcome.failed_checks:
        printed_results.setdefault(f"checks.{check.key}", True)  # a new check matters if it fails
    # A changed verdict is named first.
    for key in sorted(printed_results, key=lambda key: not key.startswith("checks.")):
        old = printed_results[key]
        label, new, unit = items.get(key, _ResultItem(truncate_text(key), None))
        if isinstance(old, list) and isinstance(new, list):
            row_index = next(
                (index for index, pair in enumerate(zip(old, new, strict=False)) if not _is_close(*pair)), None
            )
            if row_index is None:
                label, old, new, unit = _("{label}, number of rows", label=label), len(old), len(new), ""
            else:
                label, old, new = (
                    _("{label}, row {row}", label=label, row=row_index + 1),
                    old[row_index],
                    new[row_index],
                )
        if not _is_close(old, new):
            yield _(
                "{label} (was {old}, now {new})",
                label=label,
                old=_format_value(old, unit, key),
                new=_format_value(new, unit, key),
            )


def _is_close(old: Any, new: Any) -> bool:
    if old == new or (old != old and new != new):
        return True
    are_numbers = isinstance(old, int | float) and isinstance(new, int | float)
    return are_numbers and math.isclose(old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


def _format_value(value: Any, unit: TextLike, key: str) -> TextLike:
    if isinstance(value, bool):
        if key.startswith("checks."):
            return _("met") if value else _("not met")
        return _("yes") if value else _("no")
    if isinstance(value, int | float) and math.isfinite(value):
        return FormattedNumber(value, unit, _DISPLAY_PRECISION)
    return "—" if value is None else truncate_text(value)
