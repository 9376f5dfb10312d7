"""Sketch of the sample pipe in each printed laying."""

import math

from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.core.precision import DEFAULT_PRECISION
from calc.core.text import TextLike, TranslatableText, make_translator
from calc.core.units import METRE, MILLIMETRE
from calc.modules.design_data.calculation import Details
from calc.modules.design_data.inputs import Inputs
from forms.sheet.shapes import THICK, THIN, WHITE
from forms.sheet.sketch import Sketch

_ = make_translator("design_data")

_INSULATION_RADIUS, _AXIS_OFFSET, _AXIS_Y = 3.4, 5.0, 12.5


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[Details]) -> None:
    """Draw the sample pipe of `outcome` in each of its printed layings."""
    details, surface_y = outcome.details, sketch.height - 8
    views = (
        (_("Above ground"), details.air, _format_size(_("δ_a"), details.air.thickness_mm[details.sample_row_index])),
        (
            _("In a channel"),
            details.channel,
            _format_size(_("δ_ch"), details.channel.thickness_mm[details.sample_row_index]),
        ),
        (_("Buried"), details.buried, _format_size(_("D_c"), details.buried.casing_mm[details.sample_row_index])),
    )
    printed_views = [view for view in views if view[1].laying in details.printed_layings]
    for view_index, (title, insulation, size) in enumerate(printed_views):
        centre = (view_index + 0.5) * sketch.width / len(printed_views)
        x = centre - 5.5
        sketch.draw_caption((centre, sketch.height - 4), title)
        axis_y = surface_y - 8 if insulation is details.air else _AXIS_Y
        if insulation is details.air:
            _draw_support(sketch, x, axis_y)
        else:
            top = axis_y + _INSULATION_RADIUS + (1.6 if insulation is details.channel else 0)
            sketch.draw_ground(centre - 26.5, centre + 26.5, surface_y)
            sketch.draw_dimension(
                (x - _AXIS_OFFSET, top), (x - 14, surface_y), x - 14, inputs.cover_m.symbol, vertical=True
            )
        if insulation is details.channel:
            sketch.draw_rectangle(x - 10.5, axis_y - _INSULATION_RADIUS - 1.6, 21, 2 * _INSULATION_RADIUS + 3.2, THICK)
        _draw_pipes(sketch, x, axis_y)
        sketch.draw_leader((x + _AXIS_OFFSET + 2.2, axis_y + 2.2), (x + 13, axis_y + 4), size)
        sketch.draw_text(
            (x + 13, axis_y - 1.5),
            inputs.pipe_sizes.get_var("pipe_od_mm", details.sample_row_index).equation,
            "start",
            max_width=21,
        )
        if not math.isnan(spacing := insulation.spacing_m[details.sample_row_index]) and insulation is not details.air:
            ends = (x - _AXIS_OFFSET, axis_y), (x + _AXIS_OFFSET, axis_y)
            sketch.draw_dimension(*ends, 2.2, METRE.format_value(spacing, DEFAULT_PRECISION))


def _format_size(symbol: TranslatableText, size_mm: float) -> TextLike:
    return "—" if math.isnan(size_mm) else Var(symbol, size_mm, MILLIMETRE, DEFAULT_PRECISION).equation


def _draw_pipes(sketch: Sketch, x: float, y: float) -> None:
    with sketch.use_layer("PIPE"):
        for centre in (x - _AXIS_OFFSET, x + _AXIS_OFFSET):
            sketch.draw_circle((centre, y), _INSULATION_RADIUS, THIN, 0.85)
            sketch.draw_circle((centre, y), 2.0, THICK, WHITE)


def _draw_support(sketch: Sketch, x: float, axis_y: float) -> None:
    beam_y, ground_y = axis_y - _INSULATION_RADIUS - 1.2, 4.0
    with sketch.use_layer("SUPPORTS"):
        sketch.draw_rectangle(x - 9, beam_y, 18, 1.2, THICK)
        sketch.draw_rectangle(x - 0.8, ground_y, 1.6, beam_y - ground_y, THICK)
    sketch.draw_ground(x - 18, x + 18, ground_y)
