"""Analyse the bend with the beam solver, size its mats, and search for a change that passes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from calc.core.text import RichText, make_translator
from calc.core.units import METRE, MILLIMETRE
from calc.modules.mats.inputs import Inputs
from calc.physics.beam.frame import FrameError
from calc.physics.stress.analysis import RouteAnalysis, analyse_route
from calc.physics.stress.properties import compute_mat_properties, compute_pipe_properties
from calc.physics.stress.route import Pipe, Point, Route, Segment, Settings

_ = make_translator("mats")

BEND_CRITERIA = ("stress_range", "equivalent_stress", "foam_pressure", "mat_compression")
_SAME_NAMED_SETTINGS = (
    "work_pressure_mpa", "elastic_modulus_mpa", "expansion_per_c", "steel_density_kg_m3", "water_density_kg_m3",
    "soil_density_kg_m3", "soil_angle_deg", "friction_coefficient", "mat_modulus_mpa", "mat_compression",
    "foam_stress_mpa",
)  # fmt: skip
_LENGTHENING_FACTORS = (1.25, 1.6, 2.5, 4.0)
_SHORTENING_FACTORS = (0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1)


@dataclass(frozen=True)
class Bend:
    """A right angle between anchors, with legs of `lengths_m` and `layer_count` layers of `layer_mm` on both sides."""

    inputs: Inputs
    settings: Settings
    lengths_m: tuple[float, float]
    layer_mm: float
    input_length_m: float | None
    layer_count: int = 1

    @property
    def pipe(self) -> Pipe:
        keys = ("pipe_od_mm", "pipe_wall_mm", "casing_od_mm", "insulation_kg_m")
        return Pipe(*(self.inputs.values[key].value for key in keys))

    @property
    def stack_mm(self) -> float:
        return self.layer_count * self.layer_mm

    @property
    def required_length_m(self) -> float:
        """The padded length: the given one, or the bending zone rounded up to 0.1 m, within the longer leg."""
        properties = compute_pipe_properties(self.pipe, self.inputs.depth_m.value, self.settings)
        zone = compute_mat_properties(properties, self.stack_mm, self.settings)[2]
        return self.input_length_m or min(zone, max(self.lengths_m))

    @property
    def laid_length_m(self) -> float:
        """The padded length in whole mats."""
        mat_length = self.inputs.mat_length_m.value
        return math.ceil(self.required_length_m / mat_length - 1e-9) * mat_length

    @cached_property
    def analysis(self) -> RouteAnalysis:
        """The solution. Raise `FrameError` if there is none."""
        first, second = self.lengths_m
        corner = Point(complex(first), mat_thickness_mm=self.stack_mm, mat_length_m=self.laid_length_m)
        points = Point(0j, True), corner, Point(complex(first, second), True)
        segments = tuple(Segment(index, index + 1, self.pipe, self.inputs.depth_m.value) for index in (0, 1))
        return analyse_route(Route(points, segments), self.settings)

    def check_criteria(self, *keys: str) -> bool:
        """Return whether the bend can be solved and passes the criteria `keys`."""
        try:
            return all(self.analysis.findings[key].is_passed for key in keys)
        except FrameError:
            return False

    def iter_stacks(self, max_stack_mm: float) -> Iterator["Bend"]:
        """Yield this bend with each allowed layer count up to `max_stack_mm`, starting with one layer."""
        max_count = min(self.inputs.max_layers.value, max_stack_mm / self.layer_mm + 1e-9)
        return (replace(self, layer_count=count) for count in range(1, max(int(max_count), 1) + 1))


def size_mats(inputs: Inputs, gravity: float) -> Bend:
    """Return the bend of `inputs` with the fewest layers that pass, else with the thickest allowed stack."""
    settings = Settings(
        supply_temp_c=inputs.max_temp_c.value,
        install_temp_c=inputs.min_install_temp_c.value,
        axial_stress_mpa=inputs.allowable_stress_mpa.value,
        steel_grade=inputs.steel_grade,
        gravity=gravity,
        **{key: inputs.values[key].value for key in _SAME_NAMED_SETTINGS},
    )
    input_length = inputs.padded_length_m.value if inputs.padded_length_m else None
    lengths = inputs.length_m.value, inputs.leg_length_m.value
    bend = Bend(inputs, settings, lengths, inputs.mat_thickness.value, input_length)
    passing = (trial for trial in bend.iter_stacks(math.inf) if trial.check_criteria(*BEND_CRITERIA))
    return next(passing, None) or list(bend.iter_stacks(settings.max_stack_mm))[-1]


def find_min_leg_length(bend: Bend) -> float | None:
    """Bisect for the least shorter leg (m, to 0.1) that passes the equivalent stress with the mats of `bend`."""
    short_length, long_length = sorted(bend.lengths_m)

    def is_sufficient(decimetres: int) -> bool:
        return replace(bend, lengths_m=(long_length, decimetres / 10)).check_criteria("equivalent_stress")

    low = 4
    high = next(filter(is_sufficient, (math.ceil(short_length * 10) * 2**power for power in range(5))), None)
    if high is None:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_sufficient(middle) else (middle, high)
    return float(high / 10)


def find_advice(bend: Bend) -> RichText:
    """Describe the first trial change with which the failed `bend` passes its criteria."""
    for advice, trial in _iter_trials(bend):
        stacks = list(trial.iter_stacks(bend.settings.max_stack_mm))
        if stacks[-1].check_criteria(*BEND_CRITERIA, "mat_stack", "axial_stress"):
            return advice
    return _("take a thicker wall, or another kind of compensation")


def _iter_trials(bend: Bend) -> Iterator[tuple[RichText, Bend]]:
    if bend.input_length_m:
        yield _("leave the padded length blank"), replace(bend, input_length_m=None)
    max_stack = bend.settings.max_stack_mm
    advice = _("choose mats whose layers add up to {stack}", stack=MILLIMETRE.format_value(max_stack))
    yield advice, replace(bend, layer_mm=max_stack)
    first, second = bend.lengths_m
    for factor in _LENGTHENING_FACTORS:
        if (length := math.ceil(factor * min(first, second))) < min(max(first, second), 20):
            leg = 1 if first < second else 2
            advice = _("lengthen leg {leg} to {length}", leg=leg, length=METRE.format_value(length))
            yield advice, replace(bend, lengths_m=(max(first, length), max(second, length)))
    for factor in _SHORTENING_FACTORS:
        if (length := math.floor(factor * min(max(first, second), 150))) >= (bend.input_length_m or 1):
            advice = _("keep both legs within {length}", length=METRE.format_value(length))
            yield advice, replace(bend, lengths_m=(min(first, length), min(second, length)))
