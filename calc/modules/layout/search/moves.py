"""The candidate anchors of a stretch, and the moves between them with their estimated costs."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from calc.modules.layout.search.chain import STATION_TOLERANCE_M, Piece, Stretch
from calc.modules.layout.search.estimates import BendEstimator, estimate_concrete, estimate_padded_leg
from calc.modules.layout.search.span import DEVICE_KINDS
from calc.modules.layout.search.span_designer import SpanDesigner, compute_loop_width, compute_mean_depth

ANCHOR_OFFSETS_M = (3.0, 6.0, 12.0, 20.0, 30.0, 45.0)  # from a bend
MAX_ORDINARY_CONCRETE_M3 = 25.0  # a heavier anchor is out of proportion
_MIN_CANDIDATE_GAP_M, _MIN_RUN_M = 1.9, 2.0
_MAX_BENDS_PER_SPAN, _MAX_ESTIMATE = 8, 1.3
_MAX_FREED_LENGTH_M = 250.0

# Costs, in anchors.
_DEVICE_COST, _SHORT_RUN_COST, _STUB_COST = 10.0, 15.0, 4.0
# By the first choice: how many of its devices another kind must replace. Start compensators have the shortest runs.
_SECOND_CHOICE_FACTORS = {"bellows": 3.0, "loop": 3.0, "start_compensator": 10.0}
_CONCRETE_COST_PER_M3, _EXCESS_CONCRETE_COST_PER_M3 = 0.01, 1.0
_CORNER_ANCHOR_COST, _RISK_COST, _SAFE_ESTIMATE = 0.3, 8.0, 0.8
UNRESOLVED_COST = 1000.0


class Move(NamedTuple):
    """A way from the candidate `start` to the candidate `end`.

    `kind` is "bends", "stub" (an end is free), "unresolved", or the kind of device in each of `run_count` equal runs.
    """

    cost: float
    start: int
    end: int
    kind: str
    run_count: int = 1


class RunOption(NamedTuple):
    """A kind of device that suits a straight, with the estimates for its runs. Lengths are in m, and forces in N."""

    kind: str
    device_cost: float
    min_length: float
    max_length: float
    thrust: float
    friction: float  # on an anchor, per metre of run
    piece: Piece


class MoveGraph:
    """The candidate `stations` of `stretch`, from its start to its end, and the moves between them.

    A straight shorter than `short_run_m` gets a device only as a last resort.
    """

    def __init__(self, stretch: Stretch, designer: SpanDesigner, short_run_m: float) -> None:
        self._stretch, self._designer, self._short_run_m = stretch, designer, short_run_m
        self.chain = chain = stretch.chain
        self.estimator = BendEstimator(chain, designer)
        self._options: dict[tuple[float, float], list[RunOption]] = {}
        self._exits: dict[int, list[tuple[int, float]]] = {}
        self._fixed = sorted({stretch.end, *self._select_inner(chain.constraints.anchors)})
        corners = self._select_inner([corner.station_m for corner in chain.corners])
        self._corners = set(corners)
        self.stations = self._list_candidates(corners)
        # A run ends at a corner or a riser, and at a valve if there is room.
        pieces = stretch.list_pieces()
        pairs = pairwise(pieces)
        risers = [after.start for before, after in pairs if before.pipe.is_above_ground != after.pipe.is_above_ground]
        self._breaks = sorted({stretch.start, *self._fixed, *corners, *risers})
        for station in self._select_inner(chain.constraints.valves):
            if station in self.stations and _measure_gap(self._breaks, station) >= short_run_m:
                insort(self._breaks, station)

    def _select_inner(self, stations: Sequence[float]) -> list[float]:
        low, high = self._stretch.start + STATION_TOLERANCE_M, self._stretch.end - STATION_TOLERANCE_M
        return [station for station in stations if low < station < high]

    def _list_candidates(self, corners: list[float]) -> list[float]:
        constraints, pieces = self.chain.constraints, self._stretch.list_pieces()
        stations = [self._stretch.start, *self._fixed]
        joints = [after.start for before, after in pairwise(pieces) if before.pipe is not after.pipe]
        for station in (*corners, *joints):
            if constraints.allows_anchor(station) and _measure_gap(stations, station) > STATION_TOLERANCE_M:
                insort(stations, station)
        intervals = *constraints.anchor_exclusions, *constraints.device_exclusions, *constraints.device_kinds
        others = [*constraints.valves, *(edge for interval in intervals for edge in interval)]
        for station, kind in constraints.devices.items():
            options = self._build_options([self.chain.get_piece(station)])
            half_run = next((option.max_length / 2 for option in options if option.kind == kind), 0.0)
            reach = min(station - max(s for s in stations if s <= station), _measure_gap(stations, station), half_run)
            offsets = reach, *(half_run * ratio for ratio in (0.99, 0.7, 0.4)), *ANCHOR_OFFSETS_M[:3]
            others += [station + sign * offset for offset in offsets for sign in (-1, 1)]
        ends = [self._stretch.start, *self._select_inner(self.estimator.stations), self._stretch.end]
        for offset in ANCHOR_OFFSETS_M:
            for before, bend, after in zip(ends, ends[1:], ends[2:], strict=False):
                others += [station for station in (bend - offset, bend + offset) if before < station < after]
        if self._is_freed(self._stretch.end):
            others += [self._stretch.end - offset for offset in ANCHOR_OFFSETS_M]
        if self._is_freed(self._stretch.start):
            others += [self._stretch.start + offset for offset in ANCHOR_OFFSETS_M]
        for station in self._select_inner(others):
            if constraints.allows_anchor(station) and _measure_gap(stations, station) >= _MIN_CANDIDATE_GAP_M:
                insort(stations, station)
        return stations

    def _is_freed(self, station_m: float) -> bool:
        end = self.chain.first if station_m == 0 else self.chain.last if station_m == self.chain.length else None
        return bool(end and end.is_freed and end.is_terminal)

    def list_free_sites(self, move: Move) -> list[int]:
        """List the nodes of `move` that have no anchor because the engineer freed them."""
        ends = (self.stations[move.start], self.chain.first), (self.stations[move.end], self.chain.last)
        return [end.node for station, end in ends if self._is_freed(station)]

    def iter_moves(self, start: int) -> Iterator[Move]:
        """Yield the moves from candidate `start`. The last is unresolved, so that every candidate leads to the end."""
        stations, station = self.stations, self.stations[start]
        limit = self._fixed[bisect_right(self._fixed, station)]
        last = bisect_left(stations, limit)
        if self._is_freed(station):
            ends = [end for end in range(1, last + 1) if stations[end] <= _MAX_FREED_LENGTH_M or end == 1]
            yield from (self._make_freed_move(start, end) for end in ends)
            return
        if self._is_freed(limit):
            if limit - station <= _MAX_FREED_LENGTH_M or last == start + 1:
                yield self._make_freed_move(start, last)
            last -= 1
        yield from self._iter_bend_moves(start, last)
        yield from self._iter_run_moves(start, last)
        yield from self._iter_stub_moves(start, last)
        if last > start:
            end = next((end for end in range(start + 1, last) if stations[end] in self._corners), last)
            yield Move(2 * UNRESOLVED_COST + stations[end] - station, start, end, "unresolved")

    def _make_freed_move(self, start: int, end: int) -> Move:
        has_device = self.chain.constraints.list_fixed_devices(self.stations[start], self.stations[end])
        length = self.stations[end] - self.stations[start]
        return Move(1 + length / 20 + 2 * UNRESOLVED_COST * bool(has_device), start, end, "bends")

    def _iter_stub_moves(self, start: int, last: int) -> Iterator[Move]:
        """Yield a free end for a short branch, or for a terminal straight that is too short for a device."""
        chain, station = self.chain, self.stations[start]
        if chain.constraints.devices:
            return
        if self.stations[last] == chain.length and chain.last.is_terminal and not chain.last.is_fixed:
            is_short = chain.length - station < self._short_run_m and (station in self._corners or not start)
            if is_short or (chain.last.is_stub and not start):
                yield Move(_STUB_COST, start, last, "stub")
        if station == 0 and chain.first.is_terminal and not chain.first.is_fixed:
            ends = (end for end in range(1, last) if self.stations[end] in self._corners)
            yield from (Move(_STUB_COST, 0, end, "stub") for end in ends if self.stations[end] < _MIN_RUN_M)

    def _iter_bend_moves(self, start: int, last: int) -> Iterator[Move]:
        estimator, stations, station = self.estimator, self.stations, self.stations[start]
        limit = min((s for s in self.chain.constraints.devices if s >= station), default=math.inf)
        first_bend, greatest = bisect_right(estimator.stations, station), 0.0
        for index in range(first_bend, min(first_bend + _MAX_BENDS_PER_SPAN, len(estimator.stations))):
            bend_station = estimator.stations[index]
            before_m = bend_station - station if index == first_bend else None
            for end, estimate in self._list_exits(index, before_m):
                if end <= last and stations[end] < limit:
                    estimate = max(estimate, greatest)
                    risk = _RISK_COST * max(estimate - _SAFE_ESTIMATE, 0) ** 2 + 0.05 * estimate
                    yield Move(self._get_anchor_cost(end) + risk, start, end, "bends")
            if index + 1 == len(estimator.stations) or estimator.stations[index + 1] >= stations[last]:
                return
            if (greatest := max(greatest, estimator.estimate(index, before_m, None))) > _MAX_ESTIMATE:
                return

    def _list_exits(self, index: int, before_m: float | None) -> list[tuple[int, float]]:
        """List the candidates on the leg after bend `index` that may pass, with the estimate at that bend."""
        if before_m is None and index in self._exits:
            return self._exits[index]
        bend_station, *following = self.estimator.stations[index : index + 2]
        ends = range(
            bisect_right(self.stations, bend_station), bisect_right(self.stations, min(following, default=math.inf))
        )
        estimates = ((end, self.estimator.estimate(index, before_m, self.stations[end] - bend_station)) for end in ends)
        exits = [item for item in estimates if item[1] <= _MAX_ESTIMATE]
        return self._exits.setdefault(index, exits) if before_m is None else exits

    def estimate_bends(self, move: Move) -> dict[float, float]:
        """Estimate the utilisation at each bend of `move`, by its station (m)."""
        low, high, stations = self.stations[move.start], self.stations[move.end], self.estimator.stations
        first, last = bisect_right(stations, low), bisect_left(stations, high) - 1
        return {
            stations[index]: self.estimator.estimate(
                index,
                stations[index] - low if index == first else None,
                high - stations[index] if index == last else None,
            )
            for index in range(first, last + 1)
        }

    def _get_anchor_cost(self, end: int) -> float:
        return 1 + _CORNER_ANCHOR_COST * (self.stations[end] in self._corners)

    def _iter_run_moves(self, start: int, last: int) -> Iterator[Move]:
        station = self.stations[start]
        last = min(last, bisect_right(self.stations, self._breaks[bisect_right(self._breaks, station)]) - 1)
        for end in range(start + 1, last + 1):
            length = self.stations[end] - station
            for option in self.list_options(start, end):
                if move := self._make_run_move(start, end, option, math.ceil(length / option.max_length - 1e-9)):
                    yield move

    def is_straight(self, move: Move) -> bool:
        """Return whether one run may cover `move`."""
        return self._breaks[bisect_right(self._breaks, self.stations[move.start])] >= self.stations[move.end]

    def shorten_runs(self, move: Move) -> Move | None:
        """Return `move` with more runs, or None if it already has three times the estimated count."""
        option = next(option for option in self.list_options(move.start, move.end) if option.kind == move.kind)
        if move.run_count > 3 * (self.stations[move.end] - self.stations[move.start]) / option.max_length + 1:
            return None
        return self._make_run_move(move.start, move.end, option, move.run_count + max(move.run_count // 8, 1))

    def _make_run_move(self, start: int, end: int, option: RunOption, run_count: int) -> Move | None:
        low, high = self.stations[start], self.stations[end]
        length = (high - low) / run_count
        if length < option.min_length or (run_count > 1 and self.chain.constraints.list_fixed_devices(low, high)):
            return None
        concrete = estimate_concrete(option.piece, option.thrust + option.friction * length)
        cost = run_count * (option.device_cost + 1) - 1 + self._get_anchor_cost(end)
        cost += 2 * _CONCRETE_COST_PER_M3 * concrete + _SHORT_RUN_COST * (length < self._short_run_m)
        cost += 2 * _EXCESS_CONCRETE_COST_PER_M3 * max(concrete - MAX_ORDINARY_CONCRETE_M3, 0)
        return Move(cost, start, end, option.kind, run_count)

    def list_allowed_kinds(self, low: float, high: float) -> Sequence[str]:
        """List the kinds of device that the engineer allows in a run from the station `low` to `high`."""
        constraints = self.chain.constraints
        kinds = {kind for _station, kind in constraints.list_fixed_devices(low, high)} or {
            kind for interval, kind in constraints.device_kinds.items() if interval.overlaps(low, high)
        }
        return DEVICE_KINDS if not kinds else list(kinds) if len(kinds) == 1 else []

    def list_options(self, start: int, end: int) -> list[RunOption]:
        """List the devices that suit the straight between two candidates, the cheapest first."""
        low, high = self.stations[start], self.stations[end]
        pieces = self.chain.list_pieces(low, high)
        if (key := (pieces[0].start, pieces[-1].end)) not in self._options:
            self._options[key] = self._build_options(pieces)
        if (kinds := self.list_allowed_kinds(low, high)) is DEVICE_KINDS:
            is_chosen = pieces[0].pipe.first_choice == "start_compensator"
            return [option for option in self._options[key] if is_chosen or option.kind != "start_compensator"]
        return [option._replace(device_cost=_DEVICE_COST) for option in self._options[key] if option.kind in kinds]

    def _build_options(self, pieces: Sequence[Piece]) -> list[RunOption]:
        """Build the option of each kind that suits `pieces`. Only bellows serve a run of several pipes."""
        pipes, options = list(dict.fromkeys(piece.pipe for piece in pieces)), []
        piece, depth_m = max(pieces, key=lambda item: item.end - item.start), compute_mean_depth(pieces)
        is_buried = any(pipe.is_buried for pipe in pipes)
        friction = max(
            self._designer.get_properties(item._replace(depth_m=item.depth_m and depth_m)).friction_n_m
            for item in pieces
        )
        for kind in DEVICE_KINDS if len(pipes) == 1 else ("bellows",):
            if kind == "loop" and is_buried:
                width, thrust = compute_loop_width(piece.pipe), 0.0
                min_length, max_length = 3 * width, width + 2 * estimate_padded_leg(self._designer, piece)
            else:
                limits = [self._designer.sizer.get_limits(kind, pipe, depth_m) for pipe in pipes]
                if any(item.error_message for item in limits):
                    continue
                min_length = max(_MIN_RUN_M, *(item.min_length for item in limits))
                max_length, thrust = min(item.max_length for item in limits), max(item.thrust for item in limits)
            if is_buried and kind != "start_compensator":
                max_force = min(self._estimate_max_force(item) for item in pieces)
                max_length = min(max_length, max(2 * (max_force - 0.8 * thrust) / friction, 4 * min_length))
            factor = max(
                1 if pipe.first_choice == kind else _SECOND_CHOICE_FACTORS[pipe.first_choice] for pipe in pipes
            )
            share = 1 if kind == "bellows" and not is_buried else 0.5
            options.append(
                RunOption(kind, _DEVICE_COST * factor, min_length, max_length, thrust, friction * share, piece)
            )
        return sorted(options, key=lambda option: option.device_cost)

    def _estimate_max_force(self, piece: Piece) -> float:
        pipe = piece.pipe.pipe
        wall_force = self._designer.settings.axial_stress_mpa * math.pi * (pipe.od_mm - pipe.wall_mm) * pipe.wall_mm
        return min(1.05 * wall_force, piece.pipe.anchor_rating)


def _measure_gap(stations: Sequence[float], station_m: float) -> float:
    """Return the distance (m) from `station_m` to the nearest of the sorted `stations`."""
    index = bisect_left(stations, station_m)
    return min(abs(other - station_m) for other in stations[max(index - 1, 0) : index + 1])
