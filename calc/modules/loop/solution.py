"""The numeric solution of a line, shared by the steps, the tables and the sketch."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import FloatArray
from calc.modules.loop.elastic_line import CHORDS_PER_ELEMENT, ComplexArray, ElasticLine
from calc.modules.loop.sizing import LoopScheme


@dataclass(frozen=True)
class Solution:
    """Hold a solved line.

    `critical_points`, `moments_kn_m` and `stresses_mpa` list the near end, each bend and the far end.
    """

    line: ElasticLine
    critical_points: ComplexArray
    moments_kn_m: FloatArray
    stresses_mpa: FloatArray
    axis: ComplexArray
    displacements_mm: ComplexArray  # of each point of the axis, from the coldest state to the hot one
    has_guides: bool

    @property
    def labelled_indices(self) -> list[int]:
        """The indices in `axis` of both ends and of the middle of each bend."""
        middles = (
            CHORDS_PER_ELEMENT * (2 * bend_index + 1) + CHORDS_PER_ELEMENT // 2
            for bend_index in range(len(self.line.turns))
        )
        return [0, *middles, len(self.axis) - 1]

    @property
    def point_labels(self) -> list[str]:
        return ["A", *(str(bend_index + 1) for bend_index in range(len(self.line.turns))), "B"]


def solve_line(scheme: LoopScheme) -> Solution:
    """Compute the moments, stresses and displacements of `scheme`."""
    line, beam = scheme.build_line(), scheme.beam
    force = np.asarray(line.compute_force(scheme.compute_growth(line)))
    critical_points = line.find_critical_points(force)
    stiffness_kn_m2 = scheme.inputs.elastic_modulus_mpa.value * beam.inertia.value * 1e-5
    moments = beam.governing_share * stiffness_kn_m2 * np.abs(line.compute_moments(force, critical_points))
    stresses = moments * 1000 / beam.modulus.value
    stresses[1:-1] *= beam.stress_factor.value
    axis = line.sample_axis()
    # A loop is at the middle of its run, so half of the pipe beyond the guides expands from each side.
    displacements = scheme.strain * (axis + scheme.beyond_guides_m / 2) + line.compute_deflections(force, axis)
    return Solution(line, critical_points, moments, stresses, axis, displacements * 1000, scheme.beyond_guides_m > 1e-6)
