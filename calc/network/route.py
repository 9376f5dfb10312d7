"""A route through a network."""

from dataclasses import dataclass

from calc.core.expression import FloatArray
from calc.network.graph import IndexArray


@dataclass(frozen=True, eq=False)
class NetworkRoute:
    """The path from a source to one node. Section `row_indices[i]` joins `nodes[i]` to `nodes[i + 1]`."""

    nodes: IndexArray
    row_indices: IndexArray
    distance: FloatArray
    flow: FloatArray  # positive away from the source
