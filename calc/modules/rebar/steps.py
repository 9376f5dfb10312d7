"""The steps of a shield's calculation and the conditions of its checks. Sizing runs the same code."""

import math

import numpy as np

import calc.modules.rebar.bar_row as bar_row
from calc.core.expression import PI, Condition, Expr, Var, maximum, minimum, pow10, sqrt
from calc.core.norms import CONCRETE
from calc.core.precision import DEFAULT_PRECISION
from calc.core.provenance import Origin
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import DIMENSIONLESS, KILONEWTON, KN_METRE, MEGAPASCAL, METRE, MILLIMETRE, MM2
from calc.modules.rebar.bar_row import BarRow
from calc.modules.rebar.inputs import Inputs
from calc.modules.rebar.slab import UNEVEN_BEARING_FACTOR, PipeHoles, Slab

_ = make_translator("rebar")

ConditionsByKey = dict[str, Condition]

# СП 63.13330, table 6.8: heavy concrete of classes B3.5 to B60, in compression and in tension, MPa.
_COMPRESSIVE_STRENGTHS = (2.1, 2.8, 4.5, 6.0, 7.5, 8.5, 11.5, 14.5, 17.0, 19.5, 22.0, 25.0, 27.5, 30.0, 33.0)
_TENSILE_STRENGTHS = (0.26, 0.37, 0.48, 0.56, 0.66, 0.75, 0.90, 1.05, 1.15, 1.30, 1.40, 1.50, 1.60, 1.70, 1.80)
_CRUSHING_STEEL_STRESS_MPA = 700  # E_s·ε_b2


def record_conditions(row: BarRow, recorder: Recorder) -> ConditionsByKey:
    """Record the steps for `row`, and return the condition of each applicable check by its key."""
    slab, inputs = row.slab, row.slab.inputs
    required_area = _record_required_area(row, recorder)
    provided_area = recorder.add_step(
        _("Area of the bars"), "A_s", row.area, MM2, DEFAULT_PRECISION.floor, key="provided_area_mm2"
    )
    depth = recorder.add_step(_("Depth to the bars' centres"), "a", row.depth, METRE, DEFAULT_PRECISION.ceiling)
    conditions = {
        "area": required_area <= provided_area,
        "depth": depth < inputs.lever_deduction_m,
        "cover": row.diameter <= inputs.cover_mm,
    }
    if height := slab.height:
        conditions |= _record_pitch(row, height, recorder)
    if height and depth < inputs.lever_deduction_m:
        working_depth = recorder.add_step(_("Working depth"), "h_0", slab.thickness - depth, METRE)
        min_area = recorder.add_step(
            _("Least reinforcement"),
            "A_min",
            bar_row.compute_min_area(height, working_depth),
            MM2,
            DEFAULT_PRECISION.ceiling,
            key="least_area_mm2",
        )
        conditions["least_area"] = provided_area >= min_area
        net_height = (
            recorder.add_step(_("Height less a hole"), "b", slab.compute_net_height(height), METRE)
            if slab.holes
            else height
        )
        conditions |= _record_compressed_zone(inputs, required_area, net_height, (depth, working_depth), recorder)
        if slab.span:
            tensile_strength = _record_tensile_strength(inputs, recorder)
            conditions["shear"] = _record_shear(
                inputs, slab.span, net_height, working_depth, tensile_strength, recorder
            )
            if slab.holes:
                conditions |= _record_punching_and_crushing(
                    inputs, slab.holes, height, working_depth, tensile_strength, recorder
                )
    return conditions | _record_soil_bearing(slab, recorder) | _record_side_force(slab, recorder)


def _record_required_area(row: BarRow, recorder: Recorder) -> Var:
    slab, inputs, name = row.slab, row.slab.inputs, Inputs.moment_kn_m.label
    if slab.span:
        moment = recorder.add_step(
            name, "M", slab.moment, KN_METRE, key="moment_kn_m", headline=True, origin=Origin.PROGRAM_RULE
        )
    else:
        moment = recorder.publish_result("moment_kn_m", name, inputs.moment_kn_m)
    lever = recorder.add_step(_("Lever arm"), "z", bar_row.compute_lever_arm(slab), METRE, key="lever_m")
    area = bar_row.compute_required_area(inputs, moment, lever)
    required_area = recorder.add_step(
        _("Required area"), _("A_req"), area, MM2, DEFAULT_PRECISION.ceiling, key="required_area_mm2", headline=True
    )
    name, diameter_formula = _("Required diameter"), sqrt(4 * required_area / (PI * row.count))
    if inputs.bar_count and not slab.holes:
        recorder.add_step(
            name,
            _("d_req"),
            diameter_formula,
            MILLIMETRE,
            DEFAULT_PRECISION.ceiling,
            key="required_diameter_mm",
            headline=True,
        )
    else:
        recorder.publish_result(
            "required_diameter_mm", name, Var(_("d_req"), diameter_formula.value, MILLIMETRE, DEFAULT_PRECISION.ceiling)
        )
    return required_area


