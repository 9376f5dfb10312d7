"""Result tables of the network variant: pipes, consumers and sections."""

import numpy as np
from numpy.typing import NDArray

from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INPUT_PRECISION, INTEGER_PRECISION, TENTHS, THOUSANDTHS
from calc.core.row_checks import BoolArray
from calc.core.text import CodedText, make_translator
from calc.core.units import CELSIUS, KILOWATT, METRE, MILLIMETRE, T_H
from calc.modules.heat_loss.network_solution import Solution
from calc.modules.heat_loss.units import M_K_W, W_M
from calc.physics.insulation_materials import W_M_K
from calc.physics.pipe import LAYINGS

_ = make_translator("heat_loss")

_LAYINGS = {key: CodedText(key, label) for key, label in LAYINGS.items()}
_BASIS_TABLE, _BASIS_CATALOGUE, _BASIS_SIZED = (
    CodedText("table", _("given")),
    CodedText("catalogue", _("catalogue")),
    CodedText("sized", _("by q_n")),
)


def _build_laying_column(keys: NDArray[np.str_]) -> ResultColumn:
    return ResultColumn("laying", _("Laying"), list(map(_LAYINGS.__getitem__, keys.tolist())))


def build_pipe_table(solution: Solution) -> ResultTable:
    """Build the table with one row per pipe type of `solution`."""
    pipe_types = solution.pipe_types
    bases = [
        _BASIS_TABLE if has_input_thickness else _BASIS_CATALOGUE if laying == "buried" else _BASIS_SIZED
        for has_input_thickness, laying in zip(
            pipe_types.has_input_thickness.tolist(), pipe_types.laying.tolist(), strict=True
        )
    ]
    length, loss = (
        np.bincount(pipe_types.index_by_section, values) for values in (solution.open_length, solution.mean_loss)
    )
    columns = [
        ResultColumn("pipe_od_mm", _("Pipe"), pipe_types.pipe, "d", MILLIMETRE, INPUT_PRECISION),
        _build_laying_column(pipe_types.laying),
        ResultColumn("insulation_mm", _("Insulation"), pipe_types.thickness, "δ", MILLIMETRE),
        ResultColumn("basis", _("Thickness"), bases),
        ResultColumn("insulation_w_m_k", _("Conductivity"), pipe_types.conductivity, "λ", W_M_K),
        ResultColumn("resistance_m_k_w", _("Own"), pipe_types.self_resistance, "R", M_K_W, THOUSANDTHS),
        ResultColumn("mutual_resistance_m_k_w", _("Mutual"), pipe_types.mutual_resistance, "R_0", M_K_W, THOUSANDTHS),
        ResultColumn("support_factor", _("Supports"), pipe_types.support_factor, "K"),
        ResultColumn("supply_loss_w_m", _("Supply"), pipe_types.supply_loss, "q_1", W_M, TENTHS),
        ResultColumn("return_loss_w_m", _("Return"), pipe_types.return_loss, "q_2", W_M, TENTHS),
        ResultColumn("normed_flux_w_m", _("Norm"), pipe_types.normed_flux, _("q_n"), W_M, TENTHS),
        ResultColumn("length_m", _("Length"), length, "L", METRE, INTEGER_PRECISION),
        ResultColumn("mean_loss_kw", _("Loss"), loss, _("Q_m"), KILOWATT, HUNDREDTHS),
    ]
    return ResultTable("pipes", _("Pipes"), columns, governing_rows=np.argsort(-loss, kind="stable").tolist())


def build_consumer_table(solution: Solution, failed_mask: BoolArray) -> ResultTable:
    """Build the table of consumers. `failed_mask` marks those whose supply is too cold."""
    nodes, names = solution.consumers, solution.hydraulics.graph.names
    supply_temp, return_temp = (
        solution.temperatures.supply_temp[nodes],
        solution.temperatures.consumer_return_temp[nodes],
    )
    columns = [
        ResultColumn("name", _("Consumer"), [names[node] for node in nodes.tolist()]),
        ResultColumn("load_kw", _("Load"), solution.load[nodes], "Q", KILOWATT, DEFAULT_PRECISION),
        ResultColumn("flow_t_h", _("Flow"), solution.hydraulics.network.demand[nodes], "G", T_H, THOUSANDTHS),
        ResultColumn("supply_temp_c", _("Supply"), supply_temp, "T_1", CELSIUS, TENTHS.floor, allows_blanks=True),
        ResultColumn(
            "cooling_c",
            _("Cooling on the way"),
            solution.source_temp.value - supply_temp,
            "ΔT",
            CELSIUS,
            TENTHS.ceiling,
            allows_blanks=True,
        ),
        ResultColumn("return_temp_c", _("Return"), return_temp, "T_2", CELSIUS, TENTHS, allows_blanks=True),
    ]
    coldest_first = np.argsort(supply_temp, kind="stable")
    return ResultTable(
        "consumers",
        _("Consumers"),
        columns,
        governing_rows=coldest_first.tolist(),
        failed_rows=coldest_first[failed_mask[coldest_first]].tolist(),
    )


def build_section_table(solution: Solution) -> ResultTable:
    """Build the table of temperatures and losses by section of `solution`."""
    hydraulics, pipe_types = solution.hydraulics, solution.pipe_types
    temperatures = (
        ("supply_inlet_temp_c", _("Supply in"), solution.supply_inlet, _("T_1s")),
        ("supply_outlet_temp_c", _("Supply out"), solution.supply_outlet, _("T_1e")),
        ("return_inlet_temp_c", _("Return in"), solution.return_inlet, _("T_2e")),
        ("return_outlet_temp_c", _("Return out"), solution.return_outlet, _("T_2s")),
    )
    columns = [
        ResultColumn("from", _("From"), hydraulics.graph.sections.get_texts("from")),
        ResultColumn("to", _("To"), hydraulics.graph.sections.get_texts("to")),
        ResultColumn("length_m", _("Length"), hydraulics.length, "L", METRE, INPUT_PRECISION),
        ResultColumn(
            "pipe_od_mm", _("Pipe"), solution.map_to_sections(pipe_types.pipe), "d", MILLIMETRE, INPUT_PRECISION
        ),
        _build_laying_column(solution.laying),
        ResultColumn("flow_t_h", _("Flow"), hydraulics.flow + 0.0, "G", T_H, THOUSANDTHS),
        *(ResultColumn(*temperature, CELSIUS, HUNDREDTHS, allows_blanks=True) for temperature in temperatures),
        ResultColumn("supply_loss_kw", _("Supply's loss"), solution.supply_loss, "Q_1", KILOWATT, HUNDREDTHS),
        ResultColumn("return_loss_kw", _("Return's loss"), solution.return_loss, "Q_2", KILOWATT, HUNDREDTHS),
        ResultColumn("mean_loss_kw", _("Mean loss"), solution.mean_loss, _("Q_m"), KILOWATT, HUNDREDTHS),
    ]
    return ResultTable("sections", _("Sections"), columns, print_mode="continuation")
