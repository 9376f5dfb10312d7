"""User-defined office catalogues."""

import shutil

import pytest

from app.errors import UserError
from app.examples import load_example
from app.office import catalogues as office_module
from app.office.catalogues import OfficeCatalogues, list_catalogues
from app.office.grid import build_table_field, parse_catalogue_rows
from app.project.evaluation import evaluate_project
from app.storage.files import read_project, save_project
from calc import InputError
from calc.core.fields import NumericField
from calc.core.provenance import Origin
from calc.core.text import LANGUAGES, join_text, to_plain_text
from calc.physics.pipe import PIPES, WRAPPED_PIPE_PICKER

PIPE = {"name": "1420×16", "pipe_od_mm": 1420, "pipe_wall_mm": 16, "insulation_kg_m": 250.5}


def make_pipe_row(name, wall=16):
    return PIPE | {"name": name, "pipe_wall_mm": wall}


@pytest.fixture
def office(isolated_data_directory):
    return OfficeCatalogues(isolated_data_directory / "shared" / "catalogues")


def test_missing_directory_yields_builtin_entries(office):
    assert (office.read_rows(PIPES), office.read_entries(PIPES)) == ([], PIPES.entries)
    assert not office.directory.exists()


def test_saved_rows_are_read_as_numbers_with_user_origin(office):
    office.save_rows(PIPES, [PIPE | {"pipe_od_mm": "1,42 м", "dn": " ", "casing_od_mm": None}])
    other_office = OfficeCatalogues(office.directory)
    *builtin_entries, user_entry = other_office.read_entries(PIPES)
    assert (tuple(builtin_entries), other_office.read_rows(PIPES)) == (PIPES.entries, [PIPE])
    assert {"name": user_entry.name, **user_entry.values} == PIPE
    assert user_entry.origins == dict.fromkeys(user_entry.values, Origin.USER)
    assert '\n  {"name": "1420×16", "pipe_od_mm": 1420, ' in office.get_path(PIPES).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (make_pipe_row("b", -1), "pipe_wall_mm"),
        (make_pipe_row("b", None), "pipe_wall_mm"),
        (make_pipe_row(" "), "name"),
        (make_pipe_row(" a "), "name"),
        (make_pipe_row(PIPES.entries[0].name), "name"),
        (make_pipe_row("b") | {"colour": 1}, "colour"),
    ],
)
def test_save_rows_reports_invalid_row_and_writes_nothing(office, row, column):
    with pytest.raises(InputError) as exc_info:
        office.save_rows(PIPES, [make_pipe_row("a"), row])
    assert [(message.row, message.column) for message in exc_info.value.messages] == [(1, column)]
    assert not office.directory.exists()


def test_catalogue_file_is_cached_until_changed(office, monkeypatch):
    office.save_rows(PIPES, [make_pipe_row("a")])
    read_paths, original_read = [], office_module.read_bytes
    monkeypatch.setattr(office_module, "read_bytes", lambda path: read_paths.append(path) or original_read(path))
    office.read_rows(PIPES)[0]["name"] = "edited in place"
    assert (office.read_entries(PIPES)[-1].name, len(read_paths)) == ("a", 1)
    OfficeCatalogues(office.directory).save_rows(PIPES, [make_pipe_row("other")])
    assert office.read_entries(PIPES)[-1].name == "other"


