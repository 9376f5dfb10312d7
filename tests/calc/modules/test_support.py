import math
import random
import re

import pytest

from app.examples import load_example
from app.project.title_block import TitleBlock
from calc import calculate
from calc.modules.support.sections import SECTIONS
from forms.sheet.album import Album
from forms.sheet.print_request import PrintRequest
from tests.reference.support import ANCHOR, PAD, STACKED, STANDARD
from tests.support.contract import assert_valid_outcome, expect_input_error
from tests.support.pages import find_overlaps
from tests.support.pipe_support import SECTION_ROWS, compute_advice, compute_failed_checks, compute_results

FOOTING_CHECKS = {"soil_pressure", "lift_off", "overturning_x", "overturning_y", "sliding", "fit"}
CHECKS_BY_MEMBER = {
    "post": {"post", "post_shear", "buckling", "slenderness", "post_width"},
    "beam": {"beam", "beam_shear"},
}


def make_random_support(seed):
    rng = random.Random(seed)
    is_stacked = rng.random() < 0.4
    height = rng.uniform(0.4, 5)
    return rng.choice([STANDARD, ANCHOR]) | {
        "arrangement": "stacked" if is_stacked else "side_by_side",
        "position": rng.choice(["corner", "straight"]),
        "pipe_count": rng.randint(2, 4) if is_stacked else rng.randint(1, 6),
        "pipe_od_mm": rng.choice([108, 219, 325]),
        "span_m": rng.uniform(3, 15),
        "weight_kn": rng.uniform(2, 60),
        "axial_kn": rng.uniform(0, 40),
        "lateral_kn": rng.choice([0, rng.uniform(0, 40)]),
        "height_m": height,
        "second_height_m": height + rng.uniform(0.4, 1),
        "beam_mm": rng.uniform(1700, 2500),
        "post_share": rng.choice([0.5, 1]),
        "post_shape": rng.choice(["any", "round"]),
        "footing_height_m": rng.uniform(0.3, 2),
        "footing_ratio": rng.choice([None, 0.6, 1, 1.25, 2]),
        "soil_resistance_kpa": rng.uniform(60, 300),
    }


def compute_axis_offset_mm(inputs):
    return inputs["pipe_od_mm"] / 2 + 100


def compute_axis_heights(inputs):
    pitch = inputs["second_height_m"] - inputs["height_m"] if inputs["arrangement"] == "stacked" else 0
    return [inputs["height_m"] + compute_axis_offset_mm(inputs) / 1000 + n * pitch for n in range(inputs["pipe_count"])]


def compute_footing_failures(inputs, results, a, b):
    """Return the keys of the failed footing checks, computed independently from the corner pressures."""
    depth, pipe_count = inputs["footing_height_m"], inputs["pipe_count"]
    weight = pipe_count * results["weight_kn"] + 24 * a * b * depth
    mx, my = (
        sum(results[key] * (h + depth) for h in compute_axis_heights(inputs)) for key in ("axial_kn", "lateral_kn")
    )
    corners = [weight / (a * b) + i * mx / (b * a**2 / 6) + j * my / (a * b**2 / 6) for i in (-1, 1) for j in (-1, 1)]
    post = SECTION_ROWS[results["post_section"]]["size_mm"] / 1000
    frame = inputs["beam_mm"] / 1000 + 2 * post if inputs["arrangement"] == "stacked" else post
    is_passed_by_key = {
        "soil_pressure": max(corners) <= inputs["soil_resistance_kpa"],
        "lift_off": min(corners) >= (0.25 * max(corners) if inputs["soil_resistance_kpa"] < 150 else 0),
        "overturning_x": weight * a / 2 >= 1.2 * mx,
        "overturning_y": weight * b / 2 >= 1.2 * my,
        "sliding": 0.3 * weight >= 1.2 * pipe_count * math.hypot(results["axial_kn"], results["lateral_kn"]),
        "fit": a >= post - 1e-9 and b >= frame - 1e-9,
    }
    return {key for key, is_passed in is_passed_by_key.items() if not is_passed}


