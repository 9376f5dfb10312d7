"""Water temperatures in a network: cooling along the sections, and mixing by mass at the nodes.

Two thermally coupled pipes in counterflow have an exact solution. Measured from the ambient temperature, each outlet
temperature is `retained_fraction` of its own inlet plus `gained_fraction` of the neighbouring pipe's inlet. With no
mutual resistance this is formula (В.26) of СП 61.13330.2012. The whole network, including loops, is therefore one
sparse linear system.
"""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, exp, sqrt, wrap_array
from calc.core.row_checks import BoolArray
from calc.modules.heat_loss.units import KJ_KG_K
from calc.network.graph import IndexArray

HEAT_CAPACITY = Var("c", 4.187, KJ_KG_K)


def compute_heat_kw(flow: Expr, temp_drop: Expr) -> Expr:
    """Compute the heat (kW) released by `flow` (t/h) that cools by `temp_drop` (K)."""
    return flow * HEAT_CAPACITY * temp_drop / 3.6


def compute_decay(
    self_resistance: Expr, mutual_resistance: Expr, support_factor: Expr, length: Expr, flow: Expr
) -> Expr:
    """Compute the decay factor E of a section of `length` (m) that carries `flow` (t/h). Resistances are in m·K/W."""
    return exp(
        -(0.0036 * support_factor * length / (flow * HEAT_CAPACITY * sqrt(self_resistance**2 - mutual_resistance**2)))
    )


def compute_coupling(self_resistance: Expr, mutual_resistance: Expr) -> Expr:
    """Compute the coupling factor r of two pipes from `self_resistance` and `mutual_resistance` (m·K/W)."""
    return mutual_resistance / (self_resistance + sqrt(self_resistance**2 - mutual_resistance**2))


def compute_retained_fraction(decay: Expr, coupling: Expr) -> Expr:
    """Compute the weight k_1 of a pipe's own inlet temperature from `decay` and `coupling`."""
    return decay * (1 - coupling**2) / (1 - (coupling * decay) ** 2)


def compute_gained_fraction(decay: Expr, coupling: Expr) -> Expr:
    """Compute the weight k_2 of the neighbouring pipe's inlet temperature from `decay` and `coupling`."""
    return coupling * (1 - decay**2) / (1 - (coupling * decay) ** 2)


def compute_outlet_temp(
    inlet: Expr, neighbour_inlet: Expr, ambient: Expr, retained_fraction: Expr, gained_fraction: Expr
) -> Expr:
    """Compute a pipe's outlet temperature from `inlet`, `neighbour_inlet` and `ambient` (°C)."""
    return ambient + retained_fraction * (inlet - ambient) + gained_fraction * (neighbour_inlet - ambient)


@dataclass(frozen=True, eq=False)
class Streams:
    """The sections that carry water.

    The supply flows from `upstream` to `downstream`, and the return the opposite way.
    """

    upstream: IndexArray
    downstream: IndexArray
    flow: FloatArray
    ambient: FloatArray
    retained_fraction: FloatArray
    gained_fraction: FloatArray


@dataclass(frozen=True, eq=False)
class BoundaryConditions:
    """Flows by node (t/h): from sources, to consumers, and backwards through a source whose head is too low."""

    source_flow: FloatArray
    consumer_flow: FloatArray
    backflow: FloatArray
    consumer_temp_drop: FloatArray  # of the water that a consumer takes
    source_temp: float
    room_temp: float  # no consumer can cool its water below this


@dataclass(frozen=True, eq=False)
class WaterTemperatures:
    """Temperatures (°C). The first three are by node and NaN where there is no flow; the outlets are by stream."""

    supply_temp: FloatArray
    return_temp: FloatArray
    consumer_return_temp: FloatArray
    supply_outlet: FloatArray
    return_outlet: FloatArray


