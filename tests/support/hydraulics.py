"""Build networks and read outcomes for the hydraulics tests."""

import math

from calc import calculate
from tests.reference.hydraulics import THREE_CONSUMERS

PASSING_INPUTS = THREE_CONSUMERS | {"max_specific_loss_pa_m": 100}

# Ratios of the source's rounded constants to the exact ones.
VELOCITY_CONSTANT_RATIO = 0.354 / (4 / (3.6 * math.pi))
LOSS_CONSTANT_RATIO = 0.0627 / (8 / (3.6 * math.pi) ** 2)


def calculate_results(inputs, gravity=10):
    return calculate("hydraulics", inputs, gravity).to_dict()["results"]


def build_single_consumer_network(rows, flow_t_h=50, **overrides):
    nodes, sources = [{"name": "B", "flow_t_h": flow_t_h}], [{"node": "A", "available_head_m": 40}]
    return {"sections": rows, "nodes": nodes, "sources": sources} | overrides


def run_hydraulics(inputs, **changes):
    return calculate("hydraulics", inputs | changes)


def with_bores(inputs, sizes):
    return inputs | {"sections": [row | {"bore_mm": d} for row, d in zip(inputs["sections"], sizes, strict=True)]}


def with_node(inputs, name, **changes):
    return inputs | {"nodes": [node | changes if node["name"] == name else node for node in inputs["nodes"]]}


def get_check(outcome, key):
    return next(check.to_dict("en") for check in outcome.checks if check.key == key)


def build_sources(head, node="ТЭЦ"):
    return [{"node": node, "available_head_m": head}]


def close_sections(inputs, *row_indices):
    return inputs | {
        "sections": [row | {"closed": index in row_indices} for index, row in enumerate(inputs["sections"])]
    }


def join_messages(outcome):
    return " ".join(text.to_plain_text("en") for text in (*outcome.notes, *(w.text for w in outcome.warnings))).replace(
        "\xa0", " "
    )


def get_column(results, table, key):
    return [row[key] for row in results[table]]