def compute_beam_lever_m(inputs):
    length, pipe_count = inputs["beam_mm"] / 1000, inputs["pipe_count"]
    if inputs["arrangement"] == "stacked":
        return length / 4
    return sum(max(0, n * length / (pipe_count - 1) - length / 2) for n in range(pipe_count))


def compute_beam_stress_mpa(row, inputs, forces, moduli):
    """Move each pipe's forces from its axis to the beam, and sum the moments at the critical section."""
    weight, axial, lateral = forces
    lever, offset = compute_beam_lever_m(inputs) * 1e3, compute_axis_offset_mm(inputs)
    pipe_share = 0.5 if inputs["arrangement"] == "stacked" else inputs["pipe_count"] // 2
    vertical, horizontal = moduli if weight >= axial else moduli[::-1]
    bending = (weight * lever + pipe_share * lateral * offset) / vertical + axial * lever / horizontal
    if row["shape"] in ("i_beam", "channel"):
        return 1.2 * (bending + axial * offset * lever / (moduli[1] * row["size_mm"] / 3)) / 0.9
    return 1.2 * math.hypot(bending, math.sqrt(3) * pipe_share * axial * offset / (1.5 * moduli[1])) / 0.9


def compute_stress_mpa(member, row, inputs, results):
    """Compute the stress in `member`, in newtons and millimetres, with the section in its better orientation."""
    weight, axial, lateral = (results[key] * 1e3 for key in ("weight_kn", "axial_kn", "lateral_kn"))
    strong, weak = row["modulus_x_cm3"] * 1e3, row.get("modulus_y_cm3", 1e-30) * 1e3
    if member == "beam":
        return compute_beam_stress_mpa(row, inputs, (weight, axial, lateral), (strong, weak))
    area = row["mass_kg_m"] / 7850e-6 if "mass_kg_m" in row else 2 * strong / row["size_mm"]
    forces, lever, axial_stress = (
        (axial, lateral),
        sum(compute_axis_heights(inputs)) * 1e3,
        inputs["pipe_count"] * weight / area,
    )
    share = inputs["post_share"] if inputs["arrangement"] == "stacked" else 1
    bending = min(first / strong + second / weak for first, second in (forces, forces[::-1]))
    if row["shape"] == "round":
        bending = math.hypot(*forces) / strong
    return 1.2 * share * (axial_stress + lever * bending) / 0.9


@pytest.mark.parametrize("seed", range(40))
def test_sized_footing_is_smallest_passing(seed):
    inputs = make_random_support(seed)
    results = compute_results(inputs)
    a, b = results["footing_a_m"], results["footing_b_m"]
    assert compute_footing_failures(inputs, results, a, b) == compute_failed_checks(inputs) & FOOTING_CHECKS == set()
    assert (a, b) == (round(a, 1), round(b, 1))
    ratio = inputs["footing_ratio"] or (1 if (inputs["kind"], inputs["position"]) == ("sliding", "corner") else 1.25)
    longer = round(max(a, b) * 10) - 1
    shorter = math.ceil(longer * min(ratio, 1 / ratio) - 1e-9)
    a, b = (longer / 10, shorter / 10) if ratio >= 1 else (shorter / 10, longer / 10)
    expected = compute_footing_failures(inputs, results, a, b)
    assert expected
    assert compute_failed_checks(inputs | {"footing_a_m": a, "footing_b_m": b}) & FOOTING_CHECKS == expected


def test_footing_checks_match_statics():
    rng, covered_checks = random.Random(1), set()
    for seed in range(60):
        a, b = rng.uniform(0.5, 5), rng.uniform(0.5, 5)
        inputs = make_random_support(seed) | {"footing_a_m": a, "footing_b_m": b}
        expected = compute_footing_failures(inputs, compute_results(inputs), a, b)
        assert compute_failed_checks(inputs) & FOOTING_CHECKS == expected
        covered_checks |= expected
    assert covered_checks == FOOTING_CHECKS


