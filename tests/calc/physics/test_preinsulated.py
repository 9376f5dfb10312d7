"""The tables of ГОСТ 30732-2020 come from a scan, so they are tested for consistency."""

import math
from itertools import pairwise

import pytest

from calc.physics.pipe import PIPES
from calc.physics.preinsulated import (
    BEND_ANGLES_DEG,
    CASING_WALLS_MM,
    PIPE_ODS_MM,
    find_anchor,
    find_bend_leg_mm,
    find_casing,
    select_anchor,
)

# The foam thickness that table 1 prints beside each casing, by insulation type.
FOAM_THICKNESSES = {
    1: [44, 41, 37.5, 31.5, 29, 32.5, 33, 39.8, 42.5, 41.6, 43.1, 57.9, 56.9, 55.3, 60, 81.1, 75, 78.8, 77.6, 76.2,
        75.1, 85.2, 70.4],
    2: [38.5, 39, 42.5, 40.2, 52, 54.6, 56.1, 62.4, 82.9, 81.3, 84.5, 94.1, 125, 123.8, 127.6, 126.2, 125.1],
}  # fmt: skip


@pytest.mark.parametrize("insulation_type", [1, 2])
def test_casings_reproduce_printed_foam_thickness(insulation_type):
    casings = {pipe: casing for pipe in PIPE_ODS_MM if (casing := find_casing(pipe, insulation_type))}
    mismatches = [
        pipe
        for (pipe, casing), expected in zip(casings.items(), FOAM_THICKNESSES[insulation_type], strict=True)
        if (casing.od_mm - pipe) / 2 - casing.wall_mm != pytest.approx(expected)
    ]
    # For Ø108 in 200 the table prints 40.2, where its own sizes give 42.8.
    assert mismatches == ([108] if insulation_type == 2 else [])


def test_casing_walls_are_monotonic():
    assert list(CASING_WALLS_MM) == sorted(CASING_WALLS_MM)
    assert list(CASING_WALLS_MM.values()) == sorted(CASING_WALLS_MM.values())


@pytest.mark.parametrize("angle", BEND_ANGLES_DEG)
def test_bend_legs_vary_smoothly_with_diameter(angle):
    legs = [find_bend_leg_mm(pipe, angle) for pipe in PIPE_ODS_MM if pipe >= 325]
    assert all(0.97 < larger / smaller < 1.13 for smaller, larger in pairwise(legs))


@pytest.mark.parametrize("pipe", PIPE_ODS_MM)
def test_bend_legs_shorten_with_angle(pipe):
    legs = [find_bend_leg_mm(pipe, angle) for angle in BEND_ANGLES_DEG]
    assert legs == sorted(legs, reverse=True)


@pytest.mark.parametrize("table", ["Д.9", "Д.10"])
def test_anchor_columns_are_monotonic(table):
    anchors = {pipe: anchor for pipe in PIPE_ODS_MM if (anchor := find_anchor(pipe, table))}
    for column in ("length_mm", "plate_thickness_mm", "plate_height_mm", "max_load_kn"):
        values = [getattr(anchor, column) for anchor in anchors.values()]
        assert values == sorted(values)
    for pipe, anchor in anchors.items():
        assert anchor.plate_height_mm >= find_casing(pipe).od_mm + 100


@pytest.mark.parametrize(
    ("load_kn", "expected_table", "expected_load_tf"),
    [(490, "Д.10", 50), (491, "Д.9", 90), (-491, "Д.9", 90), (900, "Д.9", 90)],
)
def test_anchor_selection_prefers_standard_series(load_kn, expected_table, expected_load_tf):
    anchor = select_anchor(325, load_kn)
    assert anchor == find_anchor(325, expected_table)
    assert anchor.max_load_kn == pytest.approx(expected_load_tf * 9.80665)


def test_lookups_return_none_for_unlisted_sizes():
    assert [select_anchor(377, 1), find_casing(1020, 2), find_bend_leg_mm(219, 75), find_casing(100)] == [None] * 4


def test_pipe_catalogue_lists_casings_of_type_1():
    for values in (entry.values for entry in PIPES.entries if "casing_od_mm" in entry.values):
        casing = find_casing(values["pipe_od_mm"])
        assert (values["casing_od_mm"], values["casing_wall_mm"]) == (casing.od_mm, casing.wall_mm)


def test_pipe_catalogue_matches_masses_of_gost_10704():
    expected_kg_m = [
        1.82, 2.19, 2.62, 4.00, 5.40, 8.38, 10.26, 12.73, 17.15, 31.52, 45.92, 54.90, 63.87, 72.33, 90.29, 122.72,
        140.47, 180.00, 224.42, 273.72, 327.97, 416.68, 485.44,
    ]  # fmt: skip
    sizes = [(entry.values["pipe_od_mm"], entry.values["pipe_wall_mm"]) for entry in PIPES.entries]
    assert [math.pi * (od - wall) * wall * 7850e-6 for od, wall in sizes] == pytest.approx(expected_kg_m, abs=0.01)
