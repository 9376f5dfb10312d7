"""Assign a drawing's texts: names and loads to the nearest node, pipe sizes and lengths to the nearest line."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import KDTree

from app.importing.geodata import PointArray
from app.importing.geodata.attributes import find_layer_laying, is_load_attribute, is_name_attribute
from app.importing.geodata.features import FeatureShape
from app.importing.geodata.markers import SEARCH_RADIUS_M
from app.importing.geodata.noding import PlanEdge, PlanNetwork, PlanNode, connect_edges, get_node_coordinates
from app.importing.mapping.number_parsing import AMBIGUOUS_NUMBER_PATTERN
from app.importing.readers.cells import CellValue
from app.importing.targets.hydraulics.roles import DEMAND_ROLES, VOCABULARY
from calc.core import units
from calc.core.errors import format_truncated_list
from calc.core.parsing import find_unit
from calc.core.text import RichText, join_text, make_translator, truncate_text

_ = make_translator("plans")

PIPE_KEY, LENGTH_KEY = "pipe", "length_m"
_NAME_SEARCH_RADIUS_M = 10.0
_MAX_NAME_LENGTH, _MAX_LABEL_LENGTH = 60, 500

_NUMBER = r"(?:\d{1,3}(?:[ \u00a0]\d{3})+|\d+)(?:[.,]\d+)?"
_OPERATOR = r"(?:\s*[+/÷·*×xх…]\s*|[-–—]|\.{2,3})"  # joins two numbers into a sum, a product, a pair or a range
_UNIT = r"[гмкgmk]?(?:кал|cal|дж|j)/\w+|[кмkm]?(?:вт|w)\b|(?:т|кг|л|t|kg|l|[мm][3³])/\w+"
_LOAD_PATTERN = re.compile(
    rf"(?:(?P<symbol>(?<!\w)[Σ∑]?[qg][\w. ]{{0,10}}?|отопл\w*|вент\w*|гвс|нагрузка|расход)\s*[=:]?\s*|(?<![\w.,]))"
    rf"(?P<number>{_NUMBER})\s*(?P<unit>{_UNIT})",
    re.IGNORECASE,
)
_UNITLESS_LOAD_PATTERN = re.compile(r"(?<!\w)[Σ∑]?[QG][\w.]{0,8}\s*=\s*[-−]?[.,]?\d")
_UNPARSED_LOAD_PATTERN = re.compile(rf"[\d⁰¹²³⁴-⁹]\s*(?:{_UNIT})", re.IGNORECASE)
_SIZE = r"\d{2,4}(?:\s*[xх×*]\s*\d{1,2}(?:[.,]\d)?(?!\d))"
_PIPE_PATTERN = re.compile(
    rf"(?<![\w.,])(?:2\s*[xх×]?\s*)?(?:(?:д[ун]|d[nyун]|[ø⌀∅фd])\s*=?\s*(?:{_SIZE}|\d{{2,4}})|{_SIZE})(?![\d,.]\d)(?:\s*(?:мм|mm))?",
    re.IGNORECASE,
)
_LENGTH_PATTERN = re.compile(rf"(?<!\w)l\s*=\s*({_NUMBER})\s*(км|km|мм|mm|м|m)?(?!\w)", re.IGNORECASE)
_LENGTH_EXPRESSION_PATTERN = re.compile(rf"(?<!\w)l\s*=\s*{_NUMBER}{_OPERATOR}\d", re.IGNORECASE)
_LOAD_HEADERS = (
    (r"(гв|gv|hw).*(макс|max)", "dhw_peak_gcal_h"),
    (r"(гв|gv|hw).*(ср|mean)", "dhw_mean_gcal_h"),
    (r"гв|gv|hw", "dhw_gcal_h"),
    (r"^[qg][ .]?(от|[оo]\b|[оo][ .]?(max|макс))|отопл", "heating_gcal_h"),
    (r"^[qg][ .]?[вv]\b|вент", "ventilation_gcal_h"),
)


@dataclass
class _DrawingLabel:
    text: FeatureShape
    name: str = ""
    node_attributes: dict[str, CellValue] = field(default_factory=dict)
    line_attributes: dict[str, CellValue] = field(default_factory=dict)


def assign_labels(
    network: PlanNetwork,
    texts: list[FeatureShape],
    projected_points: dict[FeatureShape, PointArray],
    notes: list[RichText],
) -> None:
    """Parse `texts` and assign them to the nodes and edges of `network`, reporting unused ones in `notes`.

    Raise `TableError` for an ambiguous or conflicting label.
    """
    labels = [_parse_label(text) for text in texts]
    arrow_counts = Counter(text.feature for text in texts)
    for label in labels:
        has_quantity = LENGTH_KEY in label.line_attributes or (label.node_attributes and not label.line_attributes)
        if has_quantity and arrow_counts[label.text.feature] > 1:
            raise _make_text_error(label.text, _("Its several arrows may mean each or the total. Leave one arrow"))
    positions = np.array([projected_points[text][0] for text in texts]).reshape(-1, 2)
    unused_texts = _assign_line_labels(network, labels, positions) + _assign_node_labels(network, labels, positions)
    if unused_texts:
        quoted_texts = format_truncated_list(map(_quote_text, unused_texts))
        notes.append(_("Texts that were not used: {texts}", texts=quoted_texts))


def is_label_attribute(tag: str, value: str) -> bool:
    """Return whether the block attribute `tag` is to be read as a text: it has a size, a length or an untagged load."""
    if is_name_attribute(tag) or VOCABULARY.find_role(tag) in DEMAND_ROLES:
        return False
    is_line_label = any(pattern.search(f"{tag}={value}") for pattern in (_PIPE_PATTERN, _LENGTH_PATTERN))
    return is_line_label or (bool(_LOAD_PATTERN.search(value)) and not is_load_attribute(tag))


def _quote_text(text: FeatureShape) -> RichText:
    return _("“{text}”", text=truncate_text(" ".join(text.feature.text.split())))


def _make_text_error(text: FeatureShape, reason: RichText) -> Exception:
    return text.make_error(join_text(_quote_text(text), ". ", reason))


def _parse_label(text: FeatureShape) -> _DrawingLabel:
    label, content = _DrawingLabel(text), text.feature.text
    if len(content) > _MAX_LABEL_LENGTH:
        return label  # the drawing's general notes
    for load in _LOAD_PATTERN.finditer(content):
        key, value = _parse_load(load, text)
        if label.node_attributes.setdefault(key, value) is not value:
            raise _make_text_error(text, _("It gives two loads of one kind. Leave one"))
    content = _LOAD_PATTERN.sub("\n", content)
    if _UNITLESS_LOAD_PATTERN.search(content) or _UNPARSED_LOAD_PATTERN.search(content):
        raise _make_ambiguous_load_error(text)
    if _LENGTH_EXPRESSION_PATTERN.search(content):
        raise _make_text_error(text, _("Its length is not one number. Write it like L=25"))
    if length := _LENGTH_PATTERN.search(content):
        metres_per_unit = {"км": 1e3, "km": 1e3, "мм": 1e-3, "mm": 1e-3}.get((length[2] or "").casefold(), 1)
        label.line_attributes[LENGTH_KEY] = _parse_number(length[1]) * metres_per_unit
    if pipe := _PIPE_PATTERN.search(content):
        label.line_attributes[PIPE_KEY] = pipe[0]
    if not label.line_attributes:
        name = " ".join(content.split()).strip(" ,;:-–—/").removesuffix("( )").strip()
        is_level = re.fullmatch(r"[-+−]?\d+[.,]\d+", name)
        label.name = name if len(name) <= _MAX_NAME_LENGTH and re.search(r"\w", name) and not is_level else ""
    return label


def _parse_number(text: str) -> float:
    return float("".join(text.split()).replace(",", "."))


def _parse_load(match: re.Match[str], text: FeatureShape) -> tuple[str, float]:
    symbol, value = (match["symbol"] or "").casefold().strip(), _parse_number(match["number"])
    header = next((header for pattern, header in _LOAD_HEADERS if re.search(pattern, symbol)), None)
    power_unit, flow_unit = find_unit(match["unit"], units.GCAL_H), find_unit(match["unit"], units.T_H)
    # 1,250 Gcal/h is a fraction, but 1,250 kW may be thousands.
    is_ambiguous = AMBIGUOUS_NUMBER_PATTERN.fullmatch(match["number"])
    # In "House 1 116 kW" the 1 may belong to the name or to the load.
    preceding_text = match.string[: match.start()].rpartition("\n")[2]
    is_operand = not symbol and re.search(rf"\d{_OPERATOR}$", preceding_text)
    may_include_name = not symbol and re.search(r"\s", match["number"]) and preceding_text.strip()
    if is_operand or may_include_name or re.search(r"(^|[\s=:])[-−]$", preceding_text):
        raise _make_ambiguous_load_error(text)
    if power_unit and not (is_ambiguous and power_unit.factor < units.MEGAWATT.factor):
        return header or "load_gcal_h", value * power_unit.factor / units.GCAL_H.factor
    if flow_unit and not header and not (is_ambiguous and flow_unit.factor < units.T_H.factor):
        return "flow_t_h", value * flow_unit.factor / units.T_H.factor
    if re.fullmatch(r"[мm][3³]/(ч|час|h)", match["unit"].casefold()) and not header:
        return "flow_m3_h", value
    raise _make_ambiguous_load_error(text)


def _make_ambiguous_load_error(text: FeatureShape) -> Exception:
    message = _(
        "{text} looks like a load, but its number or unit is unclear. Write it like Q=0.25 Gcal/h",
        text=_quote_text(text),
    )
    return text.make_error(message)


def _assign_line_labels(network: PlanNetwork, labels: list[_DrawingLabel], positions: PointArray) -> list[FeatureShape]:
    """Assign line labels to the nearest edges and return the unused texts.

    A load in a line label is a carried load, and is ignored.
    """
    label_indices = [label_index for label_index, label in enumerate(labels) if label.line_attributes]
    points = np.asarray(shapely.points(positions[label_indices]))
    hits = network.edge_tree.query_nearest(points, SEARCH_RADIUS_M, all_matches=False)
    nearest_edges = {label_indices[index]: network.edges[edge_index] for index, edge_index in hits.T}
    for label_index, edge in nearest_edges.items():
        for key, value in labels[label_index].line_attributes.items():
            if (other := edge.attributes.setdefault(key, value)) != value:
                reason = _("The nearest line has another label, “{other}”. Move it, or divide the line", other=other)
                raise _make_text_error(labels[label_index].text, reason)
    for edges in network.group_edges_by_line():
        _propagate_pipe_size(edges)
        for edge in edges:
            if layer_match := _PIPE_PATTERN.search(edge.shape.feature.layer.replace("_", " ")):
                edge.attributes.setdefault(PIPE_KEY, layer_match[0])
    return [labels[label_index].text for label_index in label_indices if label_index not in nearest_edges]


def _propagate_pipe_size(edges: list[PlanEdge]) -> bool:
    """Copy the pipe size to all `edges` if they have exactly one. Return False if they have several."""
    sizes = {edge.attributes[PIPE_KEY] for edge in edges if PIPE_KEY in edge.attributes}
    if len(sizes) == 1:
        for edge in edges:
            edge.attributes[PIPE_KEY] = next(iter(sizes))
    return len(sizes) <= 1


def _find_nearest_nodes(nodes: list[PlanNode], positions: PointArray) -> list[tuple[PlanNode, float]]:
    """Return the nearest of `nodes` and its distance for each of `positions`."""
    if not nodes:
        return []
    distances, indexes = map(np.asarray, KDTree(get_node_coordinates(nodes)).query(positions))
    return [(nodes[index], distance) for index, distance in zip(indexes, distances, strict=True)]


def _assign_node_labels(network: PlanNetwork, labels: list[_DrawingLabel], positions: PointArray) -> list[FeatureShape]:
    # A text is assigned to a bend only if that is much nearer than any end or junction.
    ends_and_junctions = [node for node in network.nodes if len(node.edges) != 2]
    free_ends = [node for node in ends_and_junctions if len(node.edges) == 1]
    nearest_by_group = [_find_nearest_nodes(g, positions) for g in (free_ends, ends_and_junctions, network.nodes)]
    names: dict[PlanNode, list[tuple[bool, float, int]]] = defaultdict(list)
    unused_texts = []
    for label_index, label in enumerate(labels):
        if label.line_attributes:
            continue
        min_distance = nearest_by_group[-1][label_index][1]
        candidates = (entry[label_index] for entry in nearest_by_group[0 if label.node_attributes else 1 :] if entry)
        node, distance = next(entry for entry in candidates if entry[1] <= 2 * min_distance)
        if label.node_attributes:
            _assign_loads(node, label, distance)
        max_distance = SEARCH_RADIUS_M if len(node.edges) == 1 else _NAME_SEARCH_RADIUS_M
        if label.name and (label.node_attributes or distance <= max_distance):
            names[node].append((not label.node_attributes, distance, label_index))
        elif not label.node_attributes:
            unused_texts.append(label.text)
    for node, name_candidates in names.items():
        label_indices = [label_index for _has_no_load, _distance, label_index in sorted(name_candidates)]
        if not node.name:
            node.name = labels[label_indices.pop(0)].name
        unused_texts += [labels[index].text for index in label_indices if not labels[index].node_attributes]
    return unused_texts


def _assign_loads(node: PlanNode, label: _DrawingLabel, distance: float) -> None:
    text = label.text
    if distance > SEARCH_RADIUS_M:
        reason = _("It is a load, but no node is within {reach} m. Move it or delete it", reach=SEARCH_RADIUS_M)
        raise _make_text_error(text, reason)
    if node.attributes.keys() & label.node_attributes.keys():
        reason = _("Its node has a load already, from {other}. Add the two up in one", other=node.location)
        raise _make_text_error(text, reason)
    node.attributes |= label.node_attributes
    node.marker = node.marker or text


def merge_edge_chains(network: PlanNetwork) -> PlanNetwork:
    """Return `network` with one section for each chain of one laying whose inner nodes have no name or attributes.

    Raise `TableError` for an edge without a size in a chain that has several sizes.
    """

    def is_bend(node: PlanNode) -> bool:
        layings = {find_layer_laying(edge.shape.feature.layer) for edge in node.edges}
        return len(node.edges) == 2 and len(layings) == 1 and not node.name and not node.attributes

    visited_edges: set[PlanEdge] = set()
    removed_edges: set[PlanEdge] = set()
    for start in network.nodes:
        for first_edge in [] if is_bend(start) else list(start.edges):
            if first_edge in visited_edges:
                continue
            chain, end = [first_edge], first_edge.get_opposite_node(start)
            parts = [first_edge.vertices[:: 1 if first_edge.start is start else -1]]
            levels = first_edge.list_levels(start)
            while is_bend(end):
                chain.append(end.edges[end.edges[0] is chain[-1]])
                parts.append(chain[-1].vertices[:: 1 if chain[-1].start is end else -1][1:])
                levels += chain[-1].list_levels(end)[1:]
                end = chain[-1].get_opposite_node(end)
            visited_edges.update(chain)
            lengths = [edge.attributes[LENGTH_KEY] for edge in chain if LENGTH_KEY in edge.attributes]
            has_uniform_size = _propagate_pipe_size(chain)
            for edge in [] if has_uniform_size else chain:
                if PIPE_KEY not in edge.attributes:
                    raise edge.shape.make_error(_("The line lies between two sizes of pipe. Write its own beside it"))
            if has_uniform_size and len(chain) > 1 and len(lengths) <= 1 and end is not start:
                first_edge.start, first_edge.end, first_edge.length = start, end, sum(edge.length for edge in chain)
                first_edge.vertices = np.concatenate(parts)
                first_edge.levels = levels
                if lengths:
                    first_edge.attributes[LENGTH_KEY] = lengths[0]
                end.edges[end.edges.index(chain[-1])] = first_edge
                removed_edges.update(chain[1:])
    return connect_edges(
        network.nodes, [edge for edge in network.edges if edge not in removed_edges], network.tolerance
    )
