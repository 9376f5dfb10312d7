import math
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import calculate
from calc.modules.drain.inputs import DRAIN_SIZES
from calc.modules.drain.intermediate import find_intermediate_drains
from calc.physics.pipe import PIPES
from tests.reference.drain import RUN
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys

SIZING_CHECKS = {"diameter", "least_size"}


def make_section(bore_mm=207, length_m=100, slope=0.002, **extra_columns):
    return {"bore_mm": bore_mm, "length_m": length_m, "slope": slope, **extra_columns}


def get_failed_drain_keys(outcome):
    """Return the failed checks that a drain can fix. The filling time depends on the sectioning valves only."""
    return set(get_failed_check_keys(outcome)) - {"filling_time"}


section_strategy = st.builds(make_section, st.floats(25, 1400), st.floats(5, 3000), st.floats(0.0005, 0.05))
run_strategy = st.fixed_dictionaries(
    {
        "valve": st.sampled_from(["gate", "globe"]),
        "drain_time_h": st.floats(1, 5),
        "left": st.lists(section_strategy, min_size=1, max_size=4),
        "right": st.lists(section_strategy, max_size=4),
    }
)


def compute_results(inputs):
    return calculate("drain", inputs).to_dict()["results"]


@given(run_strategy)
def test_selected_drain_is_smallest_passing(run):
    sizes = [*DRAIN_SIZES, 800, 1000, 1400, 2000]
    outcome = calculate("drain", run | {"drain_sizes_dn": sizes})
    assert not SIZING_CHECKS & set(get_failed_check_keys(outcome))
    smaller_size = sizes[sizes.index(outcome["nominal_dn"].value) - 1]
    governing_check = {"formula": "diameter", "table": "least_size"}[outcome.text_results["governed_by"].value]
    assert governing_check in get_failed_check_keys(calculate("drain", run | {"nominal_dn": smaller_size}))
    assert outcome["expected_time_h"].value <= run["drain_time_h"]


@given(run_strategy)
def test_results_are_invariant_to_mirroring_and_splitting(run):
    halves = [row | {"length_m": row["length_m"] / 2} for row in run["left"] for _half in range(2)]
    results, transformed_results = compute_results(run), compute_results(run | {"left": run["right"], "right": halves})
    for key in ("diameter_mm", "nominal_dn", "volume_m3", "air_vent_dn"):
        assert transformed_results[key] == pytest.approx(results[key])


@given(st.floats(0.1, 40), st.floats(1.001, 1.2))
def test_diameter_decreases_with_drain_time(time, ratio):
    short_time_diameter, long_time_diameter = (
        compute_results(RUN | {"drain_time_h": hours})["diameter_mm"] for hours in (time, time * ratio)
    )
    assert long_time_diameter < short_time_diameter


@pytest.mark.parametrize(("hours", "factor"), [(1, 1), (2, 0.72), (2.5, 0.65), (5, 0.45), (0.25, 2), (20, 0.225)])
def test_time_factor_interpolates_and_extrapolates(hours, factor):
    assert compute_results(RUN | {"drain_time_h": hours})["time_factor"] == pytest.approx(factor)


@pytest.mark.parametrize("hours", [1, 2, 3, 4, 5])
def test_nozzle_matches_orifice_formula(hours):
    """A sloping pipe empties through an orifice in t = 2V / (μ a √(2gH)); the implied μ must be within 5 % of 1."""
    results = compute_results({"drain_time_h": hours, "left": [make_section(802, 1000, 0.004)]})
    orifice = math.pi / 4 * (results["diameter_mm"] / 1000) ** 2
    discharge = 2 * results["volume_m3"] / (hours * 3600 * orifice * math.sqrt(2 * 9.81 * 4))
    assert discharge == pytest.approx(1, rel=0.05)


def test_nominal_size_is_inferred_from_catalogue_bore():
    pipes = [entry.values for entry in PIPES.entries]
    rows = compute_results({"left": [make_section(pipe["pipe_od_mm"] - 2 * pipe["pipe_wall_mm"]) for pipe in pipes]})[
        "left_sections"
    ]
    assert [row["dn"] for row in rows] == [pipe["dn"] for pipe in pipes]


