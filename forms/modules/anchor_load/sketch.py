"""Plan view of the anchor, the run on each side and the forces of the governing case."""

import cmath
import math
from dataclasses import dataclass

from calc.core.expression import Expr, Var
from calc.core.outcome import Outcome
from calc.core.precision import DEFAULT_PRECISION
from calc.core.text import format_dimensions, join_text, make_translator
from calc.core.units import KILONEWTON
from calc.modules.anchor_load.cases import LoadCase
from calc.modules.anchor_load.inputs import LEFT, Inputs
from calc.modules.anchor_load.side import AnchorSide
from calc.network.anchor_run import COMPENSATOR_KINDS
from forms.sheet.shapes import THICK, THIN, WHITE, Point
from forms.sheet.sketch import Sketch

_ = make_translator("anchor_load")

_ARM_LENGTH = 82.0
_FAR_OFFSET, _NEAR_OFFSET = (
    62.0,
    22.0,
)  # where a compensator is drawn: at the end of a sliding length, or beside the anchor
_HALF_LENGTH = 4.0  # of a compensator
_TURN_ANGLE = math.radians(4)  # schematic: the same for every turn angle


@dataclass(frozen=True)
class _PipeArm:
    """Define the coordinates of one side's pipe."""

    anchor: complex
    direction: complex

    def to_point(self, distance: float, offset: float = 0.0) -> Point:
        """Return the sketch point `distance` mm from the anchor and `offset` mm up the page."""
        point = self.anchor + self.direction * distance + 1j * offset
        return point.real, point.imag


def draw(sketch: Sketch, inputs: Inputs, outcome: Outcome[LoadCase]) -> None:
    """Draw the anchor, its runs and the loads of the governing case on `sketch`."""
    case, anchor = outcome.details, complex(sketch.width / 2, sketch.height / 2 - 3)
    for side in inputs.sides:
        arm = _PipeArm(anchor, -1 if side is LEFT else cmath.rect(1, _TURN_ANGLE if inputs.has_turn else 0))
        _draw_run(sketch, arm, inputs, side)
        _draw_side_force(sketch, arm, side, case.left_force if side is LEFT else case.right_force)
    right_arm = _PipeArm(anchor, cmath.rect(1, _TURN_ANGLE if inputs.has_turn else 0))
    if inputs.is_intermediate:
        _draw_fittings(sketch, _PipeArm(anchor, -1), right_arm, inputs)
    sketch.draw_anchor(right_arm.to_point(0))
    _draw_loads(sketch, _PipeArm(anchor, 1), inputs, outcome)
    sketch.draw_caption((1, sketch.height - 3.5), _("Plan"), alignment="start")


def _draw_run(sketch: Sketch, arm: _PipeArm, inputs: Inputs, side: AnchorSide) -> None:
    kind, length, pipe = inputs.get_value(side.kind), inputs.get_value(side.length), inputs.get_pipe(side)
    middle = _FAR_OFFSET if length > 0 else _NEAR_OFFSET
    with sketch.use_layer("PIPE"):
        sketch.draw_line(arm.to_point(0), arm.to_point(middle - _HALF_LENGTH), weight=THICK)
        sketch.draw_line(arm.to_point(middle + _HALF_LENGTH), arm.to_point(_ARM_LENGTH), weight=THICK)
    with sketch.use_layer("COMPENSATORS"):
        _draw_compensator(sketch, _PipeArm(complex(*arm.to_point(middle)), arm.direction), kind)
    size = format_dimensions(pipe.pipe_od_mm.value, pipe.pipe_wall_mm.value)
    sketch.draw_text(arm.to_point(middle, -6.2), join_text(COMPENSATOR_KINDS[kind], size, separator=", "), max_width=38)
    if length > 0:
        sketch.draw_dimension(
            arm.to_point(0, -2.5), arm.to_point(middle, -7.2), arm.anchor.imag - 11.5, length.equation
        )


