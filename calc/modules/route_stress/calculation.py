"""Analyse a route, and record its steps, checks and tables in the order of the sheet."""

from calc.core.expression import Var
from calc.core.precision import HUNDREDTHS, TENTHS
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import KILONEWTON, METRE, MILLIMETRE
from calc.modules.route_stress.checks import record_checks
from calc.modules.route_stress.inputs import Inputs
from calc.modules.route_stress.solution import Solution, solve_route
from calc.modules.route_stress.steps import record_soil_constants
from calc.modules.route_stress.tables import record_point_table, record_segment_table
from calc.modules.route_stress.validation import iter_unused_input_warnings
from calc.physics.design_pressure import record_test_pressure

_ = make_translator("route_stress")

# The sketch, a step or a check shows these wherever they apply.
_REDUNDANT_KEYS = (
    "shape", "always_check_upheaval", "has_forged_tees", "steel_density_kg_m3", "water_density_kg_m3", "min_cover_m",
    "axial_stress_mpa", "max_stack_mm", "mat_stack", "allowed_load_kn", "foam_stress_mpa", "foam_shear_mpa",
    "allows_crossings",
)  # fmt: skip
_SOIL_KEYS = (
    "soil_density_kg_m3", "soil_angle_deg", "friction_coefficient", "soil_yield_ratio", "foam_modulus_mpa",
    "mat_modulus_mpa", "mat_layer_mm", "bare_movement_mm",
)  # fmt: skip
_SUPPORT_KEYS = ("outdoor_temp_c", "support_friction", "bending_stress_mpa")


def solve(inputs: Inputs, recorder: Recorder) -> Solution:
    """Analyse the route of `inputs`, record the results and return the solution for the sketch."""
    solution = solve_route(inputs, recorder)
    segments = solution.named.route.segments
    buried_indices = [index for index, segment in enumerate(segments) if segment.is_buried]
    if buried_indices:
        utilisations = solution.analysis.reduce_by_segment(solution.utilisations).round(9)
        record_soil_constants(inputs, solution, max(buried_indices, key=lambda index: utilisations[index]), recorder)
    record_checks(inputs, solution, recorder)
    if solution.analysis.anchor_loads and inputs.test_pressure_mpa is None:
        record_test_pressure(inputs.work_pressure_mpa, recorder)
    record_point_table(inputs, solution, recorder)
    record_segment_table(inputs, solution, recorder)
    _record_summary(solution, recorder)
    for warning in iter_unused_input_warnings(solution.named, solution.analysis.state.model.topology):
        recorder.add_warning(warning)
    has_supports = len(buried_indices) < len(segments)
    if has_supports and inputs.outdoor_temp_c is None:
        reason = _("the design outdoor temperature is not given")
        recorder.skip_check("outdoor_range", _("Heating of pipe on supports from the outdoor temperature"), reason)
    recorder.omit_from_sheet(*_REDUNDANT_KEYS)
    recorder.omit_from_sheet(*(() if buried_indices else _SOIL_KEYS), *(() if has_supports else _SUPPORT_KEYS))
    return solution


def _record_summary(solution: Solution, recorder: Recorder) -> None:
    analysis, publish = solution.analysis, recorder.publish_result
    state = analysis.state
    length = Var("L", sum(state.model.topology.lengths), METRE, TENTHS)
    movement = Var("Δ_max", float(abs(state.hot.displacements).max()) * 1000, MILLIMETRE, TENTHS)
    utilisation = Var(_("K_u"), analysis.utilisation, precision=HUNDREDTHS.ceiling)
    publish("route_length_m", _("Length of the route"), length)
    publish("utilisation", _("Greatest utilisation"), utilisation, headline=True)
    publish("max_movement_mm", _("Greatest movement"), movement, headline=True)
    if analysis.anchor_loads:
        load = max(abs(load.governing) for load in analysis.anchor_loads.values()) / 1000
        publish(
            "max_anchor_load_kn", _("Greatest load on an anchor"), Var("P", load, KILONEWTON, TENTHS), headline=True
        )
    if thickness := max((padding.thickness_mm for paddings in state.paddings for padding in paddings), default=0):
        text = _(
            "The route takes up its growth with mats of up to {thickness}, as tabulated, and moves {movement} at most.",
            thickness=MILLIMETRE.format_value(thickness),
            movement=movement.formatted,
        )
    else:
        text = _(
            "The route takes up its growth without mats, and moves {movement} at most.", movement=movement.formatted
        )
    recorder.set_summary(text)
