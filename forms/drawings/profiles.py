"""The profile sheets: divide the long lines into parts, and arrange the parts and the short lines on sheets."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

from calc.core.errors import format_truncated_list
from calc.core.precision import HUNDREDTHS
from calc.core.recorder import ProgressCallback
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator, to_spans
from calc.network.short_names import truncate_middle
from forms.drawings.profile_lines import ProfileLine, build_profile_lines
from forms.drawings.profile_view import END_MARGIN, ProfileView, compute_column_gap, draw_profile, wrap_station_labels
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.sheet.drawing_band import FONT_SIZE, TITLE_WIDTH
from forms.sheet.frame import A1, A2, A3, TITLE_BLOCK_WIDTH, Paper
from forms.sheet.shapes import Label, Shape, TranslatedGroup
from forms.sheet.text_wrapping import compute_line_height, typeset_paragraph

_ = make_translator("drawings")

_SCALES = ((1000.0, 500.0), (5000.0, 1000.0), (math.inf, 2000.0))  # the longest line (m) at each scale 1:N
_MARGIN, _GAP = 4.0, 5.0
_MAX_COLUMNS_WIDTH = A2.frame_width - 2 * _MARGIN - TITLE_WIDTH - END_MARGIN
_HEADING_SIZE = 11.0
_MAX_HEADING_NAME_LENGTH, _MAX_TITLE_NAME_LENGTH, _MAX_TITLE_NAMES = 40, 16, 2
_OPEN_SHEET_COUNT = 3  # a profile may fill a gap on this many of the latest sheets


@dataclass(eq=False)
class _Profile:
    """The `view` of a line or a part of it, which is on the sheet with `sheet_index`."""

    view: ProfileView
    end_names: tuple[str, str]
    extent: TextLike  # the chainages of a part; "" for a whole line
    previous_part: "_Profile | None" = None
    next_part: "_Profile | None" = None
    heading_height: float = 0.0
    sheet_index: int = 0

    @property
    def height(self) -> float:
        return self.view.height + self.heading_height

    def format_name(self, max_length: int) -> str:
        return " – ".join(truncate_middle(name, max_length) for name in self.end_names)


@dataclass(eq=False)
class _Shelf:
    """A row of `profiles` that stand on y = `bottom`, and fill it up to `x`."""

    bottom: float
    x: float = _MARGIN
    profiles: list[_Profile] = field(default_factory=list)


@dataclass(eq=False)
class _SheetLayout:
    """The profiles of one sheet. `reserved_height` (mm) is that of the title block."""

    paper: Paper
    reserved_height: float
    shelves: list[_Shelf] = field(default_factory=list)

    @property
    def profiles(self) -> list[_Profile]:
        return [profile for shelf in self.shelves for profile in shelf.profiles]

    def try_add(self, profile: _Profile) -> bool:
        """Position `profile` on the first row with room for it, and return whether there is one."""
        for index in range(len(self.shelves) + 1):
            is_last = index >= len(self.shelves) - 1
            top = self.shelves[index - 1].bottom - _GAP if index else self.paper.frame_height - _MARGIN
            shelf = self.shelves[index] if index < len(self.shelves) else _Shelf(top)
            bottom = min(shelf.bottom, top - profile.height)
            reaches_title_block = bottom < self.reserved_height + _MARGIN
            right = self.paper.frame_width - _MARGIN - (TITLE_BLOCK_WIDTH if reaches_title_block else 0)
            if bottom >= (_MARGIN if is_last else shelf.bottom) and shelf.x + profile.view.width <= right + 1e-6:
                self.shelves[index : index + 1] = [shelf]
                shelf.bottom = bottom
                shelf.x += profile.view.width + _GAP
                shelf.profiles.append(profile)
                return True
        return False


def build_profile_sheets(
    source: DrawingSource, _following_sheets: Sequence[DrawingSheet], progress: ProgressCallback
) -> list[DrawingSheet]:
    """Build the sheets with the profile of each main and branch of `source`."""
    lines, profiles = build_profile_lines(source), list[_Profile]()
    for index, line in enumerate(lines):
        for profile in _iter_profiles(source, line):
            progress(index / len(lines))
            profiles.append(profile)

    reserved_height, layouts = source.reserved_heights.first, list[_SheetLayout]()
    for profile in profiles:
        previous_index = profile.previous_part.sheet_index if profile.previous_part else 0
        indices = range(max(len(layouts) - _OPEN_SHEET_COUNT, previous_index), len(layouts))
        profile.sheet_index = next((index for index in indices if layouts[index].try_add(profile)), len(layouts))
        if profile.sheet_index == len(layouts):
            layouts.append(_SheetLayout(A2, reserved_height))
            while not layouts[-1].try_add(profile):  # the next larger format
                paper = layouts[-1].paper
                layouts[-1].paper = A1 if paper is A2 else Paper(2 * paper.height, paper.width)
    for index, layout in enumerate(layouts):
        if all(map((smaller_layout := _SheetLayout(A3, reserved_height)).try_add, layout.profiles)):
            layouts[index] = smaller_layout
    return [
        DrawingSheet(_format_sheet_title(layout), layout.paper, partial(_draw_sheet, layout, source.language))
        for layout in layouts
    ]


def _iter_profiles(source: DrawingSource, line: ProfileLine) -> Iterator[_Profile]:
    """Yield the profile of `line`, or of each of its parts."""
    scale = next(scale for max_length, scale in _SCALES if line.length <= max_length)
    reason = next((check.reason for check in source.layout.skipped_checks if check.key == "profile"), None)
    remark = _("The levels are provisional: {reason}", reason=reason) if reason else ""
    parts, previous_part = _split_line(line, scale, source.language), None
    for part in parts:
        start, end = (_format_chainage(part.stations[index].chainage) for index in (0, -1))
        profile = _Profile(
            draw_profile(part, scale, remark, source.language),
            (line.stations[0].node, line.stations[-1].node),
            join_text(start, " – ", end) if len(parts) > 1 else "",
            previous_part,
        )
        name_labels = _typeset_name(profile, source.language, 0)
        profile.heading_height = (len(name_labels) + (len(parts) > 1)) * compute_line_height(_HEADING_SIZE) + 1
        if previous_part:
            previous_part.next_part = profile
        yield (previous_part := profile)


def _split_line(line: ProfileLine, scale: float, language: str) -> list[ProfileLine]:
    """Divide `line` at its stations into parts that fit a sheet at the scale 1:`scale`, as equal as they can be."""
    gaps = [compute_column_gap(wrap_station_labels(station, language)) for station in line.stations]
    xs = [station.chainage * 1000 / scale for station in line.stations]

    def list_cuts(max_width: float) -> list[int]:
        cuts, columns_width = [0], 0.0
        for index in range(1, len(xs)):
            columns_width += gaps[index]
            width = max(END_MARGIN, gaps[cuts[-1]]) + max(columns_width, xs[index] - xs[cuts[-1]])
            if width > max_width and index - 1 > cuts[-1]:
                cuts.append(index - 1)
                columns_width = gaps[index]
        return [*cuts, len(xs) - 1]

    cuts = list_cuts(_MAX_COLUMNS_WIDTH)
    if len(cuts) > 2:
        candidates = (list_cuts(_MAX_COLUMNS_WIDTH * percent / 100) for percent in range(50, 100, 5))
        cuts = next((candidate for candidate in candidates if len(candidate) == len(cuts)), cuts)
    return [line.extract_part(first, last) for first, last in pairwise(cuts)]


def _format_chainage(chainage_m: float) -> TextLike:
    """Format `chainage_m` in stations of 100 m, as in "ПК2+40,00"."""
    hundreds, centimetres = divmod(round(chainage_m * 100), 10_000)
    metres = join_text("0" if centimetres < 1000 else "", FormattedNumber(centimetres / 100, precision=HUNDREDTHS))
    return _("Sta.\u00a0{number}+{metres}", number=str(hundreds), metres=metres)


def _typeset_name(profile: _Profile, language: str, top: float) -> list[Label]:
    name = _("Profile of T1, T2: {name}", name=profile.format_name(_MAX_HEADING_NAME_LENGTH))
    spans = to_spans(name, language)
    return typeset_paragraph(spans, 0, top, profile.view.width, _HEADING_SIZE, bold=True, alignment="middle")


def _format_sheet_title(layout: _SheetLayout) -> TextLike:
    names = list(dict.fromkeys(profile.format_name(_MAX_TITLE_NAME_LENGTH) for profile in layout.profiles))
    if len(names) == 1:
        extent = layout.profiles[0].extent if len(layout.profiles) == 1 else ""
        name = layout.profiles[0].format_name(2 * _MAX_TITLE_NAME_LENGTH)
        return _("Profile of T1, T2: {name}", name=join_text(name, extent, separator=", "))
    return _("Profiles of T1, T2: {names}", names=format_truncated_list(names, _MAX_TITLE_NAMES))


def _draw_sheet(layout: _SheetLayout, language: str, sheet_number: int) -> list[Shape]:
    shapes: list[Shape] = []
    for shelf in layout.shelves:
        x = _MARGIN
        for profile in shelf.profiles:
            labels = _typeset_name(profile, language, profile.height)
            if profile.extent:
                spans = to_spans(_describe_part(profile, sheet_number - profile.sheet_index), language)
                top = profile.height - len(labels) * compute_line_height(_HEADING_SIZE)
                labels += typeset_paragraph(
                    spans, 0, top, profile.view.width, FONT_SIZE, alignment="middle", max_lines=1
                )
            headings = [replace(label, layer="TEXT") for label in labels]
            shapes.append(TranslatedGroup(x, shelf.bottom, [*profile.view.shapes, *headings]))
            x += profile.view.width + _GAP
    return shapes


def _describe_part(profile: _Profile, first_sheet_number: int) -> TextLike:
    """Describe the extent of the part `profile`, and the other sheets that hold its neighbours."""
    texts, previous_part, next_part = [profile.extent], profile.previous_part, profile.next_part
    if previous_part and previous_part.sheet_index != profile.sheet_index:
        texts.append(_("from sheet {number}", number=str(first_sheet_number + previous_part.sheet_index)))
    if next_part and next_part.sheet_index != profile.sheet_index:
        texts.append(_("continued on sheet {number}", number=str(first_sheet_number + next_part.sheet_index)))
    return join_text(*texts, separator="; ")
