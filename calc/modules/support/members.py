"""The stresses in a post or a beam of a given section."""

import math
from dataclasses import dataclass

from calc.core.expression import Term, Var, sqrt
from calc.core.precision import DEFAULT_PRECISION
from calc.core.units import CENTIMETRE, CM2, CM3, MEGAPASCAL, Unit
from calc.modules.support.buckling import BucklingResult, compute_buckling
from calc.modules.support.sections import SteelSection
from calc.modules.support.terms import is_within_limit, to_float

_SHEAR_STRENGTH_RATIO = 0.58  # of the allowable stress
# The greatest shear stress over the mean: exact for thin pipes and boxes, an upper estimate for rolled sections.
_PEAK_SHEAR_RATIOS = {"round": 2, "square": 2.25, "box": 2.25, "i_beam": 3, "channel": 3}
# The torsion modulus over the least bending modulus: exact for a pipe, a lower bound for a thin-walled box.
_TORSION_RATIOS = {"round": 2, "square": 1.5, "box": 1.5}
# An open section resists torsion by warping. Its sectorial modulus is W_y·d/2 for an I-beam, less for a channel.
_WARPING_DIVISOR = 3


@dataclass(frozen=True)
class SteelMember:
    """Compute the stresses in a member under one pipe's forces.

    Forces are in kN, section properties in cm, stresses in MPa.
    """

    subscript: int
    major_force: Term  # the web lies in the plane of this force
    minor_force: Term
    resultant: Term
    lever: Term  # the moment per unit of force, mm
    pipes_in_shear: Term
    safety_factor: Term
    allowable: Term

    def _make_term(self, symbol_prefix: str, value: float, unit: Unit, is_input: bool = False) -> Term:
        if isinstance(self.major_force, float):
            return value
        return Var(f"{symbol_prefix}{self.subscript}", value, unit, None if is_input else DEFAULT_PRECISION)

    def get_area(self, section: SteelSection) -> Term:
        return self._make_term("A_", section.area_cm2, CM2)

    def can_check(self, section: SteelSection) -> bool:
        """Return whether `section` has every modulus that the member's forces require."""
        return section.shape == "round" or section.modulus_y_cm3 is not None or not to_float(self.minor_force)

    def get_moduli(self, section: SteelSection) -> list[Term]:
        """Return the strong-axis modulus of `section`, then the weak-axis one if it is known and loaded."""
        if section.shape == "round":
            return [self._make_term("W_", section.modulus_x_cm3, CM3, is_input=True)]
        moduli = [self._make_term("W_x", section.modulus_x_cm3, CM3, is_input=True)]
        if section.modulus_y_cm3 is not None and to_float(self.minor_force):
            moduli.append(self._make_term("W_y", section.modulus_y_cm3, CM3, is_input=True))
        return moduli

    def compute_bending_stress(self, section: SteelSection) -> Term:
        """Compute the bending stress in `section`, without the safety factor."""
        strong_modulus, *weak_moduli = self.get_moduli(section)
        if weak_moduli:
            return self.lever * (self.major_force / strong_modulus + self.minor_force / weak_moduli[0])
        return self.lever * (self.resultant if section.shape == "round" else self.major_force) / strong_modulus

    def compute_stress(self, section: SteelSection) -> Term:
        """Compute the factored stress in `section` that is compared with `allowable`."""
        return self.safety_factor * self.compute_bending_stress(section) / 0.9

    def compute_shear_stress(self, section: SteelSection) -> Term:
        """Compute the factored shear stress in `section`, as the normal stress that is equally close to yielding."""
        force = self.pipes_in_shear * self.resultant
        return (
            _PEAK_SHEAR_RATIOS[section.shape]
            * self.safety_factor
            * 10
            * force
            / (_SHEAR_STRENGTH_RATIO * 0.9 * self.get_area(section))
        )

    def is_adequate(self, section: SteelSection) -> bool:
        """Return whether `section` can be checked and passes every check of the member."""
        return (
            self.can_check(section)
            and is_within_limit(self.compute_stress(section), self.allowable)
            and is_within_limit(self.compute_shear_stress(section), self.allowable)
        )


