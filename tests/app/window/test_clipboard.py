import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from forms.widgets.clipboard import copy_table, read_clipboard_text, split_table


@pytest.mark.parametrize(
    ("locale_name", "text", "expected_lengths"),
    [
        ("en_US", "1,250\n80.5\n12,345.5", [1250, 80.5, 12345.5]),
        ("en_US", "1,250", [1250]),
        ("en_US", "1,250\n0,125", [1.25, 0.125]),
        ("ru_RU", "1,250", [1.25]),
        ("de_DE", "1.250\n1,250", [1250, 1.25]),
    ],
)
def test_paste_parses_group_separators_by_system_locale(user, monkeypatch, locale_name, text, expected_lengths):
    monkeypatch.setattr(QLocale, "system", lambda: QLocale(locale_name))
    user.trigger_action("add_drain")
    user.window.form_pane.set_inputs({"left": []})
    QApplication.clipboard().setText(text)
    user.focus_table("left", 0, "length_m").paste_clipboard()
    assert [row["length_m"] for row in user.inputs["left"]] == expected_lengths
    assert ("was read as" in user.window.status_bar.currentMessage()) == (1250 in expected_lengths)


@pytest.mark.parametrize("text", ['ООО "Луч"', '"Луч"', "a\tb"])
def test_copy_table_leaves_single_cell_unquoted(user, text):
    copy_table([[text]])
    assert QApplication.clipboard().text() == text
    assert split_table(read_clipboard_text()) == [[text]]
