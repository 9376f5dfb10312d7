"""Read each row's pipe or bore from the size columns that the table has."""

import math
import re
from typing import Any

from app.importing.mapping.number_parsing import BLANK_VALUES
from app.importing.mapping.roles import ColumnRole
from app.importing.mapping.table_reader import TableReader
from app.importing.readers.cells import CellValue, TableError
from app.importing.targets.hydraulics.roles import BORE, DIAMETER, NOMINAL_SIZE, OUTER_DIAMETER, SIZE_ROLES, WALL
from calc.core.errors import InvalidValueError, format_truncated_list
from calc.core.text import make_translator
from calc.core.units import METRE
from calc.modules.hydraulics.inputs import Inputs
from calc.network.pipe_designation import parse_pipe_size
from calc.physics.pipe_sizes import PipeSize, find_nominal_size, find_pipe_by_dn, find_pipe_by_od

_ = make_translator("importing")

ParsedPipeSize = float | PipeSize | None
_BARE_NUMBER_PATTERN = re.compile(
    r"[Øø\u2300\u2205]?\s*([-+−]?[0-9][0-9\s.,]*([eE][-+]?[0-9]+)?\s*(мм|см|м|mm|cm|m)?\.?|\D*)"
)
_PREFIXED_NUMBER_PATTERN = re.compile(r"(?:2 ?[xх×*]? ?)?[dдøф\u2300\u2205][ =]*(\d+)", re.IGNORECASE)  # 2d=100
_REPEATED_SIZE_PATTERN = re.compile(r"(.{1,20}?) ?/ ?\1")  # the supply and the return: 100/100
_BORE_TOLERANCE_MM = 0.55  # a table may round its bores to whole millimetres
_NOMINAL_STEP_MM = 5  # nominal sizes and approximate bores are multiples of this


def read_sizes(table: TableReader) -> list[dict[str, Any]]:
    """Return a dict per row of `table` with `pipe`, `bore_mm`, or neither for a section that is to be sized.

    Equal rows share one dict. Raise `TableError` for invalid or conflicting sizes.
    """
    columns = {role: _read_size_column(table, role) for role in SIZE_ROLES if role in table}
    if WALL in table and not columns:
        raise table.make_error(None, WALL, _("There is a wall but no diameter"), "--column outer=HEADER")
    diameter_role = _infer_diameter_role(table, columns) if DIAMETER in columns else BORE
    if BORE in columns:
        table.validate_range(_extract_numbers(columns[BORE]), BORE, Inputs.sections, "bore_mm")
    if DIAMETER in columns and diameter_role is BORE:
        table.validate_range(_extract_numbers(columns[DIAMETER]), DIAMETER, Inputs.sections, "bore_mm")
    rows = list(zip(table.read_numbers(WALL), *columns.values(), strict=True))
    sizes: dict[tuple[Any, ...], dict[str, Any]] = {}
    catalogue_pipes: set[PipeSize] = set()
    for cells in dict.fromkeys(rows):
        wall, *row_sizes = cells
        resolver = _SizeResolver(wall, diameter_role)
        for role, size in zip(columns, row_sizes, strict=True):
            resolver.add_size(role, size)
        try:
            size = resolver.resolve_size()
        except InvalidValueError as error:
            raise table.make_error(rows.index(cells), resolver.error_role, error.error_message) from None
        sizes[cells] = {"pipe": size.name} if isinstance(size, PipeSize) else {} if size is None else {"bore_mm": size}
        if isinstance(size, PipeSize) and size.wall_from_catalogue:
            catalogue_pipes.add(size)
    if catalogue_pipes:
        pipes = format_truncated_list((pipe.name for pipe in sorted(catalogue_pipes, key=lambda pipe: pipe.od_mm)), 30)
        table.notes.append(_("The table gives no walls for these pipes, so they are the catalogue's: {all}", all=pipes))
    return list(map(sizes.__getitem__, rows))


