"""End-to-end tests, from a pasted table to the album."""

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from app.window.dialogs.album_dialog import AlbumDialog
from app.window.dialogs.import_dialog import ImportDialog

SECTIONS = (
    "From\tTo\tLength, m\tLaying\tLoad, Gcal/h\nS\tA\t240\tabove ground\t\nA\tB\t90\tburied\t2\nA\tC\t70\tchannel\t1.5"
)
PASSING_SECTIONS = (
    "From\tTo\tLength, m\tLaying\tLoad, Gcal/h\tElevation, m\tBuilding height, m\n"
    "S\t\t\t\t\t100\t\nS\tA\t240\tabove ground\t\t101\t\n"
    "A\tB\t90\tchannel\t2\t102\t12\nA\tC\t70\tchannel\t1.5\t102\t12"
)


@pytest.fixture
def paste_network(user, monkeypatch):
    def accept(dialog):
        user.qtbot.waitUntil(lambda: not dialog.is_busy, timeout=30_000)
        assert dialog.import_result, dialog.report_view.toPlainText()
        return 1

    def paste(text):
        QGuiApplication.clipboard().setText(text)
        user.trigger_action("paste_network")
        user.wait_until_idle()

    monkeypatch.setattr(ImportDialog, "exec", accept)
    return paste


def run_layout(user):
    user.trigger_action("lay_out")
    user.wait_until_idle()
    return user.document.project


def test_layout_builds_album_in_one_undo_step(user, paste_network, tmp_path, monkeypatch):
    paste_network(PASSING_SECTIONS)
    pasted_project = user.document.project
    project = run_layout(user)
    assert {evaluation.status for evaluation in user.document.evaluations.values()} == {"ok"}
    assert run_layout(user) is project
    user.trigger_action("undo")
    assert user.document.project == pasted_project
    user.trigger_action("redo")
    user.wait_until_idle()
    monkeypatch.setattr(AlbumDialog, "exec", lambda _dialog: 1)
    user.file_paths = [tmp_path / "album.pdf"]
    user.trigger_action("album")
    assert "Supply temperature" in user.preflight_texts[0]  # nobody has typed or accepted the default
    pages = [page.extract_text() for page in PdfReader(tmp_path / "album.pdf").pages]
    assert len(pages) > len(project.calculations) + 2
    expected_titles = (
        "Design data of a heat network",
        "Hydraulic calculation",
        "Network diagram",
        "Layout of a heating main",
    )
    expected_titles += "Drawing of the layout", "Bill of materials"
    first_page_indices = [
        next(index for index, text in enumerate(pages) if index > 1 and text.startswith(title))
        for title in expected_titles
    ]
    assert first_page_indices == sorted(first_page_indices)


def test_double_click_on_part_selects_calculation(user, paste_network):
    paste_network(SECTIONS)
    run_layout(user)
    panel = user.form.panel
    user.form.tabs.setCurrentWidget(panel)
    part_index = next(index for index, part in enumerate(panel.parts.details.parts) if part.kind == "bellows")
    user.qtbot.mouseDClick(panel.view, Qt.LeftButton, pos=panel.view.locate_part(part_index).toPoint())
    record = user.document.current_evaluation.calculation.generated_from
    assert record.purpose == panel.parts.details.parts[part_index].purpose


def test_repeated_paste_keeps_nodes_and_frozen_pipes(user, paste_network):
    paste_network(SECTIONS)
    paste_network("Node\tElevation, m\tBuilding height, m\nS\t100\t\nA\t101\t\nB\t103\t15\nC\t99\t9")
    user.form.tabs.setCurrentWidget(user.form.panel)
    user.form.panel.freeze_button.click()
    pipes = [row["pipe"] for row in user.inputs["sections"]]
    paste_network(SECTIONS.replace("\t2\n", "\t6\n") + "\nA\tD\t40\tchannel\t1")
    assert [row.get("pipe") for row in user.inputs["sections"]] == [*pipes, None]
    node = next(node for node in user.inputs["nodes"] if node["name"] == "B")
    assert (node["load_gcal_h"], node["elevation_m"], node["building_height_m"]) == (6, 103, 15)
