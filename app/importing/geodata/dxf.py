"""Read a DXF drawing: the lines on its pipe layers, its texts and its block attributes, at any depth of blocks."""

import io
import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Vec3

from app.importing.geodata import LAYER_FLAG, PlanOptions
from app.importing.geodata.dxf_entities import decode_escapes, is_line, list_vertices, read_block_attributes, read_mtext
from app.importing.geodata.features import FeatureShape, PlanFeature, PlanLayer, make_shape, wrap_errors_as
from app.importing.geodata.labels import is_label_attribute
from app.importing.mapping.number_parsing import is_number
from app.importing.readers.cells import TableError
from app.importing.readers.delimited import decode_text, describe_detected_encoding
from app.importing.targets.hydraulics.roles import FLOW, LOAD, VOCABULARY
from app.storage.text_encoding import CODE_PAGES, detect_encoding
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, make_translator

_ = make_translator("plans")

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # its warnings would otherwise go to stderr

# Keyed by $INSUNITS. Inches are omitted, because they are the default of a drawing whose units were never set.
METRES_PER_UNIT = {2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 14: 0.1, 21: 1200 / 3937}
MAX_ENTITIES = 1_000_000
UNDRAWN_TYPES = "INSERT", "ATTDEF", "POINT", "VIEWPORT", "WIPEOUT", "XLINE", "RAY"  # add nothing to a background
ANNOTATION_LAYER_PREFIX = "TEPLOCALC_"
_MAX_SYMBOL_SIZE_M = 10
_LEADER_GAP_FACTOR = 2  # the largest distance from a leader's tail to its text, in text heights
_PIPE_LAYER_PATTERN = re.compile(
    r"тепл\w*[ _-]?(сет|трас|пров)|heat|pipe|трубопров|(?<![^\W_])(тс|[тt]1|(ду|dn) ?\d+)(?![^\W_])"
    r"|^(надземн|(бес)?канальн)(ая|ый)([ _]прокладка)?$"
)
_EXCLUDED_LAYER_PATTERN = re.compile(
    r"обрат|return|(?<![^\W_])[тt][2-4](?![^\W_])|текст|подпис|вынос|размер|text|label|anno|dim"
)


def read_dxf(name: str, data: bytes, encoding: str | None, options: PlanOptions) -> PlanLayer:
    """Read the DXF `data` of file `name`. Raise `TableError` if it is corrupt or its pipe layers are unknown."""
    layer = PlanLayer(name, is_drawing=True)
    with wrap_errors_as(_("{file} is not a DXF drawing, or it is damaged. Save it again", file=name)):
        document = load_document(data, encoding, layer.notes)
        unit_m = get_declared_unit(document)
        layer.coordinate_system = unit_m
        collector = _EntityCollector(layer, document, options)
        collector.add_entities(document.modelspace())
        collector.move_texts_to_arrows()
        if names := sorted(collector.skipped_layers):
            layer.notes.append(
                _("Layers that are off or frozen were not read: {names}", names=format_truncated_list(names))
            )
        _drop_symbols(layer, collector.lines_by_insert, options.unit_m or unit_m or 1, options.tolerance_m)
        _select_pipe_layers(layer, options)
        layer.background_layers = _list_background_layers(layer, collector.drawn_layers)
    return layer


def get_declared_unit(document: Drawing) -> float | None:
    """Return the metres per drawing unit that `document` states, or None."""
    return METRES_PER_UNIT.get(document.header.get("$INSUNITS", 0)) if document.dxfversion > "AC1009" else None


def is_annotation_layer(name: str) -> bool:
    """Return whether the layer `name` holds the marks, dimensions or sheets of TeploCalc's own drawings."""
    return name.upper().startswith(ANNOTATION_LAYER_PREFIX)


def _list_background_layers(layer: PlanLayer, drawn_layers: set[str]) -> tuple[str, ...]:
    """List those of `drawn_layers` that hold neither the pipes of `layer` nor their labels, such as "ТС_подписи"."""
    names = drawn_layers - {line.feature.layer for line in layer.lines}
    return tuple(sorted(name for name in names if not _is_network_label_layer(name.casefold())))


def _is_network_label_layer(name: str) -> bool:
    return bool(_PIPE_LAYER_PATTERN.search(name) and _EXCLUDED_LAYER_PATTERN.search(name))


def load_document(data: bytes, encoding: str | None, notes: list[RichText]) -> Drawing:
    """Parse the DXF `data`. Without an `encoding`, it is detected and reported in `notes`."""
    if data.startswith(b"AutoCAD Binary DXF"):
        return Drawing.load(binary_tags_loader(data))
    if not encoding:
        # Converters write UTF-8 under any header, and state 1252 for any code page. Western text has no run of three
        # non-ASCII letters.
        text_lines = b"".join(line + b"\n" for line in data.splitlines() if not line.isascii())
        header = re.search(rb"\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)(125\d|85[025]|866)", data[:65536], re.IGNORECASE)
        encoding = detect_encoding(text_lines)
        if encoding in CODE_PAGES:
            if header and (header[1] != b"1252" or not re.search(rb"[\x80-\xff]{3}", text_lines)):
                encoding = f"cp{int(header[1])}"
            else:
                notes.append(describe_detected_encoding(encoding))
    text = decode_text(data, encoding)[0]
    return Drawing.read(io.StringIO(text.lstrip("\ufeff"), newline=None))


