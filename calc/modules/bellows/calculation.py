"""Record the bellows calculation in the order of the sheet."""

from calc.core.expression import Expr, Var, pow10
from calc.core.norms import HEAT_NETWORKS
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import FULL_PRECISION, INTEGER_PRECISION, TENTHS
from calc.core.quantities import Quantity
from calc.core.recorder import Recorder
from calc.core.text import RichText, TranslatableText, join_text, make_translator
from calc.core.units import CELSIUS, KILONEWTON, METRE, MILLIMETRE
from calc.modules.bellows.checks import check_compensator_size, check_length, check_pressures
from calc.modules.bellows.inputs import Inputs
from calc.modules.bellows.run import (
    BellowsLine,
    build_lines,
    compute_max_line_length,
    compute_neutral_temp,
    compute_stroke_length,
    format_designation,
    list_install_temps,
)
from calc.network.anchor_run import publish_run
from calc.physics.pipe import record_filled_weight, record_wall_area

_ = make_translator("bellows")


_LOADS_CITATION = HEAT_NETWORKS.cite_appendix("8*")


def compute_stretch(inputs: Inputs, line: BellowsLine, install_temp: Var) -> Expr:
    """Return the pre-stretch (mm) of `line` for installation at `install_temp` (°C), by РД-3-ВЭП.

    It is negative above the neutral temperature.
    """
    temp_difference = compute_neutral_temp(inputs, line.temperature) - install_temp
    return inputs.expansion_per_c * inputs.length_m * temp_difference * pow10(3)


def solve(inputs: Inputs, recorder: Recorder) -> tuple[BellowsLine, BellowsLine]:
    """Record the checks, pre-stretch table and anchor forces for `inputs`. Return the supply and return lines."""
    lines = build_lines(inputs)
    recorder.omit_from_sheet("stretch_return_as_supply", "forces_from_route")  # a formula or a note shows them
    for line in lines:
        _publish_compensator(inputs, line, recorder)
        check_length(inputs, line, recorder)
    check_pressures(inputs, recorder)
    check_compensator_size(inputs, recorder)
    _record_stretch_table(inputs, lines, recorder)
    publish_run("bellows", 0, inputs.length_m.value, recorder)  # the bellows are next to the first anchor
    area, stiffness = inputs.effective_area_m2, inputs.stiffness_n_mm
    if area is None or stiffness is None:
        _skip_forces(inputs, recorder)
        return lines
    recorder.publish_result("thrust_area_m2", Inputs.effective_area_m2.label, area, quantity=Quantity.THRUST_AREA)
    if inputs.forces_from_route:
        _record_elastic_force(inputs, stiffness, recorder)
        recorder.omit_from_sheet("friction_coefficient", "steel_density_kg_m3", "water_density_kg_m3")
        recorder.add_note(_("The friction and the forces on the anchors are in the route's stress calculation."))
        recorder.set_summary(
            _(
                "The compensators take up the run of {length}. The table's stretch is for this length only.",
                length=inputs.length_m.formatted,
            )
        )
        return lines
    _record_anchor_forces(inputs, area, stiffness, recorder)
    recorder.set_summary(
        _(
            "The compensators take up the run of {length}; stretch them as tabulated, and design the far anchor "
            "for {force} from two pipes at work and {test} from one under test.",
            length=inputs.length_m.formatted,
            force=recorder.outcome["two_pipe_force_kn"].formatted,
            test=recorder.outcome["force_far_test_kn"].formatted,
        )
    )
    return lines


def _publish_compensator(inputs: Inputs, line: BellowsLine, recorder: Recorder) -> None:
    recorder.publish_result(f"blocks_{line.key}", _("Blocks, {line}", line=line.name), line.block_count)
    for block_count, key_suffix, name in (
        (1, "one_block", _("Greatest length with one block, {line}", line=line.name)),
        (2, "two_blocks", _("Greatest length with two blocks, {line}", line=line.name)),
    ):
        length = compute_stroke_length(inputs, line.temperature, Var("n", block_count)).value
        recorder.publish_result(
            f"max_length_{line.key}_{key_suffix}_m", name, Var("L_max", length, METRE, TENTHS.floor)
        )
    designation = format_designation(inputs, line)
    label = _("Compensator, {line}", line=line.name)
    code, display_text = (
        (designation, join_text(designation, " (", line.block_count.equation, ")"))
        if isinstance(designation, str)
        else (None, designation)
    )
    recorder.publish_text_result(f"type_{line.key}", label, code, display_text, headline=True)


