"""Commands replace a file only if it is their own unmodified output, or with --force and a backup."""

import io
import json
import time
import zipfile
from dataclasses import replace
from pathlib import Path

import ezdxf
import openpyxl
import pytest
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import Text

from app.cli import main
from app.examples import FULL_PROJECT_EXAMPLE, load_example
from app.exporting.dxf import export_dxf
from app.exporting.xlsx import export_xlsx
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.title_block import TitleBlock
from app.storage.files import read_project, save_project
from app.storage.locks import FileLock

TABLE = "From;To;Length, m;Load, Gcal/h\nS;A;{length};\nA;B;60;1\n"
IMPORT = "import table.csv -o main.tcalc"
OUTPUT_COMMANDS = ["pdf p.tcalc -o out.pdf", "export p.tcalc -o out.xlsx", "export p.tcalc -o out.dxf"]


@pytest.fixture(autouse=True)
def working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text(TABLE.format(length=80))
    save_project(load_example("bellows", "en"), Path("p.tcalc"))


@pytest.fixture
def assert_rejected(capsys):
    def check_rejection(command, *expected_texts):
        snapshot = read_directory()
        capsys.readouterr()
        assert run_command(command) == 2
        stderr = capsys.readouterr().err
        assert all(text in stderr for text in expected_texts), stderr
        assert read_directory() == snapshot

    return check_rejection


def run_command(command):
    return main(command.split())


def read_directory():
    return {path.name: path.read_bytes() for path in Path().iterdir() if not path.name.endswith("lock")}


def read_backups():
    return [path.read_bytes() for path in sorted(Path().glob("*.bak"))]


def edit_output(path):
    if path.suffix == ".pdf":
        writer = PdfWriter(clone_from=io.BytesIO(path.read_bytes()))
        writer.add_annotation(0, Text(rect=(10, 10, 50, 50), text="Approved"))
        writer.write(path)
    elif path.suffix == ".xlsx":
        workbook = openpyxl.load_workbook(path)
        workbook.active["H1"] = "Approved"
        workbook.save(path)
    else:
        drawing = ezdxf.readfile(path)
        drawing.modelspace().add_text("Approved")
        drawing.save()


@pytest.mark.parametrize("command", [*OUTPUT_COMMANDS, "pdf p.tcalc -o x.csv", "pdf p.tcalc -o x.tcalc.bak"])
def test_foreign_file_requires_force(command, assert_rejected):
    path = Path(command.split()[-1])
    for content in (b"first", b"second"):
        path.write_bytes(content)
        assert_rejected(command, path.name, "--force")
        assert run_command(f"{command} --force") == 0
    assert [Path(f"{path}.{index}.bak").read_bytes() for index in (1, 2)] == [b"first", b"second"]


@pytest.mark.parametrize("command", OUTPUT_COMMANDS)
def test_own_output_is_replaced_until_edited(command, assert_rejected):
    path = Path(command.split()[-1])
    path.touch()
    assert (run_command(command), run_command(command), read_backups()) == (0, 0, [])
    edit_output(path)
    assert_rejected(command, path.name, "--force")


def test_marker_keeps_formats_valid():
    assert [run_command(command) for command in OUTPUT_COMMANDS] == [0, 0, 0]
    assert PdfReader("out.pdf", strict=True).pages
    with zipfile.ZipFile("out.xlsx") as archive:
        assert archive.testzip() is None
        assert Path("out.xlsx").read_bytes().endswith(b"\0" + archive.comment)
    assert not ezdxf.readfile("out.dxf").audit().has_errors


def test_incremental_pdf_update_requires_force(assert_rejected):
    run_command(OUTPUT_COMMANDS[0])
    writer = PdfWriter(io.BytesIO(Path("out.pdf").read_bytes()), incremental=True)
    writer.add_metadata({"/Subject": "Signed"})
    writer.write("out.pdf")
    assert_rejected(OUTPUT_COMMANDS[0], "out.pdf", "--force")


