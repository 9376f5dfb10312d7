"""Build the beam solver's route for a span, with the geometry of its device."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise

from calc.modules.layout.search.chain import STATION_TOLERANCE_M, Piece, Site, Stretch
from calc.modules.layout.search.span import Address, Device, SpanModel
from calc.physics.stress.route import Point, Route, Segment

# Within this distance of an anchor or a device, a step in depth or a kink of up to 3° is not modelled.
CLEARANCE_M = 0.75


def build_span_model(
    stretches: Sequence[Stretch],
    free_sites: Collection[Site],
    device: Device | None,
    max_guide_span_m: float = math.inf,
) -> SpanModel:
    """Build the model of `stretches`, with an anchor at each of their ends that is not in `free_sites`.

    In a run with bellows every support is a guide, at most `max_guide_span_m` from the next.
    """
    builder = _ModelBuilder(free_sites, device, max_guide_span_m)
    for stretch in stretches:
        builder.add_stretch(stretch)
    return builder.build()


class _ModelBuilder:
    def __init__(self, free_sites: Collection[Site], device: Device | None, max_guide_span_m: float) -> None:
        self._free_sites, self._device, self._max_guide_span_m = free_sites, device, max_guide_span_m
        self._points: list[Point] = []
        self._segments: list[Segment] = []
        self._model = SpanModel(Route((), ()), [], [], [])
        self._index_by_free_site: dict[Site, int] = {}

    def build(self) -> SpanModel:
        return self._model._replace(route=Route(tuple(self._points), tuple(self._segments)))

    def add_stretch(self, stretch: Stretch) -> None:
        chain, device = stretch.chain, self._device
        previous = self._add_end(Address(chain, stretch.start))
        for piece in self._merge_pieces(stretch):
            part = Stretch(chain, piece.start, piece.end)
            if device and device.kind == "loop" and piece.start < device.station_m < piece.end:
                previous, part = self._add_loop(previous, piece, part, device)
            address = Address(chain, piece.end)
            current = self._add_end(address) if piece.end == stretch.end else self._add_point(address)
            self._add_segment(previous, current, piece, part)
            previous = current

    def _merge_pieces(self, stretch: Stretch) -> list[Piece]:
        """Join the pieces whose boundary is too near to an end or to the device, unless it is a corner."""
        first, *others = stretch.list_pieces()
        pieces, device = [first], self._device
        corners = {corner.station_m for corner in stretch.chain.corners} if others and not device else ()
        for piece in others:
            is_near_end = min(piece.start - stretch.start, stretch.end - piece.start) < CLEARANCE_M
            is_near_device = device and abs(piece.start - device.station_m) < device.size.loop_width_m + CLEARANCE_M
            if (is_near_end or is_near_device) and piece.start not in corners:
                longer = max(pieces[-1], piece, key=lambda item: item.end - item.start)
                pieces[-1] = longer._replace(start=pieces[-1].start, end=piece.end)
            else:
                pieces.append(piece)
        return pieces

    def _add_point(self, address: Address, position: complex | None = None, *, is_anchor: bool = False) -> int:
        position = address.chain.alignment.get_point(address.station_m) if position is None else position
        self._points.append(Point(position, is_anchor))
        self._model.addresses.append(address)
        return len(self._points) - 1

    def _add_end(self, address: Address) -> int:
        if (site := address.chain.get_site(address.station_m)) not in self._free_sites:
            return self._add_point(address, is_anchor=True)
        if site not in self._index_by_free_site:
            self._index_by_free_site[site] = self._add_point(address)
        return self._index_by_free_site[site]

    def _add_loop(self, previous: int, piece: Piece, part: Stretch, device: Device) -> tuple[int, Stretch]:
        """Add the pipe up to the loop's last corner. Return that corner and the rest of `part`."""
        chain, size = part.chain, device.size
        origin = self._points[previous].position
        chord = chain.alignment.get_point(part.end) - origin
        low, high = (device.station_m + sign * size.loop_width_m / 2 for sign in (-1, 1))
        stations = part.start, low, low, high, high
        heights = 0, size.loop_height_m, size.loop_height_m, 0
        for corner, ((start, end), height) in enumerate(zip(pairwise(stations), heights, strict=True), 1):
            position = origin + chord * ((end - part.start) / part.length + 1j * height / abs(chord))
            current = self._add_point(Address(chain, device.station_m, corner), position)
            self._add_segment(previous, current, piece, Stretch(chain, start, end))
            previous = current
        return previous, Stretch(chain, high, part.end)

    def _add_segment(self, start: int, end: int, piece: Piece, part: Stretch) -> None:
        segment, device = Segment(start, end, piece.pipe.pipe, piece.depth_m, piece.support_span_m), self._device
        if device and (bellows := device.size.bellows):
            if not piece.pipe.is_buried:
                span = min(piece.support_span_m, self._max_guide_span_m)
                segment = segment._replace(support_span_m=span, has_guides=True)
            if part.start - STATION_TOLERANCE_M < device.station_m < part.end:
                station_m = round(device.station_m - part.start, 3)
                segment = segment._replace(compensators=(bellows._replace(station_m=station_m),))
        self._segments.append(segment)
        self._model.pipes.append(piece.pipe)
        self._model.stretches.append(part)


def measure_segment(route: Route, index: int) -> float:
    """Return the length (m) of segment `index` of `route`."""
    segment = route.segments[index]
    return abs(route.points[segment.end].position - route.points[segment.start].position)
