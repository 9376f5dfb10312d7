"""Import a gravity sewer from a table of reaches and tables of ground levels."""

from collections.abc import Iterator, Sequence
from typing import Any

from app.importing.mapping.column_mapping import MappedTable
from app.importing.mapping.header_text import PER_MILLE
from app.importing.mapping.importer_spec import (
    DIRECTION_QUESTION,
    ImporterSpec,
    ImportOptions,
    ImportQuestion,
    ImportResult,
)
from app.importing.mapping.merging import InputRowDict, get_name, update_named_rows
from app.importing.mapping.node_matching import match_rows_to_nodes
from app.importing.mapping.roles import (
    DIAMETER_UNITS,
    ELEVATION,
    FROM,
    LENGTH,
    LENGTH_UNITS,
    NAME,
    PREDECESSOR,
    START_ELEVATION,
    TO,
    ColumnRole,
    HeaderVocabulary,
    RoleTerm,
)
from app.importing.mapping.table_reader import TableReader
from app.importing.readers.cells import TableError
from app.importing.targets.tree_sections import build_section_rows, merge_with_existing, orient_rows
from calc.core import units
from calc.core.text import RichText, make_translator, truncate_text
from calc.core.units import Unit
from calc.modules.sewer.inputs import Inputs

_ = make_translator("importing")

_FLOW_UNITS = (units.L_S, units.M3_H, units.M3_DAY, units.M3_S)
BORE = ColumnRole(
    "bore",
    _("Bore"),
    r"[dд]( ?(вн|в|у|y|n))?|(внутренний |условный )?диаметр( труб\w*)?|bore|(inner |internal |nominal |pipe )?diameter",
    DIAMETER_UNITS,
    key="bore_mm",
)
SLOPE = ColumnRole(
    "slope",
    _("Slope"),
    r"i|уклон( труб\w*| лотка| участка)?|(pipe )?(slope|gradient)",
    (units.DIMENSIONLESS, PER_MILLE, Unit("ratio", "%", 0.01)),
    key="slope",
)
RESIDENTS = ColumnRole(
    "population",
    _("Residents"),
    r"(число |количество |кол во )?(жител\w+|населени\w+)( чел\w*)?|(residents|population|people)( people)?",
    key="population",
)
AREA = ColumnRole(
    "area",
    _("Area"),
    r"f|площадь( стока| квартал\w+| бассейна)?|(catchment )?area",
    (units.HECTARE, units.M2),
    key="area_ha",
)
SERVED_LENGTH = ColumnRole(
    "served_length", _("Served length"), r"served length|обслуживаемая длина", LENGTH_UNITS, key="served_length_m"
)
SIDE_FLOW = ColumnRole(
    "side_flow",
    _("Side flow"),
    r"(added )?(side )?flow l s|added flow",
    _FLOW_UNITS,
    key="added_flow_l_s",
    hint_pattern=r"боков|side",
)
POINT_FLOW = ColumnRole(
    "point_flow",
    _("Point flow"),
    r"point flow",
    _FLOW_UNITS,
    key="point_flow_l_s",
    hint_pattern=r"сосредоточ",
    exclude_pattern=r"транзит",
)
SEWER_KIND = ColumnRole(
    "kind",
    _("Kind of sewer"),
    r"(тип |вид )?сет[ьи]|sewer|kind",
    key="kind",
    terms=(
        RoleTerm("street", _("street"), r"улич\w*|street"),
        RoleTerm("block", _("block"), r"(внутри)?кварт\w*|двор\w*|block"),
    ),
)
_REACH_ROLES = (BORE, SLOPE, RESIDENTS, AREA, SERVED_LENGTH, SIDE_FLOW, POINT_FLOW, SEWER_KIND)
VOCABULARY = HeaderVocabulary(
    (FROM, TO, NAME, PREDECESSOR, LENGTH, *_REACH_ROLES, START_ELEVATION, ELEVATION),
    significant_pattern=r"диам|diam|размер|size|\b[dд]н\b|уклон|slope|расход|flow|\bq\w*|жител|resid|popul|площад|area|состоян|status",
    ignorable_pattern=r"скорост|veloc|наполн|filling|глубин|depth|паден|уклон (земли|местн|пов)|ground slope",
)
_OWN_FLOW_ROLES = {"population": RESIDENTS, "area": AREA, "length": SERVED_LENGTH}


