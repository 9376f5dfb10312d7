"""The horizontal forces act at the pipe's axis, above the beam."""

import math

import pytest

from calc import calculate
from forms.sheet.style import build_sketch
from tests.reference.support import STANDARD
from tests.support.pages import collect_label_boxes, flatten_spans
from tests.support.pipe_support import SECTION_ROWS, compute_failed_checks, compute_results

ANCHOR = {
    "kind": "anchor", "pipe_od_mm": 426, "weight_kn": 30, "axial_kn": 40, "lateral_kn": 0, "height_m": 0.7,
    "beam_mm": 800, "post_section": "325×7", "beam_section": "200×200×8", "footing_height_m": 1,
    "footing_a_m": 2, "footing_b_m": 2, "soil_resistance_kpa": 300,
}  # fmt: skip
AXIS_HEIGHT_M = 0.7 + 0.213 + 0.1


def assert_axial_limit(inputs, key, limit_kn):
    assert key not in compute_failed_checks(inputs | {"axial_kn": 0.999 * limit_kn})
    assert key in compute_failed_checks(inputs | {"axial_kn": 1.001 * limit_kn})
    assert key not in compute_failed_checks(inputs | {"axial_kn": 1.001 * limit_kn, "axis_offset_mm": 0})


def test_post_limit_uses_axis_height():
    row = SECTION_ROWS["325×7"]
    direct_mpa = 60e3 / (row["mass_kg_m"] / 7850e-6)
    moment_kn_m = (210 * 0.9 / 1.2 - direct_mpa) * row["modulus_x_cm3"] / 1000
    assert_axial_limit(ANCHOR, "post", moment_kn_m / (2 * AXIS_HEIGHT_M))


def test_beam_limit_includes_torsion():
    modulus = SECTION_ROWS["200×200×8"]["modulus_x_cm3"]
    # (400·(30 + F))² + 3·(313·F/1.5)² = (157.5·W)², solved for F.
    a, b, c = 400**2 + 3 * (313 / 1.5) ** 2, 2 * 30 * 400**2, (30 * 400) ** 2 - (157.5 * modulus) ** 2
    assert_axial_limit(ANCHOR, "beam", (math.sqrt(b**2 - 4 * a * c) - b) / (2 * a))


@pytest.mark.parametrize(("key", "eccentricity_m"), [("overturning_x", 1 / 1.2), ("lift_off", 2 / 6)])
def test_footing_limit_uses_axis_height(key, eccentricity_m):
    assert_axial_limit(ANCHOR, key, (60 + 4 * 24) * eccentricity_m / (2 * (AXIS_HEIGHT_M + 1)))


def test_torsion_modulus_is_below_bredt_value_for_every_box():
    boxes = [row for row in SECTION_ROWS.values() if row["shape"] in ("square", "box")]
    assert boxes
    for row in boxes:
        wall = float(row["name"].split("×")[-1].replace(",", "."))
        assert 1.5 * row["modulus_y_cm3"] * 1e3 <= 2 * (row["size_mm"] - wall) ** 2 * wall


@pytest.mark.parametrize(
    ("changes", "expected_mm"),
    [
        ({}, 313),
        ({"insulation_thickness_mm": 40}, 313),
        ({"insulation_thickness_mm": 160}, 373),
        ({"axis_offset_mm": 250}, 250),
    ],
)
def test_axis_offset_follows_pipe_and_insulation(changes, expected_mm):
    assert compute_results(ANCHOR | changes)["post_moment_kn_m"] == pytest.approx(80 * (0.7 + expected_mm / 1000))


def test_sketch_dimensions_beam_height_and_axis_offset():
    shapes = build_sketch(calculate("support", STANDARD), "en", 180, 50).shapes
    texts = {flatten_spans(label.spans).replace("\u00a0", " ") for label, _box in collect_label_boxes(shapes)}
    assert {"H = 5.2 m", "h_a = 262.5 mm"} <= texts
