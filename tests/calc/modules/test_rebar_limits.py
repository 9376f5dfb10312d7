"""Boundary tests on both sides of each limit of a shield, and tests of automatic sizing."""

import math
import random

import pytest

from app.project.title_block import TitleBlock
from calc import calculate
from calc.physics.pipe import PIPES
from forms.sheet.album import Album
from forms.sheet.print_request import PrintRequest
from forms.sheet.shapes import Circle
from forms.sheet.style import build_sketch
from tests.reference.rebar import MOMENT
from tests.support.contract import assert_valid_outcome, expect_input_error
from tests.support.rebar import compute_failed_checks

SLAB = {
    "load": "force", "axial_kn": 300, "span_m": 2, "shield_thickness_m": 0.4, "shield_width_m": 2.4,
    "shield_height_m": 1.5, "bar_count": 8, "bar_diameter_mm": 20, "load_factor": 1, "concrete_factor": 1,
}  # fmt: skip
SLAB_WITH_HOLES = SLAB | {"pipe_od_mm": 325, "pipe_spacing_m": 0.7, "ring_od_mm": 500}


def is_check_limit(inputs, key, field, value):
    """Return whether check `key` passes with `field` 0.1 % below `value` and fails 0.1 % above it."""
    return [key in compute_failed_checks(inputs | {field: value * share}) for share in (0.999, 1.001)] == [False, True]


def test_min_reinforcement_is_one_thousandth():
    inputs = MOMENT | {"moment_kn_m": 1, "bar_diameter_mm": 10}
    assert is_check_limit(inputs, "least_area", "shield_height_m", 8 * math.pi * 25 / 355)
    assert calculate("rebar", inputs | {"bar_diameter_mm": None, "shield_height_m": 2})["bar_diameter_mm"].value == 12


@pytest.mark.parametrize(("thickness", "max_spacing_mm"), [(0.15, 200), (0.16, 240), (0.2, 300), (0.4, 400)])
def test_max_spacing_depends_on_thickness(thickness, max_spacing_mm):
    row = MOMENT | {"moment_kn_m": 1, "shield_thickness_m": thickness, "bar_count": 3, "bar_diameter_mm": 20}
    assert compute_failed_checks(row | {"shield_height_m": (2 * max_spacing_mm + 100) / 1000}) == []
    assert compute_failed_checks(row | {"shield_height_m": (2 * max_spacing_mm + 110) / 1000}) == ["max_spacing"]


def test_min_gap_defaults_to_50_mm_for_upright_casting():
    row = MOMENT | {"moment_kn_m": 50, "bar_count": 11, "bar_diameter_mm": 20}
    assert (
        compute_failed_checks(row | {"shield_height_m": 0.8}),
        compute_failed_checks(row | {"shield_height_m": 0.799}),
    ) == (
        [],
        ["min_spacing"],
    )


def test_pitch_rounds_down_to_5_mm():
    assert calculate("rebar", SLAB | {"bar_diameter_mm": 18})["spacing_mm"].value == 200  # of 200.3
    assert calculate("rebar", SLAB_WITH_HOLES)["spacing_mm"].value == 150  # ((1500 − 385)/2 − 100)/3 = 152.5


def test_cover_fails_below_bar_diameter():
    assert (compute_failed_checks(SLAB | {"cover_mm": 20}), compute_failed_checks(SLAB | {"cover_mm": 19})) == (
        [],
        ["cover"],
    )


def test_shear_limit_matches_formula():
    assert is_check_limit(SLAB, "shear", "axial_kn", 2 * 0.5 * 1.05 * 1500 * 0.35)
    assert is_check_limit(SLAB | {"concrete_strength_mpa": 8.5}, "shear", "axial_kn", 0.75 * 1500 * 0.35)
    assert is_check_limit(SLAB_WITH_HOLES, "shear", "axial_kn", 1.05 * (1500 - 385) * 0.35)
    shear_factor = 2.5 * 0.35 / 0.5  # the load is 0.5 m from a bearing
    assert is_check_limit(SLAB | {"span_m": 1}, "shear", "axial_kn", shear_factor * 1.05 * 1500 * 0.35)


@pytest.mark.parametrize(
    ("changes", "contour_m"),
    [
        ({"pipe_count": 1}, math.pi * 0.85),
        ({}, 2 * 1.5),
        ({"shield_height_m": 3}, math.pi * 0.85 + 2 * 0.7),
        ({"shield_height_m": 3, "pipe_spacing_m": 1.4}, 2 * 0.85 * (math.pi - math.asin(0.1925 / 1.4))),
    ],
    ids=["one ring", "to the edges", "round both rings", "less the neighbour's hole"],
)
def test_punching_uses_shortest_contour(changes, contour_m):
    assert is_check_limit(SLAB_WITH_HOLES | changes, "punching", "axial_kn", 1050 * contour_m * 0.35)