def _import_sewer(
    sections: MappedTable | None, node_tables: Sequence[MappedTable], options: ImportOptions
) -> ImportResult:
    notes: list[RichText] = []
    inputs: dict[str, Any] = {"task": "network"}
    levels: dict[str, float] = {}
    reaches, old_nodes = options.get_existing_rows("reaches"), options.get_existing_rows("nodes")
    if sections is not None:
        table = TableReader(sections, VOCABULARY, options, notes)
        reaches = build_section_rows(table, Inputs.reaches, _REACH_ROLES)
        for role, end in ((START_ELEVATION, "from"), (ELEVATION, "to")):
            _collect_levels(table, role, [reach[end] for reach in reaches], levels)
        orient_rows(table, reaches, outwards=False)
        reaches = inputs["reaches"] = merge_with_existing(table, "reaches", reaches, {})
        old_nodes = old_nodes if options.keep_existing else []
        inputs |= _iter_own_flow_input(table)
    names = dict.fromkeys(get_name(reach, end) for reach in reaches for end in ("from", "to"))
    if not names:
        raise TableError(_("This is a table of nodes. Add the table of sections too"))
    for node_table in node_tables:
        table = TableReader(node_table, VOCABULARY, options, notes, is_node_table=True)
        for column, role in node_table.roles.items():
            if role not in (NAME, ELEVATION):
                raise table.make_error(None, column, _("This belongs in the table of sections"), "--ignore HEADER")
        _collect_levels(table, ELEVATION, match_rows_to_nodes(table, names)[1], levels)
    rows: list[InputRowDict] = [{"name": name, "elevation_m": level} for name, level in levels.items()]
    inputs["nodes"] = update_named_rows((node for node in old_nodes if get_name(node) in names), rows, ())
    if (start := options.existing_inputs.get("profile_from")) and start not in list(names):
        inputs["profile_from"] = None
    return ImportResult(inputs, notes, _("Sections: {count}", count=len(reaches)))


def _iter_own_flow_input(table: TableReader) -> Iterator[tuple[str, str]]:
    """Yield the `own_flow` input if `table` has values in exactly one of the columns that determine it."""
    available_choices = [choice for choice, role in _OWN_FLOW_ROLES.items() if any(table.read_numbers(role))]
    if len(available_choices) > 1 and table.options.existing_inputs.get("own_flow") not in available_choices:
        error_message = _(
            "A reach's own flow goes by residents, by area or by length. Leave out all but one of these columns"
        )
        raise table.make_error(None, _OWN_FLOW_ROLES[available_choices[1]], error_message, "--ignore HEADER")
    if len(available_choices) == 1:
        yield "own_flow", available_choices[0]


def _collect_levels(
    table: TableReader, role: ColumnRole, nodes: Sequence[str | None], levels: dict[str, float]
) -> None:
    for row_index, (node, level) in enumerate(zip(nodes, table.read_valid_numbers(role, Inputs.nodes), strict=True)):
        if level is not None and node is None:
            table.notes.append(
                _("Line {line} names no node of the network, and is left out", line=table.rows[row_index].line)
            )
        elif level is not None and node is not None and levels.setdefault(node, level) != level:
            raise table.make_error(
                row_index, role, _("Another line gives “{name}” a different level", name=truncate_text(node))
            )


_DIRECTION_QUESTION = ImportQuestion(
    DIRECTION_QUESTION.name, DIRECTION_QUESTION.label, {"towards": _("with the flow"), "away": _("against the flow")}
)
IMPORTER = ImporterSpec(
    "sewer", ("reaches", "nodes"), VOCABULARY, _import_sewer, (_DIRECTION_QUESTION,), node_roles=(ELEVATION,)
)
