"""Seeded heat networks of any size, as inputs of the hydraulics module. The source is the node "0"."""

import random


def _build_inputs(edges, bores, rng, flow_t_h):
    node_count = max(map(max, edges)) + 1
    nodes = [{"name": str(index), "elevation_m": round(100 + 4 * rng.random(), 1)} for index in range(node_count)]
    for node in nodes[1:]:
        node["flow_t_h"] = flow_t_h
    sections = [
        {"from": str(a), "to": str(b), "length_m": rng.randint(20, 120), "bore_mm": bore}
        for (a, b), bore in zip(edges, bores, strict=True)
    ]
    return {"sections": sections, "nodes": nodes, "sources": [{"node": "0", "available_head_m": 90}]}


def _build_branched_inputs(parents, rng, flow_t_h):
    """Size the bores for a velocity of about 0.8 m/s."""
    subtree_sizes = [1] * (len(parents) + 1)
    for node in range(len(parents), 0, -1):
        subtree_sizes[parents[node - 1]] += subtree_sizes[node]
    bores = [max(27, round(21.5 * (count * flow_t_h) ** 0.5)) for count in subtree_sizes[1:]]
    return _build_inputs([(parent, index + 1) for index, parent in enumerate(parents)], bores, rng, flow_t_h)


def generate_tree_network(section_count, seed=1):
    rng = random.Random(seed)
    return _build_branched_inputs(
        [rng.randint(index // 2, index) for index in range(section_count)], rng, min(2.0, 8000 / section_count)
    )


def generate_chain_network(section_count, seed=1):
    return _build_branched_inputs(list(range(section_count)), random.Random(seed), min(2.0, 2000 / section_count))


def generate_grid_network(nodes_per_side, seed=1):
    """Generate a square grid supplied from one corner, with bores that decrease away from it."""
    rng = random.Random(seed)
    edges = [(index, index + 1) for index in range(nodes_per_side * nodes_per_side) if (index + 1) % nodes_per_side]
    edges += [(index, index + nodes_per_side) for index in range(nodes_per_side * (nodes_per_side - 1))]
    bores = [
        rng.choice([100, 150, 207]) + round(600 / (1 + a % nodes_per_side + a // nodes_per_side)) for a, _b in edges
    ]
    return _build_inputs(edges, bores, rng, min(2.0, 3000 / nodes_per_side**2))


def clear_sizes(inputs):
    """Return `inputs` with all bores and the source head blank."""
    sections = [{key: value for key, value in row.items() if key != "bore_mm"} for row in inputs["sections"]]
    return inputs | {"sections": sections, "sources": [{"node": "0"}]}


def generate_network(rng, loops=True, extreme=False, blank_fraction=0.0):
    """Generate a network with sections in random directions.

    `extreme` uses unrealistic ranges of sizes and flows; `blank_fraction` is the fraction of bores left blank.
    """

    def sample_log_uniform(low, high):
        return low * (high / low) ** rng.random()

    node_count = rng.randint(2, 25)
    edges = [rng.sample([rng.randrange(index), index], 2) for index in range(1, node_count)]
    edges += [rng.sample(range(node_count), 2) for _chord in range(rng.randint(1, node_count) if loops else 0)]
    sections = [
        {
            "from": str(a),
            "to": str(b),
            "length_m": sample_log_uniform(0.01, 1e4) if extreme else sample_log_uniform(10, 500),
            "bore_mm": None
            if rng.random() < blank_fraction
            else sample_log_uniform(10, 3000)
            if extreme
            else sample_log_uniform(80, 500),
            "local_loss": rng.choice([0, 0, 5]),
        }
        for a, b in edges
    ]
    scale = sample_log_uniform(1e-5, 1e3) if extreme else sample_log_uniform(1, 50)
    nodes = [
        {"name": str(index), "flow_t_h": rng.choice([0, 1, 1]) * scale * rng.random()} for index in range(node_count)
    ]
    nodes[-1]["flow_t_h"] = scale
    source_nodes = [0, node_count // 2][: rng.choice([1, 2]) if loops else 1]
    sources = [
        {"node": str(index), "available_head_m": rng.choice([20, rng.uniform(16, 30)])} for index in source_nodes
    ]
    law = rng.choice(["altshul", "colebrook"])
    return {"sections": sections, "nodes": nodes, "sources": sources, "friction_law": law}
