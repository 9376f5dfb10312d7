import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import calculate
from calc.modules.bellows import BELLOWS
from calc.modules.bellows.run import compute_max_run_length
from calc.physics.pipe import PIPES
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, load_example_inputs


def calculate_bellows(gravity=10, **changes):
    return calculate(
        "bellows", load_example_inputs("bellows", **{"stretch_return_as_supply": False} | changes), gravity
    )


def test_designation_matches_source():
    assert calculate_bellows().to_dict()["results"]["type_supply"] == "2КСО-25-1400-440"


def test_length_check_advises_passing_length():
    outcome = calculate_bellows(length_m=150, blocks_supply=1)
    assert get_failed_check_keys(outcome) == ["length_supply"]
    assert "91,9\u00a0м или менее либо примите два блока" in outcome.conclusion.to_plain_text("ru")
    assert_valid_outcome(outcome)


@given(st.integers(20, 300), st.integers(91, 250), st.integers(1, 2))
def test_printed_max_length_is_last_passing_tenth(amplitude, temperature, block_count):
    regime = {"block_amplitude_mm": amplitude, "supply_temp_c": temperature, "blocks_supply": block_count}
    limit = calculate_bellows(**regime)["max_length_supply_m"]
    printed_limit = float(limit.precision.round(limit.value))
    assert "length_supply" not in get_failed_check_keys(calculate_bellows(**regime, length_m=printed_limit))
    assert "length_supply" in get_failed_check_keys(calculate_bellows(**regime, length_m=printed_limit + 0.1))


def test_negative_stretch_is_clamped_with_warning():
    outcome = calculate_bellows(return_temp_c=70)  # neutral at (70 − 28) / 2 = 21 °C
    assert outcome.to_dict()["results"]["stretch_return_mm"][-3:] == [pytest.approx(1.21e-2 * 183.8), 0, 0]
    assert "21\u00a0°C" in outcome.warnings[0].text.to_plain_text("en")


def test_gravity_scales_only_weight_and_customary_units():
    assert calculate_bellows(9.81)["friction_kn"].value == pytest.approx(
        0.981 * calculate_bellows()["friction_kn"].value
    )
    assert calculate_bellows(9.81)["force_near_work_kn"].value == calculate_bellows()["force_near_work_kn"].value
    assert calculate_bellows(9.81, work_pressure_mpa="16 атм").inputs.work_pressure_mpa.value == 1.5696


def build_catalogue_inputs(dn):
    """Return inputs with the catalogue's pipe and bellows of size `dn`."""
    pipe = next(entry.values for entry in PIPES.entries if entry.values["dn"] == dn)
    bellows_values = next(entry.values for entry in BELLOWS.entries if entry.values["nominal_dn"] == dn)
    return {key: pipe[key] for key in ("pipe_od_mm", "pipe_wall_mm")} | dict(bellows_values) | {"length_m": 30}


SIZES = sorted({entry.values["nominal_dn"] for entry in BELLOWS.entries})
STEAM_INPUTS = {"work_pressure_mpa": 0.8, "supply_temp_c": 201, "length_m": 50}
LOW_TEMPERATURE_INPUTS = {"supply_temp_c": 60, "return_temp_c": 50, "blocks_return": 1}
NON_CATALOGUE_INPUTS = {"pipe_od_mm": 219, "pipe_wall_mm": 6, "nominal_dn": None, "stiffness_n_mm": 300}
PIPE_245_INPUTS = NON_CATALOGUE_INPUTS | {"pipe_od_mm": 245, "effective_area_m2": 0.06}


