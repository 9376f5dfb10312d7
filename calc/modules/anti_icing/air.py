"""Air properties and flow formulas for a corrugation. They do not depend on gravity.

Absolute pressures are in kPa, pressure differences in Pa, temperatures in °C, dimensions in mm and flows in kg/h.
"""

from calc.core.expression import PI, Constant, Expr, Term, sqrt

# Ratios of the ambient pressure to the chamber pressure.
CHOKING_RATIO = 0.528
MIN_INCOMPRESSIBLE_RATIO = 0.9

# 3600 s/h × 10⁻⁶ m²/mm², as one number to keep the printed lines short.
FLOW_UNIT_FACTOR = 0.0036

_GAS_CONSTANT = 287.05
_ZERO_CELSIUS = 273.15


def compute_density(pressure: Expr, temperature: Expr) -> Expr:
    """Compute the ideal-gas density (kg/m³) at the absolute `pressure` and `temperature`."""
    return 1000 * pressure / (_GAS_CONSTANT * (temperature + _ZERO_CELSIUS))


def compute_overpressure(pressure: Expr, ambient_pressure: Expr) -> Expr:
    """Compute the excess (Pa) of `pressure` over `ambient_pressure`, both in kPa."""
    return 1000 * (pressure - ambient_pressure)


def compute_viscosity(temperature: Expr, law: str) -> Expr:
    """Compute the dynamic viscosity (µPa·s) at `temperature`. `law` is "source" or "sutherland"."""
    if law == "source":
        # The source's 1.7336·10⁻⁶ kgf·s/m², converted with standard gravity.
        return 17.001 * sqrt(1 + 0.003665 * temperature) * (1 + 0.0008 * temperature) ** 2
    return 1.458 * (temperature + _ZERO_CELSIUS) ** 1.5 / (temperature + 383.55)


def compute_compressibility_error(pressure_ratio: Expr) -> Expr:
    """Compute by how many percent the incompressible flow at the chamber density exceeds the isentropic flow.

    `pressure_ratio` is ambient over chamber pressure. The ratio of specific heats is κ = 1.4, and 3.5 is κ/(κ − 1).
    """
    expansion = pressure_ratio ** (Constant(2) / 1.4) - pressure_ratio ** (Constant(2.4) / 1.4)
    return 100 * (sqrt((1 - pressure_ratio) / (3.5 * expansion)) - 1)


def compute_velocity(flow: Expr, area: Expr, air_density: Expr) -> Expr:
    """Compute the mean velocity (m/s) of `flow` through `area` (mm²) at `air_density` (kg/m³)."""
    return flow / (FLOW_UNIT_FACTOR * area * air_density)


def compute_reynolds(flow: Expr, diameter: Expr, area: Expr, air_viscosity: Expr) -> Expr:
    """Compute the Reynolds number of `flow` through `area` (mm²) for `diameter` and `air_viscosity` (µPa·s)."""
    return 1000 * flow * diameter / (FLOW_UNIT_FACTOR * area * air_viscosity)


def compute_total_loss(pressure_drop: Expr, air_density: Expr, velocity: Expr) -> Expr:
    """Compute the loss coefficient that gives `pressure_drop` at `velocity` (m/s) and `air_density` (kg/m³)."""
    return 2 * pressure_drop / (air_density * velocity**2)


def compute_circle_area(diameter: Expr) -> Expr:
    """Compute the area (mm²) of a circle of `diameter`."""
    return PI * diameter**2 / 4


def compute_open_ratio(hole_count: Expr, diameter: Expr, area: Expr) -> Expr:
    """Compute f, the area of `hole_count` holes of `diameter` over the corrugation's section `area` (mm²)."""
    return hole_count * PI * diameter**2 / (4 * area)


def compute_hole_diameter(open_ratio: Term, area: Expr, hole_count: Expr) -> Expr:
    """Compute the diameter at which `hole_count` holes give `open_ratio` of the section `area` (mm²)."""
    return sqrt(4 * open_ratio * area / (PI * hole_count))


def compute_deviation(obtained_flow: Expr, required_flow: Expr) -> Expr:
    """Compute the deviation (%) of `obtained_flow` from `required_flow`."""
    return 100 * (obtained_flow - required_flow) / required_flow
