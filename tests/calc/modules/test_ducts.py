import math
import random
from itertools import combinations

import pytest

from calc import calculate
from calc.core.text import to_plain_text
from forms.modules.ducts.placement import compute_section_positions
from tests.reference.ducts import build_tee_inputs
from tests.support.contract import assert_valid_outcome, expect_input_error, get_failed_check_keys, load_example_inputs
from tests.support.pages import build_pages, extract_page_text


def build_section(start, end, length=5, flow=None, **cells):
    return {"from": start, "to": end, "length_m": length, "flow_m3_h": flow, **cells}


def calculate_ducts(*sections, mode="supply", **inputs):
    return calculate("ducts", {"mode": mode, "sections": list(sections), **inputs})


def get_results(outcome):
    return outcome.to_dict()["results"]


def get_result_column(outcome, key, table="sections"):
    return [cells[key] for cells in get_results(outcome)[table]]


def get_warning_text(outcome):
    return " ".join(to_plain_text(warning.text, "en") for warning in outcome.warnings)


def generate_tree(rng, section_count, format_name=str, flows=(100, 1500)):
    leg_count_by_node = {1: 0}
    rows = [build_section(format_name(0), format_name(1))]
    for node in range(2, section_count + 1):
        parent = rng.choice([n for n, leg_count in leg_count_by_node.items() if leg_count < 3][-6:])
        leg_count_by_node[parent] += 1
        leg_count_by_node[node] = 0
        rows.append(
            build_section(
                format_name(parent), format_name(node), rng.randint(3, 20), bends_90=rng.randint(0, 1), local_loss=1
            )
        )
    for node, cells in enumerate(rows, 1):
        cells["flow_m3_h"] = None if leg_count_by_node[node] else rng.randint(*flows)
    return rows


def test_round_duct_loss_matches_manual_calculation():
    outcome = calculate_ducts(
        build_section("f", "a", 20, 2000, diameter_mm=400, bends_90=2, bends_45=1, local_loss=1.5, equipment_loss_pa=50)
    )
    density, viscosity = 1.204, 1.51e-5  # handbook values at 20 °C
    velocity = 2000 / 3600 / (math.pi * 0.2**2)
    factor = 0.11 * (0.1 / 400 + 68 * viscosity / (velocity * 0.4)) ** 0.25
    loss = (factor * 20 / 0.4 + 2 * 0.35 + 0.23 + 1.5) * density * velocity**2 / 2 + 50
    assert outcome["total_loss_pa"].value == pytest.approx(loss, rel=1e-3)


def test_rectangular_duct_loss_uses_actual_velocity_and_equivalent_diameter():
    outcome = calculate_ducts(
        build_section("f", "a", 10, 1800, width_mm=500, height_mm=250), density_kg_m3=1.2, viscosity_m2_s=15e-6
    )
    factor = 0.11 * (0.1e-3 * 3 + 68 * 15e-6 * 3 / 4) ** 0.25  # 4 m/s, 1/3 m
    assert outcome["total_loss_pa"].value == pytest.approx(factor * 10 * 3 * 1.2 * 4**2 / 2)


def test_bend_zeta_depends_on_bend_plane():
    section = build_section("f", "a", 10, 1800, width_mm=500, height_mm=250, bends_90=1)
    zetas = [
        get_result_column(calculate_ducts(section | {"bend_plane": plane}), "bend_zeta")[0]
        for plane in ("width", "height")
    ]
    assert zetas == pytest.approx([0.51, 0.21], abs=0.01)


def test_standalone_transition_loss_uses_higher_velocity():
    for first, second in ((400, 315), (315, 400)):
        outcome = calculate_ducts(
            build_section("f", "a", diameter_mm=first), build_section("a", "b", flow=1000, diameter_mm=second)
        )
        dynamic_pressure = get_result_column(outcome, "dynamic_pressure_pa")
        assert get_result_column(outcome, "junction_zeta")[1] * dynamic_pressure[1] == pytest.approx(
            0.1 * max(dynamic_pressure)
        )


@pytest.mark.parametrize(("flow", "diameter"), [(883, 250), (884, 315), (1, 100)])
def test_sizing_selects_smallest_size_within_velocity_limit(flow, diameter):
    assert get_result_column(calculate_ducts(build_section("f", "a", flow=flow)), "diameter_mm") == [
        diameter
    ]  # Ø250 takes 883.6 m³/h at 5 m/s


