"""The numeric solution for the heat losses and temperatures of a hydraulic network."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import calc.modules.heat_loss.cooling as cooling
from calc.core.expression import FloatArray, Var, wrap_array
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.row_checks import BoolArray
from calc.core.units import GCAL_H, KILOWATT
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.network_pipes import InsulatedPipeTypes, build_pipe_types, compute_outer_diameters
from calc.modules.heat_loss.pair_sizing import build_site
from calc.modules.hydraulics import Details as HydraulicsDetails
from calc.network.graph import IndexArray

KW_PER_GCAL_H = GCAL_H.factor / KILOWATT.factor


@dataclass(frozen=True, eq=False)
class Solution:
    """Arrays are by section unless noted. Temperatures are at the design outdoor temperature; NaN with no flow."""

    hydraulics: HydraulicsDetails
    source_temp: Var
    pipe_types: InsulatedPipeTypes
    laying: NDArray[np.str_]
    has_flow: BoolArray
    ambient: FloatArray
    load: FloatArray  # by node, kW
    temperatures: cooling.WaterTemperatures
    supply_inlet: FloatArray
    supply_outlet: FloatArray
    return_inlet: FloatArray
    return_outlet: FloatArray

    @property
    def consumers(self) -> IndexArray:
        return self.hydraulics.network.consumers

    def map_to_sections(self, values_by_type: FloatArray) -> FloatArray:
        return values_by_type[self.pipe_types.index_by_section]

    def _compute_loss(self, inlet: FloatArray, outlet: FloatArray) -> FloatArray:
        return np.nan_to_num(
            cooling.compute_heat_kw(wrap_array(np.abs(self.hydraulics.flow)), wrap_array(inlet - outlet)).array
        )

    @property
    def supply_loss(self) -> FloatArray:
        """The heat loss of the supply pipe, in kW."""
        return self._compute_loss(self.supply_inlet, self.supply_outlet)

    @property
    def return_loss(self) -> FloatArray:
        return self._compute_loss(self.return_inlet, self.return_outlet)

    @property
    def open_length(self) -> FloatArray:
        return np.where(self.hydraulics.is_closed, 0.0, self.hydraulics.length)

    @property
    def mean_loss(self) -> FloatArray:
        """The heat loss of both pipes at the yearly mean temperatures, in kW."""
        return self.map_to_sections(self.pipe_types.supply_loss + self.pipe_types.return_loss) * self.open_length / 1000


def compute_solution(inputs: Inputs) -> Solution:
    """Compute the pipe types and the water temperatures of `inputs.network`."""
    hydraulics, design_inputs = inputs.network.details, inputs.network.details.solution.pipes.inputs
    laying = np.where(hydraulics.laying == "", inputs.laying, hydraulics.laying)
    pipe_types = build_pipe_types(inputs, build_site(inputs), compute_outer_diameters(hydraulics), laying)
    ambient = np.where(pipe_types.loses_to_air, inputs.outdoor_temp_c.value, inputs.mean_soil_temp_c.value)[
        pipe_types.index_by_section
    ]
    has_flow = np.abs(hydraulics.flow) > RELATIVE_TOLERANCE * np.abs(hydraulics.flow).max()
    streams = _build_streams(hydraulics, pipe_types, ambient, has_flow)

    network = hydraulics.network
    design_drop = design_inputs.supply_temp_c - design_inputs.return_temp_c
    load = cooling.compute_heat_kw(wrap_array(network.demand), design_drop).array
    output = np.zeros(len(load))
    output[network.sources] = (network.demand - network.compute_net_inflow(hydraulics.flow))[network.sources]
    boundary = cooling.BoundaryConditions(
        source_flow=np.maximum(output, 0),
        consumer_flow=network.demand,
        backflow=np.maximum(-output, 0),
        consumer_temp_drop=np.full(len(load), design_drop.value),
        source_temp=design_inputs.supply_temp_c.value,
        room_temp=inputs.indoor_temp_c.value,
    )
    temperatures = cooling.solve_temperatures(streams, boundary)

    def map_to_sections(by_stream: FloatArray) -> FloatArray:
        values = np.full(len(has_flow), np.nan)
        values[has_flow] = by_stream
        return values

    stream_temperatures = (
        temperatures.supply_temp[streams.upstream],
        temperatures.supply_outlet,
        temperatures.return_temp[streams.downstream],
        temperatures.return_outlet,
    )
    return Solution(
        hydraulics,
        design_inputs.supply_temp_c,
        pipe_types,
        laying,
        has_flow,
        ambient,
        load,
        temperatures,
        *map(map_to_sections, stream_temperatures),
    )


def _build_streams(
    hydraulics: HydraulicsDetails, pipe_types: InsulatedPipeTypes, ambient: FloatArray, has_flow: BoolArray
) -> cooling.Streams:
    flow, type_index = hydraulics.flow[has_flow], pipe_types.index_by_section[has_flow]
    start, end = hydraulics.graph.start[has_flow], hydraulics.graph.end[has_flow]
    self_resistance, mutual_resistance, support_factor = (
        wrap_array(values[type_index])
        for values in (pipe_types.self_resistance, pipe_types.mutual_resistance, pipe_types.support_factor)
    )
    decay = cooling.compute_decay(
        self_resistance,
        mutual_resistance,
        support_factor,
        wrap_array(hydraulics.length[has_flow]),
        wrap_array(np.abs(flow)),
    )
    coupling = cooling.compute_coupling(self_resistance, mutual_resistance)
    return cooling.Streams(
        np.where(flow > 0, start, end),
        np.where(flow > 0, end, start),
        np.abs(flow),
        ambient[has_flow],
        cooling.compute_retained_fraction(decay, coupling).array,
        cooling.compute_gained_fraction(decay, coupling).array,
    )
