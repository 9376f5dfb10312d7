"""Notes and warnings of a regime."""

import numpy as np

from calc.core.precision import INTEGER_PRECISION
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import PERCENT
from calc.modules.regime.inputs import Inputs
from calc.modules.regime.solution import Solution

_ = make_translator("regime")

_EXCESS_FLOW_PERCENT = 120  # program rule


def record_changes(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the shut and opened sections and the summer temperatures, and warn about changes with no effect."""
    model, network = solution.model, solution.network
    modified_network, was_closed = model.modified_network, model.design.network.is_closed
    for key, label, row_indices, unchanged_rows in (
        (
            "shut",
            Inputs.shut.label,
            modified_network.shut_rows,
            modified_network.shut_rows[was_closed[modified_network.shut_rows]],
        ),
        (
            "opened",
            Inputs.opened.label,
            modified_network.opened_rows,
            modified_network.opened_rows[~was_closed[modified_network.opened_rows]],
        ),
    ):
        if len(row_indices):
            names = network.format_section_list(row_indices)
            recorder.publish_text_result(
                f"{key}_sections",
                label,
                "; ".join(map(network.graph.format_section_name, row_indices)),
                names,
                headline=True,
            )
        if len(unchanged_rows):
            text = _(
                "Nothing changes for {names}: the design has it so already.",
                names=network.format_section_list(unchanged_rows),
            )
            recorder.add_warning(Inputs.fields[key].make_diagnostic(text))
    if inputs.season == "summer":
        supply_temp, return_temp = model.temperatures
        text = _(
            "In summer the water is at {supply}/{return_temp} °C, and each heater's regulator holds its flow.",
            supply=supply_temp,
            return_temp=return_temp,
        )
        recorder.add_note(text)
    if not inputs.may_cut_off:
        recorder.omit_from_sheet("may_cut_off")


def record_warnings(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Warn about a failed design, isolated fixed outputs, excess flows and an unstable pump curve."""
    model, network = solution.model, solution.network
    if inputs.network.failed_checks:
        recorder.add_warning(Inputs.network.make_diagnostic(_("the design fails its own checks.")))
    if len(isolated_sources := network.sources[~network.is_reached[network.sources]]):
        text = _(
            "No source holds a head beside {names}, so its fixed output goes nowhere. Give it a head.",
            names=network.format_node_list(isolated_sources),
        )
        recorder.add_warning(Inputs.sources.make_diagnostic(text))
    if (has_excess_flow := solution.flow_shares > _EXCESS_FLOW_PERCENT).any():
        nodes = model.consumers.nodes[has_excess_flow][
            np.argsort(-solution.flow_shares[has_excess_flow], kind="stable")
        ]
        text = _(
            "Up to {share} of the design flow goes to {names}. They overheat, and warm the return.",
            share=PERCENT.format_value(float(np.nanmax(solution.flow_shares)), INTEGER_PRECISION),
            names=network.format_node_list(nodes),
        )
        recorder.add_warning(text)
    if model.pumps and model.pumps.curve.skipped_point_count:
        text = _(
            "The head rises up to {flow} m³/h. A pump is unstable there, so its working range starts past that point.",
            flow=float(model.pumps.curve.flows[0]),
        )
        recorder.add_warning(Inputs.pump_curve.make_diagnostic(text))
    if model.is_standby and inputs.season == "winter":
        recorder.add_note(_("This source gives no water in the design, so the design sets no duty for its pumps."))