@pytest.mark.parametrize(
    ("check", "design", "key", "passing_value", "failing_value", "advice"),
    [
        ("pressure", {}, "nominal_pn", 16, 15.9, "PN 16 or more"),
        ("work_pressure", {}, "work_pressure_mpa", 1, 0.99, "1 MPa or more"),
        ("test_pressure", {}, "test_pressure_mpa", 2, 1.99, "2 MPa or more"),
        ("test_pressure", {"work_pressure_mpa": 1}, "test_pressure_mpa", 1.6, 1.59, "1.6 MPa or more"),
        # Neither minimum pressure applies to steam.
        ("test_pressure", STEAM_INPUTS, "test_pressure_mpa", 1, 0.99, "1 MPa"),
        ("size", {}, "nominal_dn", 1400, 1200, "DN1400"),
        ("size", {}, "nominal_dn", 1400, 1600, "DN1400"),
        ("size", PIPE_245_INPUTS, "nominal_dn", 225, 250, "245 mm"),
        ("size", PIPE_245_INPUTS, "nominal_dn", 187, 186, "245 mm"),
        # The bore is π·0.207²/4 = 0.033654 m², and the maximum is π·(1.15·0.219 + 0.06)²/4 = 0.076380 m².
        ("area", NON_CATALOGUE_INPUTS, "effective_area_m2", 0.03366, 0.03365, "data sheet"),
        ("area", NON_CATALOGUE_INPUTS, "effective_area_m2", 0.07638, 0.07639, "data sheet"),
        # One block on the return is checked at the supply's 150 °C: 0.9·220/(0.0121·178) = 91.93 m.
        ("length_return", {"blocks_return": 1}, "length_m", 91.9, 92, "91.9 m or less, or use two blocks (return)"),
        # Condensate keeps its own temperature: 0.9·220/(0.0121·118) = 138.67 m.
        ("length_return", {"supply_temp_c": 201, "blocks_return": 1}, "length_m", 138.6, 138.7, "138.6 m or less"),
        # Fitted unstretched at 30 °C and cooled to −28 °C, one block is pulled 110 mm by 110/(0.0121·58) = 156.74 m.
        ("extension_return", LOW_TEMPERATURE_INPUTS, "length_m", 156.7, 156.8, "156.7 m or less"),
    ],
)  # fmt: skip
def test_check_changes_verdict_at_limit(check, design, key, passing_value, failing_value, advice):
    assert calculate_bellows(**design | {key: passing_value}).status == "ok"
    outcome = calculate_bellows(**design | {key: failing_value})
    assert get_failed_check_keys(outcome) == [check]
    assert advice in outcome.conclusion.to_plain_text("en").replace("\u00a0", " ")
    assert_valid_outcome(outcome, ["ru"])


def test_advised_install_temp_passes():
    design = LOW_TEMPERATURE_INPUTS  # 110/(0.0121·183.8) − 28 = 21.5 °C
    assert "fit at 21\u00a0°C or colder" in calculate_bellows(**design).conclusion.to_plain_text("en")
    assert [calculate_bellows(**design, install_temps_c=[0, install_temp]).status for install_temp in (21, 22)] == [
        "ok",
        "failed",
    ]


@pytest.mark.parametrize("dn", SIZES[2:])
def test_size_check_identifies_size_from_catalogue_values(dn):
    smaller_inputs = build_catalogue_inputs(SIZES[SIZES.index(dn) - 1])
    pipe = {key: build_catalogue_inputs(dn)[key] for key in ("pipe_od_mm", "pipe_wall_mm")}
    for input_dn in (dn, None):
        assert calculate_bellows(**build_catalogue_inputs(dn) | {"nominal_dn": input_dn}).status == "ok"
        assert "size" in get_failed_check_keys(calculate_bellows(**smaller_inputs | pipe | {"nominal_dn": input_dn}))


regimes = st.builds(
    lambda dn, **regime: build_catalogue_inputs(dn) | regime,
    st.sampled_from(SIZES),
    supply_temp_c=st.floats(95, 200),
    return_temp_c=st.floats(20, 90),
    min_install_temp_c=st.floats(-60, 0),
    install_temps_c=st.none() | st.lists(st.floats(0, 70), min_size=1, max_size=3),
    stretch_return_as_supply=st.booleans(),
    blocks_supply=st.sampled_from([None, 1, 2]),
    blocks_return=st.sampled_from([None, 1, 2]),
)


@given(regimes, st.sampled_from([None, 1, 2]), st.floats(0.05, 1))
def test_max_run_length_is_pass_fail_boundary(regime, block_count, fraction):
    max_length = compute_max_run_length(calculate_bellows(**regime).inputs, block_count)
    regime = regime | ({"blocks_supply": block_count, "blocks_return": block_count} if block_count else {})
    statuses = [
        calculate_bellows(**regime | {"length_m": max_length * factor}).status for factor in (fraction, 1, 1.000001)
    ]
    assert statuses == ["ok", "ok", "failed"]


@given(regimes, st.floats(5, 200))
def test_blank_block_count_selects_smallest_passing(regime, length):
    regime = regime | {"length_m": length}
    outcome = calculate_bellows(**regime | {"blocks_supply": None, "blocks_return": None})
    single_block_failures = get_failed_check_keys(
        calculate_bellows(**regime | {"blocks_supply": 1, "blocks_return": 1})
    )
    for line in ("supply", "return"):
        block_count = 2 if any(key.endswith(line) for key in single_block_failures) else 1
        assert outcome[f"blocks_{line}"].value == block_count
        assert outcome.text_results[f"type_{line}"].value.startswith("2СКУ" if block_count == 2 else "СКУ")


def test_elastic_force_uses_one_block_at_full_amplitude():
    assert calculate_bellows()["elastic_force_kn"].value == pytest.approx(110 * 1.618)


