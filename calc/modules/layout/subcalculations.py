"""Run the calculations that the layout proposes, with exactly the values that their links will resolve to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from calc.core.errors import InputError
from calc.core.fields import Field
from calc.core.links import Link
from calc.core.matching import match_fields
from calc.core.outcome import Outcome
from calc.core.proposals import PROPOSER_ID, Proposal
from calc.core.quantities import Quantity
from calc.core.recorder import ProgressCallback, Recorder
from calc.core.text import RichText, TextLike, join_text
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.shared_values import QuantityValues
from calc.registry import MODULES, load_module

T = TypeVar("T")

LEVELS_PROGRESS = 0.1  # the fraction of the layout that is complete once it has the levels
# The layout publishes these under the same keys, as it may design for more than the network's pressure.
PRESSURE_KEYS = {Quantity.WORK_PRESSURE: "work_pressure_mpa", Quantity.TEST_PRESSURE: "test_pressure_mpa"}


@dataclass(frozen=True)
class LinkedValue:
    """A value, and the link through which the generated calculation obtains it."""

    value: Any
    link: Link


def link_to_cell(table: str, row_id: str, column: str, value: Any) -> LinkedValue:
    """Pair `value` with a link to a cell in one of the layout's result tables."""
    return LinkedValue(value, Link(PROPOSER_ID, table, row_id, column))


def link_to_input(inputs: Inputs, key: str) -> LinkedValue:
    """Pair the layout's input `key` with a link to it."""
    return LinkedValue(inputs.values[key].value, Link(PROPOSER_ID, key))


def link_pressures(module: str) -> dict[str, Link]:
    """Return the links to the layout's pressures, by input key of `module`."""
    keys = match_fields(load_module(module).inputs.fields, PRESSURE_KEYS)
    return {key: Link(PROPOSER_ID, pressure_key) for key, pressure_key in keys.items()}


@dataclass(frozen=True, eq=False)
class Subcalculation:
    """One run of another module. `outcome` is None if it rejected its inputs.

    `error_message` states what would pass, and is empty if every check passes.
    """

    module: str
    purpose: str
    inputs: Mapping[str, Any]
    outcome: Outcome | None
    error_message: TextLike = ""

    @property
    def valid_outcome(self) -> Outcome:
        """The outcome. Raises `LookupError` if the inputs were rejected."""
        if self.outcome is None:
            raise LookupError(self.purpose)
        return self.outcome

    def to_proposal(self, title: RichText, table_row: tuple[str, str] | None) -> Proposal:
        """Build the proposal for this calculation, attached to `table_row`, a (table, row id) pair."""
        return Proposal(self.purpose, self.module, title, _extract_linked_attribute(self.inputs, "link"), table_row)


class SubcalculationRunner:
    """Run other modules with the shared values and the layout's pressures, reporting progress on `recorder`."""

    def __init__(self, shared_values: QuantityValues, recorder: Recorder) -> None:
        self._shared_values, self._recorder = dict(shared_values), recorder
        for quantity, key in PRESSURE_KEYS.items():
            self._shared_values[quantity] = recorder.outcome[key].value
        self._progress = LEVELS_PROGRESS

    def iter_with_progress(self, items: Sequence[T], end_fraction: float) -> Iterator[T]:
        """Yield `items` while advancing the progress to `end_fraction`.

        Each `run` reports it, which allows cancellation.
        """
        start_fraction = self._progress
        for index, item in enumerate(items):
            self._progress = start_fraction + (end_fraction - start_fraction) * index / len(items)
            yield item
        self._progress = end_fraction

    def start_stage(self, end_fraction: float) -> ProgressCallback:
        """Return a callback that maps the progress of a stage, from 0 to 1, onto the layout's up to `end_fraction`."""
        start_fraction = self._progress

        def report_progress(fraction: float) -> None:
            self._progress = start_fraction + (end_fraction - start_fraction) * fraction
            self._recorder.report_progress(self._progress)

        return report_progress

    def match_shared_values(self, fields: Mapping[str, Field[Any]]) -> dict[str, Any]:
        """Return the shared values and the layout's pressures for those of `fields` that take them."""
        return match_fields(fields, self._shared_values)

    def run(self, module: str, name: str, pipe_values: QuantityValues, inputs: Mapping[str, Any]) -> Subcalculation:
        """Run `module`, filling the fields absent from `inputs` by quantity from `pipe_values` and the shared values.

        Inputs that the module lacks are dropped. An `InputError` is returned as the result's `error_message`.
        """
        self._recorder.report_progress(self._progress)
        definition = load_module(module)
        values = match_fields(definition.inputs.fields, {**self._shared_values, **pipe_values})
        values |= _extract_linked_attribute(inputs, "value")
        values = {key: values[key] for key in definition.inputs.get_active_fields(values) if key in values}
        pressure_links = {key: link for key, link in link_pressures(module).items() if key in values}
        linked_inputs, purpose = (
            pressure_links | {key: inputs[key] for key in inputs if key in values},
            f"{module}:{name}",
        )
        try:
            outcome = definition.run(module, values, self._recorder.outcome.gravity)
        except InputError as error:
            return Subcalculation(
                module, purpose, linked_inputs, None, _format_error(module, [error.messages[0].full_text])
            )
        advice = list(dict.fromkeys(check.advice for check in outcome.failed_checks))
        return Subcalculation(module, purpose, linked_inputs, outcome, _format_error(module, advice) if advice else "")


def _format_error(module: str, messages: list[RichText]) -> RichText:
    return join_text(MODULES[module].name, messages[0], separator=": ")


def _extract_linked_attribute(value: Any, attribute: str) -> Any:
    if isinstance(value, LinkedValue):
        return getattr(value, attribute)
    if isinstance(value, list):
        return [_extract_linked_attribute(item, attribute) for item in value]
    return (
        {key: _extract_linked_attribute(item, attribute) for key, item in value.items()}
        if isinstance(value, Mapping)
        else value
    )
