"""Send pages to a printer at their true size."""

import sys
from collections.abc import Callable, Sequence
from itertools import groupby

from PySide6.QtCore import QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QPageLayout, QPageSize, QPainter
from PySide6.QtPrintSupport import QPrintEngine, QPrinter, QPrinterInfo

from app.window.commands.page_painter import PagePainter
from calc.core.errors import UserError
from calc.core.recorder import ProgressCallback
from calc.core.text import make_translator
from forms.sheet.frame import MARGIN
from forms.sheet.shapes import THICK, Page

_ = make_translator("printing")

_SIDE_BOX_MARGIN_MM = 8.0


def create_printer(printer_name: str) -> QPrinter:
    """Create a `QPrinter`, selecting `printer_name` if it is available.

    Raise `UserError` on Windows if none is installed.

    A reused `QPrinter` would keep the previous job's page range and copy count, so only the name carries over.
    """
    names = QPrinterInfo.availablePrinterNames()
    if not names and sys.platform == "win32":  # the Windows dialog needs a printer; others can print to a file
        raise UserError(_("No printer is installed. Add one in the system's settings, or save the sheets as PDF."))
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    if printer_name in names:
        printer.setPrinterName(printer_name)
    return printer


class PrintJob:
    """Print `page_indices` on `printer`.

    `run` may be called off the GUI thread once the GUI has finished with the printer.
    """

    def __init__(self, pages: Sequence[Page], printer: QPrinter) -> None:
        self._pages, self._printer = pages, printer
        self._paper_cache: dict[tuple[str, float, float], QPageSize] = {}

    @property
    def page_indices(self) -> Sequence[int]:
        all_indices = range(len(self._pages))
        ranges = self._printer.pageRanges()
        selected_indices = (
            all_indices
            if ranges.isEmpty()
            else [page_index for page_index in all_indices if ranges.contains(page_index + 1)]
        )
        return (
            selected_indices[::-1]
            if self._printer.pageOrder() == QPrinter.PageOrder.LastPageFirst
            else selected_indices
        )

    def set_paper(self, page_index: int) -> QSizeF:
        """Set the printer's paper and orientation for `page_index`. Return the page size (mm)."""
        size = QSizeF(self._pages[page_index].width, self._pages[page_index].height)
        is_landscape = size.width() > size.height()
        printer = self._printer
        printer.setFullPage(True)
        # Set the orientation first: Windows computes the unprintable margins for the current orientation.
        printer.setPageOrientation(
            QPageLayout.Orientation.Landscape if is_landscape else QPageLayout.Orientation.Portrait
        )
        paper = self._get_paper(size.transposed() if is_landscape else size)
        # On Windows, setPageSize() refuses once the job has begun. Its engine changes the paper at the next page.
        printer.printEngine().setProperty(QPrintEngine.PrintEnginePropertyKey.PPK_QPageSize, paper)
        printer.setPageMargins(QMarginsF())  # some versions of Qt shift even a full page by them
        return size

    def _get_paper(self, portrait_size: QSizeF) -> QPageSize:
        """Return the paper for `portrait_size` (mm).

        The result is cached, because querying a network printer is slow.
        """
        key = self._printer.printerName(), portrait_size.width(), portrait_size.height()
        if key not in self._paper_cache:
            paper = QPageSize(portrait_size, QPageSize.Unit.Millimeter)
            if self._printer.outputFormat() == QPrinter.OutputFormat.NativeFormat:
                device = QPrinterInfo(self._printer)
                paper = select_paper(paper, device.supportedPageSizes(), device.defaultPageSize())
            self._paper_cache[key] = paper
        return self._paper_cache[key]

    def _get_printable_rect(self) -> QRectF:
        page_setup = QPageLayout(self._printer.pageLayout())
        page_setup.setUnits(QPageLayout.Unit.Millimeter)
        return page_setup.fullRect().marginsRemoved(page_setup.minimumMargins())

    def is_clipped(self) -> bool:
        """Return whether the printer's paper size or unprintable margins would clip the frame of any selected page."""
        return any(
            is_frame_clipped(self.set_paper(page_index), self._get_printable_rect()) for page_index in self.page_indices
        )

    def run(self, shrink: bool, progress: ProgressCallback) -> None:
        """Send all pages. `progress` must not cancel: Qt cannot abort a job, and prints the pages drawn so far."""
        page_indices, printer = list(self.page_indices), self._printer
        if not page_indices:
            raise UserError(_("Nothing was printed: the last page is number {count}.", count=len(self._pages)))
        copies, collate = printer.copyCount(), printer.collateCopies()
        # The driver collates within one job only.
        if not printer.supportsMultipleCopies() or (collate and len(self._split_into_jobs(page_indices)) > 1):
            page_indices = (
                page_indices * copies
                if collate
                else [page_index for page_index in page_indices for _copy in range(copies)]
            )
            printer.setCopyCount(1)
        # Until it is set, Windows gives the vertical resolution for both, which on a 1200×600 printer halves the width.
        printer.setResolution(printer.resolution())
        fractions = (index / len(page_indices) for index in range(len(page_indices)))
        for job_pages in self._split_into_jobs(page_indices):
            self._send_job(job_pages, shrink, lambda: progress(next(fractions)))

    def _split_into_jobs(self, page_indices: list[int]) -> list[list[int]]:
        """Return one job for each run of one page size, because CUPS takes one paper size for a job.

        Output to a file stays one job: each further job would overwrite the file.
        """
        if self._printer.outputFileName():
            return [page_indices]
        runs = groupby(page_indices, key=lambda index: (self._pages[index].width, self._pages[index].height))
        return [list(indices) for _size, indices in runs]

    def _send_job(self, page_indices: list[int], shrink: bool, report_page: Callable[[], None]) -> None:
        printer, painter = self._printer, QPainter()
        page_painter = PagePainter(painter)
        try:
            for index, page_index in enumerate(page_indices):
                report_page()
                size = self.set_paper(page_index)
                if not (printer.newPage() if index else painter.begin(printer)):
                    raise _make_job_rejected_error()
                painter.resetTransform()
                painter.scale(printer.logicalDpiX() / 25.4, printer.logicalDpiY() / 25.4)
                page_painter.draw_page(
                    self._pages[page_index], compute_page_rect(size, self._get_printable_rect(), shrink)
                )
            if not painter.end():
                raise _make_job_rejected_error()
        finally:
            if painter.isActive():
                painter.end()


