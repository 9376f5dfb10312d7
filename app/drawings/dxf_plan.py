"""Write a plan in survey coordinates: pipes as polylines, nodes and parts as blocks, and distances as dimensions."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from app.exporting.dxf_text import REGULAR_STYLE, to_attribute_text
from app.exporting.dxf_writer import DxfWriter, Placement
from app.importing.geodata.dxf import ANNOTATION_LAYER_PREFIX
from calc.core.precision import INTEGER_PRECISION
from calc.core.recorder import ProgressCallback
from calc.core.text import FormattedNumber, TextLike, make_translator, to_plain_text, to_spans
from forms.drawings.dimensions import EXTENSION_OVERSHOOT, TICK_SIZE, build_dimension_lines
from forms.drawings.labels import LABEL_SIZE, compute_reading_direction, to_point
from forms.drawings.plan.annotation import Annotation, PlanView
from forms.drawings.plan.features import PlanDimension, PlanSection
from forms.drawings.plan.route_shapes import PIPE_STYLES, build_block_shapes
from forms.drawings.plan.views import Plan
from forms.drawings.sheet import DrawingSource
from forms.sheet.fonts import CAP_HEIGHT
from forms.sheet.shapes import MM_PER_POINT, Label, Polyline

_ = make_translator("drawings")

# The importer recognizes these names as pipe layers with a laying.
_PIPE_LAYERS = {
    "above_ground": _("PIPE_ABOVE_GROUND"),
    "channel": _("PIPE_CHANNEL"),
    "buried": _("PIPE_BURIED"),
    "": _("PIPE_NOT_LAID_OUT"),
}
_NODE_LAYER = "NODES"  # not an annotation layer, so that an import reads the nodes' names
_PIPE_COLOUR = 1  # red
_TEXT_HEIGHT = LABEL_SIZE * MM_PER_POINT * CAP_HEIGHT
_LENGTH_NOISE_M = 0.005
_STATUS_SIZE = 28.0
_ROTATED_DIMENSION_FLAGS = 32 | 128  # it owns its block, and its text is at a position of its own


class PlanWriter:
    """Write `plan` of `source` to `writer`, whose drawing unit is `unit_m` metres."""

    def __init__(self, writer: DxfWriter, source: DrawingSource, plan: Plan, unit_m: float) -> None:
        self._writer, self._source, self._plan, self._unit_m = writer, source, plan, unit_m
        self._scale = 1 / (plan.grid.mm_per_m * unit_m)  # drawing units per mm of paper
        self._dimension_style = self._add_dimension_style()
        self._written_dimensions: set[int] = set()

    def write_plan(self, progress: ProgressCallback) -> None:
        """Write the route, and the labels at the positions that they have on the sheets."""
        plan, repeat_counts = self._plan, Counter[tuple[int, int]]()
        for index, section in enumerate(plan.sections):
            progress(0.4 * index / len(plan.sections))
            self._write_section(section)
        for index, view in enumerate(plan.views):
            repeat_counts[view.tile] += 1
            # The labels of a repeated tile may overlap those of its first sheet, so they get layers of their own.
            suffix = f"_{repeat_counts[view.tile]}" if view.is_repeat else ""
            for annotation in view.annotations:
                progress(0.4 + 0.6 * index / len(plan.views))
                self._write_annotation(annotation, view, suffix)
        if self._source.status:
            left, _bottom, _right, top = plan.grid.viewport
            label = Label(left, top + 3, to_spans(self._source.status, self._source.language), _STATUS_SIZE, bold=True)
            self._writer.draw_shapes([label], self._get_placement(plan.views[0]), f"{ANNOTATION_LAYER_PREFIX}STATUS")

    def _to_drawing(self, point: complex) -> tuple[float, float]:
        return to_point(point / self._unit_m)

    def _get_placement(self, view: PlanView) -> Placement:
        left, bottom, _right, _top = self._plan.grid.viewport
        corner = self._to_drawing(self._plan.grid.get_corner(view.tile))
        return Placement(*corner, self._scale).translate(-left, -bottom)

    def _write_section(self, section: PlanSection) -> None:
        writer, alignment = self._writer, section.alignment
        layer = writer.ensure_layer(to_plain_text(_PIPE_LAYERS[section.laying], self._source.language), _PIPE_COLOUR)
        weight, dash = PIPE_STYLES[section.laying]
        writer.draw_shapes([Polyline(list(map(self._to_drawing, alignment.points)), weight, dash=dash, layer=layer)])
        for node in section.nodes:
            self._insert_block("node", node.point, 1, _NODE_LAYER, {"NAME": node.name})
        for part in section.parts:
            setting = "" if part.setting_mm is None else FormattedNumber(part.setting_mm, precision=INTEGER_PRECISION)
            attributes: dict[str, TextLike] = {
                "MARK": part.mark,
                "PART": part.name,
                "TYPE": part.description,
                "SECTION": str(section.number),
                "PIPE": section.pipe,
                "SETTING_MM": setting,
            }
            point, tangent = alignment.get_point(part.station_m), alignment.get_tangent(part.station_m)
            self._insert_block(part.kind, point, tangent, ANNOTATION_LAYER_PREFIX + part.kind.upper(), attributes)

    def _insert_block(
        self, kind: str, point: complex, direction: complex, layer: str, attributes: Mapping[str, TextLike]
    ) -> None:
        """Insert the block of `kind` with invisible `attributes`; the visible mark is a label with a leader."""
        writer, name, position = self._writer, ANNOTATION_LAYER_PREFIX + kind.upper(), self._to_drawing(point)
        if name not in writer.drawing.blocks:
            block = writer.drawing.blocks.new(name)
            writer.draw_block(block, build_block_shapes(kind), layer=name if kind == "node" else "0")
            for tag in attributes:
                block.add_attdef(tag, dxfattribs={"flags": 1, "height": _TEXT_HEIGHT, "style": REGULAR_STYLE})
        rotation = math.degrees(cmath.phase(compute_reading_direction(direction)))
        options = {"layer": writer.ensure_layer(layer), "rotation": rotation}
        insert = writer.modelspace.add_blockref(name, position, options).set_scale(self._scale)
        options = {"flags": 1, "layer": layer, "height": _TEXT_HEIGHT * self._scale, "style": REGULAR_STYLE}
        for tag, value in attributes.items():
            insert.add_attrib(tag, to_attribute_text(to_plain_text(value, self._source.language)), position, options)

    def _write_annotation(self, annotation: Annotation, view: PlanView, layer_suffix: str) -> None:
        dimension, placement = annotation.request.subject, self._get_placement(view)
        if not isinstance(dimension, PlanDimension):
            layer = f"{ANNOTATION_LAYER_PREFIX}LABELS{layer_suffix}"
            self._writer.draw_shapes(annotation.label.to_shapes(), placement, layer)
        elif id(dimension) not in self._written_dimensions:  # a long one appears on several sheets
            self._written_dimensions.add(id(dimension))
            layer = self._writer.ensure_layer(f"{ANNOTATION_LAYER_PREFIX}DIMENSIONS{layer_suffix}")
            self._write_dimension(dimension, annotation, placement, layer)

    def _write_dimension(
        self, dimension: PlanDimension, annotation: Annotation, placement: Placement, layer: str
    ) -> None:
        """Write a DIMENSION whose graphics are the sheet's, because ezdxf's renderer takes milliseconds for each."""
        start, end = dimension.start / self._unit_m, dimension.end / self._unit_m
        offset, label = annotation.offset * self._scale, annotation.label
        centre = sum(complex(*placement.to_drawing(corner)) for corner in label.outline) / len(label.outline)
        is_measured = abs(abs(dimension.end - dimension.start) - dimension.length_m) < _LENGTH_NOISE_M
        block = self._writer.drawing.blocks.new_anonymous_block("D")
        origin = complex(placement.x, placement.y)
        lines = build_dimension_lines(
            (start - origin) / self._scale, (end - origin) / self._scale, annotation.offset, (True, True)
        )
        self._writer.draw_block(block, [*lines, *label.to_shapes()], placement)
        attributes: dict[str, Any] = {
            "layer": layer,
            "dimstyle": self._dimension_style,
            "geometry": block.name,
            "dimtype": _ROTATED_DIMENSION_FLAGS,
            "angle": math.degrees(cmath.phase(end - start)),
            "defpoint": to_point(end + offset),
            "defpoint2": to_point(start),
            "defpoint3": to_point(end),
            "text_midpoint": to_point(centre),
            "text": "<>" if is_measured else to_plain_text(annotation.request.title, self._source.language),
        }
        self._writer.modelspace.new_entity("DIMENSION", attributes)

    def _add_dimension_style(self) -> str:
        name, styles = f"{ANNOTATION_LAYER_PREFIX}{self._plan.grid.scale:.0f}", self._writer.drawing.dimstyles
        if name not in styles:
            settings = {
                "dimscale": self._scale,
                "dimlfac": self._unit_m,  # distances are in metres, whatever the drawing's unit
                "dimdec": 1,
                "dimzin": 0,
                "dimdsep": ord("," if self._source.language == "ru" else "."),
                "dimtxsty": REGULAR_STYLE,
                "dimtxt": _TEXT_HEIGHT,
                "dimtsz": TICK_SIZE,
                "dimexe": EXTENSION_OVERSHOOT,
                "dimexo": 0,
                "dimtad": 1,
                "dimtih": 0,
                "dimtoh": 0,
                "dimtmove": 1,  # moved text gets a leader, and the dimension line stays
            }
            styles.new(name, settings)
        return name
