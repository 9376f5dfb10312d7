import math
import random
import re

import fluids
import numpy as np
import pytest
from pytest import approx

from app.examples import load_example
from calc import calculate
from calc.core.expression import Var
from calc.core.outcome import Step
from calc.core.text import to_plain_text
from calc.modules.anti_icing import air, losses
from calc.modules.anti_icing.inputs import REYNOLDS_COLUMNS
from tests.reference.anti_icing import CORRUGATION, DESIGN
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, load_example_inputs

KEY = "anti_icing"
NOZZLE = {
    "probe": "nozzle",
    "nozzle_mm": 12,
    "calibration": [
        {"reading_pa": 0, "discharge_coefficient": 0.8},
        {"reading_pa": 200, "discharge_coefficient": 0.9},
        {"reading_pa": 5000, "discharge_coefficient": 0.96},
    ],
}
PROBES = {"t_probe": {"probe": "t_probe"}, "nozzle": NOZZLE, "none": {"probe": "none"}}


def calculate_results(inputs, gravity=10):
    return calculate(KEY, inputs, gravity).to_dict()["results"]


def get_corrugation_rows(results):
    return results["upper"] + results["lower"]


def collect_warning_text(inputs):
    return " ".join(warning.text.to_plain_text("en") for warning in calculate(KEY, inputs).warnings)


def build_single_corrugation_inputs(**changes):
    return DESIGN | {"upper": [CORRUGATION | changes]}


def build_verification_inputs(diameter, reading, mode="verify", **changes):
    hole = {"surface": "upper", "corrugation": 1, "diameter_mm": diameter, "reading_pa": reading}
    return DESIGN | {"mode": mode, "measured_pressure_kpa": 111.129, "tested_holes": [hole]} | changes


def add_expected_measurements(design):
    """Return `design` with the test readings that its calculated holes should produce."""
    results = calculate_results(design)
    holes = [
        {
            "surface": surface,
            "corrugation": row["corrugation"],
            "holes": row["holes"],
            "diameter_mm": row["hole_diameter_mm"],
            "reading_pa": row["expected_reading_pa"],
        }
        for surface in ("upper", "lower")
        for row in results[surface]
    ]
    return design | {"measured_pressure_kpa": design["chamber_pressure_kpa"], "tested_holes": holes}


def generate_design(rng, count=3):
    def generate_corrugation():
        sizes = {"width_mm": rng.randint(12, 25), "height_mm": rng.randint(2, 4), "length_mm": rng.randint(100, 300)}
        return sizes | {"holes": rng.randint(1, 3), "flow_factor": rng.choice([1, 1, 1.2])}

    return {
        "chamber_pressure_kpa": rng.randint(108, 112),
        "air_temp_c": rng.randint(0, 200),
        "total_flow_kg_h": round(count * rng.uniform(1, 8), 1),
        "upper_share": 0.55,
        "hole_position": rng.choice(["side", "end"]),
        "lower_hole_position": rng.choice(["side", "end"]),
        "upper": [generate_corrugation() for _ in range(count)],
        "lower": [generate_corrugation() for _ in range(count)],
    }


@pytest.mark.parametrize("probe", ["t_probe", "nozzle"])
def test_verification_of_expected_readings_reproduces_design(probe):
    rng = random.Random(2)
    for _ in range(5):
        design = generate_design(rng) | PROBES[probe] | {"drill_step_mm": None}
        test_inputs = add_expected_measurements(design)
        design_rows, verification_rows, correction_rows = (
            get_corrugation_rows(calculate_results(test_inputs | {"mode": m})) for m in ("design", "verify", "correct")
        )
        for design_row, verification_row, correction_row in zip(
            design_rows, verification_rows, correction_rows, strict=True
        ):
            assert design_row["drilled_flow_kg_h"] == approx(design_row["flow_kg_h"], rel=1e-9)
            assert verification_row["measured_flow_kg_h"] == approx(design_row["flow_kg_h"], rel=1e-9)
            assert correction_row["path_loss"] == approx(design_row["path_loss"], rel=1e-6)
            assert correction_row["hole_diameter_mm"] == approx(design_row["hole_diameter_mm"], rel=1e-9)


