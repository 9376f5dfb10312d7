"""The commands synchronize an album that is behind its network."""

import json
from dataclasses import replace

import pytest

from app.cli import main
from app.commands.report import EXIT_INVALID
from app.project.album_sync import sync_album
from app.project.evaluation import Evaluator
from app.storage.files import read_project, save_project
from tests.support.mains import build_laid_out_project, find_obsolete_id, list_generated_titles, with_load
from tests.support.saved_projects import SAVED_PROJECTS_DIRECTORY


@pytest.fixture
def outdated_path(tmp_path):
    save_project(with_load(build_laid_out_project()[0], 14), tmp_path / "main.tcalc")
    return tmp_path / "main.tcalc"


def test_calc_reports_synced_album_and_keeps_file(outdated_path, capsys):
    content, sync = outdated_path.read_bytes(), sync_album(read_project(outdated_path), Evaluator())
    assert main(["calc", str(outdated_path), "--json", "--inputs"]) != EXIT_INVALID
    output = capsys.readouterr()
    entries = json.loads(output.out)["calculations"]
    assert [entry["id"] for entry in entries if not entry.get("obsolete")] == sync.project.ids
    assert tuple(entry["id"] for entry in entries if entry.get("obsolete")) == sync.removed_ids != ()
    assert "invalid" not in {entry["status"] for entry in entries}
    assert "The file is unchanged" in output.err and outdated_path.read_bytes() == content


@pytest.mark.parametrize(("command", "file_name"), [("pdf", "album.pdf"), ("export", "album.xlsx")])
def test_output_is_written_despite_edited_obsolete_calculation(outdated_path, capsys, command, file_name):
    project, output_path = read_project(outdated_path), outdated_path.with_name(file_name)
    save_project(project.with_calculation(replace(project[find_obsolete_id()], title="Mine")), outdated_path)
    assert main([command, str(outdated_path), "-o", str(output_path)]) != EXIT_INVALID
    assert output_path.exists() and "No longer needed" in capsys.readouterr().err


def test_pdf_refuses_removed_calculation(outdated_path, capsys):
    arguments = ["pdf", str(outdated_path), "-o", str(outdated_path.with_suffix(".pdf")), "--only", find_obsolete_id()]
    assert main(arguments) == EXIT_INVALID
    assert "no longer needs" in capsys.readouterr().err


@pytest.mark.parametrize("path", sorted(SAVED_PROJECTS_DIRECTORY.glob("*.tcalc")), ids=lambda path: path.stem)
def test_calc_keeps_every_id_of_saved_project(path, capsys):
    assert main(["calc", str(path), "--json"]) != EXIT_INVALID
    assert {entry["id"] for entry in json.loads(capsys.readouterr().out)["calculations"]} >= set(read_project(path).ids)


def test_import_update_syncs_album(tmp_path):
    path, table_path, project = tmp_path / "main.tcalc", tmp_path / "nodes.csv", build_laid_out_project()[0]
    save_project(project, path)
    table_path.write_text("Node;Load, Gcal/h\nB;14\nC;3\n", encoding="utf-8")
    assert main(["import", str(table_path), "-o", str(path), "--update"]) == 0
    expected_project = sync_album(with_load(project, 14), Evaluator()).project
    assert list_generated_titles(read_project(path)) == list_generated_titles(expected_project)
