"""Record the constants of the governing segment, and each criterion from the forces at its governing location."""

from collections.abc import Callable

from calc.core.expression import Expr, Var
from calc.core.precision import DEFAULT_PRECISION, TENTHS, THOUSANDTHS
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import TranslatableText, make_translator
from calc.core.units import CM3, DEGREE, DIMENSIONLESS, KILONEWTON, KN_METRE, MEGAPASCAL, METRE, MILLIMETRE, N_M, Unit
from calc.modules.route_stress.inputs import Inputs
from calc.modules.route_stress.solution import Solution
from calc.physics.bend import compute_flexibility_factor, compute_stress_factor
from calc.physics.pipe import compute_filled_weight
from calc.physics.soil import BuriedPipeInputs, compute_soil_friction
from calc.physics.span import CM4
from calc.physics.stress import formulas
from calc.physics.stress.analysis import Finding
from calc.physics.stress.properties import compute_characteristic, make_pipe_inputs

_ = make_translator("route_stress")

CRITERION_NAMES = {
    "stress_range": _("Stress range in a fitting"),
    "bending_stress": _("Bending stress on supports"),
    "equivalent_stress": _("Equivalent stress, hot"),
    "axial_stress": _("Axial stress, hot"),
    "foam_pressure": _("Pressure on the foam"),
    "mat_compression": _("Compression of the mats"),
    "foam_shear": _("Shear in the foam"),
    "upheaval": _("Upheaval load"),
    "buckling": _("Compression on supports"),
    "mat_stack": _("Thickness of the mats"),
    "bellows_travel": _("Travel of the bellows"),
    "anchor_load": _("Load on an anchor"),
}


def _make_operand(symbol: str | TranslatableText, value: float, unit: Unit = DIMENSIONLESS) -> Var:
    return Var(symbol, value, unit, DEFAULT_PRECISION)


def record_soil_constants(inputs: Inputs, solution: Solution, index: int, recorder: Recorder) -> None:
    """Record the springs of the buried segment `index`, and of its thickest mats."""
    state, gravity = solution.analysis.state, recorder.g
    segment = state.model.route.segments[index]
    pipe = make_pipe_inputs(segment.pipe, segment.depth_m, state.model.settings)
    if inputs.shape in ("points", "network"):  # the segments of a ready shape have one pipe and one depth
        recorder.add_heading(_("Soil springs of segment {name}", name=solution.named.get_segment_name(index)))
    weight = recorder.add_step(_("Weight with water"), "w", compute_filled_weight(pipe, gravity), N_M)
    recorder.add_step(_("Friction on the soil"), _("f_fr"), compute_soil_friction(pipe, weight, gravity), N_M)
    if thickness := max((padding.thickness_mm for padding in state.paddings[index]), default=0):
        formula = formulas.compute_mat_stiffness(
            inputs.mat_modulus_mpa, pipe.casing_od_mm, Var("t", thickness, MILLIMETRE)
        )
        recorder.add_step(_("Stiffness of the mats"), _("k_m"), formula, MEGAPASCAL, origin=Origin.SECOND_HAND)
    depth = recorder.add_step(_("Relative depth"), "z", formulas.compute_relative_depth(pipe))
    formula = formulas.compute_bearing_factor(depth, inputs.soil_angle_deg.value)
    factor = recorder.add_step(_("Bearing factor"), "N_q", formula, origin=Origin.SECOND_HAND)
    formula = formulas.compute_lateral_limit(pipe, factor, gravity)
    limit = recorder.add_step(_("Lateral limit"), "q_u", formula, N_M, origin=Origin.SECOND_HAND)
    formula = formulas.compute_lateral_stiffness(pipe, limit, inputs.soil_yield_ratio, inputs.foam_modulus_mpa)
    recorder.add_step(_("Stiffness of soil and foam"), _("k_s"), formula, MEGAPASCAL, origin=Origin.SECOND_HAND)


