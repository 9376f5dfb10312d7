"""Convert the networks of an export to hydraulics inputs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from app.importing.geodata import PlanOptions
from app.importing.geodata.features import PlanLayer
from app.importing.readers.cells import TableError
from app.importing.zulu.fields import ObjectType, parse_number
from app.importing.zulu.findings import Finding, FindingLog
from app.importing.zulu.objects import ZuluNode, ZuluSection, build_sections
from app.importing.zulu.partition import NetworkPart, NetworkPartitioner
from app.importing.zulu.pipes import read_pipe_cells
from calc.core.precision import round_float_noise
from calc.core.text import RichText, join_text, make_translator, truncate_text
from calc.network.route_notation import format_vertices

_ = make_translator("zulu")

_HEATING_KEYS = ("load_gcal_h", "ventilation_gcal_h")
_KNOWN_SECTION_MODES = (0, 1, 2, 5, 6, 9, 13)
_MIN_LENGTH_M = 0.001


@dataclass(frozen=True, eq=False)
class ZuluNetwork:
    """Hold the hydraulics `inputs` of one network. `name` lists its sources, or is its first node if it has none."""

    name: str
    inputs: dict[str, Any]
    consumer_count: int
    log: FindingLog

    @property
    def title(self) -> RichText:
        """The calculation's title, which keeps the omissions that affect its results in sight."""
        name = truncate_text(self.name, 80)
        if not self.inputs["sources"]:
            return _("No source: {name}", name=name)
        return _("{name} (pumps not modelled)", name=name) if Finding.PUMP_STATION in self.log else join_text(name)

    @property
    def summary(self) -> RichText:
        temperatures = "/".join(
            f"{self.inputs[key]:g}" if key in self.inputs else "?" for key in ("supply_temp_c", "return_temp_c")
        )
        return _(
            "{title}. Sections: {sections}, consumers: {consumers}, {temperatures} °C",
            title=self.title,
            sections=len(self.inputs["sections"]),
            consumers=self.consumer_count,
            temperatures=temperatures,
        )


@dataclass(frozen=True)
class ZuluExport:
    """Hold the `networks` of an export, with the `notes` and the `log` that concern no single network."""

    networks: list[ZuluNetwork]
    notes: list[RichText]
    log: FindingLog

    def list_default_networks(self) -> list[ZuluNetwork]:
        """Return the networks that have a source and a load, or all of them if none has."""
        complete_networks = [
            network for network in self.networks if network.inputs["sources"] and network.consumer_count
        ]
        return complete_networks or self.networks

    def format_notes(self, networks: Sequence[ZuluNetwork]) -> list[RichText]:
        """Return the notes for an import of `networks`."""
        log = FindingLog()
        for other_log in (self.log, *(network.log for network in networks)):
            log.merge_log(other_log)
        return [*log.format_notes(), *self.notes]


def convert_layers(
    layers: list[PlanLayer], notes: list[RichText], options: PlanOptions, source_names: Sequence[str] = ()
) -> ZuluExport:
    """Convert `layers` to networks. `source_names` are nodes to treat as sources. Raise `TableError` for bad data."""
    log, notes = FindingLog(), [*notes, *(note for layer in layers for note in layer.notes)]
    sections = build_sections(layers, options, notes, log)
    node_by_name = {node.name: node for section in sections for node in section.nodes}
    for name in source_names:
        if name not in node_by_name:
            raise TableError(_("No node is named “{name}”", name=truncate_text(name)), flag="--source NODE")
        node_by_name[name].object_type, node_by_name[name].is_off = ObjectType.SOURCE, False
    parts = NetworkPartitioner(sections, log).split_networks()
    if not parts:
        raise TableError(_("The export has no sections"))
    return ZuluExport(list(map(_convert_part, parts)), notes, log)


def _convert_part(part: NetworkPart) -> ZuluNetwork:
    log = FindingLog()
    nodes = list(dict.fromkeys([*part.sources, *(node for section in part.sections for node in section.nodes)]))
    inputs: dict[str, Any] = _select_temperatures(part, log)
    inputs["nodes"] = [_build_node_row(node, part, inputs, log) for node in nodes]
    inputs["sections"] = [_build_section_row(section, log) for section in part.sections]
    inputs["sources"] = [{"node": source.name} for source in part.sources]
    for source, row in zip(part.sources, inputs["sources"], strict=True):
        # At a substation these fields describe the primary side.
        if source.shape and parse_number(source.shape, "ZType") == ObjectType.SOURCE:
            if head := source.get_number("H_ras"):
                row["available_head_m"] = head
            if source is part.sources[0] and (return_head := source.get_number("H_obr")):
                inputs["return_head_m"] = return_head
    name = " + ".join(node.name for node in part.sources or nodes[:1])
    return ZuluNetwork(name, inputs, len(part.loads.keys() - part.cut_off_nodes), log)


