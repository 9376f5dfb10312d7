"""Benchmark the heat losses and temperatures of a network whose hydraulics is already solved."""

from time import perf_counter

from calc import calculate
from tests.support import networks

if __name__ == "__main__":
    calculate("heat_loss", {"network": networks.generate_tree_network(2)})
    for name, inputs in (
        ("tree", networks.generate_tree_network(100)),
        ("tree", networks.clear_sizes(networks.generate_tree_network(10_000))),
        ("grid", networks.generate_grid_network(71)),
    ):
        network, start = calculate("hydraulics", inputs), perf_counter()
        calculate("heat_loss", {"network": network})
        print(f"{name} of {len(inputs['sections'])} sections: {perf_counter() - start:.3f} s")
