"""A plane line of straights and bends between two fixed ends, solved by the elastic centre method.

Points and forces are complex numbers, x + iy. Lengths are in metres. The line starts at 0 and runs along x. Arrays may
have leading axes, so that many trial sizes are solved at once; the last axis runs along the line.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calc.core.expression import FloatArray

ComplexArray = NDArray[np.complex128]
CHORDS_PER_ELEMENT = 16  # for the displaced shape; an even count puts a point in the middle of each bend


def compute_tangent_lengths(turns: FloatArray, radius: float) -> FloatArray:
    """Compute the length of each leg that is occupied by its bends of `radius` (m). `turns` are in radians."""
    tangents = np.pad(radius * np.tan(np.abs(turns) / 2), 1)
    lengths: FloatArray = tangents[:-1] + tangents[1:]
    return lengths


def _merge_alternating(straights: NDArray[Any], bends: NDArray[Any]) -> NDArray[Any]:
    elements = np.empty((*straights.shape[:-1], 2 * straights.shape[-1] - 1), straights.dtype)
    elements[..., 0::2], elements[..., 1::2] = straights, bends
    return elements


@dataclass(frozen=True)
class ElementIntegrals:
    """Hold the integrals per element, straights and bends alternating.

    Moments of inertia are about the line's elastic centre.
    """

    lengths: FloatArray  # a bend's is multiplied by its flexibility
    centroids: ComplexArray
    centre: ComplexArray
    inertia_x: FloatArray
    inertia_y: FloatArray
    inertia_xy: FloatArray


class ElasticLine:
    """Model a line whose `legs` (m) run between the corners of the axes.

    `turns` are in radians, positive to the left.
    """

    def __init__(self, legs: FloatArray, turns: FloatArray, radius: float, flexibility: float) -> None:
        self.legs, self.turns, self.radius, self.flexibility = legs, turns, radius, flexibility
        self.directions: ComplexArray = _to_unit_vectors(np.concatenate(([0], np.cumsum(turns))))
        ends = np.cumsum(legs * self.directions, axis=-1)
        self.end: ComplexArray = ends[..., -1]
        self.corners: ComplexArray = ends[..., :-1]
        self.straight_lengths: FloatArray = legs - compute_tangent_lengths(turns, radius)
        self.bend_angles: FloatArray = np.abs(turns)
        tangents = np.append(radius * np.tan(self.bend_angles / 2), 0)
        self.midpoints: ComplexArray = ends - (tangents + self.straight_lengths / 2) * self.directions
        outward_directions = self.directions[:-1] - self.directions[1:]
        self.outward_directions: ComplexArray = outward_directions / np.abs(outward_directions)
        self.bend_centres: ComplexArray = self.corners - self.outward_directions * radius / np.cos(self.bend_angles / 2)

    @cached_property
    def integrals(self) -> ElementIntegrals:
        radius, bend_angles, straights = self.radius, self.bend_angles, self.straight_lengths
        arcs = self.flexibility * radius * bend_angles
        offsets = radius * np.sin(bend_angles / 2) / (bend_angles / 2)
        lengths = _merge_alternating(straights, arcs)
        centroids = _merge_alternating(self.midpoints, self.bend_centres + offsets * self.outward_directions)
        centre = (lengths * centroids).sum(axis=-1) / lengths.sum(axis=-1)
        arms = centroids - centre[..., None]
        # ∫|z|² and ∫z² hold all three moments: the first is Ix + Iy, the second Iy − Ix + 2i·Ixy.
        polar = _merge_alternating(straights**3 / 12, arcs * (radius**2 - offsets**2)) + lengths * np.abs(arms) ** 2
        arc_terms = arcs * self.outward_directions**2 * (radius**2 * np.sin(bend_angles) / bend_angles - offsets**2)
        square = _merge_alternating(straights**3 / 12 * self.directions**2, arc_terms) + lengths * arms**2
        inertia_x, inertia_y = (polar - square.real) / 2, (polar + square.real) / 2
        return ElementIntegrals(lengths, centroids, centre, inertia_x, inertia_y, square.imag / 2)

    def compute_force(self, growth: ComplexArray) -> ComplexArray:
        """Compute the force on the far end, per unit of E·I, when the expansion `growth` (m) is restrained."""
        integrals = self.integrals
        inertia_x, inertia_y, inertia_xy = (
            part.sum(axis=-1) for part in (integrals.inertia_x, integrals.inertia_y, integrals.inertia_xy)
        )
        numerator_x = growth.real * inertia_y + growth.imag * inertia_xy
        numerator_y = growth.imag * inertia_x + growth.real * inertia_xy
        force: ComplexArray = (numerator_x + 1j * numerator_y) / (inertia_x * inertia_y - inertia_xy**2)
        return force

    def compute_moments(self, force: ComplexArray, points: ComplexArray) -> FloatArray:
        """Compute the moment Px·y − Py·x of `force` at `points`, with x and y measured from the elastic centre."""
        return (force.conj()[..., None] * (points - self.integrals.centre[..., None])).imag

    def find_critical_points(self, force: ComplexArray) -> ComplexArray:
        """Find the near end, the point of maximum moment in each bend under `force`, and the far end."""
        candidates = []
        for normal in (1j * force, -1j * force):
            angles = np.clip(
                np.angle(normal[..., None] / self.outward_directions), -self.bend_angles / 2, self.bend_angles / 2
            )
            candidates.append(self.bend_centres + self.radius * self.outward_directions * _to_unit_vectors(angles))
        first, second = (np.abs(self.compute_moments(force, points)) for points in candidates)
        end = self.end[..., None]
        return np.concatenate((np.zeros_like(end), np.where(first >= second, *candidates), end), axis=-1)

    def compute_axial_share(
        self, force: ComplexArray, growth: ComplexArray, gyration_m2: float, beyond_m: float
    ) -> FloatArray:
        """Compute the ratio of the neglected axial strain to the bending.

        `beyond_m` is the pipe length outside the guides.
        """
        leg_forces = (force[..., None] * self.directions.conj()).real
        axial = (leg_forces**2 * self.legs).sum(axis=-1) + force.real**2 * beyond_m
        share: FloatArray = gyration_m2 * axial / (force.conj() * growth).real
        return share

    def sample_axis(self) -> ComplexArray:
        """Sample the axis of a single line, with `CHORDS_PER_ELEMENT` chords per element."""
        fractions = np.linspace(-0.5, 0.5, CHORDS_PER_ELEMENT + 1)[1:, None]
        straights = self.midpoints + fractions * self.straight_lengths * self.directions
        bends = self.bend_centres + self.radius * self.outward_directions * _to_unit_vectors(fractions * self.turns)
        return np.concatenate(([0], _merge_alternating(straights, bends).T.ravel()))

    def compute_deflections(self, force: ComplexArray, axis: ComplexArray) -> ComplexArray:
        """Compute the bending displacement of each point of `axis`, with the near end fixed.

        `force` is per unit of E·I.
        """
        steps = np.repeat(self.integrals.lengths / CHORDS_PER_ELEMENT, CHORDS_PER_ELEMENT)
        moments = self.compute_moments(force, axis)
        start_moments, end_moments = moments[:-1], moments[1:]
        rotations = np.cumsum(steps * (start_moments + end_moments) / 2)
        rotation_moments = np.cumsum(
            steps * (start_moments * (2 * axis[:-1] + axis[1:]) + end_moments * (axis[:-1] + 2 * axis[1:])) / 6
        )
        return np.concatenate(([0], 1j * (rotation_moments - rotations * axis[1:])))


def _to_unit_vectors(angles: FloatArray) -> ComplexArray:
    """Convert `angles` to unit vectors. `np.exp` is avoided because Wine's C library has no complex exponential."""
    points: ComplexArray = np.cos(angles) + 1j * np.sin(angles)
    return points