def test_required_flow_is_proportional_to_area_and_flow_factor():
    upper = [CORRUGATION, CORRUGATION | {"width_mm": 10}, CORRUGATION | {"flow_factor": 1.5}]
    results = calculate_results(
        DESIGN | {"total_flow_kg_h": 20, "upper_share": 0.6, "upper": upper, "lower": [CORRUGATION]}
    )
    assert [row["flow_kg_h"] for row in get_corrugation_rows(results)] == approx([4, 2, 6, 8])
    assert (
        calculate_results(DESIGN | {"upper_share": 0, "upper": [], "lower": [CORRUGATION]})["lower"]
        == calculate_results(DESIGN)["upper"]
    )


def test_air_properties_match_fluids_library():
    for celsius in (-50, 20, 250):
        kelvin, temperature = celsius + 273.15, Var("t", celsius)
        assert air.compute_viscosity(temperature, "sutherland").value == approx(
            fluids.ATMOSPHERE_1976.viscosity(kelvin) * 1e6
        )
        assert air.compute_density(Var("P", 110), temperature).value == approx(
            fluids.ATMOSPHERE_1976.density(kelvin, 110e3), rel=1e-4
        )
    assert air.compute_viscosity(Var("t", 20), "source").value == approx(18.18, abs=0.01)


def test_friction_factor_matches_reference_in_each_regime():
    expected = {2000: 0.032, 2001: fluids.Blasius(2001), 4000: fluids.Blasius(4000), 4001: 0.04262, 1e5: 0.01846}
    assert losses.compute_friction_factors(np.array(list(expected))) == approx(list(expected.values()), abs=5e-6)
    assert [losses.compute_friction_factor(Var("Re", value)).value for value in expected] == approx(
        list(expected.values()), abs=5e-6
    )


@pytest.mark.parametrize(
    ("has_end_holes", "ratio", "reynolds", "expected"),
    [
        (False, 0.1, 1e4, 262.8),
        (False, 0.4, 1e4, 16.4),
        (False, 1.2, 1e4, 2.44),
        (True, 0.2, 1e5, 67.994),
        (True, 0.5, 1e6, 9.538),
        (True, 0.8, 1e5, 3.001),
        (True, 0.4, 1e4, 0.06 / 0.16 + 0.74 * 15.657),
        (True, 0.2, 25, 1.78 / 0.04 + 0.34 * 67.994),
        (True, 0.5, math.sqrt(100 * 200), (0.34 + 0.19) / 2 / 0.25 + 0.41 * 9.538),
    ],
)
def test_exit_loss_matches_tables(has_end_holes, ratio, reynolds, expected):
    exits = losses.ExitLossModel(np.array([has_end_holes]), np.array(REYNOLDS_COLUMNS))
    assert exits.compute_loss(np.array([ratio]), np.array([reynolds])) == approx(expected, rel=2e-4)


def test_end_hole_loss_uses_reynolds_of_single_hole():
    # Four holes of 2 mm have the area of one of 4 mm and half its Re; these flows put both on table columns.
    viscosity, ratio = 18.134e-6, 4 * math.pi / 60
    flow = 3600 * 4e-6 * math.pi * viscosity * 2e4 / 4e-3
    square_law = 1 + 0.5 * (1 - ratio) ** 0.75 + 1.41 * (1 - ratio) ** 0.375
    row_fraction = (ratio - 0.2) / 0.1
    for holes, diameter, viscous, filling in (
        (1, 4, 0.09 - 0.02 * row_fraction, 0.81),
        (4, 2, 0.13 - 0.03 * row_fraction, 0.74),
    ):
        area = math.pi * diameter**2 / 4
        reading = (flow / holes / 3600 / (0.63 + 0.37 * (area / 60) ** 3) / (area * 1e-6)) ** 2 / (2 * 1.20409)
        inputs = build_verification_inputs(
            diameter, reading, "correct", hole_position="end", viscosity_law="sutherland"
        )
        inputs["upper"], inputs["tested_holes"][0]["holes"] = [CORRUGATION | {"holes": holes}], holes
        (row,) = get_corrugation_rows(calculate_results(inputs))
        assert row["measured_exit_loss"] == approx((viscous + filling * square_law) / ratio**2, rel=1e-4)