def test_rectangular_sizing_respects_fixed_side_and_max_height():
    def calculate_size(cells=None, **inputs):
        return get_result_column(
            calculate_ducts(build_section("f", "a", flow=2200, **cells or {}), shape="rectangular", **inputs), "size"
        )[0]

    assert calculate_size() == "500×250"
    assert calculate_size({"height_mm": 400}) == "400×400"
    assert calculate_size({"width_mm": 250}) == "250×500"
    assert calculate_size({"max_velocity_m_s": 4}) == "400×400"
    assert calculate_size({"max_velocity_m_s": 4}, max_height_mm=300) == "500×250"


def test_sizing_uses_input_size_list():
    assert get_result_column(
        calculate_ducts(build_section("f", "a", flow=500), sizes=[{"diameter_mm": 280}]), "diameter_mm"
    ) == [280]


def test_sizing_ignores_junctions_when_fit_junctions_is_off():
    rows = build_section("f", "t"), build_section("t", "a", flow=8000), build_section("t", "b", flow=100)
    assert get_result_column(calculate_ducts(*rows), "diameter_mm") == [800, 800, 315]
    assert get_result_column(calculate_ducts(*rows, fit_junctions=False), "diameter_mm") == [630, 800, 100]


def test_auto_scheme_is_two_on_critical_branch():
    def calculate_schemes(length, scheme="auto"):
        branch = build_section("t", "b", length, 1000, scheme=scheme)
        return get_result_column(
            calculate_ducts(build_section("f", "t"), build_section("t", "a", 40, 2000), branch), "chosen_scheme"
        )

    assert calculate_schemes(1) == [None, None, "I"]
    assert calculate_schemes(200) == [None, None, "II"]
    assert calculate_schemes(200, "I")[2] == "I"
    assert calculate_schemes(1, "II")[2] == "II"


def test_advised_dampers_balance_network():
    inputs = load_example_inputs("ducts", max_imbalance_percent=0.001)
    outcome = calculate("ducts", inputs)
    row_pairs = zip(inputs["sections"], get_results(outcome)["sections"], strict=True)
    inputs["sections"] = [
        input_row
        | {
            "local_loss": result_row["local_loss"] + (result_row["damper_zeta"] or 0),
            "scheme": result_row["chosen_scheme"],
        }
        for input_row, result_row in row_pairs
    ]
    balanced_outcome = calculate("ducts", inputs | {"dampers": False})
    assert balanced_outcome.status == "ok"
    assert balanced_outcome["total_loss_pa"].value == pytest.approx(outcome["total_loss_pa"].value)


def test_imbalance_is_relative_to_max_leg_loss():
    outcome = calculate("ducts", build_tee_inputs("supply", 500, 450, 315, 0.3))
    _trunk, straight, branch = get_result_column(outcome, "loss_pa")
    assert get_result_column(outcome, "imbalance_percent") == [
        None,
        pytest.approx(100 * (branch - straight) / branch),
        0,
    ]
    assert get_results(outcome)["critical_path"] == "fan → tee → b"


def test_cross_zetas_match_equivalent_tees():
    trunk, straight = (
        build_section("f", "t", width_mm=1000, height_mm=500),
        build_section("t", "a", 5, 3000, width_mm=800, height_mm=500),
    )
    branch_size = {"width_mm": 400, "height_mm": 250}
    outcome = calculate_ducts(
        trunk,
        straight,
        build_section("t", "b", 5, 1000, **branch_size),
        build_section("t", "c", 5, 1000, **branch_size),
        mode="exhaust",
    )
    combined_zetas, single_branch_zetas = (
        get_result_column(
            calculate("ducts", build_tee_inputs("exhaust", (1000, 500), (800, 500), size, share)), "junction_zeta"
        )
        for size, share in (((400, 500), 0.4), ((400, 250), 0.2))
    )
    assert get_result_column(outcome, "junction_zeta")[1:] == pytest.approx(
        [combined_zetas[1], single_branch_zetas[2], single_branch_zetas[2]]
    )


