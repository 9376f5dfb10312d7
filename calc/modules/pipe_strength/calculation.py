"""Calculate a pipe's walls and spans, and build the conclusion."""

from calc.core.recorder import Recorder
from calc.core.text import TextLike, join_text, make_translator
from calc.modules.pipe_strength.inputs import Inputs
from calc.modules.pipe_strength.spans import record_spans
from calc.modules.pipe_strength.walls import record_bend_wall, record_pipe_wall
from calc.physics.design_pressure import record_design_pressure
from calc.physics.steel import ALLOWABLE_STRESS_LABEL, record_allowable_stress

_ = make_translator("pipe_strength")

NOT_CHECKED = _("tees, thermal stress, fatigue, the hydraulic test")


def solve(inputs: Inputs, recorder: Recorder) -> None:
    """Record the wall checks of the pipe and its bends and, for a pipe on supports, the maximum spans."""
    outcome = recorder.outcome
    pressure = record_design_pressure(inputs.work_pressure_mpa, recorder)
    allowable = inputs.allowable_stress_mpa or record_allowable_stress(inputs.steel, inputs.supply_temp_c, recorder)
    recorder.publish_result("allowable_stress_mpa", ALLOWABLE_STRESS_LABEL, allowable)
    recorder.publish_result(
        "nominal_dn", Inputs.nominal_dn.label, Inputs.nominal_dn.make_var(inputs.nominal_size.value)
    )
    pressure_wall, allowance = record_pipe_wall(inputs, pressure, allowable, recorder)
    record_bend_wall(inputs, pressure_wall, allowance, recorder)
    wall_summary = _(
        "The pipe's wall of {wall} and the bends' of {bend} hold {pressure}.",
        wall=inputs.pipe_wall_mm.formatted,
        bend=outcome["bend_wall_mm"].formatted,
        pressure=pressure.formatted,
    )
    span_summary: TextLike = ""
    # A wall no thicker than the allowance has already failed its check, and leaves no section for the spans.
    if inputs.is_on_supports and inputs.pipe_wall_mm > allowance:
        record_spans(inputs, pressure, allowable, allowance, recorder)
        inner_span, end_span = outcome["max_span_m"].formatted, outcome["max_end_span_m"].formatted
        span_summary = _(
            "Spans may be up to {inner}, and {end} next to a bend or a compensator.", inner=inner_span, end=end_span
        )
    recorder.set_summary(join_text(wall_summary, span_summary, separator=" "))
    recorder.omit_from_sheet("steel_density_kg_m3", "water_density_kg_m3")  # they appear in the weight's step
    outcome.not_checked = join_text(*_list_unchecked_effects(inputs), NOT_CHECKED, separator=", ")


def _list_unchecked_effects(inputs: Inputs) -> list[TextLike]:
    if not inputs.is_on_supports:
        return [_("soil and traffic loads, upheaval, Z and U loops in soil")]
    return [_("valves in a span, the wall at a support")]
