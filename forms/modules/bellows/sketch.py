"""Sketch of the supply and return pipes between their two anchors."""

from calc.core.outcome import Outcome
from calc.core.text import format_dimensions, join_text, make_translator
from calc.modules.bellows.inputs import Inputs
from calc.modules.bellows.run import BellowsLine, format_designation
from forms.sheet.shapes import THICK, THIN, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("bellows")

_PIPE_RADIUS = 1.3
_BLOCK_LENGTH = 8.0


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[tuple[BellowsLine, BellowsLine]]) -> None:
    """Draw both lines of `outcome`, their anchors and the anchor forces on `sketch`."""
    left, right = 30.0, sketch.width - 30.0
    centre_y = sketch.height / 2 + 1.5
    axis_offset = 5.2 + (sketch.height - 36) / 5
    for line, y in zip(outcome.details, (centre_y + axis_offset, centre_y - axis_offset), strict=True):
        _draw_pipe(sketch, inputs, line, left, right, y)
    bottom, top = centre_y - axis_offset - 4, centre_y + axis_offset + 4
    for x, direction, name, key in ((left, -1, _("Near anchor"), "near"), (right, 1, _("Far anchor"), "far")):
        with sketch.use_layer("SUPPORTS"):
            sketch.draw_rectangle(x - 1.5, bottom, 3, top - bottom, THICK, WHITE)
        sketch.draw_hatch(x - 1.5, bottom, 3, top - bottom)
        sketch.draw_text((x - 1.5 * direction, top + 1.6), name, "start" if direction > 0 else "end")
        if f"force_{key}_work_kn" not in outcome.results:
            continue
        with sketch.use_layer("FORCES"):
            sketch.draw_arrow((x + 2 * direction, centre_y), (x + 27 * direction, centre_y))
        for regime, y_offset in (("test", 1.5), ("work", -3.2)):
            force = outcome[f"force_{key}_{regime}_kn"].equation
            sketch.draw_text((x + 15.5 * direction, centre_y + y_offset), force, max_width=26)
    sketch.draw_dimension((left, bottom), (right, bottom), bottom - 5, inputs.length_m.equation)
    sketch.draw_caption((sketch.width / 2, top + 3), _("Diagram of the run"))


def _draw_pipe(sketch: Sketch, inputs: Inputs, line: BellowsLine, left: float, right: float, y: float) -> None:
    with sketch.use_layer("PIPE"):
        sketch.draw_rectangle(left - 3, y - _PIPE_RADIUS, right - left + 6, 2 * _PIPE_RADIUS, 0.35)
    sketch.draw_centreline((left - 5, y), (right + 5, y))
    with sketch.use_layer("COMPENSATOR"):
        for block_index in range(int(line.block_count.value)):
            _draw_block(sketch, left + 5 + block_index * (_BLOCK_LENGTH + 1.5), y)
    with sketch.use_layer("SUPPORTS"):
        for support_index in range(5):
            x = left + 34 + support_index * (right - left - 44) / 4
            sketch.draw_polygon(
                ((x, y - _PIPE_RADIUS), (x - 1.2, y - _PIPE_RADIUS - 1.6), (x + 1.2, y - _PIPE_RADIUS - 1.6)), THIN
            )
    label_y = y + _PIPE_RADIUS + 1.3
    sketch.draw_text((left + 25, label_y), format_designation(inputs, line), "start", max_width=46)
    temperature = inputs.supply_temp_c if line.key == "supply" else inputs.return_temp_c
    size = format_dimensions(inputs.pipe_od_mm.value, inputs.pipe_wall_mm.value)
    sketch.draw_text((right - 4, label_y), join_text(size, temperature.equation, separator=", "), "end", max_width=40)


def _draw_block(sketch: Sketch, x: float, y: float) -> None:
    folds = [(x + index * _BLOCK_LENGTH / 8, _PIPE_RADIUS + (1.5 if index % 2 else 0)) for index in range(9)]
    outline = [(px, y + radius) for px, radius in folds] + [(px, y - radius) for px, radius in reversed(folds)]
    sketch.draw_polygon(outline, 0.35, WHITE)
    for px, radius in folds[1::2]:
        sketch.draw_line((px, y - radius), (px, y + radius), weight=0.13)