def _draw_compensator(sketch: Sketch, arm: _PipeArm, kind: str) -> None:
    if kind == "loop":
        sketch.draw_line(
            arm.to_point(-_HALF_LENGTH),
            arm.to_point(-_HALF_LENGTH, 7),
            arm.to_point(_HALF_LENGTH, 7),
            arm.to_point(_HALF_LENGTH),
            weight=THICK,
        )
    elif kind == "bellows":
        for direction in (-1, 1):
            folds = (arm.to_point(fold - _HALF_LENGTH, direction * (2.2 if fold % 2 else 0.9)) for fold in range(9))
            sketch.draw_line(arm.to_point(-_HALF_LENGTH), *folds, arm.to_point(_HALF_LENGTH))
    else:
        sketch.draw_line(arm.to_point(-_HALF_LENGTH), arm.to_point(2), weight=THICK)
        sketch.draw_line(
            arm.to_point(-2, 1.6),
            arm.to_point(_HALF_LENGTH, 1.6),
            arm.to_point(_HALF_LENGTH, -1.6),
            arm.to_point(-2, -1.6),
            weight=THICK,
        )


def _draw_side_force(sketch: Sketch, arm: _PipeArm, side: AnchorSide, force: Expr | None) -> None:
    if force is None:
        sketch.draw_text(arm.to_point(40, 2.5), _("shut off"))
        return
    tail, tip = arm.to_point(46, 2.6), arm.to_point(32, 2.6)
    with sketch.use_layer("FORCES"):
        sketch.draw_arrow(*((tail, tip) if force.value >= 0 else (tip, tail)), THIN)
    sketch.draw_text(
        arm.to_point(39, 5), Var(f"ΣF_{side.number}", force.value, KILONEWTON, DEFAULT_PRECISION).equation, max_width=34
    )


def _draw_fittings(sketch: Sketch, left_arm: _PipeArm, right_arm: _PipeArm, inputs: Inputs) -> None:
    with sketch.use_layer("FITTINGS"):
        if inputs.valve:
            sketch.draw_polygon(
                (
                    left_arm.to_point(7, -1.6),
                    left_arm.to_point(7, 1.6),
                    left_arm.to_point(12, -1.6),
                    left_arm.to_point(12, 1.6),
                ),
                fill=WHITE,
            )
        if inputs.reducer:
            near_radius, far_radius = (1.8, 0.8) if inputs.right_od_mm <= inputs.pipe_od_mm else (0.8, 1.8)
            sketch.draw_polygon(
                (
                    right_arm.to_point(7, -near_radius),
                    right_arm.to_point(7, near_radius),
                    right_arm.to_point(11, far_radius),
                    right_arm.to_point(11, -far_radius),
                ),
                fill=WHITE,
            )
    if inputs.has_turn:
        x, y = right_arm.to_point(0)
        sketch.draw_centreline((x, y), (x + 36, y))
        sketch.draw_text(
            (sketch.width - 1, sketch.height - 3.5),
            _("turn at the anchor: {angle}", angle=inputs.turn_deg.equation),
            "end",
            max_width=50,
        )


def _draw_loads(sketch: Sketch, horizontal_arm: _PipeArm, inputs: Inputs, outcome: Outcome[LoadCase]) -> None:
    direction = 1 if outcome.details.is_rightward else -1
    with sketch.use_layer("PIPE"):
        for force, branch_direction in ((inputs.branch_kn, 1), (inputs.opposite_branch_kn, -1)):
            if force:
                sketch.draw_line(
                    horizontal_arm.to_point(0), horizontal_arm.to_point(0, branch_direction * 6), weight=THICK
                )
    with sketch.use_layer("FORCES"):
        sketch.draw_arrow(horizontal_arm.to_point(0, 9), horizontal_arm.to_point(direction * 14, 9))
        if outcome["lateral_kn"] > 0:
            low, high = horizontal_arm.to_point(0, 9), horizontal_arm.to_point(0, 18)
            sketch.draw_arrow(*((high, low) if inputs.has_turn else (low, high)))  # a turn pushes outwards
            sketch.draw_text(
                horizontal_arm.to_point(-direction * 2, 15),
                outcome["lateral_kn"].equation,
                "end" if direction > 0 else "start",
                bold=True,
            )
    sketch.draw_text(
        horizontal_arm.to_point(direction * 3, 12),
        outcome["axial_kn"].equation,
        "start" if direction > 0 else "end",
        bold=True,
    )
