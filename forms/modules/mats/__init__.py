from calc.core.outcome import Outcome
from calc.modules.mats import MODULE
from calc.modules.mats.inputs import Inputs
from calc.modules.mats.layers import BendLeg
from forms.modules.mats.plan import draw_plan
from forms.modules.mats.section import SECTION_WIDTH, draw_section
from forms.sheet.sketch import Sketch
from forms.sheet.style import SheetStyle


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[tuple[BendLeg, BendLeg]]) -> None:
    """Draw the plan of the bend and its cross-section side by side on `sketch`."""
    section_x = sketch.width - SECTION_WIDTH
    draw_plan(sketch, section_x, inputs, outcome)
    draw_section(sketch, section_x, inputs, outcome)


SHEET = SheetStyle(MODULE, draw, min_height=43, max_height=66)
