"""Trace unaccepted example values through links, so that every output can mark the inputs that depend on them."""

from collections.abc import Collection

from app.project.evaluation import Evaluation, Evaluations
from app.project.model import Calculation
from calc.core.fields import NumericField, is_blank
from calc.core.links import Link
from calc.core.tables import TableField
from calc.registry import load_module


def get_active_input_keys(calculation: Calculation) -> Collection[str]:
    """Return the input keys of the selected variant of `calculation`."""
    return load_module(calculation.module).inputs.get_active_fields(calculation.inputs) if calculation.fields else ()


def list_example_keys(evaluation: Evaluation) -> list[str]:
    """Return the keys of the active, non-blank inputs that still hold an unaccepted example value."""
    calculation, outcome = evaluation.calculation, evaluation.outcome
    active_keys = outcome.inputs.values if outcome else get_active_input_keys(calculation)
    example_keys = (key for key in active_keys if key in calculation.from_example)
    return [key for key in example_keys if not is_blank(calculation.inputs.get(key)) and calculation.inputs[key] != []]


class ExampleTracer:
    """Caches its results by calculation id; create a new one for each `evaluations`."""

    def __init__(self, evaluations: Evaluations) -> None:
        self._evaluations = evaluations
        self._keys_by_id: dict[str, frozenset[str]] = {}

    def find_input_keys(self, calculation_id: str) -> frozenset[str]:
        """Return the keys of the inputs that hold an unaccepted example value or depend on one."""
        if calculation_id not in self._keys_by_id:
            self._keys_by_id[calculation_id] = frozenset()  # ends the recursion if a generator links to its output
            if evaluation := self._evaluations.get(calculation_id):
                self._keys_by_id[calculation_id] = self._collect_keys(evaluation)
        return self._keys_by_id[calculation_id]

    def _collect_keys(self, evaluation: Evaluation) -> frozenset[str]:
        if evaluation.outcome is None:
            return frozenset()
        calculation = evaluation.calculation
        keys = set(list_example_keys(evaluation))
        for target, link in calculation.active_links.items():
            if any(map(self._is_example_dependent, link.iter_links())):
                keys.add(target.key)
        if (generation_record := calculation.generated_from) and self.find_input_keys(generation_record.by):
            # A layout also writes calculated numbers as literals.
            linked_keys = {target.key for target in calculation.links}
            keys.update(
                key
                for key, value in generation_record.inputs.items()
                if isinstance(calculation.fields.get(key), NumericField | TableField)
                and key not in linked_keys
                and value not in (None, [])
                and calculation.inputs.get(key) == value
            )
        return frozenset(keys & evaluation.outcome.inputs.values.keys())

    def _is_example_dependent(self, link: Link) -> bool:
        """A link to an input depends on that input alone; a link to a result, on every input of `link.source`."""
        source_keys = self.find_input_keys(link.source)
        if not source_keys or (outcome := self._evaluations[link.source].outcome) is None:
            return False
        input_value = outcome.inputs.values.get(link.key)
        is_result = input_value is None or link.key in outcome.tables or link.key in outcome.text_results
        if not is_result and (result := outcome.results.get(link.key)):
            is_result = result.var.value != getattr(input_value, "value", None)
        return is_result or link.key in source_keys
