"""The levels of the pipes, from the ground, the design data and the engineer's fixed levels."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain, pairwise
from typing import NamedTuple

from calc.core.precision import round_float_noise
from calc.core.quantities import Quantity
from calc.core.recorder import ProgressCallback
from calc.core.text import make_translator
from calc.modules.layout.crossings import (
    Clearance,
    Crossing,
    build_passage,
    iter_extents,
    measure_clearance,
    parse_crossings,
    record_crossing_items,
)
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.level_inputs import parse_fixed_levels, parse_ground_levels
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.shared_values import SharedValues
from calc.modules.layout.subcalculations import LEVELS_PROGRESS, LinkedValue, link_to_cell
from calc.network.alignment import MAX_STRAIGHT_TURN_DEG, is_turn
from calc.network.profile import ProfileSection, SectionProfile, compute_profiles
from calc.network.profile_ground import Ground, build_ground
from calc.network.profile_obstacles import Obstacle
from calc.physics import insulation_norms
from calc.physics.insulation import PipePair, compute_geometry

_ = make_translator("layout")

SUPPORT_HEIGHTS_TABLE = "support_heights"
# СП 124.13330.2012, notes 1 and 2 to table А.1.
_MIN_COVERS_M = {"buried": 0.7, "channel": 0.5}
_NARROW_GROUP_WIDTH_M, _NARROW_GROUP_CLEARANCE_M, _WIDE_GROUP_CLEARANCE_M = 1.5, 0.35, 0.5
CHANNEL_SLAB_M = 0.15  # our own allowance for the roof and for the floor of a channel


class CrossSection(NamedTuple):
    """A pair of pipes of `pipe_od` (mm). The other values are in m.

    `half_height` is half the height of the insulation, the casing or the channel's inside. The clearances are from
    there to the ground's surface: the cover of soil, or the gap under pipes above ground. `top` and `bottom` are from
    the axis to the outside of the structure.
    """

    pipe_od: float
    half_height: float
    design_clearance: float
    min_clearance: float
    top: float
    bottom: float
    laying: str
    insulation_mm: float


@dataclass(frozen=True, eq=False)
class PipeLevels:
    """The `profiles` and `cross_sections` by section. Stations are from the section's upstream node."""

    ground: Ground
    profiles: list[SectionProfile]
    cross_sections: list[CrossSection]
    design_height: float  # of the supports above ground, m
    crossings: list[tuple[Crossing, Clearance]]
    unchecked_rules: dict[str, list[int]]  # the sections without a reference, by key in `UNCHECKED_RULES`

    @cached_property
    def support_heights(self) -> dict[float, float]:
        """The height (m) of the tallest support by the outer diameter (mm) of pipes above ground, up to whole cm."""
        heights: dict[float, float] = {}
        for profile, (pipe_od, half_height, *_clearances) in zip(self.profiles, self.cross_sections, strict=True):
            if profile.section.is_above_ground:
                height = math.ceil(round(-100 * (profile.compute_depths().minimum + half_height), 3)) / 100
                heights[pipe_od] = max(heights.get(pipe_od, self.design_height), height)
        return heights

    def link_support_height(self, pipe_od: float) -> LinkedValue:
        """Pair the height (m) of the tallest support under pipes of `pipe_od` (mm) above ground with a link to it."""
        return link_to_cell(SUPPORT_HEIGHTS_TABLE, f"{pipe_od:.10g}", "height_m", self.support_heights[pipe_od])


