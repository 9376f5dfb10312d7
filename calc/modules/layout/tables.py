"""The layout's result tables, for the reviewer and for the generated calculations to link to."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from calc.core.columns import LazySequence
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INPUT_PRECISION, INTEGER_PRECISION, TENTHS, Precision
from calc.core.quantities import Quantity
from calc.core.text import CodedText, RichText, TextLike, TranslatableText, make_translator
from calc.core.units import DIMENSIONLESS, KILONEWTON, M3, METRE, MILLIMETRE, PIECES, Unit
from calc.modules.drain import Inputs as DrainInputs
from calc.modules.layout.anchors import ANCHOR_KIND_LABELS, ANCHOR_TYPES_TABLE, to_kilonewtons
from calc.modules.layout.devices import RUNS_TABLE
from calc.modules.layout.drains import DRAIN_BRANCHES_TABLE, build_branch_row
from calc.modules.layout.inputs import COMPENSATOR_LABELS
from calc.modules.layout.network import format_section_numbers
from calc.modules.layout.parts import PART_NAMES, PlacedPart
from calc.modules.layout.pipes import PipeType
from calc.modules.layout.search.span import Span
from calc.modules.layout.solution import Solution
from calc.modules.layout.stations import Location
from calc.modules.layout.supports import PIPES_TABLE
from calc.physics.pipe import LAYINGS

_ = make_translator("layout")

_CODED_LAYINGS = {key: CodedText(key, name) for key, name in LAYINGS.items()}
CODED_COMPENSATORS = {key: CodedText(key, name) for key, name in COMPENSATOR_LABELS.items()}
_CODED_VALVES = {True: CodedText("fitted", _("fitted")), False: CodedText("none", _("none"))}
_CODED_PARTS = {key: CodedText(key, name) for key, name in PART_NAMES.items()}


def make_number_column(
    key: str,
    label: RichText,
    values: Sequence[float | None],
    symbol: str | TranslatableText = "",
    unit: Unit = DIMENSIONLESS,
    precision: Precision = INPUT_PRECISION,
    **options: Any,
) -> ResultColumn:
    return ResultColumn(
        key, label, np.array(values, dtype=np.float64), symbol, unit, precision, allows_blanks=True, **options
    )


def _build_pipe_columns(pipes: Sequence[PipeType]) -> list[ResultColumn]:
    """Build the columns through which a generated calculation links to its pipe and the pipe's design data."""

    def make_link_column(
        key: str, label: TranslatableText, attribute: str, unit: Unit, quantity: Quantity
    ) -> ResultColumn:
        values = [getattr(pipe, attribute) for pipe in pipes]
        return make_number_column(key, label, values, unit=unit, is_printed=False, quantity=quantity)

    return [
        ResultColumn("pipe", _("Pipe"), [pipe.size for pipe in pipes]),
        ResultColumn("laying", _("Laying"), [_CODED_LAYINGS[pipe.laying] for pipe in pipes], quantity=Quantity.LAYING),
        make_link_column("pipe_od_mm", _("Outer diameter"), "od", MILLIMETRE, Quantity.PIPE_OD),
        make_link_column("pipe_wall_mm", _("Wall"), "wall", MILLIMETRE, Quantity.PIPE_WALL),
        make_link_column("nominal_dn", _("Nominal size"), "dn", DIMENSIONLESS, Quantity.NOMINAL_SIZE),
    ]


def _make_sections_column(section_lists: Sequence[Sequence[int]]) -> ResultColumn:
    return ResultColumn(
        "sections", _("Sections"), [format_section_numbers(row_indices, max_ranges=4) for row_indices in section_lists]
    )


