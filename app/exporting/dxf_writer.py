"""Write the sheet engine's shapes as DXF entities."""

import io
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ezdxf import zoom
from ezdxf.filemanagement import new
from ezdxf.lldxf.const import VALID_DXF_LINEWEIGHTS

from app.exporting.dxf_text import add_label, add_text_styles
from calc.core.recorder import ProgressCallback
from calc.version import VERSION
from forms.sheet.shapes import BLACK, WHITE, Circle, Label, Picture, Point, Polyline, Shape, iter_leaf_shapes

_CIRCLE_SIDES = 48
_FOREGROUND_COLOUR = 7
_BYTES_PER_ENTITY = 240  # on average
_VIEW_MARGIN = 0.03  # of the extents


class Placement(NamedTuple):
    """The drawing position (`x`, `y`) of the shapes' origin, and the drawing units per mm of paper."""

    x: float = 0.0
    y: float = 0.0
    scale: float = 1.0

    def to_drawing(self, point: Point) -> Point:
        """Convert `point` from mm of paper to drawing units."""
        return self.x + self.scale * point[0], self.y + self.scale * point[1]

    def translate(self, x: float, y: float) -> "Placement":
        """Return the placement whose origin is at (`x`, `y`), in mm of paper."""
        return Placement(*self.to_drawing((x, y)), self.scale)


_IDENTITY = Placement()


class _ReportingStream(io.StringIO):
    def __init__(self, expected_size: int, progress: ProgressCallback) -> None:
        super().__init__()
        self._expected_size, self._progress = expected_size, progress

    def write(self, text: str) -> int:
        if text.startswith("  0\n"):  # the start of an entity
            self._progress(min(self.tell() / self._expected_size, 1.0))
        return super().write(text)


class DxfWriter:
    """A DXF drawing whose $INSUNITS is `unit_code`. Pictures are left out, because a DXF cannot embed them."""

    def __init__(self, unit_code: int) -> None:
        self.drawing = new("R2010", units=unit_code)  # from R2007 on, a DXF is UTF-8
        self.modelspace = self.drawing.modelspace()
        self.drawing.header["$LWDISPLAY"] = 1
        self.drawing.ezdxf_metadata()["TEPLOCALC_VERSION"] = VERSION
        self.drawing.objects.set_wipeout_variables(frame=0)
        self._linetypes: dict[tuple[float, ...], str] = {(): "Continuous"}
        add_text_styles(self.drawing)

    def draw_shapes(
        self, shapes: Iterable[Shape], placement: Placement = _IDENTITY, layer: str = "", *, layer_prefix: str = ""
    ) -> None:
        """Draw `shapes` in model space, on `layer` or else on their own layers with `layer_prefix`."""
        for x, y, shape in iter_leaf_shapes(shapes):
            if not isinstance(shape, Picture):
                name = layer or layer_prefix + (shape.layer or ("TEXT" if isinstance(shape, Label) else "OUTLINE"))
                self._draw_shape(self.modelspace, shape, placement.translate(x, y), self.ensure_layer(name))

    def draw_block(
        self,
        block: Any,
        shapes: Iterable[Polyline | Circle | Label],
        placement: Placement = _IDENTITY,
        layer: str = "0",
    ) -> None:
        """Draw `shapes` in `block`. On `layer` 0 they take the layer of each reference."""
        for shape in shapes:
            self._draw_shape(block, shape, placement, self.ensure_layer(layer))

    def ensure_layer(self, name: str, colour: int = _FOREGROUND_COLOUR) -> str:
        """Create the layer `name` with the CAD index `colour` unless it exists. Return `name`."""
        if name not in self.drawing.layers:
            self.drawing.layers.add(name, color=colour)
        return name

    def to_bytes(self, bottom_left: Point, top_right: Point, progress: ProgressCallback | None = None) -> bytes:
        """Return the file, which opens with a view of the rectangle from `bottom_left` to `top_right`.

        `progress` receives an estimate of the written fraction, and may raise to cancel.
        """
        (left, bottom), (right, top) = bottom_left, top_right
        self.modelspace.reset_extents((left, bottom, 0), (right, top, 0))
        # ezdxf copies them to the header only if neither corner is the origin.
        self.drawing.header["$EXTMIN"], self.drawing.header["$EXTMAX"] = (left, bottom, 0), (right, top, 0)
        margin = _VIEW_MARGIN * max(right - left, top - bottom)
        zoom.window(self.modelspace, (left - margin, bottom - margin), (right + margin, top + margin))
        output = (
            _ReportingStream(_BYTES_PER_ENTITY * len(self.drawing.entitydb), progress) if progress else io.StringIO()
        )
        self.drawing.write(output)
        return self.drawing.encode(output.getvalue())

    def _draw_shape(self, space: Any, shape: Polyline | Circle | Label, placement: Placement, layer: str) -> None:
        if isinstance(shape, Label):
            add_label(space, shape, *placement, {"layer": layer, **_make_colour_attributes(shape.grey)})
            return
        if shape.fill is not None:
            _draw_fill(space, list(map(placement.to_drawing, _iter_vertices(shape))), shape.fill, layer)
        if not shape.weight:
            return
        weight = min(VALID_DXF_LINEWEIGHTS, key=lambda hundredths: abs(hundredths - 100 * shape.weight))
        attributes = {"layer": layer, "lineweight": weight, "linetype": self._ensure_linetype(shape.dash)}
        if isinstance(shape, Circle):
            if shape.radius > 0:
                space.add_circle(placement.to_drawing(shape.centre), placement.scale * shape.radius, attributes)
        elif len(shape.points) > 1:
            points = list(map(placement.to_drawing, shape.points))
            line = space.add_lwpolyline(points, close=shape.closed, dxfattribs=attributes)
            line.set_flag_state(128, True)  # continue the dash pattern across vertices

    def _ensure_linetype(self, dash: tuple[float, ...]) -> str:
        if dash not in self._linetypes:
            name = self._linetypes[dash] = "DASH-" + "-".join(f"{length:g}".replace(".", "_") for length in dash)
            lengths = dash * (1 + len(dash) % 2)
            pattern = [-length if index % 2 else length for index, length in enumerate(lengths)]
            self.drawing.linetypes.add(name, [float(sum(lengths)), *map(float, pattern)], description=name)
        return self._linetypes[dash]


def _draw_fill(space: Any, vertices: list[Point], grey: float, layer: str) -> None:
    xs, ys = {x for x, _y in vertices}, {y for _x, y in vertices}
    if len(vertices) < 3 or len(xs) < 2 or len(ys) < 2:
        return
    if grey == WHITE:  # a white fill is a mask, which must work on any background colour
        space.add_wipeout(vertices).dxf.layer = layer
    else:
        hatch = space.add_hatch(dxfattribs={"layer": layer})
        hatch.update_dxf_attribs({"color": 256, **_make_colour_attributes(grey)})
        hatch.paths.add_polyline_path(vertices)


def _make_colour_attributes(level: float) -> dict[str, Any]:
    """Return the DXF attributes for the grey `level`.

    Black uses the layer colour, which is white on a dark background.
    """
    return {} if level == BLACK else {"true_color": round(255 * level) * 0x010101}


def _iter_vertices(shape: Polyline | Circle) -> Iterator[Point]:
    if isinstance(shape, Polyline):
        yield from shape.points
        return
    for index in range(_CIRCLE_SIDES):
        angle = 2 * math.pi * index / _CIRCLE_SIDES
        yield shape.centre[0] + shape.radius * math.cos(angle), shape.centre[1] + shape.radius * math.sin(angle)
