"""The check and the table of the clearances at crossings."""

import math

import numpy as np

from calc.core.expression import Var
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION, TENTHS
from calc.core.recorder import Recorder
from calc.core.text import CodedText, RichText, TextLike, join_text, make_translator
from calc.core.units import METRE, MILLIMETRE
from calc.modules.layout.crossing_kinds import CROSSING_KINDS
from calc.modules.layout.crossings import UNCHECKED_RULES, Clearance, Crossing
from calc.modules.layout.levels import PipeLevels
from calc.modules.layout.network import OrientedNetwork

_ = make_translator("layout")

_MAX_SLEEVE_CLEARANCE_M = 0.3  # cl. 9.17
_SLEEVED_KINDS = ("water", "sewer", "sewer_open_system", "storm_drain")
_SIDES = {True: CodedText("over", _("over")), False: CodedText("under", _("under"))}


def check_crossings(levels: PipeLevels, network: OrientedNetwork, recorder: Recorder) -> list[int]:
    """Check the clearances at the crossings of `levels`. Return the indices of the failed sections."""
    if not levels.crossings:
        return []
    for key, row_indices in levels.unchecked_rules.items():
        name, reason = UNCHECKED_RULES[key]
        sections = network.format_sections(row_indices)
        text = _(
            "{reason}; name your own calculation under “Checked in” ({sections})", reason=reason, sections=sections
        )
        recorder.skip_check(key, name, text)
    crossing, clearance = min(levels.crossings, key=lambda item: item[1].margin)
    location = join_text(
        CROSSING_KINDS[crossing.kind].label,
        network.format_location(crossing.row_index, crossing.station_m),
        separator=", ",
    )
    limit = Var("h_min", clearance.passage.min_clearance or 0.0, METRE)
    recorder.add_check(
        "crossing_clearance",
        _("Vertical clearance at a crossing"),
        Var("h", clearance.distance, METRE, HUNDREDTHS) >= limit,
        _format_advice(levels, crossing, clearance, location),
        where=location,
        origin=HEAT_NETWORKS_2012.cite_table("А.1"),
    )
    return [item.passage.row_index for _crossing, item in levels.crossings if item.margin < 0]


def _format_advice(levels: PipeLevels, crossing: Crossing, clearance: Clearance, location: TextLike) -> RichText:
    """State the levels of the axis that clear `crossing` and also keep the cover or the height over the ground."""
    obstacle, profile = clearance.passage.obstacle, levels.profiles[clearance.passage.row_index]
    section = profile.section
    limit = float(np.interp(obstacle.start_m, *section.ground)) - section.limit_depth
    options = []
    if math.isfinite(obstacle.level_under) and (not section.is_above_ground or obstacle.level_under >= limit):
        level = obstacle.level_under if section.is_above_ground else min(obstacle.level_under, limit)
        options.append(_("{level} or lower", level=METRE.format_value(level, HUNDREDTHS.floor)))
    if math.isfinite(obstacle.level_over) and (section.is_above_ground or obstacle.level_over <= limit):
        level = max(obstacle.level_over, limit) if section.is_above_ground else obstacle.level_over
        options.append(_("{level} or higher", level=METRE.format_value(level, HUNDREDTHS.ceiling)))
    if not options:
        return _("no level of the pipe will do, so change the laying or the route ({where})", where=location)
    return _(
        "fix the pipe's axis at {levels} ({where})",
        levels=options[0] if len(options) == 1 else _("{first}, or at {second}", first=options[0], second=options[1]),
        where=location,
    )


def _describe_protection(crossing: Crossing, clearance: Clearance) -> TextLike | None:
    if clearance.passage.min_clearance and (
        crossing.kind == "gas"
        or (crossing.kind in _SLEEVED_KINDS and not clearance.is_over and clearance.distance <= _MAX_SLEEVE_CLEARANCE_M)
    ):
        return _("sleeve it for 2 m each side (cl. 9.17)")
    return None


def build_crossing_table(levels: PipeLevels, network: OrientedNetwork) -> ResultTable:
    """Build the table of the crossings of `levels`, in the order of the input rows."""
    crossings, clearances = [item[0] for item in levels.crossings], [item[1] for item in levels.crossings]
    rows = np.array([item.row_index for item in crossings], np.intp)
    stations, tops, heights, widths = np.array([item[2:] for item in crossings]).reshape(-1, 4).T
    axis, distances, limits = (
        np.array([(item.axis, item.distance, item.passage.min_clearance or np.nan) for item in clearances])
        .reshape(-1, 3)
        .T
    )
    kinds = [CodedText(item.kind, CROSSING_KINDS[item.kind].label) for item in crossings]
    columns = [
        ResultColumn("section", _("Section"), rows + 1, precision=INTEGER_PRECISION),
        ResultColumn("node", _("From the node"), [network.graph.names[network.upstream_node[row]] for row in rows]),
        ResultColumn("distance_m", _("Distance"), stations, "l", METRE, TENTHS),
        ResultColumn("kind", _("What is crossed"), kinds),
        ResultColumn("level_m", _("Level"), tops, "", METRE, HUNDREDTHS),
        ResultColumn("size_mm", _("Size"), (heights * 1000).round(6), "d", MILLIMETRE, is_printed=False),
        ResultColumn("width_m", _("Width"), widths, "b", METRE, is_printed=False),
        ResultColumn("side", _("The main passes"), [_SIDES[item.is_over] for item in clearances]),
        ResultColumn("pipe_axis_m", _("Pipe's axis"), axis, "z", METRE, HUNDREDTHS),
        ResultColumn("clearance_m", _("Clearance"), distances, "h", METRE, HUNDREDTHS),
        ResultColumn("min_clearance_m", _("Least"), limits, "h_min", METRE, HUNDREDTHS, allows_blanks=True),
        ResultColumn("protection", _("Protection"), [_describe_protection(*item) for item in levels.crossings]),
    ]
    failed_rows = [index for index, item in enumerate(clearances) if item.margin < 0]
    return ResultTable("clearances", _("Clearances at crossings"), columns, failed_rows=failed_rows)
