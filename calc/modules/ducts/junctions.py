"""The loss coefficient at the start of each section: of a tee, a cross, or a standalone transition."""

import math
from dataclasses import dataclass

import calc.modules.ducts.coefficients as norm
from calc.core.errors import InputError
from calc.core.expression import Expr
from calc.core.precision import round_float_noise
from calc.core.text import make_translator
from calc.modules.ducts.coefficients import TeeRatios
from calc.modules.ducts.end_cap import OutsideTableError, interpolate_end_cap_zeta
from calc.modules.ducts.inputs import Inputs
from calc.modules.ducts.network import DuctNetwork
from calc.modules.ducts.sizes import DuctSize

_ = make_translator("ducts")


@dataclass(frozen=True)
class JunctionCoefficient:
    """A junction's ζ. `formula_number` is the formula that the norm prescribes, or None if the user entered ζ."""

    zeta: float
    formula_number: int | None = None
    formula: Expr | None = None


@dataclass(frozen=True)
class JunctionLeg:
    """A section as a leg of a tee or a cross. A straight run has the same coefficient in both schemes."""

    junction_kind: str
    ratios: TeeRatios
    is_in_range: bool
    coefficient_by_scheme: dict[str, JunctionCoefficient]


def build_junction_legs(inputs: Inputs, network: DuctNetwork, sizes: list[DuctSize]) -> dict[int, JunctionLeg]:
    """Return the legs of all tees and crosses, by row index.

    Raise `InputError` if an end-cap tee is outside table 6 and its ζ is not entered.
    """
    return {
        row_index: _build_junction_leg(inputs, network, sizes, row_index)
        for row_index, trunk in enumerate(network.trunk)
        if trunk >= 0 and network.get_branches(trunk)
    }


def _build_junction_leg(inputs: Inputs, network: DuctNetwork, sizes: list[DuctSize], row_index: int) -> JunctionLeg:
    trunk = network.trunk[row_index]
    branches, straight_row = network.get_branches(trunk), network.find_straight_run(trunk)
    # Without a straight run, the trunk continues at full size to an end cap.
    straight_ratio = 1.0 if straight_row is None else round_float_noise(sizes[straight_row].area / sizes[trunk].area)
    branch_ratios = {leg: round_float_noise(sizes[leg].area / sizes[trunk].area) for leg in branches}
    junction_kind = "round" if sizes[trunk].is_round else "rectangular"
    if (
        junction_kind == "rectangular"
        and straight_ratio <= norm.MIN_STRAIGHT_AREA_RATIO
        and sum(branch_ratios.values()) >= norm.MIN_END_CAP_BRANCH_AREA_RATIO
    ):
        junction_kind = "end cap"
    straight_formula_number, *branch_formula_numbers = norm.FORMULA_NUMBERS[junction_kind, inputs.mode]
    formula_numbers = branch_formula_numbers if network.is_branch[row_index] else [straight_formula_number] * 2
    # In a cross each branch is evaluated separately, but for the straight run and table 6 both are summed.
    included_branches = (
        [row_index] if network.is_branch[row_index] and formula_numbers[0] not in norm.TABULATED_FORMULAS else branches
    )
    flow_ratio = round_float_noise(sum(network.flow[leg] for leg in included_branches) / network.flow[trunk])
    u = network.flow[trunk] / sizes[trunk].area / (network.flow[row_index] / sizes[row_index].area)
    ratios = TeeRatios.from_values(flow_ratio, sum(branch_ratios[leg] for leg in included_branches), straight_ratio, u)
    max_branch_ratio = norm.get_max_branch_area_ratio(sizes[trunk].is_round)
    areas_in_range = junction_kind == "end cap" or (
        norm.MIN_STRAIGHT_AREA_RATIO <= straight_ratio <= 1
        and all(norm.MIN_BRANCH_AREA_RATIO <= branch_ratios[leg] <= max_branch_ratio for leg in included_branches)
    )
    input_zeta = float(network.rows.get_numbers("junction_zeta")[row_index])
    if not math.isnan(input_zeta):
        return JunctionLeg(junction_kind, ratios, True, dict.fromkeys(("I", "II"), JunctionCoefficient(input_zeta)))
    coefficient_by_scheme = {
        scheme: _compute_coefficient(formula_number, ratios, row_index)
        for scheme, formula_number in zip(("I", "II"), formula_numbers, strict=True)
    }
    return JunctionLeg(
        junction_kind,
        ratios,
        areas_in_range and norm.MIN_FLOW_RATIO <= flow_ratio <= norm.MAX_FLOW_RATIO,
        coefficient_by_scheme,
    )


def _compute_coefficient(formula_number: int, ratios: TeeRatios, row_index: int) -> JunctionCoefficient:
    if formula_number not in norm.TABULATED_FORMULAS:
        formula = norm.FORMULAS[norm.FORMULA_SUBSTITUTES.get(formula_number, formula_number)](ratios)
        return JunctionCoefficient(formula.value, formula_number, formula)
    try:
        zeta = interpolate_end_cap_zeta(
            formula_number == 12, ratios.flow.value, ratios.branch.value, ratios.straight.value
        )
    except OutsideTableError:
        text = _(
            "Table 6 of the norm has no ζ for an end-cap tee with {flow}, {branch}, {straight}. "
            "Make the straight run more than half the trunk's area, or enter ζ here",
            flow=ratios.flow.equation,
            branch=ratios.branch.equation,
            straight=ratios.straight.equation,
        )
        raise InputError(Inputs.sections.make_cell_diagnostic(row_index, "junction_zeta", text)) from None
    return JunctionCoefficient(zeta, formula_number)


def has_standalone_transition(network: DuctNetwork, sizes: list[DuctSize], row_index: int) -> bool:
    """Return whether section `row_index` differs in size from its trunk at a node without branches."""
    trunk = network.trunk[row_index]
    return trunk >= 0 and not network.get_branches(trunk) and sizes[row_index] != sizes[trunk]


def compute_transition_zeta(inputs: Inputs, trunk_size: DuctSize, size: DuctSize) -> float:
    """Compute ζ of a standalone transition from `trunk_size` to `size`, referred to the velocity in `size`."""
    return inputs.transition_zeta.value * max(1.0, size.area / trunk_size.area) ** 2