def build_section_table(solution: Solution, parts: Sequence[PlacedPart], failed_rows: Sequence[int]) -> ResultTable:
    """Build the table of every section's present choices, as the table of fixed ones names them."""
    network, supports = solution.network, solution.supports
    row_indices = range(len(network.length))
    pipes = [solution.pipe_by_row.get(row_index) for row_index in row_indices]
    spans_by_row = defaultdict[int, dict[Span, None]](dict)
    for span in solution.spans:
        for row_index in solution.list_span_rows([span]):
            spans_by_row[row_index][span] = None
    spans = [list(spans_by_row[row_index]) for row_index in row_indices]
    kinds = [Counter(span.device.kind for span in row_spans if span.device) for row_spans in spans]
    counts = Counter(("device" if part.span else part.kind, part.row_index) for part in parts)
    columns = [
        ResultColumn("number", _("No."), np.arange(1, len(row_indices) + 1), precision=INTEGER_PRECISION),
        ResultColumn("name", _("Section"), LazySequence(len(row_indices), network.graph.format_section_name)),
        ResultColumn("pipe", _("Pipe"), [pipe and pipe.size for pipe in pipes]),
        ResultColumn("laying", _("Laying"), [pipe and _CODED_LAYINGS[pipe.laying] for pipe in pipes]),
        make_number_column("length_m", _("Length"), network.length, "L", METRE),
        ResultColumn(
            "compensator",
            _("Compensation"),
            [
                CODED_COMPENSATORS[max(row_kinds, key=row_kinds.__getitem__, default="bends")] if row_spans else None
                for row_spans, row_kinds in zip(spans, kinds, strict=True)
            ],
        ),
        make_number_column("runs", _("Runs"), [len(row_spans) or None for row_spans in spans], "n"),
        make_number_column(
            "run_m",
            _("Longest run"),
            [max((span.length for span in row_spans), default=None) for row_spans in spans],
            "l",
            METRE,
            HUNDREDTHS,
        ),
        make_number_column(
            "span_m", _("Span"), list(map(supports.spans.get, row_indices)), _("l_sp"), METRE, HUNDREDTHS
        ),
        make_number_column(
            "sliding_supports",
            _("Sliding supports"),
            [supports.counts[row_index] if row_index in supports.spans else None for row_index in row_indices],
            "N",
        ),
        make_number_column("anchors", _("Anchors"), [counts["anchor", row] for row in row_indices], is_printed=False),
        make_number_column("devices", _("Devices"), [counts["device", row] for row in row_indices], is_printed=False),
        ResultColumn(
            "valve",
            _("Valve"),
            [_CODED_VALVES[0 in solution.valves.get_stations(row_index)] for row_index in row_indices],
            is_printed=False,
        ),
    ]
    return ResultTable("sections", _("Sections"), columns, failed_rows=failed_rows, row_weight=2)


def build_pipe_table(solution: Solution) -> ResultTable:
    """Build the table of pipe types with their maximum and longest spans."""
    pipes = list(solution.support_designs)
    max_spans, spans = [pipe.max_span for pipe in pipes], [pipe.span.value if pipe.span else None for pipe in pipes]
    columns = [
        *_build_pipe_columns(pipes),
        make_number_column("max_span_m", _("Greatest span"), max_spans, _("L_sp"), METRE, TENTHS.floor),
        make_number_column("span_m", _("Longest span"), spans, _("l_sp"), METRE, HUNDREDTHS),
        _make_sections_column([pipe.row_indices for pipe in pipes]),
    ]
    ids = [pipe.key for pipe in pipes]
    return ResultTable(PIPES_TABLE, _("Pipes and their spans"), columns, row_ids=ids, print_mode="continuation")


