"""Tests of the plan preview in the import dialog."""

import pytest
from PySide6.QtCore import QPointF

from app.importing.geodata.attributes import find_source_names
from app.window.dialogs.import_dialog import ImportDialog, ImportTarget
from tests.support.plan_files import build_drawing, serialize_dxf


@pytest.mark.parametrize(
    ("language", "title", "header"), [("en", "sections", "Length, m"), ("ru", "участки", "Длина, м")]
)
def test_dialog_previews_plan_and_offers_source(qtbot, tmp_path, language, title, header):
    path = tmp_path / "plan.dxf"
    path.write_bytes(serialize_dxf(build_drawing(layer="ТС канальная"))[path.name])
    dialog = ImportDialog(None, language, path, ImportTarget(["hydraulics"]))
    qtbot.addWidget(dialog)
    dialog.show()
    qtbot.waitUntil(lambda: not dialog.is_busy, timeout=20_000)
    assert dialog.table_combo.currentText() == f"plan.dxf, {title}"
    assert dialog.preview.horizontalHeaderItem(2).text() == f"C\n{header}"
    assert "route_vertices" not in dialog.preview.horizontalHeaderItem(3).text()
    assert (dialog.import_result, "Котельная" in dialog.report_view.toPlainText()) == (None, True)

    view = dialog.plan_preview.view
    image = view.grab().toImage()
    on_pipe, off_pipe = (view.get_transform().map(QPointF(*point)) for point in ((100, 25), (70, 25)))
    pipe_colours = {image.pixel(int(on_pipe.x()) + offset, int(on_pipe.y())) for offset in (-1, 0, 1)}
    assert pipe_colours != {image.pixel(off_pipe.toPoint())}

    (button,) = dialog.plan_preview.source_buttons
    button.click()
    qtbot.waitUntil(lambda: not dialog.is_busy)
    inputs = dialog.import_result.inputs
    assert inputs["sources"] == [{"node": "Котельная"}]
    assert {section["laying"] for section in inputs["sections"]} == {"channel"}


def test_find_source_names_lists_plants_before_substations():
    names = ["ЦТП-3", "Дом 1", "ТЭЦ2", "Газовая котельная №4", "ИТП", "Plantation"]
    assert find_source_names(names) == ["ТЭЦ2", "Газовая котельная №4", "ЦТП-3"]
