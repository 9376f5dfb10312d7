"""Test pipe names, the minimum size, casings, freezing of selected pipes, and omitted orifices."""

import random

import pytest

from calc.modules.hydraulics.freeze_sizes import freeze_pipe_sizes
from calc.physics.pipe_sizes import find_casing_od
from tests.reference.hydraulics import build_sections
from tests.support.contract import expect_input_error, get_failed_check_keys
from tests.support.hydraulics import (
    PASSING_INPUTS,
    build_single_consumer_network,
    build_sources,
    calculate_results,
    close_sections,
    get_check,
    get_column,
    join_messages,
    run_hydraulics,
    with_bores,
)
from tests.support.networks import generate_network


def build_single_pipe_network(flow_t_h=50, **cells):
    return build_single_consumer_network([{"from": "A", "to": "B", "length_m": 100} | cells], flow_t_h)


def calculate_size(inputs):
    (row,) = calculate_results(inputs)["sections"]
    return tuple(row[key] for key in ("bore_mm", "pipe_od_mm", "pipe_wall_mm", "nominal_dn"))


@pytest.mark.parametrize(
    ("cells", "size"),
    [
        ({"pipe": "159х6"}, (147, 159, 6, 150)),
        ({"pipe": "Ду150"}, (150, 159, 4.5, 150)),
        ({"pipe": "159x4.5", "bore_mm": 150.5}, (150.5, 159, 4.5, 150)),
        ({"pipe": "DN150", "bore_mm": 140}, (140, None, None, 150)),
        ({"bore_mm": 150}, (150, None, None, None)),
        ({}, (150, 159, 4.5, 150)),
    ],
)
def test_section_size_is_resolved_from_pipe_and_bore(cells, size):
    assert calculate_size(build_single_pipe_network(**cells)) == size


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"pipe": "труба"}, "pipe"),
        ({"pipe": "159×4,5", "bore_mm": 149}, "bore_mm"),
        ({"pipe": "DN150", "bore_mm": 125}, "bore_mm"),
    ],
)
def test_invalid_or_conflicting_pipe_raises_input_error(cells, column):
    assert [
        (diagnostic.row, diagnostic.column)
        for diagnostic in expect_input_error("hydraulics", build_single_pipe_network(**cells)).messages
    ] == [(0, column)]


def test_note_reports_catalogue_wall():
    assert [
        "catalogue's" in join_messages(run_hydraulics(build_single_pipe_network(pipe=pipe)))
        for pipe in ("DN150", "159×4,5")
    ] == [True, False]


def test_sizing_respects_min_dn():
    assert calculate_size(build_single_pipe_network(0.05)) == (33, 38, 2.5, 32)
    assert calculate_size(build_single_pipe_network(0.05) | {"min_dn": 25}) == (33, 38, 2.5, 32)
    assert calculate_size(build_single_pipe_network(0.05) | {"min_dn": 25, "min_bore_mm": 25}) == (27, 32, 2.5, 25)


@pytest.mark.parametrize(
    ("cells", "expected_keys"),
    [
        ({"pipe": "DN32"}, []),
        ({"pipe": "DN25"}, ["least_size", "least_bore"]),
        ({"pipe": "38×3"}, []),
        ({"pipe": "38×4"}, ["least_bore"]),
        ({"pipe": "33,7×1"}, ["least_size", "least_bore"]),
        ({"bore_mm": 32}, []),
        ({"bore_mm": 31.9}, ["least_bore"]),
        ({"bore_mm": 30}, ["least_bore"]),
        ({"bore_mm": 29.9}, ["least_size", "least_bore"]),
    ],
)
def test_min_size_checks_fail_below_dn32_and_32_mm_bore(cells, expected_keys):
    outcome = run_hydraulics(build_single_pipe_network(0.05, **cells))
    assert get_failed_check_keys(outcome) == expected_keys
    assert outcome.tables["sections"].failed_rows == ([0] if expected_keys else [])


@pytest.mark.parametrize(
    ("flow", "channel_diameter", "buried_diameter"), [(0.05, 38, 38), (50, 159, 159), (550, 377, 377)]
)
def test_sizing_selects_cased_pipe_when_buried(flow, channel_diameter, buried_diameter):
    assert [calculate_size(build_single_pipe_network(flow, laying=laying))[1] for laying in ("channel", "buried")] == [
        channel_diameter,
        buried_diameter,
    ]


def test_sizing_skips_pipe_without_casing_when_buried():
    pipes = [{"name": "bare", "bore_mm": 160}, {"name": "cased", "bore_mm": 200, "casing_od_mm": 315}]
    networks = [build_single_pipe_network(50, laying=laying) | {"pipes": pipes} for laying in ("channel", "buried")]
    assert [calculate_size(network)[0] for network in networks] == [160, 200]


def test_upsizing_keeps_cased_pipes_when_buried():
    for seed in range(24):
        rng = random.Random(seed)
        inputs = generate_network(rng, loops=seed % 3 == 0, blank_fraction=1) | {
            "sources": build_sources(15.5 + seed % 4, "0")
        }
        for row in inputs["sections"]:
            row["laying"] = rng.choice(["buried", "channel"])
        for node in inputs["nodes"]:
            node["flow_t_h"] *= (0.02, 8)[seed % 2]
        outcome = run_hydraulics(inputs)
        assert outcome.status == "ok"
        rows = outcome.to_dict()["results"]["sections"]
        assert all(find_casing_od(row["pipe_od_mm"]) for row in rows if row["laying"] == "buried")


