"""The bill of materials, for the supply and the return together."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import INPUT_PRECISION, INTEGER_PRECISION, round_float_noise
from calc.core.tables import TableData
from calc.core.text import (
    CodedText,
    TextLike,
    format_dimensions,
    join_text,
    make_translator,
    to_plain_text,
)
from calc.core.units import KILOGRAM, M3, METRE, PIECES, Unit
from calc.modules.layout.anchors import ANCHOR_KIND_LABELS, PIPE_COUNT
from calc.modules.layout.devices import DeviceType, format_device_names
from calc.modules.layout.fittings import Fitting
from calc.modules.layout.joints import SectionJoints
from calc.modules.layout.network import format_section_numbers
from calc.modules.layout.parts import PART_NAMES, format_dn, format_fitting_size
from calc.modules.layout.pipes import PipeType
from calc.modules.layout.search.anchor_loads import AnchorLoad
from calc.modules.layout.search.span import Address
from calc.modules.layout.solution import Solution
from calc.modules.layout.subcalculations import Subcalculation
from calc.physics.bend import compute_default_bend_radius_mm
from calc.physics.pipe import PipeInputs
from calc.physics.pipe_sizes import STANDARD_DNS
from calc.physics.preinsulated import select_anchor

_ = make_translator("layout")

_MAT_LENGTH_M = 1.0
_UNITS = {METRE: "m", PIECES: "pcs", KILOGRAM: "kg", M3: "m3"}
_DECIMALS = {METRE: 1, PIECES: 0, KILOGRAM: 0, M3: 2}
_STEEL_KG_M3 = PipeInputs.with_defaults({})["steel_density_kg_m3"]
_JUMPER_DN_RATIO, _MIN_JUMPER_DN, _MIN_DN_WITH_JUMPER = 0.3, 50, 100  # СП 124, cl. 10.17
# The items in the bill's order.
_ITEM_ORDER = (
    "pipe", "loop_pipe", "bend", "tee", "reducer", "joint_kit", "bellows", "loop", "start_compensator", "valve",
    "jumper", "drain", "air_vent", "anchor", "sliding_support", "guide", "steel", "concrete", "rebar", "mat",
    "mat_sheet",
)  # fmt: skip
# By module: the results that are materials, each with its item, its name and its unit.
MATERIAL_RESULTS = {
    "support": {
        "steel_mass_kg": ("steel", _("Steel of the supports"), KILOGRAM),
        "concrete_m3": ("concrete", _("Concrete of the footings"), M3),
    },
    "rebar": {
        "concrete_m3": ("concrete", _("Concrete of the shields"), M3),
        "rebar_mass_kg": ("rebar", _("Rebar of the shields"), KILOGRAM),
    },
}


@dataclass
class BillLine:
    """One line of the bill. `row_indices` are its sections; a user-defined line names its `calculation` instead."""

    item: str
    name: TextLike
    unit: Unit
    rank: float  # sort key within an item, descending
    quantity: float = 0.0
    unit_mass: float = math.nan
    row_indices: list[int] = field(default_factory=list)
    calculation: str = ""
    type_ids: set[str] = field(default_factory=set)  # of its anchors or devices
    purposes: set[str] = field(default_factory=set)  # of the calculations of its structures

    @property
    def rounded_quantity(self) -> float:
        """The quantity, rounded up for ordering."""
        scale: int = 10 ** _DECIMALS[self.unit]
        return math.ceil(round_float_noise(self.quantity * scale)) / scale


class BillOfMaterials:
    """The sorted `lines` for the parts of `solution`, its `fittings` and `joints`, and the rows of `user_parts`."""

    def __init__(
        self,
        solution: Solution,
        fittings: Sequence[Fitting],
        joints: Mapping[int, SectionJoints],
        user_parts: TableData,
    ) -> None:
        self._lines: dict[tuple[str, TextLike], BillLine] = {}
        self._solution = solution
        self._count_pipes()
        self._count_route_fittings(fittings)
        self._count_joint_kits(joints)
        for device_type in solution.device_types:
            self._count_devices(device_type)
        self._count_mats()
        self._count_anchors()
        self._count_valves()
        self._count_supports()
        lines = [*self._lines.values(), *_iter_user_lines(user_parts)]
        self.lines = sorted(lines, key=lambda line: (_ITEM_ORDER.index(line.item), -line.rank))

    def _add_line(
        self, item: str, name: TextLike, rank: float, quantity: float, row_indices: Iterable[int], unit: Unit = PIECES
    ) -> BillLine:
        if (line := self._lines.get((item, name))) is None:
            line = self._lines[item, name] = BillLine(item, name, unit, rank)
        line.quantity += quantity
        line.row_indices += row_indices
        return line

    def _count_pipes(self) -> None:
        solution, network = self._solution, self._solution.network
        for pipe in solution.pipes:
            length = PIPE_COUNT * math.fsum(network.length[row_index] for row_index in pipe.row_indices)
            self._add_line(
                "pipe", _("Pipe {pipe}", pipe=pipe.name), pipe.od, length, pipe.row_indices, METRE
            ).unit_mass = _compute_steel_mass(pipe)
        for row_index, bore in enumerate(network.bore):
            if row_index not in solution.pipe_by_row:
                self._add_line(
                    "pipe",
                    _("Pipe with a bore of {bore} mm", bore=bore),
                    bore,
                    PIPE_COUNT * network.length[row_index],
                    [row_index],
                    METRE,
                )

    def _format_bend_size(self, pipe: PipeType) -> TextLike:
        """Format the bends of `pipe`, with the wall that its strength sheet asks for."""
        design = self._solution.support_designs.get(pipe)
        wall = design.strength.valid_outcome["bend_wall_mm"].value if design else pipe.wall
        radius = compute_default_bend_radius_mm(pipe.od)
        return _("{pipe}, radius {radius} mm", pipe=format_dimensions(pipe.od, wall), radius=radius)

    def _count_route_fittings(self, fittings: Sequence[Fitting]) -> None:
        names = {"bend": PART_NAMES["bend"], "tee": PART_NAMES["tee"], "reducer": _("Reducer")}
        for fitting in (fitting for fitting in fittings if fitting.kind in names):
            size = format_fitting_size(fitting)
            if fitting.kind == "bend":
                bend_size = self._format_bend_size(self._solution.pipe_by_row[fitting.row_index])
                size = join_text(f"{fitting.angle_deg}°", bend_size, separator=", ")
            name: TextLike = join_text(names[fitting.kind], " ", size)
            name = _("{part}, pre-insulated", part=name) if fitting.is_preinsulated else name
            self._add_line(fitting.kind, name, fitting.pipe.od, PIPE_COUNT, [fitting.row_index])

    def _count_joint_kits(self, joints: Mapping[int, SectionJoints]) -> None:
        for pipe in (pipe for pipe in self._solution.pipes if pipe.is_buried):
            count = sum(joints[row_index].weld_count - joints[row_index].bare_count for row_index in pipe.row_indices)
            name = _("Joint kit for a pre-insulated pipe {pipe}", pipe=pipe.size)
            self._add_line("joint_kit", name, pipe.od, PIPE_COUNT * count, pipe.row_indices)

    def _count_devices(self, device_type: DeviceType) -> None:
        pipe, device, count = device_type.pipe, device_type.device, len(device_type.spans)
        addresses = (
            Address(span.stretches[0].chain, span.device.station_m) for span in device_type.spans if span.device
        )
        row_indices = [self._solution.chains.locate(address).row_index for address in addresses]
        for name in format_device_names(device):
            name = join_text(PART_NAMES[device.kind], " ", name)
            name = _("{part}, pre-insulated", part=name) if pipe.is_buried else name
            self._add_line(device.kind, name, pipe.od, count, row_indices).type_ids.add(device_type.id)
        if device.kind == "loop":
            length = 2 * device.size.loop_height_m - (8 - 2 * math.pi) * compute_default_bend_radius_mm(pipe.od) / 1000
            name = _("Pipe of the loops, with its bends, {pipe}", pipe=pipe.name)
            line = self._add_line("loop_pipe", name, pipe.od, PIPE_COUNT * count * length, row_indices, METRE)
            line.unit_mass = _compute_steel_mass(pipe)
            name = _("Bend of a loop, 90°, {size}", size=self._format_bend_size(pipe))
            name = _("{part}, pre-insulated", part=name) if pipe.is_buried else name
            self._add_line("bend", name, pipe.od, PIPE_COUNT * count * 4, row_indices)

    def _count_mats(self) -> None:
        """Count the mats on both sides of both pipes, in whole pieces for each straight."""
        solution = self._solution
        for span in solution.spans:
            for index, length in enumerate(span.result.mat_layer_lengths_m if span.result else ()):
                if length and solution.settings:
                    casing, part = span.model.pipes[index].pipe.casing_od_mm, span.model.stretches[index]
                    size = format_dimensions(1000 * _MAT_LENGTH_M, casing, solution.settings.mat_layer_mm)
                    count = 2 * PIPE_COUNT * math.ceil(round(length / _MAT_LENGTH_M, 6))
                    row_index = solution.chains.locate(Address(part.chain, (part.start + part.end) / 2)).row_index
                    self._add_line("mat", _("Cushion mat {size} mm", size=size), casing, count, [row_index])

    def _count_valves(self) -> None:
        solution, network = self._solution, self._solution.network

        def add_fitting(item: str, dn: float, row_index: int) -> None:
            self._add_line(item, join_text(PART_NAMES[item], " ", format_dn(dn)), dn, PIPE_COUNT, [row_index])

        for row_index, valves in solution.valves.by_section.items():
            for valve in valves:
                add_fitting("valve", network.dn[row_index], row_index)
                if valve.reason == "sectioning" and network.dn[row_index] >= _MIN_DN_WITH_JUMPER:
                    min_jumper_dn = max(round_float_noise(_JUMPER_DN_RATIO * network.dn[row_index]), _MIN_JUMPER_DN)
                    dn = next(dn for dn in STANDARD_DNS if dn >= min_jumper_dn)
                    self._add_line(
                        "jumper", _("Jumper DN{dn} with two valves and a check cock DN25", dn=dn), dn, 1, [row_index]
                    )
        for drain in (drain for drain_type in solution.drain_types for drain in drain_type.drains):
            add_fitting("drain", drain.dn, drain.segment.row_index)
        for vent in solution.vents:
            add_fitting("air_vent", vent.dn, vent.row_index)

    def _count_anchors(self) -> None:
        for anchor_type in self._solution.anchor_types:
            pipe, row_indices = anchor_type.pipe, self._solution.list_anchor_rows(anchor_type)
            structure = None if anchor_type.structure.error_message else anchor_type.structure
            for anchor, row_index in zip(anchor_type.anchors, row_indices, strict=True):
                name: TextLike = _("Anchor, {kind}, {pipe}", kind=ANCHOR_KIND_LABELS[anchor_type.kind], pipe=pipe.name)
                element = _describe_element(pipe, anchor.load)
                name = join_text(
                    name, join_text(_describe_structure(structure), element, separator=", "), separator=": "
                )
                line = self._add_line("anchor", name, pipe.od, 1, [row_index])
                line.type_ids.add(anchor_type.id)
                line.purposes.add(anchor_type.structure.purpose)
            self._count_materials(structure, len(row_indices), row_indices)

    def _count_supports(self) -> None:
        solution = self._solution
        guide_counts = Counter(location.row_index for location in solution.supports.guides)
        for pipe, support_design in solution.support_designs.items():
            for position in ("straight", "corner"):
                if row_indices := solution.supports.rows_by_type.get((pipe.key, position)):
                    support = support_design.supports.get(position)
                    name: TextLike = _("Sliding support for two pipes {pipe}", pipe=pipe.name)
                    name = join_text(name, _describe_structure(support), separator=": ")
                    line = self._add_line("sliding_support", name, pipe.od, len(row_indices), row_indices)
                    line.purposes.update([support.purpose] if support else ())
                    self._count_materials(support, len(row_indices), row_indices)
            guide_rows = [row_index for row_index in pipe.row_indices if guide_counts[row_index]]
            if count := sum(guide_counts[row_index] for row_index in guide_rows):
                name = _("Guide on a sliding support, {pipe}", pipe=pipe.size)
                self._add_line("guide", name, pipe.od, PIPE_COUNT * count, guide_rows)

    def _count_materials(self, subcalculation: Subcalculation | None, count: int, row_indices: list[int]) -> None:
        if subcalculation:
            for key, (item, name, unit) in MATERIAL_RESULTS[subcalculation.module].items():
                self._add_line(item, name, 0, count * subcalculation.valid_outcome[key].value, row_indices, unit)


def _compute_steel_mass(pipe: PipeType) -> float:
    """Return the steel mass (kg/m) of `pipe`."""
    return float(math.pi * (pipe.od - pipe.wall) * pipe.wall * 1e-6 * _STEEL_KG_M3)


def _describe_element(pipe: PipeType, load: AnchorLoad) -> TextLike:
    if math.isinf(load.rating) or (anchor := select_anchor(pipe.od, load.element_load / 1000)) is None:
        return ""
    return _("2 pcs by {table}", table=anchor.origin.description)


def _describe_structure(structure: Subcalculation | None) -> TextLike:
    if structure is None:
        return ""
    text_results = structure.valid_outcome.text_results
    if structure.module == "rebar":
        return _("shield {size}", size=text_results["shield"].display_text)
    return _("footing {size}", size=text_results["footing"].display_text)


def _iter_user_lines(parts: TableData) -> Iterator[BillLine]:
    columns = {
        "mat_count": ("mat", _("Cushion mats"), 1),
        "sheet_count": ("mat_sheet", _("Sheets to cut the mats from"), 1),
        "bend_count": ("bend", _("Bends"), PIPE_COUNT),
    }
    for key, (item, name, multiplier) in columns.items():
        for calculation, count in zip(parts.get_texts("name"), parts.get_numbers(key).tolist(), strict=True):
            if count > 0:
                yield BillLine(
                    item, join_text(name, ": ", calculation), PIECES, 0, multiplier * count, calculation=calculation
                )


def build_bill_table(bill: BillOfMaterials) -> ResultTable:
    """Build the result table of `bill`."""
    lines = bill.lines
    masses = np.array([round(line.rounded_quantity * line.unit_mass, 1) for line in lines])
    section_lists = [
        line.calculation or to_plain_text(format_section_numbers(line.row_indices), "en") for line in lines
    ]
    columns = [
        ResultColumn("number", _("No."), np.arange(1, len(lines) + 1), precision=INTEGER_PRECISION),
        ResultColumn("item", _("Code"), [line.item for line in lines], is_printed=False),
        ResultColumn("name", _("Name"), [line.name for line in lines]),
        ResultColumn(
            "quantity", _("Quantity"), np.array([line.rounded_quantity for line in lines]), precision=INPUT_PRECISION
        ),
        ResultColumn("unit", _("Unit"), [CodedText(_UNITS[line.unit], line.unit.label) for line in lines]),
        ResultColumn("mass_kg", _("Mass"), masses, "", KILOGRAM, INTEGER_PRECISION, allows_blanks=True),
        ResultColumn(
            "some_sections",
            _("Sections"),
            [format_section_numbers(line.row_indices, max_ranges=4) if line.row_indices else None for line in lines],
        ),
        ResultColumn("sections", _("All its sections"), section_lists, is_printed=False),
    ]
    return ResultTable("bill", _("Bill of materials"), columns, print_mode="own")
