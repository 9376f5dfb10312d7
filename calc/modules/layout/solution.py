"""Run the stages of the layout and collect their results."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from calc.core.errors import InputError
from calc.core.recorder import Recorder
from calc.core.text import join_text
from calc.modules.layout.anchors import AnchorDesigner, AnchorType, place_anchors
from calc.modules.layout.chains import RouteChains
from calc.modules.layout.collisions import record_collisions
from calc.modules.layout.devices import DeviceSheets, DeviceType
from calc.modules.layout.drains import AirVent, DrainType, find_drains, solve_drain_types
from calc.modules.layout.failures import record_anchor_failures, record_span_failures
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.levels import PipeLevels, solve_levels
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.overrides import Overrides, parse_overrides
from calc.modules.layout.pipes import PipeType, find_pipe_types, solve_pipe_types
from calc.modules.layout.route_sheet import RouteSheet, RouteSheetBuilder
from calc.modules.layout.search.planner import Planner
from calc.modules.layout.search.span import Span
from calc.modules.layout.shared_values import SharedValues
from calc.modules.layout.subcalculations import SubcalculationRunner
from calc.modules.layout.supports import (
    PipeSupportDesign,
    SupportPlacement,
    design_supports,
    link_longest_span,
    place_supports,
)
from calc.modules.layout.valves import ValvePlacement
from calc.modules.route_stress.assumptions import SettingsInputs
from calc.physics.stress.route import Settings
from calc.registry import MODULES

# The progress at the end of each search and of its anchors. It is repeated while an anchor's structure fails.
_ROUND_FRACTIONS = ((0.75, 0.8), (0.82, 0.83), (0.84, 0.85))
_CAPACITY_REDUCTION = 0.8  # of the least load whose structure failed


@dataclass(frozen=True, eq=False)
class Solution:
    """The laid-out main. `spans` cover every section whose pipe is valid."""

    network: OrientedNetwork
    shared_values: SharedValues
    overrides: Overrides
    pipes: list[PipeType]
    chains: RouteChains
    settings: Settings | None
    spans: list[Span]
    device_types: list[DeviceType]
    anchor_types: list[AnchorType]
    supports: SupportPlacement
    support_designs: Mapping[PipeType, PipeSupportDesign]
    route_sheets: list[RouteSheet]
    valves: ValvePlacement
    drain_types: list[DrainType]
    vents: list[AirVent]
    levels: PipeLevels
    issues: LayoutIssues

    @cached_property
    def pipe_by_row(self) -> dict[int, PipeType]:
        return {row_index: pipe for pipe in self.pipes for row_index in pipe.row_indices}

    def list_span_rows(self, spans: Sequence[Span]) -> list[int]:
        """List the sections that `spans` cover, with repeats."""
        stretches = (stretch for span in spans for stretch in span.stretches)
        return [row for chain, *ends in stretches for row, _length in self.chains.maps[chain].iter_overlaps(*ends)]

    def list_anchor_rows(self, anchor_type: AnchorType) -> list[int]:
        """List the section of each anchor of `anchor_type`."""
        return [self.chains.locate(anchor.address).row_index for anchor in anchor_type.anchors]


def solve_layout(inputs: Inputs, recorder: Recorder) -> Solution:
    """Place the valves, anchors, devices, supports and drains on the network of `inputs`.

    Report progress on `recorder`, which must already hold the working and test pressures.
    """
    network, issues = OrientedNetwork(inputs.network.details), LayoutIssues()
    overrides = parse_overrides(inputs, network)
    issues.references = {row: item.reference for row, item in overrides.sections.items() if item.reference}
    pipes = find_pipe_types(network, inputs.laying, issues)
    shared_values = SharedValues(inputs, [pipe.od for pipe in pipes])
    levels = solve_levels(inputs, network, shared_values, issues, recorder.report_progress)
    for pipe in pipes:
        pipe.height = levels.link_support_height(pipe.od) if pipe.laying == "above_ground" else None
    runner = SubcalculationRunner(shared_values.values, recorder)
    solve_pipe_types(inputs, pipes, shared_values, runner, issues)
    settings = _build_settings(runner, recorder, network, issues)
    valid_pipes = [pipe for pipe in pipes if pipe.is_valid and settings]
    pipe_by_row = {row_index: pipe for pipe in valid_pipes for row_index in pipe.row_indices}
    valves = ValvePlacement(network, overrides, issues)
    chains = RouteChains(network, pipe_by_row, levels, valves, overrides, inputs.short_branch_m.value, issues)

    sheets, anchor_designer = DeviceSheets(valid_pipes, runner), AnchorDesigner(inputs, valid_pipes, runner)
    capacities: dict[str, float] = {}
    for search_fraction, anchor_fraction in _ROUND_FRACTIONS:
        progress, short_run_m = runner.start_stage(search_fraction), inputs.short_section_m.value
        spans = (
            Planner(chains.chains, settings, sheets, short_run_m, capacities, progress).plan_spans() if settings else []
        )
        supports = place_supports(spans, chains, pipe_by_row)
        for pipe in valid_pipes:
            link_longest_span(pipe, supports)
        anchor_types = anchor_designer.build_types(place_anchors(spans), anchor_fraction)
        if not _reduce_capacities(capacities, anchor_types):
            break
    record_span_failures(spans, chains, sheets, issues)
    record_collisions(spans, network, chains, issues)
    record_anchor_failures(anchor_types, chains, issues)
    drains, vents = find_drains(network, levels, valves.get_stations, issues)
    return Solution(
        network=network,
        shared_values=shared_values,
        overrides=overrides,
        pipes=pipes,
        chains=chains,
        settings=settings,
        spans=spans,
        device_types=sheets.build_types(spans),
        anchor_types=anchor_types,
        supports=supports,
        support_designs={pipe: design_supports(inputs, pipe, supports, runner, issues) for pipe in valid_pipes},
        route_sheets=RouteSheetBuilder(network, chains, anchor_types).build_sheets(spans),
        valves=valves,
        drain_types=solve_drain_types(drains, network, runner, issues),
        vents=vents,
        levels=levels,
        issues=issues,
    )


def _build_settings(
    runner: SubcalculationRunner, recorder: Recorder, network: OrientedNetwork, issues: LayoutIssues
) -> Settings | None:
    """Build the settings that the route's stress sheet will have, or record why it would refuse them."""
    gravity = recorder.outcome.gravity
    try:
        return SettingsInputs.parse(runner.match_shared_values(SettingsInputs.fields), gravity).build_settings(gravity)
    except InputError as error:
        message = join_text(MODULES["route_stress"].name, error.messages[0].full_text, separator=": ")
        issues.add_error(message, range(len(network.length)))
        return None


def _reduce_capacities(capacities: dict[str, float], anchor_types: Sequence[AnchorType]) -> bool:
    """Lower `capacities` (N, by pipe key) below the loads of the failed `anchor_types`. Return whether any failed."""
    failed_types = [item for item in anchor_types if item.structure.error_message]
    for item in failed_types:
        load = _CAPACITY_REDUCTION * min(anchor.load.resultant for anchor in item.anchors)
        capacities[item.pipe.key] = max(min(capacities.get(item.pipe.key, math.inf), load), 1.0)
    return bool(failed_types)
