"""The result tables with a row for each span, bend with mats, device and anchor."""

from collections.abc import Sequence

from calc.core.columns import LazySequence
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION, TENTHS
from calc.core.text import CodedText, TextLike, join_text, make_translator
from calc.core.units import KILONEWTON, METRE, MILLIMETRE
from calc.modules.layout.anchors import to_kilonewtons
from calc.modules.layout.parts import PlacedPart
from calc.modules.layout.search.span import Address, Span
from calc.modules.layout.solution import Solution
from calc.modules.layout.tables import CODED_COMPENSATORS, make_number_column
from calc.modules.route_stress.steps import CRITERION_NAMES

_ = make_translator("layout")

_FITTING_TEMPS_C = (-20, -10, 0, 10, 20, 25)
_CASES = {"hot": _("hot"), "cooled": _("cooled"), "test": _("on test"), "isolated": _("valve closed")}


def _make_location_column(solution: Solution, addresses: Sequence[Address]) -> ResultColumn:
    def format_location(index: int) -> TextLike:
        return solution.network.format_location(*solution.chains.locate(addresses[index]))

    return ResultColumn("place", _("Where"), LazySequence(len(addresses), format_location))


def _get_free_movement(span: Span) -> float | None:
    """Return the greatest movement (mm) of a free end of `span`, or None if it has none."""
    route = span.model.route
    ends = [index for segment in route.segments for index in (segment.start, segment.end)]
    free_ends = [index for index in ends if ends.count(index) == 1 and not route.points[index].is_anchor]
    return 1000 * max(span.result.movements_m[index] for index in free_ends) if free_ends and span.result else None


def build_span_table(solution: Solution, parts: Sequence[PlacedPart]) -> ResultTable:
    """Build the table of spans, each between the anchors among `parts`, with its verdict."""
    spans = solution.spans
    anchor_marks = {part.anchor.site: part.mark for part in parts if part.anchor}
    device_marks = {part.span: part.mark for part in parts if part.span}

    def format_ends(index: int) -> TextLike:
        marks: list[TextLike] = [anchor_marks[side.site] for side in spans[index].sides]
        return join_text(*marks, *[_("free end")] * (2 - len(marks)), separator=" – ")

    columns = [
        make_number_column("number", _("No."), range(1, len(spans) + 1)),
        ResultColumn("name", _("Between"), LazySequence(len(spans), format_ends)),
        make_number_column("length_m", _("Length"), [span.length for span in spans], "L", METRE, TENTHS),
        ResultColumn(
            "compensator",
            _("Compensation"),
            [CODED_COMPENSATORS[span.device.kind if span.device else "bends"] for span in spans],
        ),
        ResultColumn("device", _("Mark"), [device_marks.get(span) for span in spans]),
        ResultColumn(
            "criterion",
            _("Governing check"),
            [
                CodedText(span.result.criterion, CRITERION_NAMES[span.result.criterion])
                if span.result
                else CodedText("device", _("On the device's sheet"))
                if span.device
                else None
                for span in spans
            ],
        ),
        make_number_column(
            "utilisation",
            _("Utilisation"),
            [span.result.utilisation if span.result else None for span in spans],
            _("K_u"),
            precision=HUNDREDTHS.ceiling,
        ),
        make_number_column(
            "free_end_mm", _("Movement of a free end"), list(map(_get_free_movement, spans)), "Δ", MILLIMETRE, TENTHS
        ),
    ]
    failed_rows = [index for index, span in enumerate(spans) if span.failure]
    return ResultTable("spans", _("Spans between the anchors"), columns, failed_rows=failed_rows, print_mode="own")


def build_mat_table(solution: Solution) -> ResultTable:
    """Build the table of the points that have mats."""
    rows = [
        (address, thickness, length)
        for span in solution.spans
        if (result := span.result)
        for address, thickness, length in zip(
            span.model.addresses, result.mat_thicknesses_mm, result.mat_lengths_m, strict=True
        )
        if thickness
    ]
    columns = [
        _make_location_column(solution, [row[0] for row in rows]),
        make_number_column("loop_corner", _("Corner of the loop"), [row[0].loop_corner or None for row in rows]),
        make_number_column("thickness_mm", _("Thickness"), [row[1] for row in rows], "t", MILLIMETRE),
        make_number_column("length_m", _("Along each leg"), [row[2] for row in rows], _("L_m"), METRE, TENTHS),
    ]
    return ResultTable("mats", _("Mats, on both sides of each pipe"), columns, print_mode="own")


