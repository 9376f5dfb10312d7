"""Darcy friction factors of a full pipe or duct."""

import numpy as np

from calc.core.expression import Expr, FloatArray, Term, lg, wrap_array

MAX_LAMINAR_REYNOLDS = 2000.0
MIN_TURBULENT_REYNOLDS = 4000.0


def compute_laminar_factor(reynolds: Expr) -> Expr:
    """Compute the friction factor of laminar flow, 64 / `reynolds`."""
    return 64 / reynolds


def compute_altshul_factor(relative_roughness: Expr, reynolds: Term) -> Expr:
    """Compute the friction factor by Altshul's formula, for turbulent flow from smooth to fully rough."""
    return 0.11 * (relative_roughness + 68 / reynolds) ** 0.25


def compute_colebrook_factor(relative_roughness: Expr, reynolds: Term, factor: Expr) -> Expr:
    """Evaluate the right-hand side of Colebrook's equation. It equals `factor` if `factor` is the root."""
    return 1 / (2 * lg(relative_roughness / 3.7 + 2.51 / (reynolds * factor**0.5))) ** 2


def solve_colebrook(relative_roughness: FloatArray, reynolds: FloatArray) -> FloatArray:
    """Solve Colebrook's equation for the friction factor λ by Newton's method on 1/√λ.

    From Altshul's value, four iterations reach double precision for `reynolds` ≥ 4000.
    """
    roughness_term, viscous_term = relative_roughness / 3.7, 2.51 / reynolds
    inverse_root = compute_altshul_factor(wrap_array(relative_roughness), wrap_array(reynolds)).array ** -0.5
    for _step in range(4):
        log_argument = roughness_term + viscous_term * inverse_root
        inverse_root = inverse_root - (inverse_root + 2 * np.log10(log_argument)) / (
            1 + 2 / np.log(10) * viscous_term / log_argument
        )
    return inverse_root**-2


def compute_transitional_factor(reynolds: Expr, turbulent_at_4000: Expr) -> Expr:
    """Interpolate linearly from the laminar factor at Re 2000 to `turbulent_at_4000`. This is TeploCalc's rule."""
    start = 64 / MAX_LAMINAR_REYNOLDS
    return start + (turbulent_at_4000 - start) * (reynolds - MAX_LAMINAR_REYNOLDS) / (
        MIN_TURBULENT_REYNOLDS - MAX_LAMINAR_REYNOLDS
    )


def compute_darcy_factor(relative_roughness: FloatArray, reynolds: FloatArray, law: str = "altshul") -> FloatArray:
    """Compute the friction factor λ in any flow regime, continuous in `reynolds`, and 0 for no flow.

    `law` is "altshul" or "colebrook".
    """
    turbulent_reynolds = np.maximum(reynolds, MIN_TURBULENT_REYNOLDS)
    if law == "colebrook":
        factor = solve_colebrook(relative_roughness, turbulent_reynolds)
    else:
        factor = compute_altshul_factor(wrap_array(relative_roughness), wrap_array(turbulent_reynolds)).array
    is_transitional = (reynolds < MIN_TURBULENT_REYNOLDS) & (reynolds > MAX_LAMINAR_REYNOLDS)
    factor[is_transitional] = compute_transitional_factor(
        wrap_array(reynolds[is_transitional]), wrap_array(factor[is_transitional])
    ).array
    is_laminar = (reynolds <= MAX_LAMINAR_REYNOLDS) & (reynolds > 0)
    factor[is_laminar] = compute_laminar_factor(wrap_array(reynolds[is_laminar])).array
    factor[reynolds == 0] = 0.0
    return factor