class _EntityCollector:
    """Add the visible entities of `document` to `layer`, expanding block references."""

    def __init__(self, layer: PlanLayer, document: Drawing, options: PlanOptions) -> None:
        self._layer, self._entity_count = layer, 0
        requested_keys = {name.strip().casefold() for name in options.layers}
        layers = {decode_escapes(item.dxf.name).casefold(): item for item in document.layers}
        self._hidden_layers = {
            key: item
            for key, item in layers.items()
            if (item.is_off() or item.is_frozen()) and key not in requested_keys
        }
        self.skipped_layers: set[str] = set()
        self.drawn_layers: set[str] = set()
        self.lines_by_insert: dict[Any, list[FeatureShape]] = defaultdict(list)
        self._leaders: list[Any] = []
        # Keyed by (enclosing block reference, handle), because each reference to a block repeats its handles.
        self._annotations: dict[tuple[Any, str], list[FeatureShape]] = defaultdict(list)

    def add_entities(self, entities: Iterable[Any], parent_layer: str = "0", arrows: Sequence[Vec3] = ()) -> None:
        """Add `entities`. Those on layer 0 inherit `parent_layer`, and the texts refer to `arrows` if there are any."""
        for entity in entities:
            self._entity_count += 1
            if self._entity_count > MAX_ENTITIES:
                raise TableError(
                    _(
                        "{file} has over {count} entities. Save the network alone",
                        file=self._layer.name,
                        count=MAX_ENTITIES,
                    )
                )
            name = parent_layer if entity.dxf.layer == "0" else decode_escapes(entity.dxf.layer)
            hidden_layer = self._hidden_layers.get(name.casefold())
            # A layer that is off, unlike a frozen one, does not hide the other layers in its blocks.
            if hidden_layer and (entity.dxftype() != "INSERT" or hidden_layer.is_frozen()):
                self.skipped_layers.add(name)
            elif not entity.dxf.get("invisible") and not is_annotation_layer(name):
                self.drawn_layers.update(() if entity.dxftype() in UNDRAWN_TYPES else [name])
                self._add_entity(entity, PlanFeature(self._layer.name, layer=name), arrows)

    def _add_entity(self, entity: Any, feature: PlanFeature, arrows: Sequence[Vec3]) -> None:
        match entity.dxftype():
            case "INSERT" if entity.mcount > 1:
                self.add_entities(entity.multi_insert(), feature.layer)
            case "INSERT":
                if feature.layer.casefold() not in self._hidden_layers:
                    self._add_attributes(entity, feature, arrows or [entity.ocs().to_wcs(entity.dxf.insert)])
                if entity.block() is not None:
                    self.add_entities(entity.virtual_entities(), feature.layer, arrows)
            case "TEXT":
                feature.text, feature.text_height = decode_escapes(entity.plain_text()), entity.dxf.height
                self._add_annotation(entity, feature, arrows or [entity.ocs().to_wcs(entity.get_placement()[1])])
            case "MTEXT":
                feature.text, feature.text_height = read_mtext(entity.text), entity.dxf.char_height
                self._add_annotation(entity, feature, arrows or [entity.dxf.insert])
            case "MULTILEADER" | "MLEADER":
                context = entity.context
                tips = [line.vertices[0] for leader in context.leaders for line in leader.lines if line.vertices]
                if context.mtext:
                    feature.text, feature.text_height = read_mtext(context.mtext.default_content), context.char_height
                    self._add_annotation(entity, feature, tips or [context.mtext.insert])
                elif context.block:
                    inserts = [item for item in entity.virtual_entities() if item.dxftype() == "INSERT"]
                    self.add_entities(inserts, feature.layer, tips or [context.block.insert])
            case "LEADER" if len(entity.vertices) > 1:
                self._leaders.append(entity)
            case _ if is_line(entity) and not arrows and len(points := list_vertices(entity)) > 1:
                self._layer.lines.append(make_shape(feature, points))
                self.lines_by_insert[entity.source_block_reference].append(self._layer.lines[-1])

    def _add_attributes(self, insert: Any, feature: PlanFeature, points: Sequence[Vec3]) -> None:
        for tag, value in read_block_attributes(insert).items():
            if is_label_attribute(tag, value):
                text = value if is_label_attribute("", value) else f"{tag}={value}"
                self._add_annotation(insert, PlanFeature(feature.file, layer=feature.layer, text=text), points)
            elif value:
                # A load shares the column of the loads in texts, with its unit in the cell.
                role, _strength, unit = VOCABULARY.match_header(tag)
                if role and role in (LOAD, FLOW) and unit and is_number(value) and role.key not in feature.attributes:
                    feature.attributes[role.key] = f"{value} {unit.replace('_', '/')}"
                else:
                    feature.attributes[tag] = value
        self._add_annotation(insert, feature, points)

    def _add_annotation(self, entity: Any, feature: PlanFeature, points: Sequence[Vec3]) -> None:
        if feature.text or feature.attributes:
            shapes = [make_shape(feature, [Vec3(point).vec2]) for point in points]
            (self._layer.texts if feature.text else self._layer.markers).extend(shapes)
            self._annotations[entity.source_block_reference, (entity.origin_of_copy or entity).dxf.handle] += shapes

    def move_texts_to_arrows(self) -> None:
        """Move the annotation of each leader to its arrow. An unlinked leader takes the texts beside its tail."""
        texts, arrows_by_shape = self._layer.texts, defaultdict(list)
        tree = shapely.STRtree([shapely.Point(text.points[0]) for text in texts])
        radii = _LEADER_GAP_FACTOR * np.array([text.feature.text_height for text in texts])
        for leader in self._leaders:
            arrow, *other_points = [Vec3(vertex).xyz[:2] for vertex in leader.vertices]
            shapes = self._annotations.get((leader.source_block_reference, leader.dxf.get("annotation_handle")))
            if not shapes:
                tail = shapely.LineString([*other_points[-2:], other_points[-1]])
                indices = tree.query(tail, "dwithin", radii.max(initial=0))
                shapes = [texts[i] for i in indices if tail.distance(tree.geometries[i]) <= radii[i]]
            for shape in shapes:
                arrows_by_shape[shape].append(arrow)
        for shape, arrows in arrows_by_shape.items():
            shape.points = make_shape(shape.feature, arrows[:1]).points
            copies = [make_shape(shape.feature, [arrow]) for arrow in arrows[1:]]
            (texts if shape.feature.text else self._layer.markers).extend(copies)


