"""The warnings, and the notes that explain the network's tables."""

import numpy as np

from calc.core.errors import format_truncated_list
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray
from calc.core.text import RichText, join_text, make_translator
from calc.core.units import M3_DAY, METRE, MILLIMETRE
from calc.modules.sewer.flows import LOAD_COLUMNS
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.limits import (
    MIN_BLOCK_BORE_MM,
    SMALL_TOWN_M3_DAY,
    get_max_drop,
    get_max_plain_drop,
    is_min_velocity_waived,
    is_small_town,
)
from calc.modules.sewer.solution import Solution
from calc.network.short_names import truncate_middle

_ = make_translator("sewer")

_NORM_RANGE_L_DAY = (50, 350)


def record_norm_warning(inputs: Inputs, recorder: Recorder) -> None:
    """Record a warning if `inputs.norm_l_day` is outside the method's range."""
    norm, (low, high) = inputs.values.get("norm_l_day"), _NORM_RANGE_L_DAY
    if norm and not low <= norm.value <= high:
        recorder.add_warning(
            Inputs.norm_l_day.make_diagnostic(
                _("Outside the method's range of {low} to {high} l/day.", low=low, high=high)
            )
        )


def record_inflow_note(inputs: Inputs, recorder: Recorder) -> None:
    """Record a note if no added inflows are entered."""
    if not inputs.added_shares:
        recorder.add_note(_("The added inflows of СП 32.13330.2018, cl. 5.1.5, are not counted."))


def record_warnings(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record warnings for a flow or bore that decreases downstream, drops, a capped velocity and unused loads."""
    tree, flows = solution.tree, solution.flows

    def format_names(mask: BoolArray) -> RichText:
        return format_truncated_list(map(tree.get_name, np.flatnonzero(mask).tolist()), max_items=3)

    if (
        flow_decrease_mask := np.round(flows.design_flow - tree.aggregate_incoming(flows.design_flow, np.maximum), 9)
        < 0
    ).any():
        text = _(
            "The design flow on {reaches} is less than upstream: the peaking factor drops.",
            reaches=format_names(flow_decrease_mask),
        )
        recorder.add_warning(text)
    if (bore_decrease_mask := solution.bore_mm < tree.aggregate_incoming(solution.bore_mm, np.maximum)).any():
        recorder.add_warning(
            _("The bore on {reaches} is smaller than upstream.", reaches=format_names(bore_decrease_mask))
        )
    drops, next_bore_mm = np.round(solution.levels.compute_drops(tree), 9), solution.bore_mm[tree.downstream_row]
    if solution.has_ground and (drop_mask := drops > get_max_plain_drop(next_bore_mm)).any():
        text = _(
            "A drop manhole is needed after {reaches} (СП 32.13330.2018, cl. 6.4.1).", reaches=format_names(drop_mask)
        )
        recorder.add_warning(text)
    if solution.has_ground and (high_drop_mask := drops > get_max_drop(next_bore_mm)).any():
        text = _(
            "The drop after {reaches} exceeds the norm's designs: 6 m for bores up to 500 mm, 3 m for larger ones. "
            "Split it, or design it separately.",
            reaches=format_names(high_drop_mask),
        )
        recorder.add_warning(text)
    if inputs.pipe_material == "unstated" and inputs.max_velocity_m_s > inputs.velocity_limit:
        text = _("The norm allows {limit} at most, so that is the limit.", limit=inputs.velocity_limit.formatted)
        recorder.add_warning(Inputs.max_velocity_m_s.make_diagnostic(text))
    for load_method, key in LOAD_COLUMNS.items():
        if load_method != inputs.own_flow and (inputs.reaches.get_numbers(key) > 0).any():
            label, selected_method_label = Inputs.reaches.columns[key].label, Inputs.own_flow.options[inputs.own_flow]
            text = _(
                "The column “{column}” is not used: own flows are found {method}.",
                column=label,
                method=selected_method_label,
            )
            recorder.add_warning(Inputs.reaches.make_diagnostic(text))


def record_notes(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the notes on the symbols and assumptions that apply to `solution`."""
    recorder.add_note(
        _(
            "Index 1 is a reach's head, 2 its foot; Δz is the drop to the next reach. Laying is TeploCalc's own rule: "
            "as high as H_min and c allow, with neither invert, water nor crown above those of the arriving pipes."
        )
    )
    recorder.add_note(_("n_mh is the least number of manholes between a reach's ends, by СП 32.13330.2018, cl. 6.3.1."))
    record_inflow_note(inputs, recorder)
    if np.isnan(inputs.reaches.get_numbers("bore_mm") + inputs.reaches.get_numbers("slope")).any():
        recorder.add_note(_("Bores and slopes left blank were chosen by the program."))
    if not solution.has_ground:
        recorder.add_note(_("No ground levels are given: the ground is taken as level at 0."))
    depths = inputs.nodes.get_numbers("min_depth_m")
    if len(override_rows := np.flatnonzero(~np.isnan(depths))):
        names = inputs.nodes.get_texts("name")
        depth_labels = (
            join_text(truncate_middle(names[row_index], 14), " — ", METRE.format_value(depths[row_index]))
            for row_index in override_rows
        )
        recorder.add_note(
            _("H_min at single nodes: {depths}.", depths=format_truncated_list(depth_labels, max_items=4))
        )
    if is_min_velocity_waived(inputs, solution.flows.design_flow).any():
        recorder.add_note(
            _("A dash for v_min marks a small flow: the designer waives it, and the reach needs flushing.")
        )
    if is_small_town(solution.tree, solution.flows) and "street" in inputs.reaches.get_texts("kind"):
        bore, flow = MILLIMETRE.format_value(MIN_BLOCK_BORE_MM), M3_DAY.format_value(SMALL_TOWN_M3_DAY)
        recorder.add_note(_("Street sewers may be {bore}, as the whole flow is at most {flow}.", bore=bore, flow=flow))
