import pytest
from PySide6.QtCore import Qt

from app.project.model import Calculation, Project
from app.window.dialogs.text_entry_dialog import TextEntryDialog
from tests.support.routed_networks import build_routed_network


def load_network(user):
    inputs = build_routed_network(("S", "A", "(0 0) (60 0) (60 16)"), ("A", "B", "R90 60"))
    user.load_project(Project((Calculation("net", "hydraulics", inputs),)), "net")
    user.wait_until_idle()


def run_table_command(user, monkeypatch, table_key, row_index, command, *attempts):
    """Enter each of `attempts` in the command's dialog, and return the error that it shows after each."""
    errors = []

    def enter_texts(dialog):
        for texts in attempts:
            for editor, text in zip(dialog.editors, texts, strict=True):
                editor.setText(text)
            dialog.error_label.clear()
            dialog.accept()
            errors.append(dialog.error_label.text())

    monkeypatch.setattr(TextEntryDialog, "exec", enter_texts)
    user.focus_table(table_key, row_index)
    next(action for action in user.form.tables[table_key].view.actions() if command in action.text()).trigger()
    user.wait_until_idle()
    return errors


def test_section_is_split_in_one_undo_step(user, monkeypatch):
    load_network(user)
    original = user.document.project
    errors = run_table_command(user, monkeypatch, "sections", 0, "Split", ("90", "N"), ("20,5", "N"))
    assert "within the section" in errors[0]
    assert [row["route"] for row in user.inputs["sections"]] == ["(0 0) (20.5 0)", "(20.5 0) (60 0) (60 16)", "R90 60"]
    user.document.undo()
    assert user.document.project == original


def test_node_is_renamed_from_table(user, monkeypatch):
    load_network(user)
    errors = run_table_command(user, monkeypatch, "nodes", 1, "Rename", ("B",), ("TK1",))
    assert "already has" in errors[0]
    assert [(row["from"], row["to"]) for row in user.inputs["sections"]] == [("S", "TK1"), ("TK1", "B")]


def test_table_shows_vertices_as_legs_and_blank_length_as_measured(user):
    load_network(user)
    user.focus_table("sections")
    model = user.form.tables["sections"].view.model()
    assert [model.format_cell(0, model.keys.index(key)) for key in ("length_m", "route")] == ["76", "plan: 60 L90 16"]


def load_checked_network(user):
    """Load a network with a stress check that has no anchors yet."""
    network = build_routed_network(("S", "A", "60 L90 16 R90 60"), ("A", "B", "L90 30"))
    network["sections"] = [row | {"laying": "buried"} for row in network["sections"]]
    links = {"network": {"link": "net"}, "design_data": {"link": "data"}}
    stress = links | {"shape": "network", "supply_temp_c": 130, "install_temp_c": 0, "work_pressure_mpa": 1.6}
    calculations = (
        Calculation("net", "hydraulics", network),
        Calculation("data", "design_data", {}),
        Calculation("stress", "route_stress", stress | {"part_sections": [{"section": "S – A"}]}),
    )
    user.load_project(Project(calculations), "net")


def edit_cell(user, table_key, row_index, column, text):
    user.activate_window()
    user.focus_table(table_key, row_index, column)
    user.enter_text(text)
    user.wait_until_idle()


def list_section_ends(user):
    return [row["from"] + row["to"] for row in user.document.project["net"].inputs["sections"]]


def test_retyped_node_name_is_replaced_throughout_project(user):
    load_checked_network(user)
    original = user.document.project
    edit_cell(user, "nodes", 1, "name", "T")
    assert list_section_ends(user) == ["ST", "TB"]
    assert user.document.project["stress"].inputs["part_sections"] == [{"section": "S – T"}]
    user.document.undo()
    assert user.document.project == original


@pytest.mark.parametrize(
    ("row_index", "column", "text", "expected_ends", "expected_nodes"),
    [
        (1, "to", "T", ["SA", "AT"], "SAT"),
        (0, "from", "T", ["TA", "AB"], "TAB"),
        (1, "from", "T", ["SA", "TB"], "SAB"),
        (1, "to", "S", ["SA", "AS"], "SAB"),
    ],
)
def test_retyped_section_end_renames_only_terminal_node(user, row_index, column, text, expected_ends, expected_nodes):
    load_checked_network(user)
    edit_cell(user, "sections", row_index, column, text)
    assert list_section_ends(user) == expected_ends
    assert "".join(row["name"] for row in user.inputs["nodes"]) == expected_nodes
    assert user.inputs["sources"] == [{"node": expected_nodes[0]}]


def test_typed_section_name_is_stored_as_row_id(user, monkeypatch):
    load_checked_network(user)
    user.document.select_calculation("stress")
    user.window.form_pane.set_inputs(
        {"stations": [{"section": "s-a", "station_m": station_m, "anchor": True} for station_m in (0, 136)]}
    )
    user.wait_until_idle()
    assert user.inputs["stations"][1]["section"] == {"link": "net.sections", "row": "s1", "column": "name"}
    expected = user.document.current_evaluation.outcome["max_anchor_load_kn"].value

    user.document.select_calculation("net")
    run_table_command(user, monkeypatch, "sections", 0, "Split", ("60", "N"))
    edit_cell(user, "nodes", 1, "name", "T")
    stress = user.document.evaluations["stress"]
    assert [row["section"] for row in stress.resolved_inputs["part_sections"]] == ["S – N", "N – T"]
    assert stress.resolved_inputs["stations"][1] == {"section": "N – T", "station_m": 76, "anchor": True}
    assert stress.outcome["max_anchor_load_kn"].value == pytest.approx(expected, rel=1e-4)


def test_linked_section_cell_accepts_another_name(user):
    load_checked_network(user)
    user.document.select_calculation("stress")
    for name, expected_id in (("A – B", "s1"), ("S – A", "s2")):
        edit_cell(user, "part_sections", 0, "section", name)
        model = user.form.tables["part_sections"].model
        assert user.inputs["part_sections"][0]["section"]["row"] == expected_id
        assert model.data(model.index(0, 0), Qt.ItemDataRole.EditRole) == name


def test_network_shape_links_network_and_design_data(user):
    load_network(user)
    user.window.add_calculation("route_stress")
    user.wait_until_idle()
    original = user.document.project
    user.window.form_pane.set_inputs({"shape": "network"})
    user.wait_until_idle()
    assert [error.field for error in user.document.current_evaluation.errors] == ["stations"]
    user.document.undo()
    assert user.document.project == original