def _record_pitch(row: BarRow, height: Var, recorder: Recorder) -> ConditionsByKey:
    pitch = recorder.add_step(
        _("Spacing of the bars"), "s", row.compute_pitch(height), MILLIMETRE, key="spacing_mm", headline=True
    )
    min_pitch = recorder.add_step(_("Least spacing"), "s_min", row.min_pitch, MILLIMETRE, DEFAULT_PRECISION.ceiling)
    max_pitch = recorder.add_step(
        _("Allowed spacing"), _("s_u"), bar_row.compute_max_pitch(row.slab), MILLIMETRE, DEFAULT_PRECISION.floor
    )
    return {"min_spacing": pitch >= min_pitch, "max_spacing": pitch <= max_pitch}


def _record_compressed_zone(
    inputs: Inputs, required_area: Var, net_height: Var, depths: tuple[Var, Var], recorder: Recorder
) -> ConditionsByKey:
    """Record the compressed zone and its limit.

    The fixed deduction overstates the lever arm if the bars' depth plus half the zone exceeds it.
    """
    depth, working_depth = depths
    zone_formula = inputs.allowable_stress_mpa * required_area * pow10(-6) / (inputs.compressive_strength * net_height)
    zone_depth = recorder.add_step(
        _("Compressed zone"), "x", zone_formula, METRE, DEFAULT_PRECISION.ceiling, key="compressed_zone_m"
    )
    yield_limit = 0.8 * working_depth / (1 + inputs.allowable_stress_mpa / _CRUSHING_STEEL_STRESS_MPA)
    limit = minimum(2 * (inputs.lever_deduction_m - depth), yield_limit)
    return {
        "compressed_zone": zone_depth
        <= recorder.add_step(_("Limit of the compression zone"), _("x_u"), limit, METRE, DEFAULT_PRECISION.floor)
    }


def _interpolate_tensile_strength_mpa(inputs: Inputs) -> float:
    return float(np.interp(inputs.concrete_strength_mpa.value, (0, *_COMPRESSIVE_STRENGTHS), (0, *_TENSILE_STRENGTHS)))


def _record_tensile_strength(inputs: Inputs, recorder: Recorder) -> Var:
    strength = inputs.concrete_factor * _interpolate_tensile_strength_mpa(inputs)
    return recorder.add_step(
        _("Tensile strength of concrete"), "R_bt", strength, MEGAPASCAL, origin=CONCRETE.cite_table("6.8")
    )


def _compute_shear_capacity(span: Var, net_height: Expr, working_depth: Expr, tensile_strength: Expr) -> Expr:
    """Compute the shear capacity (kN) without stirrups.

    A load within 2.5·h_0 of a bearing is partly transferred directly to it.
    """
    return (
        minimum(maximum(0.5, 2.5 * working_depth / span), 2.5)
        * tensile_strength
        * net_height
        * working_depth
        * pow10(3)
    )


def can_resist_shear(slab: Slab) -> bool:
    """Return whether `slab` could pass in shear with bars of zero diameter.

    This quickly excludes slabs too thin for any bars.
    """
    if not (slab.span and slab.height):
        return True
    working_depth = slab.thickness - slab.inputs.cover_mm * pow10(-3)
    tensile_strength = slab.inputs.concrete_factor * _interpolate_tensile_strength_mpa(slab.inputs)
    capacity = _compute_shear_capacity(slab.span, slab.compute_net_height(slab.height), working_depth, tensile_strength)
    return slab.inputs.design_axial.value / 2 <= capacity.value


def _record_shear(
    inputs: Inputs, span: Var, net_height: Var, working_depth: Var, tensile_strength: Expr, recorder: Recorder
) -> Condition:
    force = recorder.add_step(_("Shear force"), "Q", inputs.design_axial / 2, KILONEWTON, key="shear_kn")
    capacity = _compute_shear_capacity(span, net_height, working_depth, tensile_strength)
    return force <= recorder.add_step(
        _("Shear resistance"), "Q_b", capacity, KILONEWTON, DEFAULT_PRECISION.floor, key="shear_limit_kn"
    )


