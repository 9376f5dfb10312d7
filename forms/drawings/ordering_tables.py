"""The specification (ГОСТ 21.110-2013, form 1) and the quantities of work as tables, for sheets and for a workbook."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count, groupby

from calc.core.expression import Expr, Var
from calc.core.notation import write_substituted, write_symbolic
from calc.core.precision import HUNDREDTHS, THOUSANDTHS, Precision
from calc.core.recorder import ProgressCallback
from calc.core.text import FormattedNumber, RichText, Symbol, TextLike, TextSpan, join_text, make_translator
from calc.modules.layout.network import format_section_numbers
from calc.modules.layout.ordering.lines import SpecificationLine
from calc.modules.layout.ordering.quantities import WorkLine, build_quantities
from calc.modules.layout.ordering.specification import build_specification
from calc.modules.layout.ordering.takeoff import Takeoff
from calc.modules.layout.parts import PlacedPart
from forms.drawings.ruled_table import Column, RuledTable, build_table_sheets
from forms.drawings.sheet import DrawingSheet, DrawingSource
from forms.sheet.formulas import flatten_notation

_ = make_translator("ordering")

_MAX_PRINTED_RANGES = 6
_UNIT_COLUMN, _QUANTITY_COLUMN = Column(_("Unit"), 20, "middle"), Column(_("Quantity"), 20, "middle")
_SPECIFICATION_COLUMNS = (
    Column(_("Mark"), 20, "middle"),
    Column(_("Name and technical data"), 130),
    Column(_("Type, grade, document or data sheet"), 60),
    Column(_("Product code"), 35),
    Column(_("Supplier"), 45),
    _UNIT_COLUMN,
    _QUANTITY_COLUMN,
    Column(_("Unit mass, kg"), 25, "middle"),
    Column(_("Note"), 40),
)
_WORK_COLUMNS = (
    Column(_("No."), 15, "middle"),
    Column(_("Work"), 130),
    _UNIT_COLUMN,
    _QUANTITY_COLUMN,
    Column(_("Formula"), 160),
    Column(_("Sections"), 50),
)


@dataclass(frozen=True)
class _InlineFormula(RichText):
    """`expression` on one line, in symbols or, given the result's `precision`, in numbers."""

    expression: Expr
    precision: Precision | None = None

    def to_spans(self, language: str) -> list[TextSpan]:
        if self.precision:
            nodes = write_substituted(self.expression, self.precision, language, stacked=False)
        else:
            nodes = write_symbolic(self.expression, language, stacked=False)
        if (spans := flatten_notation(nodes)) is None:
            raise ValueError("expression must have no root and no stacked exponent")
        return spans


def build_ordering_sheets(
    source: DrawingSource, _following_sheets: Sequence[DrawingSheet], _progress: ProgressCallback
) -> list[DrawingSheet]:
    """Build the sheets of the specification and of the quantities of work of `source`."""
    tables = build_ordering_tables(source, _MAX_PRINTED_RANGES)
    return [sheet for table in tables for sheet in build_table_sheets(table, source)]


def build_ordering_tables(source: DrawingSource, max_ranges: int | None = None) -> tuple[RuledTable, RuledTable]:
    """Build the specification and the quantities. A cell lists at most `max_ranges` ranges of marks or of sections."""
    takeoff = Takeoff(source.layout)
    specification, quantities = build_specification(takeoff), build_quantities(takeoff)
    numbers = count(1)
    product_groups = [
        (title, [_format_product(next(numbers), line, max_ranges) for line in lines])
        for title, lines in specification.groups.items()
    ]
    numbers = count(1)
    work_groups = [
        (title, [_format_work("" if line.is_total else str(next(numbers)), line, max_ranges) for line in lines])
        for title, lines in quantities.groups.items()
    ]
    title = _("Specification of equipment, products and materials")
    return (
        RuledTable(title, _("SO"), _SPECIFICATION_COLUMNS, 32, product_groups, _format_notes(specification.notes)),
        RuledTable(_("Quantities of work"), _("VR"), _WORK_COLUMNS, 15, work_groups, _format_notes(quantities.notes)),
    )


def build_section_key(source: DrawingSource) -> RuledTable:
    """Build the table of the sections of `source`, to whose numbers the specification and the quantities refer."""
    takeoff = Takeoff(source.layout)
    network, pipes = takeoff.solution.network, takeoff.pipes
    rows: list[list[TextLike]] = [
        [
            str(index + 1),
            network.format_section_name(index),
            pipes[index].name if index in pipes else "",
            FormattedNumber(length),
        ]
        for index, length in enumerate(network.length)
    ]
    columns = Column(_("No."), 15), Column(_("Section"), 70), Column(_("Pipe"), 60), Column(_("Length, m"), 25)
    return RuledTable(_("Sections"), "", columns, 15, [("", rows)], ())


def _format_product(number: int, line: SpecificationLine, max_ranges: int | None) -> list[TextLike]:
    sections = _("Sect. {numbers}", numbers=format_section_numbers(line.row_indices, max_ranges))
    return [
        _format_marks(line.parts, max_ranges),
        join_text(f"{number} ", line.product.name),
        line.product.document,
        "",
        "",
        line.unit.label,
        FormattedNumber(line.quantity),
        "" if math.isnan(line.unit_mass_kg) else FormattedNumber(line.unit_mass_kg, precision=HUNDREDTHS),
        join_text(line.remark, sections if line.row_indices else "", separator=". "),
    ]


def _format_work(number: str, line: WorkLine, max_ranges: int | None) -> list[TextLike]:
    formula: TextLike = ""
    if line.is_total:
        formula = _InlineFormula(line.formula, line.precision)
    elif isinstance(line.formula, Var):
        formula = line.formula.symbol
    else:
        definitions = (
            join_text(Symbol(symbol), _format_formula(expression, THOUSANDTHS), separator=" = ")
            for symbol, expression in line.definitions
        )
        formula = join_text(_format_formula(line.formula, line.precision), *definitions, separator="; ")
    quantity = FormattedNumber(line.quantity, precision=Precision(decimals=line.precision.decimals))
    return [number, line.name, line.unit.label, quantity, formula, format_section_numbers(line.row_indices, max_ranges)]


def _format_formula(expression: Expr, precision: Precision) -> RichText:
    return join_text(_InlineFormula(expression), _InlineFormula(expression, precision), separator=" = ")


def _format_marks(parts: Iterable[PlacedPart], max_ranges: int | None) -> TextLike:
    """Format the marks of `parts`, which share a prefix, as in "К1–К3, К7"."""
    ranges: list[TextLike] = []
    sorted_parts = sorted(set(parts), key=lambda part: part.number)
    for _offset, group in groupby(enumerate(sorted_parts), key=lambda item: item[1].number - item[0]):
        marks = [part.mark for _index, part in group]
        ranges += marks if len(marks) < 3 else [join_text(marks[0], "–", marks[-1])]
    is_truncated = max_ranges is not None and len(ranges) > max_ranges
    return join_text(*ranges[:max_ranges], "…" if is_truncated else "", separator=", ")


def _format_notes(notes: Sequence[TextLike]) -> list[TextLike]:
    return [join_text(f"{number} ", note) for number, note in enumerate(notes, 1)]
