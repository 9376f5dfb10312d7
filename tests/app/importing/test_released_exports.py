"""Workbooks that a release exported from its examples import in every later release. Never regenerate them."""

import json
from pathlib import Path

import pytest

from app.cli import main

SAVED_EXPORTS = sorted((Path(__file__).parent / "saved").glob("*.xlsx"))


@pytest.mark.parametrize("path", SAVED_EXPORTS, ids=lambda path: path.stem)
def test_released_export_imports_with_every_column(path, tmp_path, capsys):
    _release, module, _language = path.stem.split("-")
    project_path = tmp_path / "imported.tcalc"
    assert main(["import", str(path), "--module", module, "-o", str(project_path)]) == 0
    assert "ignored" not in capsys.readouterr().err
    main(["calc", str(project_path), "--json"])
    (calculation,) = json.loads(capsys.readouterr().out)["calculations"]
    assert calculation["module"] == module
    assert calculation["status"] != "invalid"
