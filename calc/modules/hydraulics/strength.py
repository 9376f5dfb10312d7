"""The working and test pressures of the pipes."""

import numpy as np

from calc.core.expression import Var, maximum
from calc.core.norms import HEAT_NETWORKS_2012, NETWORK_CONSTRUCTION, NETWORK_CONSTRUCTION_2023
from calc.core.outcome import Outcome
from calc.core.precision import HUNDREDTHS
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import HEAD, MEGAPASCAL, METRE
from calc.modules.hydraulics.pressures import SOURCE_HEAD_SYMBOL, NetworkPressures
from calc.modules.hydraulics.solution import Solution
from calc.physics.design_pressure import MIN_DESIGN_PRESSURE_MPA, compute_min_test_pressure

_ = make_translator("hydraulics")


def record_strength_pressures(solution: Solution, pressures: NetworkPressures, recorder: Recorder) -> None:
    """Record the working pressure (СП 124.13330.2012, 10.6) and the test pressure.

    The working pressure is the highest supply head above the lowest ground, without losses. If there are no elevations,
    the ground is at 0. Links by quantity take the test pressure at the lowest point.
    """
    network = solution.network
    head = Var(SOURCE_HEAD_SYMBOL, float(np.nanmax(pressures.supply_head)), HEAD, HUNDREDTHS)
    min_elevation = Var("z_min", float(np.nanmin(network.elevation)) if pressures.is_checked else 0.0, METRE)
    working_pressure = recorder.add_step(
        _("Working pressure"),
        _("p_w"),
        maximum((head - min_elevation) * recorder.g / 1000, MIN_DESIGN_PRESSURE_MPA),
        MEGAPASCAL,
        HUNDREDTHS.ceiling,
        key="work_pressure_mpa",
        origin=HEAT_NETWORKS_2012.cite_clause("10.6"),
        quantity=Quantity.WORK_PRESSURE,
    )
    max_elevation = Var("z_max", np.nanmax(network.elevation), METRE) if pressures.is_checked else min_elevation
    has_relief = max_elevation.value > min_elevation.value
    test_pressure = recorder.add_step(
        _("Test pressure"),
        _("p_t"),
        compute_min_test_pressure(working_pressure),
        MEGAPASCAL,
        HUNDREDTHS.ceiling,
        key="test_pressure_mpa",
        origin=NETWORK_CONSTRUCTION.cite_clause("8.3"),
        quantity=None if has_relief else Quantity.TEST_PRESSURE,
    )
    if has_relief:
        recorder.add_step(
            _("The same at the lowest point, if tested whole"),
            _("p_t.low"),
            test_pressure + (max_elevation - min_elevation) * recorder.g / 1000,
            MEGAPASCAL,
            HUNDREDTHS.ceiling,
            key="low_point_test_pressure_mpa",
            origin=NETWORK_CONSTRUCTION_2023.cite_clause("6.1.2"),
            quantity=Quantity.TEST_PRESSURE,
        )


def compute_test_column(network: Outcome) -> float:
    """Compute the pressure (MPa) that the water column adds on test at the lowest point of `network`."""
    low_point = network.results.get("low_point_test_pressure_mpa")
    return low_point.var.value - network["test_pressure_mpa"].value if low_point else 0.0
