"""Loss coefficients, referred to the velocity in the corrugation. The tables are numbered as in the source."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import Expr, FloatArray, lg, wrap_array
from calc.core.row_checks import BoolArray
from calc.physics.friction import MAX_LAMINAR_REYNOLDS, MIN_TURBULENT_REYNOLDS, compute_laminar_factor

# Table 2. The source's point at f = 0 is a placeholder and is left out.
_SIDE_RATIOS = np.array([0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2])
_SIDE_LOSSES = np.array([65.7, 45.0, 30.0, 16.4, 10.0, 7.3, 5.5, 4.48, 3.67, 3.16, 2.44])

# Tables 3 and 4. Their columns are the Reynolds numbers of the input `end_hole_reynolds`.
_FILLING_FACTORS = np.array([0.34, 0.36, 0.37, 0.40, 0.42, 0.46, 0.53, 0.59, 0.64, 0.74, 0.81, 0.94, 0.96, 0.98])
_VISCOUS_RATIOS = np.array([0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1])
_VISCOUS_TERMS = np.array([
    [1.94, 1.38, 1.14, 0.89, 0.69, 0.64, 0.39, 0.30, 0.22, 0.15, 0.11, 0.04, 0.01, 0],
    [1.78, 1.36, 1.05, 0.85, 0.67, 0.57, 0.36, 0.26, 0.20, 0.13, 0.09, 0.03, 0.01, 0],
    [1.57, 1.16, 0.88, 0.75, 0.57, 0.43, 0.30, 0.22, 0.17, 0.10, 0.07, 0.02, 0.01, 0],
    [1.35, 0.99, 0.79, 0.57, 0.40, 0.28, 0.19, 0.14, 0.10, 0.06, 0.04, 0.02, 0.01, 0],
    [1.10, 0.75, 0.55, 0.34, 0.19, 0.12, 0.07, 0.05, 0.03, 0.02, 0.01, 0.01, 0.01, 0],
    [0.85, 0.56, 0.30, 0.19, 0.10, 0.06, 0.03, 0.02, 0.01, 0.01, 0, 0, 0, 0],
    [0.58, 0.37, 0.23, 0.11, 0.06, 0.03, 0.02, 0.01, 0, 0, 0, 0, 0, 0],
    [0.40, 0.24, 0.13, 0.06, 0.03, 0.02, 0.01, 0, 0, 0, 0, 0, 0, 0],
    [0.20, 0.13, 0.08, 0.03, 0.01, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    [0.03, 0.03, 0.02, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
])  # fmt: skip
MIN_SQUARE_LAW_REYNOLDS = 1e5

# Table 5.
_ASPECT_RATIOS = (0, 0.1, 0.2, 0.4, 0.5)
_SHAPE_FACTORS = (1.5, 1.34, 1.2, 1.02, 1.0)
MAX_TABULATED_ASPECT_RATIO = _ASPECT_RATIOS[-1]


def interpolate_shape_factor(aspect_ratio: FloatArray) -> FloatArray:
    """Interpolate the friction shape factor k in Table 5 at `aspect_ratio`, the shorter side over the longer."""
    return np.interp(aspect_ratio, _ASPECT_RATIOS, _SHAPE_FACTORS)


def _compute_blasius_factor(reynolds: Expr) -> Expr:
    return 0.3164 / reynolds**0.25


def _compute_smooth_wall_factor(reynolds: Expr) -> Expr:
    return 1 / (1.8 * lg(reynolds) - 1.64) ** 2


def compute_friction_factor(reynolds: Expr) -> Expr:
    """Compute λ for a scalar `reynolds` by the law of its flow regime.

    `compute_friction_factors` is the array version.
    """
    law = (
        compute_laminar_factor
        if reynolds.value <= MAX_LAMINAR_REYNOLDS
        else _compute_blasius_factor
        if reynolds.value <= MIN_TURBULENT_REYNOLDS
        else _compute_smooth_wall_factor
    )
    return law(reynolds)


def compute_friction_factors(reynolds: FloatArray) -> FloatArray:
    """Compute λ for each element of `reynolds` by the law of its flow regime."""
    turbulent_factors = _compute_smooth_wall_factor(wrap_array(np.maximum(reynolds, MIN_TURBULENT_REYNOLDS))).array
    low_reynolds_factors = [
        compute_laminar_factor(wrap_array(reynolds)).array,
        _compute_blasius_factor(wrap_array(reynolds)).array,
    ]
    return np.select(
        [reynolds <= MAX_LAMINAR_REYNOLDS, reynolds <= MIN_TURBULENT_REYNOLDS], low_reynolds_factors, turbulent_factors
    )


def compute_path_loss(
    entry_loss: Expr, shape_factor: Expr, friction_factor: Expr, length: Expr, hydraulic_diameter: Expr
) -> Expr:
    """Compute ξ_path = ξ_in + k·λ·L/D_h. `length` and `hydraulic_diameter` are in the same unit."""
    return entry_loss + shape_factor * friction_factor * length / hydraulic_diameter


def interpolate_side_hole_constant(open_ratio: FloatArray) -> FloatArray:
    """Interpolate ξ·f² of side holes in Table 2 at `open_ratio`.

    The product is nearly constant, so it interpolates better than ξ. Below f = 0.2 the first value is used.
    """
    return np.asarray(np.interp(open_ratio, _SIDE_RATIOS, _SIDE_LOSSES * _SIDE_RATIOS**2))


def compute_end_hole_constant(open_ratio: Expr) -> Expr:
    """Compute ξ·f² of an end hole with `open_ratio` at Re ≥ 10⁵."""
    return 1 + 0.5 * (1 - open_ratio) ** 0.75 + 1.41 * (1 - open_ratio) ** 0.375


@dataclass(frozen=True)
class ExitLossModel:
    """The exit losses of all corrugations. `has_end_holes` is false where the holes are in the side."""

    has_end_holes: BoolArray
    reynolds_columns: FloatArray

    @property
    def max_open_ratio(self) -> FloatArray:
        """The maximum f that the tables cover."""
        return np.where(self.has_end_holes, 1.0, _SIDE_RATIOS[-1])

    @property
    def min_loss(self) -> FloatArray:
        """The loss at `max_open_ratio`. A fully open end still loses one velocity head."""
        return np.where(self.has_end_holes, 1.0, _SIDE_LOSSES[-1])

    def compute_loss(self, open_ratio: FloatArray, hole_reynolds: FloatArray) -> FloatArray:
        """Compute the exit loss coefficients at `open_ratio`. `hole_reynolds` affects only end holes."""
        side_loss = interpolate_side_hole_constant(open_ratio) / open_ratio**2
        if not self.has_end_holes.any():
            return side_loss
        open_ratio = np.minimum(open_ratio, 1.0)  # only side holes can have f > 1
        viscous_term, filling_factor = self.interpolate_low_reynolds_terms(open_ratio, hole_reynolds)
        return np.where(
            self.has_end_holes,
            (viscous_term + filling_factor * compute_end_hole_constant(wrap_array(open_ratio)).array) / open_ratio**2,
            side_loss,
        )

    def interpolate_low_reynolds_terms(
        self, open_ratio: FloatArray, hole_reynolds: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Interpolate ξ_φ and ε in Tables 3 and 4, linearly in the logarithm of `hole_reynolds` and in `open_ratio`."""
        column_position = np.interp(
            np.log(hole_reynolds), np.log(self.reynolds_columns), np.arange(len(_FILLING_FACTORS))
        )
        row_position = np.interp(open_ratio, _VISCOUS_RATIOS, np.arange(len(_VISCOUS_RATIOS)))
        column_index = np.minimum(column_position.astype(int), len(_FILLING_FACTORS) - 2)
        first_row_index = np.minimum(row_position.astype(int), len(_VISCOUS_RATIOS) - 2)
        first_row_value, second_row_value = (
            _VISCOUS_TERMS[row_index, column_index]
            + (column_position - column_index)
            * (_VISCOUS_TERMS[row_index, column_index + 1] - _VISCOUS_TERMS[row_index, column_index])
            for row_index in (first_row_index, first_row_index + 1)
        )
        is_square_law = hole_reynolds >= MIN_SQUARE_LAW_REYNOLDS
        filling_factor = np.interp(column_position, np.arange(len(_FILLING_FACTORS)), _FILLING_FACTORS)
        return np.where(
            is_square_law,
            0.0,
            first_row_value + (row_position - first_row_index) * (second_row_value - first_row_value),
        ), np.where(is_square_law, 1.0, filling_factor)
