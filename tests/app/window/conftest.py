import re

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from app.window.dialogs.preflight_dialog import PreflightDialog
from app.window.dialogs.prompts import Prompts
from app.window.settings import Settings
from app.window.start import GuiSession
from calc.core.text import to_plain_text
from forms.widgets.clipboard import release_clipboard


class WindowDriver:
    """Drive the real window. Only modal questions and file dialogs get scripted answers."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.answers, self.file_paths, self.messages = [], [], []
        self.sessions = []
        self.preflight_texts, self.preflight_answers = [], []  # preflight dialog texts, and buttons to click

    def launch_window(self, language="en"):
        Settings().set("language", language)
        self.sessions.append(GuiSession(QApplication.instance()))
        self.window.showNormal()
        self.window.resize(1366, 730)
        self.activate_window()

    def activate_window(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    @property
    def window(self):
        return self.sessions[-1].window

    @property
    def document(self):
        return self.window.document

    @property
    def form(self):
        return self.window.form_pane.form

    @property
    def inputs(self):
        return self.document.current_evaluation.calculation.inputs

    @property
    def summary_text(self):
        return self.form.summary.toPlainText().replace("\u00a0", " ")

    def trigger_action(self, action_name):
        self.window.menus.actions[action_name].trigger()

    def get_editor(self, key):
        return self.form.parameters.editors[key]

    def press_key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(QApplication.focusWidget(), key, modifier)

    def press_ctrl(self, key):
        self.press_key(key, Qt.KeyboardModifier.ControlModifier)

    def type_text(self, text):
        """Send `text` as key events. `keyClicks` supports only Latin letters."""
        for letter in text:
            QApplication.sendEvent(
                QApplication.focusWidget(), QKeyEvent(QEvent.Type.KeyPress, 0, Qt.NoModifier, letter)
            )

    def type_into_field(self, key, text):
        self.activate_window()  # without a window manager, a progress dialog leaves the window inactive
        self.form.parameters.focus_field(key)
        self.get_editor(key).line_edit.selectAll()
        self.type_text(text)

    def focus_table(self, key, row=0, column=""):
        self.form.tabs.setCurrentWidget(self.form.tables[key])
        self.form.tables[key].view.focus_cell(row, column)
        return self.form.tables[key].view

    def enter_text(self, text, key=Qt.Key.Key_Return):
        self.type_text(text)
        self.press_key(key)
        QApplication.processEvents()

    def load_project(self, project, current_id=""):
        self.document.load_project(project, None)
        self.wait_until_idle()
        self.document.select_calculation(current_id or project.ids[0])

    def wait_until_idle(self):
        self.qtbot.waitUntil(lambda: self.document.is_evaluated and not self.window.notice_pane.is_busy, timeout=60_000)

    def click(self, widget):
        assert widget.isVisible()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    @property
    def popup_menu(self):
        """The visible popup menu."""
        (menu,) = (w for w in QApplication.topLevelWidgets() if isinstance(w, QMenu) and w.isVisible())
        return menu

    def choose_menu_item(self, text):
        menu = self.popup_menu
        action = next(action for action in menu.actions() if text in action.text() and action.isEnabled())
        menu.close()
        self.activate_window()
        action.trigger()

    def click_link(self, label, text):
        """Activate the hyperlink that contains `text` in the annotation `label`."""
        links = re.findall(r'<a href="([^"]*)"[^>]*>(.*?)</a>', label.text().replace("\u00a0", " "))
        label.linkActivated.emit(next(target for target, link_text in links if text in link_text))

    def wait_for_sheet(self):
        view = self.window.sheet_pane.view
        self.qtbot.waitUntil(lambda: not view.overlay_text and not view.image.isNull(), timeout=30_000)


@pytest.fixture
def user(qtbot, monkeypatch):
    user = WindowDriver(qtbot)

    def pop_scripted_answer(_prompts, text, answers, *_reject_label):
        user.messages.append(to_plain_text(text, "en"))
        answer = user.answers.pop(0)
        assert answer in ("", *answers)
        return answer

    def click_preflight_answer(dialog):
        user.preflight_texts.append(dialog.browser.toPlainText().replace("\u00a0", " "))
        dialog.buttons[user.preflight_answers.pop(0) if user.preflight_answers else "continue"].click()

    monkeypatch.setattr(PreflightDialog, "exec", click_preflight_answer)
    monkeypatch.setattr(Prompts, "ask_question", pop_scripted_answer)
    monkeypatch.setattr(Prompts, "show_warning", lambda _prompts, text: user.messages.append(to_plain_text(text, "en")))
    monkeypatch.setattr(QFileDialog, "exec", lambda _dialog: True)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _dialog: [str(user.file_paths.pop(0))])
    user.launch_window()
    yield user
    assert user.answers == user.file_paths == user.preflight_answers == []
    for session in user.sessions:
        session.document.solver.cancel()
        session.storage.close()
        session.window.close_without_prompt()
        session.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    release_clipboard()
