"""The network's three tables, a row for each reach."""

from functools import partial

import numpy as np

from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import (
    DEFAULT_PRECISION,
    FULL_PRECISION,
    HUNDREDTHS,
    INPUT_PRECISION,
    INTEGER_PRECISION,
    THOUSANDTHS,
    Precision,
)
from calc.core.recorder import Recorder
from calc.core.text import CodedText, make_translator
from calc.core.units import DIMENSIONLESS, HECTARE, L_S, M_S, METRE, MILLIMETRE
from calc.modules.sewer.checks import CheckedRows
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.limits import is_min_velocity_waived
from calc.modules.sewer.solution import Solution
from calc.modules.sewer.units import PEOPLE

_ = make_translator("sewer")

_make_flow_column = partial(ResultColumn, unit=L_S, precision=HUNDREDTHS)
_make_level_column = partial(ResultColumn, unit=METRE, precision=THOUSANDTHS)


def record_tables(inputs: Inputs, solution: Solution, checked_rows: CheckedRows, recorder: Recorder) -> None:
    """Record the tables of peaking factors, flows, hydraulics and levels, marking the rows in `checked_rows`."""
    starts, ends = inputs.reaches.get_texts("from"), inputs.reaches.get_texts("to")
    node_columns = [ResultColumn("from", _("From"), starts), ResultColumn("to", _("To"), ends)]
    make_table = partial(
        ResultTable, governing_rows=list(dict.fromkeys([*checked_rows.governing_rows, *solution.route]))
    )
    failed_rows = sorted(checked_rows.failed_rows)
    recorder.add_table(inputs.peaking.build_result_table(include_min_factor=False))
    recorder.add_table(
        make_table("flows", _("Flows"), node_columns + _build_flow_columns(inputs, solution), failed_rows=failed_rows)
    )
    recorder.add_table(
        make_table(
            "reaches",
            _("Hydraulics"),
            node_columns + _build_hydraulics_columns(inputs, solution),
            failed_rows=failed_rows,
            input_table_key="reaches",
        )
    )
    recorder.add_table(
        make_table(
            "levels",
            _("Levels and depths"),
            node_columns + _build_level_columns(inputs, solution),
            failed_rows=failed_rows,
        )
    )


def _build_flow_columns(inputs: Inputs, solution: Solution) -> list[ResultColumn]:
    flows = solution.flows
    load_columns = {
        "population": ResultColumn("population", _("Residents"), flows.load, "N", PEOPLE, INPUT_PRECISION),
        "area": ResultColumn("area_ha", _("Area"), flows.load, "F", HECTARE, INPUT_PRECISION),
        "length": ResultColumn("served_length_m", _("Served length"), flows.load, _("L_s"), METRE, INPUT_PRECISION),
    }
    added_flow = np.nan_to_num(inputs.reaches.get_numbers("added_flow_l_s"))
    return [
        load_columns[inputs.own_flow],
        _make_flow_column("own_flow_l_s", _("Own"), flows.own_flow, _("q_own")),
        _make_flow_column("side_flow_l_s", _("Side"), flows.side_flow, _("q_side")),
        _make_flow_column(
            "added_flow_l_s", _("Of it added"), added_flow, _("q_add"), is_printed=bool(added_flow.any())
        ),
        _make_flow_column("transit_flow_l_s", _("Transit"), flows.transit_flow, _("q_tr")),
        _make_flow_column("mean_flow_l_s", _("Mean"), flows.mean_flow, "q_mid"),
        ResultColumn("peak_factor", _("Factor"), flows.peaking_factor, "K_max", DIMENSIONLESS, THOUSANDTHS),
        _make_flow_column("point_flow_l_s", _("Point"), flows.local_point_flow, _("q_pt")),
        _make_flow_column("total_point_flow_l_s", _("All point"), flows.total_point_flow, _("Σq_pt")),
        _make_flow_column("design_flow_l_s", _("Design"), flows.design_flow, "q"),
    ]


def _build_hydraulics_columns(inputs: Inputs, solution: Solution) -> list[ResultColumn]:
    flows, limits = solution.flows, solution.limits
    min_velocity = np.where(is_min_velocity_waived(inputs, flows.design_flow), np.nan, limits.min_velocity)
    columns = [
        _make_flow_column("mean_flow_l_s", _("Mean flow"), flows.mean_flow, "q_mid", is_printed=False),
        _make_flow_column("design_flow_l_s", _("Flow"), flows.design_flow, "q"),
        ResultColumn("bore_mm", _("Bore"), solution.bore_mm, "D", MILLIMETRE, INPUT_PRECISION),
        ResultColumn("slope", _("Slope"), solution.slope, "i", DIMENSIONLESS, INPUT_PRECISION),
        ResultColumn("min_slope", _("Least"), limits.min_slope, "i_min", DIMENSIONLESS, Precision(3).ceiling),
        ResultColumn("filling", _("Filling"), solution.filling, "h/D", DIMENSIONLESS, THOUSANDTHS),
        ResultColumn("max_filling", _("Limit"), limits.max_filling, "[h/D]", DIMENSIONLESS, FULL_PRECISION),
        ResultColumn("velocity_m_s", _("Velocity"), solution.velocity, "v", M_S, THOUSANDTHS),
        ResultColumn("min_velocity_m_s", _("Least"), min_velocity, "v_min", M_S, FULL_PRECISION, allows_blanks=True),
        ResultColumn(
            "capacity_l_s", _("Capacity"), solution.capacity, _("q_cap"), L_S, DEFAULT_PRECISION.floor, is_printed=False
        ),
    ]
    if solution.check_filling is not None:
        columns += [
            _make_flow_column("check_flow_l_s", _("Check"), flows.check_flow, _("q_ch")),
            ResultColumn(
                "check_filling", _("Filling"), solution.check_filling, _("h_ch/D"), DIMENSIONLESS, THOUSANDTHS
            ),
        ]
    return columns


def _build_level_columns(inputs: Inputs, solution: Solution) -> list[ResultColumn]:
    tree, levels = solution.tree, solution.levels
    drop = levels.compute_drops(tree)
    kinds = [
        CodedText(kind, _("street") if kind == "street" else _("block")) for kind in inputs.reaches.get_texts("kind")
    ]
    return [
        ResultColumn("kind", _("Sewer"), kinds, is_printed="block" in inputs.reaches.get_texts("kind")),
        ResultColumn("length_m", _("Length"), tree.length, "L", METRE, INPUT_PRECISION),
        _make_level_column("fall_m", _("Fall"), solution.slope * tree.length, "i·L"),
        _make_level_column("ground_start_m", _("Ground"), levels.ground[0], "Z_1"),
        _make_level_column("ground_end_m", _("Ground"), levels.ground[1], "Z_2"),
        _make_level_column("invert_start_m", _("Invert"), levels.invert[0], "z_1"),
        _make_level_column("invert_end_m", _("Invert"), levels.invert[1], "z_2"),
        _make_level_column("depth_start_m", _("Depth"), levels.depth[0], "H_1", precision=HUNDREDTHS),
        _make_level_column("depth_end_m", _("Depth"), levels.depth[1], "H_2", precision=HUNDREDTHS),
        _make_level_column("drop_m", _("Drop"), drop, "Δz", allows_blanks=True),
        ResultColumn(
            "intermediate_manholes",
            _("Manholes"),
            solution.intermediate_manholes,
            _("n_mh"),
            precision=INTEGER_PRECISION,
        ),
    ]
