"""The maximum span of a pipe between sliding supports, as a continuous beam limited by strength and by sag."""

import math
from dataclasses import dataclass, field

from calc.core.expression import PI, Constant, Expr, Var, maximum, minimum, pow10, sqrt
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import DEFAULT_PRECISION, TENTHS
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import join_text, make_translator
from calc.core.units import CM3, DIMENSIONLESS, MEGAPASCAL, METRE, MILLIMETRE, Unit
from calc.physics.pipe_sizes import find_nominal_size
from calc.physics.weather import WeatherLoads

_ = make_translator("span")

CM4 = Unit("moment of inertia", _("cm⁴"))
SPAN_CLAUSE = HEAT_NETWORKS_2012.cite_clause("10.5")
MIN_SLOPE = HEAT_NETWORKS_2012.cite_clause("9.6")(0.002)
MAX_SPAN_LABEL = _("Greatest span")
# The moment at a support is q·L² / divisor.
INNER_SPAN_DIVISOR = 12
END_SPAN_DIVISOR = 8
_MAX_SEAMLESS_OD_MM = 426
_MAX_END_SAG = 0.25997  # of x − 3·x³ + 2·x⁴


def compute_default_allowance(diameter: Var, wall: Var) -> Expr:
    """Compute the wall allowance (mm) by TeploCalc's rule.

    It is 1 mm for corrosion plus a mill tolerance: 12.5 % of `wall` for seamless sizes, or 0.8 mm for plate.
    """
    return 0.125 * wall + 1 if diameter <= _MAX_SEAMLESS_OD_MM else Constant(0.8) + 1


def get_sag_reference_size(diameter: Var, wall: Var) -> Var:
    """Return the DN for `diameter` (mm), or the bore if the pipe belongs to no known series."""
    return Var("DN", find_nominal_size(diameter.value) or diameter.value - 2 * wall.value, MILLIMETRE)


def compute_moment_of_inertia(diameter: Var, wall: Var) -> Expr:
    """Compute the moment of inertia (cm⁴) from `diameter` and `wall` (mm)."""
    return PI * (diameter**4 - (diameter - 2 * wall) ** 4) / (64 * pow10(4))


def compute_section_modulus(diameter: Var, wall: Var) -> Expr:
    """Compute the section modulus (cm³) from `diameter` and `wall` (mm)."""
    return PI * (diameter**4 - (diameter - 2 * wall) ** 4) / (32 * diameter * pow10(3))


def compute_axial_pressure_stress(pressure: Var, diameter: Var, wall: Var) -> Expr:
    """Compute the axial stress from internal `pressure`, in the unit of `pressure`."""
    return pressure * (diameter - 2 * wall) ** 2 / (4 * wall * (diameter - wall))


def compute_strength_span(
    allowable_stress: Var, pressure_stress: Var, modulus: Var, load: Expr, divisor: int = INNER_SPAN_DIVISOR
) -> Expr:
    """Compute the span (m) limited by strength, from stresses in MPa, `modulus` in cm³ and `load` in N/m.

    It is 0 if `pressure_stress` alone reaches `allowable_stress`.
    """
    stress_margin = allowable_stress - pressure_stress
    return sqrt(divisor * (stress_margin if stress_margin.value >= 0 else maximum(stress_margin, 0)) * modulus / load)


def compute_level_span(elasticity: Var, inertia: Var, dn: Var, weight: Var) -> Expr:
    """Compute the level span (m) that sags by 0.02 DN.

    `elasticity` is in MPa, `inertia` in cm⁴, `dn` in mm and `weight` in N/m.
    """
    return (384 * elasticity * inertia * 0.02 * dn / (weight * pow10(5))) ** 0.25


def compute_slope_factor(slope: float, level_span_m: float, dn: float, *, is_end_span: bool = False) -> float:
    """Compute the ratio k to `level_span_m` of the span at `slope` that retains 0.02 DN of water after draining.

    At a fraction x of the span, the water depth divided by 0.02 DN is k⁴·shape(x) − fall·x.
    """
    factor = 1.0
    for _pass in range(24):  # each iteration reduces the error at least fourfold
        fall = slope * factor * level_span_m * 1000 / (0.02 * dn)
        deepest_x, shape = (_find_end_span_deepest_point if is_end_span else _find_inner_span_deepest_point)(fall)
        factor, previous_factor = ((1 + fall * deepest_x) / shape) ** 0.25, factor
        if factor == previous_factor:
            break
    return factor


def _find_inner_span_deepest_point(fall: float) -> tuple[float, float]:
    """Return the fraction of the span at which the water is deepest, and the sag there relative to the maximum."""
    x = 4 / (4 - fall + math.sqrt((4 - fall) ** 2 + 24 * fall))
    return x, 16 * x**2 * (1 - x) ** 2


def _find_end_span_deepest_point(fall: float) -> tuple[float, float]:
    """Return the deepest point and its relative sag for a span hinged at its lower end, which is the worse case."""
    x = 0.42
    for _pass in range(12):  # Newton's method on 6·fall·x³ = 1 + x − 8·x², from above
        x -= (6 * fall * x**3 + 8 * x**2 - x - 1) / (18 * fall * x**2 + 16 * x - 1)
    return x, (x - 3 * x**3 + 2 * x**4) / _MAX_END_SAG


@dataclass(frozen=True)
class SpanParameters:
    """A pipe's sizes (mm), stresses (MPa) and filled weight (N/m). An `allowance` of None selects the default."""

    diameter: Var
    wall: Var
    dn: Var
    weight: Var
    pressure: Var
    allowable_stress: Var
    elasticity: Var
    slope: float = MIN_SLOPE.value
    allowance: Var | None = None
    weather: WeatherLoads = field(default_factory=WeatherLoads)


def record_max_span(pipe: SpanParameters, recorder: Recorder) -> Var:
    """Record the maximum inner span (m) of `pipe` in one step, published as `max_span_m`.

    Snow and wind count for strength only.

    Source: СП 124.13330.2012, clause 10.5.
    """
    allowance = (pipe.allowance or compute_default_allowance(pipe.diameter, pipe.wall)).value
    net_wall = Var("s − c", pipe.wall.value - allowance, MILLIMETRE, DEFAULT_PRECISION)
    formula: Expr | float = 0.0
    remark_vars = [net_wall]
    if net_wall > 0:
        stress = Var(
            "σ_p",
            compute_axial_pressure_stress(pipe.pressure, pipe.diameter, net_wall).value,
            MEGAPASCAL,
            DEFAULT_PRECISION,
        )
        modulus = Var("W_p", compute_section_modulus(pipe.diameter, net_wall).value, CM3, DEFAULT_PRECISION)
        inertia = Var("I_p", compute_moment_of_inertia(pipe.diameter, pipe.wall).value, CM4, DEFAULT_PRECISION)
        level_span = compute_level_span(pipe.elasticity, inertia, pipe.dn, pipe.weight)
        factor = Var(
            "k_i", compute_slope_factor(pipe.slope, level_span.value, pipe.dn.value), DIMENSIONLESS, DEFAULT_PRECISION
        )
        load = pipe.weather.combine(pipe.weight)
        formula = minimum(compute_strength_span(pipe.allowable_stress, stress, modulus, load), factor * level_span)
        remark_vars.append(Var("i", pipe.slope))
    return recorder.add_step(
        MAX_SPAN_LABEL,
        "L_max",
        formula,
        METRE,
        TENTHS.floor,
        key="max_span_m",
        remark=join_text(*(var.equation for var in remark_vars), separator="; "),
        origin=SPAN_CLAUSE,
        quantity=Quantity.MAX_SPAN,
    )
