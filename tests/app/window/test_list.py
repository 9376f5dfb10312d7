"""The calculation list with enough calculations to be grouped."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from app.project.model import Calculation, Project
from tests.support.contract import load_example_inputs


@pytest.fixture
def calculation_list(user):
    """Load alternating bellows and rebar calculations, of which k4 fails and k8 is invalid."""
    inputs = {module: load_example_inputs(module) for module in ("bellows", "rebar")}
    changes = {4: {"length_m": 900}, 8: {"length_m": "x"}}
    modules = ["bellows", "rebar"] * 9
    calculations = [
        Calculation(f"k{index}", m, inputs[m] | changes.get(index, {}), f"Sheet {index}")
        for index, m in enumerate(modules)
    ]
    user.load_project(Project((*calculations, Calculation("last", "drain", load_example_inputs("drain"))), "en"))
    user.window.calculation_list.setFocus()
    return user.window.calculation_list


def get_entry_texts(calculation_list):
    return [entry.text.replace("\u00a0", " ") for entry in calculation_list.list_model.entries]


def test_groups_toggle_by_keyboard_and_mouse(user, calculation_list):
    assert get_entry_texts(calculation_list) == [
        "Bellows (9)",
        *(f"Sheet {index}" for index in range(0, 18, 2)),
        "Shield rebar (9)",
        "Drain",
    ]
    user.press_key(Qt.Key_Left)
    assert get_entry_texts(calculation_list) == ["Bellows (9)", "Shield rebar (9)", "Drain"]
    assert "a check is not met: 1" in calculation_list.currentIndex().data(Qt.ToolTipRole)
    for key in (Qt.Key_Down, Qt.Key_Right, Qt.Key_Down):
        user.press_key(key)
    assert user.document.current_id == "k1"
    user.qtbot.mouseClick(
        calculation_list.viewport(),
        Qt.LeftButton,
        pos=calculation_list.visualRect(calculation_list.list_model.index(0)).center(),
    )
    assert len(get_entry_texts(calculation_list)) == 21


def test_delete_key_is_ignored_on_group_header(user, calculation_list):
    user.press_key(Qt.Key_Up)
    user.press_key(Qt.Key_Delete)
    assert len(user.document.project.ids) == 19


def test_filter_keeps_failing_and_current_calculations(user, calculation_list):
    user.click(user.window.filter_button)
    assert (get_entry_texts(calculation_list), user.window.filter_button.text()) == (
        ["Sheet 0", "Sheet 4", "Sheet 8"],
        "Failing: 2",
    )
    user.trigger_action("next")
    user.type_into_field("length_m", "90")
    assert get_entry_texts(calculation_list) == ["Sheet 4", "Sheet 8"]
    user.trigger_action("next")
    assert get_entry_texts(calculation_list) == ["Sheet 8"]


def test_next_and_move_follow_display_order(user, calculation_list):
    user.trigger_action("down")
    assert get_entry_texts(calculation_list)[get_entry_texts(calculation_list).index("Sheet 2") + 1] == "Sheet 0"
    assert get_entry_texts(calculation_list)[0] == "Bellows (9)"
    user.document.select_calculation("k16")
    user.trigger_action("next")
    assert (user.document.current_id, calculation_list.current_entry.text) == ("k1", "Sheet 1")


def test_row_height_fits_wrapped_title_after_load(user):
    title = "Сильфонный компенсатор на участке от котельной до тепловой камеры"
    user.load_project(
        Project(tuple(Calculation(f"k{index}", "bellows", load_example_inputs("bellows"), title) for index in range(3)))
    )
    QApplication.processEvents()
    calculation_list, metrics = user.window.calculation_list, QFontMetrics(user.window.calculation_list.font())
    text_height = metrics.boundingRect(
        0, 0, calculation_list.viewport().width() - 44, 0, Qt.TextWordWrap, title
    ).height()
    assert text_height > 2 * metrics.height()
    assert calculation_list.visualRect(calculation_list.list_model.index(0)).height() >= text_height