def test_save_rows_merges_concurrent_edits(office):
    office.save_rows(PIPES, [make_pipe_row("a"), make_pipe_row("b"), make_pipe_row("c"), make_pipe_row("d")])
    other_office = OfficeCatalogues(office.directory)
    assert office.read_rows(PIPES) == other_office.read_rows(PIPES)
    other_office.save_rows(
        PIPES, [make_pipe_row("a", 12), make_pipe_row("b"), make_pipe_row("d"), make_pipe_row("theirs")]
    )
    office.read_entries(PIPES)
    office.save_rows(PIPES, [make_pipe_row("a"), make_pipe_row("b", 10), make_pipe_row("c"), make_pipe_row("ours")])
    assert other_office.read_rows(PIPES) == [
        make_pipe_row("a", 12),
        make_pipe_row("b", 10),
        make_pipe_row("ours"),
        make_pipe_row("theirs"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "expected_text"),
    [
        ('"pipe_wall_mm": 12', '"pipe_wall_mm": -12', "line 6: pipe_wall_mm: .* out of range"),
        ('"name": "b"', '"name": "a"', "line 6: name: .* already"),
        ('"entries"', '"entrys"', "line 4: unknown key"),
        ('"version": 1', '"version": 2', "newer"),
        (" ]\n}", "", "cut off"),
    ],
)
def test_corrupt_catalogue_is_reported_and_not_overwritten(office, old, new, expected_text):
    office.save_rows(PIPES, [make_pipe_row("a"), make_pipe_row("b", 12)])
    path = office.get_path(PIPES)
    path.write_bytes(corrupt_content := path.read_bytes().replace(old.encode(), new.encode()))
    for action in (office.read_entries, office.read_rows, lambda catalogue: office.save_rows(catalogue, [])):
        with pytest.raises(UserError, match=f"pipes.json: .*{expected_text}"):
            action(PIPES)
    assert path.read_bytes() == corrupt_content


def test_project_results_do_not_depend_on_catalogue_file(office, tmp_path):
    office.save_rows(PIPES, [PIPE])
    project = load_example("bellows", "ru")
    project = project.with_calculation(
        project["k1"].with_inputs(WRAPPED_PIPE_PICKER.get_input_values(office.read_entries(PIPES)[-1]))
    )
    save_project(project, tmp_path / "a.tcalc")
    expected = evaluate_project(project)["k1"].to_dict("ru")
    shutil.rmtree(office.directory)
    assert evaluate_project(read_project(tmp_path / "a.tcalc"))["k1"].to_dict("ru") == expected
    assert expected["results"]["wall_area_mm2"] == pytest.approx(70572.7, abs=0.1)  # π·1404·16


def test_parse_catalogue_rows_accepts_mixed_headers_and_units():
    wall = to_plain_text(PIPES.columns["pipe_wall_mm"].label, "ru").upper()
    grid = [
        [None, ""],
        [f"{wall}, см", "Наименование", "Outer diameter of the pipe D (m)", "insulation_kg_m", ""],
        ["1,6", "1420×16", 1.42, 250.5],
        [],
        ["7 мм", 530.0, "много"],
    ]
    assert parse_catalogue_rows(PIPES, grid) == [PIPE, {"name": "530", "pipe_wall_mm": 7, "pipe_od_mm": "много"}]


@pytest.mark.parametrize(
    ("header", "expected_text"),
    [
        (["name", "pipe_od_mm", "Price"], "Unknown column “Price”"),
        (["name", "pipe_od_mm", "Wall thickness, kg"], "“kg” is not a unit"),
        (["name", "pipe_od_mm", "Outer diameter of the pipe"], "Two columns"),
        (["name", "pipe_od_mm", "dn"], "lacks the columns: Wall thickness"),
        (["name", "pipe_od_mm"], "Column 3 has no header"),
        ([], "needs a header row"),
    ],
)
def test_parse_catalogue_rows_rejects_invalid_header(header, expected_text):
    with pytest.raises(UserError, match=expected_text):
        parse_catalogue_rows(PIPES, [header, ["a", 100, 4]])


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_catalogue_round_trips_through_grid(office, language):
    catalogues = list_catalogues()
    assert PIPES in catalogues
    assert len({catalogue.key for catalogue in catalogues}) == len(catalogues) >= 3
    for catalogue in catalogues:
        columns = build_table_field(catalogue).columns
        units = (column.unit.label if isinstance(column, NumericField) else "" for column in columns.values())
        header = [
            to_plain_text(join_text(c.label, unit, separator=", "), language)
            for c, unit in zip(columns.values(), units, strict=True)
        ]
        rows = [{"name": f"our {entry.name}", **entry.values} for entry in catalogue.entries]
        office.save_rows(
            catalogue, parse_catalogue_rows(catalogue, [header, *([row.get(key) for key in columns] for row in rows)])
        )
        for saved_row, row in zip(office.read_rows(catalogue), rows, strict=True):
            assert saved_row.items() >= row.items(), catalogue.key
