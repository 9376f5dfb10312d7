"""Printing, with output to a file instead of a printer."""

import io
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtCore import QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QPushButton
from scipy.ndimage import minimum_filter

from app.examples import load_example
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.window.background import ProgressDialog
from app.window.commands.page_painter import PagePainter
from app.window.commands.printer import PrintJob, create_printer
from app.window.dialogs.album_dialog import AlbumRequest
from app.window.panes.enlarged_sheet import EnlargedSheetDialog
from calc.core.errors import UserError
from forms.sheet.pdf import render_pdf
from forms.sheet.shapes import Page, Picture


@pytest.fixture
def installed_printer(monkeypatch):
    """Report one installed printer. Without one, printing on Windows fails even to a file."""
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", lambda: ["Laser"])


def build_example_pages(module):
    project = load_example(module, "ru")
    return print_pdf(project, evaluate_project(project), project.ids[:1], PrintOptions(attach_inputs=False)).pages


def create_file_printer(path):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(path))
    return printer


def render_grey_levels(path, size):
    document = QPdfDocument()
    document.load(str(path))
    paper = QImage(size, QImage.Format_RGB32)
    paper.fill(Qt.white)
    with QPainter(paper) as painter:
        painter.drawImage(0, 0, document.render(0, size))
    document.close()
    return np.array(paper.constBits()).reshape(size.height(), size.width(), 4)[:, :, 0].astype(int)


@pytest.mark.parametrize("module", ["bellows", "hydraulics"])
def test_print_job_draws_vectors_matching_pdf(qapp, tmp_path, module):
    (page,) = build_example_pages(module)
    logo, stream = Image.new("RGBA", (40, 20)), io.BytesIO()
    logo.paste("black", (0, 0, 20, 10))
    logo.save(stream, "PNG")
    page = replace(page, shapes=[*page.shapes, Picture(2, 250, 16, 30, stream.getvalue())])
    (tmp_path / "saved.pdf").write_bytes(render_pdf([page]).data)
    PrintJob([page], create_file_printer(tmp_path / "printed.pdf")).run(False, lambda _fraction: None)

    assert [image.image.size for image in PdfReader(tmp_path / "printed.pdf").pages[0].images] == [(40, 20)]
    assert (tmp_path / "printed.pdf").stat().st_size < 3e6
    size = QSize(round(page.width * 8), round(page.height * 8))
    saved_pixels, printed_pixels = (render_grey_levels(tmp_path / name, size) for name in ("saved.pdf", "printed.pdf"))
    assert (saved_pixels < 60).sum() > 50_000
    # dark pixels must match both ways, within 0.25 mm
    for first_pixels, second_pixels in (saved_pixels, printed_pixels), (printed_pixels, saved_pixels):
        assert not ((first_pixels < 60) & (minimum_filter(second_pixels, 5) > 200)).any()


def test_print_positions_frame_at_true_size(user, installed_printer, tmp_path, monkeypatch):
    monkeypatch.setattr(
        QPrintDialog, "exec", lambda dialog: dialog.printer().setOutputFileName(str(tmp_path / "p.pdf")) or 1
    )
    user.trigger_action("add_bellows")
    user.trigger_action("print")
    dark_pixels = render_grey_levels(tmp_path / "p.pdf", QSize(2100, 2970)) < 128
    x_positions_mm, y_positions_mm = np.flatnonzero(dark_pixels[300]) / 10, np.flatnonzero(dark_pixels[:, 1000]) / 10
    assert (x_positions_mm[0], x_positions_mm[-1], y_positions_mm[0], y_positions_mm[-1]) == pytest.approx(
        (19.75, 205.25, 4.75, 292.25), abs=0.25
    )


def test_page_range_and_copies_reset_between_jobs(user, installed_printer, tmp_path, monkeypatch):
    for _calculation in range(3):
        user.trigger_action("add_bellows")
    threads, draw = set(), PagePainter.draw_page
    monkeypatch.setattr(
        PagePainter, "draw_page", lambda *arguments: threads.add(threading.current_thread()) or draw(*arguments)
    )

    def print_and_count_pages(use_range):
        def choose(dialog):
            printer = dialog.printer()
            printer.setOutputFileName(str(tmp_path / "p.pdf"))
            if use_range:
                printer.setPrintRange(QPrinter.PrintRange.PageRange)
                printer.setFromTo(1, 1)
                printer.setCopyCount(2)
            return 1

        monkeypatch.setattr(QPrintDialog, "exec", choose)
        user.window.output_commands._print_album(AlbumRequest(user.document.project.ids))
        return len(PdfReader(tmp_path / "p.pdf").pages)

    assert (print_and_count_pages(use_range=True), print_and_count_pages(use_range=False)) == (2, 3)
    assert threads and threading.main_thread() not in threads


def test_print_job_sets_paper_and_reports_progress_per_page(qapp, tmp_path):
    fractions = []
    PrintJob([Page(420, 297), Page(210, 297)], create_file_printer(tmp_path / "p.pdf")).run(False, fractions.append)
    sizes = [(page.mediabox.width, page.mediabox.height) for page in PdfReader(tmp_path / "p.pdf").pages]
    assert (sizes, fractions) == ([(1191, 842), (595, 842)], [0, 0.5])


