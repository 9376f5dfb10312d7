"""The part-full section of the governing reach."""

import math

from calc.core.expression import Var
from calc.core.precision import HUNDREDTHS, INTEGER_PRECISION, THOUSANDTHS
from calc.core.text import join_text, make_translator
from calc.core.units import L_S, M_S, MILLIMETRE
from calc.modules.sewer.solution import Solution
from forms.sheet.shapes import DASHED, THICK, THIN
from forms.sheet.sketch import Sketch

_ = make_translator("sewer")

_WATER_FILL = 0.8
_ARC_STEPS = 48


def draw_section(sketch: Sketch, solution: Solution, x: float) -> None:
    """Draw the cross-section of the governing reach of `solution` on `sketch`, centred at `x`."""
    row_index = solution.governing_row
    filling, limit, bore = (
        solution.filling[row_index],
        solution.limits.max_filling[row_index],
        solution.bore_mm[row_index],
    )
    radius = min(22.0, (sketch.height - 32) / 2)
    y = sketch.height / 2 + 3
    bottom = y - radius
    half_angle = math.acos(1 - 2 * filling)
    angles = [half_angle * (2 * n / _ARC_STEPS - 1) for n in range(_ARC_STEPS + 1)]
    arc = [(x + radius * math.sin(angle), y - radius * math.cos(angle)) for angle in angles]
    with sketch.use_layer("WATER"):
        sketch.draw_polygon(arc, THIN, _WATER_FILL)
    with sketch.use_layer("PIPE"):
        sketch.draw_circle((x, y), radius, THICK)
        sketch.draw_circle((x, y), radius + 1.2)
    sketch.draw_centreline((x, bottom - 2.5), (x, y + radius + 2.5))
    limit_y = bottom + 2 * radius * limit
    sketch.draw_line((x - radius - 2, limit_y), (x + radius + 16, limit_y), dash=DASHED)
    sketch.draw_text((x + radius + 16, limit_y + 1.1), Var("[h/D]", limit).equation, "end", size=7, max_width=14)
    depth = Var("h", filling * bore, MILLIMETRE, INTEGER_PRECISION)
    sketch.draw_dimension((x, bottom), arc[0], x - radius - 4.5, depth.equation, vertical=True)
    sketch.draw_dimension(
        (x, bottom), (x, y + radius), x - radius - 11, Var("D", bore, MILLIMETRE).equation, vertical=True
    )
    sketch.draw_text(
        (x, sketch.height - 4.4),
        _("Section of reach {reach}", reach=solution.tree.get_name(row_index)),
        bold=True,
        max_width=76,
    )
    sketch.draw_text((x, sketch.height - 7.8), _("not to scale"), size=7)
    flow = Var("q", solution.flows.design_flow[row_index], L_S, HUNDREDTHS)
    velocity = Var("v", solution.velocity[row_index], M_S, THOUSANDTHS)
    filling_label = _("surcharged") if filling == 1 else Var("h/D", filling, precision=THOUSANDTHS).equation
    sketch.draw_text((x, bottom - 7.5), join_text(flow.equation, velocity.equation, separator=";  "), max_width=76)
    sketch.draw_text(
        (x, bottom - 11.5),
        join_text(Var("i", solution.slope[row_index]).equation, filling_label, separator=";  "),
        max_width=76,
    )
