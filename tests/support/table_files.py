"""A sample network, and helpers that write and import it."""

import csv
import io
import json

from openpyxl import Workbook

from app.cli import main

HEADER = ["Начало", "Конец", "Длина, м", "Внутренний диаметр, мм", "Нагрузка, Гкал/ч", "Расход, т/ч", "Отметка, м"]
ROWS = [
    ["ТЭЦ", "УТ1", 1250.5, 207, None, None, 102.5],
    ["УТ1", "Дом 1", 80, 125, 3.125, None, 103],
    ["УТ1", "УТ2", 1300, None, None, None, 104],
    ["УТ2", "Дом 2", 45.25, 150, 5, None, -5],
    ["УТ2", "Школа", 60, None, None, 20.5, 104],
]
EXPECTED_NETWORK = {
    "sources": [{"node": "ТЭЦ"}],
    "nodes": [
        {"name": "ТЭЦ"},
        {"name": "УТ1", "elevation_m": 102.5},
        {"name": "Дом 1", "load_gcal_h": 3.125, "elevation_m": 103},
        {"name": "УТ2", "elevation_m": 104},
        {"name": "Дом 2", "load_gcal_h": 5, "elevation_m": -5},
        {"name": "Школа", "flow_t_h": 20.5, "elevation_m": 104},
    ],
    "sections": [
        {"from": "ТЭЦ", "to": "УТ1", "length_m": 1250.5, "bore_mm": 207},
        {"from": "УТ1", "to": "Дом 1", "length_m": 80, "bore_mm": 125},
        {"from": "УТ1", "to": "УТ2", "length_m": 1300},
        {"from": "УТ2", "to": "Дом 2", "length_m": 45.25, "bore_mm": 150},
        {"from": "УТ2", "to": "Школа", "length_m": 60},
    ],
}


def build_csv(rows=(HEADER, *ROWS), delimiter=";", format_number=lambda value: str(value).replace(".", ","), **dialect):
    output = io.StringIO()
    cells = ([format_number(cell) if isinstance(cell, int | float) else cell for cell in row] for row in rows)
    csv.writer(output, delimiter=delimiter, **dialect).writerows(cells)
    return output.getvalue()


def build_workbook(rows=(HEADER, *ROWS)):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def extract_network(inputs):
    return {key: inputs[key] for key in EXPECTED_NETWORK}


class ImportRunner:
    """Run `teplocalc import` on text, bytes or a workbook. `stderr` holds the standard error of the last run."""

    def __init__(self, directory, capsys):
        self.table_path, self.project_path, self._capsys = directory / "table.csv", directory / "out.tcalc", capsys
        self.stderr = ""

    def _run_command(self, content, flags):
        self.project_path.unlink(missing_ok=True)
        if isinstance(content, Workbook):
            content.save(self.table_path)
        else:
            self.table_path.write_bytes(content.encode() if isinstance(content, str) else content)
        status = main(["import", str(self.table_path), "-o", str(self.project_path), *flags])
        self.stderr = self._capsys.readouterr().err.replace("\u00a0", " ")
        assert "unexpected" not in self.stderr, self.stderr
        return status

    def import_inputs(self, content, *flags):
        assert self._run_command(content, flags) == 0, self.stderr
        return json.loads(self.project_path.read_bytes())["calculations"][0]["inputs"]

    def import_network(self, content, *flags):
        return extract_network(self.import_inputs(content, *flags))

    def import_loads(self, content, *flags):
        return {n["name"]: n["load_gcal_h"] for n in self.import_inputs(content, *flags)["nodes"] if "load_gcal_h" in n}

    def expect_error(self, content, *flags):
        assert self._run_command(content, flags) == 2, self.stderr
        assert not self.project_path.exists()
        return self.stderr
