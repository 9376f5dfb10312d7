"""Record the steps from the pipe's thermal growth to its forces and stresses."""

from dataclasses import dataclass

from calc.core.expression import PI, Expr, Var, cos, from_degrees, pow10, sin
from calc.core.norms import HEAT_NETWORKS
from calc.core.precision import DEFAULT_PRECISION, TENTHS
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import KILONEWTON, KN_METRE, M3, MEGAPASCAL, METRE, MILLIMETRE, PIECES
from calc.modules.loop.inputs import Inputs
from calc.modules.loop.pipe import PipeBeam
from calc.modules.loop.solution import Solution
from calc.network.anchor_run import publish_run

_ = make_translator("loop")

_GROWTH_CLAUSE = HEAT_NETWORKS.cite_clause("7.34")
_LATERAL_QUANTITY = Quantity.COMPENSATOR_SIDE_FORCE


@dataclass(frozen=True)
class AnchorForces:
    """Hold the forces (kN) on the far anchor in the governing state. `force_y` is None for a U."""

    force_x: Var
    force_y: Var | None


def record_loop_force(inputs: Inputs, beam: PipeBeam, solution: Solution, recorder: Recorder) -> AnchorForces:
    """Record the thermal growth, the elastic centre and the anchor force of a U-loop."""
    growth = recorder.add_step(
        _("Thermal growth"),
        "Δ",
        _compute_growth(inputs, inputs.length_m),
        MILLIMETRE,
        key="growth_mm",
        origin=_GROWTH_CLAUSE,
    )
    effective_growth: Expr = growth
    if inputs.has_cold_pull:
        remark = _("table 5: {cold_share} cold, {hot_share} hot", cold_share=beam.cold_share, hot_share=beam.hot_share)
        effective_growth = (
            recorder.add_step(_("Share of the growth"), "ε", beam.governing_share, remark=remark, origin=_GROWTH_CLAUSE)
            * growth
        )
    inertia_x, _inertia_y, _inertia_xy = _record_elastic_centre(solution, recorder, is_symmetric=True)
    force = inputs.elastic_modulus_mpa * beam.inertia * effective_growth / (inertia_x * pow10(8))
    recorder.publish_result(
        "force_y_kn", _("Force across anchor A"), Var("P_y", 0, KILONEWTON), quantity=_LATERAL_QUANTITY
    )
    return AnchorForces(_record_axial_force(force, recorder), None)


def record_corner_forces(inputs: Inputs, beam: PipeBeam, solution: Solution, recorder: Recorder) -> AnchorForces:
    """Record the thermal growth, the elastic centre and the anchor forces of an L or a Z."""
    first_leg, second_leg = inputs.leg1_m, recorder.outcome["leg2_m"]
    is_oblique = inputs.shape == "L" and inputs.turn_deg.value != 90
    reach_x: Expr = first_leg + inputs.leg3_m if inputs.shape == "Z" else first_leg
    reach_y: Expr = second_leg
    if is_oblique:
        turn = from_degrees(inputs.turn_deg)
        reach_x, reach_y = first_leg + second_leg * cos(turn), second_leg * sin(turn)
    growth_x, growth_y = (
        recorder.add_step(
            _("Growth along {axis}", axis=axis),
            f"Δ_{axis}",
            _compute_growth(inputs, reach),
            MILLIMETRE,
            key=f"growth_{axis}_mm",
            origin=_GROWTH_CLAUSE,
        )
        for axis, reach in (("x", reach_x), ("y", reach_y))
    )
    inertia_x, inertia_y, inertia_xy = _record_elastic_centre(solution, recorder, is_symmetric=False)
    stiffness, divisor = inputs.elastic_modulus_mpa * beam.inertia, (inertia_x * inertia_y - inertia_xy**2) * pow10(8)
    force_x = _record_axial_force(stiffness * (growth_x * inertia_y + growth_y * inertia_xy) / divisor, recorder)
    force_y_formula = stiffness * (growth_y * inertia_x + growth_x * inertia_xy) / divisor
    force_y = recorder.add_step(
        _("Force across anchor A"),
        "P_y",
        force_y_formula,
        KILONEWTON,
        key="force_y_kn",
        headline=True,
        quantity=_LATERAL_QUANTITY,
    )
    if inputs.shape == "L":
        end_axial_force, end_lateral_force = (
            (force_x * cos(turn) + force_y * sin(turn), force_x * sin(turn) - force_y * cos(turn))
            if is_oblique
            else (force_y, force_x)
        )
        name = _("Force along anchor B")
        recorder.add_step(
            name, "P_B", end_axial_force, KILONEWTON, key="end_axial_kn", quantity=Quantity.COMPENSATOR_FORCE
        )
        recorder.add_step(
            _("Force across anchor B"),
            "Q_B",
            end_lateral_force,
            KILONEWTON,
            key="end_lateral_kn",
            quantity=_LATERAL_QUANTITY,
        )
    return AnchorForces(force_x, force_y)


def _compute_growth(inputs: Inputs, length: Expr) -> Expr:
    return inputs.expansion_per_c * (inputs.supply_temp_c - inputs.outdoor_temp_c) * length * pow10(3)


