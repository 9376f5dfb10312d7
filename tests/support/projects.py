"""A small linked project."""

from app.project import add_calculation
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from app.project.sections import SectionAddress

NETWORK = {
    "sections": [
        {"from": "S", "to": "A", "length_m": 300, "laying": "above_ground"},
        {"from": "A", "to": "B", "length_m": 200, "laying": "buried"},
        {"from": "A", "to": "C", "length_m": 120, "laying": "channel"},
    ],
    "nodes": [
        {"name": "S", "elevation_m": 100},
        {"name": "A", "elevation_m": 97},
        {"name": "B", "elevation_m": 99, "load_gcal_h": 4},
        {"name": "C", "elevation_m": 96, "load_gcal_h": 3},
    ],
    "sources": [{"node": "S"}],
    "supply_temp_c": 130,
}


def build_sample_project(**changes):
    return Project((Calculation("net", "hydraulics", NETWORK | changes, "Main"),), language="en")


def add_on_section(project, module, row_index, **overrides):
    project, calculation_id = add_calculation.add_calculation_for_section(
        project, evaluate_project(project), module, SectionAddress("net", row_index)
    )
    return with_inputs(project, calculation_id, **overrides), calculation_id


def with_inputs(project, calculation_id, **changes):
    return project.with_calculation(project[calculation_id].with_inputs(changes))


def with_row(project, calculation_id, table_key, row_index, **cells):
    rows = [
        existing_row | cells if index == row_index else existing_row
        for index, existing_row in enumerate(project[calculation_id].inputs[table_key])
    ]
    return with_inputs(project, calculation_id, **{table_key: rows})


def find_design_data_id(project):
    return next(calculation.id for calculation in project.calculations if calculation.module == "design_data")


def get_resolved_inputs(project, calculation_id):
    evaluation = evaluate_project(project)[calculation_id]
    assert evaluation.outcome, [error.full_text.to_plain_text("en") for error in evaluation.errors]
    return evaluation.link_targets.inputs
