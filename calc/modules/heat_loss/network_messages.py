"""Notes, warnings, and the flux and freezing checks of the network variant."""

from collections.abc import Iterable

import numpy as np

from calc.core.errors import format_truncated_list
from calc.core.expression import Var
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.recorder import Recorder
from calc.core.row_checks import BoolArray
from calc.core.text import FormattedNumber, RichText, join_text, make_translator
from calc.core.units import PIECES
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.network_solution import Solution
from calc.physics.insulation_norms import MAX_THICKNESS_ORIGIN, get_max_thickness
from calc.physics.pipe import LAYINGS

_ = make_translator("heat_loss")

_MAX_NAMES = 3


def format_coldest_consumers(solution: Solution, mask: BoolArray) -> RichText:
    """List the consumers selected by `mask` (by consumer), coldest first, truncated to `_MAX_NAMES`."""
    nodes = solution.consumers[mask]
    nodes = nodes[np.argsort(solution.temperatures.supply_temp[nodes], kind="stable")]
    format_node_name = solution.hydraulics.network.format_node_name
    return format_truncated_list(
        [_("“{name}”", name=format_node_name(node)) if index < _MAX_NAMES else "" for index, node in enumerate(nodes)],
        _MAX_NAMES,
    )


def _format_sections(solution: Solution, mask: BoolArray) -> RichText:
    format_section_name = solution.hydraulics.network.format_section_name
    return format_truncated_list(
        [
            format_section_name(row_index) if index < _MAX_NAMES else ""
            for index, row_index in enumerate(np.flatnonzero(mask).tolist())
        ],
        _MAX_NAMES,
    )


def record_messages(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the notes and warnings of `solution`, and check its normed flux and freezing."""
    hydraulics = solution.hydraulics
    if blank_laying_count := int((hydraulics.laying == "").sum()):
        text = _(
            "Sections that name no laying ({count} of {total}) are taken as: {laying}.",
            count=blank_laying_count,
            total=len(solution.laying),
            laying=LAYINGS[inputs.laying],
        )
        recorder.add_note(text)
    recorder.add_note(
        _("Flows are the hydraulic calculation's. The fluxes q_1, q_2 and q_n are at the year's mean temperatures.")
    )
    recorder.add_note(
        _(
            "The norm q_n (СП 61.13330.2012, cl. 6.1) limits the pair under ground, and the supply pipe above it. "
            "For pipes on supports, the loss is divided by K before the comparison."
        )
    )
    _omit_unused_inputs(inputs, solution, recorder)

    if inputs.network.failed_checks:
        recorder.add_warning(
            Inputs.network.make_diagnostic(_("its hydraulic checks fail, so these flows may not be reached."))
        )
    if (has_only_bore := np.isnan(hydraulics.sizes.od) & ~hydraulics.is_closed).any():
        text = _(
            "Only a bore is known for {sections}. The outer diameter is taken by the nearest pipe of the catalogue; "
            "give the pipe in the hydraulic calculation.",
            sections=_format_sections(solution, has_only_bore),
        )
        recorder.add_warning(text)
    _check_flux(solution, recorder)
    _check_freezing(solution, recorder)
    _warn_excess_thickness(solution, recorder)


def _format_pipe_types(solution: Solution, type_indices: Iterable[int]) -> RichText:
    pipe_types = solution.pipe_types
    return format_truncated_list(
        [
            join_text(FormattedNumber(pipe_types.pipe[type_index]), " (", LAYINGS[pipe_types.laying[type_index]], ")")
            for type_index in type_indices
        ]
    )


def _warn_excess_thickness(solution: Solution, recorder: Recorder) -> None:
    pipe_types = solution.pipe_types
    limits = list(map(get_max_thickness, pipe_types.pipe, pipe_types.laying))
    if excess_indices := np.flatnonzero(pipe_types.thickness > limits).tolist():
        text = _(
            "The insulation of {pipes} is thicker than {norm} recommends: take one of lower conductivity.",
            pipes=_format_pipe_types(solution, excess_indices),
            norm=MAX_THICKNESS_ORIGIN.description,
        )
        recorder.add_warning(text)


def _check_flux(solution: Solution, recorder: Recorder) -> None:
    pipe_types = solution.pipe_types
    excess_indices = np.flatnonzero(pipe_types.limited_flux > pipe_types.normed_flux * (1 + RELATIVE_TOLERANCE))
    pipes = _format_pipe_types(solution, excess_indices) if len(excess_indices) else ""
    advice = _("thicken the insulation of {pipes}", pipes=pipes)
    recorder.add_check("flux", _("Pipes over the normed flux"), Var("N", len(excess_indices), PIECES) <= 0, advice)


def _check_freezing(solution: Solution, recorder: Recorder) -> None:
    is_stagnant_in_frost = ~solution.has_flow & ~solution.hydraulics.is_closed & (solution.ambient < 0)
    is_freezing = is_stagnant_in_frost | (np.fmin(solution.supply_outlet, solution.return_outlet) < 0)
    location = _format_sections(solution, is_freezing) if is_freezing.any() else ""
    advice = _("keep the water moving in {sections}, or close and drain the pipes", sections=location)
    freezing_count = Var("N", int(is_freezing.sum()), PIECES)
    recorder.add_check(
        "freezing", _("Sections that freeze in the design frost"), freezing_count <= 0, advice, where=location
    )


def _omit_unused_inputs(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    layings = set(solution.pipe_types.laying.tolist())
    is_used_by_key = {
        "variant": False,
        "laying": (solution.hydraulics.laying == "").any(),
        "foam_w_m_k": "buried" in layings,
        "wrapping_w_m_k": layings != {"buried"},
        "surface_w_m2_k": "above_ground" in layings,
        **dict.fromkeys(("mean_air_temp_c", "outdoor_temp_c"), solution.pipe_types.loses_to_air.any()),
        **dict.fromkeys(("soil_w_m_k", "cover_m", "mean_soil_temp_c"), layings != {"above_ground"}),
    }
    recorder.omit_from_sheet(*(key for key, is_used in is_used_by_key.items() if not is_used))