def _select_temperatures(part: NetworkPart, log: FindingLog) -> dict[str, Any]:
    """Return the design temperatures (°C) that the export gives: the sources', or else those of most of the load."""

    def find_prevailing_value(field_name: str) -> float:
        load_by_value: dict[float, float] = defaultdict(float)
        for node, loads in part.loads.items():
            if value := node.get_number(field_name):
                load_by_value[value] += sum(loads.values())
        return max(load_by_value, key=load_by_value.__getitem__, default=0)

    sources = [source for source in part.sources if source.object_type == ObjectType.SOURCE]
    supply_temps = {source.get_number("T1_r") for source in sources} - {0}
    for source in sources if len(supply_temps) > 1 else ():
        log.add_finding(Finding.MIXED_SOURCES, source.name)
    temperatures = {
        "supply_temp_c": min(supply_temps, default=0) or find_prevailing_value("T1_r"),
        "return_temp_c": find_prevailing_value("T2_r"),
    }
    return {key: value for key, value in temperatures.items() if value}


def _build_node_row(node: ZuluNode, part: NetworkPart, inputs: dict[str, Any], log: FindingLog) -> dict[str, Any]:
    row: dict[str, Any] = {"name": node.name, "x_m": round(node.position[0], 2), "y_m": round(node.position[1], 2)}
    if node.elevation_m:
        row["elevation_m"] = node.elevation_m
    else:
        log.add_finding(Finding.NO_ELEVATION, node.name)
    if node not in part.foreign_nodes and (finding := _classify_node(node, part)):
        log.add_finding(finding, node.name)
    if not (loads := part.loads.get(node)):
        return row
    row |= {key: round_float_noise(load) for key, load in loads.items()}
    if height := node.get_number("Hzdan"):
        row["building_height_m"] = height
    if "supply_temp_c" in inputs and "return_temp_c" in inputs:
        network_temps = inputs["supply_temp_c"], inputs["return_temp_c"]
        # The water cannot arrive hotter than it leaves the source.
        supply_temp = min(node.get_number("T1_r") or network_temps[0], network_temps[0])
        return_temp = node.get_number("T2_r") or network_temps[1]
        if (supply_temp, return_temp) != network_temps and not row.keys().isdisjoint(_HEATING_KEYS):
            if supply_temp <= return_temp and node.shape:
                text = _(
                    "The supply, {supply} °C, must be hotter than the return, {back} °C. Correct T1_r or T2_r",
                    supply=supply_temp,
                    back=return_temp,
                )
                raise node.shape.make_error(text)
            load = sum(row.pop(key, 0) for key in _HEATING_KEYS)
            row["flow_t_h"] = round(1000 * load / (supply_temp - return_temp), 6)
            log.add_finding(Finding.OWN_TEMPERATURES, node.name)
    return row


def _classify_node(node: ZuluNode, part: NetworkPart) -> Finding | None:
    if node.object_type not in list(ObjectType):
        return Finding.UNKNOWN_TYPE
    if node.object_type == ObjectType.PUMP_STATION:
        return Finding.PUMP_STATION
    if node.is_off:
        return Finding.CLOSED_VALVE if node.object_type == ObjectType.VALVE else Finding.SWITCHED_OFF
    if node in part.cut_off_nodes and node in part.loads:
        return Finding.CUT_OFF
    if node.object_type == ObjectType.SUBSTATION:
        return Finding.SUBSTATION if node in part.loads or node in part.sources else Finding.UNLOADED_SUBSTATION
    return None


def _build_section_row(section: ZuluSection, log: FindingLog) -> dict[str, Any]:
    if not (length := parse_number(section.shape, "L")):
        length = max(round(section.drawn_length_m, 3), _MIN_LENGTH_M)
        log.add_finding(Finding.NO_LENGTH, section.name)
    mode = parse_number(section.shape, "ZMode")
    if mode not in _KNOWN_SECTION_MODES and mode % 4 != 1:
        log.add_finding(Finding.UNKNOWN_MODE, section.name)
    row = {"from": section.start.name, "to": section.end.name, "length_m": length}
    if route := format_vertices(section.vertices):
        row["route"] = route
    return row | read_pipe_cells(section.shape, section.name, log) | ({"closed": True} if section.is_closed else {})