def build_setting_table(parts: Sequence[PlacedPart]) -> ResultTable:
    """Build the table with the settings of each device among `parts`."""
    devices = [part for part in parts if part.span]
    columns = [
        ResultColumn("mark", _("Mark"), [part.mark for part in devices]),
        ResultColumn("compensator", _("Compensation"), [CODED_COMPENSATORS[part.kind] for part in devices]),
        ResultColumn("type", _("Type"), [part.description for part in devices]),
        make_number_column("run_m", _("Run"), [p.span.length for p in devices if p.span], "l", METRE, HUNDREDTHS),
    ]
    for temperature in _FITTING_TEMPS_C:
        key = f"at_{'minus_' * (temperature < 0)}{abs(temperature)}_c_mm"
        label, values = _("At {temperature} °C", temperature=temperature), [p.get_setting(temperature) for p in devices]
        columns.append(make_number_column(key, label, values, "", MILLIMETRE, INTEGER_PRECISION))
    title = _("Each device's stretch, gap or cold pull, by the pipe's temperature at fitting")
    return ResultTable("settings", title, columns, print_mode="own")


def build_anchor_load_table(solution: Solution, parts: Sequence[PlacedPart]) -> ResultTable:
    """Build the table with the governing loads of each anchor among `parts`."""
    rows = [(part, part.anchor) for part in parts if part.anchor]
    loads = [anchor.load for _part, anchor in rows]

    def make_force_column(key: str, label: TextLike, symbol: str, forces: Sequence[float]) -> ResultColumn:
        values = [to_kilonewtons(force) if force < float("inf") else None for force in forces]
        return make_number_column(key, join_text(label), values, symbol, KILONEWTON, TENTHS)

    columns = [
        ResultColumn("mark", _("Mark"), [part.mark for part, _anchor in rows]),
        _make_location_column(solution, [anchor.address for _part, anchor in rows]),
        ResultColumn("case", _("Governing case"), [CodedText(load.case, _CASES[load.case]) for load in loads]),
        make_force_column("axial_kn", _("Axial force"), "F_x", [load.axial for load in loads]),
        make_force_column("side_force_kn", _("Side force"), "F_y", [load.lateral for load in loads]),
        make_force_column("load_kn", _("Resultant, or one side alone"), "P", [load.element_load for load in loads]),
        make_force_column("allowed_load_kn", _("Factory-made anchor"), "P_max", [load.rating for load in loads]),
    ]
    failed_rows = [index for index, load in enumerate(loads) if load.element_load > load.rating]
    title = _("Anchors, with the forces of one pipe")
    return ResultTable("anchors", title, columns, failed_rows=failed_rows, print_mode="own")


def build_side_table(solution: Solution, parts: Sequence[PlacedPart]) -> ResultTable:
    """Build the table with the force of each pipe that is attached to an anchor among `parts`."""
    rows = [(part, side) for part in parts if part.anchor for side in part.anchor.sides]
    span_marks = {id(side): index for index, span in enumerate(solution.spans) for side in span.sides}
    columns = [
        ResultColumn("mark", _("Mark"), [part.mark for part, _side in rows]),
        make_number_column("span", _("Span No."), [span_marks[id(side)] + 1 for _part, side in rows]),
        ResultColumn("pipe", _("Pipe"), [side.pipe.size for _part, side in rows]),
    ]
    for case in ("hot", "cooled", "test"):
        forces = [getattr(side, case) / 1000 for _part, side in rows]
        for axis, values in (("x", [force.real for force in forces]), ("y", [force.imag for force in forces])):
            label = _("Along {axis}, {case}", axis=axis, case=_CASES[case])
            columns.append(make_number_column(f"{case}_{axis}_kn", label, values, "", KILONEWTON, TENTHS))
    title = _("Force of each attached pipe on its anchor, along the axes of the plan")
    return ResultTable("anchor_sides", title, columns, print_mode="continuation")
