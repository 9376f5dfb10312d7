"""The entry point of the mine ventilation calculation."""

import calc.modules.mine_ventilation.checks as checks
import calc.modules.mine_ventilation.comparison as comparison
import calc.modules.mine_ventilation.steps as steps
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.modules.mine_ventilation.fan import record_fan_curve
from calc.modules.mine_ventilation.inputs import Inputs
from calc.modules.mine_ventilation.model import LeakageModel
from calc.modules.mine_ventilation.solution import Installation

_ = make_translator("mine_ventilation")


def solve(inputs: Inputs, recorder: Recorder) -> Installation:
    """Find the working point, compare the ducts, and write the steps, checks and tables to `recorder`."""
    fan, leaks = record_fan_curve(inputs, recorder), LeakageModel(inputs.leak_factor, inputs.length_m)
    options = comparison.evaluate_ducts(inputs, fan, leaks)
    installation = Installation(fan, leaks, options[inputs.duct_sizes.index(inputs.duct_mm.value)], options)
    steps.record_working_point(inputs, installation, recorder)
    steps.record_required_fans(inputs, fan, recorder)
    steps.record_max_length(inputs, installation, recorder)
    checks.check_airflow(inputs, installation, recorder)
    checks.check_fans(inputs, recorder)
    checks.check_siting(inputs, recorder)
    steps.record_power_and_cost(inputs, recorder)
    if recorder.outcome.failed_checks:  # omit these checks, if passed, to make space for the banner and the advice
        recorder.omit_from_sheet("method_range", "fan_range", "fan_range_end", "fan_fit", "power")
    recorder.add_table(comparison.build_comparison_table(options, installation.selected_option))
    recorder.set_summary(
        _(
            "The face gets {flow} against the {required} needed; with these fans the duct may be up to {length} long.",
            flow=recorder.outcome["face_flow_m3_s"].formatted,
            required=inputs.required_flow_m3_s.formatted,
            length=recorder.outcome["max_length_m"].formatted,
        )
    )
    return installation
