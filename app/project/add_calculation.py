"""Create calculations, with inputs linked to the project's shared values and the rest copied from an example."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.project import editing
from app.project.auto_linking import AutoLinker, find_section_table
from app.project.dependencies import collect_dependencies
from app.project.evaluation import Evaluations, evaluate_project, get_targets_by_id
from app.project.model import Calculation, InputAddress, Project
from app.project.sections import SectionAddress, link_to_section, list_sections
from calc.core.errors import InvalidValueError
from calc.core.fields import Field, NumericField, TextField, is_blank
from calc.core.module import CalculationField
from calc.core.precision import convert_integral_float
from calc.core.quantities import SHARED_QUANTITIES, Quantity
from calc.core.tables import TableField
from calc.core.text import join_text, to_plain_text, truncate_text
from calc.core.units import DEFAULT_GRAVITY
from calc.registry import DESIGN_DATA, MODULES, NETWORK, SHARED_VALUE_PROVIDERS, load_module
from resources import get_example_path


def _load_example_calculation(module: str, language: str) -> Calculation:
    """Load the first calculation of the bundled example of `module`, which supplies the initial inputs."""
    entry = json.loads(get_example_path(module, language).read_bytes())["calculations"][0]
    return Calculation(entry["id"], module, entry["inputs"])


def create_calculation(project: Project, module: str, evaluations: Evaluations | None = None) -> Calculation:
    """Create a calculation of `module` without adding it to `project`.

    Inputs are linked to the project's shared values where possible. The others come from the module's example and are
    listed in `from_example`.
    """
    example_calculation = _load_example_calculation(module, project.language)
    inputs = {
        key: value
        for key, value in example_calculation.inputs.items()
        if InputAddress(key) not in example_calculation.links
    }
    if any(
        isinstance(example_calculation.fields[address.key], CalculationField) for address in example_calculation.links
    ):
        # The example's names and rows refer to the example's network, not to the project's.
        inputs = {
            key: value
            for key, value in inputs.items()
            if not isinstance(example_calculation.fields[key], TableField | TextField)
        }
    example_keys = frozenset(key for key, value in inputs.items() if not is_blank(value) and value != [])
    calculation = Calculation(
        project.find_unused_id(), module, load_module(module).inputs.fill_defaults(inputs), from_example=example_keys
    )
    auto_linker = AutoLinker(
        project, get_targets_by_id(evaluate_project(project) if evaluations is None else evaluations)
    )
    links = auto_linker.find_links(calculation)
    # Link a `CalculationField` only if the example does; otherwise the link would select another variant.
    linked_keys = (
        key
        for key in links
        if not isinstance(example_calculation.fields[key], CalculationField)
        or InputAddress(key) in example_calculation.links
    )
    return calculation.with_inputs({key: links[key].to_json() for key in linked_keys})


def add_calculation(project: Project, evaluations: Evaluations, module: str) -> tuple[Project, str]:
    """Add a calculation of `module` to `project`. Return the new project and the calculation's id."""
    if module == DESIGN_DATA:
        return add_design_data(project, evaluations)
    calculation = create_calculation(project, module, evaluations)
    return project.with_calculation(calculation), calculation.id


def link_activated_sources(project: Project, evaluations: Evaluations, old_calculation: Calculation) -> Project:
    """Link each blank `CalculationField` that an edit of `old_calculation` has activated to its only possible source.

    Design data are added or extended if such a field takes them and the project has a network.
    """
    calculation = project[old_calculation.id]
    modules_by_key = {
        key: field.module_key
        for key in calculation.active_keys - old_calculation.active_keys
        if isinstance(field := calculation.fields[key], CalculationField) and is_blank(calculation.inputs.get(key))
    }
    if not modules_by_key:
        return project
    if DESIGN_DATA in modules_by_key.values() and any(c.module == NETWORK for c in project.calculations):
        project, evaluations = ensure_design_data(project, evaluations)
    calculation = project[calculation.id]
    links = AutoLinker(project, get_targets_by_id(evaluations)).find_links(calculation)
    changes = {key: links[key].to_json() for key in modules_by_key if key in links}
    return project.with_calculation(calculation.with_inputs(changes))


def add_design_data(project: Project, evaluations: Evaluations, network_id: str = "") -> tuple[Project, str]:
    """Insert design data at the start of `project`. Return the new project and their id.

    They adopt the shared values already in use, and every input with an equal value is linked to them. Other inputs
    take their defaults; those that describe the site are listed in `from_example`. Of several networks,
    `network_id` has precedence.
    """
    example_calculation = _load_example_calculation(DESIGN_DATA, project.language)
    ranked_calculations = tuple(sorted(project.calculations, key=lambda calculation: calculation.id != network_id))
    adopted_values = _collect_shared_values(
        replace(project, calculations=ranked_calculations), evaluations, example_calculation
    )
    inputs = load_module(DESIGN_DATA).inputs.fill_defaults(adopted_values)
    providers = (c for c in project.calculations if c.module in SHARED_VALUE_PROVIDERS)
    unconfirmed_quantities = {c.fields[key].quantity for c in providers for key in c.from_example & c.fields.keys()}
    confirmed_keys = {
        key for key in adopted_values if example_calculation.fields[key].quantity not in unconfirmed_quantities
    }
    example_keys = frozenset(example_calculation.inputs.keys() & inputs.keys() - confirmed_keys)
    calculation = Calculation(project.find_unused_id(), DESIGN_DATA, inputs, from_example=example_keys)
    project = project.with_calculation(calculation, 0)
    new_evaluations = evaluate_project(replace(project, calculations=(calculation,)))
    return editing.link_equal_values(project, evaluations | new_evaluations, calculation.id), calculation.id