@pytest.mark.parametrize("seed", range(40))
def test_selected_sections_are_lightest_passing(seed):
    inputs = make_random_support(seed)
    results = compute_results(inputs)
    for member in ("post", "beam") if inputs["pipe_count"] > 1 else ("post",):
        selected_row = SECTION_ROWS[results[f"{member}_section"]]
        assert results[f"{member}_stress_mpa"] == pytest.approx(
            compute_stress_mpa(member, selected_row, inputs, results)
        )
        assert results[f"{member}_stress_mpa"] <= 210
        shapes = {"round"} if inputs["post_shape"] == "round" else {"round", "square", "box", "i_beam", "channel"}
        shapes = shapes if member == "post" else {"square", "box", "i_beam", "channel"}
        mass = selected_row.get("mass_kg_m", math.inf)
        lighter_rows = [
            row for row in SECTION_ROWS.values() if row["shape"] in shapes and row.get("mass_kg_m", math.inf) < mass
        ]
        assert not compute_failed_checks(inputs) & CHECKS_BY_MEMBER[member]
        for row in lighter_rows:
            if compute_stress_mpa(member, row, inputs, results) <= 210:
                assert compute_failed_checks(inputs | {f"{member}_section": row["name"]}) & CHECKS_BY_MEMBER[member] - {
                    member
                }
        if overstressed_rows := [row for row in lighter_rows if compute_stress_mpa(member, row, inputs, results) > 210]:
            assert member in compute_failed_checks(
                inputs | {f"{member}_section": max(overstressed_rows, key=lambda row: row["mass_kg_m"])["name"]}
            )


@pytest.mark.parametrize("pipe_count", range(2, 7))
def test_beam_moment_matches_statics(pipe_count):
    inputs = STANDARD | {"pipe_count": pipe_count, "beam_mm": 3000}
    results = compute_results(inputs)
    assert results["beam_modulus_cm3"] == pytest.approx(
        1.2 * results["weight_kn"] * compute_beam_lever_m(inputs) * 1e3 / 189
    )


def test_single_pipe_has_no_beam():
    results = compute_results({key: value for key, value in STANDARD.items() if key != "beam_mm"} | {"pipe_count": 1})
    assert (results["beam_modulus_cm3"], results["beam_section"]) == (0, None)
    assert results["post_modulus_cm3"] == pytest.approx(421.16 / 2, rel=1e-3)


def test_friction_is_axial_on_straight_run():
    results = compute_results(STANDARD | {"position": "straight"})
    assert (results["axial_kn"], results["lateral_kn"]) == (pytest.approx(0.3 * 21.27, rel=1e-3), 0)


def test_gravity_scales_every_weight():
    inputs = STANDARD | {"footing_a_m": 3, "footing_b_m": 3}
    assert compute_results(inputs, 9.81)["soil_pressure_kpa"] == pytest.approx(
        0.981 * compute_results(inputs)["soil_pressure_kpa"]
    )


def test_blank_side_is_minimal_with_other_side_fixed():
    inputs = STANDARD | {"footing_b_m": 2.25}
    results = compute_results(inputs)
    assert results["footing_b_m"] == 2.25
    assert not compute_footing_failures(inputs, results, results["footing_a_m"], 2.25)
    assert compute_footing_failures(inputs, results, results["footing_a_m"] - 0.1, 2.25)


