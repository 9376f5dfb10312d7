"""Find where the laid-out route, with its loops, runs into itself."""

from collections.abc import Sequence

from calc.core.text import make_translator
from calc.modules.layout.chains import RouteChains
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.search.span import Address, Span
from calc.modules.route_stress.collisions import iter_collisions
from calc.physics.stress.route import Point, Route, Segment

_ = make_translator("layout")


def record_collisions(
    spans: Sequence[Span], network: OrientedNetwork, chains: RouteChains, issues: LayoutIssues
) -> None:
    """Add each crossing of `spans` at one level to the manual items of `issues`. An assumed plan has none."""
    if not spans or any(map(network.hydraulics.geometry.is_assumed, range(len(network.length)))):
        return
    points: dict[object, tuple[int, Point]] = {}
    segments: list[Segment] = []
    for span in spans:
        keys = [(chain.get_site(station_m), corner) for chain, station_m, corner in span.model.addresses]
        indices = [
            points.setdefault(key, (len(points), point))[0]
            for key, point in zip(keys, span.model.route.points, strict=True)
        ]
        segments += [
            item._replace(start=indices[item.start], end=indices[item.end]) for item in span.model.route.segments
        ]
    route = Route(tuple(point for _index, point in points.values()), tuple(segments))
    stretches = [stretch for span in spans for stretch in span.model.stretches]
    text = _("The route or its U-loop crosses another of its pipes at one level. Move one, or design the crossing")
    for pair in iter_collisions(route, [pipe.laying for span in spans for pipe in span.model.pipes]):
        addresses = (Address(chain, (start + end) / 2) for chain, start, end in map(stretches.__getitem__, pair))
        issues.add_manual_item(text, (chains.locate(address).row_index for address in addresses))