@pytest.mark.parametrize(
    ("dn", "hours", "drain", "vent"),
    [
        (65, 2, 25, 15), (80, 2, 40, 15), (100, 2, 40, 20), (125, 2, 40, 20), (150, 2, 50, 20), (200, 2, 80, 25),
        (250, 2, 80, 25), (300, 2, 100, 25), (350, 4, 100, 32), (400, 4, 100, 32), (450, 4, 150, 40),
        (500, 4, 150, 40), (600, 5, 200, 40), (700, 5, 200, 40), (800, 5, 250, 50), (900, 5, 250, 50),
        (1000, 5, 300, 50), (1200, 5, 300, 50), (1400, 5, 300, 65),
    ],
)  # fmt: skip
def test_lookups_match_norm_tables(dn, hours, drain, vent):
    results = compute_results({"right": [make_section(dn, dn=dn)]})
    assert (results["drain_time_h"], results["nominal_dn"], results["air_vent_dn"]) == (hours, drain, vent)
    assert "left_diameter_mm" not in results


BORES = [
    pipe.values["pipe_od_mm"] - 2 * pipe.values["pipe_wall_mm"] for pipe in PIPES.entries if pipe.values["dn"] >= 32
]
catalogue_section_strategy = st.builds(
    make_section, st.sampled_from(BORES), st.floats(0.01, 3000), st.floats(0.002, 0.2)
)


@given(
    st.lists(catalogue_section_strategy, min_size=1, max_size=6),
    st.lists(catalogue_section_strategy, max_size=6),
    st.sampled_from(["gate", "globe"]),
)
def test_branches_pass_with_advised_drains(left, right, valve):
    run = {"valve": valve, "left": left, "right": right}
    outcome = calculate("drain", run)
    drain_rows_by_branch = find_intermediate_drains(outcome.inputs)
    assert (not get_failed_drain_keys(outcome)) == (not drain_rows_by_branch)
    low_point_inputs, parts = {}, []
    for key in ("left", "right"):
        first, *others = (run[key][a:b] for a, b in pairwise([0, *drain_rows_by_branch.get(key, []), None]))
        low_point_inputs[key] = first
        parts += [{key: rows} for rows in others]
    failed_keys = [
        get_failed_drain_keys(calculate("drain", part | {"valve": valve})) for part in (low_point_inputs, *parts)
    ]
    assert failed_keys == [set()] * int(outcome["drain_count"].value)


@pytest.mark.parametrize(
    ("bore_mm", "length_m", "expected_keys"),
    [
        (313, 909, []),  # 35 m³/h · 2 h / (π · 0.313² / 4) = 909.7 m
        (313, 910, ["filling_time"]),
        (100, 2546, []),  # 10 m³/h · 2 h / (π · 0.1² / 4) = 2546.5 m
        (100, 2547, ["filling_time"]),
        (81, 4000, []),  # DN80 needs no sectioning
    ],
)
def test_filling_time_is_limited_from_dn100(bore_mm, length_m, expected_keys):
    assert get_failed_check_keys(calculate("drain", {"left": [make_section(bore_mm, length_m)]})) == expected_keys


def test_intermediate_drain_serves_max_section_count():
    # DN32 empties itself and 50 m of DN100 (14 mm), but not 2 km of DN500 as well; one drain on that empties the rest.
    rows = [
        make_section(33, 20),
        make_section(100, 50),
        make_section(514, 2000),
        make_section(514, 500),
        make_section(614, 500),
    ]
    assert find_intermediate_drains(calculate("drain", {"left": rows}).inputs) == {"left": [2]}


def test_branch_uses_remaining_drain_area():
    def find_extra_drains(right_branch):
        return find_intermediate_drains(
            calculate("drain", {"left": [make_section(51, 1), make_section(207, 500)], "right": right_branch}).inputs
        )

    # The left needs 207·0.011·0.72·(501/0.002)^¼ = 36.6 mm of DN50, which leaves 34.1 mm: 375 m of the same pipe.
    assert find_extra_drains([make_section(51, 1), make_section(207, 370)]) == {}
    assert find_extra_drains([make_section(51, 1), make_section(207, 390)]) == {"left": [1]}


@pytest.mark.parametrize(("bore", "drain"), [(33, 32), (82, 80), (100, 100), (125, 100)])
def test_min_drain_size_is_limited_to_low_point_pipe(bore, drain):
    outcome = calculate("drain", {"left": [make_section(bore, 20), make_section(311, 20)]})
    assert (outcome.status, outcome["nominal_dn"].value) == ("ok", drain)


def test_defaults_have_norm_or_design_origin():
    outcome = calculate("drain", RUN | {"valve": "globe"})
    origins = [field.default.origin for field in outcome.inputs.fields.values() if field.default]
    assert {origin.value for origin in origins} == {"norm", "design"}


