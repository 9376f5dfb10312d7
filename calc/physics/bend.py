"""Factory-made pipe bends."""

from calc.core.expression import Constant, Expr, Var, maximum
from calc.physics.pipe_sizes import find_nominal_size

_MAX_LONG_RADIUS_DN = 400


def get_reference_size(pipe_od_mm: float) -> float:
    """Return the DN for `pipe_od_mm`, or the outer diameter itself if it belongs to no known series."""
    return find_nominal_size(pipe_od_mm) or pipe_od_mm


def compute_default_bend_radius_mm(pipe_od_mm: float) -> float:
    """Compute the bend radius by TeploCalc's rule: 1.5 DN up to DN400, and the norm's minimum of 1 DN above it."""
    size = get_reference_size(pipe_od_mm)
    return 1.5 * size if size <= _MAX_LONG_RADIUS_DN else size


def compute_bend_characteristic(diameter: Var, wall: Var, radius: Var) -> Expr:
    """Compute the characteristic h of a bend from its `diameter`, `wall` and `radius`, all in one unit."""
    return 4 * wall * radius / (diameter - wall) ** 2


def compute_flexibility_factor(characteristic: Var) -> Expr:
    """Compute the flexibility factor k of the piping codes from the `characteristic` h."""
    return _clamp_to_min_one(1.65 / characteristic)


def compute_stress_factor(characteristic: Var) -> Expr:
    """Compute the stress intensification factor i of a bend or a tee from its `characteristic` h."""
    return _clamp_to_min_one(0.9 / characteristic ** (Constant(2) / 3))


def _clamp_to_min_one(factor: Expr) -> Expr:
    return factor if factor.value >= 1 else maximum(factor, 1)
