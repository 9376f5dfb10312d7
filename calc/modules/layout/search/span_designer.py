"""Design and verify one span: plain, or a straight run with a device."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise

from calc.modules.layout.search.chain import STATION_TOLERANCE_M, LaidPipe, Piece, Site, Stretch
from calc.modules.layout.search.span import (
    Address,
    Device,
    DeviceSize,
    DeviceSizer,
    Failure,
    SideLoad,
    Span,
    SpanModel,
    SpanResult,
)
from calc.modules.layout.search.span_model import CLEARANCE_M, build_span_model, measure_segment
from calc.modules.layout.search.span_solver import solve_span
from calc.modules.loop.proportions import compute_default_width_m
from calc.physics.bend import compute_default_bend_radius_mm
from calc.physics.stress.properties import PipeProperties, compute_pipe_properties
from calc.physics.stress.route import Settings

_BELLOWS_OFFSET_M = 1.0  # on supports, a bellows is this far from its first anchor
_GUIDE_SPAN_FACTOR, _MIN_GUIDE_SPAN_M = 0.9, 0.5  # the factor is on Euler's length
_BURIED_LOOP_HEIGHTS = (1.0, 1.5, 2.0, 3.0, 4.0)  # in widths of the loop
_MAX_STUB_MOVEMENT_M = 0.02


def compute_mean_depth(pieces: Sequence[Piece]) -> float:
    """Compute the mean depth (m) of the buried ones of `pieces`, up to whole cm, or 0 if there is none."""
    parts = [(piece.end - piece.start, piece.depth_m) for piece in pieces if piece.depth_m]
    mean = sum(length * depth for length, depth in parts) / sum(length for length, _depth in parts) if parts else 0
    return math.ceil(round(100 * mean, 6)) / 100


def compute_loop_width(pipe: LaidPipe) -> float:
    """Compute the width (m) of a U-loop on `pipe`."""
    return compute_default_width_m(pipe.pipe.od_mm, compute_default_bend_radius_mm(pipe.pipe.od_mm))


class SpanDesigner:
    """Design spans for `settings`, with the devices of `sizer`. `poll` is called before each, and may raise."""

    def __init__(self, settings: Settings, sizer: DeviceSizer, poll: Callable[[], None]) -> None:
        self.settings, self.sizer, self._poll = settings, sizer, poll

    def get_properties(self, piece: Piece) -> PipeProperties:
        """Return the constants of the pipe of `piece`."""
        return compute_pipe_properties(piece.pipe.pipe, piece.depth_m, self.settings)

    def design_plain(self, stretches: Sequence[Stretch], free_sites: Collection[Site] = ()) -> Span:
        """Verify `stretches` with no device, and with no anchor at `free_sites`."""
        return self._verify(stretches, build_span_model(stretches, free_sites, None), None)

    def design_stub(self, stretch: Stretch, free_site: Site) -> Span | None:
        """Verify `stretch` with its end at `free_site` free. Return None if that end moves too far."""
        span = self.design_plain([stretch], [free_site])
        end = 0 if stretch.chain.get_site(stretch.start) == free_site else -1
        return span if span.result and span.result.movements_m[end] <= _MAX_STUB_MOVEMENT_M else None

    def design_run(self, stretch: Stretch, kind: str) -> Span | None:
        """Design the straight `stretch` with one device of `kind`. Return None if there is no room for the device."""
        pieces = stretch.list_pieces()
        if (station_m := _find_device_station(stretch, pieces, kind)) is None:
            return None
        pipe, depth_m = stretch.chain.get_piece(station_m).pipe, compute_mean_depth(pieces)
        device = Device(kind, station_m, pipe, depth_m, DeviceSize())
        if kind == "loop" and pipe.is_buried:
            return self._design_buried_loop(stretch, device)
        device = device._replace(size=(size := self.sizer.size_device(kind, pipe, stretch.length, depth_m)))
        if not size.names:
            return None
        # A loop's sheet takes it as midway between its guides.
        offset_m = abs(station_m - (stretch.start + stretch.end) / 2)
        if kind != "bellows" and offset_m > max((stretch.length - size.guide_distance_m) / 2 * (kind == "loop"), 0.1):
            return None
        max_guide_span_m = self._compute_guide_span(pieces, device) if kind == "bellows" else math.inf
        return self._verify([stretch], build_span_model([stretch], (), device, max_guide_span_m), device)

    def _design_buried_loop(self, stretch: Stretch, device: Device) -> Span:
        """Return the run with the lowest loop that passes, or else with the least utilised one."""
        width, spans = compute_loop_width(device.pipe), []
        for ratio in _BURIED_LOOP_HEIGHTS:
            size = DeviceSize(loop_height_m=math.ceil(2 * ratio * width) / 2, loop_width_m=width)
            device = device._replace(size=size)
            spans.append(self._verify([stretch], build_span_model([stretch], (), device), device))
            if not spans[-1].failure:
                break
        return min(spans, key=lambda span: span.result.utilisation if span.result else math.inf)

    def _compute_guide_span(self, pieces: Sequence[Piece], device: Device) -> float:
        """Compute the distance (m) between guides at which the pipes on supports do not buckle."""
        inertias = [self.get_properties(piece).inertia_cm4 for piece in pieces if not piece.pipe.is_buried]
        friction = sum(self.get_properties(piece).friction_n_m * (piece.end - piece.start) for piece in pieces)
        rigidity = self.settings.elastic_modulus_mpa * min(inertias, default=math.inf) / 100
        span = _GUIDE_SPAN_FACTOR * math.pi * math.sqrt(rigidity / (device.size.hot_force + friction))
        return max(math.floor(10 * span) / 10, _MIN_GUIDE_SPAN_M) if inertias else math.inf

    def _verify(self, stretches: Sequence[Stretch], model: SpanModel, device: Device | None) -> Span:
        self._poll()
        result = failure = None
        if device is None or device.is_modelled:
            if (result := solve_span(model.route, self.settings)) is None:
                failure = Failure("geometry", _find_shortest_segment(model))
            elif not result.is_passed:
                part = model.stretches[result.segment]
                address = Address(part.chain, min(part.start + result.station_m, part.end))
                failure = Failure(result.criterion, address, result.utilisation)
        if device and device.size.error_message:
            address = Address(stretches[0].chain, device.station_m)
            failure = Failure("device", address, message=device.size.error_message)
        sides = list(self._iter_sides(stretches, model, device, result))
        return Span(list(stretches), model, device, result, sides, failure)

    def _iter_sides(
        self, stretches: Sequence[Stretch], model: SpanModel, device: Device | None, result: SpanResult | None
    ) -> Iterator[SideLoad]:
        """Yield the load on each anchor. It is zero if the span could not be solved."""
        points, segments = model.route
        valve_sites = {
            stretch.chain.get_site(stretch.start if station < stretch.start + STATION_TOLERANCE_M else station)
            for stretch in stretches
            for station in stretch.chain.constraints.valves
            if stretch.start - STATION_TOLERANCE_M <= station < stretch.end - STATION_TOLERANCE_M
            or station == stretch.end == stretch.chain.length
        }
        anchor_sites = {
            address.chain.get_site(address.station_m)
            for address, point in zip(model.addresses, points, strict=True)
            if point.is_anchor
        }
        for index, segment in enumerate(segments):
            for near, far in ((segment.start, segment.end), (segment.end, segment.start)):
                if not points[near].is_anchor:
                    continue
                pipe, address, chord = model.pipes[index], model.addresses[near], points[far].position
                chord -= points[near].position
                direction = chord / abs(chord) if chord else 1 + 0j
                properties = compute_pipe_properties(segment.pipe, segment.depth_m, self.settings)
                sliding_m = abs(device.station_m - address.station_m) if device else _measure_leg(address, stretches)
                forces = result.forces[near] if result else (0j, 0j, 0j)
                if device and not device.is_modelled:
                    friction = 0.0 if pipe.is_buried else properties.friction_n_m * sliding_m
                    hot, cooled = device.size.hot_force + friction, device.size.cooled_force - friction
                    forces = -hot * direction, -cooled * direction, 0j
                yield SideLoad(
                    address,
                    pipe,
                    direction,
                    *forces,
                    snow=-self.settings.support_friction * pipe.snow_n_m * sliding_m * direction,
                    weight=properties.weight_n_m * segment.support_span_m / 2,
                    is_isolable=bool(valve_sites - anchor_sites)
                    or address.chain.get_site(address.station_m) in valve_sites,
                    is_preheated=bool(device and device.kind == "start_compensator"),
                )


def _measure_leg(address: Address, stretches: Sequence[Stretch]) -> float:
    """Return the distance (m) from the anchor at `address` to the first corner or the other end of its stretch."""
    chain, station_m = address.chain, address.station_m
    stretch = next(item for item in stretches if item.chain is chain and station_m in (item.start, item.end))
    corners = (corner.station_m for corner in chain.corners if stretch.start < corner.station_m < stretch.end)
    return min((abs(station - station_m) for station in corners), default=stretch.length)


def _find_shortest_segment(model: SpanModel) -> Address:
    index = min(range(len(model.stretches)), key=lambda index: measure_segment(model.route, index))
    return Address(model.stretches[index].chain, model.stretches[index].start)


def _find_device_station(stretch: Stretch, pieces: Sequence[Piece], kind: str) -> float | None:
    """Return the fixed station (m) of the device, or else the allowed one nearest to the default, or None.

    A bellows on supports is beside its first anchor. Any other device is midway, so that it halves the friction.
    """
    constraints = stretch.chain.constraints
    margin = CLEARANCE_M + (compute_loop_width(pieces[0].pipe) / 2 if kind == "loop" else 0)
    low, high = stretch.start + margin, stretch.end - margin
    if fixed_devices := constraints.list_fixed_devices(stretch.start, stretch.end):
        return fixed_devices[0][0] if len(fixed_devices) == 1 and low <= fixed_devices[0][0] <= high else None
    is_midway = kind != "bellows" or any(piece.pipe.is_buried for piece in pieces)
    default_station = (stretch.start + stretch.end) / 2 if is_midway else stretch.start + _BELLOWS_OFFSET_M
    joints = [after.start for before, after in pairwise(pieces) if before.pipe is not after.pipe]
    obstacles = [*constraints.device_exclusions, *((station, station) for station in (*joints, *constraints.valves))]
    stations = [
        default_station,
        *(edge for start, end in obstacles for edge in (start - margin - 0.1, end + margin + 0.1)),
    ]
    allowed_stations = (
        station
        for station in stations
        if low <= station <= high and not any(start - margin < station < end + margin for start, end in obstacles)
    )
    return min(allowed_stations, key=lambda station: abs(station - default_station), default=None)
