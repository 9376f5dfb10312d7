"""Checks of the hot and cold stress and of the bend radius, with advice."""

from calc.core.expression import Var
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import TENTHS
from calc.core.recorder import Recorder
from calc.core.text import TranslatableText, make_translator
from calc.core.units import MEGAPASCAL, METRE, MILLIMETRE
from calc.modules.loop.sizing import LoopScheme
from calc.physics.pipe_sizes import find_nominal_size

_ = make_translator("loop")

_STRESS_CLAUSE = HEAT_NETWORKS_2012.cite_clause("10.40")


def check_stress(scheme: LoopScheme, bend_stress: Var, support_stress: Var, recorder: Recorder) -> None:
    """Check the larger of `bend_stress` and `support_stress` (MPa) when hot and, with a cold pull, when cold (СП
    124.13330.2012, clause 10.40).
    """
    beam = scheme.beam
    max_stress = bend_stress if bend_stress >= support_stress else support_stress
    advice = _("lower the stress") if max_stress <= beam.allowable else _build_advice(scheme)
    states = [("stress_hot", _("Stress, hot"), beam.hot_share)]
    if scheme.inputs.has_cold_pull:
        states.append(("stress_cold", _("Stress, cold"), beam.cold_share))
    for key, name, share in states:
        stress = max_stress
        if share != beam.governing_share:
            stress = recorder.add_step(
                name, "σ′", max_stress * share / Var("ε", beam.governing_share), MEGAPASCAL, TENTHS
            )
        recorder.add_check(key, name, stress <= beam.allowable, advice, origin=_STRESS_CLAUSE)


def _build_advice(scheme: LoopScheme) -> TranslatableText:
    if scheme.inputs.shape == "U":
        if height := scheme.find_nearest_passing(1):
            return _("make the loop {height} high", height=METRE.format_value(height))
        return _("shorten the run or widen the loop")
    for leg_index in (0, 1) if scheme.is_first_leg_shorter else (1, 0):
        if length := scheme.find_nearest_passing(leg_index):
            if leg_index == 0:
                return _("make the first leg {length} long", length=METRE.format_value(length))
            return _("make the second leg {length} long", length=METRE.format_value(length))
    return _("no change of one leg is enough: move the anchors or add a compensator")


def check_radius(scheme: LoopScheme, recorder: Recorder) -> None:
    """Check that the bend radius of `scheme` is at least the nominal size (СП 124.13330.2012, clause 10.31)."""
    diameter = scheme.inputs.pipe_od_mm.value
    size = Var("DN", find_nominal_size(diameter) or diameter - 2 * scheme.inputs.pipe_wall_mm.value, MILLIMETRE)
    advice = _("take bends of radius {radius} or more", radius=size.formatted)
    condition = scheme.beam.radius >= size
    recorder.add_check(
        "bend_radius", _("Radius of the bends"), condition, advice, origin=HEAT_NETWORKS_2012.cite_clause("10.31")
    )
    recorder.omit_from_sheet("bend_radius")
