from calc.core.outcome import Outcome
from calc.modules.sewer import MODULE
from calc.modules.sewer.calculation import Details
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.solution import Solution
from forms.modules.sewer.profile import draw_profile
from forms.modules.sewer.section import draw_section
from forms.modules.sewer.town import draw_town
from forms.sheet.frame import A3
from forms.sheet.sketch import Sketch
from forms.sheet.style import SheetStyle

_SECTION_WIDTH = 78.0


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details]) -> None:
    """Draw the profile and the governing section of a network, or the charts of a town, on `sketch`."""
    if isinstance(details := outcome.details, Solution):
        draw_profile(sketch, details, sketch.width - _SECTION_WIDTH - 8)
        draw_section(sketch, details, sketch.width - _SECTION_WIDTH / 2)
    else:
        draw_town(sketch, inputs, outcome, details)


SHEET = SheetStyle(MODULE, draw, min_height=66, max_height=104, paper=A3)
