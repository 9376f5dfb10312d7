"""Draw the sketch of either variant."""

from calc.core.outcome import Outcome
from calc.modules.heat_loss.calculation import Details
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.network import TemperatureProfile
from forms.modules.heat_loss.cross_section import draw_cross_section
from forms.modules.heat_loss.profile import draw_profile
from forms.sheet.sketch import Sketch


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details]) -> None:
    """Draw the temperature profile of a network or the cross-section of a pair, according to `outcome`."""
    if isinstance(outcome.details, TemperatureProfile):
        draw_profile(sketch, outcome.details)
    else:
        draw_cross_section(sketch, inputs, outcome.details, outcome)