@pytest.mark.parametrize(
    ("copies", "collate", "expected_widths"),
    [
        (1, True, [[595, 595], [1191], [595]]),
        (2, True, [[595, 595], [1191], [595, 595, 595], [1191], [595]]),
        (2, False, [[595] * 4, [1191] * 2, [595] * 2]),
    ],
)
def test_printer_receives_one_job_per_paper_size_run(qapp, tmp_path, monkeypatch, copies, collate, expected_widths):
    path, job_widths, send_job = tmp_path / "job.pdf", [], PrintJob._send_job

    def record_job(*arguments):
        send_job(*arguments)
        job_widths.append([page.mediabox.width for page in PdfReader(path).pages])

    printer = create_file_printer(path)
    printer.outputFileName = lambda: ""  # as a physical printer reports
    printer.setCopyCount(copies)
    printer.setCollateCopies(collate)
    monkeypatch.setattr(PrintJob, "_send_job", record_job)
    PrintJob([Page(width, 297) for width in (210, 210, 420, 210)], printer).run(False, lambda _fraction: None)
    assert job_widths == expected_widths


def test_cancel_in_print_dialog_prints_nothing(user, installed_printer, tmp_path, monkeypatch):
    path = tmp_path / "p.pdf"
    monkeypatch.setattr(QPrintDialog, "exec", lambda dialog: dialog.printer().setOutputFileName(str(path)) or 0)
    user.trigger_action("add_bellows")
    user.trigger_action("print")
    assert not path.exists()


def test_started_job_has_no_cancel_button_and_prints_all_pages(user, installed_printer, tmp_path, monkeypatch):
    path, dialog_closed, buttons, draw = tmp_path / "p.pdf", threading.Event(), [], PagePainter.draw_page

    def close_progress_dialog():
        for dialog in user.window.findChildren(ProgressDialog):
            if dialog.isVisible() and dialog.labelText() == "Printing…":
                buttons.extend(dialog.findChildren(QPushButton))
                dialog.close()
                dialog_closed.set()

    for _index in range(2):
        user.trigger_action("add_bellows")
    monkeypatch.setattr(QPrintDialog, "exec", lambda dialog: dialog.printer().setOutputFileName(str(path)) or 1)
    monkeypatch.setattr(PagePainter, "draw_page", lambda *arguments: dialog_closed.wait(20) and draw(*arguments))
    timer = QTimer(interval=20, timeout=close_progress_dialog)
    timer.start()
    user.window.output_commands._print_album(AlbumRequest(user.document.project.ids))
    timer.stop()
    assert (dialog_closed.is_set(), buttons, len(PdfReader(path).pages)) == (True, [], 2)


def test_print_job_rejects_empty_page_range(qapp, tmp_path):
    printer = create_file_printer(tmp_path / "p.pdf")
    printer.setFromTo(2, 5)
    with pytest.raises(UserError, match="last page is number 1"):
        PrintJob([Page(210, 297)], printer).run(False, print)


def test_print_job_corrects_anisotropic_resolution(qapp, tmp_path):
    class AnisotropicPrinter(QPrinter):
        """Mimic Windows: the horizontal resolution is twice the reported one until a resolution is set."""

        hidden_factor = 2

        def setResolution(self, dpi):
            super().setResolution(dpi)
            self.hidden_factor = 1

        def logicalDpiX(self):
            return super().logicalDpiX() / self.hidden_factor

    printer = AnisotropicPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(tmp_path / "p.pdf"))
    PrintJob(build_example_pages("bellows"), printer).run(False, lambda _fraction: None)
    dark_pixels = np.flatnonzero((render_grey_levels(tmp_path / "p.pdf", QSize(840, 1188)) < 128).any(axis=0))
    assert dark_pixels[-1] / 4 == pytest.approx(205, abs=0.5)


def test_create_printer_raises_on_windows_without_printer(qapp, monkeypatch):
    names = []
    monkeypatch.setattr(QPrinterInfo, "availablePrinterNames", lambda: names)
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        with pytest.raises(UserError, match="No printer is installed"):
            create_printer("")
        names.append("Laser")
        assert isinstance(create_printer(""), QPrinter)


def test_preview_double_click_toggles_zoom_at_pointer(user):
    user.trigger_action("add_hydraulics")
    user.wait_for_sheet()
    view, pointer = user.window.sheet_pane.view, QPoint(250, 150)

    def get_relative_pointer_position():
        paper = view._compute_page_rect()
        return (pointer.x() - paper.x()) / paper.width(), (pointer.y() - paper.y()) / paper.height()

    before = get_relative_pointer_position()
    user.qtbot.mouseDClick(view.viewport(), Qt.LeftButton, pos=pointer)
    assert view.zoom >= 1.69
    assert get_relative_pointer_position() == pytest.approx(before, abs=0.002)
    user.qtbot.mouseDClick(view.viewport(), Qt.LeftButton, pos=pointer)
    assert view.zoom == "width"


def test_enlarge_button_opens_maximised_sheet(user):
    user.trigger_action("add_hydraulics")
    user.wait_for_sheet()
    user.window.sheet_pane.enlarge_button.click()
    dialog = user.window.findChild(EnlargedSheetDialog)
    user.qtbot.waitUntil(lambda: dialog.view.image.width() > 0.9 * dialog.screen().availableSize().width())
    with user.qtbot.waitSignal(dialog.destroyed):
        user.qtbot.keyClick(dialog, Qt.Key_Escape)