def test_crushing_limit_matches_ring_area():
    assert is_check_limit(SLAB_WITH_HOLES, "crushing", "axial_kn", 2 * 0.75 * 14.5 * math.pi * (500**2 - 385**2) / 4000)


def test_soil_bearing_limit_matches_bearing_area():
    assert is_check_limit(SLAB | {"soil_bearing_kpa": 200}, "soil_bearing", "axial_kn", 2 * 0.4 * 1.5 * 200)


@pytest.mark.parametrize("language", ["ru", "en"])
def test_sheet_fits_one_page_with_linked_inputs(language):
    inputs = {
        "load": "force",
        "axial_kn": 1234.567,
        "lateral_kn": 123.4567,
        "pipe_od_mm": 530,
        "soil_bearing_kpa": 150,
        "steel_class": "A400",
    }
    sources = {
        "axial_kn": "«Нагрузки на опору Н2»: Осевое усилие от всех труб",
        "pipe_od_mm": "«Гидравлика», ТК1 – ТК2",
    }
    sheet = PrintRequest(
        calculate("rebar", inputs), "Щит", sources | {"insulation_thickness_mm": "«Исходные данные проекта»"}
    )
    (page,) = Album([sheet], TitleBlock(), language).build_pages()
    assert (page.width, page.height) == (210, 297)


def test_holes_are_drawn_and_deducted():
    outcome = calculate("rebar", SLAB_WITH_HOLES)
    shapes = build_sketch(outcome, "en", 180, 50).shapes
    assert sum(isinstance(shape, Circle) and shape.layer == "HOLES" and not shape.dash for shape in shapes) == 2
    assert outcome["concrete_m3"].value == pytest.approx(0.4 * (3.6 - 2 * math.pi * 0.1925**2))
    assert outcome["rebar_mass_kg"].value == pytest.approx(8 * 2.32 * 2.466 + 12 * 1.42 * 0.617, rel=1e-3)


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        (SLAB_WITH_HOLES | {"bar_count": 7}, "bar_count"),
        (SLAB_WITH_HOLES | {"ring_od_mm": 385}, "ring_od_mm"),
        (SLAB_WITH_HOLES | {"pipe_spacing_m": 0.49}, "pipe_spacing_m"),
        (SLAB_WITH_HOLES | {"span_m": 1.1}, "span_m"),
        (SLAB_WITH_HOLES | {"shield_height_m": 0.5}, "shield_height_m"),
        (SLAB | {"span_m": None}, "span_m"),
        (MOMENT | {"shield_thickness_m": None}, "shield_thickness_m"),
        (SLAB | {"shield_width_m": None, "soil_bearing_kpa": 100}, "soil_bearing_kpa"),
    ],
)
def test_input_error_names_field(inputs, field):
    assert expect_input_error("rebar", inputs).fields == [field]


@pytest.mark.parametrize("pipe", PIPES.entries, ids=lambda entry: entry.name)
def test_auto_sizing_passes_for_every_pipe(pipe):
    rng, diameter = random.Random(pipe.name), pipe.values["pipe_od_mm"]
    thrust = 2 * 2.5 * math.pi * diameter**2 / 4000  # of two capped pipes on test
    for share in (0.05, rng.uniform(0.1, 1), 1):
        inputs = {"load": "force", "axial_kn": share * thrust + 5, "pipe_od_mm": diameter, "face_count": 2}
        inputs["soil_bearing_kpa"] = rng.choice([None, max(150, inputs["axial_kn"] / 20)])
        outcome = calculate("rebar", inputs)
        assert outcome.failed_checks == []
        assert outcome["spacing_mm"].value % 5 == 0
        assert outcome["shield_thickness_m"].value <= max(0.3, 2.2 * diameter / 1000)
        keys = ("span_m", "shield_width_m", "shield_height_m", "shield_thickness_m", "bar_count", "bar_diameter_mm")
        assert calculate("rebar", inputs | {key: outcome[key].value for key in keys}).to_dict() == outcome.to_dict()
    if pipe.values["dn"] in (32, 500, 1400):
        assert_valid_outcome(outcome, ["ru"])


def test_auto_sized_height_includes_bands_around_holes():
    outcome_dict = calculate(
        "rebar", {"load": "force", "axial_kn": 5, "pipe_od_mm": 57, "insulation_thickness_mm": 10}
    ).to_dict()
    assert outcome_dict["results"]["shield_height_m"] >= 0.057 + 2 * 0.03 + 2 * 0.3
