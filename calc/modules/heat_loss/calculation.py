"""Dispatch to the pair variant or the network variant."""

from calc.core.recorder import Recorder
from calc.modules.heat_loss.inputs import Inputs
from calc.modules.heat_loss.network import TemperatureProfile, solve_network
from calc.modules.heat_loss.pair import PairCrossSection, solve_pair

Details = PairCrossSection | TemperatureProfile


def solve(inputs: Inputs, recorder: Recorder) -> Details:
    """Record the variant that `inputs.variant` selects and return the data for its sketch."""
    return solve_network(inputs, recorder) if inputs.variant == "network" else solve_pair(inputs, recorder)
