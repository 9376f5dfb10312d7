"""Pipe steels and the span between supports."""

import random

import numpy as np
import pytest

from calc.core.expression import DomainError, Var
from calc.core.inputs import InputSet
from calc.core.outcome import Outcome
from calc.core.recorder import Recorder
from calc.core.units import MILLIMETRE
from calc.physics.span import SpanParameters, compute_slope_factor, record_max_span
from calc.physics.steel import STEELS, compute_allowable_stress, compute_elastic_modulus


def test_steel_catalogue_is_valid_and_stress_decreases_with_temperature():
    for entry in STEELS.entries:
        for key, column in STEELS.columns.items():
            column.parse(entry.values[key], 10)
        assert entry.values["allowable_mpa"] == sorted(entry.values["allowable_mpa"], reverse=True)


def test_steel_properties_interpolate_without_extrapolation():
    assert compute_allowable_stress("20", 130).value == pytest.approx(142 - 3 * 30 / 50)
    assert compute_elastic_modulus("20", 125).value == pytest.approx(188_500)
    assert compute_allowable_stress("17G1S", 5).value == 177
    with pytest.raises(DomainError):
        compute_allowable_stress("20", 251)


def compute_max_span(diameter, wall, size, weight, slope, pressure=1.6):
    sizes = (Var("", value, MILLIMETRE) for value in (diameter, wall, size))
    other_vars = (Var("", value) for value in (weight, pressure, 139, 1.86e5))
    pipe = SpanParameters(*sizes, *other_vars, slope, Var("c", 1))
    return record_max_span(pipe, Recorder(Outcome("", InputSet({}), 10))).value


@pytest.mark.parametrize(
    ("pipe", "level_span", "sloped_span", "strength_span"),
    [((219, 6, 200, 886), 9.26, 13.02, 17.09), ((426, 7, 400, 2662), 14.43, 19.27, 20.33)],
)
def test_max_span_is_limited_by_sag_except_on_steep_slope(pipe, level_span, sloped_span, strength_span):
    assert [compute_max_span(*pipe, slope) for slope in (0, 0.002, 0.1)] == pytest.approx(
        [level_span, sloped_span, strength_span], abs=0.006
    )


def test_max_span_is_zero_without_wall_margin():
    assert compute_max_span(219, 1.2, 200, 886, 0, pressure=2.5) == compute_max_span(219, 0.9, 200, 886, 0) == 0


def test_slope_factor_gives_allowed_water_depth():
    generator = random.Random(1)
    for _ in range(30):
        slope, level, size = 10 ** generator.uniform(-4, -1), generator.uniform(2, 30), generator.uniform(25, 1400)
        span = compute_slope_factor(slope, level, size) * level
        x = np.linspace(0, span, 200_001)
        depth = 0.02 * size * 16 * x**2 * (span - x) ** 2 / level**4 - slope * x * 1000
        assert depth.max() == pytest.approx(0.02 * size, rel=1e-4)
