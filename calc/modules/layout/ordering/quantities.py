"""The quantities of work, each with its formula and its sections."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from calc.core.expression import PI, Expr, Var, maximum, sum_terms
from calc.core.norms import NETWORK_CONSTRUCTION_2023
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION, TENTHS, THOUSANDTHS, Precision, round_float_noise
from calc.core.text import TextLike, join_text, make_translator
from calc.core.units import KILOGRAM, M2, M3, METRE, PIECES, Unit
from calc.modules.layout.anchors import PIPE_COUNT
from calc.modules.layout.joints import STOCK_LENGTH_M
from calc.modules.layout.ordered_pipes import OrderedPipe
from calc.modules.layout.ordering import insulation
from calc.modules.layout.ordering.earthworks import BEDDING_M, SAND_COVER_M, SIDE_SLOPE, Trench
from calc.modules.layout.ordering.takeoff import Takeoff

_ = make_translator("ordering")

_PRECISIONS = {METRE: TENTHS, PIECES: INTEGER_PRECISION, KILOGRAM: INTEGER_PRECISION, M2: TENTHS, M3: HUNDREDTHS}
_EARTHWORKS, _STRUCTURES, _PIPEWORK = _("Earthworks"), _("Structures"), _("Laying and welding")
_INSULATION, _TESTING = _("Thermal insulation"), _("Testing")
# By key, in order: the group and the name of a work.
_WORKS = {
    "excavation": (_EARTHWORKS, _("Digging the trench")),
    "pits": (_EARTHWORKS, _("Digging pits for joints, and filling them with sand")),
    "sand": (_EARTHWORKS, _("Sand bedding and surround")),
    "backfill": (_EARTHWORKS, _("Backfill with the dug soil")),
    "surplus": (_EARTHWORKS, _("Removing surplus soil")),
    "concrete": (_STRUCTURES, _("Concreting")),
    "rebar": (_STRUCTURES, _("Fixing rebar")),
    "steel": (_STRUCTURES, _("Erecting steelwork")),
    "laying": (_PIPEWORK, _("Laying pipes")),
    "welds": (_PIPEWORK, _("Welded joints")),
    "joint_insulation": (_INSULATION, _("Insulating and sealing joints")),
    "insulation": (_INSULATION, _("Fitting insulation")),
    "cladding": (_INSULATION, _("Fitting cladding")),
    "weld_tests": (_TESTING, _("Non-destructive testing of joints")),
    "pressure_test": (_TESTING, _("Hydraulic testing and flushing")),
    "test_water": (_TESTING, _("Water for one filling")),
}
# СП 74.13330.2023, cl. 5.5.14: by the maximum outer diameter (mm), the share and the minimum number of tested joints.
_WELD_SAMPLES = (465, 0.03, 2), (math.inf, 0.06, 3)


class WorkLine(NamedTuple):
    """The work `key` on the sections `row_indices`. `formula` gives its quantity in `unit`."""

    key: str
    name: TextLike
    unit: Unit
    formula: Expr
    row_indices: Sequence[int]
    definitions: Sequence[tuple[str, Expr]] = ()  # the symbols of `formula` that have formulas of their own, in m
    is_total: bool = False

    @property
    def precision(self) -> Precision:
        """Pieces and materials are rounded up, as in the specification."""
        is_ordered = self.unit is PIECES or self.key in ("insulation", "cladding", "concrete", "rebar", "steel")
        return _PRECISIONS[self.unit].ceiling if is_ordered else _PRECISIONS[self.unit]

    @property
    def quantity(self) -> float:
        return float(self.precision.round(self.formula.value))


class WorkQuantities(NamedTuple):
    """The lines by the title of their group, and the notes that explain their symbols."""

    groups: dict[TextLike, list[WorkLine]]
    notes: list[TextLike]


def build_quantities(takeoff: Takeoff) -> WorkQuantities:
    """Build the quantities of work of `takeoff`: a line for each pipe, and a total for each work of several lines."""
    lines_by_key: defaultdict[str, list[WorkLine]] = defaultdict(list)
    for line in _iter_lines(takeoff):
        lines_by_key[line.key].append(line)
    groups: defaultdict[TextLike, list[WorkLine]] = defaultdict(list)
    for key, (group, title) in _WORKS.items():
        if not (lines := lines_by_key[key]):
            continue
        groups[group] += [line._replace(name=join_text(title, ": ", line.name)) for line in lines]
        if len(lines) > 1:
            total = sum_terms(Var("", line.quantity, precision=line.precision) for line in lines)
            groups[group].append(WorkLine(key, _("{work}: total", work=title), lines[0].unit, total, (), is_total=True))
    return WorkQuantities(dict(groups), list(_iter_notes(takeoff)))


def _iter_lines(takeoff: Takeoff) -> Iterator[WorkLine]:
    for pipe, row_indices in takeoff.rows_by_pipe.items():
        length = Var("L", round_float_noise(takeoff.route_lengths[pipe]), METRE)
        joints = [takeoff.joints[row_index] for row_index in row_indices]
        counts = [Var(f"n_{number}", sum(column)) for number, column in enumerate(zip(*joints, strict=True), 1)]
        *weld_terms, bare_count = counts
        welds = PIPE_COUNT * sum_terms(weld_terms)
        yield from _iter_pipe_lines(pipe, row_indices, length, welds, bare_count)
        if pipe.laying != "above_ground":
            trench = Trench(pipe, [takeoff.solution.levels.profiles[row_index] for row_index in row_indices], length)
            yield from _iter_trench_lines(pipe, row_indices, trench, round(welds.value / PIPE_COUNT - bare_count.value))
    for line in takeoff.bill:
        if line.item in _WORKS:
            uses = enumerate(takeoff.list_material_uses(line), 1)
            formula = sum_terms(
                Var(f"k_{number}", structure.piece_count) * Var(f"q_{number}", quantity.value, precision=THOUSANDTHS)
                for number, (structure, quantity) in uses
            )
            yield WorkLine(line.item, line.name, line.unit, formula, line.row_indices)


def _iter_pipe_lines(
    pipe: OrderedPipe, row_indices: list[int], length: Var, welds: Expr, bare_count: Var
) -> Iterator[WorkLine]:
    weld_count, bore = Var("N", welds.value), Var("d_0", round_float_noise((pipe.od - 2 * pipe.wall) / 1000), METRE)
    works: list[tuple[str, Unit, Expr]] = [
        ("laying", METRE, PIPE_COUNT * length),
        ("welds", PIECES, welds),
        ("pressure_test", METRE, PIPE_COUNT * length),
        ("test_water", M3, PIPE_COUNT * length * PI * bore**2 / 4),
    ]
    if pipe.is_buried:
        works += [
            ("joint_insulation", PIECES, weld_count - PIPE_COUNT * bare_count),
            ("weld_tests", PIECES, weld_count),
        ]
    else:
        share, min_count = next((share, count) for max_od, share, count in _WELD_SAMPLES if pipe.od <= max_od)
        works += [
            ("insulation", M3, insulation.compute_insulation_volume(pipe, length)),
            ("cladding", M2, insulation.compute_cladding_area(pipe, length)),
            ("weld_tests", PIECES, maximum(share * weld_count, min_count)),
        ]
    return (WorkLine(key, pipe.name, unit, formula, row_indices) for key, unit, formula in works)


def _iter_trench_lines(pipe: OrderedPipe, row_indices: list[int], trench: Trench, pit_count: int) -> Iterator[WorkLine]:
    def make_line(key: str, formula: Expr) -> WorkLine:
        return WorkLine(key, pipe.name, M3, formula, row_indices)

    def make_volume(symbol: str, line: WorkLine) -> Var:
        return Var(symbol, line.quantity, M3, HUNDREDTHS)

    excavation = make_line("excavation", trench.compute_excavation())._replace(
        definitions=[("b", trench.width_formula)]
    )
    sand, dug_volume = make_line("sand", trench.compute_sand()), make_volume("V_1", excavation)
    backfill = make_line("backfill", dug_volume - make_volume("V_2", sand) - trench.compute_displacement())
    surplus = dug_volume - make_volume("V_3", backfill)
    if pipe.is_buried:
        yield (pits := make_line("pits", trench.compute_pits(pit_count)))
        surplus += make_volume("V_4", pits)
    yield from (excavation, sand, backfill, make_line("surplus", surplus))


def _iter_notes(takeoff: Takeoff) -> Iterator[TextLike]:
    cite = NETWORK_CONSTRUCTION_2023.cite_clause
    yield _(
        "L is the route's length with its loops; d and d_0 are the pipe's outer diameter and bore; δ is the "
        "insulation's thickness. Sizes are in metres. Sections are numbered as in the network's table."
    )
    if takeoff.structures:
        yield _("k is the number of supports of one type, and q is the material in one of them, from its own sheet.")
    if any(pipe.laying != "above_ground" for pipe in takeoff.rows_by_pipe):
        yield _(
            "The trench's bottom b and the pits follow {clauses}. D is the casing, a the gap between casings, B and H "
            "the channel. h_1 and h_2 are the mean and the root-mean-square depth of the trench by the profile; h_3 is "
            "a pit's depth under it; t is the sand's height. V_1, V_2, V_3 and V_4 are the digging, the sand, the "
            "backfill and the pits.",
            clauses=cite("5.2.2, 5.2.3, 5.2.5, 5.2.6").description,
        )
        yield _(
            "TeploCalc's rules, to be checked against the soil survey: sides of 1:{slope} (m), a bedding of {bedding} "
            "m, and sand to {cover} m over the casing. Volumes are in place. They omit a channel's walls, chambers, "
            "pits for footings and shields, and paving.",
            slope=SIDE_SLOPE,
            bedding=BEDDING_M,
            cover=SAND_COVER_M,
        )
        if len(takeoff.solution.levels.ground.blank_nodes):
            yield _("Some ground levels are not given, so the volumes of soil are an estimate.")
    yield _(
        "Joints of one pipe, N for both: n_1 for lengths of up to {length} m, n_2 for parts, n_3 at nodes; n_4 of them "
        "are outside the casing. Tested joints follow {clauses}: all if buried, and otherwise the minimum; roads, "
        "crossings and industrial safety rules may call for more. The test pressure is {pressure}.",
        length=STOCK_LENGTH_M,
        clauses=cite("5.5.14, 5.5.15").description,
        pressure=takeoff.layout["test_pressure_mpa"].formatted,
    )