def solve_levels(
    inputs: Inputs,
    network: OrientedNetwork,
    shared_values: SharedValues,
    issues: LayoutIssues,
    report_progress: ProgressCallback,
) -> PipeLevels:
    """Compute the levels of the pipes of `network`, and add the branches that fall to a building to `issues`."""
    hydraulics = network.hydraulics
    layings = [laying or inputs.laying for laying in hydraulics.laying.tolist()]
    fixed_levels = parse_fixed_levels(inputs.fixed_levels, network, [laying == "above_ground" for laying in layings])
    ground = build_ground(hydraulics.geometry, *parse_ground_levels(inputs.ground_levels, network))
    lines = [
        line if network.upstream_node[row_index] == network.graph.start[row_index] else line.reverse()
        for row_index, line in enumerate(ground.lines)
    ]
    crossings, consumers = parse_crossings(inputs.crossings, network, lines), set(hydraulics.network.all_consumers)

    @cache
    def get_cross_section(pipe_od: float, dn: float, laying: str) -> CrossSection:
        return _build_cross_section(pipe_od, dn, laying, shared_values, inputs.height_m.value)

    cross_sections = [
        get_cross_section(size.od if size else bore, dn, laying)
        for size, bore, dn, laying in zip(network.sizes, network.bore, network.dn, layings, strict=True)
    ]
    outlines = [(item.laying, item.top, item.bottom) for item in cross_sections]
    passages = [
        [build_passage(crossing, extent, *outlines[extent[0]]) for extent in iter_extents(crossing, network)]
        for crossing in crossings
    ]
    obstacles, sections = defaultdict[int, list[Obstacle]](list), []
    for passage in chain.from_iterable(passages):
        obstacles[passage.row_index].append(passage.obstacle)
    for row_index, (cross_section, laying, line) in enumerate(zip(cross_sections, layings, lines, strict=True)):
        start, end = network.upstream_node[row_index], network.downstream_node[row_index]
        sign = -1 if laying == "above_ground" else 1
        section = ProfileSection(
            start,
            end,
            line,
            design_depth=sign * (cross_section.design_clearance + cross_section.half_height),
            limit_depth=sign * (cross_section.min_clearance + cross_section.top),
            closes_ring=network.closes_ring[row_index],
            has_start_valve=_is_branch_start(network, row_index),
            ends_at_building=end in consumers and len(network.incident_sections[end]) == 1,
            fixed_levels=fixed_levels.get(row_index, {}),
            obstacles=obstacles.get(row_index, ()),
        )
        sections.append(section)
    profiles = compute_profiles(sections, lambda fraction: report_progress(fraction * LEVELS_PROGRESS))
    for row_index, profile in enumerate(profiles):
        if profile.section.ends_at_building and not profile.section.is_above_ground and profile.slopes[-1] < 0:
            reason = _("The branch falls towards its building (cl. 9.6). Reverse the slope, or design its drainage")
            issues.add_manual_item(reason, [row_index])
    clearances = [min(measure_clearance(item, profiles[item.row_index]) for item in items) for items in passages]
    unchecked_rules = record_crossing_items(crossings, passages, layings, issues)
    if bent_rows := [row_index for row_index in sorted(obstacles) if _has_vertical_bend(network, profiles, row_index)]:
        text = _(
            "The pipe turns by over {angle}° in profile near a crossing. Check these bends", angle=MAX_STRAIGHT_TURN_DEG
        )
        issues.add_manual_item(text, bent_rows)
    measured_crossings = list(zip(crossings, clearances, strict=True))
    return PipeLevels(ground, profiles, cross_sections, inputs.height_m.value, measured_crossings, unchecked_rules)


def _has_vertical_bend(network: OrientedNetwork, profiles: list[SectionProfile], row_index: int) -> bool:
    """Return whether the pipe turns in profile within section `row_index`, or where it joins the rest of its line."""
    section, slopes = profiles[row_index].section, profiles[row_index].slopes
    parent_row = network.parent_section[section.start]
    if parent_row >= 0 and network.outgoing_sections[section.start][0] == row_index:
        is_joined = profiles[parent_row].section.is_above_ground == section.is_above_ground
        slopes = (profiles[parent_row].slopes[-1:] if is_joined else []) + slopes
    for next_row in [] if section.closes_ring else network.outgoing_sections[section.end][:1]:
        if profiles[next_row].section.is_above_ground == section.is_above_ground:
            slopes.append(profiles[next_row].slopes[0])
    return any(is_turn(math.degrees(math.atan(after) - math.atan(before))) for before, after in pairwise(slopes))


def _is_branch_start(network: OrientedNetwork, row_index: int) -> bool:
    """Return whether the section starts a branch, which has a valve there whatever the rest of the layout."""
    is_dead_end_start = row_index in network.dead_ends and network.dead_ends[row_index][0] == row_index
    return is_dead_end_start or network.outgoing_sections[network.upstream_node[row_index]][0] != row_index


def _build_cross_section(
    pipe_od: float, dn: float, laying: str, shared_values: SharedValues, height: float
) -> CrossSection:
    """Build the cross-section. A pipe that the design data lack, which fails the layout anyway, is taken as bare."""
    values = shared_values.get_pipe_values(
        {Quantity.PIPE_OD: pipe_od, Quantity.NOMINAL_SIZE: dn, Quantity.LAYING: laying}
    )
    thickness, casing_wall = (values.get(key, 0.0) for key in (Quantity.INSULATION_THICKNESS, Quantity.CASING_WALL))
    cover = shared_values.values[Quantity.COVER]
    geometry = compute_geometry(PipePair(laying, pipe_od, math.nan, thickness, casing_wall), cover)
    half_height = round_float_noise(float(geometry.height) / 2)
    top = bottom = half_height
    if laying == "channel":
        gaps, radius = insulation_norms.get_channel_clearances(pipe_od), float(geometry.outer_diameter) / 2
        top, bottom = (round_float_noise(radius + float(gap) + CHANNEL_SLAB_M) for gap in (gaps.roof, gaps.floor))
    if laying != "above_ground":
        return CrossSection(pipe_od, half_height, cover, _MIN_COVERS_M[laying], top, bottom, laying, thickness)
    is_narrow = float(geometry.width) <= _NARROW_GROUP_WIDTH_M
    min_clearance = _NARROW_GROUP_CLEARANCE_M if is_narrow else _WIDE_GROUP_CLEARANCE_M
    return CrossSection(pipe_od, half_height, height, min_clearance, top, bottom, laying, thickness)
