"""The inputs that a calculation ran with, as JSON values that `calc.calculate` accepts."""

from typing import Any

from app.project.evaluation import Evaluation
from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.core.tables import TableData


def serialize_resolved_inputs(evaluation: Evaluation) -> dict[str, Any]:
    """Return the inputs with links resolved, defaults filled in and units converted.

    Return {} if the calculation is invalid.
    """
    inputs: dict[str, Any] = _to_json_value(evaluation.outcome) if evaluation.outcome else {}
    return inputs


def _to_json_value(value: Any) -> Any:
    if isinstance(value, Outcome):
        return {key: _to_json_value(parsed_value) for key, parsed_value in value.inputs.values.items()}
    if isinstance(value, TableData):
        columns = {key: cells if isinstance(cells, list) else cells.tolist() for key, cells in value.columns.items()}
        rows = zip(*columns.values(), strict=True)
        return [{key: cell for key, cell in zip(columns, row, strict=True) if _is_filled(cell)} for row in rows]
    if isinstance(value, tuple):
        return [var.value for var in value] or None
    return value.value if isinstance(value, Var) else value


def _is_filled(cell: Any) -> bool:
    return bool(cell == cell and cell != "")  # a blank number is NaN
