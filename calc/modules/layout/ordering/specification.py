"""The specification of equipment, products and materials (ГОСТ 21.110-2013), for the supply and the return together."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from calc.core.expression import Var
from calc.core.norms import PREINSULATED_PIPES
from calc.core.precision import TENTHS, round_float_noise, round_up
from calc.core.quantities import Quantity
from calc.core.text import TextLike, format_dimensions, join_text, make_translator
from calc.core.units import M2, M3, METRE, MILLIMETRE
from calc.modules.layout.anchors import PIPE_COUNT
from calc.modules.layout.bill import BillLine
from calc.modules.layout.fittings import MAX_TERMINAL_SPACING_M, Fitting
from calc.modules.layout.joints import STOCK_LENGTH_M
from calc.modules.layout.ordered_pipes import OrderedPipe
from calc.modules.layout.ordering import designations, insulation
from calc.modules.layout.ordering.designations import BendSize, Product
from calc.modules.layout.ordering.lines import LineCollector, SpecificationLine
from calc.modules.layout.ordering.structures import describe_grade, describe_members
from calc.modules.layout.ordering.takeoff import Takeoff
from calc.modules.layout.parts import PART_NAMES, PlacedPart, build_minor_parts
from calc.physics.bend import compute_default_bend_radius_mm
from calc.physics.preinsulated import select_anchor

_ = make_translator("ordering")

_NOMINAL_PRESSURES = 16, 25, 40, 63, 100  # bar
_STEM_COVER_M = 0.2  # TeploCalc's rule: from the top of a buried valve's stem to the ground
# By fitting: its title, and the terminal's title and type (ГОСТ 30732-2020, Д.10, Д.11 and table Ж.2).
_TEST_POINTS = {
    "end_piece": (_("End piece with a cable outlet"), _("End terminal"), "А-1-65-2/3"),
    "cable_outlet": (_("Pipe element with a cable outlet"), _("Intermediate terminal"), "В-1-65-2/5"),
}
# The bill's items that the specification splits further, by the parts and by the route.
_VALVE_ITEMS = "valve", "drain", "air_vent"
_ROUTE_ITEMS = "pipe", "loop_pipe", "bend", "tee", "reducer", "joint_kit"
_LOOP_BEND_COUNT = 4
_REMARKS = {
    "loop": _("Of the pipes and bends below"),
    "anchor": _("For both pipes"),
    "bend": _("From your own calculation: omit if the route has the same bends"),
}


class Specification(NamedTuple):
    """The lines by the title of their group, and the notes under them."""

    groups: dict[TextLike, list[SpecificationLine]]
    notes: list[TextLike]


def build_specification(takeoff: Takeoff) -> Specification:
    """Build the specification of `takeoff`."""
    return Specification(_SpecificationWriter(takeoff).collect_lines().group_lines(), list(_iter_notes(takeoff)))


class _SpecificationWriter:
    def __init__(self, takeoff: Takeoff) -> None:
        self._takeoff, self._solution, self._lines = takeoff, takeoff.solution, LineCollector()
        self._parts: defaultdict[tuple[str, int], list[PlacedPart]] = defaultdict(list)  # by kind and section
        for part in (*takeoff.layout.details.parts, *build_minor_parts(takeoff.solution, takeoff.fittings)):
            self._parts[part.kind, part.row_index].append(part)
        shared_values = takeoff.solution.shared_values.values
        min_pn = max(
            round_float_noise(10 * takeoff.layout["work_pressure_mpa"].value), shared_values[Quantity.NOMINAL_PRESSURE]
        )
        pn = next((pn for pn in _NOMINAL_PRESSURES if pn >= min_pn), min_pn)
        self._temperature = _("for {temperature} °C", temperature=shared_values[Quantity.SUPPLY_TEMP])
        self._rating = join_text(f"PN{pn:g}", self._temperature, separator=", ")

    def collect_lines(self) -> LineCollector:
        for pipe, row_indices in self._takeoff.rows_by_pipe.items():
            self._add_pipe(pipe, row_indices)
        for fitting in self._takeoff.fittings:
            self._add_fitting(fitting)
        for part in self._takeoff.layout.details.parts:
            if part.kind == "loop":
                pipe = self._takeoff.pipes[part.row_index]
                self._add_fitting(
                    Fitting("bend", part.row_index, part.station_m, pipe, pipe.is_buried, angle_deg=90),
                    _LOOP_BEND_COUNT,
                )
        self._add_valves()
        self._add_factory_anchors()
        self._add_wall_sleeves()
        for line in self._takeoff.bill:
            self._add_bill_line(line)
        return self._lines

    def _add_pipe(self, pipe: OrderedPipe, row_indices: list[int]) -> None:
        length, rank = Var("L", self._takeoff.route_lengths[pipe]), (pipe.is_buried, pipe.od)
        product = designations.describe_pipe(pipe)
        line = self._lines.add_quantity("pipe", product, PIPE_COUNT * length.value, row_indices, rank, METRE)
        line.unit_mass_kg = pipe.mass_kg_m
        if pipe.is_buried:
            joints = [self._takeoff.joints[row_index] for row_index in row_indices]
            name = _(
                "Joint kit with a sleeve and foam for a pipe {od}, {casing}",
                od=pipe.od,
                casing=designations.describe_casing(pipe),
            )
            kit_count = PIPE_COUNT * sum(count.weld_count - count.bare_count for count in joints)
            self._lines.add_quantity(
                "joint_kit",
                Product(name, PREINSULATED_PIPES.cite_clause("4.22").description),
                kit_count,
                row_indices,
                rank,
            )
            return
        design_inputs = self._solution.shared_values.design_data.inputs
        name = _(
            "Insulation {thickness} mm thick for a pipe {od}, {temperature}, {properties}",
            thickness=pipe.insulation_thickness,
            od=pipe.od,
            temperature=self._temperature,
            properties=insulation.describe_insulation(design_inputs),
        )
        volume = round_up(insulation.compute_insulation_volume(pipe, length).value, 2)
        self._lines.add_quantity("insulation", Product(name), volume, row_indices, rank, M3)
        name = _("Cladding of the insulation, at most {mass}", mass=design_inputs.values["cladding_kg_m2"].formatted)
        area = round_up(insulation.compute_cladding_area(pipe, length).value, 1)
        self._lines.add_quantity("cladding", Product(name), area, row_indices, unit=M2)
        if pipe.laying == "channel":
            sizes = (
                math.ceil(round(100 * float(size), 3)) * 10
                for size in (pipe.cross_section.width, pipe.cross_section.height)
            )
            name = _("Channel with a cover, at least {size} mm inside", size=format_dimensions(*sizes))
            self._lines.add_quantity("channel", Product(name), length.value, row_indices, rank, METRE)

    def _add_fitting(self, fitting: Fitting, count: int = 1) -> None:
        pipe, row_indices = fitting.pipe, [fitting.row_index]
        if fitting.outlet:
            product = designations.describe_transition(fitting, fitting.outlet)
        elif fitting.kind == "bend":
            size = self._get_bend_size(fitting.row_index)
            product = designations.describe_bend(pipe, fitting.angle_deg, size, is_preinsulated=fitting.is_preinsulated)
        elif fitting.kind == "riser":
            product = self._describe_riser(fitting)
        else:
            title, terminal_title, terminal_type = _TEST_POINTS[fitting.kind]
            product = designations.describe_preinsulated(title, pipe.size, pipe)
            terminal = Product(
                join_text(terminal_title, " ", terminal_type), PREINSULATED_PIPES.cite_table("Ж.2").description
            )
            self._lines.add_quantity("terminal", terminal, 1, row_indices)
            self._lines.add_quantity(
                "terminal_box", Product(_("Box for a terminal, on the ground or on a wall")), 1, row_indices
            )
        rank = fitting.is_preinsulated, pipe.od, fitting.outlet.od if fitting.outlet else fitting.angle_deg
        line = self._lines.add_quantity(fitting.kind, product, PIPE_COUNT * count, row_indices, rank)
        line.parts += (
            part for part in self._parts[fitting.kind, fitting.row_index] if part.station_m == fitting.station_m
        )

    def _describe_riser(self, riser: Fitting) -> Product:
        network, profiles = self._solution.network, self._solution.levels.profiles
        node = (network.downstream_node if riser.station_m else network.upstream_node)[riser.row_index]
        levels = [
            profiles[row_index].axis[0 if network.upstream_node[row_index] == node else -1]
            for row_index in network.incident_sections[node]
        ]
        bend = designations.describe_bend(riser.pipe, 90, self._get_bend_size(riser.row_index), is_preinsulated=False)
        height = METRE.format_value(max(levels) - min(levels), TENTHS.ceiling)
        name = _("Riser, {height} between axes: a pipe and two pieces of “{bend}”", height=height, bend=bend.name)
        return Product(name, bend.document)

    def _get_bend_size(self, row_index: int) -> BendSize:
        pipe = self._solution.pipe_by_row[row_index]
        if pipe not in self._solution.support_designs:  # the pipe fails the layout
            return BendSize(pipe.wall, compute_default_bend_radius_mm(pipe.od))
        outcome = self._solution.support_designs[pipe].strength.valid_outcome
        return BendSize(outcome["bend_wall_mm"].value, outcome["bend_radius_mm"].value)

    def _add_valves(self) -> None:
        for part in self._takeoff.layout.details.parts:
            if part.kind not in _VALVE_ITEMS:
                continue
            if (pipe := self._takeoff.pipes.get(part.row_index)) is None:
                product = Product(join_text(PART_NAMES[part.kind], " ", part.description))
            elif part.kind == "valve":
                depth = self._solution.levels.profiles[part.row_index].get_depth(part.station_m)
                product = designations.describe_valve(
                    pipe, self._rating, float(TENTHS.floor.round(depth - _STEM_COVER_M))
                )
            else:
                product = designations.describe_tapping(part.kind, pipe, part.description, self._rating)
            rank = (pipe.is_buried, pipe.od) if pipe else ()
            self._lines.add_quantity(part.kind, product, PIPE_COUNT, [part.row_index], rank).parts.append(part)

    def _add_factory_anchors(self) -> None:
        for part in self._takeoff.layout.details.parts:
            if part.anchor is None or math.isinf(part.anchor.load.rating):
                continue
            pipe = self._takeoff.pipes[part.row_index]
            if element := select_anchor(pipe.od, part.anchor.load.element_load / 1000):
                sizes = join_text(
                    pipe.size, "-", format_dimensions(element.plate_height_mm, element.plate_thickness_mm)
                )
                name = designations.describe_preinsulated(PART_NAMES["anchor"], sizes, pipe).name
                product = Product(name, element.origin.description)
                line = self._lines.add_quantity("anchor_element", product, PIPE_COUNT, [part.row_index], (pipe.od,))
                line.parts.append(part)

    def _add_wall_sleeves(self) -> None:
        network = self._solution.network
        for node in {*network.sources, *network.hydraulics.network.all_consumers}:
            row_index, *other_rows = network.incident_sections[node]
            if row_index in self._takeoff.pipes and not other_rows:
                diameter = round(1000 * float(self._takeoff.pipes[row_index].cross_section.outer_diameter))
                name = _(
                    "Wall sleeve with a seal, for insulation {diameter} across",
                    diameter=MILLIMETRE.format_value(diameter),
                )
                self._lines.add_quantity("wall_sleeve", Product(name), PIPE_COUNT, [row_index], (diameter,))

    def _add_bill_line(self, bill_line: BillLine) -> None:
        """Add what only the bill counts: devices, supports, materials and the engineer's own parts."""
        item, row_indices = bill_line.item, bill_line.row_indices
        pipe = self._takeoff.pipes.get(row_indices[0]) if row_indices else None
        if item in _VALVE_ITEMS or (pipe and item in _ROUTE_ITEMS):
            return
        parts = [
            part
            for row_index in set(row_indices)
            for part in self._parts[item, row_index]
            if item == "guide" or part.type_id in bill_line.type_ids
        ]
        product = Product(join_text(bill_line.name, *self._list_details(bill_line), separator="; "))
        rank = (pipe.is_buried, pipe.od) if pipe and parts else ()
        line = self._lines.add_quantity(item, product, bill_line.rounded_quantity, row_indices, rank, bill_line.unit)
        line.remark = _REMARKS.get(item, "")
        line.parts += parts

    def _list_details(self, line: BillLine) -> Iterable[TextLike]:
        if line.item in ("bellows", "start_compensator", "jumper"):
            return [self._rating]
        members = [
            describe_members(structure.outcome)
            for structure in self._takeoff.structures
            if structure.purpose in line.purposes
        ]
        grades = [describe_grade(line.item, use.outcome) for use, _quantity in self._takeoff.list_material_uses(line)]
        return dict.fromkeys([*members, *grades])


