"""Tests of the filling flows of СП 124.13330.2012, table 3."""

import math
from itertools import pairwise

import pytest

from calc.physics.filling import FILLING_FLOWS_M3_H, compute_filling_flow


def test_filling_flow_increases_with_size_at_similar_velocity():
    assert all(smaller < larger for smaller, larger in pairwise(FILLING_FLOWS_M3_H.values()))
    velocities = [flow / 3600 / (math.pi / 4 * (dn / 1000) ** 2) for dn, flow in FILLING_FLOWS_M3_H.items() if dn > 200]
    assert 0.11 < min(velocities) < max(velocities) < 0.15


@pytest.mark.parametrize(("dn", "expected_flow"), [(50, 10), (100, 10), (200, 20), (300, 35), (1400, 665), (1600, 665)])
def test_filling_flow_is_interpolated_within_table(dn, expected_flow):
    assert compute_filling_flow(dn) == expected_flow
