"""General peaking factors of domestic sewage, by the mean flow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calc.core.errors import MAX_ERRORS, Diagnostic
from calc.core.expression import Constant, FloatArray, Var
from calc.core.fields import ASSUMPTIONS, ChoiceField, NumberField, when_choice_is
from calc.core.inputs import InputSet, rule
from calc.core.norms import SEWERS, Citation
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import FULL_PRECISION
from calc.core.provenance import design_default
from calc.core.recorder import Recorder
from calc.core.tables import TableData, TableField
from calc.core.text import TranslatableText, make_translator
from calc.core.units import DEFAULT_GRAVITY, L_S

_ = make_translator("sewer")

_MEAN_FLOWS = (5, 10, 20, 50, 100, 300, 500, 1000, 5000)
_COLUMNS = {
    "mean_flow_l_s": NumberField(_("Mean flow"), "q_mid", L_S, min_value=0.1, max_value=1e5),
    "max_factor": NumberField(_("Greatest factor"), "K_max", min_value=1, max_value=10),
    "min_factor": NumberField(_("Least factor"), "K_min", min_value=0.01, max_value=1),
}


def _make_factor_table(
    label: TranslatableText, level: str, max_factors: Sequence[float], min_factors: Sequence[float]
) -> TableField:
    rows = [dict(zip(_COLUMNS, row, strict=True)) for row in zip(_MEAN_FLOWS, max_factors, min_factors, strict=True)]
    return TableField(
        label,
        _COLUMNS,
        min_rows=2,
        max_rows=12,
        is_printed=False,
        default=SEWERS.cite_table("1")(rows),
        group=ASSUMPTIONS,
        when=when_choice_is("peak_level", level),
    )


def iter_order_errors(rows: TableData, key: str) -> Iterator[Diagnostic]:
    """Yield an error for each cell of column `key` that is not greater than the previous one."""
    values = rows.get_numbers(key)
    for row_index in (np.flatnonzero(np.diff(values) <= 0) + 1)[:MAX_ERRORS]:
        text = _(
            "Must be greater than in the row above, {limit}; got {value}",
            limit=values[row_index - 1],
            value=values[row_index],
        )
        yield rows.field.make_cell_diagnostic(row_index, key, text)


def parse_default_rows(rows: TableData) -> TableData:
    """Parse and return the default value of the table field that `rows` belongs to."""
    assert rows.field.default
    return rows.field.parse(rows.field.default.value, DEFAULT_GRAVITY)


class PeakingInputs(InputSet):
    """The tables of peaking factors, of which `peak_level` selects one."""

    peak_level = ChoiceField(
        _("Probability of the peak"),
        {"five_percent": "5 %", "one_percent": "1 %"},
        default=design_default("five_percent"),
        group=ASSUMPTIONS,
    )
    low_flow_factor = NumberField(
        _("Peaking factor of small flows"),
        "K_0",
        min_value=1,
        max_value=10,
        default=SEWERS.cite_table("1")(3),
        group=ASSUMPTIONS,
        hint=_("For a mean flow below the first row of the table"),
    )
    factors_five_percent = _make_factor_table(
        _("Peaking factors, 5 %"),
        "five_percent",
        (2.5, 2.1, 1.9, 1.7, 1.6, 1.55, 1.5, 1.47, 1.44),
        (0.38, 0.46, 0.50, 0.55, 0.59, 0.62, 0.66, 0.69, 0.71),
    )
    factors_one_percent = _make_factor_table(
        _("Peaking factors, 1 %"),
        "one_percent",
        (3.0, 2.7, 2.5, 2.2, 2.0, 1.8, 1.75, 1.7, 1.6),
        (0.20, 0.23, 0.26, 0.30, 0.35, 0.40, 0.45, 0.51, 0.56),
    )

    @property
    def peaking(self) -> "PeakingFactors":
        rows = self.factors_five_percent if self.peak_level == "five_percent" else self.factors_one_percent
        return PeakingFactors(rows, self.low_flow_factor)

    @rule
    def validate_mean_flow_order(self) -> Iterator[Diagnostic]:
        yield from iter_order_errors(self.peaking.rows, "mean_flow_l_s")


@dataclass(frozen=True)
class PeakingFactors:
    """A table of peaking factors by mean flow (l/s), and the factor for flows below its first row."""

    rows: TableData
    low_flow_factor: Var

    @property
    def mean_flows(self) -> FloatArray:
        return self.rows.get_numbers("mean_flow_l_s")

    @property
    def origin(self) -> Citation | None:
        """The citation of the norm's table, or None if the user has edited the table."""
        default_rows = parse_default_rows(self.rows)
        is_default = all(np.array_equal(self.rows.get_numbers(key), default_rows.get_numbers(key)) for key in _COLUMNS)
        return SEWERS.cite_table("1") if is_default else None

    def is_tabulated(self, mean_flow: FloatArray | float) -> NDArray[np.bool_]:
        """Return whether `mean_flow` is at least that of the first row.

        The factor is discontinuous there, so floating-point noise is rounded off first.
        """
        return np.asarray(np.round(mean_flow, 9) >= self.mean_flows[0])

    def interpolate_max_factor(self, mean_flow: FloatArray) -> FloatArray:
        """Interpolate K_max at `mean_flow`. Below the first row it is `low_flow_factor`."""
        table_factors = np.interp(mean_flow, self.mean_flows, self.rows.get_numbers("max_factor"))
        return np.where(self.is_tabulated(mean_flow), table_factors, self.low_flow_factor.value)

    def record_factor(self, key: str, mean_flow: Var, recorder: Recorder) -> Var:
        """Record and publish the factor `key`, "max_factor" or "min_factor", at `mean_flow`.

        "min_factor" is defined only where `is_tabulated` holds.
        """
        field, flows, factors = _COLUMNS[key], self.mean_flows, self.rows.get_numbers(key)
        name = _("Peaking factor") if key == "max_factor" else _("Factor of the least flow")
        if not self.is_tabulated(mean_flow.value):
            remark = _("the mean flow is below {flow}", flow=L_S.format_value(flows[0]))
            return recorder.add_step(name, field.symbol, self.low_flow_factor, remark=remark, key=key)
        if mean_flow.value >= flows[-1]:
            return recorder.add_step(
                name, field.symbol, factors[-1], remark=_("the table's last value"), origin=self.origin, key=key
            )
        upper_index = max(1, int(np.searchsorted(flows, mean_flow.value, "right")))
        (q1, q2), (k1, k2) = (
            flows[upper_index - 1 : upper_index + 1].tolist(),
            factors[upper_index - 1 : upper_index + 1].tolist(),
        )
        interpolation = k1 + (Constant(k2) - k1) * (mean_flow - q1) / (Constant(q2) - q1)
        return recorder.add_step(name, field.symbol, interpolation, origin=self.origin, key=key)

    def build_result_table(self, include_min_factor: bool) -> ResultTable:
        """Build the transposed result table of the factors, with K_min if `include_min_factor` is set."""
        columns = [
            ResultColumn(key, field.label, self.rows.get_numbers(key), field.symbol, field.unit, FULL_PRECISION)
            for key, field in _COLUMNS.items()
            if include_min_factor or key != "min_factor"
        ]
        return ResultTable("peaking_factors", self.rows.field.label, columns, is_transposed=True)