def _record_axial_force(force: Expr, recorder: Recorder) -> Var:
    name = _("Force along anchor A")
    return recorder.add_step(
        name, "P_x", force, KILONEWTON, key="force_x_kn", headline=True, quantity=Quantity.COMPENSATOR_FORCE
    )


def _get_elastic_centre(solution: Solution) -> tuple[Var, Var]:
    centre = complex(solution.line.integrals.centre)
    return Var("x_0", centre.real, METRE, DEFAULT_PRECISION), Var("y_0", centre.imag, METRE, DEFAULT_PRECISION)


def _record_elastic_centre(solution: Solution, recorder: Recorder, *, is_symmetric: bool) -> tuple[Var, Var, Var]:
    """Record the elastic centre, and return ΣI_x, ΣI_y and ΣI_xy. The element table lists the terms of these sums."""
    integrals = solution.line.integrals
    length = Var("Σl′", integrals.lengths.sum(), METRE, DEFAULT_PRECISION)
    first_moment = complex((integrals.lengths * integrals.centroids).sum())
    axes = (("y", first_moment.imag),) if is_symmetric else (("x", first_moment.real), ("y", first_moment.imag))
    for axis, moment in axes:
        mean = Var(f"Σl′{axis}", moment, precision=DEFAULT_PRECISION) / length
        recorder.add_step(_("Elastic centre"), f"{axis}_0", mean, METRE, key=f"centre_{axis}_m")
    inertia_x = Var("ΣI_x", integrals.inertia_x.sum(), M3, DEFAULT_PRECISION)
    return (
        inertia_x,
        Var("ΣI_y", integrals.inertia_y.sum(), M3, DEFAULT_PRECISION),
        Var("ΣI_xy", integrals.inertia_xy.sum(), M3, DEFAULT_PRECISION),
    )


def record_stresses(beam: PipeBeam, solution: Solution, forces: AnchorForces, recorder: Recorder) -> tuple[Var, Var]:
    """Record and return the stresses (MPa) in the most stressed bend and at the more stressed end."""
    stresses, last_index = solution.stresses_mpa.round(6), len(solution.critical_points) - 1
    bend_index, end_index = 1 + int(stresses[1:-1].argmax()), 0 if stresses[0] >= stresses[-1] else last_index
    name = _("Moment in bend {name}", name=solution.point_labels[bend_index])
    moment = recorder.add_step(
        name, _("M_b"), _compute_moment(solution, forces, bend_index), KN_METRE, key="bend_moment_kn_m"
    )
    stress = beam.stress_factor * moment * pow10(3) / beam.modulus
    bend_stress = recorder.add_step(
        _("Stress in the bend"), _("σ_b"), stress, MEGAPASCAL, TENTHS, key="bend_stress_mpa", headline=True
    )
    name = _("Moment at support {name}", name=solution.point_labels[end_index])
    moment = recorder.add_step(
        name, _("M_s"), _compute_moment(solution, forces, end_index), KN_METRE, key="anchor_moment_kn_m"
    )
    name = _("Stress at the guides") if solution.has_guides else _("Stress at the anchor")
    stress = moment * pow10(3) / beam.modulus
    return bend_stress, recorder.add_step(
        name, _("σ_s"), stress, MEGAPASCAL, TENTHS, key="anchor_stress_mpa", headline=True
    )


def _compute_moment(solution: Solution, forces: AnchorForces, point_index: int) -> Expr:
    point, (centre_x, centre_y) = complex(solution.critical_points[point_index]), _get_elastic_centre(solution)
    x, y = (
        Var("x", round(point.real, 12), METRE, DEFAULT_PRECISION),
        Var("y", round(point.imag, 12), METRE, DEFAULT_PRECISION),
    )
    moment = forces.force_x * (y - centre_y)
    return abs(moment - forces.force_y * (x - centre_x) if forces.force_y else moment)


def record_materials(inputs: Inputs, beam: PipeBeam, solution: Solution, recorder: Recorder) -> None:
    """Publish the bend count and, for a U-loop, record the extra pipe length."""
    recorder.publish_result(
        "bend_count", _("Bends"), Var("n", len(solution.line.turns), PIECES), quantity=Quantity.BEND_COUNT
    )
    if inputs.shape == "U":
        extra_length = 2 * recorder.outcome["loop_height_m"] - (8 - 2 * PI) * beam.radius * pow10(-3)
        recorder.add_step(
            _("Extra length, with the bends"),
            _("L_add"),
            extra_length,
            METRE,
            TENTHS,
            key="extra_length_m",
            quantity=Quantity.EXTRA_LENGTH,
        )


def publish_sliding_lengths(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Publish the compensator kind and the sliding length at each end, for the anchor load calculations."""
    if inputs.shape == "U":
        start_length_m = end_length_m = inputs.length_m.value / 2
    else:
        start_length_m, end_length_m = float(solution.line.legs[0]), float(solution.line.legs[-1])
    publish_run("loop", start_length_m, end_length_m, recorder)
