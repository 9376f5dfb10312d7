"""The checks and the tables of the pipes' levels."""

import math

import numpy as np

from calc.core.columns import LazySequence
from calc.core.expression import FloatArray, Var
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, INTEGER_PRECISION, TENTHS, THOUSANDTHS
from calc.core.recorder import Recorder
from calc.core.text import CodedText, make_translator
from calc.core.units import METRE, MILLIMETRE
from calc.modules.layout.crossing_report import build_crossing_table, check_crossings
from calc.modules.layout.levels import SUPPORT_HEIGHTS_TABLE, PipeLevels
from calc.modules.layout.network import OrientedNetwork
from calc.physics.pipe import LAYINGS
from calc.physics.span import MIN_SLOPE

_ = make_translator("layout")

_CODED_LAYINGS = {key: CodedText(key, name) for key, name in LAYINGS.items()}


def check_levels(levels: PipeLevels, network: OrientedNetwork, recorder: Recorder) -> list[int]:
    """Check the slopes, the cover and the height over the ground. Return the indices of the failed sections."""
    if len(blank_nodes := levels.ground.blank_nodes):
        reason = _("no elevation is given ({nodes})", nodes=network.hydraulics.network.format_node_list(blank_nodes))
        if levels.ground.is_assumed_level:
            reason = _("no elevation is given, so the ground is taken as level at 0 m")
        recorder.skip_check("profile", _("Slopes, drains and air vents"), reason)
    return [
        *_check_slopes(levels, network, recorder),
        *_check_clearances(levels, network, recorder, is_above_ground=False),
        *_check_clearances(levels, network, recorder, is_above_ground=True),
        *check_crossings(levels, network, recorder),
    ]


def _check_slopes(levels: PipeLevels, network: OrientedNetwork, recorder: Recorder) -> list[int]:
    grades = [profile.find_flattest_grade() for profile in levels.profiles]
    row_index = min(range(len(grades)), key=lambda index: grades[index][0])
    slope, station = grades[row_index]
    if math.isinf(slope):
        return []
    location = network.format_location(row_index, station)
    advice = _(
        "change the fixed levels for a slope of {slope} or more ({where})", slope=MIN_SLOPE.value, where=location
    )
    condition = Var("i", slope, precision=DEFAULT_PRECISION) >= MIN_SLOPE.value
    clause = HEAT_NETWORKS_2012.cite_clause("9.6")
    recorder.add_check("slope", _("Slope of the pipes"), condition, advice, where=location, origin=clause)
    return [index for index, (slope, _station) in enumerate(grades) if slope < MIN_SLOPE.value]


def _check_clearances(
    levels: PipeLevels, network: OrientedNetwork, recorder: Recorder, *, is_above_ground: bool
) -> list[int]:
    margins = {
        row_index: profile.find_least_clearance()
        for row_index, profile in enumerate(levels.profiles)
        if profile.section.is_above_ground == is_above_ground
    }
    if not margins:
        return []
    row_index = min(margins, key=lambda index: margins[index][0])
    margin, station = margins[row_index]
    depth, location = levels.profiles[row_index].get_depth(station), network.format_location(row_index, station)
    clearance = (-depth if is_above_ground else depth) - levels.cross_sections[row_index].top
    limit = round(clearance - margin, 3)
    condition = Var("h", round(limit + margin, 6), METRE, HUNDREDTHS) >= Var("h_min", limit, METRE)
    change = METRE.format_value(max(-margin, 0.0), THOUSANDTHS.ceiling)
    if is_above_ground:
        key, name = "ground_clearance", _("Height of the insulation over the ground")
        advice = _("raise the fixed level by {change} ({where})", change=change, where=location)
    else:
        key, name = "cover", _("Cover over the casing or the channel")
        advice = _("lower the fixed level by {change} ({where})", change=change, where=location)
    recorder.add_check(key, name, condition, advice, where=location, origin=HEAT_NETWORKS_2012.cite_table("А.1"))
    return [index for index, (margin, _station) in margins.items() if margin < 0]