def test_selection_prefers_section_of_known_mass():
    def make_row(name, modulus, **extra_columns):
        return {"name": name, "shape": "round", "size_mm": 300, "modulus_x_cm3": modulus, **extra_columns}

    rows_without_mass = [make_row("strong", 900), make_row("enough", 600), make_row("weak", 100)]
    inputs = STANDARD | {"beam_shape": "round"}
    assert compute_results(inputs | {"sections": rows_without_mass})["post_section"] == "enough"
    assert (
        compute_results(inputs | {"sections": [*rows_without_mass, make_row("heavy", 5000, mass_kg_m=400)]})[
            "post_section"
        ]
        == "heavy"
    )


def test_section_without_weak_modulus_requires_uniaxial_bending():
    assert compute_results(STANDARD | {"position": "straight", "post_section": "33У"})["post_section"] == "33У"
    assert expect_input_error("support", STANDARD | {"post_section": "33У"}).fields == ["post_section"]


@pytest.mark.parametrize(
    ("raw_input", "name"), [("159x4,5", "159×4,5"), ("325 х 7", "325×7"), ("20у", "20У"), (20, "20")]
)
def test_section_lookup_normalizes_name(raw_input, name):
    assert compute_results(STANDARD | {"post_section": raw_input})["post_section"] == name


def test_advised_sizes_pass():
    inputs = STANDARD | {"footing_a_m": 1, "footing_b_m": 2.8, "post_section": "219×6", "beam_section": "5У"}
    a, b, _height = re.search(r"([\d.]+)×([\d.]+)×([\d.]+)", compute_advice(inputs, "lift_off")).groups()
    sections = {f"{member}_section": compute_advice(inputs, member).split()[-1] for member in ("post", "beam")}
    assert b == "2.8"
    assert compute_failed_checks(inputs | sections | {"footing_a_m": a, "footing_b_m": b}) == set()


def test_soil_pressure_fails_under_footing_self_weight():
    inputs = STANDARD | {"soil_resistance_kpa": 36}
    assert compute_failed_checks(inputs) == {"soil_pressure"}
    assert "lower than 1.5\u00a0m" in compute_advice(inputs, "soil_pressure")  # 36 kPa over 24 kN/m³


def test_excessive_force_fails_checks():
    assert compute_failed_checks(ANCHOR | {"axial_kn": 54100}) >= {"post", "beam", "sliding"}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"second_height_m": 1.1}, "second_height_m"),
        ({"beam_mm": 400}, "beam_mm"),
        ({"arrangement": "side_by_side", "pipe_count": 4}, "beam_mm"),
        ({"pipe_count": 1}, "pipe_count"),
        ({"pipe_count": 5}, "pipe_count"),
        ({"kind": "anchor", "weight_kn": 30, "lateral_kn": 0}, "axial_kn"),
        ({"beam_section": "21"}, "beam_section"),
        ({"sections": [SECTION_ROWS["325×7"]]}, "beam_shape"),
        ({"sections": [SECTION_ROWS["20"], SECTION_ROWS["20"]]}, "sections"),
    ],
)
def test_input_error_names_field(changes, field):
    assert expect_input_error("support", STACKED | changes).fields == [field]


def test_catalogue_tube_properties_match_geometry():
    for entry in SECTIONS.entries:
        values = entry.values
        if values["shape"] in ("round", "square", "box"):
            size, wall = values["size_mm"], float(entry.name.split("×")[-1].replace(",", "."))
            if values["shape"] == "round":
                area = math.pi * (size - wall) * wall
                modulus = math.pi * (size**4 - (size - 2 * wall) ** 4) / (32 * size)
                assert 0.999 * modulus <= values["modulus_x_cm3"] * 1e3 <= modulus
            elif values["shape"] == "box":
                area, modulus = size**2 - (size - 2 * wall) ** 2, (size**4 - (size - 2 * wall) ** 4) / (6 * size)
                assert 0.999 * modulus <= values["modulus_x_cm3"] * 1e3 <= modulus
            else:
                radius = wall * (2 if wall <= 6 else 2.5 if wall <= 10 else 3)
                area = 4 * (size - wall) * wall - (4 - math.pi) * (2 * radius - wall) * wall
            assert values["mass_kg_m"] == pytest.approx(area * 7850e-6, abs=0.0051)