def _record_stretch_table(inputs: Inputs, lines: tuple[BellowsLine, BellowsLine], recorder: Recorder) -> None:
    # A failed design is not installed, so its table gives up page space to the failure messages.
    is_on_page = not recorder.outcome.failed_checks
    temperatures = list_install_temps(inputs)
    min_install_temp = min(temperatures, key=lambda temperature: temperature.value)
    values = [temperature.value for temperature in temperatures]
    columns = [ResultColumn("install_temps_c", _("Pipe temperature"), values, _("T_fit"), CELSIUS, FULL_PRECISION)]
    for line in lines:
        symbol = f"ΔL_{line.number}"
        name = _("Stretch at {temperature}, {line}", temperature=min_install_temp.formatted, line=line.name)
        if is_on_page:
            recorder.add_step(
                name, symbol, compute_stretch(inputs, line, min_install_temp), MILLIMETRE, INTEGER_PRECISION
            )
            one_block_length, two_block_length = (
                METRE.format_value(compute_max_line_length(inputs, line.temperature, block_count), TENTHS.floor)
                for block_count in (1, 2)
            )
            recorder.add_note(
                _(
                    "Greatest length, {line}: {one_block_length} with one block, {two_block_length} with two.",
                    line=line.name,
                    one_block_length=one_block_length,
                    two_block_length=two_block_length,
                )
            )
        stretches = [compute_stretch(inputs, line, temperature).value for temperature in temperatures]
        if min(stretches) < 0:
            neutral_temp = CELSIUS.format_value(compute_neutral_temp(inputs, line.temperature).value)
            text = _(
                "Above {temperature} the stretch is negative ({line}); the table shows 0: fit unstretched.",
                temperature=neutral_temp,
                line=line.name,
            )
            recorder.add_warning(text)
        label = _("Stretch, {line}", line=line.name)
        clamped_stretches = [max(value, 0.0) for value in stretches]
        columns.append(
            ResultColumn(f"stretch_{line.key}_mm", label, clamped_stretches, symbol, MILLIMETRE, INTEGER_PRECISION)
        )
    title = _("Stretch before fitting")
    recorder.add_table(
        ResultTable(
            "stretch",
            title,
            columns,
            as_lists=True,
            is_transposed=True,
            print_mode="page" if is_on_page else "continuation",
        )
    )


def _skip_forces(inputs: Inputs, recorder: Recorder) -> None:
    reason = _("the compensator's effective area and stiffness are not given")
    if inputs.effective_area_m2:
        reason = _("the compensator's stiffness is not given")
    elif inputs.stiffness_n_mm:
        reason = _("the compensator's effective area is not given")
    recorder.skip_check("forces", _("Forces on the anchors"), reason)
    recorder.set_summary(
        _("The compensators take up the run of {length}; stretch them as tabulated.", length=inputs.length_m.formatted)
    )


def _record_elastic_force(inputs: Inputs, stiffness: Var, recorder: Recorder) -> Var:
    elastic_formula = inputs.block_amplitude_mm * stiffness * pow10(-3)
    return recorder.add_step(
        _("Elastic force of the bellows"),
        _("F_el"),
        elastic_formula,
        KILONEWTON,
        key="elastic_force_kn",
        origin=_LOADS_CITATION,
        quantity=Quantity.COMPENSATOR_FORCE,
    )


def _record_anchor_forces(inputs: Inputs, area: Var, stiffness: Var, recorder: Recorder) -> None:
    weight = record_filled_weight(inputs, record_wall_area(inputs, recorder), recorder)
    friction_formula = inputs.friction_coefficient * weight * inputs.length_m * pow10(-3)
    friction = recorder.add_step(
        _("Friction in the supports"),
        _("F_fr"),
        friction_formula,
        KILONEWTON,
        key="friction_kn",
        origin=_LOADS_CITATION,
    )
    elastic_force = _record_elastic_force(inputs, stiffness, recorder)

    def record_regime_forces(
        key: str, regime: TranslatableText, pressure: Var, near_symbol: TranslatableText, far_symbol: TranslatableText
    ) -> Var:
        def record_force(end: str, name: RichText, symbol: TranslatableText, formula: Expr) -> Var:
            quantity = Quantity.ANCHOR_AXIAL_FORCE
            return recorder.add_step(
                name,
                symbol,
                formula,
                KILONEWTON,
                key=f"force_{end}_{key}_kn",
                headline=True,
                origin=_LOADS_CITATION,
                quantity=quantity,
            )

        thrust = pressure * area * pow10(3)
        near_force = record_force(
            "near", _("Force on the near anchor, {regime}", regime=regime), near_symbol, thrust + elastic_force
        )
        return record_force(
            "far", _("Force on the far anchor, {regime}", regime=regime), far_symbol, near_force + friction
        )

    record_regime_forces("test", _("test"), inputs.test_pressure_mpa, _("F_1t"), _("F_2t"))
    working_force = record_regime_forces("work", _("working"), inputs.work_pressure_mpa, _("F_1w"), _("F_2w"))
    recorder.add_step(
        _("Force from two pipes, working"),
        "ΣF",
        2 * working_force,
        KILONEWTON,
        key="two_pipe_force_kn",
        headline=True,
        quantity=Quantity.ANCHOR_TOTAL_FORCE,
    )