def _make_job_rejected_error() -> UserError:
    return UserError(_("The printer did not take the job. Check that it is on and connected."))


def select_paper(requested_size: QPageSize, supported_sizes: Sequence[QPageSize], default_size: QPageSize) -> QPageSize:
    """Return `requested_size`, or `default_size` if it fits none of `supported_sizes`.

    Qt accepts any size, so an A4 printer would otherwise print part of an A3 sheet without a warning. `requested_size`
    is also returned if the printer reports no sizes or no valid default.
    """
    size_points = requested_size.sizePoints()
    fits = any(size_points.boundedTo(paper.sizePoints() + QSize(2, 2)) == size_points for paper in supported_sizes)
    return requested_size if fits or not supported_sizes or not default_size.isValid() else default_size


def is_frame_clipped(page_size: QSizeF, printable_rect: QRectF) -> bool:
    """Return whether the frame of a page of `page_size` extends beyond `printable_rect` (both in mm)."""
    edge = MARGIN - THICK / 2
    frame_rect = QRectF(0, 0, page_size.width(), page_size.height()).marginsRemoved(
        QMarginsF(_SIDE_BOX_MARGIN_MM, edge, edge, edge)
    )
    return not printable_rect.adjusted(-0.2, -0.2, 0.2, 0.2).contains(frame_rect)


def compute_page_rect(page_size: QSizeF, printable_rect: QRectF, shrink: bool) -> QRectF:
    """Return the page's rectangle on the paper (mm), fitted to `printable_rect` if `shrink` is set and it would be
    clipped.
    """
    if not (shrink and is_frame_clipped(page_size, printable_rect)):
        return QRectF(0, 0, page_size.width(), page_size.height())
    page_rect = QRectF(
        printable_rect.topLeft(), page_size.scaled(printable_rect.size(), Qt.AspectRatioMode.KeepAspectRatio)
    )
    page_rect.moveCenter(printable_rect.center())
    return page_rect
