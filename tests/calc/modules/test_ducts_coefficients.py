"""Compare the formulas and the geometry of the parts with the tables of ВСН 353-86."""

from statistics import median

import pytest

from calc.modules.ducts.bends import Bend
from calc.modules.ducts.coefficients import FORMULAS, TeeRatios
from calc.modules.ducts.end_cap import OutsideTableError, interpolate_end_cap_zeta
from calc.modules.ducts.inputs import STANDARD_SIZES
from calc.modules.ducts.sizes import DuctSize, compute_transition_length, is_unified_transition
from tests.reference import ducts_tables as norm_tables


def compute_branch_zeta(formula_number, flow, branch, straight=1.0):
    return FORMULAS[formula_number](TeeRatios.from_values(flow, branch, straight, branch / flow)).value


def compute_straight_zeta(formula_number, flow, branch, straight):
    return FORMULAS[formula_number](TeeRatios.from_values(flow, branch, straight, straight / (1 - flow))).value


FORMULA_BY_TABLE = {
    "TABLE_2": lambda flow, area_ratio: compute_branch_zeta(6, flow, area_ratio),
    "TABLE_3_STRAIGHT": lambda flow, area_ratio: compute_straight_zeta(3, flow, 0.4, area_ratio),
    "TABLE_3_BRANCH": lambda flow, area_ratio: compute_branch_zeta(4, flow, area_ratio),
    "TABLE_4_I": lambda flow, area_ratio: compute_branch_zeta(9, flow, area_ratio),
    "TABLE_4_II": lambda flow, area_ratio: compute_branch_zeta(10, flow, area_ratio),
    "TABLE_5_STRAIGHT_FULL": lambda flow, area_ratio: compute_straight_zeta(7, flow, area_ratio, 1.0),
    "TABLE_5_STRAIGHT_NARROWED": lambda flow, area_ratio: compute_straight_zeta(7, flow, area_ratio, 0.8),
    "TABLE_5_BRANCH_FULL": lambda flow, area_ratio: compute_branch_zeta(8, flow, area_ratio, 1.0),
    "TABLE_5_BRANCH_NARROWED": lambda flow, area_ratio: compute_branch_zeta(8, flow, area_ratio, 0.8),
    "TABLE_7_STRAIGHT": lambda flow, area_ratio: compute_straight_zeta(13, flow, 0.6, area_ratio),
    "TABLE_7_BRANCH": lambda flow, area_ratio: compute_branch_zeta(14, flow, area_ratio),
}


@pytest.mark.parametrize("name", FORMULA_BY_TABLE)
def test_formula_matches_norm_table(name):
    """The tables are rounded to 0.05: each cell must be within 0.1 or 6 %, and the median error below 0.03."""
    cells = norm_tables.parse_cells(getattr(norm_tables, name))
    assert len(cells) >= 25
    for flow, area_ratio, zeta in cells:
        assert FORMULA_BY_TABLE[name](flow, area_ratio) == pytest.approx(zeta, abs=0.1, rel=0.06), (flow, area_ratio)
    assert median(abs(FORMULA_BY_TABLE[name](flow, area_ratio) - zeta) for flow, area_ratio, zeta in cells) < 0.03


def test_round_merging_formulas_match_independent_values():
    assert compute_straight_zeta(1, 0.3, 0.4, 0.8) == pytest.approx(0.469, abs=5e-4)
    assert compute_branch_zeta(2, 0.3, 0.4, 0.8) == pytest.approx(1.313, abs=5e-4)


def test_formula_8_is_bounded_at_small_branch_flow():
    """Referred to the trunk's velocity, ζ of a branch with almost no flow is about −1."""
    for flow in (0.05, 0.01, 1e-5):
        assert -1.5 < compute_branch_zeta(8, flow, 0.3) * (flow / 0.3) ** 2 < -0.5


