"""The entry point of the sewer calculation, for both tasks."""

import calc.modules.sewer.messages as messages
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.modules.sewer.checks import check_network
from calc.modules.sewer.inputs import Inputs
from calc.modules.sewer.solution import Solution, solve_network
from calc.modules.sewer.steps import record_steps
from calc.modules.sewer.tables import record_tables
from calc.modules.sewer.town import SourceGroup, solve_town

_ = make_translator("sewer")

Details = Solution | list[SourceGroup]


def solve(inputs: Inputs, recorder: Recorder) -> Details:
    """Compute the town's flows or the gravity network, as `inputs.task` selects, and write results to `recorder`."""
    messages.record_norm_warning(inputs, recorder)
    if inputs.task == "town":
        recorder.outcome.not_checked = _("storm flows, infiltration, the capacity of sewers and treatment works")
        return solve_town(inputs, recorder)
    solution = solve_network(inputs)
    record_steps(inputs, solution, recorder)
    record_tables(inputs, solution, check_network(inputs, solution, recorder), recorder)
    messages.record_warnings(inputs, solution, recorder)
    messages.record_notes(inputs, solution, recorder)
    return solution
