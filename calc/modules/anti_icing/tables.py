"""The result tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INPUT_PRECISION, INTEGER_PRECISION, TENTHS, THOUSANDTHS
from calc.core.row_checks import BoolArray
from calc.core.tables import TableData
from calc.core.text import CodedText, make_translator
from calc.core.units import KG_H, M_S, MILLIMETRE, MM2, PERCENT, PIECES
from calc.modules.anti_icing.corrugations import find_indices
from calc.modules.anti_icing.inputs import PA, SURFACES, Inputs
from calc.modules.anti_icing.measurement import MeasuredLosses, Measurement
from calc.modules.anti_icing.solution import HoleSizing, Solution

_ = make_translator("anti_icing")


def iter_result_tables(inputs: Inputs, solution: Solution, failed_mask: BoolArray) -> Iterator[ResultTable]:
    """Yield a table per surface, then the tested holes and the calibration if used. `failed_mask` is by corrugation."""
    columns = list(_iter_corrugation_columns(inputs, solution))
    for surface in SURFACES:
        rows, index_range = (
            inputs.get_corrugation_table(surface),
            solution.corrugations.index_ranges.get(surface, range(0)),
        )
        deviations = solution.abs_deviations[index_range]
        number_column = ResultColumn(
            "corrugation", _("No."), np.arange(1, len(index_range) + 1), precision=INTEGER_PRECISION
        )
        input_columns = [
            _copy_input_column(rows, key) for key in ("width_mm", "height_mm", "length_mm", "holes", "flow_factor")
        ]
        yield ResultTable(
            surface,
            rows.field.label,
            [
                number_column,
                *input_columns,
                *(replace(column, values=column.values[index_range]) for column in columns),
            ],
            governing_rows=np.argsort(-deviations, kind="stable").tolist(),
            failed_rows=find_indices(failed_mask[index_range]),
            input_table_key=surface,
        )
    if solution.measurement:
        yield _build_tested_holes_table(inputs, solution, solution.measurement)
    if inputs.probe == "nozzle":
        input_columns = [_copy_input_column(inputs.calibration, key) for key in Inputs.calibration.columns]
        yield ResultTable("calibration", Inputs.calibration.label, input_columns, is_transposed=True)


def _copy_input_column(rows: TableData, key: str) -> ResultColumn:
    return ResultColumn.from_input_column(
        rows.field, key, rows.get_numbers(key), INPUT_PRECISION, allows_blanks=rows.field.columns[key].optional
    )


def _iter_corrugation_columns(inputs: Inputs, solution: Solution) -> Iterator[ResultColumn]:
    yield ResultColumn("flow_kg_h", _("Flow required"), solution.corrugations.required_flow, "G", KG_H)
    if measurement := solution.measurement:
        is_verification_only = solution.hole_sizing is None
        is_measurement_used = is_verification_only or solution.measured_losses is not None
        yield ResultColumn(
            "measured_flow_kg_h",
            _("Flow in the test"),
            measurement.flow,
            _("G_m"),
            KG_H,
            is_printed=is_measurement_used,
        )
        yield ResultColumn(
            "measured_velocity_m_s",
            _("Speed in the test"),
            measurement.velocity,
            _("V_m"),
            M_S,
            TENTHS,
            is_printed=is_verification_only,
        )
        yield ResultColumn(
            "measured_deviation_percent",
            _("Deviation in the test"),
            measurement.deviation,
            _("δ_m"),
            PERCENT,
            TENTHS,
            is_printed=is_verification_only,
        )
    if solution.measured_losses:
        yield from _iter_measured_loss_columns(solution.measured_losses)
    if solution.hole_sizing:
        yield from _iter_hole_columns(inputs, solution, solution.hole_sizing)


def _iter_measured_loss_columns(losses: MeasuredLosses) -> Iterator[ResultColumn]:
    yield ResultColumn(
        "measured_total_loss", _("Total loss in the test"), losses.total_loss, _("ξ_Σm"), is_printed=False
    )
    yield ResultColumn(
        "measured_exit_loss", _("Exit loss in the test"), losses.exit_loss, _("ξ_ex.m"), is_printed=False
    )


def _iter_hole_columns(inputs: Inputs, solution: Solution, hole_sizing: HoleSizing) -> Iterator[ResultColumn]:
    design_point, adopted_point = hole_sizing.design_point, hole_sizing.adopted_point
    has_readings = inputs.probe != "none"
    is_hole_count_changed = bool((adopted_point.hole_count != design_point.hole_count).any())
    open_area = design_point.open_ratio * solution.corrugations.area
    yield from (
        ResultColumn("velocity_m_s", _("Speed"), design_point.velocity, "V", M_S, TENTHS),
        ResultColumn(
            "reynolds", _("Reynolds number"), design_point.reynolds, "Re", precision=INTEGER_PRECISION, is_printed=False
        ),
        ResultColumn("total_loss", _("Total loss"), design_point.total_loss, "ξ_Σ"),
        ResultColumn("path_loss", _("Path loss"), design_point.path_loss, _("ξ_path"), precision=HUNDREDTHS),
        ResultColumn("exit_loss", _("Exit loss"), design_point.exit_loss, _("ξ_ex"), precision=HUNDREDTHS),
        ResultColumn("open_ratio", _("Open area"), design_point.open_ratio, "f", is_printed=False),
        ResultColumn("open_area_mm2", _("Area of the holes"), open_area, "f·F", MM2, is_printed=False),
        ResultColumn("hole_diameter_mm", _("Hole diameter"), design_point.diameter, "d", MILLIMETRE, HUNDREDTHS),
        ResultColumn(
            "expected_reading_pa",
            _("Expected reading"),
            design_point.reading,
            "Δp",
            PA,
            is_printed=has_readings and not solution.measurement,
            allows_blanks=True,
        ),
        ResultColumn("drilled_diameter_mm", _("Adopted diameter"), adopted_point.diameter, _("d_ad"), MILLIMETRE),
        ResultColumn(
            "drilled_holes",
            _("Adopted holes"),
            adopted_point.hole_count,
            _("n_ad"),
            PIECES,
            INTEGER_PRECISION,
            is_printed=is_hole_count_changed,
        ),
        ResultColumn(
            "drilled_exit_loss", _("Exit loss as adopted"), adopted_point.exit_loss, _("ξ_ex.ad"), is_printed=False
        ),
        ResultColumn(
            "drilled_total_loss", _("Total loss as adopted"), adopted_point.total_loss, _("ξ_ad"), is_printed=False
        ),
        ResultColumn("drilled_flow_kg_h", _("Flow obtained"), adopted_point.flow, _("G_ad"), KG_H),
        ResultColumn(
            "drilled_reading_pa",
            _("Adopted reading"),
            adopted_point.reading,
            _("Δp_ad"),
            PA,
            is_printed=has_readings,
            allows_blanks=True,
        ),
        ResultColumn("deviation_percent", _("Deviation"), adopted_point.deviation, "δ", PERCENT, TENTHS),
    )


def _build_tested_holes_table(inputs: Inputs, solution: Solution, measurement: Measurement) -> ResultTable:
    rows = inputs.tested_holes
    input_columns = [_copy_input_column(rows, key) for key in ("corrugation", "holes", "diameter_mm")]
    columns = [
        ResultColumn("row", _("Row"), np.arange(1, len(rows) + 1), precision=INTEGER_PRECISION),
        ResultColumn(
            "surface", _("Surface"), [CodedText(surface, SURFACES[surface]) for surface in rows.get_texts("surface")]
        ),
        *input_columns,
        replace(_copy_input_column(rows, "reading_pa"), is_printed=inputs.probe != "none"),
        ResultColumn(
            "discharge_coefficient",
            _("Discharge coefficient"),
            measurement.discharge_coefficient,
            _("μ_m"),
            precision=THOUSANDTHS,
        ),
        ResultColumn("flow_kg_h", _("Flow of a hole"), measurement.hole_flow, _("G_h"), KG_H),
        ResultColumn("velocity_m_s", _("Mean speed"), measurement.hole_velocity, _("V_h"), M_S, TENTHS),
    ]
    return ResultTable(
        "tested_holes",
        rows.field.label,
        columns,
        governing_rows=np.argsort(-solution.abs_deviations[measurement.corrugation_index], kind="stable").tolist(),
        input_table_key="tested_holes",
    )
