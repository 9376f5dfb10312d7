"""The flows of districts, public buildings and plants.

Each set of formulas runs twice: on whole columns to build the table, and on the largest row to record steps.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, ceil, wrap_array
from calc.core.norms import SEWERS
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INPUT_PRECISION, INTEGER_PRECISION
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.tables import TableData
from calc.core.text import TextLike, TranslatableText, make_translator, truncate_text
from calc.core.units import DIMENSIONLESS, HECTARE, L_S, M3, M3_DAY, M3_H, PIECES, Unit
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.units import L_DAY, PEOPLE, PER_HECTARE

_ = make_translator("sewer")


@dataclass(frozen=True)
class SewageSource:
    """A row of the town's summary: the daily (m³/day), peak hourly (m³/h) and peak (l/s) flows."""

    name: TextLike
    daily_flow: float
    hourly_flow: float
    peak_flow: float


@dataclass
class _FormulaEvaluator:
    """Record steps for row `row_index` or, if it is None, collect result columns for all rows."""

    rows: TableData
    recorder: Recorder
    row_index: int | None = None
    columns: list[ResultColumn] = field(default_factory=list)

    def get_input(self, key: str, blank_value: float = 0.0) -> Var:
        values = np.nan_to_num(self.rows.get_numbers(key), nan=blank_value)
        return (
            wrap_array(values)
            if self.row_index is None
            else Var(self.rows.get_var(key, self.row_index).symbol, values[self.row_index])
        )

    def add_result(
        self,
        key: str,
        name: TranslatableText,
        symbol: TranslatableText,
        formula: Expr,
        unit: Unit,
        origin: Origin | None = None,
    ) -> Var:
        precision = INTEGER_PRECISION if unit is PIECES else HUNDREDTHS
        if self.row_index is not None:
            return self.recorder.add_step(name, symbol, formula, unit, precision, origin=origin)
        self.columns.append(ResultColumn(key, name, formula.array, symbol, unit, precision))
        return wrap_array(formula.array)


def _record_table_and_sample_row(
    rows: TableData, apply_formulas: Callable[[_FormulaEvaluator], None], title: TranslatableText, recorder: Recorder
) -> ResultTable:
    evaluator = _FormulaEvaluator(
        rows, recorder, columns=[ResultColumn("name", rows.field.columns["name"].label, rows.get_texts("name"))]
    )
    apply_formulas(evaluator)
    order = np.argsort(-evaluator.columns[-1].values, kind="stable").tolist()
    recorder.add_heading(
        _("{title}; the largest is “{name}”", title=title, name=truncate_text(rows.get_texts("name")[order[0]]))
    )
    apply_formulas(_FormulaEvaluator(rows, recorder, order[0]))
    return recorder.add_table(
        ResultTable(rows.field.key, title, evaluator.columns, governing_rows=order, input_table_key=rows.field.key)
    )


def _compute_population(share: Expr, density: Expr, area: Expr) -> Expr:
    return share * density * area


def _compute_daily_flow(count: Expr, norm: Expr) -> Expr:
    return count * norm / 1000


def record_district_flows(inputs: Inputs, recorder: Recorder) -> Var:
    """Record the flows of `inputs.districts`, and return the residents' mean daily flow (m³/day) with any added
    inflows.
    """
    rows = inputs.districts
    keys = ("housing_share", "density_per_ha", "area_ha")
    share, density, area = map(rows.get_numbers, keys)
    has_population_input = np.isnan(area)
    population = np.where(
        has_population_input,
        rows.get_numbers("population"),
        _compute_population(*map(wrap_array, (share, density, area))).array,
    )
    norms = np.nan_to_num(rows.get_numbers("norm_l_day"), nan=inputs.norm_l_day.value)
    daily_flow: FloatArray = _compute_daily_flow(wrap_array(population), wrap_array(norms)).array
    order = np.argsort(-daily_flow, kind="stable").tolist()
    row_index = order[0]
    title = _("Flows of the residents")
    recorder.add_heading(
        _("{title}; the largest is “{name}”", title=title, name=truncate_text(rows.get_texts("name")[row_index]))
    )
    count = rows.get_var("population", row_index)
    if not has_population_input[row_index]:
        count = recorder.add_step(
            _("Residents"), "N", _compute_population(*(rows.get_var(key, row_index) for key in keys)), PEOPLE
        )
    recorder.add_step(
        _("Daily flow of the district"),
        _("Q_dis"),
        _compute_daily_flow(count, Var("n", norms[row_index])),
        M3_DAY,
        HUNDREDTHS,
    )
    columns = [
        ResultColumn("name", _("District"), rows.get_texts("name")),
        ResultColumn("area_ha", _("Area"), area, "F", HECTARE, INPUT_PRECISION, allows_blanks=True),
        ResultColumn(
            "density_per_ha",
            _("Density"),
            np.where(has_population_input, np.nan, density),
            "ρ",
            PER_HECTARE,
            INPUT_PRECISION,
            allows_blanks=True,
        ),
        ResultColumn(
            "housing_share",
            _("Share of housing"),
            np.where(has_population_input, np.nan, share),
            "β",
            DIMENSIONLESS,
            INPUT_PRECISION,
            allows_blanks=True,
        ),
        ResultColumn("population", _("Residents"), population, "N", PEOPLE, DEFAULT_PRECISION),
        ResultColumn("norm_l_day", _("Norm"), norms, "n", L_DAY, INPUT_PRECISION),
        ResultColumn("daily_flow_m3_day", _("Daily flow"), daily_flow, _("Q_dis"), M3_DAY, HUNDREDTHS),
    ]
    recorder.add_table(ResultTable("districts", title, columns, governing_rows=order, input_table_key="districts"))
    recorder.publish_result("population", _("Residents"), Var("ΣN", population.sum(), PEOPLE, DEFAULT_PRECISION))
    total_flow: Expr | float = daily_flow.sum()
    remark, origin = _("the sum over the districts"), None
    if inputs.inflow_factor is not None:
        total_flow = inputs.inflow_factor * Var(_("ΣQ_dis"), daily_flow.sum(), M3_DAY, HUNDREDTHS)
        remark, origin = _("with the added inflows"), SEWERS.cite_clause("5.1.5")
    name, key = _("Daily flow of the residents"), "residents_daily_m3_day"
    return recorder.add_step(name, _("Q_res"), total_flow, M3_DAY, HUNDREDTHS, remark=remark, origin=origin, key=key)