@pytest.mark.parametrize(
    ("inputs", "expected_text"),
    [
        (build_tee_inputs("supply", 500, 450, 125, 0.1), "Outside the formula's range"),
        (build_tee_inputs("supply", 500, 315, 315, 0.5), "Outside the formula's range"),
        (build_tee_inputs("supply", 500, 450, 315, 0.02), "Outside the formula's range"),
        (build_tee_inputs("exhaust", 500, 450, 315, 0.3, "II"), "(2) of scheme I stands in"),
        (build_tee_inputs("exhaust", (1000, 500), (800, 500), (400, 500), 0.001), "Formula (8) diverges"),
        (build_tee_inputs("exhaust", (1000, 500), (400, 500), (600, 500), 0.6), "set into an end cap"),
        (build_tee_inputs("supply", 520, 450, 315, 0.3), "Not a standard size"),
    ],
)
def test_sheet_warns_outside_method_range(inputs, expected_text):
    outcome = calculate("ducts", inputs)
    assert expected_text in extract_page_text(build_pages(outcome, "en")[0])
    assert expected_text not in get_warning_text(calculate("ducts", build_tee_inputs("exhaust", 500, 450, 315, 0.3)))
    assert_valid_outcome(outcome, ["ru"])


def test_end_cap_outside_table_6_requires_input_zeta():
    inputs = build_tee_inputs("exhaust", (1000, 500), (400, 500), (600, 500), 0.3)
    assert expect_input_error("ducts", inputs).messages[0].column == "junction_zeta"
    inputs["sections"][1]["junction_zeta"], inputs["sections"][2]["junction_zeta"] = 0.9, -0.4
    inputs["sections"][0]["max_velocity_m_s"] = 6.5
    outcome = calculate("ducts", inputs)
    assert get_result_column(outcome, "junction_zeta") == [None, 0.9, -0.4]
    assert all(
        expected_text in extract_page_text(build_pages(outcome, "en")[0])
        for expected_text in ("given, not calculated", " 6.5 ")
    )


def test_capped_trunk_adds_warning_and_end_cap():
    outcome = calculate_ducts(
        build_section("f", "t"),
        build_section("t", "a", flow=900, leg="branch"),
        build_section("t", "b", flow=900, leg="branch"),
    )
    assert "capped trunk" in get_warning_text(outcome)
    assert sum(get_result_column(outcome, "caps", "parts_by_size")) == 1


def test_bill_areas_match_norm_tables():
    inputs = build_tee_inputs("supply", 500, 450, 315, 0.3)
    inputs["sections"][0]["bends_90"] = 1
    parts = get_results(calculate("ducts", inputs))["parts"]
    assert [(part["part"], part["size"], part["count"]) for part in parts] == [
        ("straight", "Ø500", 4),
        ("straight", "Ø450", 5),
        ("straight", "Ø315", 2),
        ("bend_90", "Ø500", 1),
        ("transition", "Ø500 / Ø450", 1),
        ("stub_i", "Ø315", 1),
    ]
    expected_areas = [1.57 * (10 - 2 * 0.545), 1.41 * 11.7, 0.99 * 2.9, 1.43, 0.45, 0.099]
    assert [part["area_m2"] for part in parts] == pytest.approx(expected_areas, rel=0.015)


def test_fittings_length_check_fails_for_short_section():
    def calculate_fork(length):  # a branch's stub is 100 mm high
        return calculate_ducts(
            build_section("f", "t"), build_section("t", "a", flow=900), build_section("t", "b", length, 500)
        )

    assert [get_failed_check_keys(calculate_fork(length)) for length in (0.1, 0.099)] == [[], ["fittings_length"]]
    bend_outcome = calculate_ducts(build_section("f", "a", 0.5, 3000, bends_90=2))
    assert bend_outcome.tables["sections"].failed_rows == [0]
    advised_length = float(to_plain_text(bend_outcome.conclusion, "en").split(" to ")[1].split()[0])
    for length, expected_failures in ((advised_length, []), (advised_length - 0.01, ["fittings_length"])):
        assert (
            get_failed_check_keys(calculate_ducts(build_section("f", "a", length, 3000, bends_90=2)))
            == expected_failures
        )


@pytest.mark.parametrize(
    ("width", "height", "expected_failures"), [(400, 100, []), (401, 100, ["side_ratio"]), (100, 401, ["side_ratio"])]
)
def test_side_ratio_check_fails_above_limit(width, height, expected_failures):
    assert (
        get_failed_check_keys(calculate_ducts(build_section("f", "a", flow=500, width_mm=width, height_mm=height)))
        == expected_failures
    )


