"""Look up values in the method's tables and record them as steps."""

from bisect import bisect_left
from typing import NamedTuple

from calc.core.errors import InputError
from calc.core.expression import Constant, Expr, Var, sqrt
from calc.core.precision import FULL_PRECISION
from calc.core.provenance import Origin, Provenance
from calc.core.recorder import Recorder
from calc.core.tables import TableData
from calc.core.text import TranslatableText, make_translator

_ = make_translator("drain")


def _get_row_origin(rows: TableData, row_index: int) -> Provenance | None:
    """Return the provenance of row `row_index` if it equals a default row, or None if the user has edited it."""
    default = rows.field.default
    cells = {key: values[row_index] for key, values in rows.columns.items()}
    return default.origin if default and cells in default.value else None


def find_row_index(rows: TableData, pipe_dn: float) -> int:
    """Find the first of `rows` whose `up_to_dn` is at least `pipe_dn`. Raise `InputError` if there is none."""
    row_index = bisect_left(list(rows.get_numbers("up_to_dn")), pipe_dn)
    if row_index == len(rows):
        raise InputError(rows.field.make_diagnostic(_("The table ends below DN{dn}. Add a row for it", dn=pipe_dn)))
    return row_index


def record_size_lookup(
    rows: TableData,
    pipe_dn: float,
    name: TranslatableText,
    symbol: str | TranslatableText,
    key: str,
    recorder: Recorder,
    *,
    headline: bool = False,
) -> Var:
    """Look up the value for `pipe_dn` in the two-column table `rows`, and record it as a step under `key`."""
    _sizes_key, value_key = rows.columns
    row_index = find_row_index(rows, pipe_dn)
    table_value = rows.get_var(value_key, row_index)
    remark, origin = _("tabulated for a pipe of DN{dn}", dn=pipe_dn), _get_row_origin(rows, row_index)
    return recorder.add_step(
        name,
        symbol,
        table_value.value,
        table_value.unit,
        FULL_PRECISION,
        key=key,
        headline=headline,
        remark=remark,
        origin=origin,
    )


class TimeFactorLookup(NamedTuple):
    """Hold the formula of the time coefficient, with its remark and provenance."""

    formula: Expr
    remark: TranslatableText
    origin: Provenance | None


def lookup_time_factor(rows: TableData, time: Var) -> TimeFactorLookup:
    """Look up the coefficient for `time` (h) in `rows`: linearly between rows, and as 1/√t beyond them."""
    times, factors = (list(map(Constant, rows.get_numbers(key))) for key in ("time_h", "factor"))
    upper_index = bisect_left([table_time.value for table_time in times], time.value)
    row_index = min(upper_index, len(times) - 1)
    if time.value == times[row_index].value:
        return TimeFactorLookup(
            factors[row_index], _("tabulated for {time}", time=time.formatted), _get_row_origin(rows, row_index)
        )
    if 0 < upper_index < len(times):
        fraction = (time - times[row_index - 1]) / (times[row_index] - times[row_index - 1])
        interpolated_factor = factors[row_index - 1] + (factors[row_index] - factors[row_index - 1]) * fraction
        return TimeFactorLookup(interpolated_factor, _("between rows of the table"), Origin.PROGRAM_RULE)
    # For the same volume and head, the area is inversely proportional to the time.
    return TimeFactorLookup(
        factors[row_index] * sqrt(times[row_index] / time), _("from the nearest row of the table"), Origin.PROGRAM_RULE
    )


def record_time_factor(rows: TableData, time: Var, recorder: Recorder) -> Var:
    """Record the coefficient for `time` (h) from the table `rows`."""
    formula, remark, origin = lookup_time_factor(rows, time)
    step_formula = formula.value if isinstance(formula, Constant) else formula
    return recorder.add_step(
        _("Coefficient of time"), "n", step_formula, key="time_factor", remark=remark, origin=origin
    )
