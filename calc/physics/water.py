"""Properties of water."""

import math

from calc.core.expression import DomainError

ATMOSPHERE_MPA = 0.101325
_ZERO_CELSIUS = 273.15
_CRITICAL_POINT_K = 647.096
# n1 to n10 of the saturation line, IAPWS-IF97 region 4.
_COEFFICIENTS = (
    0.11670521452767e4,
    -0.72421316703206e6,
    -0.17073846940092e2,
    0.12020824702470e5,
    -0.32325550322333e7,
    0.14915108613530e2,
    -0.48232657361591e4,
    0.40511340542057e6,
    -0.23855557567849,
    0.65017534844798e3,
)
_CRITICAL_DENSITY = 322.0
# The saturated liquid's density: each power, in thirds, with its coefficient.
_DENSITY_TERMS = (
    (1, 1.99274064), (2, 1.09965342), (5, -0.510839303), (16, -1.75493479), (43, -45.5170352), (110, -6.7469445e5),
)  # fmt: skip
# The viscosity's H_i, and its H_ij with their i and j.
_DILUTE_TERMS = (1.67752, 2.20462, 0.6366564, -0.241605)
_DENSE_TERMS = (
    (0, 0, 0.520094), (1, 0, 0.0850895), (2, 0, -1.08374), (3, 0, -0.289555),
    (0, 1, 0.222531), (1, 1, 0.999115), (2, 1, 1.88797), (3, 1, 1.26613), (5, 1, 0.120573),
    (0, 2, -0.281378), (1, 2, -0.906851), (2, 2, -0.772479), (3, 2, -0.489837), (4, 2, -0.25704),
    (0, 3, 0.161913), (1, 3, 0.257399), (0, 4, -0.0325372), (3, 4, 0.0698452), (4, 5, 0.00872102),
    (3, 6, -0.00435673), (5, 6, -0.000593264),
)  # fmt: skip


def compute_saturation_pressure_mpa(temperature_c: float) -> float:
    """Compute the absolute saturation pressure at `temperature_c` by IAPWS-IF97.

    Raise `DomainError` outside the range from 0 °C to the critical point.
    """
    kelvin = _to_kelvin(temperature_c)
    n1, n2, n3, n4, n5, n6, n7, n8, n9, n10 = _COEFFICIENTS
    theta = kelvin + n9 / (kelvin - n10)
    a = theta**2 + n1 * theta + n2
    b = n3 * theta**2 + n4 * theta + n5
    c = n6 * theta**2 + n7 * theta + n8
    return (2 * c / (math.sqrt(b**2 - 4 * a * c) - b)) ** 4


def _to_kelvin(temperature_c: float) -> float:
    if not _ZERO_CELSIUS <= (kelvin := temperature_c + _ZERO_CELSIUS) <= _CRITICAL_POINT_K:
        raise DomainError(temperature_c)
    return kelvin


def compute_density_kg_m3(temperature_c: float) -> float:
    """Compute the density of saturated liquid water by IAPWS SR1-86. A pressure of 1.6 MPa adds under 0.1 %."""
    tau = 1 - _to_kelvin(temperature_c) / _CRITICAL_POINT_K
    return _CRITICAL_DENSITY * (1 + sum(b * math.pow(tau, thirds / 3) for thirds, b in _DENSITY_TERMS))


def compute_viscosity_m2_s(temperature_c: float) -> float:
    """Compute the kinematic viscosity of saturated liquid water by IAPWS R12-08, without the critical-region term."""
    density = compute_density_kg_m3(temperature_c)
    reduced_temp, reduced_density = _to_kelvin(temperature_c) / _CRITICAL_POINT_K, density / _CRITICAL_DENSITY
    dilute_term = 100 * math.sqrt(reduced_temp) / sum(h / reduced_temp**i for i, h in enumerate(_DILUTE_TERMS))
    dense_term = sum(h * (1 / reduced_temp - 1) ** i * (reduced_density - 1) ** j for i, j, h in _DENSE_TERMS)
    return 1e-6 * dilute_term * math.exp(reduced_density * dense_term) / density
