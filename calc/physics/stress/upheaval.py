"""The check of a shallow buried pipe against upheaval (СП 124.13330.2012, 10.41)."""

import math

from calc.core.expression import Var
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import RichText, make_translator
from calc.core.units import METRE, N_M
from calc.physics.pipe import compute_filled_weight
from calc.physics.soil import BuriedPipeInputs
from calc.physics.span import CM4, compute_moment_of_inertia
from calc.physics.stress import formulas
from calc.physics.stress.criteria import UPHEAVAL_DEPTH_M

_ = make_translator("compensators")


def compute_max_upheaval_force(pipe: BuriedPipeInputs, gravity: Var) -> float:
    """Compute the greatest compressive force (N) with which `pipe` passes `check_upheaval`.

    It inverts the upheaval load for the force-dependent and for the minimum imperfection; the lesser force governs.
    """
    weight = Var("w", compute_filled_weight(pipe, gravity).value)
    load = formulas.compute_uplift_resistance(pipe, weight, gravity).value / 1.1
    inertia = compute_moment_of_inertia(pipe.pipe_od_mm, pipe.pipe_wall_mm).value
    rigidity = pipe.elastic_modulus_mpa.value * inertia / 100
    return min(math.pow(200 * load * math.sqrt(rigidity) / math.pi, 2 / 3), math.sqrt(load * rigidity / 0.01))


def check_upheaval(
    pipe: BuriedPipeInputs, force: Var, elastic_modulus: Var, recorder: Recorder, other_advice: RichText | None = None
) -> None:
    """Check that the soil holds `pipe` down under the compressive `force` (kN). `elastic_modulus` is in MPa.

    `other_advice` is an alternative to laying the pipe deeper.
    """
    inertia = Var("I", compute_moment_of_inertia(pipe.pipe_od_mm, pipe.pipe_wall_mm).value, CM4, DEFAULT_PRECISION)
    weight = Var("w", compute_filled_weight(pipe, recorder.g).value, N_M, DEFAULT_PRECISION)
    imperfection = Var(
        "f_0", formulas.compute_imperfection(force, elastic_modulus, inertia).value, METRE, DEFAULT_PRECISION
    )
    name, formula = _("Upheaval load"), formulas.compute_buckling_load(force, imperfection, elastic_modulus, inertia)
    load = recorder.add_step(name, _("q_up"), formula, N_M, INTEGER_PRECISION, origin=Origin.UNVERIFIED)
    formula = formulas.compute_uplift_resistance(pipe, weight, recorder.g)
    resistance = Var(_("R_up"), formula.value, N_M, INTEGER_PRECISION.floor)
    advice = _("lay the axis {depth} deep or more", depth=METRE.format_value(UPHEAVAL_DEPTH_M, HUNDREDTHS))
    if other_advice:
        advice = _("{advice}, or {alternative}", advice=other_advice, alternative=advice)
    recorder.add_check("upheaval", name, load <= resistance, advice, origin=Origin.UNVERIFIED)
