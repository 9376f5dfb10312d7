"""The tables of СП 61.13330.2012 come from a scan, so they are tested for monotonicity and smoothness."""

import numpy as np
import pytest

from calc.physics.insulation_norms import get_max_thickness
from calc.physics.normed_flux import FluxNorm
from calc.physics.normed_flux_tables import ROWS_BY_TABLE


def load_table(number):
    return np.array(list(ROWS_BY_TABLE[number].values()))


@pytest.mark.parametrize("number", ROWS_BY_TABLE)
def test_flux_rises_with_size_and_temperature(number):
    assert (np.diff(load_table(number), axis=0) >= 0).all()
    assert (np.diff(load_table(number), axis=1) > 0).all()


@pytest.mark.parametrize("number", ROWS_BY_TABLE)
def test_flux_is_near_interpolation_of_adjacent_sizes(number):
    dns, fluxes = np.array(list(ROWS_BY_TABLE[number]))[:, None], load_table(number)
    expected = fluxes[:-2] + (fluxes[2:] - fluxes[:-2]) * (dns[1:-1] - dns[:-2]) / (dns[2:] - dns[:-2])
    # The norm rounds to 1 W/m, and tables 2 and 3 have a step of about 6 % between DN300 and DN350.
    assert (abs(fluxes[1:-1] - expected) <= 1 + 0.06 * expected).all()


@pytest.mark.parametrize(("year_round", "seasonal"), [("2", "3"), ("8", "9"), ("11", "12")])
def test_seasonal_flux_is_higher_by_at_most_third(year_round, seasonal):
    ratios = load_table(seasonal) / load_table(year_round)
    assert ((ratios >= 1) & (ratios <= 4 / 3)).all()


@pytest.mark.parametrize(
    ("norm", "pipe", "expected"),
    [
        (FluxNorm("buried", 90, 50), 108, 58),
        (FluxNorm("buried", 90, 50), 114, 58),
        (FluxNorm("buried", 110, 50), 720, 249),
        (FluxNorm("buried", 65, 50, 5000), 720, 247),
        (FluxNorm("channel", 77.5, 50), 219, (52 + 61) / 2),
        (FluxNorm("channel", 90, 50, 4000, "urals_siberia"), 219, 71 * 0.95),
        (FluxNorm("above_ground", 125, 50), 219, (50 + 72) / 2),
        (FluxNorm("above_ground", 100, 50, 5000), 530, 118),
    ],
)
def test_flux_matches_norm(norm, pipe, expected):
    assert norm.compute_flux(pipe) == pytest.approx(expected)


@pytest.mark.parametrize("laying", ["above_ground", "channel"])
def test_max_thickness_is_monotonic(laying):
    thicknesses = [get_max_thickness(pipe, laying) for pipe in range(10, 1500)]
    assert thicknesses == sorted(thicknesses)
