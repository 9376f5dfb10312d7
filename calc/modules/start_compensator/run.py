"""Movement, stresses and length limits of a buried run, shared by the sheet and the layout module."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from calc.core.expression import PI, Expr, Var, ceil, maximum, minimum, pow10
from calc.core.outcome import Outcome
from calc.core.precision import HUNDREDTHS, RELATIVE_TOLERANCE, TENTHS, round_float_noise
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import CELSIUS, MEGAPASCAL
from calc.modules.start_compensator.inputs import MAX_RUN_LENGTH_M, MIN_RUN_LENGTH_M, Inputs
from calc.physics.pipe import record_filled_weight, record_wall_area
from calc.physics.soil import record_soil_friction
from calc.physics.stress.criteria import UPHEAVAL_DEPTH_M
from calc.physics.stress.upheaval import compute_max_upheaval_force

_ = make_translator("start_compensator")


@dataclass(frozen=True)
class BuriedRun:
    """A buried run with a start compensator. Lengths are in m, movements in mm and temperatures in °C.

    `area` is the pipe wall's cross-section and `friction` is the soil friction per metre.
    """

    inputs: Inputs
    area: Var
    friction: Var
    gravity: Var

    @classmethod
    def from_inputs(cls, inputs: Inputs, recorder: Recorder) -> Self:
        """Build the run from `inputs`, recording the wall area, weight and soil friction on `recorder`."""
        area = record_wall_area(inputs, recorder)
        friction = record_soil_friction(inputs, record_filled_weight(inputs, area, recorder), recorder)
        return cls(inputs, area, friction, recorder.g)

    @property
    def min_install_temp(self) -> Var:
        return min(self.inputs.install_temps_c, key=lambda temperature: temperature.value)

    @property
    def max_install_temp(self) -> Var:
        return max(self.inputs.install_temps_c, key=lambda temperature: temperature.value)

    @cached_property
    def heating_temp(self) -> Var:
        """The preheating temperature: the input, or the lowest whole degree that passes, up to `max_temp_c`."""
        inputs = self.inputs
        if inputs.heating_temp_c:
            return inputs.heating_temp_c
        min_heating_temp = ceil(maximum(self.compute_required_heating(), inputs.cold_temp_c))
        return Inputs.heating_temp_c.make_var(minimum(min_heating_temp, inputs.max_temp_c).value)

    def compute_required_heating(self) -> Expr:
        """Return the lowest preheating temperature that passes every check which more preheating can satisfy."""
        is_exact = self.inputs.method == "exact"
        method_temp = (
            self.compute_heating_for_stress() if is_exact else self.compute_closing_temp(self.max_install_temp)
        )
        return max(method_temp, self.compute_sliding_temp(), key=lambda temperature: temperature.value)

    def compute_heating_for_stress(self) -> Expr:
        """Return the closing temperature at which the hot stress equals `max_hot_stress`."""
        return self.inputs.max_temp_c - (self.max_hot_stress - self._friction_stress) / self._stress_per_degree

    @property
    def is_shallow(self) -> bool:
        """Whether the run must be checked for upheaval."""
        return self.inputs.depth_m.value < UPHEAVAL_DEPTH_M

    @cached_property
    def max_hot_stress(self) -> Var:
        """The limit of the hot stress: `restrained_stress_mpa`, or the stress that lifts a shallow run, if lower."""
        if self.is_shallow:
            force = compute_max_upheaval_force(self.inputs, self.gravity) - self.compute_pressure_force().value
            if (stress := force / self.area.value) < self.inputs.restrained_stress_mpa.value:
                return Var(_("σ_up"), stress, MEGAPASCAL, TENTHS.floor)
        return self.inputs.restrained_stress_mpa

    def compute_pressure_force(self) -> Expr:
        """Return the compression (N) that the working pressure adds to a run welded without pressure.

        It is (1 − 2ν) times the pressure on the bore, with Poisson's ratio ν = 0.3.
        """
        inputs = self.inputs
        return 0.4 * inputs.work_pressure_mpa * PI * (inputs.pipe_od_mm - 2 * inputs.pipe_wall_mm) ** 2 / 4

    def compute_lock_temperature(self, install_temp: Var) -> Var:
        """Return the temperature at which the compensator stops moving. Preheating beyond it relieves no stress."""
        if self.inputs.method == "exact" or self.heating_temp <= self.compute_closing_temp(install_temp).value:
            return self.heating_temp
        return Var(_("T_cl"), self.compute_closing_temp(install_temp).value, CELSIUS, HUNDREDTHS)

    def compute_hot_stress(self) -> Expr:
        """Return the compressive stress at the anchors of the welded run at `max_temp_c`."""
        temp_rise = self.inputs.max_temp_c - self.compute_lock_temperature(self.min_install_temp)
        return self._stress_per_degree * temp_rise + self._friction_stress

    def compute_cold_stress(self) -> Expr:
        """Return the tensile stress at the welded compensator at `cold_temp_c`."""
        return self._stress_per_degree * (
            self.compute_lock_temperature(self.max_install_temp) - self.inputs.cold_temp_c
        )

    @property
    def _stress_per_degree(self) -> Expr:
        return self.inputs.elastic_modulus_mpa * self.inputs.expansion_per_c

    @property
    def _friction_stress(self) -> Expr:
        return self.friction * self.inputs.length_m / (2 * self.area)

    @property
    def restrained_range(self) -> float:
        """The temperature change, in °C, that takes a restrained pipe to `restrained_stress_mpa`."""
        return (self.inputs.restrained_stress_mpa / self._stress_per_degree).value

    def compute_movement(self, install_temp: Var) -> Expr:
        """Return the movement (mm) on preheating from `install_temp`, for any gap-setting method (СП 41-105-2002)."""
        inputs = self.inputs
        free_elongation = inputs.expansion_per_c * inputs.length_m * (self.heating_temp - install_temp)
        friction_reduction = self.friction * inputs.length_m**2 / (4 * inputs.elastic_modulus_mpa * self.area)
        return (free_elongation - friction_reduction) * pow10(3)

    def compute_gap(self, install_temp: Var, method: str) -> Expr:
        """Return the gap (mm) to set at `install_temp` by `method`, "exact" or "approximate" (СП 41-105-2002)."""
        if method == "exact":
            return self.compute_movement(install_temp)
        inputs = self.inputs
        return 0.5 * inputs.expansion_per_c * inputs.length_m * (inputs.max_temp_c - install_temp) * pow10(3)

    def compute_closing_temp(self, install_temp: Var) -> Expr:
        """Return the preheating temperature whose movement from `install_temp` equals the approximate method's gap."""
        return (self.inputs.max_temp_c + install_temp) / 2 + self._compute_friction_lag(self.inputs.length_m)

    def compute_sliding_temp(self) -> Expr:
        """Return the preheating temperature at which the whole run slides, up to its anchors."""
        return self.max_install_temp + 2 * self._compute_friction_lag(self.inputs.length_m)

    def _compute_friction_lag(self, length: Var) -> Expr:
        """Return the temperature rise (°C) whose elongation friction cancels in a run of `length`."""
        return self.friction * length / (4 * self.inputs.expansion_per_c * self.inputs.elastic_modulus_mpa * self.area)

    def compute_strength_length(self) -> Expr:
        """Return the maximum run length (m) for the allowable axial stress (СП 41-105-2002)."""
        return 0.8 * self.inputs.allowable_stress_mpa * self.area / self.friction

    def compute_sliding_length(self) -> Expr:
        """Return the run length (m) that slides on preheating.

        In a longer run friction restrains the ends, and the movement formula does not apply.
        """
        inputs = self.inputs
        thermal_force = (
            inputs.expansion_per_c
            * (self.heating_temp - self.max_install_temp)
            * inputs.elastic_modulus_mpa
            * self.area
        )
        return 2 * thermal_force / self.friction

    def compute_max_length(self) -> float | None:
        """Return the longest run (m) that passes every length-dependent check, or None if there is none.

        If `heating_temp_c` is blank, use the preheating temperature that allows the longest run.
        """
        inputs = self.inputs
        if inputs.heating_temp_c:
            temperatures = [inputs.heating_temp_c.value]
        else:
            max_temp = inputs.max_temp_c.value
            temperatures = [*range(math.ceil(inputs.cold_temp_c.value), math.ceil(max_temp)), max_temp]
        lag = self._compute_friction_lag(Var("L", 1)).value
        temperature_limit = max(self._compute_length_limit(heating_temp, lag) for heating_temp in temperatures)
        max_length = min(
            temperature_limit * (1 - RELATIVE_TOLERANCE), self.compute_strength_length().value, MAX_RUN_LENGTH_M
        )
        return max_length if max_length >= MIN_RUN_LENGTH_M else None

    def _compute_length_limit(self, heating_temp: float, lag: float) -> float:
        """Return the length limit (m) at `heating_temp` (°C). `lag` is in °C per metre."""
        inputs, allowed_range = self.inputs, self.restrained_range
        hot_range = (self.max_hot_stress / self._stress_per_degree).value
        max_temp, cold_temp = inputs.max_temp_c.value, inputs.cold_temp_c.value
        min_install_temp, max_install_temp = self.min_install_temp.value, self.max_install_temp.value
        stroke = inputs.stroke_mm.value / 1000 / inputs.expansion_per_c.value  # in metre-degrees
        sliding_limit = (heating_temp - max_install_temp) / (2 * lag)
        if inputs.method != "exact":
            closure_limit = (heating_temp - (max_temp + max_install_temp) / 2) / lag
            hot_stress_limit = (hot_range - (max_temp - min_install_temp) / 2) / lag
            cold_stress_limit = (allowed_range + cold_temp - (max_temp + max_install_temp) / 2) / lag
            return min(
                sliding_limit,
                closure_limit,
                hot_stress_limit,
                cold_stress_limit,
                2 * stroke / (max_temp - min_install_temp),
            )
        if sliding_limit <= 0 or round_float_noise(heating_temp - cold_temp) > round_float_noise(allowed_range):
            return 0.0
        # The stroke limit is the lesser root of L·(rise − lag·L) = stroke, if a real root exists.
        rise = heating_temp - min_install_temp
        discriminant = rise**2 - 4 * lag * stroke
        stroke_limit = 2 * stroke / (rise + math.sqrt(discriminant)) if discriminant > 0 else math.inf
        return min(sliding_limit, stroke_limit, (hot_range - max_temp + heating_temp) / (2 * lag))


def compute_max_run_length(inputs: Inputs, gravity: float) -> float | None:
    """Return the longest run (m) that passes every length check. `inputs.length_m` is not read; `gravity` is in m/s².

    Return None if there is none, as when the approximate method sets a gap that preheating cannot close.
    """
    return BuriedRun.from_inputs(inputs, Recorder(Outcome("start_compensator", inputs, gravity))).compute_max_length()
