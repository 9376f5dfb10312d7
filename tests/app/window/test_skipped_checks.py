"""A calculation with a skipped check is never shown as passed."""

import pytest
from PySide6.QtCore import Qt

from app.project.model import Calculation, Project
from forms.widgets.summary import SummaryView
from forms.widgets.theme import load_verdict_icon
from tests.support.contract import load_example_inputs


@pytest.mark.parametrize(("face_gap_m", "expected_verdict"), [(7, "ok"), (None, "incomplete")])
def test_list_and_summary_show_skipped_check(user, face_gap_m, expected_verdict):
    module, is_skipped = "mine_ventilation", face_gap_m is None
    inputs = load_example_inputs(module)
    calculations = [Calculation(f"k{index}", module, inputs) for index in range(1, 18)]
    user.load_project(Project((Calculation("k0", module, inputs | {"face_gap_m": face_gap_m}), *calculations), "en"))
    model = user.window.calculation_list.list_model
    assert [entry.module for entry in model.entries[:2]] == [module, ""]  # the group, then its first calculation
    for entry in model.entries[:2]:
        assert model.get_verdict_icon(entry).cacheKey() == load_verdict_icon(expected_verdict).cacheKey()
    assert ("Gap to the face" in model.index(1).data(Qt.AccessibleTextRole)) == is_skipped
    assert model.failing_ids == ({"k0"} if is_skipped else set())
    summary_text = user.window.findChild(SummaryView).toPlainText()
    assert ("All checks are met" in summary_text) != is_skipped
    assert ("Checks not made: 1" in summary_text) == is_skipped