def test_measured_flow_matches_formula_in_source_units():
    weight, area = 10332 / (29.3 * 293), math.pi * 0.005**2 / 4

    def compute_expected_flow(coefficient, bore_area, kgf_m2):
        return approx(3600 * coefficient * bore_area * math.sqrt(2 * 9.81 * weight * kgf_m2), rel=1e-3)

    def calculate_measured_flow(reading, **changes):
        return calculate_results(build_verification_inputs(5, reading, **changes))["measured_flow_kg_h"]

    assert calculate_measured_flow(800 * 9.80665) == compute_expected_flow(0.63 + 0.37 * (area / 60e-6) ** 3, area, 800)
    assert calculate_measured_flow(100, **NOZZLE) == compute_expected_flow(0.85, math.pi * 0.012**2 / 4, 100 / 9.80665)
    assert calculate_measured_flow(None, probe="none") == compute_expected_flow(0.983 * 0.63, area, 1000)
    high_pressure_inputs = {"probe": "none", "measured_pressure_kpa": 101.3223 / 0.641}
    assert calculate_measured_flow(None, **high_pressure_inputs) == compute_expected_flow(
        0.983 * 0.7, area, 10332 / 0.641 - 10332
    )


def test_verification_sums_hole_flows_and_fails_blocked_hole():
    inputs = build_verification_inputs(5, 8000) | {"upper": [CORRUGATION | {"holes": 2}]}
    second_hole = inputs["tested_holes"][0] | {"reading_pa": 2000}
    combined_results = calculate_results(inputs | {"tested_holes": [*inputs["tested_holes"], second_hole]})
    assert combined_results["measured_flow_kg_h"] == approx(
        1.5 * calculate_results(build_verification_inputs(5, 8000))["measured_flow_kg_h"]
    )
    assert combined_results["upper_shortfall_kg_h"] == approx(7 - combined_results["measured_flow_kg_h"])
    assert get_failed_check_keys(calculate(KEY, build_verification_inputs(5, 0))) == ["flow_upper"]


def test_correction_uses_measured_path_loss():
    (row,) = get_corrugation_rows(
        calculate_results(
            build_verification_inputs(math.sqrt(4 * 24 / math.pi), 7000, "correct", chamber_pressure_kpa=108)
        )
    )
    assert row["measured_exit_loss"] == approx(16.4)
    assert row["path_loss"] == approx(row["measured_total_loss"] - 16.4)
    density = 108e3 / (287.05 * 293.15)
    assert row["path_loss"] + row["exit_loss"] == approx(2 * (108e3 - 101322.3) * density * (3600 * 60e-6 / 7) ** 2)
    assert (
        get_corrugation_rows(calculate_results(build_verification_inputs(5, 7000, "correct", upper_exit_loss=20)))[0][
            "measured_exit_loss"
        ]
        == 20
    )


def test_correction_uses_calculated_path_loss_without_readings():
    (row,) = get_corrugation_rows(calculate_results(build_verification_inputs(5, None, "correct", probe="none")))
    assert row["hole_diameter_mm"] == approx(5.18, abs=0.005)