def test_buried_section_without_cased_candidate_raises_input_error():
    inputs = build_single_pipe_network(laying="buried") | {"pipes": [{"name": "own", "bore_mm": 160}]}
    assert [
        (diagnostic.row, diagnostic.column) for diagnostic in expect_input_error("hydraulics", inputs).messages
    ] == [(0, "laying")]
    assert calculate_size(inputs | {"pipes": [{"name": "own", "bore_mm": 160, "casing_od_mm": 280}]})[0] == 160


def freeze_inputs(inputs):
    return inputs | {"sections": freeze_pipe_sizes(inputs["sections"], run_hydraulics(inputs).details.solution)}


def test_frozen_pipes_reproduce_results_and_ignore_load_changes():
    for seed in range(12):
        inputs = generate_network(random.Random(seed), blank_fraction=0.7)
        before, after = calculate_results(inputs), calculate_results(freeze_inputs(inputs))
        assert get_column(after, "sections", "pipe") == get_column(before, "sections", "pipe")
        assert get_column(after, "nodes", "available_head_m") == pytest.approx(
            get_column(before, "nodes", "available_head_m")
        )
        tripled_nodes = [node | {"flow_t_h": 3 * node["flow_t_h"]} for node in inputs["nodes"]]
        tripled_results = calculate_results(freeze_inputs(inputs) | {"nodes": tripled_nodes})
        assert get_column(tripled_results, "sections", "bore_mm") == get_column(before, "sections", "bore_mm")


@pytest.mark.parametrize(
    ("candidate", "cells"),
    [
        ({"name": "own", "bore_mm": 160}, {"bore_mm": 160}),
        ({"name": "own", "bore_mm": 160, "pipe_od_mm": 168, "pipe_wall_mm": 4}, {"pipe": "168×4"}),
        ({"name": "168,3×4", "bore_mm": 160}, {"pipe": "168,3×4", "bore_mm": 160}),
        ({"name": "thick", "bore_mm": 160, "pipe_od_mm": 340, "pipe_wall_mm": 90}, {"bore_mm": 160}),
    ],
)
def test_freeze_keeps_bore_of_user_defined_pipe(candidate, cells):
    inputs = build_single_pipe_network(id="kept") | {"pipes": [candidate]}
    assert freeze_inputs(inputs)["sections"] == [inputs["sections"][0] | cells]
    assert calculate_size(freeze_inputs(inputs))[0] == 160


def test_freeze_skips_closed_section():
    inputs = close_sections(with_bores(PASSING_INPUTS, [None] * 5), 4)
    assert ["pipe" in row for row in freeze_inputs(inputs)["sections"]] == [True] * 4 + [False]
    assert "carry nothing (УТ2 – Школа)" in run_hydraulics(freeze_inputs(inputs)).conclusion.to_plain_text("en")


def test_advice_distinguishes_parallel_sections():
    rows = build_sections(("A", "B", 100, 100), ("B", "A", 50, 100))
    assert (
        "widen B – A (2) to"
        in get_check(run_hydraulics(build_single_consumer_network(rows, 60)), "specific_loss")["advice"]
    )


def calculate_orifice_bore(flow_t_h, surplus, bore=150, **changes):
    inputs = build_single_pipe_network(flow_t_h, bore_mm=bore) | changes
    return calculate_results(
        inputs | {"sources": build_sources(calculate_results(inputs)["required_head_m"] + surplus, "A")}
    )["nodes"][0]["orifice_mm"]


def test_orifice_is_omitted_for_negligible_surplus():
    assert (
        calculate_results(build_single_pipe_network(2, bore_mm=150) | {"sources": build_sources(None, "A")})["nodes"][
            0
        ]["orifice_mm"]
        is None
    )
    assert [calculate_orifice_bore(2, 0.29), calculate_orifice_bore(2, 0.09, min_available_head_m=1)] == [None, None]
    assert calculate_orifice_bore(2, 0.31) == pytest.approx(10 * (4 / 0.31) ** 0.25)
    assert calculate_orifice_bore(2, 0.11, min_available_head_m=1) == pytest.approx(10 * (4 / 0.11) ** 0.25)


def test_orifice_is_omitted_above_max_bore_ratio():
    assert [calculate_orifice_bore(49, 1, bore) for bore in (99, 101)] == [None, pytest.approx(70)]


def test_static_head_defaults_to_water_at_100_c():
    assert calculate_results(PASSING_INPUTS)["static_head_m"] == 105 + 5
    assert (
        calculate_results(PASSING_INPUTS | {"static_temp_c": 150})["static_head_m"] == 142.5
    )  # 150 °C boils under 37.48 m


def test_slopes_are_computed_from_elevations():
    first_section = calculate_results(PASSING_INPUTS)["sections"][0]
    assert (first_section["fall_to_end"], first_section["fall_to_start"], first_section["slope"]) == pytest.approx(
        (-0.004, 0.004, 0.004)
    )
