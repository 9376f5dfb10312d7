"""Record the steps, results, checks and warnings of one calculation in an `Outcome`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from calc.core.errors import Diagnostic
from calc.core.expression import Condition, DomainError, Expr, Var
from calc.core.outcome import Check, Heading, Outcome, Result, ResultTable, SkippedCheck, Step, TextResult
from calc.core.precision import DEFAULT_PRECISION, Precision
from calc.core.proposals import Proposal
from calc.core.provenance import Provenance
from calc.core.quantities import Quantity
from calc.core.text import RichText, TextLike, TranslatableText
from calc.core.units import DIMENSIONLESS, M_S2, Unit

ProgressCallback = Callable[[float], None]


class Recorder:
    """The interface through which a module's `solve` writes to its `outcome`."""

    def __init__(self, outcome: Outcome, progress: ProgressCallback | None = None) -> None:
        self.outcome = outcome
        self._progress_callback = progress

    @property
    def g(self) -> Var:
        """The acceleration of gravity (m/s²). Reading it sets `outcome.uses_gravity`."""
        self.outcome.uses_gravity = True
        return Var("g", self.outcome.gravity, M_S2)

    def without_steps(self) -> "Recorder":
        """Return a recorder that publishes numeric results to `outcome` and discards everything else.

        Use it only for `add_step`: a check or a warning added to it is lost.
        """
        outcome = self.outcome
        return Recorder(Outcome(outcome.module, outcome.inputs, outcome.gravity, results=outcome.results))

    def add_heading(self, text: RichText) -> None:
        """Add a heading above the steps that follow."""
        self.outcome.steps.append(Heading(text))

    def add_step(
        self,
        name: RichText,
        symbol: str | TranslatableText,
        formula: Expr | float,
        unit: Unit = DIMENSIONLESS,
        precision: Precision = DEFAULT_PRECISION,
        *,
        key: str = "",
        headline: bool = False,
        remark: TextLike = "",
        origin: Provenance | None = None,
        quantity: Quantity | None = None,
    ) -> Var:
        """Add a numbered step to the sheet and return its result. A non-empty `key` also publishes the result.

        Pass a plain number as `formula` for a value from a table or a solver, and name its source in `remark`. Raise
        `DomainError` if the value is not finite.
        """
        expression = formula if isinstance(formula, Expr) else None
        result = Var(symbol, _require_finite(formula.value if isinstance(formula, Expr) else formula), unit, precision)
        self.outcome.uses_gravity |= headline and unit.customary_unit is not None
        self.outcome.steps.append(Step(name, result, expression, remark, origin, shows_customary_unit=headline))
        if key:
            self.publish_result(key, name, result, headline=headline, quantity=quantity)
        return result

    def publish_result(
        self, key: str, label: RichText, var: Var, *, headline: bool = False, quantity: Quantity | None = None
    ) -> Var:
        """Publish `var` under `key` without adding a step. Raise `DomainError` if it is not finite."""
        _require_finite(var.value)
        self.outcome.results[key] = Result(label, var, headline, quantity)
        return var

    def publish_text_result(
        self,
        key: str,
        label: RichText,
        value: str | bool | None,
        display_text: TextLike = "",
        *,
        headline: bool = False,
        quantity: Quantity | None = None,
    ) -> None:
        """Publish a non-numeric result under `key`. The sheet lists it only if `headline` is set.

        `value` goes to JSON; `display_text` defaults to `str(value)`.
        """
        self.outcome.text_results[key] = TextResult(label, value, display_text or str(value), headline, quantity)

    def add_table(self, table: ResultTable) -> ResultTable:
        """Publish `table` and return it. Raise `DomainError` for a non-finite number other than a permitted blank."""
        for column in table.columns:
            if isinstance(column.values, np.ndarray):
                if (np.isinf(column.values) if column.allows_blanks else ~np.isfinite(column.values)).any():
                    raise DomainError(column.key)
            elif isinstance(column.values, list | tuple) and not _is_all_strings(column.values):
                for value in column.values:
                    _require_finite(value if isinstance(value, float) else 0.0)
        self.outcome.tables[table.key] = table
        return table

    def add_check(
        self,
        key: str,
        name: RichText,
        condition: Condition,
        advice: RichText,
        *,
        where: TextLike = "",
        origin: Provenance | None = None,
    ) -> bool:
        """Record a check and return whether `condition` holds. Raise `DomainError` if an operand is not finite.

        `advice` states what would pass. It starts in lower case, because it follows "Not acceptable: ".
        """
        _require_finite(condition.demand.value)
        _require_finite(condition.limit.value)
        self.outcome.checks.append(Check(key, name, condition, advice, where, origin))
        return bool(condition)

    def skip_check(self, key: str, name: RichText, reason: RichText) -> None:
        """Record that check `key` applies but lacks its data. `reason` names the missing input, in lower case."""
        self.outcome.skipped_checks.append(SkippedCheck(key, name, reason))

    def add_warning(self, message: Diagnostic | RichText) -> None:
        """Add a warning that fails no check. It is displayed in the form and on the sheet."""
        self.outcome.warnings.append(message if isinstance(message, Diagnostic) else Diagnostic(message))

    def add_note(self, text: RichText) -> None:
        """Add an explanatory note below the results on the sheet."""
        self.outcome.notes.append(text)

    def omit_from_sheet(self, *keys: str) -> None:
        """Omit the inputs, text results and checks named by `keys` from the sheet. A failed check is still printed."""
        self.outcome.omitted_keys.update(keys)

    def add_proposal(self, proposal: Proposal) -> None:
        """Propose a further calculation. It is added to a project only at the user's request."""
        self.outcome.proposals.append(proposal)

    def set_summary(self, sentence: RichText) -> None:
        """Set the conclusion that is printed when every check passes and none is skipped."""
        self.outcome.summary = sentence

    def report_progress(self, fraction: float) -> None:
        """Report the completed `fraction` (0 to 1) of a long loop. The callback may raise to cancel the calculation."""
        if self._progress_callback:
            self._progress_callback(fraction)


def _require_finite(value: float) -> float:
    if not math.isfinite(value):
        raise DomainError(value)
    return value


def _is_all_strings(values: list[Any] | tuple[Any, ...]) -> bool:
    try:
        "".join(values)  # much faster than testing each value's type
    except TypeError:
        return False
    return True
