"""The data of the network diagram, independent of Qt: geometry, loss classes and hit testing."""

import numpy as np

from calc.core.expression import FloatArray
from calc.core.precision import DEFAULT_PRECISION, HUNDREDTHS, RELATIVE_TOLERANCE, TENTHS
from calc.core.text import FormattedNumber, TextLike, join_text, make_translator
from calc.core.units import HEAD, M_S, PA_M, T_H
from calc.modules.hydraulics.solution import Solution
from calc.network.graph import IndexArray
from calc.network.heat_network import HeatNetwork
from forms.modules.hydraulics.node_positions import (
    compute_bend_offsets,
    compute_midpoints,
    compute_node_positions,
    compute_typical_length,
    find_longest_leg,
    is_georeferenced,
    list_bent_lines,
)
from forms.modules.hydraulics.plan import format_pipe_label

_ = make_translator("hydraulics")

_CLASS_BOUNDARIES = (0.25, 0.5, 1.0)  # fractions of the specific loss limit
OVER_LIMIT_CLASS = len(_CLASS_BOUNDARIES) + 1
INACTIVE_CLASS = OVER_LIMIT_CLASS + 1  # closed, or cut off


class SceneLines:
    """The lines of `network` in scene units.

    `segments` are rows of x1, y1, x2, y2 and belong to the sections `segment_rows`. By section, `label_points` is where
    the label goes and `label_spans` is the vector of the leg that carries it.
    """

    def __init__(self, network: HeatNetwork) -> None:
        positions = compute_node_positions(network)
        factor = np.array([1.0, -1.0]) / compute_typical_length(network, positions)
        self.points: FloatArray = (positions - positions[0]) * factor
        starts, ends = self.points[network.graph.start], self.points[network.graph.end]
        offsets = compute_bend_offsets(network)
        self.label_points, self.label_spans = compute_midpoints(starts, ends, offsets), ends - starts
        lines = {
            row: np.array([starts[row], self.label_points[row], ends[row]]) for row in np.flatnonzero(offsets).tolist()
        }
        for row_index, vertices in list_bent_lines(network).items():
            lines[row_index] = (vertices - positions[0]) * factor
            first, last = find_longest_leg(lines[row_index])
            self.label_points[row_index], self.label_spans[row_index] = (first + last) / 2, last - first
        straight_rows = np.setdiff1d(np.arange(len(starts)), list(lines))
        self.segments: FloatArray = np.concatenate(
            [np.hstack([starts, ends])[straight_rows], *(np.hstack([line[:-1], line[1:]]) for line in lines.values())]
        )
        self.segment_rows: IndexArray = np.concatenate(
            [straight_rows, *(np.full(len(line) - 1, row_index) for row_index, line in lines.items())]
        )


class DiagramScene:
    """A section is drawn as a polyline. One unit is about a section's length, and y points down."""

    def __init__(self, solution: Solution, previous: "DiagramScene | None" = None) -> None:
        self.solution = solution
        self.network = network = solution.network
        graph = network.graph
        self.is_georeferenced = is_georeferenced(network)
        coordinate_arrays = (network.x, network.y, solution.pipes.length) if self.is_georeferenced else ()
        self.geometry_key: bytes = b"".join(
            part.tobytes() for part in (graph.start, graph.end, network.roots, *coordinate_arrays)
        )
        if network.geometry.routes:
            self.geometry_key += "\n".join(graph.sections.get_texts("route")).encode(errors="replace")
        self.drawing: SceneLines = (
            previous.drawing if previous and previous.geometry_key == self.geometry_key else SceneLines(network)
        )
        self.points = self.drawing.points
        self.is_leaf = np.bincount(np.append(graph.start, graph.end)) == 1
        self.is_leaf[network.sources] = False

        specific_loss = solution.losses.specific_loss
        self._bounds = np.array(_CLASS_BOUNDARIES) * solution.pipes.inputs.max_specific_loss_pa_m.value
        exceeds_limit = specific_loss > solution.limits.max_specific_loss
        self.loss_classes: IndexArray = np.where(
            exceeds_limit, OVER_LIMIT_CLASS, np.searchsorted(self._bounds, specific_loss)
        )
        self.loss_classes[~network.is_active] = INACTIVE_CLASS
        self.deficient_consumers = network.all_consumers[
            ~(solution.available_head[network.all_consumers] >= self._required_head - RELATIVE_TOLERANCE)
        ]

    @property
    def _required_head(self) -> float:
        return self.solution.pipes.inputs.min_available_head_m.value

    def build_legend(self) -> list[tuple[int, TextLike]]:
        """Return (class, label) pairs. The class above the mains' limit holds only branches, whose limit is higher."""
        bounds = [FormattedNumber(bound, precision=DEFAULT_PRECISION) for bound in self._bounds]
        entries: list[tuple[int, TextLike]] = [(index, join_text("≤ ", bound)) for index, bound in enumerate(bounds)]
        if (self.loss_classes == len(bounds)).any():
            entries.append((len(bounds), join_text("> ", bounds[-1])))
        entries.append((OVER_LIMIT_CLASS, _("over the limit")))
        return entries if self.network.is_active.all() else [*entries, (INACTIVE_CLASS, _("closed"))]

    def build_segments(self, row_indices: IndexArray) -> FloatArray:
        """Return the line segments of the sections `row_indices` as rows of x1, y1, x2, y2."""
        return self.drawing.segments[np.isin(self.drawing.segment_rows, row_indices)]

    def find_node_at(self, point: FloatArray, scale: FloatArray, radius: float, candidates: IndexArray) -> int | None:
        """Return the nearest of `candidates` within `radius` pixels of `point`, or None. `scale` is pixels per unit."""
        distances = np.linalg.norm((self.points[candidates] - point) * scale, axis=1)
        return int(candidates[distances.argmin()]) if distances.min() <= radius else None

    def find_section_at(self, point: FloatArray, scale: FloatArray, radius: float) -> int | None:
        """Return the nearest section within `radius` pixels of `point`, or None. `scale` is pixels per unit."""
        starts, ends = self.drawing.segments[:, :2], self.drawing.segments[:, 2:]
        direction, offset = (ends - starts) * scale, (point - starts) * scale
        fraction = np.clip((direction * offset).sum(axis=1) / np.maximum((direction**2).sum(axis=1), 1e-12), 0, 1)
        distances = np.linalg.norm(offset - direction * fraction[:, None], axis=1)
        return int(self.drawing.segment_rows[distances.argmin()]) if distances.min() <= radius else None

    def describe_node(self, node: int) -> TextLike:
        """Return the tooltip text of `node`."""
        if not self.network.is_reached[node]:
            return _("{name}: cut off", name=self.network.format_node_name(node))
        head = HEAD.format_value(self.solution.available_head[node], HUNDREDTHS)
        return _("{name}: available head {head}", name=self.network.format_node_name(node), head=head)

    def describe_section(self, row_index: int) -> TextLike:
        """Return the tooltip text of section `row_index`."""
        solution = self.solution
        formatted_values = join_text(
            format_pipe_label(solution.sizes, row_index),
            _("closed") if self.network.is_closed[row_index] else "",
            T_H.format_value(solution.flow[row_index], DEFAULT_PRECISION),
            M_S.format_value(solution.losses.velocity[row_index], HUNDREDTHS),
            PA_M.format_value(solution.losses.specific_loss[row_index], TENTHS),
            separator="; ",
        )
        return _(
            "{name} (row {row}): {figures}",
            name=self.network.format_section_name(row_index),
            row=row_index + 1,
            figures=formatted_values,
        )