def build_run_table(solution: Solution) -> ResultTable:
    """Build the table with the longest run of each type of device."""
    types = solution.device_types
    devices = [item.device for item in types]
    columns = [
        *_build_pipe_columns([item.pipe for item in types]),
        ResultColumn("compensator", _("Compensation"), [CODED_COMPENSATORS[device.kind] for device in devices]),
        make_number_column("max_run_m", _("Greatest run"), [i.max_run_m for i in types], "L_max", METRE, TENTHS.floor),
        make_number_column(
            "run_m", _("Longest run"), [i.run_m for i in types], "l", METRE, HUNDREDTHS, quantity=Quantity.RUN_LENGTH
        ),
        make_number_column(
            "loop_height_m", _("Height of the loop"), [d.size.loop_height_m or None for d in devices], "H", METRE
        ),
        make_number_column(
            "depth_m", _("Depth of the axis"), [d.depth_m or None for d in devices], "Z", METRE, is_printed=False
        ),
        _make_sections_column([solution.list_span_rows(item.spans) for item in types]),
    ]
    failed_rows = [index for index, device in enumerate(devices) if device.size.error_message]
    title, ids = _("Types of device"), [item.id for item in types]
    return ResultTable(RUNS_TABLE, title, columns, row_ids=ids, failed_rows=failed_rows, print_mode="continuation")


def build_anchor_table(solution: Solution) -> ResultTable:
    """Build the table of anchor types with the forces (kN) of one pipe, and unprinted those of both."""
    types = solution.anchor_types

    def make_load_column(key: str, label: RichText, symbol: str = "") -> ResultColumn:
        loads = [item.loads[key] for item in types]
        return make_number_column(key, label, loads, symbol, KILONEWTON, TENTHS, is_printed=bool(symbol))

    columns = [
        *_build_pipe_columns([item.pipe for item in types]),
        ResultColumn("kind", _("Anchor"), [CodedText(item.kind, ANCHOR_KIND_LABELS[item.kind]) for item in types]),
        make_number_column("count", _("Quantity"), [len(item.anchors) for item in types], "N", PIECES),
        make_load_column("axial_kn", _("Axial force"), "F_x"),
        make_load_column("side_force_kn", _("Side force"), "F_y"),
        make_load_column("weight_kn", _("Weight")),
        make_load_column("total_axial_kn", _("Axial force of both pipes")),
        make_load_column("total_side_force_kn", _("Side force of both pipes")),
        make_number_column("concrete_m3", _("Concrete"), [item.concrete_m3 for item in types], "V", M3, HUNDREDTHS),
        _make_sections_column(list(map(solution.list_anchor_rows, types))),
    ]
    title, ids = _("Types of anchor, with the forces of one pipe"), [item.id for item in types]
    return ResultTable(ANCHOR_TYPES_TABLE, title, columns, row_ids=ids, print_mode="continuation")


def build_branch_table(solution: Solution) -> ResultTable:
    """Build the unprinted table of drain branches, which the drain calculations link to and print."""
    segments = {key: segment for drain_type in solution.drain_types for key, segment in drain_type.branches.items()}
    cells, table = [build_branch_row(solution.network, segment) for segment in segments.values()], DrainInputs.left
    columns = [
        ResultColumn.from_input_column(table, key, [cell_values[key] for cell_values in cells], INPUT_PRECISION)
        for key in table.columns
    ]
    return ResultTable(
        DRAIN_BRANCHES_TABLE, _("Branches of the drains"), columns, row_ids=list(segments), print_mode="never"
    )


def build_drain_table(solution: Solution, parts: Sequence[PlacedPart]) -> ResultTable:
    """Build the table of drains, ordered by their marks in `parts`."""
    parts_by_location = {(part.row_index, part.station_m): part for part in parts if part.kind == "drain"}
    unsorted_drains = [drain for drains in solution.drain_types for drain in drains.drains]
    drains = sorted(
        unsorted_drains,
        key=lambda drain: parts_by_location[drain.segment.row_index, drain.segment.low_station_m].number,
    )
    lengths = [sum(path.length for path in drain.paths) for drain in drains]
    columns = [
        ResultColumn(
            "mark",
            _("Mark"),
            [parts_by_location[drain.segment.row_index, drain.segment.low_station_m].mark for drain in drains],
        ),
        make_number_column("pipe_dn", _("Largest pipe"), [drain.max_dn for drain in drains], "DN_j"),
        make_number_column("length_m", _("Length of its branches"), lengths, "L", METRE, TENTHS),
        make_number_column(
            "diameter_mm", _("Computed diameter"), [drain.diameter for drain in drains], "d", MILLIMETRE, TENTHS.ceiling
        ),
        make_number_column("nominal_dn", _("Drain"), [drain.dn for drain in drains], "DN"),
        _make_sections_column([[segment.row_index for path in drain.paths for segment in path] for drain in drains]),
    ]
    return ResultTable("drains", _("Drains"), columns, print_mode="continuation")


