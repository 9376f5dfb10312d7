"""Place the valves (СП 124.13330.2012, cl. 10.17 and 10.19)."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from calc.core.precision import round_float_noise
from calc.core.text import make_translator
from calc.modules.layout.issues import LayoutIssues
from calc.modules.layout.network import OrientedNetwork
from calc.modules.layout.overrides import Overrides
from calc.modules.layout.stations import Location
from calc.physics.filling import MIN_SECTIONED_DN, compute_max_filled_length

_ = make_translator("layout")

VALVE_REASON_LABELS = {
    "source": _("source's outlet"),
    "sectioning": _("sectioning"),
    "branch": _("branch"),
    "building": _("to a building"),
    "closed": _("closed section"),
    "fixed": _("fixed by you"),
}
_MAX_EXTRA_VALVES = 3  # on one section, to avoid the forbidden stations
_MAX_SPACINGS_M = ((600, 3000.0), (400, 1500.0), (MIN_SECTIONED_DN, 1000.0))  # (minimum DN, spacing)


@dataclass(frozen=True)
class PlacedValve:
    """A valve at `station_m` on section `row_index`. `reason` is a key of `VALVE_REASON_LABELS`."""

    row_index: int
    station_m: float
    reason: str


class ValveInterval(NamedTuple):
    """The length (m) of pipe that needs sectioning since the last valve, and the strictest spacing `limit` of its
    sizes.
    """

    length: float = 0.0
    limit: float = math.inf
    row_index: int = -1  # the section where it ends

    def join(self, other: "ValveInterval") -> "ValveInterval":
        """Return this interval followed by `other`."""
        return ValveInterval(self.length + other.length, min(self.limit, other.limit), other.row_index)

    @property
    def is_too_long(self) -> bool:
        return round_float_noise(self.length) > self.limit


@cache
def compute_max_valve_spacing(dn: float, bore_mm: float) -> float:
    """Compute the maximum distance (m) between sectioning valves for size `dn`, or infinity if it needs none.

    It is the spacing of cl. 10.17, reduced to the whole metres of `bore_mm` that fill in the time of cl. 10.19.
    """
    if dn < MIN_SECTIONED_DN:
        return math.inf
    spacing = next(spacing for min_dn, spacing in _MAX_SPACINGS_M if dn >= min_dn)
    return min(spacing, math.floor(compute_max_filled_length(dn, bore_mm)))


class ValvePlacement:
    """The valves of a network, by section. Every ring gets a valve, so that each part between valves is a tree."""

    def __init__(self, network: OrientedNetwork, overrides: Overrides, issues: LayoutIssues) -> None:
        self._network, self._overrides, self._issues = network, overrides, issues
        self.by_section: dict[int, list[PlacedValve]] = {}
        self.intervals: list[ValveInterval] = []
        self._interval_by_node = [ValveInterval()] * len(network.parent_section)
        # Sections that close a ring come last: they need the interval that reaches their far end from the other side.
        for row_index in sorted(network.traversal_order, key=network.closes_ring.__getitem__):
            self._add_section_valves(row_index)

    def get_stations(self, row_index: int) -> list[float]:
        """Return the stations (m) of the valves on section `row_index`."""
        return [valve.station_m for valve in self.by_section.get(row_index, ())]

    def _add_section_valves(self, row_index: int) -> None:
        network = self._network
        length, valve_override = network.length[row_index], self._overrides.get_section(row_index).valve
        fixed_stations = {part.station_m for part in self._overrides.list_fixed(row_index, "valve")}
        inner_stations = self._compute_inner_stations(row_index, fixed_stations - {0})
        first_interval = self._make_interval(row_index, inner_stations[0] if inner_stations else length)
        upstream_interval = self._interval_by_node[network.upstream_node[row_index]]
        reason = self._get_start_valve_reason(row_index) or (
            "sectioning" if upstream_interval.join(first_interval).is_too_long else ""
        )
        if valve_override == "none" or not self._allows_valve(row_index, 0):
            if reason not in ("", "sectioning") and not fixed_stations:
                text = _("You fixed no valve, but one is needed here ({reason})", reason=VALVE_REASON_LABELS[reason])
                self._issues.add_station_error(text, Location(row_index, 0.0))
            reason = ""
        reason = reason or ("fixed" if valve_override == "fitted" or 0 in fixed_stations else "")
        valves = [PlacedValve(row_index, 0.0, reason)] if reason else []
        valves += [
            PlacedValve(row_index, station_m, "fixed" if station_m in fixed_stations else "sectioning")
            for station_m in inner_stations
        ]
        last_interval = first_interval if reason else upstream_interval.join(first_interval)
        self.intervals.append(last_interval)
        self.intervals += [self._make_interval(row_index, high - low) for low, high in pairwise(inner_stations)]
        if inner_stations:
            last_interval = self._make_interval(row_index, length - inner_stations[-1])
        if not network.closes_ring[row_index]:
            self._interval_by_node[network.downstream_node[row_index]] = last_interval
        elif length in fixed_stations:
            self.intervals.append(last_interval)
        elif network.downstream_node[row_index] in network.sources:
            valves.append(PlacedValve(row_index, length, "source"))
        elif (
            ring_interval := self._interval_by_node[network.downstream_node[row_index]].join(last_interval)
        ).is_too_long or not valves:
            valves.append(PlacedValve(row_index, length, "sectioning"))
        else:
            self.intervals.append(ring_interval)
        if valves:
            self.by_section[row_index] = valves

    def _make_interval(self, row_index: int, length: float) -> ValveInterval:
        limit = self._compute_max_spacing(row_index)
        return ValveInterval(length if math.isfinite(limit) else 0.0, limit, row_index)

    def _compute_max_spacing(self, row_index: int) -> float:
        return compute_max_valve_spacing(self._network.dn[row_index], self._network.bore[row_index])

    def _allows_valve(self, row_index: int, station_m: float) -> bool:
        return not any(low < station_m < high for low, high in self._overrides.list_exclusions(row_index, "valve"))

    def _compute_inner_stations(self, row_index: int, fixed_stations: set[float]) -> list[float]:
        """List `fixed_stations` (m) and, between them, the fewest equally spaced ones that are not forbidden."""
        limit, stations = self._compute_max_spacing(row_index), set(fixed_stations)
        for low, high in pairwise(sorted({0.0, *fixed_stations, self._network.length[row_index]})):
            min_count = max(math.ceil(round_float_noise((high - low) / limit)), 1)
            for count in range(min_count, min_count + _MAX_EXTRA_VALVES + 1):
                candidates = [round(low + (high - low) * index / count, 9) for index in range(1, count)]
                if all(self._allows_valve(row_index, station) for station in candidates):
                    stations.update(candidates)
                    break
            else:
                self.intervals.append(self._make_interval(row_index, high - low))
        return sorted(stations)

    def _get_start_valve_reason(self, row_index: int) -> str:
        """Return why the section starts with a valve regardless of spacing, or "" if it need not."""
        network = self._network
        if network.upstream_node[row_index] in network.sources:
            return "source"
        if network.hydraulics.is_closed[row_index]:
            return "closed"
        if (branch := network.dead_ends.get(row_index)) and branch[0] == row_index:
            return "building"
        if network.outgoing_sections[network.upstream_node[row_index]][0] != row_index:
            return "branch"
        return "sectioning" if network.closes_ring[row_index] else ""
