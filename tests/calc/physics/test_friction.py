import fluids.friction
import numpy as np
import pytest

from calc.physics.friction import compute_darcy_factor

ROUGHNESS, REYNOLDS = (
    grid.ravel() for grid in np.meshgrid([0, *np.geomspace(1e-6, 0.5, 15)], np.geomspace(4000, 1e9, 25))
)
LAWS = {"altshul": fluids.friction.Alshul_1952, "colebrook": fluids.friction.Clamond}


@pytest.mark.parametrize("law", LAWS)
def test_darcy_factor_matches_fluids_in_turbulent_flow(law):
    expected = [LAWS[law](reynolds, roughness) for roughness, reynolds in zip(ROUGHNESS, REYNOLDS, strict=True)]
    assert compute_darcy_factor(ROUGHNESS, REYNOLDS, law) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("law", LAWS)
def test_darcy_factor_covers_zero_laminar_and_transitional_flow(law):
    factor = compute_darcy_factor(np.full(4, 0.005), np.array([0, 100, 2000, 3000.0]), law)
    laminar = fluids.friction.friction_laminar
    assert factor == pytest.approx([0, laminar(100), laminar(2000), (0.032 + LAWS[law](4000, 0.005)) / 2])


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("roughness", [0, 0.005, 0.4])
def test_friction_loss_is_monotonic_and_continuous(law, roughness):
    """A looped network needs this for a unique solution and for Newton's method to converge."""
    reynolds = np.geomspace(1, 1e7, 20_000)
    loss = compute_darcy_factor(np.full(len(reynolds), roughness), reynolds, law) * reynolds**2
    growth = loss[1:] / loss[:-1]
    assert growth.min() > 1
    assert growth.max() < 1.02
