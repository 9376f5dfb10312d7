"""Solve a meshed frame by Newton's method with a line search, in one load step."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import FloatArray
from calc.physics.beam.frame import FrameError
from calc.physics.beam.matrix import SingularMatrixError, StiffnessMatrix, order_nodes
from calc.physics.beam.mesh import ComplexArray, Mesh
from calc.physics.beam.springs import Springs

MAX_ITERATIONS = 100
_RESIDUAL_TOLERANCE = 1e-9  # of the greatest restrained force
_SLOPE_TOLERANCE = 0.1  # of the energy's initial slope; the line search stops below it
_MAX_BISECTIONS = 50


@dataclass(frozen=True, eq=False)
class Solution:
    """The response at each section. Axial forces are effective (the wall carries p·Ai more); tension is positive."""

    displacements: ComplexArray
    rotations: FloatArray
    axial_forces: FloatArray
    moments: FloatArray
    soil_loads: FloatArray  # N/m of the pipe on the soil; columns are along and across the pipe
    support_forces: ComplexArray  # of the pipe on each support
    end_forces: ComplexArray  # shape (2, members): of each member on its start and end joints
    end_moments: FloatArray  # the same, anticlockwise
    bellows_travels: FloatArray  # compression; 0 outside a bellows
    iteration_count: int


class Solver:
    """The assembled `mesh`, which can be solved for several loads.

    An element has three deformation modes: elongation, double curvature and single curvature.
    """

    def __init__(self, mesh: Mesh) -> None:
        from scipy.sparse import csr_matrix

        self.mesh = mesh
        frame, sections = mesh.frame, mesh.element_sections
        nodes = mesh.section_nodes[np.array((sections, sections + 1))]
        chords = mesh.node_positions[nodes[1]] - mesh.node_positions[nodes[0]]
        self._lengths = lengths = abs(chords)
        cos, sin = chords.real / lengths, chords.imag / lengths
        self._modes = modes = np.zeros((3, 6, len(lengths)))
        modes[0, 3], modes[0, 4], modes[1, 3], modes[1, 4] = cos, sin, 2 * sin / lengths, -2 * cos / lengths
        modes[:2, :2] = -modes[:2, 3:5]
        modes[1, 2] = modes[1, 5] = modes[2, 2] = 1
        modes[2, 5] = -1

        self._members, pieces = mesh.section_members[sections], mesh.section_pieces[sections]
        properties = np.array([(member.wall_area, member.bore_area, member.inertia) for member in frame.members])
        wall_area, bore_area, inertia = properties[self._members].T
        bellows_stiffness = mesh.pieces["bellows_stiffness"][pieces]
        self._is_bellows = bellows_stiffness > 0
        axial = np.where(self._is_bellows, bellows_stiffness, frame.elastic_modulus * wall_area / lengths)
        bending = frame.elastic_modulus * inertia / (mesh.pieces["flexibility"][pieces] * lengths)
        self._stiffness = np.array((axial, 3 * bending, bending))
        pipe_thrust_area = (1 - 2 * frame.poisson_ratio) * bore_area
        self._thrust_areas = np.where(self._is_bellows, mesh.pieces["bellows_area"][pieces], pipe_thrust_area)

        self._node_count = len(mesh.node_positions)
        ranks = order_nodes(nodes, self._node_count)
        self._section_nodes = ranks[mesh.section_nodes]
        dofs = (3 * ranks[nodes][:, None] + np.arange(3)[:, None]).reshape(6, -1)
        self._is_free_node = np.ones(self._node_count)
        self._is_free_node[ranks[mesh.fixed_nodes]] = 0
        self._is_free = self._is_free_node.repeat(3)
        self._matrix = StiffnessMatrix(modes, self._stiffness, dofs, self._is_free)
        columns = np.tile(dofs.T.astype(np.int32).ravel(), 3)
        rows = (modes.transpose(0, 2, 1).flatten(), columns, np.arange(0, len(columns) + 1, 6, dtype=np.int32))
        self._deformation_matrix = csr_matrix(rows, shape=(3 * len(lengths), 3 * self._node_count))
        self._deformation_matrix.eliminate_zeros()
        self._equilibrium_matrix = self._deformation_matrix.T
        self._springs = Springs(mesh)
        self._springs.nodes = ranks[self._springs.nodes]
        self._spring_dofs = (3 * self._springs.nodes[:, None] + np.arange(2)).ravel()

    def solve(
        self,
        temperature_rise: float | FloatArray,
        pressure: float | FloatArray,
        limit_factor: float = 1.0,
        initial_guess: Solution | None = None,
    ) -> Solution:
        """Solve for `temperature_rise` (K) and `pressure` (Pa), each one value or one per member.

        `limit_factor` multiplies every spring's limit: 2 gives the range over a cycle, by Masing's rule.
        `initial_guess` must be on the same mesh. Raise `FrameError` if the iteration does not converge.
        """
        ones = np.ones(len(self.mesh.frame.members))
        growths = self.mesh.frame.expansion * (temperature_rise * ones)[self._members] * self._lengths
        initial_forces = np.zeros_like(self._stiffness)
        initial_forces[0] = self._stiffness[0] * growths + (pressure * ones)[self._members] * self._thrust_areas
        unknowns = np.zeros((self._node_count, 3))
        if initial_guess:
            guess = initial_guess.displacements
            unknowns[self._section_nodes] = np.array((guess.real, guess.imag, initial_guess.rotations)).T
        limits = self._springs.limits * limit_factor
        iteration_count = self._iterate(unknowns.ravel(), initial_forces, limits)
        return self._build_solution(unknowns.ravel(), initial_forces, limits, growths, iteration_count)

    def _iterate(self, unknowns: FloatArray, initial_forces: FloatArray, limits: FloatArray) -> int:
        """Bring `unknowns` to equilibrium in place, and return the number of iterations."""
        springs = self._springs
        tolerance = _RESIDUAL_TOLERANCE * max(float(abs(initial_forces).max()), 1.0)
        # Accumulating increments keeps the rounding noise of the residual proportional to the last step.
        elastic_forces = self._sum_at_nodes(self._stiffness * self._compute_deformations(unknowns) - initial_forces)
        displacements = springs.to_local(_get_translations(unknowns))
        forces = springs.compute_forces(displacements, limits)
        for iteration in range(MAX_ITERATIONS):
            spring_forces = np.bincount(self._spring_dofs, springs.to_global(forces).view(np.float64), len(unknowns))
            residual = -(elastic_forces + spring_forces) * self._is_free
            if abs(residual).max() <= tolerance:
                return iteration
            xx, yy, xy = (
                np.bincount(springs.nodes, term, self._node_count) * self._is_free_node
                for term in springs.compute_tangent(displacements, limits)
            )
            try:
                step = self._matrix.solve(xx, yy, xy, residual)
            except SingularMatrixError as error:
                raise self._make_convergence_error(error.node) from error
            elastic_step = self._sum_at_nodes(self._stiffness * self._compute_deformations(step))
            spring_step = springs.to_local(_get_translations(step))
            # The energy is convex along the step, so bisection finds where its slope changes sign.
            descent, curvature, elastic_slope = residual @ step, elastic_step @ step, elastic_forces @ step
            low, high, length = 0.0, 1.0, 1.0
            for _bisection in range(_MAX_BISECTIONS):
                forces = springs.compute_forces(displacements + length * spring_step, limits)
                slope = elastic_slope + length * curvature + np.vdot(forces, spring_step)
                if slope <= _SLOPE_TOLERANCE * descent and (length == 1 or slope >= -_SLOPE_TOLERANCE * descent):
                    break
                low, high = (low, length) if slope > 0 else (length, high)
                length = (low + high) / 2
            unknowns += length * step
            elastic_forces += length * elastic_step
            displacements += length * spring_step
        raise self._make_convergence_error(int(abs(residual).argmax()) // 3)

    def _compute_deformations(self, unknowns: FloatArray) -> FloatArray:
        return np.asarray(self._deformation_matrix @ unknowns).reshape(3, -1)

    def _sum_at_nodes(self, mode_forces: FloatArray) -> FloatArray:
        return np.asarray(self._equilibrium_matrix @ mode_forces.ravel())

    def _make_convergence_error(self, node: int) -> FrameError:
        return FrameError("not_converged", int(self.mesh.section_members[(self._section_nodes == node).argmax()]))

    def _build_solution(
        self, unknowns: FloatArray, initial_forces: FloatArray, limits: FloatArray, growths: FloatArray, count: int
    ) -> Solution:
        mesh, springs = self.mesh, self._springs
        section_count = len(mesh.stations)
        deformations = self._compute_deformations(unknowns)
        mode_forces = self._stiffness * deformations - initial_forces
        axial, double, single = mode_forces
        moments = np.empty(section_count)
        moments[mesh.element_sections], moments[mesh.element_sections + 1] = -double - single, double - single
        first, last = mesh.section_elements[0, mesh.member_sections]
        start_loads = -np.einsum("mde,me->de", self._modes[:, :3, first], mode_forces[:, first])
        end_loads = -np.einsum("mde,me->de", self._modes[:, 3:, last], mode_forces[:, last])
        loads = np.array((start_loads, end_loads))
        translations = _get_translations(unknowns)
        spring_forces = springs.compute_forces(springs.to_local(translations), limits)
        return Solution(
            displacements=translations[self._section_nodes],
            rotations=unknowns[2::3][self._section_nodes],
            axial_forces=axial[mesh.section_elements].sum(axis=0) / 2,
            moments=moments,
            soil_loads=spring_forces[:section_count] / mesh.tributary_lengths[:, None],
            support_forces=springs.to_global(spring_forces)[section_count:],
            end_forces=loads[:, 0] + 1j * loads[:, 1],
            end_moments=loads[:, 2],
            bellows_travels=((growths - deformations[0]) * self._is_bellows)[mesh.section_elements[0]],
            iteration_count=count,
        )


def _get_translations(unknowns: FloatArray) -> ComplexArray:
    return unknowns[0::3] + 1j * unknowns[1::3]
