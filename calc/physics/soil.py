"""A pre-insulated pipe buried directly in soil, and the soil friction on it (СП 41-105-2002)."""

import math
from collections.abc import Iterator

from calc.core.catalogue import CatalogueEntry
from calc.core.errors import Diagnostic
from calc.core.expression import PI, Expr, Var, from_degrees, pow10, sin
from calc.core.fields import FieldGroup, NumberField
from calc.core.inputs import rule
from calc.core.provenance import source_default
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import DEGREE, KG_M3, METRE, MILLIMETRE, N_M
from calc.physics.insulation_norms import select_default_casing
from calc.physics.pipe import (
    FIVE_DIGITS,
    PIPE_GROUP,
    PIPE_KEYS,
    PIPES,
    PipeInputs,
    PipePicker,
    make_elastic_modulus_field,
    make_expansion_field,
)

_ = make_translator("physics")

SOIL_GROUP = FieldGroup(_("Soil"), order=20)
_FOAM_KG_M3, _CASING_KG_M3 = 60, 950  # as in the catalogue of pipes


def estimate_casing(entry: CatalogueEntry) -> dict[str, float]:
    """Return the casing of `entry`, or else the default one, with the mass of its foam and wall.

    Return {} if none fits.
    """
    pipe_od = entry.values["pipe_od_mm"]
    default_diameter, default_wall = map(float, select_default_casing(pipe_od))
    casing, wall = (
        entry.values.get("casing_od_mm") or default_diameter,
        entry.values.get("casing_wall_mm") or default_wall,
    )
    foam = _FOAM_KG_M3 * ((casing - 2 * wall) ** 2 - pipe_od**2) / 4
    mass = math.pi * (foam + _CASING_KG_M3 * (casing - wall) * wall) / 1e6
    return {} if math.isnan(mass) else {"casing_od_mm": casing, "insulation_kg_m": round(mass, 2)}


BURIED_PIPE_PICKER = PipePicker(_("Pre-insulated pipe"), PIPES, PIPE_KEYS, estimate=estimate_casing)


class BuriedPipeInputs(PipeInputs):
    """The inputs of a pipe, extended with its casing, depth, backfill and steel properties."""

    casing_od_mm = NumberField(
        _("Outer diameter of the casing"),
        _("D_c"),
        MILLIMETRE,
        min_value=10,
        max_value=4000,
        group=PIPE_GROUP,
        quantity=Quantity.CASING_OD,
    )
    depth_m = NumberField(
        _("Depth to the pipe's axis"),
        "Z",
        METRE,
        min_value=0.05,
        max_value=20,
        group=SOIL_GROUP,
        quantity=Quantity.AXIS_DEPTH,
    )
    soil_density_kg_m3 = NumberField(
        _("Density of the backfill"),
        "ρ",
        KG_M3,
        min_value=500,
        max_value=3000,
        default=source_default(1800),
        group=SOIL_GROUP,
        quantity=Quantity.SOIL_DENSITY,
    )
    soil_angle_deg = NumberField(
        _("Angle of repose"),
        "φ",
        DEGREE,
        min_value=0,
        max_value=60,
        default=source_default(30),
        group=SOIL_GROUP,
        quantity=Quantity.SOIL_ANGLE,
    )
    friction_coefficient = NumberField(
        _("Friction of the casing on soil"),
        "μ",
        min_value=0.01,
        max_value=1,
        default=source_default(0.4),
        group=SOIL_GROUP,
        quantity=Quantity.CASING_FRICTION,
    )
    expansion_per_c = make_expansion_field()
    elastic_modulus_mpa = make_elastic_modulus_field()

    @rule
    def validate_casing_diameter(self) -> Iterator[Diagnostic]:
        if self.casing_od_mm <= self.pipe_od_mm:
            text = _(
                "The casing must be wider than the pipe, {diameter}; got {value}",
                diameter=self.pipe_od_mm.formatted,
                value=self.casing_od_mm.formatted,
            )
            yield BuriedPipeInputs.casing_od_mm.make_diagnostic(text)

    @rule
    def validate_depth(self) -> Iterator[Diagnostic]:
        casing_radius_m = self.casing_od_mm.value / 2000
        if self.depth_m <= casing_radius_m:
            text = _(
                "The axis must lie deeper than half the casing, {limit}; got {value}",
                limit=METRE.format_value(casing_radius_m),
                value=self.depth_m.formatted,
            )
            yield BuriedPipeInputs.depth_m.make_diagnostic(text)


def record_cover(pipe: BuriedPipeInputs, recorder: Recorder) -> Var:
    """Record and return the soil cover (m) over the casing of `pipe`."""
    depth = pipe.depth_m - pipe.casing_od_mm * pow10(-3) / 2
    return recorder.add_step(_("Cover over the casing"), "h", depth, METRE, key="cover_m", quantity=Quantity.COVER)


def compute_soil_friction(pipe: BuriedPipeInputs, weight: Var, gravity: Var) -> Expr:
    """Compute the soil friction (N/m) on `pipe` of `weight` (N/m), by СП 41-105-2002. `gravity` is in m/s²."""
    pressure = (1 - 0.5 * sin(from_degrees(pipe.soil_angle_deg))) * pipe.soil_density_kg_m3 * gravity * pipe.depth_m
    return pipe.friction_coefficient * (pressure * PI * pipe.casing_od_mm * pow10(-3) + weight)


def record_soil_friction(pipe: BuriedPipeInputs, weight: Var, recorder: Recorder) -> Var:
    """Record and return the soil friction (N/m) on `pipe` of `weight` (N/m)."""
    friction = compute_soil_friction(pipe, weight, recorder.g)
    return recorder.add_step(
        _("Friction on the soil"), _("f_fr"), friction, N_M, FIVE_DIGITS, key="friction_n_m", headline=True
    )
