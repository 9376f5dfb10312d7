"""The entry point of the anti-icing calculation, with its totals and summary."""

from calc.core.expression import FloatArray, Var
from calc.core.precision import DEFAULT_PRECISION, TENTHS, THOUSANDTHS
from calc.core.recorder import Recorder
from calc.core.text import RichText, join_text, make_translator
from calc.core.units import KG_H, MILLIMETRE, PERCENT
from calc.modules.anti_icing.checks import check_corrugations
from calc.modules.anti_icing.inputs import SURFACE_NAMES, SURFACES, Inputs
from calc.modules.anti_icing.messages import iter_warnings, record_notes
from calc.modules.anti_icing.solution import HoleSizing, Solution, compute_solution
from calc.modules.anti_icing.steps import CorrugationStepWriter
from calc.modules.anti_icing.tables import iter_result_tables

_ = make_translator("anti_icing")


def solve(inputs: Inputs, recorder: Recorder) -> Solution:
    """Size or verify the holes as `inputs.mode` selects, and write the steps, checks and tables to `recorder`."""
    solution = compute_solution(inputs)
    CorrugationStepWriter(inputs, solution, recorder).record_steps()
    failed_mask = check_corrugations(inputs, solution, recorder)
    for table in iter_result_tables(inputs, solution, failed_mask):
        recorder.add_table(table)
    _publish_totals(inputs, solution, recorder)
    for warning in iter_warnings(inputs, solution):
        recorder.add_warning(warning)
    record_notes(inputs, solution, recorder)
    max_deviation = Var("|δ|", solution.abs_deviations.max(), PERCENT, TENTHS.ceiling)
    recorder.publish_result("max_deviation_percent", _("Greatest deviation of a flow"), max_deviation, headline=True)
    if solution.hole_sizing:
        _summarize_holes(solution.hole_sizing, max_deviation, recorder)
    else:
        recorder.set_summary(
            _(
                "In the test every corrugation's flow is within {max_deviation} of the required.",
                max_deviation=max_deviation.formatted,
            )
        )
    return solution


def _publish_totals(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    def publish_total(key: str, label: RichText, flows: FloatArray, headline: bool = False) -> Var:
        return recorder.publish_result(key, label, Var("ΣG", flows.sum(), KG_H, DEFAULT_PRECISION), headline=headline)

    pressure = inputs.chamber_pressure_kpa if solution.hole_sizing else inputs.measured_pressure_kpa
    ratio = Var("", (inputs.ambient_pressure_kpa / pressure).value, precision=THOUSANDTHS)
    recorder.publish_result("pressure_ratio", _("Ambient over chamber pressure"), ratio)
    publish_total("obtained_flow_kg_h", _("Total flow obtained"), solution.final_state.flow, headline=True)
    if solution.measurement:
        publish_total("measured_flow_kg_h", _("Total flow in the test"), solution.measurement.flow)
    surface_summaries = []
    for surface, span in solution.corrugations.index_ranges.items():
        name, flows, required_flows = (
            SURFACE_NAMES[surface],
            solution.final_state.flow[span],
            solution.corrugations.required_flow[span],
        )
        required_total = publish_total(
            f"{surface}_required_flow_kg_h", _("Flow required, {surface}", surface=name), required_flows
        )
        obtained_total = publish_total(
            f"{surface}_obtained_flow_kg_h", _("Flow obtained, {surface}", surface=name), flows, True
        )
        if solution.measurement:
            measured_flows = solution.measurement.flow[span]
            publish_total(
                f"{surface}_measured_flow_kg_h", _("Flow in the test, {surface}", surface=name), measured_flows
            )
            publish_total(
                f"{surface}_shortfall_kg_h",
                _("Shortfall in the test, {surface}", surface=name),
                required_flows - measured_flows,
            )
        surface_summaries.append(
            _(
                "{surface}, {actual} for {required}",
                surface=SURFACES[surface],
                actual=obtained_total.formatted,
                required=required_total.formatted,
            )
        )
    recorder.add_note(_("Obtained against required: {parts}.", parts=join_text(*surface_summaries, separator="; ")))


def _summarize_holes(holes: HoleSizing, max_deviation: Var, recorder: Recorder) -> None:
    diameters = holes.adopted_point.diameter
    min_diameter, max_diameter = (
        Var(_("d_ad"), size, MILLIMETRE, DEFAULT_PRECISION) for size in (diameters.min(), diameters.max())
    )
    recorder.publish_result("min_hole_diameter_mm", _("Smallest adopted hole"), min_diameter, headline=True)
    recorder.publish_result("max_hole_diameter_mm", _("Largest adopted hole"), max_diameter, headline=True)
    diameter_text = (
        min_diameter.formatted
        if min_diameter.value == max_diameter.value
        else _("{low} to {high}", low=min_diameter.formatted, high=max_diameter.formatted)
    )
    text = _(
        "With the adopted holes ({sizes}) every corrugation's flow is within {max_deviation} of the required.",
        sizes=diameter_text,
        max_deviation=max_deviation.formatted,
    )
    recorder.set_summary(text)
