import pytest

from calc.core.expression import DomainError
from calc.physics.water import compute_saturation_pressure_mpa


@pytest.mark.parametrize(("kelvin", "mpa"), [(300, 0.353658941e-2), (500, 0.263889776e1), (600, 0.123443146e2)])
def test_saturation_pressure_matches_if97_verification_values(kelvin, mpa):
    assert compute_saturation_pressure_mpa(kelvin - 273.15) == pytest.approx(mpa, rel=5e-9)


@pytest.mark.parametrize("celsius", [-1, 375])
def test_saturation_pressure_raises_outside_range(celsius):
    with pytest.raises(DomainError):
        compute_saturation_pressure_mpa(celsius)