@pytest.mark.parametrize(
    ("is_branch", "flow", "branch", "straight", "zeta"),
    [
        (False, 0.7, 0.6, 0.5, 4.2),
        (False, 0.9, 0.9, 0.2, -12),
        (True, 0.5, 0.7, 0.4, -1.2),
        (True, 0.9, 0.8, 0.25, 0.9),
        (False, 0.65, 0.6, 0.4, (1.1 + 1.75) / 2),
        (False, 0.7, 0.65, 0.4, (1.75 + 2.55) / 2),
        (True, 0.6, 0.7, 0.375, (0 - 0.15) / 2),
        (True, 0.6, 0.6, 0.45, (0.5 + 0.45 + 0.15 + 0) / 4),
    ],
)
def test_table_6_interpolates_between_cells(is_branch, flow, branch, straight, zeta):
    assert interpolate_end_cap_zeta(is_branch, flow, branch, straight) == pytest.approx(zeta)


@pytest.mark.parametrize("point", [(0.75, 0.6, 0.5), (0.45, 0.6, 0.4), (0.7, 0.75, 0.4), (0.7, 0.9, 0.19)])
def test_table_6_is_not_extrapolated(point):
    with pytest.raises(OutsideTableError):
        interpolate_end_cap_zeta(False, *point)


def make_size(width, height=None):
    return DuctSize(height is None, width, height or width)


@pytest.mark.parametrize(
    ("size", "expected_90", "expected_45"),
    [
        (make_size(315), 0.35, 0.23),
        (make_size(150, 100), 0.18, 0.13),
        (make_size(250, 500), 0.21, 0.15),
        (make_size(500, 250), 0.51, 0.35),
        (make_size(600, 600), 0.48, 0.33),
        (make_size(1000, 2000), 0.51, 0.36),
        (make_size(1250, 600), 0.75, 0.54),
        (make_size(2000, 1000), 0.77, 0.53),
    ],
)
def test_bend_zeta_matches_appendix_3(size, expected_90, expected_45):
    assert [Bend(size, 90).zeta, Bend(size, 45).zeta] == pytest.approx([expected_90, expected_45], abs=0.024)


@pytest.mark.parametrize(
    ("size", "expected_90", "expected_45"),
    [
        (make_size(250), 0.56, 0.31),
        (make_size(500), 1.43, 0.79),
        (make_size(1000), 5.2, 2.6),
        (make_size(400, 400), 1.04, 0.6),
        (make_size(500, 1000), 2.18, 1.24),
        (make_size(1000, 500), 3.36, 1.83),
    ],
)
def test_bend_area_matches_tables_4_8_and_9(size, expected_90, expected_45):
    assert [Bend(size, 90).area, Bend(size, 45).area] == pytest.approx([expected_90, expected_45], rel=0.025)


def test_bend_leg_length_matches_tables_4_8_and_9():
    legs = [Bend(size, angle).length / 2 for size in (make_size(250), make_size(400, 250)) for angle in (90, 45)]
    assert legs == pytest.approx([0.42, 0.2, 0.4, 0.19], abs=0.005)


@pytest.mark.parametrize(
    ("large_size", "small_size", "length"),
    [
        (make_size(560), make_size(400), 400),
        (make_size(1800), make_size(1400), 800),
        (make_size(400, 250), make_size(250, 250), 300),
        (make_size(500, 1000), make_size(500, 600), 500),
        (make_size(2000, 1000), make_size(1250, 1000), 850),
    ],
)
def test_unified_transition_has_tabulated_length(large_size, small_size, length):
    assert is_unified_transition(large_size, small_size)
    assert compute_transition_length(large_size, small_size) == length


def test_unlisted_transition_is_not_unified():
    assert not is_unified_transition(make_size(500), make_size(250))
    assert not is_unified_transition(make_size(600, 500), make_size(400, 400))
    assert not is_unified_transition(make_size(1000, 500), make_size(500, 500))


def test_catalogue_has_22_round_and_33_rectangular_sizes():
    shapes = [DuctSize.from_cells(entry.values).is_round for entry in STANDARD_SIZES.entries]
    assert (shapes.count(True), shapes.count(False)) == (22, 33)
