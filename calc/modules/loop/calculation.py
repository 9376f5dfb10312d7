"""Calculate the forces, stresses and movements of an L, Z or U line."""

from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.modules.loop.checks import check_radius, check_stress
from calc.modules.loop.inputs import Inputs
from calc.modules.loop.pipe import record_beam_properties
from calc.modules.loop.sizing import record_scheme
from calc.modules.loop.solution import Solution, solve_line
from calc.modules.loop.steps import (
    publish_sliding_lengths,
    record_corner_forces,
    record_loop_force,
    record_materials,
    record_stresses,
)
from calc.modules.loop.tables import record_element_table, record_point_table, record_pull_table

_ = make_translator("loop")


def solve(inputs: Inputs, recorder: Recorder) -> Solution:
    """Size and solve the line, record its steps, checks and tables, and return the solution for the sketch."""
    beam = record_beam_properties(inputs, recorder)
    scheme = record_scheme(inputs, beam, recorder)
    solution = solve_line(scheme)
    record_forces = record_loop_force if inputs.shape == "U" else record_corner_forces
    forces = record_forces(inputs, beam, solution, recorder)
    check_stress(scheme, *record_stresses(beam, solution, forces, recorder), recorder)
    if inputs.bend_radius_mm:
        check_radius(scheme, recorder)
    record_materials(inputs, beam, solution, recorder)
    publish_sliding_lengths(inputs, solution, recorder)
    record_element_table(inputs, solution, recorder)
    record_point_table(solution, recorder)
    if inputs.has_cold_pull:
        record_pull_table(inputs, recorder)
    # These appear in the sketch, in the step for k or in the cold pull table.
    recorder.omit_from_sheet("shape", "cold_pull", "flexibility", "install_temps_c")
    _record_summary(inputs, recorder)
    return solution


def _record_summary(inputs: Inputs, recorder: Recorder) -> None:
    results = recorder.outcome
    if inputs.shape != "U":
        text = _(
            "With a second leg of {length} the line takes up its own growth; anchor A gets {axial_force} "
            "along the pipe and {lateral_force} across it.",
            length=results["leg2_m"].formatted,
            axial_force=results["force_x_kn"].formatted,
            lateral_force=results["force_y_kn"].formatted,
        )
    else:
        text = _(
            "A loop of {height} × {width}, {pull}, takes up the run of {length}.",
            height=results["loop_height_m"].formatted,
            width=results["loop_width_m"].formatted,
            pull=_("pulled as tabulated") if inputs.has_cold_pull else _("with no pull"),
            length=inputs.length_m.formatted,
        )
    recorder.set_summary(text)