def _iter_notes(takeoff: Takeoff) -> Iterator[TextLike]:
    pipes = takeoff.rows_by_pipe
    yield _(
        "Quantities are for the supply and the return together, with no reserve. Pipe lengths are along the route's "
        "axis, fittings included. Sections are numbered as in the network's table."
    )
    yield _(
        "The standard of the steel pipe is chosen by grade, size and pressure from {table}.",
        table=PREINSULATED_PIPES.cite_table("И.1").description,
    )
    if any(not pipe.standard for pipe in pipes):
        yield _("That table has no standard for some of these pipes. Name their specification before ordering.")
    if any(pipe.is_buried and not pipe.insulation_type for pipe in pipes):
        yield _(
            "A designation with no type of insulation has a casing that {table} does not list: agree it with the "
            "maker.",
            table=PREINSULATED_PIPES.cite_table("1").description,
        )
    if any(pipe.is_buried for pipe in pipes):
        yield _(
            "TeploCalc's rules: pipes come in lengths of {length} m; a buried valve's stem Н ends {cover} m or more "
            "under the ground; a terminal is at each end of the casing and at every {spacing} m. Cables and detectors "
            "are left to the design of the leak detection.",
            length=STOCK_LENGTH_M,
            cover=_STEM_COVER_M,
            spacing=MAX_TERMINAL_SPACING_M,
        )
    network = takeoff.solution.network
    if assumed_rows := [index for index in takeoff.pipes if network.hydraulics.geometry.is_assumed(index)]:
        yield _(
            "The route's shape is not given, so bends may be missing: {sections}.",
            sections=network.format_sections(assumed_rows),
        )