class _SizeResolver:
    """Resolve the size of one row. The order of precedence is a pipe with its wall, a bore, an outer diameter, a DN."""

    def __init__(self, wall: float | None, diameter_role: ColumnRole) -> None:
        self._wall, self._diameter_role = wall, diameter_role
        self._bore: float | None = None
        self._pipes: list[tuple[ColumnRole, ColumnRole, float | PipeSize]] = []
        self.error_role: ColumnRole | None = None

    def add_size(self, column_role: ColumnRole, size: ParsedPipeSize) -> None:
        role = self._diameter_role if column_role is DIAMETER else column_role
        if isinstance(size, float) and role is BORE:
            self._bore = self._bore or size
        elif size is not None:
            self._pipes.append((column_role, role, size))

    def resolve_size(self) -> ParsedPipeSize:
        """Return the pipe, the bore (mm) or None. Raise `InvalidValueError` if the pipe and the bore disagree."""
        self._pipes.sort(key=lambda pipe: (not _has_wall(pipe[2]), pipe[1] is NOMINAL_SIZE))
        if not self._pipes:
            return self._bore
        self.error_role, role, size = self._pipes[0]
        if self._bore is not None and self._wall is None and not _has_wall(size):
            return self._bore
        pipe = self._resolve_pipe(role, size)
        if self._bore is not None and not math.isclose(pipe.bore_mm, self._bore, abs_tol=_BORE_TOLERANCE_MM):
            text = _("The pipe {pipe} does not have the bore of {bore} mm in this row", pipe=pipe.name, bore=self._bore)
            raise InvalidValueError(text)
        return pipe

    def _resolve_pipe(self, role: ColumnRole, size: float | PipeSize) -> PipeSize:
        if isinstance(size, float) and role is not NOMINAL_SIZE and self._wall is None and not find_pipe_by_od(size):
            # An outer diameter of another series, such as 324, takes the wall of the catalogue pipe of its DN.
            pipe = find_pipe_by_dn(find_nominal_size(size) or 0)
            if pipe:
                return PipeSize(size, pipe.wall_mm, wall_from_catalogue=True)
        if isinstance(size, float) and (role is NOMINAL_SIZE or self._wall is None):
            size = parse_pipe_size(f"{size:g}", bare_is_nominal=role is NOMINAL_SIZE)
        if isinstance(size, PipeSize) and (self._wall is None or not size.wall_from_catalogue):
            return size
        return parse_pipe_size(f"{size.od_mm if isinstance(size, PipeSize) else size:g}x{self._wall:g}")


def _has_wall(size: ParsedPipeSize) -> bool:
    return isinstance(size, PipeSize) and not size.wall_from_catalogue


def _extract_numbers(sizes: list[ParsedPipeSize]) -> list[float | None]:
    return [size if isinstance(size, float) else None for size in sizes]


def _read_size_column(table: TableReader, role: ColumnRole) -> list[ParsedPipeSize]:
    """Read the column of `role` as numbers (mm), or as pipes where a cell contains a pipe designation."""
    column = table.get_column(role)
    parser = table.get_parser(column)

    def parse_size(cell: CellValue) -> tuple[float, str] | PipeSize | None:
        if not isinstance(cell, str) or cell in BLANK_VALUES:
            return parser.parse_cell(cell)
        if repeated_match := _REPEATED_SIZE_PATTERN.fullmatch(cell):
            cell = repeated_match[1]
        if number_match := _BARE_NUMBER_PATTERN.fullmatch(cell):
            return parser.parse_cell(number_match[1])
        try:
            return parse_pipe_size(cell, bare_is_nominal=role is NOMINAL_SIZE)
        except InvalidValueError as error:
            if prefixed_match := _PREFIXED_NUMBER_PATTERN.fullmatch(cell):
                return parser.parse_cell(prefixed_match[1])
            raise TableError(error.error_message) from None

    cells = table.parse_column(column, parse_size)
    numbers = table.convert_column(column, [cell if isinstance(cell, tuple) else None for cell in cells])
    return [cell if isinstance(cell, PipeSize) else number for cell, number in zip(cells, numbers, strict=True)]


def _infer_diameter_role(table: TableReader, columns: dict[ColumnRole, list[ParsedPipeSize]]) -> ColumnRole:
    """Infer the role of a column headed only "Diameter": 159 is an outer diameter, 150 is a DN, and 207 is a bore."""
    values = {size for size in columns[DIAMETER] if isinstance(size, float)}
    if not values:
        return BORE
    outer_diameters = {size for size in values if _is_outer_only(size)}
    title = table.structure.format_title(table.get_column(DIAMETER))
    has_walls = any(table.read_numbers(WALL))
    if outer_diameters and all(find_pipe_by_od(size) or (has_walls and find_nominal_size(size)) for size in values):
        table.notes.append(_("{column} holds standard outer diameters, and is taken so", column=title))
        return OUTER_DIAMETER
    is_in_metres = table.column_units[table.get_column(DIAMETER)] is METRE  # a DN is never written in metres
    if len(columns) == 1 and not is_in_metres and all(map(find_pipe_by_dn, values)):
        table.notes.append(_("{column} holds only nominal sizes, and is taken as DN", column=title))
        return NOMINAL_SIZE
    # If the table also has walls, nominal sizes or pipe designations, a bare number is rarely a bore.
    if (
        outer_diameters
        or has_walls
        or len(columns) > 1
        or any(isinstance(size, PipeSize) for size in columns[DIAMETER])
    ):
        error_message = _("{column} could be the outer diameter, the bore or the nominal size. Say which", column=title)
        error = table.make_error(None, DIAMETER, error_message, "--column outer|bore|nominal=HEADER")
        error.provisional_answer = BORE
        raise error
    table.notes.append(_("{column} is taken as the inner diameter", column=title))
    return BORE


def _is_outer_only(size: float) -> bool:
    if find_pipe_by_dn(size):
        return False
    # 27, 34 and 42 are also bores, so a size outside the catalogue counts only if it is fractional or over 100 mm.
    is_inch_series = size % _NOMINAL_STEP_MM != 0 and find_nominal_size(size) and (size % 1 != 0 or size > 100)
    return bool(find_pipe_by_od(size) or is_inch_series)