def test_pdf_of_other_project_is_backed_up():
    run_command(OUTPUT_COMMANDS[0])
    Path("p.tcalc").unlink()
    save_project(load_example("rebar", "en"), Path("other.tcalc"))
    assert [run_command("pdf other.tcalc -o out.pdf") for _ in range(2)] == [0, 0]
    assert len(read_backups()) == 1
    assert read_project(Path("out.pdf.1.bak")).calculations[0].module == "bellows"


@pytest.mark.parametrize("command", OUTPUT_COMMANDS)
def test_unmarked_release_output_is_replaced_with_backup(command, assert_rejected, monkeypatch):
    for module in ("forms.sheet.pdf", "app.exporting.xlsx", "app.exporting.dxf"):
        monkeypatch.setattr(f"{module}.VERSION", "1.1.0")
    path, project = Path(command.split()[-1]), load_example("bellows", "en")
    arguments = project, evaluate_project(project), project.ids
    content = {
        ".pdf": lambda: print_pdf(*arguments, PrintOptions()).data,
        ".xlsx": lambda: export_xlsx(*arguments),
        ".dxf": lambda: export_dxf(*arguments).replace(b"TEPLOCALC_VERSION", b"UNUSED"),
    }[path.suffix]()
    path.write_bytes(content)
    assert (run_command(command), read_backups()) == (0, [content])
    path.write_bytes(content.replace(b"\nezdxf\n", b"\nengineer\n") if path.suffix == ".dxf" else content)
    if path.suffix != ".dxf":
        edit_output(path)
    assert_rejected(command, path.name, "--force")


def test_overwrite_check_precedes_calculation(assert_rejected, monkeypatch):
    monkeypatch.setattr("app.commands.context.sync_album", None)
    Path("out.pdf").write_bytes(b"scan")
    assert_rejected(OUTPUT_COMMANDS[0], "--force")


def test_force_never_replaces_input(assert_rejected):
    run_command(OUTPUT_COMMANDS[0])
    assert_rejected("pdf out.pdf -o out.pdf --force", "input file")
    assert_rejected("import table.csv -o table.csv --force", "table.csv")


def test_forced_import_backups_survive_later_saves(assert_rejected):
    for module in ("rebar", "bellows"):
        save_project(load_example(module, "en"), Path("main.tcalc"))
    old_contents = {Path(name).read_bytes() for name in ("main.tcalc", "main.tcalc.bak")}
    assert_rejected(IMPORT, "main.tcalc", "--update", "--force")
    assert run_command(f"{IMPORT} --force") == 0
    assert run_command("layout main.tcalc -o main.tcalc") < 2
    assert old_contents < set(read_backups())


def test_orphaned_backup_survives_new_project():
    content = Path("p.tcalc").rename("main.tcalc.bak").read_bytes()
    assert run_command(IMPORT) == 0
    assert run_command("layout main.tcalc -o main.tcalc") < 2
    assert content in read_backups()


def test_save_preserves_foreign_bak_file():
    Path("p.tcalc.bak").write_bytes(b"notes")
    save_project(load_example("rebar", "en"), Path("p.tcalc"))
    assert Path("p.tcalc.1.bak").read_bytes() == b"notes"


def test_layout_rejects_other_project(assert_rejected):
    run_command(IMPORT)
    content = Path("p.tcalc").read_bytes()
    assert_rejected("layout main.tcalc -o p.tcalc", "p.tcalc", "--force")
    assert_rejected("layout main.tcalc -o main.tcalc.bak", "main.tcalc.bak", "--force")
    assert run_command("layout main.tcalc -o p.tcalc --force") < 2
    assert read_backups() == [content]


@pytest.mark.parametrize("command", [f"{IMPORT} --update --supply-temp 95", "layout main.tcalc -o main.tcalc"])
def test_locked_project_requires_force(command, assert_rejected):
    run_command(IMPORT)
    content, lock = Path("main.tcalc").read_bytes(), FileLock(Path("main.tcalc"))
    assert lock.acquire() is None
    try:
        assert_rejected(command, "main.tcalc", "has not closed it", "--force")
        assert run_command(f"{command} --force") < 2
    finally:
        lock.release()
    assert Path("main.tcalc.1.bak").read_bytes() == content


