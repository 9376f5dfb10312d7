"""A route solved hot and over the cycle for one choice of mats."""

from collections.abc import Sequence

import numpy as np

from calc.core.expression import FloatArray
from calc.physics.beam.mesh import IndexArray, build_mesh
from calc.physics.beam.solver import Solver
from calc.physics.stress.model import RouteModel
from calc.physics.stress.properties import PipeProperties

MASING_FACTOR = 2.0
# On sliding supports Masing's rule is about 6 % below heating, cooling and reheating in steps.
SLIDING_RANGE_FACTOR = 1.1


class RouteState:
    """The mesh and solutions of `model` with `thicknesses_mm` of mats at its points. Arrays are by section, in SI."""

    def __init__(self, model: RouteModel, thicknesses_mm: Sequence[float], refinement: float) -> None:
        self.model, self.mat_thicknesses_mm = model, list(thicknesses_mm)
        settings, segments = model.settings, model.route.segments
        self.paddings = model.list_paddings(thicknesses_mm)
        self.mesh = mesh = build_mesh(model.build_frame(self.paddings), refinement)
        self.solver = Solver(mesh)
        self.temperature_rises = np.array([settings.get_temperature_rise(segment.is_buried) for segment in segments])
        pressure = settings.work_pressure_mpa * 1e6
        self.hot = self.solver.solve(self.temperature_rises, pressure)
        self.cycle = self.solver.solve(self.temperature_rises, pressure, MASING_FACTOR, self.hot)

        members = mesh.section_members
        self._pipe_columns = dict(zip(PipeProperties._fields, np.array(model.pipes).T, strict=True))
        self.depths_m = np.array([segment.depth_m for segment in segments])[members]
        is_sliding = np.array([bool(segment.support_span_m) and not segment.is_buried for segment in segments])
        self.moment_ranges = abs(self.cycle.moments) * np.where(is_sliding, SLIDING_RANGE_FACTOR, 1.0)[members]
        self.movements = self.hot.displacements[mesh.joint_sections]  # by point
        self.owners = self._find_owners()

    def get_pipe_values(self, name: str, sections: IndexArray) -> FloatArray:
        """Return the `PipeProperties` field `name` at `sections`."""
        values: FloatArray = self._pipe_columns[name][self.mesh.section_members[sections]]
        return values

    def _find_owners(self) -> IndexArray:
        """Return the nearer corner of each section's leg. An anchor is chosen only if both corners are anchors."""
        points, rows = self.model.route.points, np.empty((len(self.model.members), 5))
        for start, end, length, parts in self.model.topology.legs:
            first, last = end if points[start].is_anchor else start, start if points[end].is_anchor else end
            for segment, offset, sign in parts:
                rows[segment] = first, last, length, offset, sign
        firsts, lasts, lengths, offsets, signs = rows[self.mesh.section_members].T
        return np.asarray(np.where(offsets + signs * self.mesh.stations < lengths / 2, firsts, lasts), np.intp)