def _record_punching_and_crushing(
    inputs: Inputs, holes: PipeHoles, height: Var, working_depth: Var, tensile_strength: Expr, recorder: Recorder
) -> ConditionsByKey:
    force = recorder.add_step(_("Force of one pipe"), "F", inputs.design_axial / holes.count, KILONEWTON)
    contour = recorder.add_step(
        _("Punching contour"),
        "u",
        _compute_punching_contour(holes, height, working_depth),
        METRE,
        key="punching_contour_m",
    )
    capacity = tensile_strength * contour * working_depth * pow10(3)
    punching_limit = recorder.add_step(
        _("Punching resistance"), "F_b", capacity, KILONEWTON, DEFAULT_PRECISION.floor, key="punching_limit_kn"
    )
    bearing_capacity = (
        UNEVEN_BEARING_FACTOR
        * inputs.compressive_strength
        * PI
        * (holes.ring_diameter**2 - holes.diameter**2)
        / 4
        * pow10(-3)
    )
    crushing_limit = recorder.add_step(
        _("Bearing resistance of a ring"),
        "F_loc",
        bearing_capacity,
        KILONEWTON,
        DEFAULT_PRECISION.floor,
        key="crushing_limit_kn",
    )
    return {"punching": force <= punching_limit, "crushing": force <= crushing_limit}


def _compute_punching_contour(holes: PipeHoles, height: Var, working_depth: Var) -> Expr:
    """Compute one pipe's share (m) of the shortest contour: around its ring, around all rings, or out to the top and
    bottom edges.
    """
    ring_contour, edge_contour = PI * (holes.ring_diameter * pow10(-3) + working_depth), 2 * height / holes.count
    if holes.count.value == 1:
        return minimum(ring_contour, edge_contour)
    lost_arc_fraction = math.asin(holes.diameter.value / (2000 * holes.spacing.value)) / math.pi
    # Each adjacent hole removes the arc between its tangents.
    remaining_fraction = Var(
        _("k_h"), 1 - min(holes.count.value - 1, 2) * lost_arc_fraction, DIMENSIONLESS, DEFAULT_PRECISION
    )
    return minimum(
        remaining_fraction * ring_contour,
        (ring_contour + 2 * (holes.count - 1) * holes.spacing) / holes.count,
        edge_contour,
    )


def _record_soil_bearing(slab: Slab, recorder: Recorder) -> ConditionsByKey:
    """Record the soil's bearing capacity.

    Each bearing is B − L wide, because the span is measured between their centres.
    """
    soil, span, width, height = slab.inputs.soil_bearing, slab.span, slab.width, slab.height
    if not (soil and span and width and height):
        return {}
    bearing_capacity = 2 * (width - span) * height * soil
    limit = recorder.add_step(
        _("Soil resistance"), _("N_u"), bearing_capacity, KILONEWTON, DEFAULT_PRECISION.floor, key="soil_limit_kn"
    )
    return {"soil_bearing": Var("γ_f·N", slab.inputs.design_axial.value, KILONEWTON, DEFAULT_PRECISION) <= limit}


def _record_side_force(slab: Slab, recorder: Recorder) -> ConditionsByKey:
    """Record the capacities for the side force, which acts in the shield's plane: from the pipes to their holes, then
    from one end face to the soil.

    Friction is ignored, since the axial force that would produce it may be absent.
    """
    inputs, conditions = slab.inputs, {}
    if not (lateral := inputs.design_lateral):
        return {}
    force = Var("γ_f·N_y", lateral.value, KILONEWTON, DEFAULT_PRECISION)
    if inputs.soil_bearing and slab.height:
        capacity = slab.thickness * slab.height * inputs.soil_bearing
        limit = recorder.add_step(
            _("Resistance of an end face"),
            _("N_yu"),
            capacity,
            KILONEWTON,
            DEFAULT_PRECISION.floor,
            key="side_limit_kn",
        )
        conditions["side_bearing"] = force <= limit
    if slab.holes and inputs.pipe_diameter:
        capacity = (
            UNEVEN_BEARING_FACTOR
            * inputs.compressive_strength
            * slab.holes.count
            * inputs.pipe_diameter
            * slab.thickness
        )
        step_recorder = recorder if force > capacity.value else recorder.without_steps()
        limit = step_recorder.add_step(
            _("Borne by the holes' edges"), _("N_yloc"), capacity, KILONEWTON, DEFAULT_PRECISION.floor
        )
        conditions["side_crushing"] = force <= limit
    return conditions
