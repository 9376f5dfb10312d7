"""The load cases of an anchor: СНиП 2.04.07-86*, appendix 8*, items 5 to 7."""

from collections.abc import Iterator
from dataclasses import dataclass

from calc.core.expression import Constant, Expr, cos, from_degrees, sin
from calc.core.precision import round_float_noise
from calc.core.text import RichText, join_text, make_translator
from calc.modules.anchor_load.forces import RunForces, SideForces
from calc.modules.anchor_load.inputs import LEFT, RIGHT, Inputs

_ = make_translator("anchor_load")

RELIEF_FACTOR = 0.7  # applied to friction or a loop's force where it reduces the load
_SignedTerm = tuple[int, Expr]  # (sign, expression)


@dataclass(frozen=True)
class LoadCase:
    """Hold the anchor's loads in one regime.

    `left_force` and `right_force` are the sums of each side's forces, or None for a side that has no run or is shut
    off.
    """

    key: str
    name: RichText
    left_force: Expr | None
    right_force: Expr | None
    axial: Expr  # along the left pipe
    is_rightward: bool
    lateral: Expr | None  # from a turn at the anchor
    is_cooling: bool


def _sum_signed_terms(terms: list[_SignedTerm]) -> Expr:
    (sign, first_term), *remaining_terms = sorted(terms, key=lambda term: -term[0])
    result = first_term if sign > 0 else -first_term
    for sign, term in remaining_terms:
        result = result + term if sign > 0 else result - term
    return result


@dataclass(frozen=True)
class _SideLoad:
    """Combine the forces of one side in one regime. Cooling reverses friction only."""

    inputs: Inputs
    forces: SideForces
    is_cooling: bool

    def _list_reducible_terms(self) -> list[_SignedTerm]:
        frictions: list[_SignedTerm] = [(-1 if self.is_cooling else 1, force) for force in self.forces.frictions]
        return frictions if self.forces.elastic is None else [*frictions, (1, self.forces.elastic)]

    def compute_nominal(self) -> Expr:
        unreduced_forces = (force for force in (self.forces.thrust, self.forces.spring) if force is not None)
        return _sum_signed_terms([*((1, force) for force in unreduced_forces), *self._list_reducible_terms()])

    def compute_bound(self, direction: int) -> Expr:
        """Compute the upper (`direction` = 1) or lower (`direction` = −1) bound of the force towards the anchor."""
        terms: list[_SignedTerm] = [] if self.forces.thrust is None else [(1, self.forces.thrust)]
        if (spring := self.forces.spring) is not None:
            tolerance = self.inputs.stiffness_tolerance_pct
            terms.append(
                (
                    1,
                    spring * _sum_signed_terms([(1, Constant(1)), (direction, tolerance / 100)])
                    if tolerance
                    else spring,
                )
            )
        relieving_terms: list[_SignedTerm] = []
        for sign, force in self._list_reducible_terms():
            # A zero force is treated as positive, so that it is printed like any other.
            (terms if direction * sign * (force.value or 1) > 0 else relieving_terms).append((sign, force))
        if relieving_terms:
            leading_sign = relieving_terms[0][0]
            terms.append(
                (
                    leading_sign,
                    RELIEF_FACTOR
                    * _sum_signed_terms([(sign * leading_sign, force) for sign, force in relieving_terms]),
                )
            )
        return _sum_signed_terms(terms)


def _select_largest(*formulas: Expr) -> Expr:
    """Return the formula with the largest value; the first one on a tie."""
    return max(formulas, key=lambda formula: round_float_noise(formula.value))


def _build_case(inputs: Inputs, key: str, name: RichText, left: _SideLoad | None, right: _SideLoad | None) -> LoadCase:
    """Build a case from the worse of both directions, so that the load is continuous where the two sums are equal."""

    def project_right_force(side_load: _SideLoad, direction: int) -> Expr:
        return (
            side_load.compute_bound(direction) * cos(from_degrees(inputs.turn_deg))
            if inputs.has_turn
            else side_load.compute_bound(direction)
        )

    def compute_axial_load(direction: int) -> Expr:
        terms = [(direction, left.compute_bound(direction))] if left else []
        return _sum_signed_terms([*terms, (-direction, project_right_force(right, -direction))] if right else terms)

    rightward_load, leftward_load = compute_axial_load(1), compute_axial_load(-1)
    axial = _select_largest(rightward_load, leftward_load) if left else _select_largest(leftward_load, rightward_load)
    lateral = None
    if right and inputs.has_turn:
        lateral = _select_largest(right.compute_bound(1), -right.compute_bound(-1)) * sin(from_degrees(inputs.turn_deg))
    sums = (left.compute_nominal() if left else None, right.compute_nominal() if right else None)
    return LoadCase(
        key,
        name,
        *sums,
        axial,
        axial is rightward_load,
        lateral,
        any(side_load.is_cooling for side_load in (left, right) if side_load),
    )


def _iter_regime_cases(
    inputs: Inputs, key: str, name: RichText, sides: tuple[SideForces | None, SideForces | None]
) -> Iterator[LoadCase]:
    """Yield the warming case, and the cooling case if its axial or lateral load is larger."""

    def iter_side_loads(*, is_cooling: bool) -> Iterator[_SideLoad | None]:
        return (_SideLoad(inputs, forces, is_cooling) if forces else None for forces in sides)

    warming_case = _build_case(inputs, key, name, *iter_side_loads(is_cooling=False))
    yield warming_case
    cooling_case = _build_case(
        inputs, f"{key}_cooling", join_text(name, _("cooling"), separator=", "), *iter_side_loads(is_cooling=True)
    )
    load_pairs = (warming_case.axial, cooling_case.axial), (warming_case.lateral, cooling_case.lateral)
    if any(
        warming_load and cooling_load and _select_largest(warming_load, cooling_load) is cooling_load
        for warming_load, cooling_load in load_pairs
    ):
        yield cooling_case


def list_cases(inputs: Inputs, runs: list[RunForces]) -> list[LoadCase]:
    """List the load cases for the forces of `runs`.

    The first is the norm's standard case: working pressure, warming, valve open.
    """
    regimes = [("work", _("work"), {run.side.number: run.working for run in runs})]
    if inputs.filter_sides("bellows", "gland"):
        regimes.append(("test", _("test"), {run.side.number: run.test for run in runs}))
    cases: list[LoadCase] = []
    for key, name, forces in regimes:
        left, right = forces.get(LEFT.number), forces.get(RIGHT.number)
        cases += _iter_regime_cases(inputs, key, name, (left, right))
        if inputs.is_intermediate and inputs.valve:
            cases += _iter_regime_cases(
                inputs, f"{key}_left_only", _("{regime}, right side shut off", regime=name), (left, None)
            )
            cases += _iter_regime_cases(
                inputs, f"{key}_right_only", _("{regime}, left side shut off", regime=name), (None, right)
            )
    return cases


def find_governing_case(cases: list[LoadCase]) -> LoadCase:
    """Return the case of `cases` with the largest axial load."""
    return max(cases, key=lambda case: round_float_noise(case.axial.value))
