"""Place the anchors and devices of a whole network, chain by chain, and then free the tees that need no anchor."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, product

from calc.modules.layout.search.anchor_loads import combine_sides
from calc.modules.layout.search.chain import Chain, Site, Stretch
from calc.modules.layout.search.chain_search import ChainSearch
from calc.modules.layout.search.moves import ANCHOR_OFFSETS_M, MoveGraph
from calc.modules.layout.search.span import DeviceSizer, SideLoad, Span
from calc.modules.layout.search.span_designer import SpanDesigner
from calc.physics.stress.route import Settings

_MAX_TEE_ARMS, _MAX_MERGED_SEGMENTS = 4, 40
_MAX_FREED_TEE_TRIALS = 60
_SEARCH_SHARE = 0.9  # of the progress


class Planner:
    """Plan the spans of `chains`, which are in depth-first order from the sources.

    `capacities` are the greatest loads (N) that anchors' structures take, by pipe key. `progress` receives a fraction
    from 0 to 1, and may raise to cancel.
    """

    def __init__(
        self,
        chains: Sequence[Chain],
        settings: Settings,
        sizer: DeviceSizer,
        short_run_m: float,
        capacities: Mapping[str, float],
        progress: Callable[[float], None],
    ) -> None:
        self._chains, self._short_run_m, self._capacities, self._progress = chains, short_run_m, capacities, progress
        self._fraction = 0.0
        self._designer = SpanDesigner(settings, sizer, lambda: progress(self._fraction))
        self._stretches = {chain: Stretch(chain, 0.0, chain.length) for chain in chains}  # what is left to search
        self._spans: dict[Span, None] = {}
        self._sides_by_site = defaultdict[Site, list[SideLoad]](list)
        self._spans_by_site = defaultdict[Site, list[Span]](list)

    def plan_spans(self) -> list[Span]:
        """Plan the spans. Each passes, or has the failure that says why not."""
        arms_by_node = defaultdict[int, list[tuple[Chain, bool]]](list)
        ends = {}
        for chain in self._chains:
            for end, is_first in ((chain.first, True), (chain.last, False)):
                if not end.is_terminal:
                    arms_by_node[end.node].append((chain, is_first))
                    ends[end.node] = end
        for node in (node for node, end in ends.items() if end.is_freed):
            self._add_span(self._design_freed_tee(node, arms_by_node[node]))
        self._search_chains()
        tees = [node for node, end in ends.items() if not (end.is_freed or end.is_fixed)]
        for index, node in enumerate(reversed(tees)):
            self._fraction = _SEARCH_SHARE + (1 - _SEARCH_SHARE) * index / len(tees)
            self._try_freeing_tee(node)
        ranks = {chain: rank for rank, chain in enumerate(self._chains)}
        return sorted(self._spans, key=lambda span: min((ranks[item.chain], item.start) for item in span.stretches))

    def _search_chains(self) -> None:
        total_length, searched_length = sum(chain.length for chain in self._chains), 0.0

        def set_station(station_m: float) -> None:
            self._fraction = max(self._fraction, _SEARCH_SHARE * (searched_length + station_m) / total_length)

        for chain, stretch in self._stretches.items():
            if stretch.length > 0:
                graph = MoveGraph(stretch, self._designer, self._short_run_m)
                search = ChainSearch(graph, self._designer, self._sides_by_site, self._capacities, set_station)
                for span in search.find_spans():
                    self._add_span(span)
            searched_length += chain.length

    def _add_span(self, span: Span) -> None:
        self._spans[span] = None
        for side in span.sides:
            self._sides_by_site[side.site].append(side)
            self._spans_by_site[side.site].append(span)

    def _remove_span(self, span: Span) -> None:
        del self._spans[span]
        for side in span.sides:
            self._sides_by_site[side.site].remove(side)
            self._spans_by_site[side.site].remove(span)

    def _try_freeing_tee(self, node: int) -> None:
        """Remove the anchor at `node` if its spans have no device, and if they and their anchors pass without it."""
        spans = list(dict.fromkeys(self._spans_by_site[node]))
        segment_count = sum(len(span.model.route.segments) for span in spans)
        if len(spans) > _MAX_TEE_ARMS or segment_count > _MAX_MERGED_SEGMENTS or any(span.device for span in spans):
            return
        stretches = [stretch for span in spans for stretch in span.stretches]
        anchored_sites = {side.site for span in spans for side in span.sides} - {node}
        sites = {item.chain.get_site(station) for item in stretches for station in (item.start, item.end)}
        # A stub that ends free was accepted for its movement from this anchor.
        has_stub = any(
            end.is_terminal and end.node in sites - anchored_sites
            for item in stretches
            for end in (item.chain.first, item.chain.last)
        )
        if has_stub or (merged := self._designer.design_plain(stretches, sites - anchored_sites)).failure:
            return
        old_sides = [side for span in spans for side in span.sides]
        for site in anchored_sites:
            sides = [side for side in self._sides_by_site[site] if side not in old_sides]
            sides += [side for side in merged.sides if side.site == site]
            if combine_sides(sides).compute_utilisation(self._capacities) > 1:
                return
        for span in spans:
            self._remove_span(span)
        self._add_span(merged)

    def _design_freed_tee(self, node: int, arms: Sequence[tuple[Chain, bool]]) -> Span:
        """Design the span round the tee `node`, whose anchor the engineer forbids, and take its arms off the chains."""
        choices = [list(self._iter_arm_stretches(*arm)) for arm in arms[:_MAX_TEE_ARMS]]
        choices += [[next(self._iter_arm_stretches(*arm))] for arm in arms[_MAX_TEE_ARMS:]]
        combinations = sorted(product(*choices), key=lambda stretches: sum(item.length for item in stretches))
        spans = []
        for stretches in islice(combinations, _MAX_FREED_TEE_TRIALS):
            spans.append(self._designer.design_plain(stretches, [node]))
            if not spans[-1].failure:
                break
        span = min(spans, key=lambda item: (item.failure.utilisation or 100) if item.failure else 0)
        for stretch, (chain, is_first) in zip(span.stretches, arms, strict=True):
            rest = self._stretches[chain]
            self._stretches[chain] = rest._replace(start=stretch.end) if is_first else rest._replace(end=stretch.start)
        return span

    def _iter_arm_stretches(self, chain: Chain, is_first: bool) -> Iterator[Stretch]:
        """Yield the stretches of `chain` from its first or last end to each candidate anchor."""
        constraints, rest = chain.constraints, self._stretches[chain]
        origin, sign = (0.0, 1) if is_first else (chain.length, -1)
        max_length = rest.length / 2 if chain.first.is_freed and chain.last.is_freed and is_first else rest.length
        max_length = min([max_length, *(abs(station - origin) for station in constraints.anchors if station != origin)])
        lengths = [
            length
            for length in (1.0, *ANCHOR_OFFSETS_M)
            if length < max_length - ANCHOR_OFFSETS_M[0] and constraints.allows_anchor(origin + sign * length)
        ]
        stations = [origin + sign * length for length in lengths]
        if max_length <= ANCHOR_OFFSETS_M[-1] or not stations:
            limit = origin + sign * max_length
            ends = rest.start, rest.end, *constraints.anchors
            stations.append(next((end for end in ends if abs(end - limit) < 1e-6), limit))
        return (Stretch(chain, *sorted((origin, station))) for station in stations)
