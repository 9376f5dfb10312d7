"""Views shared by the sketches of several modules."""

from calc.core.expression import Var
from calc.core.text import format_dimensions, make_translator
from calc.physics.soil import BuriedPipeInputs
from forms.sheet.shapes import THICK, THIN, WHITE
from forms.sheet.sketch import Sketch, select_standard_scale

_ = make_translator("physics")

BURIED_SECTION_WIDTH = 62.0


def draw_buried_section(sketch: Sketch, left: float, pipe: BuriedPipeInputs, cover: Var) -> None:
    """Draw the cross-section of the buried `pipe` from x = `left` over the full sketch height, to scale if that is
    legible.
    """
    surface_y = sketch.height - 7.5
    depth, casing = pipe.depth_m.value * 1000, pipe.casing_od_mm.value
    scale = select_standard_scale(max(depth + casing / 2, casing * (surface_y - 2) / 18), surface_y - 2)
    axis_y, radius = surface_y - depth / scale, casing / 2 / scale
    is_to_scale = radius >= 2 and surface_y - axis_y - radius >= max(sketch.measure_text(cover.equation) + 1.5, 8)
    if not is_to_scale:
        axis_y, radius = 7.5, 5.0
    x = left + 23
    sketch.draw_caption(
        (left + BURIED_SECTION_WIDTH / 2, sketch.height - 4), _("Section"), scale if is_to_scale else None
    )
    sketch.draw_ground(left + 1, left + BURIED_SECTION_WIDTH - 1, surface_y)
    with sketch.use_layer("PIPE"):
        sketch.draw_circle((x, axis_y), radius, THIN, 0.85)
        pipe_radius = radius * pipe.pipe_od_mm.value / casing
        sketch.draw_circle((x, axis_y), pipe_radius, THICK, WHITE)
    sketch.draw_centreline((x - radius - 1.5, axis_y), (x + radius + 1.5, axis_y))
    sketch.draw_centreline((x, axis_y - radius - 1.5), (x, axis_y + radius + 1.5))
    sketch.draw_dimension((x - radius, axis_y), (left + 5, surface_y), left + 5, pipe.depth_m.equation, vertical=True)
    sketch.draw_dimension((x, axis_y + radius), (left + 12, surface_y), left + 12, cover.equation, vertical=True)
    size = format_dimensions(pipe.pipe_od_mm.value, pipe.pipe_wall_mm.value)
    label_x = left + 34
    sketch.draw_leader((x + radius * 0.6, axis_y + radius * 0.8), (label_x, axis_y + 7), pipe.casing_od_mm.equation)
    sketch.draw_leader((x + pipe_radius * 0.95, axis_y + pipe_radius * 0.3), (label_x, axis_y + 2), size)
