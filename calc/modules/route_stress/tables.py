"""The result tables of the points and the segments."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from calc.core.expression import FloatArray
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INPUT_PRECISION, INTEGER_PRECISION, TENTHS, Precision
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.tables import TableField
from calc.core.text import CodedText, TranslatableText, make_translator
from calc.core.units import DIMENSIONLESS, KILONEWTON, KN_METRE, MEGAPASCAL, METRE, MILLIMETRE, N_M, Unit
from calc.modules.route_stress.inputs import Inputs
from calc.modules.route_stress.solution import Solution
from calc.physics.pipe import LAYINGS

_ = make_translator("route_stress")

_POINT_KINDS = {
    "anchor": _("anchor"),
    "bend": _("bend"),
    "tee": _("tee"),
    "kink": _("kink"),
    "free_end": _("free end"),
    "guide": _("guide"),
    "valve": _("valve"),
    "joint": _("joint"),
}


def _make_column(
    key: str,
    label: TranslatableText,
    values: Iterable[Any],
    symbol: str | TranslatableText,
    unit: Unit,
    precision: Precision = TENTHS,
    *,
    is_printed: bool = True,
) -> ResultColumn:
    """Create a numeric column in which None is blank. One that is all blank is not printed."""
    array = np.array(list(values), float)
    is_printed = is_printed and not np.isnan(array).all()
    return ResultColumn(key, label, array, symbol, unit, precision, is_printed=is_printed, allows_blanks=True)


def _make_input_column(
    table: TableField, key: str, values: Iterable[float | None], precision: Precision = INPUT_PRECISION
) -> ResultColumn:
    array = np.array(list(values), float)
    return ResultColumn.from_input_column(table, key, array, precision, is_printed=not np.isnan(array).all())


def _rank_rows(utilisations: FloatArray) -> tuple[Sequence[int], Sequence[int]]:
    """Return all row indices from the most utilised, and those that fail."""
    order = np.argsort(-utilisations.round(9), kind="stable")
    return order.tolist(), order[utilisations[order] > 1].tolist()


def _get_point_kind(solution: Solution, index: int) -> str:
    topology = solution.analysis.state.model.topology
    point, fitting = topology.route.points[index], topology.fittings[index]
    if point.is_anchor or fitting:
        return fitting.kind if fitting else "anchor"
    if point.is_guide or point.is_valve:
        return "guide" if point.is_guide else "valve"
    return "free_end" if len(topology.point_segments[index]) == 1 else "joint"


def record_point_table(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the movement, moment, mats and anchor load of each point."""
    analysis, points = solution.analysis, solution.named.route.points
    state, indices = analysis.state, range(len(points))
    loads = [analysis.anchor_loads.get(index) for index in indices]
    kinds = [_get_point_kind(solution, index) for index in indices]
    radii = [joint.bend_radius * 1000 or None for joint in state.model.joints]
    is_padded = [bool(state.model.list_buried_segments(index)) for index in indices]
    thicknesses = [thickness * padded for thickness, padded in zip(state.mat_thicknesses_mm, is_padded, strict=True)]
    mat_lengths = [state.model.get_mat_length(index, thicknesses[index]) or None for index in indices]
    utilisations = analysis.reduce_by_point(solution.utilisations)
    columns = [
        ResultColumn("name", _("Point"), list(solution.named.names)),
        ResultColumn(
            "kind", _("Kind"), [CodedText(kind, _POINT_KINDS[kind]) for kind in kinds], input_columns=("anchor",)
        ),
        _make_input_column(Inputs.points, "x_m", (point.position.real for point in points), HUNDREDTHS),
        _make_input_column(Inputs.points, "y_m", (point.position.imag for point in points), HUNDREDTHS),
        _make_input_column(Inputs.points, "bend_radius_mm", radii),
        replace(_make_input_column(Inputs.points, "mat_thickness_mm", thicknesses), is_printed=any(is_padded)),
        _make_input_column(Inputs.points, "mat_length_m", mat_lengths, DEFAULT_PRECISION),
        _make_column("dx_mm", _("Movement along x"), state.movements.real * 1000, "Δx", MILLIMETRE),
        _make_column("dy_mm", _("Movement along y"), state.movements.imag * 1000, "Δy", MILLIMETRE),
        _make_column(
            "moment_kn_m",
            _("Moment, hot"),
            analysis.reduce_by_point(abs(state.hot.moments)) / 1000,
            "M",
            KN_METRE,
            HUNDREDTHS,
        ),
        _make_column(
            "moment_range_kn_m",
            _("Moment range"),
            analysis.reduce_by_point(state.moment_ranges) / 1000,
            "ΔM",
            KN_METRE,
            HUNDREDTHS,
        ),
        _make_column(
            "force_x_kn",
            _("Force on the anchor along x, hot"),
            (load and load.hot.real / 1000 for load in loads),
            "P_x",
            KILONEWTON,
        ),
        _make_column(
            "force_y_kn",
            _("Force on the anchor along y, hot"),
            (load and load.hot.imag / 1000 for load in loads),
            "P_y",
            KILONEWTON,
        ),
        _make_column(
            "test_force_kn",
            _("Force on the anchor, on test"),
            (load and abs(load.test) / 1000 for load in loads),
            _("P_t"),
            KILONEWTON,
        ),
        _make_column(
            "anchor_load_kn",
            _("Governing load on the anchor"),
            (load and abs(load.governing) / 1000 for load in loads),
            "P",
            KILONEWTON,
        ),
        replace(
            _make_column(
                "axial_kn",
                _("Governing load along the pipe"),
                (load and load.axial / 1000 for load in loads),
                "",
                KILONEWTON,
                is_printed=False,
            ),
            quantity=Quantity.ANCHOR_AXIAL_FORCE,
        ),
        replace(
            _make_column(
                "side_force_kn",
                _("Governing load across the pipe"),
                (load and load.lateral / 1000 for load in loads),
                "",
                KILONEWTON,
                is_printed=False,
            ),
            quantity=Quantity.ANCHOR_LATERAL_FORCE,
        ),
        _make_input_column(Inputs.points, "allowed_load_kn", (point.allowed_load_kn for point in points)),
        _make_column("utilisation", _("Utilisation"), utilisations, _("K_u"), DIMENSIONLESS, HUNDREDTHS.ceiling),
    ]
    governing_rows, failed_rows = _rank_rows(utilisations)
    title = _("Points: hot movements and moments; loads of one pipe on the anchors, hot, on test and governing")
    table_key = "points" if inputs.shape == "points" else ""
    row_ids = () if table_key else solution.named.names
    recorder.add_table(
        ResultTable(
            "points",
            title,
            columns,
            governing_rows=governing_rows,
            failed_rows=failed_rows,
            row_weight=2,
            input_table_key=table_key,
            row_ids=row_ids,
        )
    )


