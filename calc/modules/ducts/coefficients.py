"""The loss coefficients of tees, numbered as in appendix 1. Each is referred to the velocity in its own leg."""

from collections.abc import Callable
from dataclasses import dataclass

from calc.core.expression import Expr, Var, maximum, sqrt
from calc.core.precision import Precision
from calc.core.provenance import Origin
from calc.core.text import Symbol, make_translator

_ = make_translator("ducts")

# Ranges of validity: area ratios to the trunk for the formulas, and flow ratios for the norm's tables.
MIN_STRAIGHT_AREA_RATIO = 0.5
MIN_BRANCH_AREA_RATIO = 0.1
MIN_END_CAP_BRANCH_AREA_RATIO = 0.5
MIN_FLOW_RATIO, MAX_FLOW_RATIO = 0.05, 0.95

FLOW_SYMBOL, BRANCH_SYMBOL, STRAIGHT_SYMBOL = _("L_b"), _("f_b"), _("f_s")


def get_max_branch_area_ratio(is_round_trunk: bool) -> float:
    """Return the maximum branch-to-trunk area ratio for which the formulas are valid."""
    return 0.65 if is_round_trunk else 0.8


@dataclass(frozen=True)
class TeeRatios:
    """Ratios to the trunk: the branch's `flow`, and the `branch` and `straight` areas.

    `u` is trunk over leg velocity.
    """

    flow: Var
    branch: Var
    straight: Var
    u: Var

    @classmethod
    def from_values(cls, flow: float, branch: float, straight: float, u: float) -> "TeeRatios":
        """Wrap the ratios in `Var`s with the sheet's symbols."""
        pairs = (FLOW_SYMBOL, flow), (BRANCH_SYMBOL, branch), (STRAIGHT_SYMBOL, straight), (Symbol("u"), u)
        return cls(*(Var(symbol, value, precision=Precision(3)) for symbol, value in pairs))


def _compute_merging_straight_zeta(r: TeeRatios, narrowing: Expr, constant: float) -> Expr:
    mixing_term = constant + (1 / (2 * r.branch) - 1) * r.flow - sqrt((r.straight + r.branch) * r.flow)
    return r.u**2 * (1 - narrowing + 0.5 * r.flow + 0.05) * mixing_term


def _compute_round_merging_branch_zeta(r: TeeRatios) -> Expr:
    area_reduction = 1 - r.straight
    return (
        (-0.7 - 6.05 * area_reduction**3) * r.u**2
        + (1.32 + 3.23 * area_reduction**2) * r.u
        + 0.5
        + 0.42 * r.straight
        - 0.167 / r.u
    )


def _compute_dividing_straight_zeta(r: TeeRatios) -> Expr:
    return 0.45 * r.u**2 + (0.6 - 1.7 * r.straight) * r.u - 0.25 + 0.9 * r.straight**2 + 0.19 / r.u


def _compute_rectangular_merging_branch_zeta(r: TeeRatios) -> Expr:
    # The exponent contains 1/L and diverges below the tables' range, so L is clamped inside the bracket.
    flow = r.flow if r.flow.value >= MIN_FLOW_RATIO else maximum(r.flow, MIN_FLOW_RATIO)
    power = (r.straight + r.branch) ** (0.3 * sqrt(r.branch / r.straight) / flow - 2)
    return r.u**2 * (4.1 * (r.straight / r.branch) ** 1.25 * flow**1.5 * power - 0.5 * r.straight / r.branch)


def _compute_end_cap_dividing_straight_zeta(r: TeeRatios) -> Expr:
    f = r.straight
    return (0.65 - 0.3 * f) * r.u**2 + (0.02 - 0.83 * f) * r.u + 0.81 - 2.66 * f + 3.52 * f**2


# (5), (11) and (12) are illegible in the source.
FORMULAS: dict[int, Callable[[TeeRatios], Expr]] = {
    1: lambda r: _compute_merging_straight_zeta(r, sqrt(r.straight), 1.7),
    2: _compute_round_merging_branch_zeta,
    3: _compute_dividing_straight_zeta,
    4: lambda r: r.u**2 - 0.58 * r.u + 0.54 + 0.025 / r.u,
    6: lambda r: r.u**2 - 1.25 * r.u + 1.03 - 0.083 / r.u,
    7: lambda r: _compute_merging_straight_zeta(r, r.straight, 1.5),
    8: _compute_rectangular_merging_branch_zeta,
    9: lambda r: r.u**2 - 0.42 * r.u + 0.81 - 0.06 / r.u,
    10: lambda r: r.u**2 - 1.24 * r.u + 0.74 - 0.033 / r.u,
    13: _compute_end_cap_dividing_straight_zeta,
    14: lambda r: 1.08 * r.u**2 - 1.24 * r.u + 0.74 - 0.033 / r.u,
}
TABULATED_FORMULAS = (11, 12)
FORMULA_SUBSTITUTES = {5: 2}

# (junction kind, system mode) -> formula numbers for the straight run, a scheme I branch and a scheme II branch.
FORMULA_NUMBERS = {
    ("round", "exhaust"): (1, 2, 5),
    ("round", "supply"): (3, 4, 6),
    ("rectangular", "exhaust"): (7, 8, 8),
    ("rectangular", "supply"): (3, 9, 10),
    ("end cap", "exhaust"): (11, 12, 12),
    ("end cap", "supply"): (13, 9, 14),
}


def get_formula_origin(formula_number: int) -> Origin:
    """Return the provenance of the formula `formula_number` of appendix 1."""
    return Origin.DERIVED if formula_number in (6, 10, 11, 12, 13, 14) else Origin.SECOND_HAND
