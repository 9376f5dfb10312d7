"""The pipe as a beam: its section, bend factors and allowable stress."""

from dataclasses import dataclass

from calc.core.expression import Expr, Var
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import CM3, MEGAPASCAL, MILLIMETRE
from calc.modules.loop.inputs import HANDBOOK_STRESS_MPA, Inputs
from calc.physics.bend import (
    compute_bend_characteristic,
    compute_default_bend_radius_mm,
    compute_flexibility_factor,
    compute_stress_factor,
)
from calc.physics.span import CM4, compute_moment_of_inertia

_ = make_translator("loop")

# СНиП 2.04.07-86*, table 5. Each row holds the maximum temperature (°C) and the shares of the thermal growth that
# strain a loop with a cold pull when cold and when hot.
_COLD_PULL_SHARES = ((250, 0.5, 0.5), (300, 0.6, 0.5), (400, 0.7, 0.5), (450, 1.0, 0.35))


@dataclass(frozen=True)
class PipeBeam:
    """Hold pipe's bend radius, section properties, bend factors, allowable stress and shares of the thermal growth."""

    radius: Var
    inertia: Var
    modulus: Var
    flexibility: Var
    stress_factor: Var
    allowable: Var
    cold_share: float
    hot_share: float

    @property
    def governing_share(self) -> float:
        """The larger of `cold_share` and `hot_share`."""
        return max(self.cold_share, self.hot_share)


def record_beam_properties(inputs: Inputs, recorder: Recorder) -> PipeBeam:
    """Record the bend radius, the section properties, the bend factors and the allowable stress."""
    diameter, wall = inputs.pipe_od_mm, inputs.pipe_wall_mm
    label = Inputs.bend_radius_mm.label
    radius = inputs.bend_radius_mm or recorder.add_step(
        label, "R", compute_default_bend_radius_mm(diameter.value), MILLIMETRE, origin=Origin.PROGRAM_RULE
    )
    recorder.publish_result("bend_radius_mm", label, radius)
    inertia = recorder.add_step(_("Moment of inertia"), "I", compute_moment_of_inertia(diameter, wall), CM4)
    modulus = recorder.add_step(_("Section modulus"), "W", 20 * inertia / diameter, CM3)
    bend_characteristic = recorder.add_step(
        _("Characteristic of a bend"), "h", compute_bend_characteristic(diameter, wall, radius)
    )
    flexibility_formula = _compute_flexibility(inputs, bend_characteristic)
    flexibility = recorder.add_step(
        _("Flexibility factor"),
        "k",
        flexibility_formula,
        key="flexibility_factor",
        remark=_("square corners") if inputs.flexibility == "rigid" else "",
        origin=Origin.SECOND_HAND,
    )
    stress_factor_formula = compute_stress_factor(bend_characteristic)
    factor = recorder.add_step(
        _("Stress factor"), "i", stress_factor_formula, key="stress_factor", origin=Origin.SECOND_HAND
    )
    return PipeBeam(
        radius,
        inertia,
        modulus,
        flexibility,
        factor,
        _record_allowable_stress(inputs, recorder),
        *_get_growth_shares(inputs),
    )


def _compute_flexibility(inputs: Inputs, bend_characteristic: Var) -> Expr | float:
    if inputs.flexibility == "rigid":
        return 1.0
    return (
        compute_flexibility_factor(bend_characteristic)
        if inputs.flexibility == "codes"
        else (10 + 12 * bend_characteristic**2) / (1 + 12 * bend_characteristic**2)
    )


def _record_allowable_stress(inputs: Inputs, recorder: Recorder) -> Var:
    allowable = inputs.allowable_stress_mpa or recorder.add_step(
        _("Allowable stress"),
        "[σ]",
        HANDBOOK_STRESS_MPA,
        MEGAPASCAL,
        remark=_("the handbooks' figure for U-loops of steels 10 and 20"),
        origin=Origin.SECOND_HAND if inputs.shape == "U" else Origin.PROGRAM_RULE,
    )
    return recorder.publish_result("allowable_stress_mpa", Inputs.allowable_stress_mpa.label, allowable)


def _get_growth_shares(inputs: Inputs) -> tuple[float, float]:
    if not inputs.has_cold_pull:
        return 0.0, 1.0
    return next((cold, hot) for max_temp_c, cold, hot in _COLD_PULL_SHARES if inputs.supply_temp_c <= max_temp_c)