def test_adopted_hole_flow_is_inverse_of_sizing():
    for position in ("side", "end"):
        inputs = build_single_corrugation_inputs(drilled_diameter_mm=2.5, drilled_holes=2) | {"hole_position": position}
        outcome = calculate(KEY, inputs)
        assert get_failed_check_keys(outcome) == ["flow_upper"]
        redesign_inputs = build_single_corrugation_inputs(holes=2) | {
            "hole_position": position,
            "total_flow_kg_h": outcome["obtained_flow_kg_h"].value,
        }
        assert get_corrugation_rows(calculate_results(redesign_inputs))[0]["hole_diameter_mm"] == approx(2.5)


def test_flow_is_monotonic_in_diameter_across_friction_discontinuities():
    upper = [CORRUGATION | {"length_mm": 3000, "drilled_diameter_mm": d} for d in np.linspace(1.5, 5, 300).tolist()]
    flows = np.array(
        [
            row["drilled_flow_kg_h"]
            for row in get_corrugation_rows(calculate_results(DESIGN | {"upper": upper, "total_flow_kg_h": 600}))
        ]
    )
    at_re_2000 = 2000 * 3600 * 60e-6 * air.compute_viscosity(Var("t", 20), "source").value * 1e-6 / (120e-3 / 23)
    assert flows[0] < at_re_2000 < 2 * at_re_2000 < flows[-1]
    assert np.diff(flows).min() > -1e-12
    assert np.isclose(flows, at_re_2000, rtol=1e-4).sum() > 1


def test_adopted_diameter_rounds_to_drill_step():
    assert get_corrugation_rows(calculate_results(DESIGN))[0]["drilled_diameter_mm"] == 5.2
    assert get_failed_check_keys(calculate(KEY, DESIGN | {"drill_step_mm": 1})) == ["flow_upper"]


@pytest.mark.parametrize("position", ["side", "end"])
def test_unattainable_flow_error_advises_boundary_values(position):
    inputs = DESIGN | {"total_flow_kg_h": 25, "hole_position": position}
    (message,) = expect_input_error(KEY, inputs).messages
    assert (message.field, message.row) == ("upper", 0)
    flow, pressure = map(float, re.findall(r" to ([\d.]+)", message.text.to_plain_text("en")))
    for key, value, step in (("total_flow_kg_h", flow, 0.01), ("chamber_pressure_kpa", pressure, -0.01)):
        assert get_corrugation_rows(calculate_results(inputs | {key: value}))[0]["open_ratio"] > 0.98
        assert expect_input_error(KEY, inputs | {key: value + step}).fields == ["upper"]


@pytest.mark.parametrize(("ratio", "excess"), [(0.95, 0.03), (0.84, 0.10), (0.72, 0.19), (0.53, 0.42)])
def test_compressibility_error_matches_reference(ratio, excess):
    assert air.compute_compressibility_error(Var("r", ratio)).value == approx(100 * excess, abs=0.6)


@pytest.mark.parametrize(
    ("ratio", "tolerance", "is_failed"), [(0.901, 5, False), (0.899, 5, True), (0.84, 9, True), (0.84, 11, False)]
)
def test_compressibility_check_fails_above_tolerance(ratio, tolerance, is_failed):
    inputs = DESIGN | {"chamber_pressure_kpa": 101.3223 / ratio, "flow_tolerance_percent": tolerance}
    assert get_failed_check_keys(calculate(KEY, inputs)) == ["compressibility"] * is_failed


@pytest.mark.parametrize(
    ("position", "sizes", "holes", "max_diameter"),
    [
        ("end", {}, 1, 3),
        ("end", {}, 10, 2),
        ("end", {"width_mm": 3, "height_mm": 20}, 10, 2),
        ("side", {"width_mm": 8, "height_mm": 10}, 1, 8),
        ("side", {"length_mm": 15}, 10, 1.5),
    ],
)
def test_hole_fit_check_fails_above_max_diameter(position, sizes, holes, max_diameter):
    for diameter, should_fit in ((max_diameter, True), (max_diameter + 0.01, False)):
        inputs = build_single_corrugation_inputs(holes=holes, drilled_diameter_mm=diameter, **sizes) | {
            "hole_position": position
        }
        assert ("holes_fit" not in get_failed_check_keys(calculate(KEY, inputs))) == should_fit


