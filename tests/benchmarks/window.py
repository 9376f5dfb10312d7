"""Start-up, typing, memory and albums: python -m tests.benchmarks.window, under a display or xvfb-run."""

import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace

EXIT_WHEN_VISIBLE = "QTimer.singleShot(0, lambda: (QApplication.processEvents(), os._exit(0)))"
QT_IMPORTS = "import os; from PySide6.QtCore import QTimer; from PySide6.QtWidgets import QApplication, QMainWindow; "
BASELINE_SCRIPT = (
    QT_IMPORTS
    + f"a = QApplication([]); w = QMainWindow(); w.resize(1366, 730); w.show(); {EXIT_WHEN_VISIBLE}; a.exec()"
)
APPLICATION_SCRIPT = (
    QT_IMPORTS + "import app.cli, app.window.start as s; s.GuiSession.open_initial_project = lambda *_: "
    f"{EXIT_WHEN_VISIBLE}; app.cli.main([])"
)


def measure_seconds(callback):
    start = time.perf_counter()
    callback()
    return time.perf_counter() - start


def measure_startup():
    subprocess.run([sys.executable, "-m", "compileall", "-q", "app", "calc", "forms", "resources"], check=True)
    baseline_seconds, application_seconds = (
        statistics.median(
            measure_seconds(lambda s=script: subprocess.run([sys.executable, "-c", s], check=True)) for _ in range(9)
        )
        for script in (BASELINE_SCRIPT, APPLICATION_SCRIPT)
    )
    print(
        f"first window {application_seconds:.2f} s, bare {baseline_seconds:.2f} s: "
        f"{application_seconds / baseline_seconds:.1f} times"
    )


class TypingBenchmark:
    def __init__(self):
        from PySide6.QtWidgets import QApplication

        from app.window.start import GuiSession, configure_interpreter

        configure_interpreter()
        self.application = QApplication([])
        self.session = GuiSession(self.application)
        self.window = self.session.window

    def measure_repaint(self, callback):
        """Call `callback`; return the seconds until the form is repainted and until the sheet is."""
        from PySide6.QtCore import QEventLoop

        loop = QEventLoop()
        self.window.sheet_pane.view.rendered.connect(loop.quit)
        start = time.perf_counter()
        callback()
        self.application.processEvents()
        form_seconds = time.perf_counter() - start
        loop.exec()
        self.application.processEvents()
        self.window.sheet_pane.view.rendered.disconnect(loop.quit)
        return form_seconds, time.perf_counter() - start

    def measure_keystrokes(self, module):
        from PySide6.QtCore import Qt
        from PySide6.QtTest import QTest

        from calc.core.fields import NumberField

        self.measure_repaint(lambda: self.window.add_calculation(module))
        self.window.form_pane.form.tabs.setCurrentIndex(0)
        editors = self.window.form_pane.form.parameters.editors.values()
        if module == "drain":  # its only plain numbers are among the assumptions
            self.window.form_pane.form.parameters.focus_field("min_slope")
        edit = next(
            e.line_edit
            for e in editors
            if isinstance(e.field, NumberField) and not e.field.is_integer and e.line_edit.isVisible()
        )
        edit.setFocus()
        self.measure_repaint(lambda: self._append_decimals(edit))
        keys = [Qt.Key_1, Qt.Key_Backspace] * 10
        times = [self.measure_repaint(lambda key=key: QTest.keyClick(edit, key)) for key in keys]
        form_ms, sheet_ms = (1000 * statistics.median(column) for column in zip(*times, strict=True))
        burst_seconds = []
        for key in keys:  # the next key comes while the sheet is still being built
            burst_seconds.append(
                measure_seconds(lambda key=key: (QTest.keyClick(edit, key), self.application.processEvents()))
            )
            time.sleep(0.005)
            self.application.processEvents()
            time.sleep(0.01)
        self.measure_repaint(lambda: QTest.keyClick(edit, Qt.Key_2))
        max_burst_ms = 1000 * max(burst_seconds)
        print(
            f"{module:18} results {form_ms:4.1f} ms, sheet {sheet_ms:3.0f} ms, slowest hurried key "
            f"{max_burst_ms:4.1f} ms"
        )

    @staticmethod
    def _append_decimals(edit):
        edit.end(False)
        edit.insert("01" if "." in edit.text() or "," in edit.text() else ".01")

    def measure_network_edit(self, section_count=1000):
        rng = random.Random(1)
        sections = [
            {"from": f"n{rng.randrange(max(0, index - 30), index)}", "to": f"n{index}", "length_m": 30}
            for index in range(1, section_count + 1)
        ]
        nodes = [
            {"name": f"n{index}", "elevation_m": 100, "load_gcal_h": 0.05 if index else None}
            for index in range(section_count + 1)
        ]
        inputs = {"sections": sections, "nodes": nodes, "sources": [{"node": "n0"}]}
        self.measure_repaint(lambda: self.window.add_calculation("hydraulics"))
        document, form = self.window.document, self.window.form_pane.form
        self.measure_repaint(
            lambda: document.put_calculation(replace(document.current_evaluation.calculation, inputs=inputs))
        )
        form.tabs.setCurrentWidget(form.tables["sections"])
        model = form.tables["sections"].model
        cell = model.index(3, model.keys.index("length_m"))
        times = [
            self.measure_repaint(lambda index=index: model.setData(cell, str(40 + index)))[1] for index in range(9)
        ]
        print(
            f"editing {section_count} sections, all sized: table and sheet in {1000 * statistics.median(times):.0f} ms"
        )


def measure_album():
    from app.examples import FULL_PROJECT_EXAMPLE, load_example
    from app.printing import PrintOptions, print_pdf
    from app.project.evaluation import evaluate_project

    project = load_example(FULL_PROJECT_EXAMPLE, "ru")
    originals = project.calculations
    copies = (
        replace(originals[index % len(originals)], id=f"c{index}", title=f"Лист {index}")
        for index in range(100 - len(originals))
    )
    project = replace(project, calculations=(*originals, *copies))
    elapsed_seconds = measure_seconds(
        lambda: print_pdf(project, evaluate_project(project), project.ids, PrintOptions(contents=True))
    )
    print(f"album of 100 sheets, calculated and with the attachment: {elapsed_seconds:.1f} s")


if __name__ == "__main__":
    from calc import MODULES

    with tempfile.TemporaryDirectory() as os.environ["TEPLOCALC_DATA"]:
        measure_startup()
        benchmark = TypingBenchmark()
        for module in MODULES:
            benchmark.measure_keystrokes(module)
        print(
            f"peak memory with every module open: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB"
        )
        benchmark.measure_network_edit()
        measure_album()
        benchmark.session.storage.close()
        benchmark.window.close_without_prompt()