def test_imbalance_and_damper_checks_fail_above_limits():
    def calculate_fork(equipment, **inputs):
        leg = {"diameter_mm": 250, "junction_zeta": 0, "local_loss": 1}
        legs = (
            build_section("t", "a", 5, 600, equipment_loss_pa=equipment, **leg),
            build_section("t", "b", 5, 600, **leg),
        )
        return calculate_ducts(build_section("f", "t", diameter_mm=315), *legs, density_kg_m3=1.2, **inputs)

    loss = get_result_column(calculate_fork(0), "loss_pa")[2]
    assert [get_failed_check_keys(calculate_fork(loss / 9 * share, dampers=False)) for share in (0.99, 1.01)] == [
        [],
        ["imbalance"],
    ]
    dynamic_pressure = 0.6 * (600 / 3600 / (math.pi * 0.125**2)) ** 2
    assert [get_failed_check_keys(calculate_fork(zeta * dynamic_pressure)) for zeta in (99, 101)] == [[], ["damper"]]


FORK = [build_section("f", "t"), build_section("t", "a", flow=900), build_section("t", "b", flow=500)]


@pytest.mark.parametrize(
    ("rows", "row_index", "key"),
    [
        ([*FORK[:2], build_section("t", "b")], 2, "flow_m3_h"),
        ([build_section("f", "t", flow=300), *FORK[1:]], 0, "flow_m3_h"),
        ([*FORK, build_section("f", "c", flow=1)], 3, "from"),
        ([*FORK, build_section("t", "c", flow=3), build_section("t", "d", flow=2)], 4, "from"),
        ([FORK[0], *(cells | {"leg": "straight"} for cells in FORK[1:])], 2, "leg"),
        ([build_section("a", "t", flow=900), build_section("b", "t", flow=500), build_section("t", "f")], 0, "from"),
        ([*FORK, build_section("a", "b")], 3, "to"),
        ([*FORK, build_section("x", "y", flow=1)], 3, "from"),
        ([build_section("f", "a", flow=9, diameter_mm=200, width_mm=200)], 0, "diameter_mm"),
        ([build_section("f", "a", flow=9, diameter_mm=200, shape="rectangular")], 0, "shape"),
        ([build_section("f", "a", flow=9, height_mm=333)], 0, "height_mm"),
    ],
)
def test_invalid_section_raises_error_at_cell(rows, row_index, key):
    message = expect_input_error("ducts", {"mode": "exhaust", "sections": rows}).messages[0]
    assert (message.field, message.row, message.column) == ("sections", row_index, key)


def test_main_accepts_flow_equal_to_sum_of_legs():
    assert get_results(calculate_ducts(build_section("f", "t", flow=1400), *FORK[1:])) == get_results(
        calculate_ducts(*FORK)
    )


@pytest.mark.parametrize("size", [{}, {"width_mm": 200}, {"diameter_mm": 200, "width_mm": 200, "height_mm": 200}])
def test_size_list_rejects_invalid_row(size):
    assert expect_input_error("ducts", load_example_inputs("ducts", sizes=[size])).fields == ["sizes"]


def test_failed_checks_are_reported_with_advice():
    outcome = calculate(
        "ducts", build_tee_inputs("supply", 315, 315, 400, 0.3) | {"dampers": False, "available_pressure_pa": 50}
    )
    assert get_failed_check_keys(outcome) == ["velocity", "branch_size", "imbalance", "pressure"]
    assert "enlarge tee–a to Ø500" in to_plain_text(outcome.conclusion, "en")  # 3500 m³/h at 5 m/s needs Ø498
    assert_valid_outcome(outcome)
    assert "no listed size" in to_plain_text(calculate_ducts(build_section("f", "a", flow=1e5)).conclusion, "en")