def build_part_table(solution: Solution, numbered_parts: Sequence[PlacedPart]) -> ResultTable:
    """Build the table of `numbered_parts`, ordered by mark prefix and then by number."""
    groups = {kind: "compensator" if kind in COMPENSATOR_LABELS else kind for kind in PART_NAMES}
    order = list(dict.fromkeys(groups.values()))
    parts = sorted(numbered_parts, key=lambda part: order.index(groups[part.kind]))
    network, count = solution.network, len(parts)
    positions = [solution.chains.get_position(Location(part.row_index, part.station_m)) for part in parts]
    loads = [part.anchor.load if part.anchor else None for part in parts]
    columns = [
        ResultColumn("mark", _("Mark"), LazySequence(count, lambda index: parts[index].mark)),
        ResultColumn("part", _("Part"), [_CODED_PARTS[part.kind] for part in parts]),
        ResultColumn("type", _("Type"), [part.description for part in parts]),
        make_number_column("section", _("Section"), [part.row_index + 1 for part in parts]),
        ResultColumn(
            "node",
            _("From the node"),
            LazySequence(count, lambda index: network.graph.names[network.upstream_node[parts[index].row_index]]),
        ),
        make_number_column("distance_m", _("Distance"), [part.station_m for part in parts], "", METRE, TENTHS),
        make_number_column("x_m", _("Coordinate x"), [item.real for item in positions], "x", METRE, HUNDREDTHS),
        make_number_column("y_m", _("Coordinate y"), [item.imag for item in positions], "y", METRE, HUNDREDTHS),
        make_number_column(
            "setting_mm", _("Setting at 0 °C"), [p.get_setting(0) for p in parts], "ΔL", MILLIMETRE, is_printed=False
        ),
        make_number_column(
            "axial_kn",
            _("Axial force"),
            [load and to_kilonewtons(load.axial) for load in loads],
            "F_x",
            KILONEWTON,
            is_printed=False,
        ),
        make_number_column(
            "side_force_kn",
            _("Side force"),
            [load and to_kilonewtons(load.lateral) for load in loads],
            "F_y",
            KILONEWTON,
            is_printed=False,
        ),
    ]
    return ResultTable("parts", _("Parts on the drawing"), columns, print_mode="continuation")


def build_issue_table(solution: Solution) -> ResultTable:
    """Build the table of errors and manual items. The rows that fail the layout come first."""
    network, issues = solution.network, solution.issues
    failing_items = [*issues.errors.items(), *issues.get_open_items().items()]
    referenced_items = [
        (_("{reason}. Checked by the engineer in: {reference}", reason=reason, reference=reference), sections)
        for (reason, reference), sections in issues.get_referenced_items().items()
    ]
    table_rows: list[tuple[bool, TextLike, TextLike, TextLike]] = [
        (index < len(failing_items), network.format_sections(sections), format_section_numbers(sections), reason)
        for index, (reason, sections) in enumerate([*failing_items, *referenced_items])
    ]
    table_rows[:0] = [
        (True, network.format_location(*location), format_section_numbers([location.row_index]), message)
        for message, location in issues.station_errors
    ]
    columns = [
        ResultColumn("place", _("Where"), [table_row[1] for table_row in table_rows]),
        ResultColumn("reason", _("What is left to do"), [table_row[3] for table_row in table_rows]),
        ResultColumn("places", _("All its sections"), [table_row[2] for table_row in table_rows], is_printed=False),
        ResultColumn("fails", _("Fails the layout"), [table_row[0] for table_row in table_rows], is_printed=False),
    ]
    return ResultTable("left", _("Left to the engineer"), columns, failed_rows=range(sum(row[0] for row in table_rows)))
