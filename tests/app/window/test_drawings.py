import random

import ezdxf
from pypdf import PdfReader

from app.project.survey import SurveyReference
from app.window.dialogs.drawings_dialog import DrawingsDialog
from app.window.dialogs.survey_dialog import SurveyDialog
from tests.support.drawings import SITE_ORIGIN, generate_district
from tests.support.mains import apply_layout, build_network_project
from tests.support.projects import build_sample_project


def test_action_needs_layout(user):
    user.load_project(build_sample_project())
    assert not user.window.menus.actions["drawings"].isEnabled()


def test_dialog_sets_background_and_saves_files(user, monkeypatch, tmp_path):
    survey = ezdxf.new(units=6)
    survey.modelspace().add_text("Mira street").set_placement((SITE_ORIGIN.real, SITE_ORIGIN.imag + 3))
    survey.saveas(tmp_path / "site.dxf")
    user.load_project(apply_layout(build_network_project(generate_district(random.Random(1), 2)))[0])
    user.file_paths += [tmp_path / name for name in ("site.dxf", "out.pdf", "out.dxf")]
    sheet_counts = []

    def choose_survey(dialog):
        dialog.file_button.click()
        return True

    def operate_dialog(dialog):
        dialog.show()
        for button in (dialog.background_button, dialog.save_buttons[".pdf"], dialog.save_buttons[".dxf"]):
            user.click(button)
        sheet_counts.append(dialog.sheet_list.count())
        dialog.sheet_list.setCurrentRow(sheet_counts[0] - 1)
        user.qtbot.waitUntil(lambda: not dialog.view.image.isNull(), timeout=30_000)
        dialog.reject()

    monkeypatch.setattr(SurveyDialog, "exec", choose_survey)
    monkeypatch.setattr(DrawingsDialog, "exec", operate_dialog)
    user.trigger_action("drawings")
    pages = PdfReader(tmp_path / "out.pdf").pages
    assert (user.messages, sheet_counts) == ([], [len(pages)])
    assert any("Mira street" in page.extract_text() for page in pages)
    assert ezdxf.readfile(tmp_path / "out.dxf").query("DIMENSION")
    user.wait_until_idle()
    assert user.document.evaluations["net"].calculation.survey == SurveyReference(str(tmp_path / "site.dxf"), ("0",))
    user.document.undo()
    assert user.document.project["net"].survey is None
