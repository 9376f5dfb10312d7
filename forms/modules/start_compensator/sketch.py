"""Sketch of the run with its compensator, and of the buried cross-section."""

from calc.core.outcome import Outcome
from calc.core.text import make_translator
from calc.modules.start_compensator.inputs import Inputs
from forms.shared_sketches import BURIED_SECTION_WIDTH, draw_buried_section
from forms.sheet.shapes import THICK, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("start_compensator")

_PIPE_RADIUS = 1.5


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[None]) -> None:
    """Draw the run, its friction forces and the buried cross-section on `sketch`."""
    left, right = 8.0, sketch.width - BURIED_SECTION_WIDTH - 10
    centre_x, y = (left + right) / 2, sketch.height * 0.44
    sketch.draw_caption((centre_x, sketch.height - 4), _("Diagram of the run"))
    sketch.draw_ground(left - 5, right + 5, sketch.height - 7.5)
    with sketch.use_layer("PIPE"):
        sketch.draw_rectangle(left - 4, y - _PIPE_RADIUS, right - left + 8, 2 * _PIPE_RADIUS, 0.35)
    with sketch.use_layer("COMPENSATOR"):
        sketch.draw_rectangle(centre_x - 6, y - 2.3, 8, 4.6, 0.35, WHITE)
        sketch.draw_rectangle(centre_x - 2, y - 3, 8, 6, THICK, WHITE)
    sketch.draw_centreline((left - 6, y), (right + 6, y))
    sketch.draw_leader(
        (centre_x + 2, y + 3), (centre_x + 6, y + 7), _("Compensator, {stroke}", stroke=inputs.stroke_mm.equation)
    )
    with sketch.use_layer("FORCES"):
        # On heating, both halves move towards the compensator; friction opposes the movement.
        for end, direction in ((left, -1), (right, 1)):
            for arrow_index in range(3):
                tip = end - direction * (6 + arrow_index * 11)
                sketch.draw_arrow((tip - direction * 8, y - 3.4), (tip, y - 3.4), weight=0.25, head_length=1.8)
    sketch.draw_text((left + 21, y - 7.4), outcome["friction_n_m"].equation, max_width=40)
    for x in (left, right):
        sketch.draw_anchor((x, y), 2.8)
    sketch.draw_text((left - 4, y + 4.5), _("Anchor, real or virtual"), "start")
    sketch.draw_dimension((left, y - 3), (right, y - 3), y - 13, inputs.length_m.equation)
    draw_buried_section(sketch, sketch.width - BURIED_SECTION_WIDTH, inputs, outcome["cover_m"])
