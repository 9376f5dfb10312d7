"""Import air ducts from a table of sections."""

import re
from collections.abc import Sequence

from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.importer_spec import (
    DIRECTION_QUESTION,
    ImporterSpec,
    ImportOptions,
    ImportQuestion,
    ImportResult,
)
from app.importing.mapping.merging import InputRowDict
from app.importing.mapping.roles import (
    DIAMETER_UNITS,
    FROM,
    LENGTH,
    LOCAL_LOSS,
    NAME,
    PREDECESSOR,
    TO,
    ColumnRole,
    HeaderVocabulary,
)
from app.importing.mapping.table_reader import TableReader
from app.importing.readers.cells import CellValue, TableError
from app.importing.targets.tree_sections import build_section_rows, fill_column, merge_with_existing, orient_rows
from calc.core import units
from calc.core.text import RichText, make_translator
from calc.modules.ducts.inputs import Inputs

_ = make_translator("importing")

FLOW = ColumnRole(
    "flow",
    _("Flow"),
    r"расход( воздуха)?|(air ?)?flow( rate)?",
    (units.M3_H, units.M3_S, units.L_S),
    key="flow_m3_h",
    hint_pattern=r"расход|flow",
    is_detected_by_unit=True,
)
SIZE = ColumnRole(
    "size",
    _("Diameter or sides"),
    r"[dд]|(диаметр|сечение|размеры?)( воздуховода| сечения)?( [aа] ?[xх×*] ?[bвб])?|(duct )?(diameter|size|dimensions)"
    r"|([dд] (или|or) )?[aа] ?[xх×*] ?[bвб]",
    DIAMETER_UNITS,
    is_repeatable=True,
)
WIDTH = ColumnRole("width", _("Width"), r"[aа]|ширина( \w+)?|(duct )?width", DIAMETER_UNITS, key="width_mm")
HEIGHT = ColumnRole("height", _("Height"), r"[bвб]|высота( \w+)?|(duct )?height", DIAMETER_UNITS, key="height_mm")
_BEND_PATTERN = r"^(?=.*(отвод|поворот|bend|elbow)).*"
BENDS_90 = ColumnRole(
    "bends_90", _("Bends 90°"), r"отводы|отводов|bends|elbows", key="bends_90", hint_pattern=_BEND_PATTERN + "90"
)
BENDS_45 = ColumnRole("bends_45", _("Bends 45°"), r"полуотвод\w*", key="bends_45", hint_pattern=_BEND_PATTERN + "45")
EQUIPMENT = ColumnRole(
    "equipment",
    _("Loss in equipment"),
    r"(потери (давления )?в )?оборудовани[еи]|(loss in )?equipment( loss)?",
    (units.PASCAL, units.KILOPASCAL, units.MM_WATER),
    key="equipment_loss_pa",
)
VOCABULARY = HeaderVocabulary(
    (FROM, TO, NAME, PREDECESSOR, LENGTH, FLOW, SIZE, WIDTH, HEIGHT, BENDS_90, BENDS_45, LOCAL_LOSS, EQUIPMENT),
    significant_pattern=r"диам|diam|сечени|размер|size|ширин|width|высот|height|расход|flow|отвод|bend|elbow|сопротивл|оборуд"
    r"|equipment|состоян|status|state|closed|закрыт",
    ignorable_pattern=r"экв|equiv|гидравл|hydraulic|площад|area|скорост|veloc|динамич|dynamic|удельн|specific|изол|insul",
)
_RECTANGLE_PATTERN = re.compile(r"(.*?\d)\s*[xXхХ×*]\s*(\d.*)")
_DIAMETER_PREFIX_PATTERN = re.compile(r"^[ØøФфDdДд\u2300\u2205]\s*=?\s*")
_SIZE_KEYS = {"diameter_mm", "width_mm", "height_mm"}


def _import_ducts(
    sections: MappedTable | None, node_tables: Sequence[MappedTable], options: ImportOptions
) -> ImportResult:
    if sections is None:
        raise TableError(_("The table has a header but no sections"))
    notes: list[RichText] = []
    table = TableReader(sections, VOCABULARY, options, notes)
    rows = build_section_rows(table, Inputs.sections, (FLOW, WIDTH, HEIGHT, BENDS_90, BENDS_45, LOCAL_LOSS, EQUIPMENT))
    for column in sections.find_columns(SIZE):
        _fill_sizes(table, column, rows)
    orient_rows(table, rows, outwards=True)
    if LOCAL_LOSS in table:
        notes.append(_("Tees and transitions are calculated: take them out of the table's local losses"))
    rows = merge_with_existing(table, "sections", rows, {SIZE: _SIZE_KEYS, WIDTH: _SIZE_KEYS})
    return ImportResult({"sections": rows}, notes, _("Sections: {count}", count=len(rows)))


def _fill_sizes(table: TableReader, column: int, rows: list[InputRowDict]) -> None:
    """Fill `rows` from `column`, whose cells contain a diameter (315 or Ø315) or two sides (400×200)."""
    parser = table.get_parser(column)

    def parse_size(cell: CellValue) -> tuple[tuple[float, str] | None, ...]:
        if isinstance(cell, str) and (sides := _RECTANGLE_PATTERN.fullmatch(cell)):
            width, height = parser.parse_cell(sides[1]), parser.parse_cell(sides[2])
            return None, width and height and (width[0], width[1] or height[1]), height
        return parser.parse_cell(_DIAMETER_PREFIX_PATTERN.sub("", cell) if isinstance(cell, str) else cell), None, None

    parts = zip(*table.parse_column(column, parse_size), strict=True)
    for key, cells in zip(("diameter_mm", "width_mm", "height_mm"), parts, strict=True):
        values = table.validate_range(table.convert_column(column, cells), column, Inputs.sections, key)
        for row_index, value in enumerate(values):
            if value is not None and rows[row_index].get(key, value) != value:
                raise table.make_error(row_index, column, _("Another column gives this section a different size"))
        fill_column(rows, key, values)


_DIRECTION_QUESTION = ImportQuestion(
    DIRECTION_QUESTION.name, DIRECTION_QUESTION.label, {"away": _("away from the fan"), "towards": _("towards the fan")}
)
IMPORTER = ImporterSpec("ducts", ("sections",), VOCABULARY, _import_ducts, (_DIRECTION_QUESTION,))
