"""Footnotes that give the provenance of values and rules, each printed once."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from calc.core.links import LinkSource
from calc.core.norms import Citation
from calc.core.provenance import Provenance
from calc.core.text import NO_BREAK_SPACE, RichText, TextLike, TextSpan, join_text, make_translator, to_plain_text
from forms.sheet.fonts import FOOTNOTE_MARK_SHIFT

_ = make_translator("sheet")


class _Footnote(NamedTuple):
    """One footnote. Those with the same `heading`, such as a norm's name, print it once."""

    rank: int
    heading: TextLike
    text: TextLike


_LINK_RANK, _USER_RANK, _NORM_RANK, _ORIGIN_RANK = range(4)


class Footnotes:
    """Collects the footnotes of a sheet. Their numbers are final only after the last `add_mark` call."""

    def __init__(self) -> None:
        self._groups: dict[tuple[int, TextLike], dict[_Footnote, None]] = {}
        self._numbers: dict[_Footnote, int] = {}

    def add_mark(self, origin: Provenance | None = None, reference: str = "", *sources: TextLike) -> TextLike:
        """Register footnotes and return the mark to append to a name, or "" if there are none.

        The user's `reference` or any link `sources` replace `origin`.
        """
        notes = list(map(_make_link_footnote, sources))
        if reference := " ".join(reference.split()):
            notes.append(_Footnote(_USER_RANK, _("given by the engineer"), reference))
        if not notes and isinstance(origin, Citation):
            notes.append(_Footnote(_NORM_RANK, origin.norm.name, _NonBreakingText(origin.location)))
        elif not notes and origin and origin.is_marked_on_sheet:
            notes.append(_Footnote(_ORIGIN_RANK, "", origin.description))
        for note in notes:
            self._groups.setdefault((note.rank, note.heading), {})[note] = None
            self._numbers = {}
        return _FootnoteMark(self, tuple(dict.fromkeys(notes))) if notes else ""

    @property
    def numbers(self) -> dict[_Footnote, int]:
        if not self._numbers:
            groups = sorted(self._groups.items(), key=lambda group: group[0][0])
            # A footnote with no text stands for its whole source, so it opens the group.
            notes = (note for _key, group in groups for note in sorted(group, key=lambda note: note.text != ""))
            self._numbers = {note: number for number, note in enumerate(notes, 1)}
        return self._numbers

    @property
    def text(self) -> TextLike:
        groups: list[RichText] = []
        for (_rank, heading), notes in groupby(self.numbers, key=lambda note: note[:2]):
            first_note, *other_notes = notes
            if first_note.rank == _LINK_RANK and heading:
                groups.append(self._format_numbered(first_note, join_text(heading, first_note.text, separator=": ")))
                groups += [self._format_numbered(note, _("ibid.: {detail}", detail=note.text)) for note in other_notes]
            elif other_notes or not heading:
                numbered_list = join_text(
                    *(self._format_numbered(note, note.text) for note in (first_note, *other_notes)), separator="; "
                )
                groups.append(join_text(heading, numbered_list, separator=": "))
            else:
                separator = ", " if first_note.rank == _NORM_RANK else ": "
                groups.append(
                    self._format_numbered(first_note, join_text(heading, first_note.text, separator=separator))
                )
        return join_text(join_text(*groups, separator=";  "), ".") if groups else ""

    def _format_numbered(self, note: _Footnote, text: TextLike) -> RichText:
        return join_text(_FootnoteMark(self, (note,)), NO_BREAK_SPACE, text)


def append_mark(name: TextLike, mark: TextLike) -> RichText:
    """Return `name` followed by the footnote `mark`, with a space if the mark could be read as an exponent."""
    ends_in_word = to_plain_text(name, "en")[-1:].islower()
    return join_text(name, mark, separator="" if ends_in_word else NO_BREAK_SPACE)


def _make_link_footnote(source: TextLike) -> _Footnote:
    if isinstance(source, LinkSource):
        return _Footnote(_LINK_RANK, _("taken from {source}", source=source.calculation_only), source.detail)
    return _Footnote(_LINK_RANK, "", _("taken from {source}", source=source))


@dataclass(frozen=True)
class _FootnoteMark(RichText):
    footnotes: Footnotes
    notes: tuple[_Footnote, ...]

    def to_spans(self, language: str) -> list[TextSpan]:
        numbers = sorted(self.footnotes.numbers[note] for note in self.notes)
        return [TextSpan(NO_BREAK_SPACE.join(f"{number})" for number in numbers), FOOTNOTE_MARK_SHIFT)]


@dataclass(frozen=True)
class _NonBreakingText(RichText):
    text: RichText

    def to_spans(self, language: str) -> list[TextSpan]:
        return [span._replace(text=span.text.replace(" ", NO_BREAK_SPACE)) for span in self.text.to_spans(language)]
