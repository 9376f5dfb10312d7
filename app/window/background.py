"""Run jobs off the GUI thread."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from app.project.evaluation import CancelledError
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, make_translator

_ = make_translator("window")

T = TypeVar("T")
BackgroundJob = Callable[[ProgressCallback], Any]


class _JobThread(threading.Thread):
    """Run one job. It uses no Qt objects, so it may outlive its window."""

    def __init__(self, job: BackgroundJob) -> None:
        super().__init__(daemon=True)
        self.job = job
        self.is_cancelled = False
        self.fraction: float | None = None
        self.result: Any = None
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.result = self.job(self._report_progress)
        except Exception as error:
            self.error = None if self.is_cancelled else error  # its traceback would keep all the job's data alive

    def _report_progress(self, fraction: float) -> None:
        if self.is_cancelled:
            raise CancelledError
        self.fraction = fraction


class Worker(QObject):
    """Run one job at a time. A new job cancels the previous one, whose result is never delivered."""

    finished = Signal(object)
    failed = Signal(object)
    progressed = Signal(float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running_thread: _JobThread | None = None
        self._requested_thread: _JobThread | None = None
        self._reported_fraction = -1.0
        self._poll_timer = QTimer(self, interval=3, timerType=Qt.TimerType.PreciseTimer)
        self._poll_timer.timeout.connect(self._poll_thread)

    @property
    def is_busy(self) -> bool:
        return self._requested_thread is not None

    def start(self, job: BackgroundJob) -> None:
        """Cancel the current job and run `job` as soon as the previous thread has exited."""
        self.cancel()
        self._requested_thread = _JobThread(job)
        self._poll_thread()

    def cancel(self) -> None:
        """Discard the requested job. A running job stops at its next progress report."""
        if self._requested_thread:
            self._requested_thread.is_cancelled = True
        self._requested_thread = None

    def _poll_thread(self) -> None:
        thread = self._running_thread
        if thread and thread.is_alive():
            if (
                thread is self._requested_thread
                and thread.fraction is not None
                and abs(thread.fraction - self._reported_fraction) >= 0.01
            ):
                self._reported_fraction = thread.fraction
                self.progressed.emit(thread.fraction)
            return
        self._running_thread, self._reported_fraction = None, -1.0
        self._poll_timer.stop()
        if thread and thread is self._requested_thread:
            self._requested_thread = None
            (self.failed if thread.error else self.finished).emit(thread.error or thread.result)
        elif self._requested_thread:
            self._running_thread = self._requested_thread
            self._running_thread.start()
            self._poll_timer.start()


class ProgressDialog(QProgressDialog):
    """Show the progress of a job in a window-modal dialog that appears after 300 ms."""

    def __init__(self, parent: QWidget, text: RichText, language: str) -> None:
        super().__init__(text.to_plain_text(language), _("Cancel").to_plain_text(language), 0, 1000, parent)
        self.setWindowTitle("TeploCalc")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumDuration(300)
        self.setAutoReset(False)
        self.setValue(0)

    def show_fraction(self, fraction: float) -> None:
        self.setValue(round(fraction * 999))

    def release(self) -> None:
        self.reset()
        self.deleteLater()


def run_with_progress(
    parent: QWidget, text: RichText, language: str, job: Callable[[ProgressCallback], T], *, cancellable: bool = True
) -> T:
    """Run `job` in the background under a progress dialog and return its result.

    Re-raise the job's exception. Raise `CancelledError` if `cancellable` is set and the user cancels.
    """
    worker = Worker(parent)
    results: list[T] = []
    errors: list[Exception] = []
    for signal, store in ((worker.finished, results), (worker.failed, errors)):
        signal.connect(lambda value, store=store: store.append(value))
    worker.start(job)
    wait_for_worker(parent, text, language, worker, cancellable=cancellable)
    worker.cancel()
    worker.deleteLater()
    if not results:
        raise errors[0] if errors else CancelledError
    return results[0]


def wait_for_worker(
    parent: QWidget, text: RichText, language: str, worker: Worker, *, cancellable: bool = True
) -> None:
    """Show a progress dialog until `worker` is idle or, if `cancellable` is set, the user cancels the wait."""
    if not worker.is_busy:
        return
    dialog, loop = ProgressDialog(parent, text, language), QEventLoop(parent)
    for signal in (worker.finished, worker.failed, dialog.canceled):
        signal.connect(loop.quit)
    worker.progressed.connect(dialog.show_fraction)
    if not cancellable:
        dialog.setCancelButton(None)
        dialog.rejected.connect(loop.quit)  # Esc hides the dialog; the loop below shows it again
    # Exclude user input until the modal dialog appears: a command could change the job's data.
    QTimer.singleShot(dialog.minimumDuration(), loop, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    while worker.is_busy and not (cancellable and dialog.wasCanceled()):
        dialog.show()
        loop.exec()
    worker.progressed.disconnect(dialog.show_fraction)
    dialog.release()
    loop.deleteLater()