def test_legacy_lock_is_detected(assert_rejected):
    run_command(IMPORT)
    Path(".~main.tcalc.lock").write_text(json.dumps({"user": "user2", "computer": "PC-12", "since": time.time()}))
    assert_rejected(f"{IMPORT} --update", "PC-12")


def test_layout_rejects_concurrently_modified_project(monkeypatch):
    from app.commands import layout

    def write_during_layout(*arguments, run_layout=layout.run_layout):
        Path("main.tcalc").write_bytes(b"concurrent edit")
        return run_layout(*arguments)

    run_command(IMPORT)
    monkeypatch.setattr(layout, "run_layout", write_during_layout)
    assert run_command("layout main.tcalc -o main.tcalc") == 2
    assert Path("main.tcalc").read_bytes() == b"concurrent edit"


def test_update_preserves_project_and_typed_values():
    run_command(f"{IMPORT} --supply-temp 115")
    run_command("layout main.tcalc -o main.tcalc")
    project = read_project(Path("main.tcalc"))
    nodes = [node | {"elevation_m": 12} for node in project["k1"].inputs["nodes"]]
    project = project.with_calculation(project["k1"].with_inputs({"nodes": nodes}))
    save_project(project := replace(project, title_block=TitleBlock(designation="42-TS")), Path("main.tcalc"))
    Path("table.csv").write_text(TABLE.format(length=95))
    assert run_command(f"{IMPORT} --update") == 0
    updated_project = read_project(Path("main.tcalc"))
    assert (updated_project.ids, updated_project.drop_calculations("k1")) == (
        project.ids,
        project.drop_calculations("k1"),
    )
    assert [section["length_m"] for section in updated_project["k1"].inputs["sections"]] == [95, 60]
    assert updated_project["k1"].inputs["nodes"] == nodes
    evaluations = evaluate_project(updated_project)
    assert evaluations["k1"].outcome.inputs.values["supply_temp_c"].value == 115
    assert len(evaluations) > 3
    assert all(evaluation.outcome for evaluation in evaluations.values())


def test_update_selects_target(assert_rejected):
    project = load_example(FULL_PROJECT_EXAMPLE, "en")
    network = next(calculation for calculation in project.calculations if calculation.module == "hydraulics")
    save_project(project.with_calculation(replace(network, id="second")), Path("main.tcalc"))
    project = read_project(Path("main.tcalc")).drop_calculations("second")
    assert_rejected(f"{IMPORT} --update", "second", "--into")
    assert_rejected(f"{IMPORT} --update --into missing", "missing", "second")
    assert_rejected(f"{IMPORT} --update --into second --set no_such_key=1", "no_such_key")
    assert run_command(f"{IMPORT} --update --into second") == 0
    updated_project = read_project(Path("main.tcalc"))
    assert (updated_project.drop_calculations("second"), len(updated_project["second"].inputs["sections"])) == (
        project,
        2,
    )


@pytest.mark.parametrize(("supply_temp", "is_linked"), [(130, True), (115, False)])
def test_update_keeps_link_with_equal_value(supply_temp, is_linked):
    save_project(project := load_example(FULL_PROJECT_EXAMPLE, "en"), Path("main.tcalc"))
    assert run_command(f"{IMPORT} --update --supply-temp {supply_temp}") == 0
    link = project["k1"].inputs["supply_temp_c"]
    assert isinstance(link, dict)
    assert read_project(Path("main.tcalc"))["k1"].inputs["supply_temp_c"] == (link if is_linked else supply_temp)


def test_update_adds_missing_network():
    calculations = read_project(Path("p.tcalc")).calculations
    assert run_command("import table.csv -o p.tcalc --update") == 0
    assert read_project(Path("p.tcalc")).calculations[-1].module == "hydraulics"
    assert read_project(Path("p.tcalc")).calculations[:-1] == calculations