def solve_temperatures(streams: Streams, boundary: BoundaryConditions) -> WaterTemperatures:
    """Solve the water temperatures of `streams` under `boundary`. Raise `ArithmeticError` if they do not converge."""
    # A consumer cools its supply by `consumer_temp_drop`, but not below `room_temp`, and never heats it. Where these
    # bounds apply the return is warmer, which affects the rest of the network, so iterate until no consumer changes.
    node_count = len(boundary.consumer_flow)
    returns_at_room_temp = returns_uncooled = np.zeros(node_count, dtype=bool)
    for _iteration in range(_MAX_ITERATIONS):
        return_gain = np.where(returns_at_room_temp, 0.0, 1.0)
        return_offset = np.where(
            returns_at_room_temp, boundary.room_temp, np.where(returns_uncooled, 0.0, -boundary.consumer_temp_drop)
        )
        supply, return_temp = _solve_linear_system(streams, boundary, return_gain, return_offset)
        next_returns_uncooled: BoolArray = (boundary.consumer_flow > 0) & (supply < boundary.room_temp)
        next_returns_at_room_temp: BoolArray = (
            (boundary.consumer_flow > 0)
            & (supply - boundary.consumer_temp_drop < boundary.room_temp)
            & ~next_returns_uncooled
        )
        if np.allclose(
            _compute_consumer_return_temp(supply, boundary)[boundary.consumer_flow > 0],
            (return_gain * supply + return_offset)[boundary.consumer_flow > 0],
            0,
            1e-7,
        ):
            break
        returns_at_room_temp, returns_uncooled = next_returns_at_room_temp, next_returns_uncooled
    else:
        raise ArithmeticError("the consumers' temperatures do not converge")
    supply_inlet, return_inlet = wrap_array(supply[streams.upstream]), wrap_array(return_temp[streams.downstream])
    stream_terms = (
        wrap_array(streams.ambient),
        wrap_array(streams.retained_fraction),
        wrap_array(streams.gained_fraction),
    )
    has_flow = np.bincount(streams.downstream, streams.flow, node_count) + boundary.source_flow > 0
    return WaterTemperatures(
        np.where(has_flow, supply, np.nan),
        np.where(has_flow, return_temp, np.nan),
        np.where(has_flow, _compute_consumer_return_temp(supply, boundary), np.nan),
        compute_outlet_temp(supply_inlet, return_inlet, *stream_terms).array,
        compute_outlet_temp(return_inlet, supply_inlet, *stream_terms).array,
    )


_MAX_ITERATIONS = 30  # one iteration if no consumer reaches `room_temp`; rarely over four


def _compute_consumer_return_temp(supply: FloatArray, boundary: BoundaryConditions) -> FloatArray:
    return np.maximum(supply - boundary.consumer_temp_drop, np.minimum(supply, boundary.room_temp))


def _solve_linear_system(
    streams: Streams, boundary: BoundaryConditions, return_gain: FloatArray, return_offset: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the supply and return temperatures by node, if consumers return `return_gain`·supply + `return_offset`."""
    from scipy.sparse import csc_array, linalg  # slow to import, so only when a network is solved

    node_count, flow = len(boundary.consumer_flow), streams.flow
    nodes = np.arange(node_count)
    # The unknowns are the nodes' supplies and then their returns. Each equation is a balance of heat at a mixing point.
    supply_in, supply_out = streams.upstream, streams.downstream
    return_in, return_out = streams.downstream + node_count, streams.upstream + node_count
    outlets = np.concatenate([supply_out, return_out])
    inflow = np.bincount(outlets, np.tile(flow, 2), 2 * node_count) + np.append(
        boundary.source_flow, boundary.consumer_flow + boundary.backflow
    )
    ambient_term = flow * streams.ambient * (1 - streams.retained_fraction - streams.gained_fraction)
    right_hand_side = np.bincount(outlets, np.tile(ambient_term, 2), 2 * node_count)
    right_hand_side = right_hand_side + np.append(
        boundary.source_flow * boundary.source_temp, boundary.consumer_flow * return_offset
    )
    terms = (
        (supply_out, supply_in, flow * streams.retained_fraction),
        (supply_out, return_in, flow * streams.gained_fraction),
        (return_out, return_in, flow * streams.retained_fraction),
        (return_out, supply_in, flow * streams.gained_fraction),
        (nodes + node_count, nodes, boundary.consumer_flow * return_gain + boundary.backflow),
    )
    matrix_rows, matrix_columns, weights = (np.concatenate(part) for part in zip(*terms, strict=True))
    inflow[inflow == 0] = 1.0
    diagonal = np.arange(2 * node_count)
    coordinates = (
        np.append(diagonal, matrix_rows).astype(np.int32),
        np.append(diagonal, matrix_columns).astype(np.int32),
    )
    matrix = csc_array(
        (np.append(np.ones(2 * node_count), -weights / inflow[matrix_rows]), coordinates), (2 * node_count,) * 2
    )
    temperatures = linalg.spsolve(matrix, right_hand_side / inflow, permc_spec="MMD_AT_PLUS_A")
    return temperatures[:node_count], temperatures[node_count:]
