"""Water temperatures as functions of load and outdoor temperature, for radiators on a dependent connection."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import Expr, FloatArray, Var, wrap_array
from calc.core.roots import bisect_elementwise
from calc.modules.schedule.inputs import Inputs

_LOAD_BRACKET = (1e-12, 1e3)  # fractions of the design load; covers all valid inputs


@dataclass(frozen=True, eq=False)
class SchedulePoints:
    """The schedule at several outdoor temperatures."""

    outdoor_temp: FloatArray
    load: FloatArray
    supply_temp: FloatArray
    return_temp: FloatArray
    mixed_temp: FloatArray
    indoor_temp: FloatArray


@dataclass(frozen=True)
class HeatingModel:
    """The heating system at a constant network flow.

    A `load` is the delivered heat as a fraction of the design load.
    """

    inputs: Inputs
    radiator_excess: Var  # of the radiators' mean temperature over the rooms', at the design load
    network_drop: Var
    system_drop: Var

    def _compute_radiator_temp(self, load: Expr, indoor_temp: Expr) -> Expr:
        return indoor_temp + self.radiator_excess * load**self.inputs.radiator_exponent

    def compute_supply_temp(self, load: Expr, indoor_temp: Expr) -> Expr:
        """Compute the supply temperature (°C) that delivers `load` at `indoor_temp`."""
        return self._compute_radiator_temp(load, indoor_temp) + (self.network_drop - self.system_drop / 2) * load

    def compute_return_temp(self, load: Expr, indoor_temp: Expr) -> Expr:
        """Compute the return temperature (°C) at `load` and `indoor_temp`."""
        return self._compute_radiator_temp(load, indoor_temp) - self.system_drop * load / 2

    def compute_mixed_temp(self, load: Expr, indoor_temp: Expr) -> Expr:
        """Compute the temperature after mixing (°C) at `load` and `indoor_temp`."""
        return self._compute_radiator_temp(load, indoor_temp) + self.system_drop * load / 2

    def compute_outdoor_temp(self, load: Expr) -> Expr:
        """Compute the outdoor temperature (°C) at which `load` maintains the design indoor temperature."""
        return self.inputs.indoor_temp_c - load * (self.inputs.indoor_temp_c - self.inputs.outdoor_temp_c)

    def compute_indoor_temp(self, load: Expr, outdoor_temp: Expr) -> Expr:
        """Compute the steady indoor temperature (°C) at `load` and `outdoor_temp`."""
        return outdoor_temp + load * (self.inputs.indoor_temp_c - self.inputs.outdoor_temp_c)

    def compute_required_load(self, indoor_temp: Expr, outdoor_temp: Expr) -> Expr:
        """Compute the load that maintains `indoor_temp` at `outdoor_temp`."""
        return (indoor_temp - outdoor_temp) / (self.inputs.indoor_temp_c - self.inputs.outdoor_temp_c)

    def solve_scheduled_load(self, supply_temp: Var) -> float:
        """Find the load at which the schedule without limits reaches `supply_temp`."""
        low, high = (np.array([bound]) for bound in _LOAD_BRACKET)
        indoor_temp = self.inputs.indoor_temp_c
        return float(
            bisect_elementwise(
                lambda load: self.compute_supply_temp(wrap_array(load), indoor_temp).array >= supply_temp.value,
                low,
                high,
            )[0]
        )

    def solve_delivered_load(self, supply_temp: FloatArray, outdoor_temp: FloatArray) -> FloatArray:
        """Find the load at an off-schedule `supply_temp` and `outdoor_temp`, with the indoor temperature in
        equilibrium.
        """

        def compute_supply_temp(load: FloatArray) -> FloatArray:
            return self.compute_supply_temp(
                wrap_array(load), self.compute_indoor_temp(wrap_array(load), wrap_array(outdoor_temp))
            ).array

        low, high = (np.full(len(outdoor_temp), bound) for bound in _LOAD_BRACKET)
        return bisect_elementwise(lambda load: compute_supply_temp(load) >= supply_temp, low, high)

    def compute_points(self, outdoor_temp: FloatArray, break_load: Var) -> SchedulePoints:
        """Compute the schedule at each `outdoor_temp` (°C). `break_load` applies where local control is active."""
        inputs = self.inputs
        design_indoor_temp, min_supply_temp = inputs.indoor_temp_c, inputs.min_supply_temp_c.value
        max_supply_temp = inputs.max_supply_temp_c.value if inputs.max_supply_temp_c else np.inf
        load = self.compute_required_load(design_indoor_temp, wrap_array(outdoor_temp)).array
        unclipped_temp = self.compute_supply_temp(wrap_array(load), design_indoor_temp).array
        supply_temp = np.clip(unclipped_temp, min_supply_temp, max_supply_temp)
        has_local_control = (unclipped_temp < min_supply_temp) & (inputs.past_break == "local_control")
        if (is_off_schedule := (supply_temp != unclipped_temp) & ~has_local_control).any():
            load[is_off_schedule] = self.solve_delivered_load(
                supply_temp[is_off_schedule], outdoor_temp[is_off_schedule]
            )
        indoor_temp = self.compute_indoor_temp(wrap_array(load), wrap_array(outdoor_temp))
        # Local control runs the flow intermittently; while it runs, temperatures equal those at the break.
        operating_load = wrap_array(np.where(has_local_control, break_load.value, load))
        return_temp, mixed_temp = (
            self.compute_return_temp(operating_load, indoor_temp),
            self.compute_mixed_temp(operating_load, indoor_temp),
        )
        return SchedulePoints(outdoor_temp, load, supply_temp, return_temp.array, mixed_temp.array, indoor_temp.array)