def _collect_shared_values(project: Project, evaluations: Evaluations, design_data: Calculation) -> dict[str, Any]:
    """Collect values for inputs of `design_data`: from the providers first, then those entered in any calculation."""
    auto_linker = AutoLinker(project, get_targets_by_id(evaluations))
    candidates = [value for _key, link_targets in auto_linker.providers for value in link_targets.values.values()]
    for calculation in project.calculations:
        link_targets = evaluations[calculation.id].link_targets
        for key, value in link_targets.values.items() if link_targets else ():
            field = calculation.fields.get(key)
            is_default = field is None or (field.default is not None and field.default.value == value.raw_value)
            if not is_default and key not in calculation.from_example:
                candidates.append(value)
    values_by_quantity = {
        value.quantity: value for value in reversed(candidates) if value.quantity in SHARED_QUANTITIES
    }
    fields = ((key, field.quantity) for key, field in design_data.fields.items() if not isinstance(field, TableField))
    return {
        key: _convert_integral_floats(values_by_quantity[quantity].raw_value)
        for key, quantity in fields
        if quantity in values_by_quantity
    }


def _convert_integral_floats(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_convert_integral_floats, value))
    return convert_integral_float(value) if isinstance(value, float) else value


def ensure_design_data(project: Project, evaluations: Evaluations, network_id: str = "") -> tuple[Project, Evaluations]:
    """Return `project` and `evaluations` with design data that list every network pipe, adding or extending them if
    needed. New design data adopt the values of `network_id` before those of other networks.
    """
    design_data_id = next(
        (calculation.id for calculation in project.calculations if calculation.module == DESIGN_DATA), ""
    )
    if not design_data_id:
        project, design_data_id = add_design_data(project, evaluations, network_id)
    design_data = _add_missing_pipes(project[design_data_id], evaluations)
    if design_data is project[design_data_id] and design_data_id in evaluations:
        return project, evaluations
    project = project.with_calculation(design_data)
    # The new links and pipes change no result, so the other evaluations remain valid.
    new_evaluations = evaluate_project(
        project.drop_calculations(*(project.by_id.keys() - collect_dependencies(project, [design_data_id])))
    )
    return project, evaluations | new_evaluations


def _add_missing_pipes(design_data: Calculation, evaluations: Evaluations) -> Calculation:
    """Add a row to `design_data` for each outer diameter that a network uses and its pipe table lacks."""
    network_tables = (
        table_entry[1]
        for evaluation in evaluations.values()
        if (table_entry := find_section_table(evaluation.link_targets))
    )
    used_diameters = {
        outer_diameter
        for table in network_tables
        if (c := table.find_column(Quantity.PIPE_OD))
        for outer_diameter in table.get_cells(c.key)
    }
    inputs = load_module(DESIGN_DATA).inputs.with_defaults(design_data.inputs)
    for key, table in design_data.fields.items():
        for name, column in table.columns.items() if isinstance(table, TableField) else ():
            if column.quantity is Quantity.PIPE_OD and isinstance(rows := inputs[key], list):
                listed_diameters = {_try_parse_number(column, row.get(name)) for row in rows if isinstance(row, dict)}
                if missing_diameters := sorted(used_diameters - listed_diameters - {None}):
                    design_data = design_data.with_inputs(
                        {
                            key: [
                                *rows,
                                *(
                                    {name: _convert_integral_floats(outer_diameter)}
                                    for outer_diameter in missing_diameters
                                ),
                            ]
                        }
                    )
    return design_data


def _try_parse_number(column: Field[Any], raw: Any) -> float | None:
    """Parse the cell `raw` of `column`. Return None if it is not a valid number."""
    with suppress(InvalidValueError):
        return column.parse_number(raw, DEFAULT_GRAVITY) if isinstance(column, NumericField) else None
    return None


def add_calculation_for_section(
    project: Project, evaluations: Evaluations, module: str, section: SectionAddress
) -> tuple[Project, str]:
    """Add a calculation of `module` that is linked to `section` and titled after it.

    Return the new project and its id.
    """
    project, evaluations = ensure_design_data(project, evaluations, section.network_id)
    name = list_sections(evaluations, section.network_id)[section.row_index].name
    title = to_plain_text(
        join_text(MODULES[module].name, ": ", truncate_text(to_plain_text(name, project.language), 80)),
        project.language,
    )
    calculation = replace(create_calculation(project, module, evaluations), title=title)
    return link_to_section(project.with_calculation(calculation), evaluations, calculation.id, section), calculation.id


def move_to_section(
    project: Project, evaluations: Evaluations, calculation_id: str, section: SectionAddress
) -> Project:
    """Link the calculation `calculation_id` to `section`, adding design data first if needed."""
    return link_to_section(*ensure_design_data(project, evaluations), calculation_id, section)
