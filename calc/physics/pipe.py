"""A water-filled steel pipe: its inputs, catalogue, wall area and weight."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from calc.core.catalogue import Catalogue, CatalogueEntry, CataloguePicker
from calc.core.errors import Diagnostic
from calc.core.expression import PI, Expr, Var, pow10
from calc.core.fields import ASSUMPTIONS, FieldGroup, NumberField, OptionalNumberField
from calc.core.inputs import InputSet, rule
from calc.core.norms import STEEL_STRUCTURES
from calc.core.precision import Precision
from calc.core.provenance import derived_default, source_default
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import KG_M, KG_M3, MEGAPASCAL, MILLIMETRE, MM2, N_M, PER_CELSIUS

_ = make_translator("physics")

PIPE_GROUP = FieldGroup(_("Pipe"), order=10)
# The inputs that describe a pipe in any module; they can be copied from one calculation to another.
PIPE_KEYS = ("pipe_od_mm", "pipe_wall_mm", "casing_od_mm", "insulation_kg_m")
LAYINGS = {"above_ground": _("above ground"), "channel": _("in a channel"), "buried": _("buried")}
FIVE_DIGITS = Precision(digits=5)


class PipeInputs(InputSet):
    """The inputs that define a pipe's section and weight."""

    pipe_od_mm = NumberField(
        _("Outer diameter of the pipe"),
        "D",
        MILLIMETRE,
        min_value=10,
        max_value=3000,
        group=PIPE_GROUP,
        quantity=Quantity.PIPE_OD,
    )
    pipe_wall_mm = NumberField(
        _("Wall thickness"),
        "s",
        MILLIMETRE,
        min_value=0.5,
        max_value=100,
        group=PIPE_GROUP,
        quantity=Quantity.PIPE_WALL,
    )
    insulation_kg_m = NumberField(
        _("Mass of the insulation"),
        _("m_ins"),
        KG_M,
        min_value=0,
        max_value=2000,
        group=PIPE_GROUP,
        quantity=Quantity.INSULATION_MASS,
        hint=_("Picking a pipe gives the foam and casing of a buried one; on supports, wool with cladding as D/7"),
    )
    steel_density_kg_m3 = NumberField(
        _("Density of steel"),
        _("ρ_st"),
        KG_M3,
        min_value=6000,
        max_value=9000,
        default=STEEL_STRUCTURES.cite_table("Б.1")(7850),
        group=ASSUMPTIONS,
    )
    water_density_kg_m3 = NumberField(
        _("Density of water"),
        _("ρ_w"),
        KG_M3,
        min_value=0,
        max_value=1500,
        default=derived_default(1000),
        group=ASSUMPTIONS,
    )

    @rule
    def validate_wall_thickness(self) -> Iterator[Diagnostic]:
        radius = self.pipe_od_mm.value / 2
        if self.pipe_wall_mm >= radius:
            text = _(
                "The wall must be thinner than half the diameter, {limit}; got {value}",
                limit=MILLIMETRE.format_value(radius),
                value=self.pipe_wall_mm.formatted,
            )
            yield PipeInputs.pipe_wall_mm.make_diagnostic(text)


def make_expansion_field() -> NumberField:
    """Create the input field for the coefficient of linear expansion."""
    label = _("Coefficient of linear expansion")
    return NumberField(
        label,
        "α",
        PER_CELSIUS,
        min_value=1e-6,
        max_value=1e-4,
        default=source_default(1.21e-5),
        group=ASSUMPTIONS,
        quantity=Quantity.EXPANSION,
    )


def make_elastic_modulus_field() -> NumberField:
    """Create the input field for the modulus of elasticity."""
    return NumberField(
        _("Modulus of elasticity"),
        "E",
        MEGAPASCAL,
        min_value=1e4,
        max_value=1e6,
        default=source_default(2e5),
        group=ASSUMPTIONS,
    )


PIPES = Catalogue(
    "pipes",
    _("Pipes"),
    {
        "dn": OptionalNumberField(_("Nominal size"), "DN", min_value=5, max_value=3000, is_integer=True),
        "pipe_od_mm": PipeInputs.pipe_od_mm,
        "pipe_wall_mm": PipeInputs.pipe_wall_mm,
        "casing_od_mm": OptionalNumberField(
            _("Outer diameter of the casing"), _("D_c"), MILLIMETRE, min_value=10, max_value=4000
        ),
        "casing_wall_mm": OptionalNumberField(
            _("Wall of the casing"), _("s_c"), MILLIMETRE, exclusive_min=0, max_value=100
        ),
        "insulation_kg_m": OptionalNumberField(
            _("Mass of the insulation"), _("m_ins"), KG_M, min_value=0, max_value=2000
        ),
    },
)


@dataclass(frozen=True, kw_only=True)
class PipePicker(CataloguePicker):
    """A pipe selector that takes the values that an entry lacks from `estimate` instead of leaving them blank."""

    estimate: Callable[[CatalogueEntry], dict[str, float]]

    def get_input_values(self, entry: CatalogueEntry) -> dict[str, Any]:
        input_values = super().get_input_values(entry)
        return input_values | {
            key: value for key, value in self.estimate(entry).items() if input_values.get(key) is None
        }


def estimate_wrapped_insulation(entry: CatalogueEntry) -> dict[str, float]:
    """Estimate the mass of wool with cladding for `entry` as D/7 kg/m.

    This is TeploCalc's rule, close to the heaviest of the support examples (46.4 for Ø325).
    """
    return {"insulation_kg_m": round(entry.values["pipe_od_mm"] / 7, 1)}


# For a pipe on supports. The catalogue's insulation is that of a buried pipe, several times lighter.
WRAPPED_PIPE_PICKER = PipePicker(
    _("Pipe from the catalogue"), PIPES, ("pipe_od_mm", "pipe_wall_mm"), estimate=estimate_wrapped_insulation
)


def _compute_wall_area(pipe: PipeInputs) -> Expr:
    return PI * (pipe.pipe_od_mm - pipe.pipe_wall_mm) * pipe.pipe_wall_mm


def record_wall_area(pipe: PipeInputs, recorder: Recorder) -> Var:
    """Record and return the cross-sectional area (mm²) of the wall of `pipe`."""
    return recorder.add_step(
        _("Area of the pipe wall"), "A", _compute_wall_area(pipe), MM2, FIVE_DIGITS, key="wall_area_mm2"
    )


def compute_filled_weight(pipe: PipeInputs, gravity: Var, area: Var | None = None) -> Expr:
    """Compute the weight (N/m) of the steel, water and insulation of `pipe`.

    Pass the wall `area` if it has its own step.
    """
    steel_term = pipe.steel_density_kg_m3 * (area or _compute_wall_area(pipe))
    bore_area = PI * (pipe.pipe_od_mm - 2 * pipe.pipe_wall_mm) ** 2 / 4
    return gravity * ((steel_term + pipe.water_density_kg_m3 * bore_area) * pow10(-6) + pipe.insulation_kg_m)


def record_filled_weight(pipe: PipeInputs, area: Var, recorder: Recorder) -> Var:
    """Record and return the weight (N/m) of `pipe` with water, from its wall `area` (mm²)."""
    weight = compute_filled_weight(pipe, recorder.g, area)
    return recorder.add_step(_("Weight of the pipe with water"), "w", weight, N_M, FIVE_DIGITS, key="weight_n_m")