TINY = STANDARD | {"pipe_count": 1, "pipe_od_mm": 32, "pipe_wall_mm": 2, "insulation_kg_m": 0, "span_m": 0.1}
DENSEST_SHEET = STACKED | {
    "pipe_count": 4, "span_m": 91.93127, "height_m": 0.7123456, "post_section": "10", "beam_section": "5У",
    "footing_a_m": 0.5123456,
}  # fmt: skip
SITE = {"ground_snow_kpa": 1.5, "wind_pressure_kpa": 0.3}
VARIANTS = {
    "pad": PAD,
    "straight": STANDARD | {"position": "straight", "pipe_count": 6, "beam_mm": 12000, "height_m": 30},
    "tiny": TINY | {"height_m": 0.1, "footing_height_m": 0.1, "friction_coefficient": 0},
    "huge": ANCHOR | {"axial_kn": 1e5, "lateral_kn": 1e5, "weight_kn": 1e4, "footing_height_m": 10},
    "wide frame": STACKED | {"beam_mm": 12000},
    "fullest": DENSEST_SHEET,
    "failing": STACKED
    | {"span_m": 25, "post_section": "159×4,5", "beam_section": "10У", "footing_a_m": 1, "footing_b_m": 1},
    "long name": STACKED | {"sections": [SECTION_ROWS["300×300×8"] | {"name": "Щ" * 200}], "post_section": "Щ" * 200},
}


@pytest.mark.parametrize("name", VARIANTS)
def test_sheet_has_no_overlaps(name):
    assert_valid_outcome(calculate("support", VARIANTS[name]))


def test_every_example_passes():
    for calculation in load_example("support", "ru").calculations:
        outcome = calculate("support", calculation.inputs)
        assert (outcome.status, outcome.warnings) == ("ok", [])
        assert_valid_outcome(outcome, ["ru"])


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("name", ["failing", "huge", "long name"])
def test_sheet_fits_one_page_with_long_title_and_links(name, language):
    source = "«Растяжка сильфонных компенсаторов в т. {}»: На дальнюю опору, испытание; выполнены не все проверки"
    sources = {"height_m": source.format(1), "footing_height_m": source.format(2)}
    sheet = PrintRequest(calculate("support", VARIANTS[name] | SITE), "Опора " * 30, sources)
    (page,) = Album([sheet], TitleBlock(), language).build_pages()
    assert (page.width, page.height) == (210, 297)
    assert find_overlaps(page.shapes) == []


@pytest.mark.parametrize("language", ["ru", "en"])
def test_sheet_fits_one_page_with_many_linked_inputs(language):
    inputs = STACKED | SITE | {"beam_mm": None, "side_soil_share": 0.5, "friction_coefficient": 0.1}
    sources = dict.fromkeys(
        ("pipe_od_mm", "pipe_wall_mm", "slope", "work_pressure_mpa"), "«Гидравлика», участок ТК1 – ТК2"
    )
    sources |= dict.fromkeys(("supply_temp_c", "soil_resistance_kpa", "insulation_kg_m"), "«Исходные данные проекта»")
    sheet = PrintRequest(
        calculate("support", inputs), "Опора", sources | {"span_m": "«Прочность трубы»: Наибольший пролёт"}
    )
    (page,) = Album([sheet], TitleBlock(), language).build_pages()
    assert (page.width, page.height) == (210, 297)
    assert find_overlaps(page.shapes) == []


def test_section_name_uses_language_decimal_mark():
    display_text = (
        calculate("support", STANDARD | {"post_section": "159×4,5"}).text_results["post_section"].display_text
    )
    assert (display_text.to_plain_text("en"), display_text.to_plain_text("ru")) == (
        "round pipe 159×4.5",
        "труба 159×4,5",
    )
