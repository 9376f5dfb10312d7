"""A pump curve through the input points, and a group of identical pumps in parallel.

Between two points the head is linear in the square of the flow, so any points on H = H0 − s·V² reproduce that parabola.
"""

from dataclasses import dataclass

import numpy as np

from calc.core.errors import InputError, raise_if_errors
from calc.core.expression import Expr, FloatArray, Var, wrap_array
from calc.core.roots import bisect_elementwise
from calc.core.tables import TableData
from calc.core.text import make_translator
from calc.core.units import METRE
from calc.modules.regime.inputs import Inputs
from calc.network.graph import IndexArray

_ = make_translator("regime")

_SPEED_BRACKET = (1e-3, 1e3)  # wider than any pump can run


def compute_steepness(flow_a: Expr, head_a: Expr, flow_b: Expr, head_b: Expr) -> Expr:
    """Compute s in H = H0 − s·V² through the points a and b. Flows are in m³/h and heads in m."""
    return (head_a - head_b) / (flow_b**2 - flow_a**2)


def compute_pump_head(flow_a: Expr, head_a: Expr, steepness: Expr, flow: Expr, speed: Expr) -> Expr:
    """Compute the head (m) at `flow` (m³/h) on the parabola through point a, at the relative `speed`.

    By the affinity laws, flow is proportional to speed and head to its square.
    """
    return speed**2 * (head_a + steepness * flow_a**2) - steepness * flow**2


@dataclass(frozen=True, eq=False)
class PumpCurve:
    """The falling branch of one pump's curve at its rated speed, in m³/h and in metres of pumped water."""

    flows: FloatArray
    heads: FloatArray
    skipped_point_count: int  # points before the maximum head, where the pump is unstable

    @classmethod
    def from_points(cls, points: TableData) -> "PumpCurve":
        """Build the curve from `points`.

        Raise `InputError` for a duplicate flow or unless the head falls after its peak.
        """
        raise_if_errors(points.iter_duplicate_errors("flow_m3_h"))
        row_indices = np.argsort(points.get_numbers("flow_m3_h"))
        flows, heads = points.get_numbers("flow_m3_h")[row_indices], points.get_numbers("head_m")[row_indices]
        peak_index = int(heads.argmax())
        if heads[-1] >= heads[peak_index]:
            text = _("The head must fall as the delivery grows. Check the points, and the order of the columns")
            raise InputError(Inputs.pump_curve.make_diagnostic(text))
        for point_index in peak_index + 1 + np.flatnonzero(np.diff(heads[peak_index:]) > 0):
            text = _(
                "The head has fallen to {head}, and cannot rise again", head=METRE.format_value(heads[point_index - 1])
            )
            raise InputError(Inputs.pump_curve.make_cell_diagnostic(int(row_indices[point_index]), "head_m", text))
        return cls(flows[peak_index:], heads[peak_index:], peak_index)

    def find_segment(self, flow: FloatArray) -> IndexArray:
        """Return the index of the first point of the segment for each `flow`. The end segments are extrapolated."""
        return np.searchsorted(self.flows[1:-1], flow)

    def compute_head(self, flow: FloatArray, speed: FloatArray | float) -> FloatArray:
        """Compute the head (m) at `flow` (m³/h) and the relative `speed`."""
        segment_index = self.find_segment(flow / speed)
        a, b = (
            (wrap_array(self.flows[point_index]), wrap_array(self.heads[point_index]))
            for point_index in (segment_index, segment_index + 1)
        )
        return compute_pump_head(*a, compute_steepness(*a, *b), wrap_array(flow), Var("", speed)).array


@dataclass(frozen=True, eq=False)
class PumpGroup:
    """Identical pumps in parallel. Flows are totals for the group, in m³/h."""

    curve: PumpCurve
    count: float
    speed: float
    working_range: tuple[float, float]  # of one pump at the rated speed

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> "PumpGroup":
        """Build the group from `inputs`. Raise `InputError` if the working range is outside the falling curve."""
        curve, low, high = (
            PumpCurve.from_points(inputs.pump_curve),
            inputs.pump_min_flow_m3_h,
            inputs.pump_max_flow_m3_h,
        )
        first_flow, last_flow = float(curve.flows[0]), float(curve.flows[-1])
        for field, input_flow in ((Inputs.pump_min_flow_m3_h, low), (Inputs.pump_max_flow_m3_h, high)):
            if input_flow and not first_flow <= input_flow.value <= last_flow:
                text = _("Must lie on the falling curve, from {first} to {last} m³/h", first=first_flow, last=last_flow)
                raise InputError(field.make_diagnostic(text))
        working_range = low.value if low else first_flow, high.value if high else last_flow
        return cls(curve, inputs.pump_count.value, inputs.pump_speed.value, working_range)

    def compute_head(self, flow: FloatArray) -> FloatArray:
        return self.curve.compute_head(flow / self.count, self.speed)

    def solve_speed(self, flow: float, head: float) -> float:
        """Find the relative speed at which the group delivers `flow` (m³/h) at `head` (m)."""
        low, high = (np.array([speed]) for speed in _SPEED_BRACKET)
        single_pump_flow = np.array([flow / self.count])
        return float(
            bisect_elementwise(lambda speed: self.curve.compute_head(single_pump_flow, speed) >= head, low, high)[0]
        )
