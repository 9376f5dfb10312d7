"""Smoke-test dist/teplocalc from a directory with spaces and Cyrillic in its name, with no Python on PATH.

It needs a display, and saves a screenshot as dist/window.png.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import ezdxf.filemanagement
import numpy as np
import openpyxl
import shapefile
from contents import DIST, PROGRAM, WINDOWED
from notices import NOTICES_FILE_NAME
from PIL import Image, ImageGrab
from pypdf import PdfReader

_TIMEOUT_S = 90
_INHERITED_VARIABLES = ("DISPLAY", "XAUTHORITY", "SYSTEMROOT", "SYSTEMDRIVE", "USERPROFILE", "TEMP", "TMP")
_NETWORK_CSV = """\
Начало;Конец;Длина, м;Нагрузка, Гкал/ч;Прокладка
Котельная;ТК-1;120,5;0;надземная
ТК-1;Школа;80;0,6;бесканальная
ТК-1;Дом 2;45;0,35;канальная
"""


def require(condition: object, error_message: str) -> None:
    """Exit with `error_message` unless `condition` is true."""
    if not condition:
        sys.exit(f"The frozen program failed: {error_message}")


def is_sheet_visible(screenshot: Image.Image) -> bool:
    """Detect a sheet in `screenshot` by its frame, a long grey or black line on white.

    The window's lines are tinted.
    """
    pixels = np.asarray(screenshot.convert("RGB"))
    min_channel, max_channel = pixels.min(axis=2), pixels.max(axis=2)
    grey_mask, white_mask = (min_channel == max_channel) & (max_channel < 225), min_channel == 255
    line_mask = grey_mask[:, 2:-2] & white_mask[:, :-4] & white_mask[:, 4:]
    return bool(line_mask.sum(axis=0).max() > 80)


class SmokeTest:
    """A copy of the frozen program in `directory`, with an isolated environment."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.program_directory = shutil.copytree(PROGRAM, directory / "Программа для расчёта", symlinks=True)
        self.examples_directory = self.program_directory / "_internal" / "resources" / "examples"
        self.log_path = directory / "данные" / "errors.log"
        self.environment = {name: os.environ[name] for name in _INHERITED_VARIABLES if name in os.environ}
        self.environment |= {
            "PATH": str(directory),
            "HOME": str(directory),
            "TEPLOCALC_DATA": str(self.log_path.parent),
        }

    def run_command(self, *arguments: str | Path, expected_status: int = 0) -> str:
        """Run the program with `arguments` and require `expected_status`.

        Return stdout, plus stderr if that is non-zero.
        """
        command = [self.program_directory / "teplocalc", *arguments]
        process = subprocess.run(
            command, cwd=self.directory, env=self.environment, capture_output=True, encoding="utf-8", timeout=_TIMEOUT_S
        )
        require(
            process.returncode == expected_status,
            f"{arguments} gave status {process.returncode}\n{process.stderr}{self.read_error_log()}",
        )
        return process.stdout + (process.stderr if expected_status else "")

    def read_error_log(self) -> str:
        return self.log_path.read_text(encoding="utf-8") if self.log_path.exists() else ""

    def print_examples(self) -> None:
        """Print every example, and reopen the last PDF."""
        examples = sorted(self.examples_directory.glob("*/*.tcalc"))
        require(examples, "it has no examples")
        output = self.directory / "лист 1.pdf"
        for example in examples:
            self.run_command("pdf", example, "-o", output)
            calculation_count = len(json.loads(example.read_bytes())["calculations"])
            require(
                len(PdfReader(output).pages) == calculation_count, f"{example} did not print one page a calculation"
            )
        require(
            json.loads(self.run_command("calc", output, "--json"))["calculations"], "a printed PDF did not open again"
        )
        print(f"Printed {len(examples)} examples")

    def import_and_export(self) -> None:
        """Import a network from CSV and XLSX, and export it to XLSX and DXF."""
        table, project = self.directory / "сеть 1.csv", self.directory / "сеть 1.tcalc"
        table.write_text(_NETWORK_CSV, encoding="cp1251")
        workbook = openpyxl.Workbook()
        for line in _NETWORK_CSV.splitlines():
            workbook.worksheets[0].append(line.split(";"))
        workbook.save(table.with_suffix(".xlsx"))
        for source in (table, table.with_suffix(".xlsx")):
            project.unlink(missing_ok=True)
            self.run_command("import", source, "-o", project)
            require("Школа" in self.run_command("calc", project), f"the network of {source.name} was not calculated")
        tables, drawing = self.directory / "таблицы.xlsx", self.directory / "чертёж.dxf"
        for output in (tables, drawing):
            self.run_command("export", project, "-o", output)
        cells = (cell for sheet in openpyxl.load_workbook(tables) for row in sheet.values for cell in row)
        require(any("Школа" in str(cell) for cell in cells), "the workbook lacks the network")
        require(len(ezdxf.filemanagement.readfile(drawing).modelspace()), "the drawing is empty")
        require(
            "нет такого" in self.run_command("calc", "нет такого.tcalc", expected_status=2),
            "a missing file was not named",
        )
        print("Imported CSV and XLSX, exported XLSX and DXF")

    def run_layout(self) -> None:
        """Lay out the network that `import_and_export` imported, and print its album."""
        self.run_command("layout", "сеть 1.tcalc", "-o", "альбом.tcalc")
        self.run_command("pdf", "альбом.tcalc", "-o", "альбом.pdf", "--title-sheet", "--tables")
        pages = [page.extract_text() for page in PdfReader(self.directory / "альбом.pdf").pages]
        for title in ("Ведомость материалов", "Сильфонный компенсатор", "Прочность трассы", "Спускник"):
            require(any(page.startswith(title) for page in pages), f"the album has no sheet “{title}”")
        print(f"Laid out the main and printed its album of {len(pages)} pages")

    def import_geodata(self) -> None:
        """Import a shapefile, a DXF and a GeoJSON, whose libraries are loaded only on demand."""
        pipe, project = [(5000, 7000), (5120, 7000)], self.directory / "план.tcalc"
        with shapefile.Writer(str(self.directory / "трубы")) as writer:
            writer.field("DN", "N")
            writer.line([pipe])
            writer.record(80)
        drawing = ezdxf.filemanagement.new()
        for text, position in zip(("Котельная", "Школа 0,6 Гкал/ч"), pipe, strict=True):
            drawing.modelspace().add_text(text).set_placement(position)
        drawing.saveas(self.directory / "надписи.dxf")
        self.run_command("import", "трубы.shp", "надписи.dxf", "--source", "Котельная", "-o", project)
        require("Школа" in self.run_command("calc", project), "the network of a plan was not calculated")
        crs = {"type": "name", "properties": {"name": "EPSG:2263"}}  # in feet, which only PROJ's database says
        line = {"type": "LineString", "coordinates": [[1_000_000, 200_000], [1_001_000, 200_000]]}
        features = [{"type": "Feature", "properties": {}, "geometry": line}]
        (self.directory / "футы.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})
        )
        self.run_command("import", "футы.geojson", "--source", "1", "-o", project, "--force")
        (section,) = json.loads(project.read_bytes())["calculations"][0]["inputs"]["sections"]
        require(abs(section["length_m"] - 304.8) < 0.1, f"1000 feet were read as {section['length_m']} m")
        print("Imported a shapefile, a DXF and a GeoJSON")

    def open_window(self) -> None:
        """Open a project in the window and wait until its sheet is drawn."""
        project = shutil.copy(
            self.examples_directory / "ru" / "heat_main.tcalc", self.directory / "теплотрасса 1.tcalc"
        )
        executable = self.program_directory / (WINDOWED if sys.platform == "win32" else "teplocalc")
        require(not is_sheet_visible(ImageGrab.grab()), "the screen shows a sheet before it starts")
        deadline = time.monotonic() + _TIMEOUT_S
        with subprocess.Popen([executable, project], cwd=self.directory, env=self.environment) as window:
            try:
                while not is_sheet_visible(screenshot := ImageGrab.grab()) and window.poll() is None:
                    if time.monotonic() > deadline:
                        break
                    time.sleep(0.2)
                screenshot.save(DIST / "window.png")
                require(
                    window.poll() is None, f"its window closed with status {window.returncode}\n{self.read_error_log()}"
                )
                require(is_sheet_visible(screenshot), f"it drew no sheet; see dist/window.png\n{self.read_error_log()}")
            finally:
                window.kill()
        print("Opened a project in the window and drew its sheet")


def main() -> None:
    """Run every smoke test in a temporary directory."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as directory:
        smoke_test = SmokeTest(Path(directory))
        require((smoke_test.program_directory / NOTICES_FILE_NAME).is_file(), f"it has no {NOTICES_FILE_NAME}")
        smoke_test.print_examples()
        smoke_test.import_and_export()
        smoke_test.run_layout()
        smoke_test.import_geodata()
        smoke_test.open_window()
        require(not smoke_test.read_error_log(), f"it logged an error\n{smoke_test.read_error_log()}")


if __name__ == "__main__":
    main()
