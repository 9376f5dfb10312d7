"""Seeded regimes of seeded networks."""

from calc import calculate
from tests.support.networks import generate_network


def build_pump_inputs(flow, head, pump_count=1, shut_off_ratio=1.25):
    """Build the inputs for `pump_count` pumps that together give `head` at `flow`, in the network's units."""
    points = [
        {
            "flow_m3_h": flow_fraction * flow / pump_count,
            "head_m": head * (shut_off_ratio - (shut_off_ratio - 1) * flow_fraction**2),
        }
        for flow_fraction in (0, 1, 1.6)
    ]
    return {"drive": "pumps", "pump_curve": points, "pump_count": pump_count, "pump_density_kg_m3": 1000}


def _get_end_nodes(row):
    return frozenset((row["from"], row["to"]))


def generate_regime(rng, extreme=False):
    """Return a network's inputs, its outcome and the remaining regime inputs. The regime may isolate every consumer."""
    network = generate_network(rng, loops=rng.random() < 0.8, extreme=extreme) | {"friction_law": "colebrook"}
    sections = network["sections"] = list({_get_end_nodes(row): row for row in network["sections"]}.values())
    total_flow = sum(node["flow_t_h"] for node in network["nodes"])
    if len(network["sources"]) > 1 and rng.random() < 0.4:
        network["sources"][1] = {"node": network["sources"][1]["node"], "flow_t_h": total_flow * rng.uniform(0, 0.5)}
    tie_sections = sections[len(network["nodes"]) - 1 :][:1]  # it closes a loop
    for row in tie_sections:
        row["closed"] = True
    design = calculate("hydraulics", network)

    def to_reversed_references(rows):
        return [{"from": row["to"], "to": row["from"]} for row in rows]

    shut_sections = [
        row for row in rng.sample(sections, min(rng.randint(0, 3), len(sections) - 1)) if row not in tie_sections
    ]
    regime = {
        "source": "0",
        "shut": to_reversed_references(shut_sections),
        "opened": to_reversed_references(tie_sections) if rng.random() < 0.5 else [],
    }
    regime["regulators"] = rng.choice(["none", "all", "listed"])
    if regime["regulators"] == "listed":
        consumers = [{"name": node["name"]} for node in network["nodes"] if node["flow_t_h"]]
        regime["regulated"] = rng.sample(consumers, (len(consumers) + 1) // 2)
    if rng.random() < 0.65 and design.to_dict()["results"]["sources"][0]["flow_t_h"] > 0.05 * total_flow:
        regime |= build_pump_inputs(total_flow * rng.uniform(0.5, 1.5), rng.uniform(15, 45), rng.randint(1, 3))
        regime |= {"pump_speed": rng.choice([1, rng.uniform(0.6, 1.1)]), "source_loss_m": rng.uniform(0, 8)}
    else:
        regime["source_head_m"] = rng.uniform(8, 40)
    return network, design, regime
