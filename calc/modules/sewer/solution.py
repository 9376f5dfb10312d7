"""The solved network: the flows, pipes, fillings and levels of all reaches."""

from dataclasses import dataclass

import numpy as np

from calc.core.errors import InputError
from calc.core.expression import FloatArray
from calc.core.precision import RELATIVE_TOLERANCE
from calc.core.text import make_translator, truncate_text
from calc.modules.sewer.flows import ReachFlows, compute_reach_flows
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.levels import Ground, ReachLevels
from calc.modules.sewer.limits import PipeLimits, compute_min_bores, get_max_manhole_spacing
from calc.modules.sewer.network import SewerTree
from calc.modules.sewer.part_full import (
    PEAK_FLOW_FILLING,
    ChezyLaw,
    FedorovLaw,
    PavlovskyLaw,
    compute_flow,
    solve_filling_and_velocity,
)
from calc.modules.sewer.sizing import select_bores_and_slopes

_ = make_translator("sewer")


@dataclass(frozen=True)
class Solution:
    """The results as arrays by reach. `velocity` is in m/s and `capacity` in l/s."""

    tree: SewerTree
    law: ChezyLaw
    flows: ReachFlows
    bore_mm: FloatArray
    slope: FloatArray
    filling: FloatArray
    velocity: FloatArray
    capacity: FloatArray
    check_filling: FloatArray | None
    limits: PipeLimits
    min_bore_mm: FloatArray
    levels: ReachLevels
    has_ground: bool
    route: list[int]  # the reaches of the profile, going downstream

    @property
    def intermediate_manholes(self) -> FloatArray:
        """The minimum number of manholes on each reach, excluding those at its ends."""
        return np.ceil(self.tree.length / get_max_manhole_spacing(self.bore_mm) * (1 - RELATIVE_TOLERANCE)) - 1

    @property
    def governing_row(self) -> int:
        """The row index of the largest filling relative to its limit; among surcharged reaches, the most overloaded."""
        overload = np.where(self.filling == 1, 100 * self.flows.design_flow / self.capacity, 0.0)
        return int(np.argmax(self.filling / self.limits.max_filling + overload))


def _find_profile_route(inputs: Inputs, tree: SewerTree) -> list[int]:
    if not inputs.profile_from:
        start_node = int(np.argmax(tree.forest.sum_from_root(tree.sum_by_start_node(tree.length))))
    elif inputs.profile_from in inputs.reaches.get_texts("from"):
        start_node = tree.graph.index[inputs.profile_from]
    else:
        raise InputError(
            Inputs.profile_from.make_diagnostic(
                _("No reach starts at the node “{name}”", name=truncate_text(inputs.profile_from))
            )
        )
    return [int(tree.forest.section[node]) for node in tree.forest.trace_route(start_node)[:0:-1]]


def _build_chezy_law(inputs: Inputs) -> ChezyLaw:
    if inputs.friction_law == "pavlovsky":
        return PavlovskyLaw(inputs.pavlovsky_n)
    return FedorovLaw(inputs.roughness_mm, inputs.fedorov_a2, inputs.viscosity_mm2_s)


def solve_network(inputs: Inputs) -> Solution:
    """Compute the flows, select blank bores and slopes, and compute the hydraulics and levels of `inputs.reaches`.

    Raise `InputError` for an invalid topology, loads, ground levels or profile start.
    """
    tree, law = SewerTree(inputs.reaches), _build_chezy_law(inputs)
    ground, route = Ground(inputs, tree), _find_profile_route(inputs, tree)
    flows = compute_reach_flows(inputs, tree)
    bore_mm, slope = select_bores_and_slopes(inputs, law, tree, flows, ground)
    bore = bore_mm / 1000
    filling, velocity = solve_filling_and_velocity(law, bore, slope, flows.design_flow / 1000)
    return Solution(
        tree,
        law,
        flows,
        bore_mm,
        slope,
        filling,
        velocity,
        capacity=compute_flow(law, bore, slope, PEAK_FLOW_FILLING) * 1000,
        check_filling=solve_filling_and_velocity(law, bore, slope, flows.check_flow / 1000)[0]
        if flows.has_check_flow
        else None,
        limits=PipeLimits.from_bores(inputs.pipes, bore_mm),
        min_bore_mm=compute_min_bores(inputs, tree, flows),
        levels=ReachLevels.compute(tree, ground, bore, slope, filling),
        has_ground=ground.has_levels,
        route=route,
    )
