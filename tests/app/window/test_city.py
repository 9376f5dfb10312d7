"""The city field of the design data."""

import pytest
from PySide6.QtCore import Qt

from app.examples import load_example


@pytest.mark.parametrize("language", ["ru", "en"])
def test_suggestion_fills_climate(user, language):
    user.launch_window(language)
    user.load_project(load_example("design_data", language))
    user.type_into_field("city", "каза")
    popup = user.get_editor("city").completer.popup()
    assert popup.isVisible()
    assert "city" not in user.inputs
    assert popup.model().index(0, 0).data() == "Казань, Республика Татарстан"
    user.qtbot.keyClick(popup, Qt.Key.Key_Down)
    user.qtbot.keyClick(popup, Qt.Key.Key_Return)
    assert (user.inputs["city"], user.inputs["outdoor_temp_c"]) == ("Казань, Республика Татарстан", -29)
    assert user.get_editor("heating_days").line_edit.text() == "207"
    user.type_into_field("heating_days", "210")
    assert (user.inputs["heating_days"], user.inputs["ground_snow_kpa"]) == (210, 2.3)


def test_unknown_city_is_reported_when_editing_ends(user):
    user.launch_window()
    user.load_project(load_example("design_data", "en"))
    user.type_into_field("city", "Козань")
    user.get_editor("city").completer.popup().hide()
    user.type_into_field("cover_m", "1.1")
    assert "Similar names: Казань" in user.summary_text