def test_results_include_bill_quantities():
    results = compute_results(RUN)
    assert [results[key] for key in ("valve", "nominal_dn", "drain_count", "air_vent_count")] == ["gate", 150, 1, 2]


def test_air_vent_is_sized_per_branch():
    results = compute_results(RUN)
    assert (results["left_air_vent_dn"], results["right_air_vent_dn"], results["governed_by"]) == (40, 32, "table")


def test_edited_table_is_used_without_norm_citation():
    def find_min_size_origin(inputs):
        steps = calculate("drain", inputs).steps
        return next(step.origin for step in steps if step.result.symbol.markup == "DN_min")

    edited_inputs = RUN | {"least_drains": [{"up_to_dn": 500, "dn": 50}]}
    assert (compute_results(edited_inputs)["nominal_dn"], compute_results(edited_inputs)["governed_by"]) == (
        80,
        "formula",
    )
    assert find_min_size_origin(RUN).description.to_plain_text("en") == "СНиП 2.04.07-86*, app. 9*"
    assert find_min_size_origin(edited_inputs) is None


@pytest.mark.parametrize(
    ("changes", "failed_keys", "advice"),
    [
        ({"drain_time_h": 8}, ["time"], "4 h or less"),
        ({"right": [make_section(), make_section(slope=0)]}, ["slope"], "0.002 or more"),
        ({"nominal_dn": 125}, ["least_size"], "150 mm or more"),
        ({"drain_sizes_dn": [50, 65]}, ["diameter", "least_size"], "150 mm or more"),
        ({"left": [make_section(33), make_section(514, 900)], "right": []}, ["pipe_size"], "left branch, section 2"),
        ({"left": [make_section(51, 20_000)], "right": [], "drain_time_h": 0.1}, ["pipe_size"], "divide the sections"),
        ({"nominal_dn": 600}, ["pipe_size"], "DN500 or less"),
    ],
)
def test_failed_check_gives_advice(changes, failed_keys, advice):
    outcome = calculate("drain", RUN | changes)
    assert get_failed_check_keys(outcome) == failed_keys
    assert advice in outcome.conclusion.to_plain_text("en").replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("changes", "field", "row"),
    [
        ({"left": [], "right": None}, "left", None),
        ({"right": [make_section(slope=0)]}, "right", 0),
        ({"left": [make_section(), make_section(slope=-0.002)]}, "left", 1),
        ({"left": [make_section(bore_mm=0.514)]}, "left", 0),
        ({"left": [make_section(bore_mm=1600)]}, "time_limits", None),
        ({"air_vents": [{"up_to_dn": 800, "dn": 50}, {"up_to_dn": 500, "dn": 40}]}, "air_vents", 1),
    ],
)
def test_input_error_names_field_and_row(changes, field, row):
    assert [(message.field, message.row) for message in expect_input_error("drain", RUN | changes).messages] == [
        (field, row)
    ]


def test_nominal_size_contradicting_bore_is_rejected():
    for nominal_size in (350, 710):
        (error,) = expect_input_error("drain", {"left": [make_section(), make_section(514, dn=nominal_size)]}).messages
        assert (error.field, error.row, error.column) == ("left", 1, "dn")
    for nominal_size in (360, 690):
        assert calculate("drain", {"left": [make_section(), make_section(514, dn=nominal_size)]}).warnings == []


VARIANTS = {
    "smallest": {"right": [make_section(27, 0.1)]},
    "lopsided": {"drain_time_h": 2.5, "left": [make_section(1396, 3)], "right": [make_section(1396, 20_000, 0.3)] * 3},
    "narrow_low_point": {"left": [make_section(33, 0.001), *[make_section(n, 3000) for n in (51, 100, 207, 514)] * 2]},
    "long_names": {
        "left": [make_section(name="Щ" * 200), make_section(name="ТК1–ТК2 " * 25)],
        "right": [make_section()] * 12,
    },
    "many_failing": {
        "valve": "globe",
        "drain_time_h": 7,
        "nominal_dn": 20,
        "left": [make_section(length_m=10 + n, slope=0.001 + n % 7 * 0.002) for n in range(300)],
        "right": [make_section(slope=0.004)] * 40,
    },
}


@pytest.mark.parametrize("name", VARIANTS)
def test_sheet_has_no_overlaps(name):
    assert_valid_outcome(calculate("drain", VARIANTS[name]))