def _drop_symbols(
    layer: PlanLayer, lines_by_insert: dict[Any, list[FeatureShape]], unit_m: float, tolerance_m: float
) -> None:
    """Remove from `layer` the lines of small blocks, such as valves, unless they are one path that continues a pipe."""
    geometries = {
        key: shapely.MultiLineString([line.points for line in lines]) for key, lines in lines_by_insert.items()
    }
    sizes = {key: np.ptp(np.reshape(item.bounds, (2, 2)), axis=0).max() for key, item in geometries.items()}
    max_size = min(_MAX_SYMBOL_SIZE_M / unit_m, max(sizes.values(), default=0))
    small_inserts = {key for key, size in sizes.items() if key is not None and size < max_size}
    tree = shapely.STRtree(shapely.get_parts([item for key, item in geometries.items() if key not in small_inserts]))
    symbol_lines = set()
    for insert in small_inserts:
        path = shapely.line_merge(geometries[insert])
        is_path = path.geom_type == "LineString" and path.is_simple
        if not (is_path and tree.query(path.boundary, "dwithin", tolerance_m / unit_m).size):
            symbol_lines.update(lines_by_insert[insert])
    if symbol_lines:
        layer.lines = [line for line in layer.lines if line not in symbol_lines]
        layer.notes.append(_("Blocks under {size} m across were read as symbols, not pipes", size=_MAX_SYMBOL_SIZE_M))


def _select_pipe_layers(layer: PlanLayer, options: PlanOptions) -> None:
    """Keep the lines of `layer` that are on pipe layers. Raise `TableError` if no layer is known to be one."""
    line_counts = Counter(line.feature.layer for line in layer.lines)
    if options.layers:
        requested_keys = {name.strip().casefold() for name in options.layers}
        pipe_layers = {name for name in line_counts if name.casefold() in requested_keys}
    else:
        pipe_layers = {name for name in line_counts if len(line_counts) == 1 or _is_pipe_layer(name.casefold())}
    if not pipe_layers and line_counts:
        names = format_truncated_list((f"{name} ({count})" for name, count in line_counts.most_common()), 20)
        error_message = _(
            "Say which layers of {file} hold the pipes. These have lines: {all}", file=layer.name, all=names
        )
        raise TableError(error_message, flag=LAYER_FLAG)
    if other_layers := line_counts.keys() - pipe_layers:
        names, others = (format_truncated_list(sorted(group)) for group in (pipe_layers, other_layers))
        layer.notes.append(_("Pipes were read from the layers {names}; not from {others}", names=names, others=others))
    layer.lines = [line for line in layer.lines if line.feature.layer in pipe_layers]


def _is_pipe_layer(name: str) -> bool:
    return bool(_PIPE_LAYER_PATTERN.search(name)) and not _EXCLUDED_LAYER_PATTERN.search(name)
