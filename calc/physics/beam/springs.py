"""Elastic-plastic springs under monotonic loading: soil, guides and sliding supports."""

import numpy as np

from calc.core.expression import FloatArray
from calc.physics.beam.mesh import ComplexArray, IndexArray, Mesh

# The share of its stiffness that a yielded spring keeps, in the tangent only, so that the matrix stays definite.
_YIELDED_STIFFNESS = 1e-6
_GUIDE_STIFFNESS_N_M = 1e10


class Springs:
    """One spring at each section, then one at each support. Columns are along and across the pipe."""

    def __init__(self, mesh: Mesh) -> None:
        section_count = len(mesh.stations)
        sections = np.concatenate((np.arange(section_count), mesh.support_sections))
        self.nodes: IndexArray = mesh.section_nodes[sections]
        self.tangents: ComplexArray = mesh.tangents[sections]
        pieces, lengths = mesh.pieces, mesh.tributary_lengths[:, None]
        stiffness = np.array((pieces["friction"] / pieces["slip"], pieces["lateral_stiffness"])).T
        limits = np.array((pieces["friction"], pieces["lateral_limit"])).T
        supports = np.array([item for member in mesh.frame.members for item in member.supports], float).reshape(-1, 4)
        friction, is_guide = supports[:, 1], supports[:, 3] > 0
        sliding_stiffness = friction / supports[:, 2]
        support_stiffness = np.array((sliding_stiffness, np.where(is_guide, _GUIDE_STIFFNESS_N_M, sliding_stiffness)))
        support_limits = np.array((friction, np.where(is_guide, np.inf, friction)))
        self.stiffness: FloatArray = np.concatenate((stiffness[mesh.section_pieces] * lengths, support_stiffness.T))
        self.limits: FloatArray = np.concatenate((limits[mesh.section_pieces] * lengths, support_limits.T))
        self._circular = section_count + np.flatnonzero(~is_guide & (friction > 0))

    def to_local(self, node_translations: ComplexArray) -> FloatArray:
        """Return the displacement of each spring along and across the pipe."""
        return (node_translations[self.nodes] * self.tangents.conj()).view(np.float64).reshape(-1, 2)

    def to_global(self, forces: FloatArray) -> ComplexArray:
        """Rotate the local `forces` to the x and y axes."""
        return np.ascontiguousarray(forces).view(np.complex128).ravel() * self.tangents

    def compute_forces(self, displacements: FloatArray, limits: FloatArray) -> FloatArray:
        """Compute the local forces (N) of the pipe on the springs at local `displacements`, capped by `limits`."""
        elastic_forces = self.stiffness * displacements
        forces = np.minimum(np.maximum(elastic_forces, -limits), limits)
        if len(self._circular):
            trial_forces, radii = elastic_forces[self._circular], limits[self._circular, 0]
            forces[self._circular] = trial_forces * (radii / np.maximum(np.hypot(*trial_forces.T), radii))[:, None]
        return forces

    def compute_tangent(self, displacements: FloatArray, limits: FloatArray) -> tuple[FloatArray, ...]:
        """Compute the xx, yy and xy tangent stiffness of each spring at local `displacements`."""
        elastic_forces = self.stiffness * displacements
        along, across = np.where(abs(elastic_forces) <= limits, self.stiffness, _YIELDED_STIFFNESS * self.stiffness).T
        directions = self.tangents
        if len(self._circular):
            # A sliding support has no stiffness in the direction of sliding, and its secant stiffness across it.
            rows, directions = self._circular, directions.copy()
            ratios = (elastic_forces[rows, 0] + 1j * elastic_forces[rows, 1]) / limits[rows, 0]
            magnitudes = np.maximum(abs(ratios), 1)
            directions[rows] *= np.where(magnitudes > 1, ratios / magnitudes, 1)
            along[rows] = self.stiffness[rows, 0] * np.where(magnitudes > 1, _YIELDED_STIFFNESS / magnitudes, 1)
            across[rows] = self.stiffness[rows, 0] / magnitudes
        excess = along - across
        xx = across + excess * directions.real**2
        return xx, along + across - xx, excess * directions.real * directions.imag
