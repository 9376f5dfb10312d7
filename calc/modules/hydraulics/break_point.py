"""The return temperature at the break point of the schedule, for two-stage hot-water heaters."""

import numpy as np

from calc.core.expression import FloatArray, Var
from calc.core.roots import bisect_elementwise
from calc.modules.hydraulics.inputs import Inputs

INDOOR_TEMP_C, MAX_MIXED_TEMP_C = 18.0, 95.0
_RADIATOR_EXPONENT = 0.8
_RETURN_OF_150_70_C = 41.7  # projects of 1.1.0 store it as the default, whatever their schedule


def is_break_return_derived(inputs: Inputs) -> bool:
    """Return whether `break_return_temp_c` is blank, or holds the value of 150/70 on another schedule."""
    entered_temp, schedule = inputs.break_return_temp_c, (inputs.supply_temp_c.value, inputs.return_temp_c.value)
    return entered_temp is None or (entered_temp.value == _RETURN_OF_150_70_C and schedule != (150, 70))


def resolve_break_return_temp(inputs: Inputs) -> Var:
    """Return the entered `break_return_temp_c`, or else that of radiators on the network's schedule, to 0.1 °C."""
    if inputs.break_return_temp_c and not is_break_return_derived(inputs):
        return inputs.break_return_temp_c
    supply_temp, return_temp = inputs.supply_temp_c.value, inputs.return_temp_c.value
    mixed_temp = min(supply_temp, MAX_MIXED_TEMP_C) if return_temp < MAX_MIXED_TEMP_C else supply_temp
    radiator_excess = (mixed_temp + return_temp) / 2 - INDOOR_TEMP_C

    def compute_return_temp(load: FloatArray) -> FloatArray:
        return INDOOR_TEMP_C + radiator_excess * load**_RADIATOR_EXPONENT - (mixed_temp - return_temp) * load / 2

    break_load = bisect_elementwise(
        lambda load: compute_return_temp(load) + (supply_temp - return_temp) * load >= inputs.break_supply_temp_c.value,
        np.array([1e-6]),
        np.array([1.0]),
    )
    return Inputs.break_return_temp_c.make_var(round(float(compute_return_temp(break_load)[0]), 1))
