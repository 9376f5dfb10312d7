"""The constants of a pipe in its laying, and of a fitting."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

from calc.core.expression import Expr, Var
from calc.physics.bend import compute_bend_characteristic, compute_flexibility_factor, compute_stress_factor
from calc.physics.pipe import compute_filled_weight
from calc.physics.soil import BuriedPipeInputs, compute_soil_friction
from calc.physics.span import compute_moment_of_inertia, compute_section_modulus
from calc.physics.stress import formulas
from calc.physics.stress.route import Pipe, Settings

FittingKind = Literal["bend", "tee", "kink"]
_CACHE_SIZE = 4096


class PipeProperties(NamedTuple):
    """The constants of a pipe. Those of the soil are 0 unless it is buried."""

    od_mm: float
    wall_mm: float
    casing_od_mm: float
    inertia_cm4: float
    modulus_cm3: float
    hoop_stress_mpa: float
    weight_n_m: float
    friction_n_m: float
    lateral_limit_n_m: float = 0.0
    lateral_stiffness_mpa: float = 0.0
    uplift_resistance_n_m: float = 0.0


class Fitting(NamedTuple):
    """A bend, tee or kink. `pipe` sets its factors; `size` is a bend's radius (mm) or a kink's turn (degrees)."""

    kind: FittingKind
    pipe: Pipe
    size: float
    flexibility: float
    stress_factor: float
    hoop_factor: float


def make_var(value: float) -> Var:
    """Wrap `value` for a formula that is not printed."""
    return Var("", value)


def make_pipe_inputs(pipe: Pipe, depth_m: float, settings: Settings) -> BuriedPipeInputs:
    """Create the input set that the shared pipe and soil formulas take."""
    values = settings._asdict() | {
        "pipe_od_mm": pipe.od_mm,
        "pipe_wall_mm": pipe.wall_mm,
        "casing_od_mm": pipe.casing_od_mm,
        "insulation_kg_m": pipe.insulation_kg_m,
        "depth_m": depth_m,
    }
    keys = values.keys() & BuriedPipeInputs.fields.keys()
    return BuriedPipeInputs({key: getattr(BuriedPipeInputs, key).make_var(values[key]) for key in keys})


@lru_cache(_CACHE_SIZE)
def compute_pipe_properties(pipe: Pipe, depth_m: float, settings: Settings) -> PipeProperties:
    """Compute the constants of `pipe` with its axis at `depth_m`, or on supports if that is 0."""
    inputs, gravity = make_pipe_inputs(pipe, depth_m, settings), make_var(settings.gravity)
    size = inputs.pipe_od_mm, inputs.pipe_wall_mm
    weight = make_var(compute_filled_weight(inputs, gravity).value)
    properties = PipeProperties(
        pipe.od_mm,
        pipe.wall_mm,
        pipe.casing_od_mm,
        compute_moment_of_inertia(*size).value,
        compute_section_modulus(*size).value,
        formulas.compute_hoop_stress(make_var(settings.work_pressure_mpa), *size).value,
        weight.value,
        settings.support_friction * weight.value,
    )
    if not depth_m:
        return properties
    relative_depth = make_var(formulas.compute_relative_depth(inputs).value)
    factor = make_var(formulas.compute_bearing_factor(relative_depth, settings.soil_angle_deg).value)
    limit = make_var(formulas.compute_lateral_limit(inputs, factor, gravity).value)
    yield_ratio, foam_modulus = make_var(settings.soil_yield_ratio), make_var(settings.foam_modulus_mpa)
    return properties._replace(
        friction_n_m=compute_soil_friction(inputs, weight, gravity).value,
        lateral_limit_n_m=limit.value,
        lateral_stiffness_mpa=formulas.compute_lateral_stiffness(inputs, limit, yield_ratio, foam_modulus).value,
        uplift_resistance_n_m=formulas.compute_uplift_resistance(inputs, weight, gravity).value,
    )


@lru_cache(_CACHE_SIZE)
def compute_mat_properties(pipe: PipeProperties, thickness_mm: float, settings: Settings) -> tuple[float, float, float]:
    """Compute the stiffness (MPa), the lateral limit (N/m) and the default length (m) of mats on `pipe`."""
    casing = make_var(pipe.casing_od_mm)
    stiffness = formulas.compute_mat_stiffness(make_var(settings.mat_modulus_mpa), casing, make_var(thickness_mm)).value
    zone = formulas.compute_bending_zone(*map(make_var, (settings.elastic_modulus_mpa, pipe.inertia_cm4, stiffness)))
    limit = pipe.lateral_limit_n_m * (1 + 2 * thickness_mm / pipe.casing_od_mm)
    return stiffness, limit, math.ceil(zone.value * 10) / 10


def compute_characteristic(kind: FittingKind, diameter: Var, wall: Var, size: Var, *, is_forged: bool) -> Expr:
    """Compute the characteristic h of a fitting of `kind`. `size` is as in `Fitting`."""
    if kind == "tee":
        return formulas.compute_tee_characteristic(diameter, wall, is_forged=is_forged)
    return (compute_bend_characteristic if kind == "bend" else formulas.compute_kink_characteristic)(
        diameter, wall, size
    )


@lru_cache(_CACHE_SIZE)
def build_fitting(kind: FittingKind, pipe: Pipe, size: float, is_forged: bool) -> Fitting:
    """Compute the factors of a fitting of `kind` on `pipe`. `size` is as in `Fitting`."""
    sizes = make_var(pipe.od_mm), make_var(pipe.wall_mm), make_var(size)
    characteristic = make_var(compute_characteristic(kind, *sizes, is_forged=is_forged).value)
    stress_factor = compute_stress_factor(characteristic).value
    if kind != "bend":
        return Fitting(kind, pipe, size, 1.0, stress_factor, 1.0)
    hoop_factor = formulas.compute_intrados_stress(make_var(1), *sizes).value
    return Fitting(kind, pipe, size, compute_flexibility_factor(characteristic).value, stress_factor, hoop_factor)