def test_hole_fit_advice_gives_min_passing_count():
    outcome = calculate(KEY, DESIGN | {"hole_position": "end"})
    assert (get_failed_check_keys(outcome), outcome.tables["upper"].failed_rows) == (["holes_fit"], [0])
    count = int(re.search(r"take (\d+) holes", outcome.conclusion.to_plain_text("en"))[1])
    assert calculate(KEY, build_single_corrugation_inputs(holes=count) | {"hole_position": "end"}).status == "ok"
    assert "holes_fit" in get_failed_check_keys(
        calculate(KEY, build_single_corrugation_inputs(holes=count - 1) | {"hole_position": "end"})
    )


def test_reading_and_path_loss_checks_fail_for_impossible_values():
    def get_failed_keys(*hole_args, **changes):
        return get_failed_check_keys(calculate(KEY, build_verification_inputs(*hole_args, **changes)))

    assert ["readings" in get_failed_keys(5, reading) for reading in (9806, 9807)] == [
        False,
        True,
    ]  # the chamber has 9806.7 Pa
    total = get_corrugation_rows(calculate_results(build_verification_inputs(5, 7000, "correct")))[0][
        "measured_total_loss"
    ]
    losses = total - 0.01, total + 0.01
    assert ["path_loss" in get_failed_keys(5, 7000, "correct", upper_exit_loss=loss) for loss in losses] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("inputs", "expected_text"),
    [
        (build_single_corrugation_inputs(width_mm=9, height_mm=7), "Table 5 ends"),
        (
            build_single_corrugation_inputs(holes=100)
            | {"hole_position": "end", "total_flow_kg_h": 0.01, "chamber_pressure_kpa": 101.33},
            "below Tables 3 and 4",
        ),
        (DESIGN | NOZZLE | {"nozzle_mm": 2}, "outside the nozzle's calibration"),
        (DESIGN | {"chamber_pressure_kpa": 160}, "cannot be met"),
        (build_verification_inputs(6, 8000, "correct"), "made smaller"),
    ],
)
def test_warning_is_recorded_for_condition(inputs, expected_text):
    assert expected_text in collect_warning_text(inputs)
    assert collect_warning_text(DESIGN) == ""


def build_calibration_inputs(*pairs):
    return NOZZLE | {"calibration": [{"reading_pa": p, "discharge_coefficient": mu} for p, mu in pairs]}


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        (DESIGN | {"chamber_pressure_kpa": 10}, "chamber_pressure_kpa"),
        (DESIGN | {"chamber_pressure_kpa": 192}, "chamber_pressure_kpa"),
        (build_verification_inputs(5, 8000, measured_pressure_kpa=192), "measured_pressure_kpa"),
        (DESIGN | {"upper_share": 0.5}, "lower"),
        (DESIGN | {"lower": [CORRUGATION]}, "upper_share"),
        (build_single_corrugation_inputs(drilled_diameter_mm=9.6), "upper"),
        (build_single_corrugation_inputs(drilled_holes=2), "upper"),
        (DESIGN | {"hole_position": "end", "end_hole_reynolds": [1, 2]}, "end_hole_reynolds"),
        (DESIGN | build_calibration_inputs((100, 0.9), (100, 0.9)), "calibration"),
        (DESIGN | build_calibration_inputs((100, 0.9), (200, 0.5)), "calibration"),
        (build_verification_inputs(5, None), "tested_holes"),
        (build_verification_inputs(5, 6000, **NOZZLE), "tested_holes"),
        (build_verification_inputs(5, 8000, upper=[CORRUGATION] * 2), "tested_holes"),
        (build_verification_inputs(5, 8000, upper=[], lower=[CORRUGATION], upper_share=0), "tested_holes"),
        (build_verification_inputs(10, 800, "correct"), "tested_holes"),
        (build_verification_inputs(5, 0, "correct"), "upper"),
        (
            build_verification_inputs(
                2,
                20000,
                "correct",
                total_flow_kg_h=1,
                upper=build_single_corrugation_inputs(drilled_diameter_mm=6)["upper"],
            ),
            "upper",
        ),
    ],
)
def test_invalid_input_raises_error_at_field(inputs, field):
    assert expect_input_error(KEY, inputs).fields == [field]


