"""The result tables: sections, legs of the junctions, and the bill."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from calc.core.expression import FloatArray
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INPUT_PRECISION, INTEGER_PRECISION, TENTHS, THOUSANDTHS, Precision
from calc.core.text import CodedText, FormattedNumber, RichText, TextLike, TranslatableText, join_text, make_translator
from calc.core.units import M2, M3_H, M_S, METRE, MILLIMETRE, PA_M, PASCAL, PERCENT, PIECES
from calc.modules.ducts.bends import ANGLES
from calc.modules.ducts.coefficients import (
    BRANCH_SYMBOL,
    FLOW_SYMBOL,
    FORMULA_SUBSTITUTES,
    STRAIGHT_SYMBOL,
    TABULATED_FORMULAS,
)
from calc.modules.ducts.inputs import LEGS
from calc.modules.ducts.losses import DuctSolution
from calc.modules.ducts.parts import DuctBill, DuctPart, DuctPartKind, PartAmount, get_size_sort_key
from calc.modules.ducts.sizes import DuctSize

_ = make_translator("ducts")

_UNIFIED_LABELS = {True: CodedText(True, _("yes")), False: CodedText(False, _("no")), None: None}
_LEG_LABELS = {True: CodedText("branch", LEGS["branch"]), False: CodedText("straight", LEGS["straight"])}
_PART_LABELS = {
    DuctPartKind.STRAIGHT: _("Straight duct"),
    DuctPartKind.BEND_90: _("Bend 90°"),
    DuctPartKind.BEND_45: _("Bend 45°"),
    DuctPartKind.TRANSITION: _("Transition"),
    DuctPartKind.STUB_I: _("Branch stub, scheme I"),
    DuctPartKind.STUB_II: _("Branch stub, scheme II"),
    DuctPartKind.CAP: _("End cap"),
}


def _get_branch_scheme(solution: DuctSolution, row_index: int) -> str | None:
    return solution.scheme[row_index] if solution.network.is_branch[row_index] else None


def _build_node_columns(solution: DuctSolution, row_indices: Iterable[int]) -> list[ResultColumn]:
    table, index_list = solution.network.rows, list(row_indices)
    labels = {"from": _("From"), "to": _("To")}
    return [
        ResultColumn(key, label, [table.get_texts(key)[row_index] for row_index in index_list])
        for key, label in labels.items()
    ]


def _build_balance_columns(
    solution: DuctSolution, damper_zetas: FloatArray, row_indices: list[int], is_printed: bool
) -> list[ResultColumn]:
    columns = (
        ("loss_to_end_pa", _("Loss to the end"), solution.loss_to_end, _("Δp_end"), PASCAL, TENTHS),
        ("imbalance_percent", _("Imbalance"), solution.imbalance, "δ", PERCENT, TENTHS),
    )
    return [
        *(
            ResultColumn(
                key, label, values[row_indices], symbol, unit, precision, is_printed=is_printed, allows_blanks=True
            )
            for key, label, values, symbol, unit, precision in columns
        ),
        ResultColumn(
            "damper_zeta",
            _("Damper"),
            damper_zetas[row_indices],
            _("ζ_dmp"),
            precision=HUNDREDTHS,
            is_printed=is_printed,
            allows_blanks=True,
        ),
    ]


def build_sections_table(
    solution: DuctSolution, velocity_limits: FloatArray, damper_zetas: FloatArray, failed_rows: list[int]
) -> ResultTable:
    """Build the table of sections, marking `failed_rows`. `damper_zetas` is NaN where no damper is needed."""
    rows = solution.network.rows
    all_rows = list(range(len(rows)))
    has_section_limits = bool(np.isfinite(rows.get_numbers("max_velocity_m_s")).any())
    is_round, width, height = np.array(solution.sizes, dtype=np.float64).T

    def build_dimension_column(
        key: str, label: TranslatableText, values: FloatArray, for_round_ducts: bool
    ) -> ResultColumn:
        values = np.where(is_round == for_round_ducts, values, np.nan)
        return ResultColumn(
            key, label, values, unit=MILLIMETRE, precision=INPUT_PRECISION, is_printed=False, allows_blanks=True
        )

    def copy_input_column(key: str) -> ResultColumn:
        var = rows.get_var(key, 0)
        return ResultColumn(
            key, rows.field.columns[key].label, rows.get_numbers(key), var.symbol.markup, var.unit, INPUT_PRECISION
        )

    columns = [
        *_build_node_columns(solution, all_rows),
        ResultColumn("flow_m3_h", _("Flow"), solution.network.flow, "Q", M3_H, Precision(5)),
        copy_input_column("length_m"),
        ResultColumn(
            "size",
            _("Size"),
            [size.name for size in solution.sizes],
            unit=MILLIMETRE,
            input_columns=("shape", "diameter_mm", "width_mm", "height_mm"),
        ),
        build_dimension_column("diameter_mm", _("Diameter"), width, True),
        build_dimension_column("width_mm", _("Width"), width, False),
        build_dimension_column("height_mm", _("Height"), height, False),
        ResultColumn("velocity_m_s", _("Velocity"), solution.velocity, "v", M_S, HUNDREDTHS),
        ResultColumn(
            "max_velocity_m_s",
            _("Velocity limit"),
            velocity_limits,
            "v_max",
            M_S,
            INPUT_PRECISION,
            is_printed=has_section_limits,
        ),
        ResultColumn(
            "reynolds", _("Reynolds number"), solution.reynolds, "Re", precision=INTEGER_PRECISION, is_printed=False
        ),
        ResultColumn("friction_factor", _("Friction factor"), solution.friction_factor, "λ", is_printed=False),
        ResultColumn(
            "specific_loss_pa_m", _("Friction loss per metre"), solution.specific_loss, "R", PA_M, Precision(3)
        ),
        ResultColumn("friction_loss_pa", _("Friction"), solution.friction_loss, "Rl", PASCAL, TENTHS, is_printed=False),
        ResultColumn(
            "dynamic_pressure_pa", _("Dynamic pressure"), solution.dynamic_pressure, _("p_d"), PASCAL, Precision(3)
        ),
        ResultColumn(
            "chosen_scheme",
            _("Scheme"),
            [_get_branch_scheme(solution, row_index) for row_index in all_rows],
            is_printed=False,
        ),
        ResultColumn(
            "junction_zeta", _("Junction"), solution.junction_zeta, _("ζ_j"), precision=HUNDREDTHS, allows_blanks=True
        ),
        *(copy_input_column(f"bends_{angle}") for angle in ANGLES),
        ResultColumn("bend_zeta", _("Bends"), solution.bend_zeta, _("ζ_bend"), precision=HUNDREDTHS),
        copy_input_column("local_loss"),
        copy_input_column("equipment_loss_pa"),
        ResultColumn("loss_pa", _("Loss"), solution.loss, "Δp", PASCAL, TENTHS),
        ResultColumn("loss_from_fan_pa", _("Loss from the fan"), solution.loss_from_fan, "ΣΔp", PASCAL, TENTHS),
        *_build_balance_columns(solution, damper_zetas, all_rows, is_printed=False),
    ]
    max_utilisation_row = int(np.argmax(solution.velocity / velocity_limits))
    governing_rows = [
        solution.critical_path[-1],
        solution.critical_path[0],
        max_utilisation_row,
        *sorted(solution.critical_path, key=lambda r: -solution.loss[r]),
    ]
    title = _("Sections")
    return ResultTable(
        "sections", title, columns, governing_rows=governing_rows, failed_rows=failed_rows, input_table_key="sections"
    )


def _format_formula_reference(solution: DuctSolution, row_index: int) -> TextLike:
    number = solution.get_coefficient(row_index).formula_number
    if number is None:
        return _("given")
    if number in TABULATED_FORMULAS:
        return _("table 6")
    name = f"({number})→({FORMULA_SUBSTITUTES[number]})" if number in FORMULA_SUBSTITUTES else f"({number})"
    return name if solution.legs[row_index].is_in_range else f"{name} !"


def build_legs_table(solution: DuctSolution, damper_zetas: FloatArray, unbalanced_rows: list[int]) -> ResultTable:
    """Build the table of the legs of tees and crosses, marking the sections `unbalanced_rows` as failed."""
    row_indices = list(solution.legs)
    ratios = [leg.ratios for leg in solution.legs.values()]
    ratio_columns = (
        ("flow_ratio", _("Flow ratio"), FLOW_SYMBOL, [r.flow.value for r in ratios]),
        ("branch_area_ratio", _("Branch area ratio"), BRANCH_SYMBOL, [r.branch.value for r in ratios]),
        ("straight_area_ratio", _("Straight area ratio"), STRAIGHT_SYMBOL, [r.straight.value for r in ratios]),
    )
    columns = [
        *_build_node_columns(solution, row_indices),
        ResultColumn(
            "leg", _("Leg"), [_LEG_LABELS[bool(solution.network.is_branch[row_index])] for row_index in row_indices]
        ),
        ResultColumn("scheme", _("Scheme"), [_get_branch_scheme(solution, row_index) for row_index in row_indices]),
        *(
            ResultColumn(key, label, values, symbol, precision=THOUSANDTHS)
            for key, label, symbol, values in ratio_columns
        ),
        ResultColumn("velocity_ratio", _("Velocity ratio"), [r.u.value for r in ratios], "u", precision=THOUSANDTHS),
        ResultColumn(
            "formula", _("Formula"), [_format_formula_reference(solution, row_index) for row_index in row_indices]
        ),
        ResultColumn(
            "junction_zeta", _("Junction"), solution.junction_zeta[row_indices], _("ζ_j"), precision=HUNDREDTHS
        ),
        *_build_balance_columns(solution, damper_zetas, row_indices, is_printed=True),
    ]
    critical_rows, failed_rows = set(solution.critical_path), set(unbalanced_rows)
    imbalance = np.nan_to_num(solution.imbalance)
    sort_keys = [
        (solution.legs[row_index].is_in_range, row_index not in critical_rows, -imbalance[row_index])
        for row_index in row_indices
    ]
    return ResultTable(
        "legs",
        _("Tees, crosses and balancing"),
        columns,
        governing_rows=sorted(range(len(row_indices)), key=sort_keys.__getitem__),
        failed_rows=[index for index, row_index in enumerate(row_indices) if row_index in failed_rows],
    )


def build_parts_table(bill: DuctBill) -> ResultTable:
    """Build the table with one row per item of `bill`."""
    parts, amounts = zip(*bill.items, strict=True)
    sizes = [
        join_text(part.size.name, part.smaller_size.name if part.smaller_size else "", separator=" / ")
        for part in parts
    ]
    columns = [
        ResultColumn("part", _("Part"), [CodedText(part.kind.name.lower(), _PART_LABELS[part.kind]) for part in parts]),
        ResultColumn("size", _("Size"), sizes, unit=MILLIMETRE),
        ResultColumn("unified", _("Unified"), [_UNIFIED_LABELS[part.is_unified] for part in parts]),
        ResultColumn(
            "count", _("Quantity"), [amount.count for amount in amounts], unit=PIECES, precision=INTEGER_PRECISION
        ),
        ResultColumn("length_m", _("Length in all"), [amount.length for amount in amounts], "", METRE, HUNDREDTHS),
        ResultColumn("area_m2", _("Metal"), [amount.area for amount in amounts], "", M2, HUNDREDTHS),
    ]
    return ResultTable("parts", _("Bill of parts, item by item"), columns, print_mode="continuation")


def _format_transitions(items: list[tuple[DuctPart, PartAmount]]) -> RichText | None:
    names = [
        join_text(
            part.smaller_size.name,
            "*" if part.is_unified is False else "",
            join_text(" (", FormattedNumber(amount.count), ")"),
        )
        for part, amount in items
        if part.smaller_size
    ]
    return join_text(*names, separator=", ") if names else None


def build_parts_by_size_table(bill: DuctBill) -> ResultTable:
    """Build a summary of `bill` with one row per size, which is short enough for the page."""
    items_by_size: defaultdict[DuctSize, list[tuple[DuctPart, PartAmount]]] = defaultdict(list)
    for part, amount in bill.items:
        items_by_size[part.size.landscape].append((part, amount))
    sizes = sorted(items_by_size, key=get_size_sort_key)

    def sum_by_size(attribute_name: str, *kinds: DuctPartKind) -> list[float]:
        return [
            sum(getattr(amount, attribute_name) for part, amount in items_by_size[size] if part.kind in kinds)
            for size in sizes
        ]

    def build_count_column(key: str, label: TranslatableText, *kinds: DuctPartKind) -> ResultColumn:
        return ResultColumn(key, label, sum_by_size("count", *kinds), unit=PIECES, precision=INTEGER_PRECISION)

    areas = sum_by_size("area", *DuctPartKind)
    columns = [
        ResultColumn(
            "size", _("Size"), [join_text(size.name, "" if size.is_standard else "*") for size in sizes], "", MILLIMETRE
        ),
        ResultColumn(
            "straight_length_m", _("Straight"), sum_by_size("length", DuctPartKind.STRAIGHT), "", METRE, HUNDREDTHS
        ),
        build_count_column("straight_count", _("Straight"), DuctPartKind.STRAIGHT),
        build_count_column("bends_90", _("Bends 90°"), DuctPartKind.BEND_90),
        build_count_column("bends_45", _("Bends 45°"), DuctPartKind.BEND_45),
        build_count_column("stubs", _("Stubs"), DuctPartKind.STUB_I, DuctPartKind.STUB_II),
        build_count_column("caps", _("Caps"), DuctPartKind.CAP),
        ResultColumn(
            "transitions", _("Transitions to (pcs)"), [_format_transitions(items_by_size[size]) for size in sizes]
        ),
        ResultColumn("area_m2", _("Metal"), areas, "", M2, HUNDREDTHS),
    ]
    rows_by_area = sorted(range(len(sizes)), key=lambda index: -areas[index])
    return ResultTable("parts_by_size", _("Bill of parts"), columns, governing_rows=rows_by_area, row_weight=2)
