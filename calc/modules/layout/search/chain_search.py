"""Find the cheapest verified spans along a stretch, by A* that solves a move only when it is the most promising."""

import heapq
import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from calc.modules.layout.search.anchor_loads import combine_sides
from calc.modules.layout.search.chain import Site, Stretch
from calc.modules.layout.search.moves import UNRESOLVED_COST, Move, MoveGraph
from calc.modules.layout.search.span import DEVICE_KINDS, SideLoad, Span
from calc.modules.layout.search.span_designer import SpanDesigner

_MAX_FAILURES_PER_LEG = 12  # of spans with bends; beyond it, no more of those that start on the leg are solved
_OPEN_MOVE_COUNT = 3  # the search revises only this many of the last moves, which keeps its time linear
_TEE_UTILISATION = 0.9  # the rest of a tee's anchor is left to the branches
_MAX_COMBINED_SIDES = 8
_OVERLOAD_COST = UNRESOLVED_COST / 2


class _Arrival(NamedTuple):
    """A path to `candidate`, whose last move made `spans`."""

    candidate: int
    cost: float
    spans: Sequence[Span]
    previous: "_Arrival | None"


class ChainSearch:
    """The search along the stretch of `graph`.

    `sides_by_site` holds the loads of the spans that are already placed, and `capacities` the greatest loads (N) that
    anchors' structures take, by pipe key. `progress` receives each station (m) that the search reaches.
    """

    def __init__(
        self,
        graph: MoveGraph,
        designer: SpanDesigner,
        sides_by_site: Mapping[Site, Sequence[SideLoad]],
        capacities: Mapping[str, float],
        progress: Callable[[float], None],
    ) -> None:
        self._graph, self._designer, self._progress = graph, designer, progress
        self._sides_by_site, self._capacities = sides_by_site, capacities
        self._spans: dict[tuple[float, float, str], Span | None] = {}
        self._failing_estimates: dict[float, float] = {}  # by the station of a bend: the least that is expected to fail
        self._failure_counts: Counter[int] = Counter()
        self._queue: list[tuple[float, int, int, _Arrival, Move, bool]] = []
        self._sequence = count()
        self._remaining_costs = [0.0] * len(graph.stations)
        for index in reversed(range(len(graph.stations) - 1)):
            moves = graph.iter_moves(index)
            self._remaining_costs[index] = min(move.cost + self._remaining_costs[move.end] for move in moves)

    def find_spans(self) -> list[Span]:
        """Find the spans, in order. Where no move passes, they include the one that fails least."""
        graph, reached = self._graph, {0}
        arrival, horizon, furthest = _Arrival(0, 0.0, (), None), 0, 0
        while arrival.candidate < len(graph.stations) - 1:
            for move in graph.iter_moves(arrival.candidate):
                self._push(arrival, move, is_accepted=move.kind == "unresolved")
            while True:
                *_order, origin, move, is_accepted = heapq.heappop(self._queue)
                if move.end in reached or move.start < horizon:
                    continue
                if spans := self._build_spans(move) if is_accepted else self._try_move(origin, move):
                    break
            arrival = _Arrival(move.end, origin.cost + move.cost, spans, origin)
            reached.add(move.end)
            if move.end > furthest:
                furthest, horizon = move.end, max(horizon, _list_path(arrival, _OPEN_MOVE_COUNT + 1)[0].candidate)
                self._progress(graph.stations[furthest])
        return [span for step in _list_path(arrival) for span in step.spans]

    def _push(self, origin: _Arrival, move: Move, *, is_accepted: bool = False) -> None:
        priority = round(origin.cost + move.cost + self._remaining_costs[move.end], 6)
        heapq.heappush(self._queue, (priority, -move.end, next(self._sequence), origin, move, is_accepted))

    def _try_move(self, origin: _Arrival, move: Move) -> list[Span]:
        """Return the spans of `move` if they and their anchors pass. Otherwise queue its successors and return []."""
        graph = self._graph
        is_estimated = move.kind == "bends" and not graph.list_free_sites(move)
        if is_estimated and self._is_expected_to_fail(move):
            return []
        spans = self._build_spans(move, stops_at_failure=True)
        if spans and (failure := spans[-1].failure):
            length = graph.stations[move.end] - graph.stations[move.start]
            penalty = UNRESOLVED_COST * (1 + min(failure.utilisation or 5, 5) / 20) + length
            if is_estimated:
                self._record_failure(move, spans[-1])
        elif spans and (overload := self._compute_overload(origin, spans)):
            penalty = _OVERLOAD_COST * (1 + min(overload, 1) / 2)
        elif spans:
            return spans
        if spans and move.kind != "stub":
            self._push(origin, move._replace(cost=move.cost + penalty), is_accepted=True)
        if move.kind in DEVICE_KINDS and (shorter_move := graph.shorten_runs(move)):
            self._push(origin, shorter_move)
        return []

    def _is_expected_to_fail(self, move: Move) -> bool:
        if self._failure_counts[self._get_leg_index(move)] >= _MAX_FAILURES_PER_LEG:
            return True
        estimates = self._graph.estimate_bends(move) if self._failing_estimates else {}
        return any(value >= self._failing_estimates.get(station, math.inf) for station, value in estimates.items())

    def _record_failure(self, move: Move, span: Span) -> None:
        """Lower the estimate that is expected to fail at the bend nearest to the failure of `span`."""
        self._failure_counts[self._get_leg_index(move)] += 1
        if (failure := span.failure) and failure.utilisation:
            estimates = self._graph.estimate_bends(move)
            station = min(estimates, key=lambda other: abs(other - failure.address.station_m))
            self._failing_estimates[station] = estimates[station] / math.sqrt(failure.utilisation)

    def _get_leg_index(self, move: Move) -> int:
        return bisect_right(self._graph.estimator.stations, self._graph.stations[move.start])

    def _build_spans(self, move: Move, *, stops_at_failure: bool = False) -> list[Span]:
        """Design the spans of `move`. Return [] if an anchor or a device has no allowed position."""
        graph = self._graph
        low, high = graph.stations[move.start], graph.stations[move.end]
        inner_stations = [low + (high - low) * index / move.run_count for index in range(1, move.run_count)]
        if not all(map(graph.chain.constraints.allows_anchor, inner_stations)):
            return []
        spans = []
        for start, end in pairwise((low, *inner_stations, high)):
            if (key := (start, end, move.kind)) not in self._spans:
                self._spans[key] = self._design_span(Stretch(graph.chain, start, end), move)
            if (span := self._spans[key]) is None:
                return []
            spans.append(span)
            if span.failure and stops_at_failure:
                break
        return spans

    def _design_span(self, stretch: Stretch, move: Move) -> Span | None:
        graph, designer, chain = self._graph, self._designer, stretch.chain
        if move.kind == "stub":
            return designer.design_stub(stretch, chain.last.node if stretch.end == chain.length else chain.first.node)
        if move.kind in DEVICE_KINDS:
            return designer.design_run(stretch, move.kind)
        # A straight that the engineer made too long keeps its device, whose sheet then says what would pass.
        options = graph.list_options(move.start, move.end) if move.kind == "unresolved" else []
        has_room = options and graph.is_straight(move) and stretch.length >= options[0].min_length
        if has_room and (span := designer.design_run(stretch, options[0].kind)):
            return span
        return designer.design_plain([stretch], graph.list_free_sites(move))

    def _compute_overload(self, origin: _Arrival, spans: Sequence[Span]) -> float:
        """Compute the greatest excess of utilisation that `spans` add to an anchor, or 0."""
        chain, sides_by_site = self._graph.chain, dict[Site, list[SideLoad]]()
        for side in (side for span in spans for side in span.sides):
            sides_by_site.setdefault(side.site, []).append(side)
        overload, previous_sides = 0.0, origin.spans[-1].sides if origin.spans else []
        for site, sides in sides_by_site.items():
            placed_sides = self._sides_by_site.get(site, ())[:_MAX_COMBINED_SIDES]
            placed_sides = [*placed_sides, *(side for side in previous_sides if side.site == site)]
            is_open_tee = site == chain.last.node and not chain.last.is_terminal and not placed_sides
            limit = _TEE_UTILISATION if is_open_tee else max(1.0, self._compute_utilisation(placed_sides))
            overload = max(overload, self._compute_utilisation([*placed_sides, *sides]) - limit)
        return overload

    def _compute_utilisation(self, sides: Sequence[SideLoad]) -> float:
        return combine_sides(sides).compute_utilisation(self._capacities) if sides else 0.0


def _list_path(arrival: _Arrival, max_length: float = math.inf) -> list[_Arrival]:
    """List up to `max_length` of the last arrivals on the path to `arrival`, in order."""
    path = [arrival]
    while path[-1].previous and len(path) < max_length:
        path.append(path[-1].previous)
    return path[::-1]