class CriterionSteps:
    """The steps of the criterion `key` at its `finding`."""

    def __init__(self, inputs: Inputs, solution: Solution, key: str, recorder: Recorder) -> None:
        self.inputs, self.key, self.recorder = inputs, key, recorder
        self.finding: Finding = solution.analysis.findings[key]
        self.model = solution.analysis.state.model
        segment = self.model.route.segments[self.finding.segment]
        self.pipe: BuriedPipeInputs = make_pipe_inputs(segment.pipe, segment.depth_m, self.model.settings)
        self.properties = self.model.pipes[self.finding.segment]
        self.modulus = _make_operand("W", self.properties.modulus_cm3, CM3)
        self.inertia = _make_operand("I", self.properties.inertia_cm4, CM4)

    def record(self) -> tuple[Var, Var]:
        """Record the steps, and return the demand and the limit."""
        recorders: dict[str, Callable[[], tuple[Var, Var]]] = {
            "stress_range": self._record_stress_range,
            "bending_stress": self._record_bending_stress,
            "equivalent_stress": self._record_equivalent_stress,
            "axial_stress": self._record_axial_stress,
            "foam_pressure": self._record_foam_pressure,
            "mat_compression": self._record_mat_compression,
            "foam_shear": self._record_foam_shear,
            "upheaval": self._record_upheaval,
            "buckling": self._record_buckling,
            "mat_stack": lambda: self._get_operands("t", "t_max", MILLIMETRE),
            "bellows_travel": lambda: self._get_operands("Δ", "λ", MILLIMETRE),
            "anchor_load": lambda: self._get_operands("P", "P_max", KILONEWTON),
        }
        return recorders[self.key]()

    def _get_operands(self, demand_symbol: str, limit_symbol: str, unit: Unit) -> tuple[Var, Var]:
        return _make_operand(demand_symbol, self.finding.demand, unit), Var(limit_symbol, self.finding.limit, unit)

    def _get_term(self, name: str, symbol: str | TranslatableText, unit: Unit) -> Var:
        return _make_operand(symbol, round(self.finding.terms[name], 9), unit)

    def _record_demand(self, symbol: str | TranslatableText, formula: Expr, unit: Unit = MEGAPASCAL) -> Var:
        precision = THOUSANDTHS if self.finding.limit < 5 else TENTHS
        return self.recorder.add_step(CRITERION_NAMES[self.key], symbol, formula, unit, precision)

    def _record_stress_range(self) -> tuple[Var, Var]:
        add_step, fitting = self.recorder.add_step, self.model.topology.fittings[self.finding.point or 0]
        assert fitting
        pipe = make_pipe_inputs(fitting.pipe, 0.0, self.model.settings)
        size = (
            _make_operand("θ", fitting.size, DEGREE) if fitting.kind == "kink" else Var("R", fitting.size, MILLIMETRE)
        )
        formula = compute_characteristic(
            fitting.kind, pipe.pipe_od_mm, pipe.pipe_wall_mm, size, is_forged=self.inputs.has_forged_tees
        )
        names = {
            "bend": _("Characteristic of the bend"),
            "tee": _("Characteristic of the tee"),
            "kink": _("Characteristic of the kink"),
        }
        origin = Origin.SECOND_HAND if fitting.kind == "bend" else Origin.UNVERIFIED
        characteristic = add_step(names[fitting.kind], "h", formula)
        hoop_formula = formulas.compute_hoop_stress(
            self.inputs.work_pressure_mpa, self.pipe.pipe_od_mm, self.pipe.pipe_wall_mm
        )
        hoop_stress = add_step(_("Hoop stress"), _("σ_h"), hoop_formula, MEGAPASCAL)
        if fitting.kind == "bend":
            hoop_formula = formulas.compute_intrados_stress(hoop_stress, pipe.pipe_od_mm, pipe.pipe_wall_mm, size)
            hoop_stress = add_step(_("Hoop stress inside the bend"), _("σ_in"), hoop_formula, MEGAPASCAL)
            add_step(_("Flexibility factor"), "k", compute_flexibility_factor(characteristic), origin=origin)
        factor = add_step(_("Stress factor"), "i", compute_stress_factor(characteristic), origin=origin)
        formula = formulas.compute_stress_range(
            factor, self._get_term("moment", "ΔM", KN_METRE), self.modulus, hoop_stress
        )
        demand = self._record_demand("Δσ", formula)
        formula = formulas.compute_allowable_range(self.inputs.cycle_count)
        return demand, add_step(
            _("Allowable range"), "Δσ_max", formula, MEGAPASCAL, TENTHS.floor, origin=Origin.SECOND_HAND
        )

    def _record_bending_stress(self) -> tuple[Var, Var]:
        factor, moment = self._get_term("stress_factor", "i", DIMENSIONLESS), self._get_term("moment", "M", KN_METRE)
        formula = formulas.compute_bending_stress(factor, moment, self.modulus)
        return self._record_demand(_("σ_b"), formula), self.inputs.bending_stress_mpa

    def _record_equivalent_stress(self) -> tuple[Var, Var]:
        axial_stress, moment = (
            self._get_term("axial_stress", _("σ_a"), MEGAPASCAL),
            self._get_term("moment", "M", KN_METRE),
        )
        hoop_stress = _make_operand(_("σ_h"), self.properties.hoop_stress_mpa, MEGAPASCAL)
        demand = self._record_demand(
            _("σ_eq"), formulas.compute_equivalent_stress(axial_stress, hoop_stress, moment, self.modulus)
        )
        return demand, Var("n_σ·[σ]", self.finding.limit, MEGAPASCAL, TENTHS.floor)

    def _record_axial_stress(self) -> tuple[Var, Var]:
        force, size = self._get_term("force", "N", KILONEWTON), (self.pipe.pipe_od_mm, self.pipe.pipe_wall_mm)
        formula = abs(formulas.compute_axial_stress(force, self.inputs.work_pressure_mpa, *size))
        return self._record_demand(_("σ_a"), formula), self.inputs.axial_stress_mpa

    def _record_foam_pressure(self) -> tuple[Var, Var]:
        formula = formulas.compute_foam_pressure(self._get_term("reaction", "q", N_M), self.pipe.pipe_od_mm)
        return self._record_demand(_("σ_f"), formula), self.inputs.foam_stress_mpa

    def _record_mat_compression(self) -> tuple[Var, Var]:
        formula = formulas.compute_mat_strain(
            self._get_term("reaction", "q", N_M), self.inputs.mat_modulus_mpa, self.pipe.casing_od_mm
        )
        return self._record_demand("ε", formula, DIMENSIONLESS), self.inputs.mat_compression

    def _record_foam_shear(self) -> tuple[Var, Var]:
        formula = formulas.compute_foam_shear(self._get_term("friction", "f", N_M), self.pipe.pipe_od_mm)
        return self._record_demand("τ", formula), self.inputs.foam_shear_mpa

    def _record_upheaval(self) -> tuple[Var, Var]:
        force, section = self._get_term("force", "N", KILONEWTON), (self.inputs.elastic_modulus_mpa, self.inertia)
        formula = formulas.compute_imperfection(force, *section)
        imperfection = self.recorder.add_step(_("Initial bow"), "f_0", formula, METRE, origin=Origin.UNVERIFIED)
        demand = self._record_demand(_("q_up"), formulas.compute_buckling_load(force, imperfection, *section), N_M)
        formula = formulas.compute_uplift_resistance(
            self.pipe, _make_operand("w", self.properties.weight_n_m, N_M), self.recorder.g
        )
        return demand, self.recorder.add_step(
            _("Resistance to upheaval"), _("R_up"), formula, N_M, TENTHS.floor, origin=Origin.UNVERIFIED
        )

    def _record_buckling(self) -> tuple[Var, Var]:
        length, friction = self._get_term("length", "l", METRE), _make_operand("f", self.properties.friction_n_m, N_M)
        formula = formulas.compute_critical_force(self.inputs.elastic_modulus_mpa, self.inertia, length, friction)
        limit = self.recorder.add_step(
            _("Buckling force"), _("N_cr"), formula, KILONEWTON, DEFAULT_PRECISION.floor, origin=Origin.PROGRAM_RULE
        )
        return _make_operand("N", self.finding.demand, KILONEWTON), limit
