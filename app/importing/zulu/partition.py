"""Split the sections of an export into hydraulically separate networks."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from app.importing.zulu.fields import ObjectType
from app.importing.zulu.findings import Finding, FindingLog
from app.importing.zulu.objects import ZuluNode, ZuluSection

_HOT_WATER_KEY = "hot_water_gcal_h"


@dataclass(eq=False)
class NetworkPart:
    """Hold the `sections` of one network.

    `loads` (Gcal/h by input key) are those of its consumers and substations. `foreign_nodes` belong to another network
    and end a closed section here. `cut_off_nodes` lie behind closed sections.
    """

    sources: list[ZuluNode]
    sections: list[ZuluSection]
    loads: dict[ZuluNode, dict[str, float]] = field(default_factory=dict)
    foreign_nodes: set[ZuluNode] = field(default_factory=set)
    cut_off_nodes: set[ZuluNode] = field(default_factory=set)


def _list_nodes(sections: Iterable[ZuluSection]) -> list[ZuluNode]:
    return list(dict.fromkeys(node for section in sections for node in section.nodes))


def _is_substation(node: ZuluNode) -> bool:
    return node.object_type == ObjectType.SUBSTATION


class NetworkPartitioner:
    """Assign each of `sections` to at most one network. Findings about the unassigned ones go to `log`."""

    def __init__(self, sections: list[ZuluSection], log: FindingLog) -> None:
        self._log = log
        self._auxiliary_sections = [section for section in sections if section.is_auxiliary]
        self._sections = [section for section in sections if not section.is_auxiliary]
        self._sections_by_node: dict[ZuluNode, list[ZuluSection]] = defaultdict(list)
        for section in self._sections:
            for node in section.nodes:
                self._sections_by_node[node].append(section)
        self._assigned_sections: set[ZuluSection] = set()
        self._owner_by_node: dict[ZuluNode, NetworkPart] = {}
        self._separate_hot_water: dict[ZuluNode, float] = defaultdict(float)  # Gcal/h, by substation

    def split_networks(self) -> list[NetworkPart]:
        """Return the networks of the sources, then those of the substations, then those without a source."""
        self._remove_hot_water_circuits()
        sources = [node for node in self._sections_by_node if node.is_active(ObjectType.SOURCE)]
        parts = []
        for source in sources:
            if source not in self._owner_by_node:
                part = self._assign_open_sections(source)
                part.sources = [node for node in sources if self._owner_by_node.get(node) is part]
                parts.append(part)
        secondary_parts: dict[ZuluNode, NetworkPart] = {}
        for part in parts:  # grows, so that a substation behind a substation is visited
            for node in _list_nodes(part.sections):
                if (
                    node.is_active(ObjectType.SUBSTATION)
                    and node not in secondary_parts
                    and self._list_free_sections(node)
                ):
                    secondary_parts[node] = self._assign_open_sections(node)
                    parts.append(secondary_parts[node])
        for part in parts:
            self._assign_cut_off_sections(part)
        for section in self._sections:
            if section not in self._assigned_sections:
                parts.append(
                    NetworkPart([], self._traverse_sections(section.nodes, lambda _section: True, lambda _node: True))
                )
                self._assigned_sections.update(parts[-1].sections)
        for part in reversed(parts):  # a secondary network precedes its primary one
            self._collect_loads(part, secondary_parts)
        supplied_nodes = set(_list_nodes(section for part in parts for section in part.sections))
        for node in self._sections_by_node:
            if node.loads and node not in supplied_nodes:
                self._log.add_finding(Finding.DETACHED, node.name)
        order = {section: index for index, section in enumerate(self._sections)}
        for part in parts:
            part.sections.sort(key=order.__getitem__)
        return [part for part in parts if part.sections]

    def _list_free_sections(self, node: ZuluNode) -> list[ZuluSection]:
        return [section for section in self._sections_by_node.get(node, ()) if section not in self._assigned_sections]

    def _traverse_sections(
        self,
        roots: Iterable[ZuluNode],
        accepts_section: Callable[[ZuluSection], bool],
        is_passable: Callable[[ZuluNode], bool],
    ) -> list[ZuluSection]:
        """Return the unassigned sections that a breadth-first search from `roots` reaches."""
        queue = deque(roots)
        visited_nodes, sections = set(queue), dict[ZuluSection, None]()
        while queue:
            for section in filter(accepts_section, self._list_free_sections(queue.popleft())):
                sections[section] = None
                queue.extend(node for node in section.nodes if node not in visited_nodes and is_passable(node))
                visited_nodes.update(section.nodes)
        return list(sections)

    def _remove_hot_water_circuits(self) -> None:
        """Remove the sections that only an auxiliary section connects to a substation: its hot-water pipes."""
        for auxiliary in self._auxiliary_sections:
            self._log.add_finding(Finding.AUXILIARY, auxiliary.name)
            substation, outlet = sorted(auxiliary.nodes, key=_is_substation, reverse=True)
            if not _is_substation(substation):
                continue
            circuit = self._traverse_sections(
                [outlet], lambda section: not section.is_closed, lambda node: node.object_type != ObjectType.CONSUMER
            )
            nodes = _list_nodes(circuit)
            if not any(_is_substation(node) or node.object_type == ObjectType.SOURCE for node in nodes):
                self._assigned_sections.update(circuit)
                for section in circuit:
                    self._log.add_finding(Finding.HOT_WATER_CIRCUIT, section.name)
                for node in nodes:
                    self._separate_hot_water[substation] += node.loads.pop(_HOT_WATER_KEY, 0)

    def _assign_open_sections(self, source: ZuluNode) -> NetworkPart:
        sections = self._traverse_sections(
            [source], lambda section: not section.is_closed, lambda node: not _is_substation(node)
        )
        part = NetworkPart([source], sections)
        self._assigned_sections.update(sections)
        for node in (source, *_list_nodes(sections)):
            if self._owner_by_node.setdefault(node, part) is not part and node is not source:
                part.foreign_nodes.add(node)
                self._log.add_finding(Finding.SHARED_SUBSTATION, node.name)
        return part

    def _assign_cut_off_sections(self, part: NetworkPart) -> None:
        """Add to `part` its closed sections and all that lies behind them, up to the nodes of another network."""
        supplied_nodes = dict.fromkeys([*part.sources, *_list_nodes(part.sections)])
        sections = self._traverse_sections(
            (node for node in supplied_nodes if node in part.sources or not node.is_active(ObjectType.SUBSTATION)),
            lambda _section: True,
            lambda node: node not in self._owner_by_node,
        )
        part.sections += sections
        self._assigned_sections.update(sections)
        for node in _list_nodes(sections):
            if node not in supplied_nodes:
                is_own = self._owner_by_node.setdefault(node, part) is part
                (part.cut_off_nodes if is_own else part.foreign_nodes).add(node)
        # The secondary network of a substation that is switched off has no supply.
        off_substations = [node for node in supplied_nodes if _is_substation(node) and node.is_off]
        for section in sections:
            section.is_closed |= any(node in off_substations for node in section.nodes)

    def _collect_loads(self, part: NetworkPart, secondary_parts: dict[ZuluNode, NetworkPart]) -> None:
        for node in _list_nodes(part.sections):
            if node in part.sources or node in part.foreign_nodes:
                continue
            loads: dict[str, float] = defaultdict(float)
            loads[_HOT_WATER_KEY] = 0 if node.is_off else self._separate_hot_water.get(node, 0)
            if secondary := secondary_parts.get(node):
                for consumer, consumer_loads in secondary.loads.items():
                    for key, load in consumer_loads.items():
                        loads[key] += 0 if consumer in secondary.cut_off_nodes else load
            # A substation's own load fields apply only where the export has no consumers behind it.
            if total_loads := {key: load for key, load in loads.items() if load} or node.loads:
                part.loads[node] = total_loads