def test_results_are_independent_of_gravity():
    for calculation in load_example(KEY, "ru").calculations:
        assert calculate(KEY, calculation.inputs).status == "ok"
        assert calculate_results(calculation.inputs, 10) == calculate_results(calculation.inputs, 9.81)


STEP_COLUMNS = {
    "G": "flow_kg_h", "V": "velocity_m_s", "Re": "reynolds", "ξ_path": "path_loss", "ξ_ex": "exit_loss",
    "f": "open_ratio", "d": "hole_diameter_mm", "Δp": "expected_reading_pa", "G_ad": "drilled_flow_kg_h",
    "G_m": "measured_flow_kg_h", "δ_m": "measured_deviation_percent",
    "ξ_Σm": "measured_total_loss", "ξ_Σ": "total_loss",
}  # fmt: skip


def build_failing_inputs(mode, probe, count=12):
    """Build inputs that fail on both surfaces, with end holes on the upper one and many warnings."""
    design = generate_design(random.Random(3), count) | PROBES[probe]
    design |= {"chamber_pressure_kpa": 135, "hole_position": "end", "lower_hole_position": "side"}
    design["upper"][0] |= {"drilled_diameter_mm": 4.5, "drilled_holes": 1, "width_mm": 7, "height_mm": 4}
    design["lower"][1] |= {"drilled_diameter_mm": 0.5}
    inputs = add_expected_measurements(design) | {"mode": mode}
    for hole in inputs["tested_holes"][2::3]:
        hole["diameter_mm"] *= 1.1
        hole["reading_pa"] = hole["reading_pa"] and hole["reading_pa"] * 1.3
    return inputs


@pytest.mark.parametrize("probe", PROBES)
@pytest.mark.parametrize("mode", ["design", "verify", "correct"])
def test_steps_match_result_table_in_each_variant(mode, probe):
    outcome = calculate(KEY, build_failing_inputs(mode, probe))
    assert get_failed_check_keys(outcome)[:2] == ["flow_upper", "flow_lower"]
    row = get_corrugation_rows(outcome.to_dict()["results"])[outcome.details.governing_index]
    steps = [
        (to_plain_text(step.result.symbol, "en"), step.result.value) for step in outcome.steps if isinstance(step, Step)
    ]
    assert len(dict(steps)) == len(steps)
    step_values = {symbol: value for symbol, value in steps if symbol in STEP_COLUMNS}
    assert len(step_values) >= 3
    assert step_values == approx({symbol: row[STEP_COLUMNS[symbol]] for symbol in step_values})
    assert_valid_outcome(outcome)


def test_sheet_is_valid_for_extreme_corrugation_counts():
    assert_valid_outcome(calculate(KEY, DESIGN))
    assert_valid_outcome(calculate(KEY, build_failing_inputs("correct", "t_probe", 1000)))
    assert_valid_outcome(calculate(KEY, load_example_inputs(KEY, upper_share=0, upper=[], total_flow_kg_h=20)), ["en"])


@pytest.mark.parametrize(
    ("changes", "expected_keys"),
    [
        ({"measured_pressure_kpa": 111.0}, []),  # 100 / 0.9 = 111.1 kPa
        ({"measured_pressure_kpa": 111.2}, ["compressibility"]),
        ({"measured_pressure_kpa": 111.0, "probe": "none"}, ["path_loss"]),
    ],
)
def test_verification_records_skipped_checks(changes, expected_keys):
    outcome = calculate(KEY, build_verification_inputs(5, 8000, ambient_pressure_kpa=100, **changes))
    assert [check.key for check in outcome.skipped_checks] == expected_keys