@dataclass(frozen=True)
class CrossBeam(SteelMember):
    """Compute the stresses in a beam.

    The horizontal forces act `axis_offset` above it: `axial` twists it and `lateral` bends it.
    """

    axial: Term
    lateral: Term
    axis_offset: Term  # mm
    is_rotated: bool  # the weight bends it about its weak axis

    def is_twisted(self) -> bool:
        return bool(to_float(self.axial) * to_float(self.axis_offset))

    def compute_bending_stress(self, section: SteelSection) -> Term:
        stress = super().compute_bending_stress(section)
        if not to_float(self.lateral) * to_float(self.axis_offset):
            return stress
        vertical_modulus = self.get_moduli(section)[-1 if self.is_rotated else 0]
        return stress + self.pipes_in_shear * self.lateral * self.axis_offset / vertical_modulus

    def compute_torsion(self, section: SteelSection) -> Term:
        """Compute the shear stress of a closed `section`, or the normal warping stress of an open one, in MPa."""
        torque, modulus = self.axial * self.axis_offset, self.get_moduli(section)[-1]
        if section.is_open:
            return _WARPING_DIVISOR * torque * self.lever / (section.size_mm * modulus)
        return self.pipes_in_shear * torque / (_TORSION_RATIOS[section.shape] * modulus)

    def get_bending_term(self, section: SteelSection) -> Term:
        return self._make_term("σ_M", to_float(self.compute_bending_stress(section)), MEGAPASCAL)

    def compute_stress(self, section: SteelSection) -> Term:
        if not self.is_twisted():
            return super().compute_stress(section)
        bending, torsion = self.get_bending_term(section), self.compute_torsion(section)
        if section.is_open:
            return self.safety_factor * (bending + torsion) / 0.9
        squared = bending**2 + 3 * torsion**2
        return self.safety_factor * (math.sqrt(squared) if isinstance(squared, float) else sqrt(squared)) / 0.9

    def compute_shear_stress(self, section: SteelSection) -> Term:
        if section.is_open or not self.is_twisted():
            return super().compute_shear_stress(section)
        return super().compute_shear_stress(section) + self.safety_factor * self.compute_torsion(section) / (
            _SHEAR_STRENGTH_RATIO * 0.9
        )


@dataclass(frozen=True)
class Post(SteelMember):
    """Compute the stresses and buckling of a post. It is a cantilever, so its effective length is twice `height`."""

    pipe_count: Term
    weight: Term
    height: Term
    strength: Term  # R_y

    def compute_axial_stress(self, section: SteelSection) -> Term:
        return 10 * self.pipe_count * self.weight / self.get_area(section)

    def compute_stress(self, section: SteelSection) -> Term:
        return self.safety_factor * (self.compute_axial_stress(section) + self.compute_bending_stress(section)) / 0.9

    def get_gyration_radius(self, section: SteelSection) -> Term:
        return self._make_term("i_", section.min_gyration_cm, CENTIMETRE)

    def compute_slenderness(self, section: SteelSection) -> Term:
        return 2 * self.height * 100 / self.get_gyration_radius(section)

    def compute_buckling(self, section: SteelSection) -> BucklingResult:
        """Compute the buckling factor of `section` under the post's axial and bending stresses."""
        eccentricity = to_float(self.compute_bending_stress(section)) / to_float(self.compute_axial_stress(section))
        return compute_buckling(
            section, to_float(self.compute_slenderness(section)), eccentricity, to_float(self.strength)
        )

    def compute_buckling_stress(self, section: SteelSection, buckling_factor: Term) -> Term:
        """Compute the factored axial stress in `section` divided by `buckling_factor`."""
        return self.safety_factor * 10 * self.pipe_count * self.weight / (buckling_factor * self.get_area(section))

    def compute_utilisation(self, buckling_stress: Term) -> float:
        """Compute α from `buckling_stress`, clamped to 0.5…1 (СП 16.13330, table 32)."""
        return min(max(to_float(buckling_stress) / to_float(self.strength), 0.5), 1)

    @staticmethod
    def compute_max_slenderness(utilisation: Term) -> Term:
        """Compute the slenderness limit for `utilisation` α (СП 16.13330, table 32)."""
        return 180 - 60 * utilisation

    def is_adequate(self, section: SteelSection) -> bool:
        if not super().is_adequate(section):
            return False
        stress = self.compute_buckling_stress(section, self.compute_buckling(section).factor)
        limit = self.compute_max_slenderness(self.compute_utilisation(stress))
        return is_within_limit(stress, self.strength) and is_within_limit(self.compute_slenderness(section), limit)