def test_sheet_is_valid_when_all_checks_fail():
    regime = {"return_temp_c": 40, "supply_temp_c": 50, "work_pressure_mpa": 0.9, "test_pressure_mpa": 0.9}
    outcome = calculate_bellows(**regime, length_m=800, nominal_dn=100, nominal_pn=6, effective_area_m2=0.1)
    assert len(outcome.failed_checks) == len(outcome.checks) == 9
    assert_valid_outcome(outcome)


@pytest.mark.parametrize(
    "change",
    [
        {"pipe_wall_mm": 10, "pipe_od_mm": 20},
        {"return_temp_c": 151},
        {"test_pressure_mpa": 1.5},
        {"install_temps_c": [-30]},
        {"blocks_supply": 1.5},
    ],
)
def test_validation_rejects_conflicting_inputs(change):
    assert expect_input_error("bellows", load_example_inputs("bellows", **change)).fields == [next(iter(change))]


def test_kso_catalogue_has_stiffness_only_for_dn1400():
    entry_names = [
        entry.name for entry in BELLOWS.entries if entry.values["series"] == "КСО" and "stiffness_n_mm" in entry.values
    ]
    assert entry_names == ["КСО DN1400"]


def test_catalogue_insulation_mass_matches_geometry():
    cased_pipes = [entry.values for entry in PIPES.entries if "casing_od_mm" in entry.values]
    assert len(cased_pipes) == 22
    for pipe in cased_pipes:
        outer_diameter, inner_diameter = pipe["casing_od_mm"], pipe["casing_od_mm"] - 2 * pipe["casing_wall_mm"]
        mass = (
            math.pi
            / 4e6
            * (950 * (outer_diameter**2 - inner_diameter**2) + 60 * (inner_diameter**2 - pipe["pipe_od_mm"] ** 2))
        )
        assert pipe["insulation_kg_m"] == pytest.approx(mass, abs=0.005)


@pytest.mark.parametrize(
    ("min_install_temp", "expected_first_temps"), [(-20, [-20, -15]), (-43, [-43, -40]), (-28, [-28, -25])]
)
def test_stretch_table_starts_at_min_install_temp(min_install_temp, expected_first_temps):
    install_temps = calculate_bellows(min_install_temp_c=min_install_temp).to_dict()["results"]["install_temps_c"]
    assert (install_temps[:2], install_temps[-1]) == (expected_first_temps, 30)


@pytest.mark.parametrize("as_supply", [False, True])
def test_return_blocks_follow_supply_temperature(as_supply):
    outcomes = [calculate_bellows(length_m=length, stretch_return_as_supply=as_supply) for length in (91.9, 92)]
    assert [outcome["blocks_return"].value for outcome in outcomes] == [1, 2]


def test_example_stretches_return_as_supply():
    results = calculate("bellows", load_example_inputs("bellows")).to_dict()["results"]
    assert results["stretch_return_mm"] == results["stretch_supply_mm"]


@given(regimes, st.floats(0.05, 1))
def test_passing_design_stays_within_stroke(regime, fraction):
    length = fraction * compute_max_run_length(calculate_bellows(**regime).inputs)
    results = calculate_bellows(**regime | {"length_m": length}).to_dict()["results"]
    for line in ("supply", "return"):
        temperatures = [regime["min_install_temp_c"], regime[f"{line}_temp_c"]]
        if regime["stretch_return_as_supply"]:
            temperatures.append(regime["supply_temp_c"])
        amplitude = results[f"blocks_{line}"] * regime["block_amplitude_mm"]
        for install_temp, stretch in zip(results["install_temps_c"], results[f"stretch_{line}_mm"], strict=True):
            for temperature in temperatures:
                assert abs(stretch - 0.0121 * length * (temperature - install_temp)) <= amplitude * (1 + 1e-9)


@pytest.mark.parametrize("keys", [["effective_area_m2"], ["stiffness_n_mm"], ["effective_area_m2", "stiffness_n_mm"]])
def test_missing_area_or_stiffness_skips_only_forces(keys):
    outcome = calculate_bellows(**dict.fromkeys(keys))
    results, expected = outcome.to_dict()["results"], calculate_bellows().to_dict()["results"]
    assert [check.key for check in outcome.skipped_checks] == ["forces"]
    assert [key for key in results if "force" in key or "thrust" in key] == []
    for key in ("max_length_supply_m", "stretch_supply_mm", "stretch_return_mm"):
        assert results[key] == expected[key]
    assert_valid_outcome(outcome)


def test_missing_ratings_are_skipped_checks():
    outcome = calculate_bellows(**NON_CATALOGUE_INPUTS, effective_area_m2=0.05, nominal_pn=None)
    assert [check.key for check in outcome.skipped_checks] == ["pressure", "size"]
    assert calculate_bellows().skipped_checks == []