def record_building_flows(inputs: Inputs, recorder: Recorder) -> list[SewageSource]:
    """Record the flows of `inputs.buildings`, and return one source per building."""

    def apply_formulas(evaluator: _FormulaEvaluator) -> None:
        formula = _compute_daily_flow(evaluator.get_input("units"), evaluator.get_input("norm_l_day"))
        daily_flow = evaluator.add_result("daily_flow_m3_day", _("Daily flow"), _("Q_b"), formula, M3_DAY)
        formula = daily_flow * evaluator.get_input("hour_factor") / evaluator.get_input("duration_h")
        hourly_flow = evaluator.add_result(
            "max_hourly_m3_h", _("Peak hour"), _("G_b"), formula, M3_H, Origin.PROGRAM_RULE
        )
        evaluator.add_result("max_flow_l_s", _("Peak flow"), _("q_b"), hourly_flow / 3.6, L_S)

    table = _record_table_and_sample_row(inputs.buildings, apply_formulas, _("Flows of the public buildings"), recorder)
    return [SewageSource(*row_values) for row_values in zip(*(column.values for column in table.columns), strict=True)]


def record_plant_flows(inputs: Inputs, recorder: Recorder) -> list[SewageSource]:
    """Record the flows of `inputs.shifts`, and return one source per plant.

    A plant's daily flow is the sum over its shifts, and its peak flows are the maxima over them.
    """

    def apply_formulas(evaluator: _FormulaEvaluator) -> None:
        hours, cold_shop_staff, hot_shop_staff = (
            evaluator.get_input("duration_h"),
            evaluator.get_input("cold_staff"),
            evaluator.get_input("hot_staff"),
        )
        process_volume = evaluator.add_result(
            "process_m3",
            _("Process"),
            _("V_pr"),
            evaluator.get_input("units") * evaluator.get_input("unit_flow_m3"),
            M3,
        )
        staff_volume = evaluator.add_result(
            "staff_m3", _("Staff"), _("V_st"), (25 * cold_shop_staff + 45 * hot_shop_staff) / 1000, M3
        )
        formula = ceil(evaluator.get_input("shower_users") / evaluator.get_input("users_per_head", blank_value=1))
        shower_head_count = evaluator.add_result(
            "shower_heads", _("Shower heads"), _("m_sh"), formula, PIECES, Origin.PROGRAM_RULE
        )
        shower_volume = evaluator.add_result(
            "showers_m3", _("Showers"), _("V_sh"), inputs.shower_head_m3 * shower_head_count, M3
        )
        evaluator.add_result("shift_m3", _("Whole shift"), _("V_s"), process_volume + staff_volume + shower_volume, M3)
        formula = process_volume * evaluator.get_input("hour_factor", blank_value=1) / hours
        process_hourly_flow = evaluator.add_result("process_m3_h", _("Process, peak"), _("G_pr"), formula, M3_H)
        formula = (3 * (25 * cold_shop_staff) + 2.5 * (45 * hot_shop_staff)) / (1000 * hours)
        staff_hourly_flow = evaluator.add_result("staff_m3_h", _("Staff, peak"), _("G_st"), formula, M3_H)
        evaluator.add_result(
            "max_hourly_m3_h", _("Peak hour"), _("G_s"), process_hourly_flow + staff_hourly_flow + shower_volume, M3_H
        )
        formula = (process_hourly_flow + staff_hourly_flow) / 3.6 + 1000 * shower_volume / 2700
        evaluator.add_result("max_flow_l_s", _("Peak flow"), _("q_s"), formula, L_S)

    table = _record_table_and_sample_row(inputs.shifts, apply_formulas, _("Flows of the shifts"), recorder)
    rows_by_plant: dict[str, list[int]] = {}
    for row_index, name in enumerate(inputs.shifts.get_texts("name")):
        rows_by_plant.setdefault(name, []).append(row_index)
    volume, hourly_flow, peak_flow = (table[key].values for key in ("shift_m3", "max_hourly_m3_h", "max_flow_l_s"))
    return [
        SewageSource(name, volume[rows].sum(), hourly_flow[rows].max(), peak_flow[rows].max())
        for name, rows in rows_by_plant.items()
    ]