def _locate_on_lines(network: OrientedNetwork) -> FloatArray:
    """Return by section the number of its main or branch, from 1, and the distance (m) of its start along that."""
    locations, line_number, distance, end_node = np.zeros((len(network.length), 2)), 0, 0.0, -1
    for row_index in network.traversal_order:
        if network.upstream_node[row_index] != end_node:
            line_number, distance = line_number + 1, 0.0
        locations[row_index] = line_number, distance
        distance += network.length[row_index]
        end_node = -1 if network.closes_ring[row_index] else network.downstream_node[row_index]
    return locations


def build_level_tables(levels: PipeLevels, network: OrientedNetwork) -> list[ResultTable]:
    """Build the tables of the profile, of the support heights to which generated sheets link, and of crossings."""
    row_indices = [row_index for row_index, profile in enumerate(levels.profiles) for _station in profile.stations]
    stations, ground, axis, slopes = np.hstack(
        [(profile.stations, profile.ground, profile.axis, [*profile.slopes, np.nan]) for profile in levels.profiles]
    )
    tops, bottoms, diameters, thicknesses = np.array(
        [(item.top, item.bottom, item.pipe_od, item.insulation_mm) for item in levels.cross_sections]
    )[row_indices].T
    layings = [_CODED_LAYINGS[levels.cross_sections[row_index].laying] for row_index in row_indices]
    line_numbers, offsets = _locate_on_lines(network)[row_indices].T
    names = LazySequence(len(stations), lambda index: network.graph.names[network.upstream_node[row_indices[index]]])
    profile_columns = [
        ResultColumn("section", _("Section"), np.array(row_indices) + 1, precision=INTEGER_PRECISION),
        ResultColumn("node", _("From the node"), names),
        ResultColumn("distance_m", _("Distance"), stations, "l", METRE, TENTHS),
        ResultColumn("ground_m", _("Ground"), ground, "z_0", METRE, HUNDREDTHS),
        ResultColumn("pipe_axis_m", _("Pipe's axis"), axis, "z", METRE, THOUSANDTHS),
        ResultColumn("depth_m", _("Depth of the axis"), ground - axis, "z_0 − z", METRE, HUNDREDTHS),
        ResultColumn("top_m", _("Top of the structure"), axis + tops, "", METRE, HUNDREDTHS, is_printed=False),
        ResultColumn("bottom_m", _("Bottom of the structure"), axis - bottoms, "", METRE, HUNDREDTHS, is_printed=False),
        ResultColumn("pipe_od_mm", _("Outer diameter"), diameters, "D", MILLIMETRE, is_printed=False),
        ResultColumn("insulation_mm", _("Insulation"), thicknesses, "δ", MILLIMETRE, is_printed=False),
        ResultColumn("laying", _("Laying"), layings, is_printed=False),
        ResultColumn("line", _("Main or branch"), line_numbers, precision=INTEGER_PRECISION, is_printed=False),
        ResultColumn("chainage_m", _("Distance along it"), offsets + stations, "", METRE, TENTHS, is_printed=False),
        ResultColumn(
            "slope", _("Rise to the next point"), slopes, "i", precision=DEFAULT_PRECISION, allows_blanks=True
        ),
    ]
    heights = dict(sorted(levels.support_heights.items(), reverse=True))
    height_columns = [
        ResultColumn("pipe_od_mm", _("Outer diameter"), np.array(list(heights)), "D", MILLIMETRE),
        ResultColumn("height_m", _("Height of the pipes"), np.array(list(heights.values())), "H", METRE, HUNDREDTHS),
    ]
    height_ids, height_title = [f"{pipe_od:.10g}" for pipe_od in heights], _("Tallest supports above ground")
    return [
        ResultTable("profile", _("Levels of the pipes"), profile_columns, print_mode="continuation"),
        ResultTable(SUPPORT_HEIGHTS_TABLE, height_title, height_columns, row_ids=height_ids, print_mode="continuation"),
        build_crossing_table(levels, network),
    ]