@pytest.mark.parametrize("mode", ["supply", "exhaust"])
@pytest.mark.parametrize("shape", ["round", "rectangular"])
def test_random_trees_satisfy_invariants(mode, shape):
    rng = random.Random(mode + shape)
    for _tree in range(15):
        rows = generate_tree(rng, rng.randint(1, 30))
        outcome = calculate_ducts(*rows, mode=mode, shape=shape)
        results = get_results(outcome)
        assert set(get_failed_check_keys(outcome)) <= {"fittings_length", "damper"}
        section_by_end_node = {cells["to"]: cells for cells in results["sections"]}

        def trace_route(node, section_by_end_node=section_by_end_node):
            return (
                [*trace_route(section_by_end_node[node]["from"]), section_by_end_node[node]]
                if node in section_by_end_node
                else []
            )

        ends = [cells for cells in rows if cells["flow_m3_h"]]
        assert results["total_flow_m3_h"] == sum(cells["flow_m3_h"] for cells in ends)
        totals = [sum(cells["loss_pa"] for cells in trace_route(end["to"])) for end in ends]
        assert results["total_loss_pa"] == pytest.approx(max(totals))
        assert all(cells["chosen_scheme"] != "I" for cells in trace_route(results["critical_path"].split()[-1]))
        assert all(0.5 < leg["straight_area_ratio"] <= 1 for leg in results["legs"])
        assert all(part["unified"] is True for part in results["parts"])
        assert sum(part["area_m2"] for part in results["parts_by_size"]) == pytest.approx(results["metal_area_m2"])
        if outcome.status == "ok":
            assert sum(part["length_m"] for part in results["parts"]) == pytest.approx(sum(r["length_m"] for r in rows))
        fixed_scheme_rows = [
            input_row | {"scheme": cells["chosen_scheme"]}
            for input_row, cells in zip(rows, results["sections"], strict=True)
        ]
        shuffled_outcome = calculate_ducts(
            *rng.sample(fixed_scheme_rows, len(fixed_scheme_rows)), mode=mode, shape=shape
        )
        assert shuffled_outcome["total_loss_pa"].value == pytest.approx(results["total_loss_pa"])


def test_diagram_lines_do_not_cross():
    rng = random.Random(3)
    for _tree in range(30):
        network = calculate_ducts(*generate_tree(rng, 25)).details.network
        positions = compute_section_positions(network)
        for first, second in combinations(positions.values(), 2):
            assert first.lane != second.lane or first.end <= second.start or second.end <= first.start
        for branch in (n for n in positions if network.is_branch[n]):
            low, high = sorted((positions[branch].lane, positions[network.trunk[branch]].lane))
            x = positions[branch].start
            assert not any(
                low < position.lane < high and position.start <= x <= position.end for position in positions.values()
            )


@pytest.mark.parametrize(
    "inputs",
    [
        {"sections": [build_section("f", "a", 0.05, 1)]},
        {"sections": [build_section("f", "a", 1, 60)]},
        {"sections": [build_section("f", "a", 1000, 1e6, diameter_mm=50, bends_90=50, local_loss=1000)]},
        {"sections": generate_tree(random.Random(1), 12, lambda n: f"{n} " + "Очень длинное имя_узла " * 8)},
        {"sections": generate_tree(random.Random(2), 300, flows=(50, 200)), "shape": "rectangular", "mode": "exhaust"},
    ],
    ids=["laminar", "transitional", "huge", "long names", "300 sections"],
)
def test_sheet_is_valid_for_extreme_inputs(inputs):
    assert_valid_outcome(calculate("ducts", {"mode": "supply"} | inputs), ["ru"])


def get_skipped_keys(outcome):
    return [check.key for check in outcome.skipped_checks]


def test_checks_are_skipped_without_inputs():
    assert get_skipped_keys(calculate_ducts(build_section("f", "a", flow=900))) == ["pressure", "terminal_losses"]
    assert get_skipped_keys(calculate_ducts(build_section("f", "a", flow=900, local_loss=2))) == ["pressure"]
    assert calculate_ducts(build_section("f", "a", flow=900, local_loss=2), available_pressure_pa=200).verdict == "ok"


def test_junction_check_is_skipped_outside_range_without_input_zeta():
    def is_skipped(branch_mm, **cells):
        legs = (
            build_section("t", "a", flow=2000, diameter_mm=450, **cells),
            build_section("t", "b", flow=1000, diameter_mm=branch_mm, **cells),
        )
        return "junction_losses" in get_skipped_keys(calculate_ducts(build_section("f", "t", diameter_mm=500), *legs))

    # f_b = (400/500)² = 0.64 and (410/500)² = 0.67, against the limit of 0.65.
    assert [is_skipped(400), is_skipped(410), is_skipped(410, junction_zeta=1)] == [False, True, False]


def test_exactly_balanced_tee_passes_without_dampers():
    legs = [build_section("T", end, flow=500, junction_zeta=0) for end in "AB"]
    outcome = calculate_ducts(build_section("F", "T"), *legs, dampers=False)
    assert outcome["max_imbalance_percent"].value == 0
    assert [check.is_passed for check in outcome.checks if check.key == "imbalance"] == [True]
