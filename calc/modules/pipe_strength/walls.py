"""The walls of a straight pipe and of a bend under internal pressure."""

import math
from itertools import count

from calc.core.expression import Expr, Var, maximum
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import MEGAPASCAL, MILLIMETRE
from calc.modules.pipe_strength.inputs import Inputs
from calc.physics.bend import compute_default_bend_radius_mm
from calc.physics.span import compute_default_allowance

_ = make_translator("pipe_strength")

_PIPE_STEP_MM = 0.5
_BEND_STEP_MM = 1.0


def record_pipe_wall(inputs: Inputs, pressure: Var, allowable: Var, recorder: Recorder) -> tuple[Var, Var]:
    """Record and check the pipe's wall for `pressure` and `allowable` stress (MPa).

    Return the wall for pressure alone and the allowance, in mm.
    """
    diameter, wall, weld_factor = inputs.pipe_od_mm, inputs.pipe_wall_mm, inputs.weld_factor
    wall_formula = pressure * diameter / (2 * weld_factor * allowable + pressure)
    pressure_wall = recorder.add_step(
        _("Wall for pressure alone"), "s_R", wall_formula, MILLIMETRE, key="pressure_wall_mm", origin=Origin.SECOND_HAND
    )
    name = Inputs.wall_allowance_mm.label
    allowance = inputs.wall_allowance_mm or recorder.add_step(
        name, "c", compute_default_allowance(diameter, wall), MILLIMETRE, origin=Origin.PROGRAM_RULE
    )
    recorder.publish_result("wall_allowance_mm", name, allowance)
    required_wall = recorder.add_step(
        _("Required wall"),
        _("s_req"),
        pressure_wall + allowance,
        MILLIMETRE,
        HUNDREDTHS.ceiling,
        key="required_wall_mm",
        headline=True,
    )
    net_wall = wall - allowance if wall > allowance else maximum(wall - allowance, 0)
    pressure_formula = 2 * weld_factor * allowable * net_wall / (diameter - net_wall)
    limit = recorder.add_step(
        _("Allowable pressure"),
        "[p]",
        pressure_formula,
        MEGAPASCAL,
        DEFAULT_PRECISION.floor,
        key="allowable_pressure_mpa",
    )
    min_wall = MILLIMETRE.format_value(_find_min_wall(inputs, pressure_wall.value, _PIPE_STEP_MM))
    advice = _("take a wall of at least {wall}; this one holds {pressure}", wall=min_wall, pressure=limit.formatted)
    recorder.add_check("wall", _("Wall of the pipe"), wall >= required_wall, advice)
    return pressure_wall, allowance


def record_bend_wall(inputs: Inputs, pressure_wall: Var, pipe_allowance: Var, recorder: Recorder) -> None:
    """Record and check the bend's wall at its inner side, the most stressed.

    `pressure_wall` and `pipe_allowance` are the straight pipe's, in mm.
    """
    diameter, radius = inputs.pipe_od_mm, _record_bend_radius(inputs, recorder)
    factor_formula = (4 * radius - diameter) / (4 * radius - 2 * diameter)
    factor = recorder.add_step(
        _("Factor for its inner side"), "K", factor_formula, key="bend_factor", origin=Origin.SECOND_HAND
    )
    min_wall = _find_min_wall(inputs, factor.value * pressure_wall.value, _BEND_STEP_MM)
    wall = inputs.bend_wall_mm or _record_default_bend_wall(
        inputs, factor.value * pressure_wall.value, min_wall, recorder
    )
    recorder.publish_result("bend_wall_mm", Inputs.bend_wall_mm.label, wall, headline=True)
    allowance = pipe_allowance
    if _compute_allowance(inputs, wall).value != pipe_allowance.value:
        allowance = recorder.add_step(
            _("Its allowance"), _("c_b"), _compute_allowance(inputs, wall), MILLIMETRE, origin=Origin.PROGRAM_RULE
        )
    required_wall = recorder.add_step(
        _("Required wall of the bend"),
        _("s_b.req"),
        factor * pressure_wall + allowance,
        MILLIMETRE,
        HUNDREDTHS.ceiling,
        key="required_bend_wall_mm",
    )
    advice = _("take bends with a wall of at least {wall}", wall=MILLIMETRE.format_value(min_wall))
    recorder.add_check("bend_wall", Inputs.bend_wall_mm.label, wall >= required_wall, advice)


def _record_bend_radius(inputs: Inputs, recorder: Recorder) -> Var:
    field = Inputs.bend_radius_mm
    if not (radius := inputs.bend_radius_mm):
        default_radius = max(compute_default_bend_radius_mm(inputs.pipe_od_mm.value), inputs.nominal_size.value)
        return recorder.add_step(
            field.label, "R", default_radius, MILLIMETRE, key=field.key, origin=Origin.PROGRAM_RULE
        )
    advice = _("take bends with a radius of at least {radius}", radius=inputs.nominal_size.formatted)
    recorder.add_check(
        "bend_radius",
        field.label,
        radius >= inputs.nominal_size,
        advice,
        origin=HEAT_NETWORKS_2012.cite_clause("10.31"),
    )
    return recorder.publish_result(field.key, field.label, radius)


def _record_default_bend_wall(inputs: Inputs, pressure_wall_mm: float, min_wall_mm: float, recorder: Recorder) -> Var:
    is_pipe_wall_sufficient = _is_wall_sufficient(inputs, inputs.pipe_wall_mm.value, pressure_wall_mm)
    wall, remark = (
        (inputs.pipe_wall_mm.value, _("as the pipe's")) if is_pipe_wall_sufficient else (min_wall_mm, _("the least"))
    )
    bend_wall = recorder.add_step(Inputs.bend_wall_mm.label, _("s_b"), wall, MILLIMETRE, remark=remark)
    if not is_pipe_wall_sufficient and not recorder.outcome.failed_checks:
        recorder.add_warning(
            _("The bends need a thicker wall than the pipe: order them with {wall}.", wall=bend_wall.formatted)
        )
    return bend_wall


def _compute_allowance(inputs: Inputs, wall: Var) -> Expr:
    return inputs.wall_allowance_mm or compute_default_allowance(inputs.pipe_od_mm, wall)


def _is_wall_sufficient(inputs: Inputs, wall_mm: float, pressure_wall_mm: float) -> bool:
    wall = Inputs.pipe_wall_mm.make_var(wall_mm)
    return bool(wall >= pressure_wall_mm + _compute_allowance(inputs, wall).value)


def _find_min_wall(inputs: Inputs, pressure_wall_mm: float, step_mm: float) -> float:
    """Find the thinnest sufficient wall (mm) in multiples of `step_mm`.

    It is searched for because the mill tolerance grows with the wall.
    """
    walls = (step_count * step_mm for step_count in count(math.floor(pressure_wall_mm / step_mm)))
    return next(wall for wall in walls if _is_wall_sufficient(inputs, wall, pressure_wall_mm))
