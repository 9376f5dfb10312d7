"""Sliding supports and guides: their stations as the spans were verified, and their sheets."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from calc.core.precision import round_float_noise, round_up
from calc.modules.layout.chains import RouteChains
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.pipes import PipeType, build_strength_inputs
from calc.modules.layout.search.span import Address, Span
from calc.modules.layout.search.span_model import measure_segment
from calc.modules.layout.stations import Location
from calc.modules.layout.subcalculations import Subcalculation, SubcalculationRunner, link_to_cell, link_to_input

PIPES_TABLE = "pipes"
_MIN_SPAN_M = 0.1  # the modules accept no shorter span
_SIDE_FRICTION_DIAMETERS = 40  # from a bend or a loop (СП 43.13330.2012, 8.3.20)
_COUNT_TOLERANCE = 1e-6


class _Support(NamedTuple):
    address: Address
    pipe_key: str
    span_m: float
    is_guide: bool


@dataclass
class SupportPlacement:
    """The supports, each of which carries both pipes. A position is "straight", or "corner" with side friction."""

    counts: Counter[int] = field(default_factory=Counter)  # by section
    spans: dict[int, float] = field(default_factory=dict)  # the longest (m), by section
    rows_by_type: dict[tuple[str, str], list[int]] = field(default_factory=dict)  # by pipe key and position
    guides: list[Location] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class PipeSupportDesign:
    """The sheets of one pipe type. Only a pipe above ground has `supports`, by position."""

    pipe: PipeType
    strength: Subcalculation
    supports: Mapping[str, Subcalculation]


def _iter_supports(span: Span) -> Iterator[_Support]:
    """Yield the supports of `span`: one in the middle of each equal part of a segment, and the guides of a loop."""
    model = span.model
    for index, (segment, pipe, part) in enumerate(zip(model.route.segments, model.pipes, model.stretches, strict=True)):
        if not pipe.is_buried:
            length = measure_segment(model.route, index)
            count = max(math.ceil(length / segment.support_span_m - _COUNT_TOLERANCE), 1)
            for step in range(count):
                address = Address(part.chain, part.start + part.length * (step + 0.5) / count)
                yield _Support(address, pipe.key, length / count, segment.has_guides)
    if (device := span.device) and 0 < device.size.guide_distance_m < span.length - 1:
        for sign in (-1, 1):
            station_m = device.station_m + sign * device.size.guide_distance_m / 2
            yield _Support(Address(span.stretches[0].chain, station_m), device.pipe.key, 0.0, is_guide=True)


def place_supports(spans: Sequence[Span], chains: RouteChains, pipe_by_row: Mapping[int, PipeType]) -> SupportPlacement:
    """Place the supports of `spans`."""
    placement, rows_by_type = SupportPlacement(), defaultdict[tuple[str, str], list[int]](list)
    for span in spans:
        is_flexible = span.device is None or span.device.kind == "loop"
        for support in _iter_supports(span):
            location = chains.locate(support.address)
            row_index, pipe = location.row_index, pipe_by_row[location.row_index]
            reach_m = _SIDE_FRICTION_DIAMETERS * pipe.dn / 1000
            is_corner = is_flexible and (support.is_guide or _measure_to_turn(span, support.address) <= reach_m)
            rows_by_type[support.pipe_key, "corner" if is_corner else "straight"].append(row_index)
            placement.counts[row_index] += 1
            placement.guides += [location] if support.is_guide else []
        for index, part in enumerate(span.model.stretches):
            if max_span := span.model.route.segments[index].support_span_m:
                length = measure_segment(span.model.route, index)
                span_m = length / max(math.ceil(length / max_span - _COUNT_TOLERANCE), 1)
                span_m = min(round_up(round_float_noise(span_m), decimals=2), max_span)
                for row_index, _length in chains.maps[part.chain].iter_overlaps(part.start, part.end):
                    if not pipe_by_row[row_index].is_buried:
                        placement.spans[row_index] = max(placement.spans.get(row_index, 0.0), span_m)
    placement.rows_by_type = dict(rows_by_type)
    return placement


def _measure_to_turn(span: Span, address: Address) -> float:
    """Return the distance (m) from `address` to the loop of `span`, or to its nearest corner or unanchored tee."""
    if device := span.device:
        return abs(address.station_m - device.station_m) - device.size.loop_width_m / 2
    if len(span.stretches) > 1:
        return 0.0
    corners = address.chain.corners
    index = bisect_left(corners, address.station_m, key=lambda corner: corner.station_m)
    nearest = corners[max(index - 1, 0) : index + 1]
    return min((abs(corner.station_m - address.station_m) for corner in nearest), default=math.inf)


def build_support_inputs(inputs: Inputs, pipe: PipeType, footing_key: str) -> dict[str, Any]:
    """Return the `support` module's inputs, linked to the layout's. `footing_key` names the footing height input."""
    linked_inputs = {"height_m": pipe.height, "side_soil_share": link_to_input(inputs, "side_soil_share")}
    return {**linked_inputs, "footing_height_m": link_to_input(inputs, footing_key), "footing_plan": "least"}


def link_longest_span(pipe: PipeType, placement: SupportPlacement) -> None:
    """Set `pipe.span` to the longest span of its sections in `placement`, if it has supports."""
    spans = [placement.spans[row_index] for row_index in pipe.row_indices if row_index in placement.spans]
    pipe.span = link_to_cell(PIPES_TABLE, pipe.key, "span_m", max(_MIN_SPAN_M, *spans)) if spans else None


def design_supports(
    inputs: Inputs, pipe: PipeType, placement: SupportPlacement, runner: SubcalculationRunner, issues: LayoutIssues
) -> PipeSupportDesign:
    """Solve the strength and the sliding supports of `pipe` for its longest span. A span fixed too long fails them."""
    values: dict[str, Any] = {"span_m": pipe.span, "end_span_m": pipe.span} if pipe.span else {}
    strength = runner.run("pipe_strength", pipe.key, pipe.quantity_values, build_strength_inputs(inputs, pipe) | values)
    supports = {}
    for position, suffix in (("straight", ""), ("corner", ":corner")) if pipe.laying == "above_ground" else ():
        if not (row_indices := placement.rows_by_type.get((pipe.key, position))):
            continue
        values = {"kind": "sliding", "span_m": pipe.span, **build_support_inputs(inputs, pipe, "sliding_footing_m")}
        support = runner.run(
            "support", f"sliding:{pipe.key}{suffix}", pipe.quantity_values, values | {"position": position}
        )
        if support.error_message and not (strength.error_message and support.outcome):
            issues.add_error(support.error_message, row_indices)
        else:
            supports[position] = support
    return PipeSupportDesign(pipe, strength, supports)
