"""The levels of the piezometric graph, and the pressure limits with the pumps running and stopped.

Pressure is head minus elevation. At a node with no elevation it is NaN and is not checked.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, pow10
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, round_float_noise, round_up
from calc.core.provenance import Origin, Provenance
from calc.core.text import TranslatableText, make_translator
from calc.core.units import HEAD, MEGAPASCAL
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.solution import HydraulicState
from calc.physics.water import ATMOSPHERE_MPA, compute_saturation_pressure_mpa

_ = make_translator("hydraulics")

SUPPLY_HEAD_SYMBOL, RETURN_HEAD_SYMBOL, STATIC_HEAD_SYMBOL, SOURCE_HEAD_SYMBOL = "H_1", "H_2", _("H_st"), "H_10"
ATMOSPHERIC_BOILING_POINT_C = 100.0
_MIN_RETURN_PRESSURE_MPA = 0.05
_STATIC_RULE, _SUPPLY_RULE, _RETURN_RULE, _PIPE_RULE = map(
    HEAT_NETWORKS_2012.cite_clause, ("8.8", "8.9", "8.10", "10.6")
)


def compute_boiling_head(saturation_pressure: Var, g: Var) -> Expr:
    """Compute the gauge head (m) that prevents boiling, from the absolute `saturation_pressure` (MPa)."""
    return (saturation_pressure - ATMOSPHERE_MPA) * pow10(3) / g


@dataclass(frozen=True, eq=False)
class PressureBound:
    """A requirement that `heads` be at least, or at most, `limit` above `base` at every node."""

    key: str
    name: TranslatableText
    head_symbol: str | TranslatableText
    heads: FloatArray
    base: FloatArray
    relation: str
    limit: Var
    origin: Provenance
    is_above_roofs: bool = False
    consumers_only: bool = False  # applies to directly connected consumers only
    # the name and formula of a limit that is recorded as a step
    limit_step: tuple[TranslatableText, Expr] | None = None

    @property
    def is_lower_bound(self) -> bool:
        return self.relation == "≥"

    @cached_property
    def margins(self) -> FloatArray:
        """The margins (m) by node; negative where the bound is violated."""
        excess = self.heads - self.base - self.limit.value
        return excess if self.is_lower_bound else -excess


@dataclass(frozen=True, eq=False)
class PressureState:
    """The running or static state. Its head lines shift with `level`, valid from `min_level` to `max_level` (m)."""

    level: float
    min_level: float
    max_level: float
    bounds: list[PressureBound]  # the limits that have data at one node or more
    applicable_bounds: list[PressureBound]  # with or without data

    @classmethod
    def from_bounds(cls, input_level: float | None, bounds_at_zero: Iterable[PressureBound]) -> "PressureState":
        """Shift `bounds_at_zero` to `input_level` (m), or to the lowest valid level if that is None."""
        applicable_bounds = list(bounds_at_zero)
        bounds = [bound for bound in applicable_bounds if not np.isnan(bound.margins).all()]
        min_level = max(
            (-float(np.fmin.reduce(bound.margins)) for bound in bounds if bound.is_lower_bound), default=-math.inf
        )
        max_level = min(
            (float(np.fmin.reduce(bound.margins)) for bound in bounds if not bound.is_lower_bound), default=math.inf
        )
        level = input_level if input_level is not None else round_up(min_level, decimals=1) if bounds else 0.0
        return cls(
            level,
            min_level,
            max_level,
            [replace(bound, heads=bound.heads + level) for bound in bounds],
            applicable_bounds,
        )


@dataclass(frozen=True, eq=False)
class NetworkPressures:
    """The heads (m) by node, and the pressure bounds of the running and static states."""

    running: PressureState  # its level is the return head at the first source
    static: PressureState
    supply_head: FloatArray
    return_head: FloatArray
    boiling_pressure: float  # the pressure under which the supply boils

    @property
    def is_checked(self) -> bool:
        return bool(self.running.bounds)


@dataclass(frozen=True)
class PressureSettings:
    """The temperatures (°C) and levels (m) that determine the pressures.

    A level of None selects the lowest valid one.
    """

    supply_c: float
    return_c: float
    return_head: float | None
    static_head: float | None

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> "PressureSettings":
        return_head, static_head = (
            level.value if level else None for level in (inputs.return_head_m, inputs.static_head_m)
        )
        return cls(inputs.supply_temp_c.value, inputs.return_temp_c.value, return_head, static_head)


def compute_pressures(state: HydraulicState, settings: PressureSettings) -> NetworkPressures:
    """Compute the heads of `state` and their pressure bounds at the temperatures and levels in `settings`."""
    return_head = state.compute_return_heads()
    supply_head = return_head + state.available_head
    builder = _BoundBuilder(state, settings)
    running = PressureState.from_bounds(settings.return_head, builder.iter_running_bounds(supply_head, return_head))
    static = PressureState.from_bounds(
        settings.static_head, builder.iter_static_bounds(np.where(state.network.is_reached, 0.0, np.nan))
    )
    return NetworkPressures(
        running, static, supply_head + running.level, return_head + running.level, builder.boiling_pressure.value
    )


class _BoundBuilder:
    """Generate the pressure bounds for head lines whose level is zero."""

    def __init__(self, state: HydraulicState, settings: PressureSettings) -> None:
        network, inputs = state.network, state.pipes.inputs
        self._settings, self._g, self._static_temp = settings, state.pipes.g, inputs.static_temp_c
        self._fill_margin, self._max_pipe_pressure = inputs.fill_margin_m, inputs.max_pipe_pressure_m
        self._max_consumer_pressure = inputs.max_consumer_pressure_m
        self._ground, self._roofs = network.elevation, network.elevation + network.fill_height
        direct_consumers = network.consumers[network.is_direct[network.consumers]]
        self._consumer_elevations = np.full(len(self._ground), np.nan)
        self._consumer_elevations[direct_consumers] = self._ground[direct_consumers]
        self.boiling_pressure = _make_lower_limit(_("P_boil"), self._compute_boiling_head(settings.supply_c))

    def _compute_boiling_head(self, temperature_c: float) -> Expr:
        return compute_boiling_head(
            Var(_("p_s"), compute_saturation_pressure_mpa(temperature_c), MEGAPASCAL, DEFAULT_PRECISION), self._g
        )

    def iter_running_bounds(self, supply_head: FloatArray, return_head: FloatArray) -> Iterator[PressureBound]:
        ground, roofs, consumer_elevations = self._ground, self._roofs, self._consumer_elevations
        yield PressureBound(
            "boiling",
            _("No boiling"),
            SUPPLY_HEAD_SYMBOL,
            supply_head,
            ground,
            "≥",
            self.boiling_pressure,
            _SUPPLY_RULE,
        )
        yield PressureBound(
            "emptying",
            _("No emptying"),
            RETURN_HEAD_SYMBOL,
            return_head,
            roofs,
            "≥",
            self._fill_margin,
            _RETURN_RULE,
            is_above_roofs=True,
        )
        min_pressure = _MIN_RETURN_PRESSURE_MPA * pow10(3) / self._g
        if self._fill_margin.value < round_float_noise(min_pressure.value):  # otherwise the margin covers it
            name = _("Least pressure in the return")
            bound = PressureBound(
                "least_return",
                name,
                RETURN_HEAD_SYMBOL,
                return_head,
                ground,
                "≥",
                _make_lower_limit("P_min", min_pressure),
                _RETURN_RULE,
            )
            yield replace(bound, limit_step=(name, min_pressure))
        yield PressureBound(
            "return_pressure",
            _("Return pressure"),
            RETURN_HEAD_SYMBOL,
            return_head,
            consumer_elevations,
            "≤",
            self._max_consumer_pressure,
            _RETURN_RULE,
            consumers_only=True,
        )
        yield PressureBound(
            "supply_pressure",
            _("Supply pressure"),
            SUPPLY_HEAD_SYMBOL,
            supply_head,
            ground,
            "≤",
            self._max_pipe_pressure,
            _PIPE_RULE,
        )
        # At zero flow, the full supply head of the source acts on every pipe.
        name, shutoff_head = _("Working pressure, without losses"), np.full(len(ground), np.nanmax(supply_head))
        yield PressureBound(
            "work_pressure", name, SOURCE_HEAD_SYMBOL, shutoff_head, ground, "≤", self._max_pipe_pressure, _PIPE_RULE
        )
        if self._settings.return_c > ATMOSPHERIC_BOILING_POINT_C:  # cooler water cannot boil in a line that is full
            formula = self._compute_boiling_head(self._settings.return_c)
            name, limit = _("No boiling in the return"), _make_lower_limit(_("P_boil.2"), formula)
            bound = PressureBound(
                "return_boiling",
                name,
                RETURN_HEAD_SYMBOL,
                return_head,
                roofs,
                "≥",
                limit,
                Origin.PROGRAM_RULE,
                is_above_roofs=True,
            )
            yield replace(bound, limit_step=(_("Against boiling in the return"), formula))

    def iter_static_bounds(self, static_heads: FloatArray) -> Iterator[PressureBound]:
        def make_bound(key: str, name: TranslatableText, base: FloatArray, relation: str, limit: Var) -> PressureBound:
            return PressureBound(
                key,
                name,
                STATIC_HEAD_SYMBOL,
                static_heads,
                base,
                relation,
                limit,
                _STATIC_RULE,
                is_above_roofs=base is self._roofs,
            )

        yield make_bound("static_emptying", _("Static, no emptying"), self._roofs, "≥", self._fill_margin)
        yield replace(
            make_bound(
                "static_pressure", _("Static, consumers"), self._consumer_elevations, "≤", self._max_consumer_pressure
            ),
            consumers_only=True,
        )
        yield make_bound("static_pipe_pressure", _("Static, pipes"), self._ground, "≤", self._max_pipe_pressure)
        static_temp = self._static_temp
        if (static_temp.value if static_temp else self._settings.supply_c) > ATMOSPHERIC_BOILING_POINT_C:
            formula = self._compute_boiling_head(static_temp.value if static_temp else ATMOSPHERIC_BOILING_POINT_C)
            limit = _make_lower_limit(_("P_boil.st") if static_temp else "", formula)
            norm_bound = make_bound("static_boiling", _("Static, no boiling"), self._ground, "≥", limit)
            program_bound = replace(
                norm_bound, origin=Origin.PROGRAM_RULE, limit_step=(_("Against boiling at standstill"), formula)
            )
            yield program_bound if static_temp else norm_bound


def _make_lower_limit(symbol: str | TranslatableText, formula: Expr) -> Var:
    return Var(symbol, formula.value, HEAD, HUNDREDTHS.ceiling)
