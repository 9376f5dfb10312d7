"""The rows of the table below a profile: forms 2 and 3 of ГОСТ 21.704, joined where a line has both layings."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from calc.core.precision import HUNDREDTHS, TENTHS
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator, to_plain_text
from calc.network.short_names import truncate_middle
from forms.drawings.profile_lines import Interval, ProfileLine, ProfilePipe, Station
from forms.sheet.band import IntervalEndsRow, IntervalRow, StationNameRow, format_values
from forms.sheet.drawing_band import DrawingBandRow, SlopeRow, SlopeSpan, Span, SpanRow

_ = make_translator("drawings")

MAX_NAME_LENGTH = 50
_BEDDINGS: dict[str, TextLike] = {"buried": _("Sand"), "channel": _("Channel"), "above_ground": _("Supports")}


def build_band_rows(line: ProfileLine, language: str) -> list[DrawingBandRow]:
    """Build the rows below `line`, from the top."""
    stations, intervals = line

    def make_level_row(title: TextLike, get_drop: Callable[[ProfilePipe], float | None]) -> IntervalEndsRow:
        """Make a row of the levels that lie `get_drop` (m) below the axis, and are blank where that is None."""
        drops = [get_drop(interval.pipe) for interval in intervals]
        starts, ends = (
            [
                "" if drop is None else format_level(axis - drop, language)
                for axis, drop in zip(axes, drops, strict=True)
            ]
            for axes in ([item.start_axis for item in intervals], [item.end_axis for item in intervals])
        )
        return IntervalEndsRow(title, starts, ends)

    ground = [format_level(station.ground, language) for station in stations]
    ground_rows: list[DrawingBandRow] = [
        IntervalEndsRow(title, ground[:-1], ground[1:])
        for title in (_("Design level of the ground, m"), _("Natural level of the ground, m"))
    ]
    pipe_row = make_level_row(_("Design level of the pipe's bottom, m"), lambda pipe: pipe.od_mm / 2000)
    layings = {interval.pipe.laying for interval in intervals}
    rows = [pipe_row, *ground_rows]
    if "above_ground" in layings:
        title = _("Design level of the support's top, m")
        support_row = make_level_row(title, lambda pipe: pipe.bottom if pipe.laying == "above_ground" else None)
        rows = [*ground_rows, support_row, pipe_row]
    rows.append(SpanRow(_("Pipe and insulation"), _merge_cells(list(map(_describe_pipe, intervals))), is_tall=True))
    if layings != {"above_ground"}:
        rows.append(SpanRow(_("Bedding"), _merge_cells([_BEDDINGS[interval.pipe.laying] for interval in intervals])))
    return [
        *rows,
        SlopeRow(_("Slope, ‰; length, m"), list(_iter_grades(line))),
        IntervalRow(_("Distance, m"), format_values(np.diff([station.chainage for station in stations]))),
        StationNameRow(_("Node or turn"), [_format_station_name(station, language) for station in stations]),
    ]


def format_level(level: float, language: str) -> str:
    """Format `level` (m) to the centimetre."""
    return to_plain_text(FormattedNumber(round(level, 6), precision=HUNDREDTHS), language)


def _format_station_name(station: Station, language: str) -> str:
    name = truncate_middle(station.node, MAX_NAME_LENGTH)
    return to_plain_text(join_text(name, *station.turns, separator=", "), language)


def _describe_pipe(interval: Interval) -> TextLike:
    pipe = interval.pipe
    insulation = FormattedNumber(round(pipe.insulation_mm, 1))
    if pipe.laying == "buried":
        casing = round(2000 * pipe.top)
        return _("T1, T2: {size}, pre-insulated, casing Ø{casing}, buried", size=pipe.size, casing=casing)
    if pipe.laying == "channel":
        return _("T1, T2: {size}, insulation {thickness} mm, in a channel", size=pipe.size, thickness=insulation)
    text = _("T1, T2: {size}, insulation {thickness} mm, above ground", size=pipe.size, thickness=insulation)
    if math.isnan(interval.support_spacing):
        return text
    spacing = FormattedNumber(interval.support_spacing, precision=TENTHS.ceiling)
    return _("{pipe}; supports at most {spacing} m apart", pipe=text, spacing=spacing)


def _merge_cells(texts: Sequence[TextLike]) -> list[Span]:
    """Merge the equal consecutive `texts` of the intervals."""
    groups = [(text, list(indices)) for text, indices in groupby(range(len(texts)), key=texts.__getitem__)]
    return [Span(indices[0], indices[-1] + 1, text) for text, indices in groups]


def _iter_grades(line: ProfileLine) -> Iterator[SlopeSpan]:
    def get_grade_key(index: int) -> tuple[float, bool]:
        return round(1000 * line.intervals[index].slope, 1), line.intervals[index].pipe.laying == "above_ground"

    for (slope, _is_above_ground), group in groupby(range(len(line.intervals)), key=get_grade_key):
        indices = list(group)
        first, last = indices[0], indices[-1] + 1
        length = FormattedNumber(line.stations[last].chainage - line.stations[first].chainage, precision=HUNDREDTHS)
        yield SlopeSpan(first, last, int(np.sign(slope)), FormattedNumber(abs(slope), precision=TENTHS), length)
