"""Ground levels and pipe invert levels, in metres. The laying rules are TeploCalc's own."""

import math
from dataclasses import dataclass

import numpy as np

from calc.core.errors import format_truncated_list, raise_if_errors
from calc.core.expression import FloatArray
from calc.core.text import make_translator, truncate_text
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.network import SewerTree

_ = make_translator("sewer")


class Ground:
    """Ground levels and minimum depths by node. If no levels are entered, the ground is flat at 0.

    The constructor raises `InputError` unless `inputs.nodes` is empty or lists each node exactly once.
    """

    def __init__(self, inputs: Inputs, tree: SewerTree) -> None:
        graph, rows = tree.graph, inputs.nodes
        self.has_levels = len(rows) > 0
        self.level = np.zeros(len(graph.names))
        self.min_depth = np.full(len(graph.names), inputs.min_depth_m.value)
        self._min_cover = inputs.min_cover_m.value
        if self.has_levels:
            nodes = _resolve_node_indices(inputs, tree)
            depths = rows.get_numbers("min_depth_m")
            self.level[nodes] = rows.get_numbers("elevation_m")
            self.min_depth[nodes] = np.where(np.isnan(depths), inputs.min_depth_m.value, depths)

    def compute_max_invert(self, node: int, bore: float) -> float:
        """Compute the highest invert at `node` that satisfies the minimum depth and the cover over a pipe of `bore`
        (m).
        """
        return float(self.level[node] - max(self.min_depth[node], self._min_cover + bore))


def _resolve_node_indices(inputs: Inputs, tree: SewerTree) -> list[int]:
    rows, index_by_name = inputs.nodes, tree.graph.index
    names = rows.get_texts("name")
    unknown_node_rows = (row_index for row_index, name in enumerate(names) if name not in index_by_name)
    input_names = set(names)
    missing_names = [truncate_text(name) for name in tree.graph.names if name not in input_names]
    raise_if_errors(
        rows.iter_duplicate_errors("name"),
        (
            rows.field.make_cell_diagnostic(
                row_index,
                "name",
                _("No reach starts or ends at the node “{name}”", name=truncate_text(names[row_index])),
            )
            for row_index in unknown_node_rows
        ),
        [
            Inputs.nodes.make_diagnostic(
                _("Add the ground level of: {nodes}", nodes=format_truncated_list(missing_names))
            )
        ]
        if missing_names
        else [],
    )
    return [index_by_name[name] for name in names]


class InvertPlanner:
    """Set each reach as high as the ground and its upstream reaches allow. Lay the reaches in downstream order."""

    def __init__(self, tree: SewerTree, ground: Ground) -> None:
        self._tree, self._ground = tree, ground
        # By node: the lowest invert, water level and crown of the incoming pipes laid so far.
        self._incoming_levels = [(math.inf, math.inf, math.inf)] * len(tree.graph.names)

    def _compute_max_inverts(self, row_index: int, bore: float, water_depth: float) -> tuple[float, float]:
        start_node, end_node = self._tree.graph.start[row_index], self._tree.graph.end[row_index]
        invert, water_level, crown = self._incoming_levels[start_node]
        start_invert = min(
            self._ground.compute_max_invert(start_node, bore), invert, water_level - water_depth, crown - bore
        )
        return start_invert, self._ground.compute_max_invert(end_node, bore)

    def compute_ground_slope(self, row_index: int, bore: float) -> float:
        """Compute the slope that ends reach `row_index` at its minimum depth; negative if its start is lower."""
        start_invert, end_invert = self._compute_max_inverts(row_index, bore, 0.0)
        return (start_invert - end_invert) / float(self._tree.length[row_index])

    def set_inverts(self, row_index: int, bore: float, slope: float, water_depth: float = 0.0) -> tuple[float, float]:
        """Lay reach `row_index` and return its start and end inverts. `bore` and `water_depth` are in metres.

        If its end would be too shallow, the whole pipe is lowered.
        """
        fall = slope * float(self._tree.length[row_index])
        start_invert, end_invert = self._compute_max_inverts(row_index, bore, water_depth)
        end_invert = min(end_invert, start_invert - fall)
        end_node = self._tree.graph.end[row_index]
        invert, water_level, crown = self._incoming_levels[end_node]
        self._incoming_levels[end_node] = (
            min(invert, end_invert),
            min(water_level, end_invert + water_depth),
            min(crown, end_invert + bore),
        )
        return end_invert + fall, end_invert


@dataclass(frozen=True)
class ReachLevels:
    """Ground and invert levels. Row 0 of each array holds the starts of the reaches, and row 1 their ends."""

    ground: FloatArray
    invert: FloatArray

    @classmethod
    def compute(
        cls, tree: SewerTree, ground: Ground, bore: FloatArray, slope: FloatArray, filling: FloatArray
    ) -> "ReachLevels":
        """Lay all reaches of `tree` with their `bore` (m), `slope` and `filling`."""
        planner = InvertPlanner(tree, ground)
        invert = np.empty((2, len(bore)))
        for row_index in tree.downstream_order:
            invert[:, row_index] = planner.set_inverts(
                row_index, bore[row_index], slope[row_index], filling[row_index] * bore[row_index]
            )
        return cls(ground.level[np.array([tree.graph.start, tree.graph.end])], invert)

    @property
    def depth(self) -> FloatArray:
        return self.ground - self.invert

    def compute_drops(self, tree: SewerTree) -> FloatArray:
        """Compute the drop (m) from each reach's end invert to the next reach of `tree`; NaN at the outlet."""
        return np.where(tree.downstream_row < 0, np.nan, self.invert[1] - self.invert[0][tree.downstream_row])
