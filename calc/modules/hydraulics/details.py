"""The solved network, as exposed to the drawings and to other modules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.modules.hydraulics.pressures import NetworkPressures
from calc.modules.hydraulics.solution import Solution
from calc.network.geometry import NetworkGeometry
from calc.network.graph import Graph
from calc.network.heat_network import HeatNetwork
from calc.network.route import NetworkRoute
from calc.network.section_sizes import SectionSizes


@dataclass(frozen=True, eq=False)
class Details:
    """Arrays by section follow the input rows; arrays by node follow `graph.names`. Unknown values are NaN."""

    solution: Solution
    pressures: NetworkPressures
    route: NetworkRoute

    @property
    def network(self) -> HeatNetwork:
        return self.solution.network

    @property
    def graph(self) -> Graph:
        return self.network.graph

    @property
    def geometry(self) -> NetworkGeometry:
        return self.network.geometry

    @property
    def sizes(self) -> SectionSizes:
        """By section: `bore`, `od`, `wall` and `dn`."""
        return self.solution.sizes

    @property
    def length(self) -> FloatArray:
        return self.solution.pipes.length

    @cached_property
    def laying(self) -> NDArray[np.str_]:
        """By section: a key of `LAYINGS`, or "" where it is not known."""
        return np.array(self.graph.sections.get_texts("laying"))

    @property
    def is_closed(self) -> BoolArray:
        return self.network.is_closed

    @property
    def flow(self) -> FloatArray:
        """By section, t/h; positive from its start to its end. These flows add up at every node."""
        return self.solution.balanced_solution.flow

    @property
    def elevation(self) -> FloatArray:
        return self.network.elevation

    @property
    def x(self) -> FloatArray:
        return self.network.x

    @property
    def y(self) -> FloatArray:
        return self.network.y
