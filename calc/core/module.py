"""The declaration of a calculation module, and its execution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np
from typing_extensions import TypeVar

from calc.core.catalogue import Assortment, Catalogue, CataloguePicker
from calc.core.errors import Diagnostic, InputError, InvalidValueError, format_truncated_list
from calc.core.fields import Field
from calc.core.inputs import InputSet
from calc.core.outcome import Details, Outcome
from calc.core.recorder import ProgressCallback, Recorder
from calc.core.text import TranslatableText, make_translator

_ = make_translator("core")

Inputs = TypeVar("Inputs", bound=InputSet)


@dataclass(frozen=True)
class Module(Generic[Inputs, Details]):
    """A calculation method: its input set, its `solve` function, its texts for the sheet and its catalogues."""

    inputs: type[Inputs]
    solve: Callable[[Inputs, Recorder], Details]  # returns the data for the sketch
    method: TranslatableText  # the source of the method, for the head of the sheet
    not_checked: TranslatableText  # printed on every sheet
    pickers: tuple[CataloguePicker, ...] = ()
    assortments: tuple[Assortment, ...] = ()
    is_heavy: bool = False  # too slow for the GUI thread, even with small inputs
    row_cost: int = 1  # the time that an input row takes, in rows of a network

    @property
    def catalogues(self) -> list[Catalogue]:
        selectors: list[CataloguePicker | Assortment] = [*self.pickers, *self.assortments]
        return list(dict.fromkeys(selector.catalogue for selector in selectors))

    def run(
        self, key: str, inputs: Mapping[str, Any], gravity: float, progress: ProgressCallback | None = None
    ) -> Outcome[Details]:
        """Validate `inputs`, solve, and return the outcome under module `key`. `gravity` is in m/s².

        Raise `InputError` if the inputs are invalid or cause an arithmetic error.
        """
        try:
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                parsed_inputs = self.inputs.parse(inputs, gravity)
                outcome: Outcome[Details] = Outcome(key, parsed_inputs, gravity)
                outcome.details = self.solve(parsed_inputs, Recorder(outcome, progress))
        except ArithmeticError as error:
            text = _(
                "These inputs take a formula outside its range. Look for a value that is far too large or too small"
            )
            raise InputError(Diagnostic(text, "inputs")) from error
        return outcome


@dataclass(eq=False)
class CalculationField(Field[Outcome[Details]]):
    """A field whose value is another module's `Outcome`. A project links to it; a script passes its inputs."""

    module_key: str
    module: Module[Any, Details]

    def parse(self, raw: Any, gravity: float) -> Outcome[Details]:
        if isinstance(raw, Outcome) and raw.module == self.module_key:
            return raw
        if not isinstance(raw, Mapping) or not raw:
            raise InvalidValueError(_("Choose a calculation of the project"))
        try:
            return self.module.run(self.module_key, raw, gravity)
        except InputError as error:
            raise InvalidValueError(
                format_truncated_list((message.full_text for message in error.messages), max_items=3)
            ) from error