def record_segment_table(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the pipe, springs and greatest forces of each segment."""
    analysis, named = solution.analysis, solution.named
    state, segments, pipes = analysis.state, named.route.segments, analysis.state.model.pipes
    travels = analysis.reduce_by_segment(abs(state.hot.bellows_travels)) * 1000
    utilisations = analysis.reduce_by_segment(solution.utilisations)
    columns = [
        ResultColumn("from", _("From"), [named.names[segment.start] for segment in segments]),
        ResultColumn("to", _("To"), [named.names[segment.end] for segment in segments]),
        _make_column("length_m", _("Length"), state.model.topology.lengths, "l", METRE, HUNDREDTHS),
        ResultColumn("laying", _("Laying"), [CodedText(laying, LAYINGS[laying]) for laying in named.layings]),
        _make_input_column(Inputs.segments, "pipe_od_mm", (pipe.od_mm for pipe in pipes)),
        _make_input_column(Inputs.segments, "pipe_wall_mm", (pipe.wall_mm for pipe in pipes)),
        _make_input_column(Inputs.segments, "casing_od_mm", (pipe.casing_od_mm or None for pipe in pipes)),
        _make_input_column(Inputs.segments, "insulation_kg_m", (segment.pipe.insulation_kg_m for segment in segments)),
        _make_input_column(Inputs.segments, "depth_m", (segment.depth_m or None for segment in segments)),
        _make_input_column(Inputs.segments, "support_span_m", (segment.support_span_m or None for segment in segments)),
        _make_column(
            "friction_n_m", _("Friction"), (pipe.friction_n_m for pipe in pipes), _("f_fr"), N_M, INTEGER_PRECISION
        ),
        _make_column(
            "lateral_limit_n_m",
            _("Lateral limit"),
            (pipe.lateral_limit_n_m or None for pipe in pipes),
            "q_u",
            N_M,
            INTEGER_PRECISION,
        ),
        _make_column(
            "lateral_stiffness_mpa",
            _("Stiffness of soil and foam"),
            (pipe.lateral_stiffness_mpa or None for pipe in pipes),
            _("k_s"),
            MEGAPASCAL,
            HUNDREDTHS,
        ),
        _make_column(
            "axial_kn",
            _("Greatest axial force, hot"),
            analysis.reduce_by_segment(abs(state.hot.axial_forces)) / 1000,
            "N",
            KILONEWTON,
        ),
        _make_column(
            "moment_kn_m",
            _("Greatest moment, hot"),
            analysis.reduce_by_segment(abs(state.hot.moments)) / 1000,
            "M",
            KN_METRE,
            HUNDREDTHS,
        ),
        _make_column(
            "bellows_travel_mm",
            _("Travel of the bellows, hot"),
            (travel or None for travel in travels),
            "Δ",
            MILLIMETRE,
        ),
        _make_column("utilisation", _("Utilisation"), utilisations, _("K_u"), DIMENSIONLESS, HUNDREDTHS.ceiling),
    ]
    governing_rows, failed_rows = _rank_rows(utilisations)
    is_input = inputs.shape == "points"
    recorder.add_table(
        ResultTable(
            "segments",
            _("Segments: springs and greatest hot forces"),
            columns,
            governing_rows=governing_rows,
            failed_rows=failed_rows,
            print_mode="page" if is_input or inputs.shape == "network" or inputs.laying != "buried" else "continuation",
            input_table_key="segments" if is_input else "",
        )
    )
