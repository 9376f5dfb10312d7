"""Apply imported inputs to a calculation."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.importing.targets import load_importer
from app.project.auto_linking import AutoLinker
from app.project.evaluation import Evaluations, get_targets_by_id
from app.project.model import Calculation, Project
from calc.core.quantities import SHARED_QUANTITIES
from calc.registry import load_module


def remove_example_inputs(calculation: Calculation) -> Calculation:
    """Return `calculation` without its example inputs, which do not apply to an imported network even if node names
    coincide.
    """
    user_inputs = {key: value for key, value in calculation.inputs.items() if key not in calculation.from_example}
    return replace(calculation, inputs=user_inputs, from_example=frozenset())


def apply_import(
    project: Project, evaluations: Evaluations, calculation: Calculation, imported_inputs: Mapping[str, Any]
) -> Calculation:
    """Return `calculation` with `imported_inputs`.

    Inputs that are still unset are linked to the project's values or take their defaults.

    A default that the whole project shares, such as the supply temperature, is marked as not yet accepted by the user.
    """
    calculation = calculation.with_inputs(imported_inputs)
    links = AutoLinker(project, get_targets_by_id(evaluations)).find_links(calculation)
    linked_inputs = {key: link.to_json() for key, link in links.items() if key not in calculation.inputs}
    unset_keys = calculation.fields.keys() - calculation.inputs.keys() - linked_inputs.keys()
    complete_inputs = load_module(calculation.module).inputs.with_defaults(linked_inputs) | dict(calculation.inputs)
    return replace(
        calculation.with_inputs(complete_inputs), from_example=get_assumed_keys(calculation.module) & unset_keys
    )


def get_assumed_keys(module: str) -> frozenset[str]:
    """Return the keys of the project-wide inputs whose defaults stay unaccepted after an import into `module`."""
    fields = load_module(module).inputs.fields
    return frozenset(key for key in load_importer(module).assumed_keys if fields[key].quantity in SHARED_QUANTITIES)
