"""Files of every released format version open and give their recorded results."""

import json
import re
import tomllib

import pytest

from app.errors import UserError
from app.project.album_sync import sync_album
from app.project.evaluation import Evaluator, evaluate_project
from app.storage import migrations
from app.storage.files import read_project
from app.storage.format import VERSION, decode_project, encode_project
from tests.support.saved_projects import SAVED_PROJECTS_DIRECTORY


def iter_differences(actual, expected, result_path):
    """Yield the paths at which `actual` differs from `expected`.

    `actual` may have extra keys, but none may be missing.
    """
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in actual, f"{result_path}.{key}"
            yield from iter_differences(actual[key], value, f"{result_path}.{key}")
    elif isinstance(expected, list):
        if len(actual) != len(expected):
            yield result_path
        for index, pair in enumerate(zip(actual, expected, strict=False)):
            yield from iter_differences(*pair, f"{result_path}.{index}")
    elif actual != (pytest.approx(expected, rel=1e-6, abs=1e-9) if isinstance(expected, float) else expected):
        yield result_path


def iter_correction_patterns(version):
    """Yield the path patterns of the corrected results listed in vN.corrections. `*` matches one key or row."""
    for path in sorted((SAVED_PROJECTS_DIRECTORY / f"v{version}.corrections").glob("*.toml")):
        for correction in tomllib.loads(path.read_text(encoding="utf-8"))["correction"]:
            assert correction["reason"]
            yield from (
                re.compile(re.escape(result_path).replace(r"\*", r"[^.]+")) for result_path in correction["moves"]
            )


def extract_comparable_fields(entry):
    """Return `entry` without its messages, whose wording may change."""
    checks = {check["key"]: {key: check[key] for key in ("ok", "demand", "limit")} for check in entry["checks"]}
    return {"module": entry["module"], "status": entry["status"], "results": entry["results"], "checks": checks}


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_saved_project_keeps_results(version):
    path = SAVED_PROJECTS_DIRECTORY / f"v{version}.tcalc"
    assert json.loads(path.read_bytes())["version"] == version
    project = read_project(path)
    saved_entries = json.loads(path.with_suffix(".results.json").read_bytes())["calculations"]
    assert [entry["id"] for entry in saved_entries] == project.ids != []
    correction_patterns = list(iter_correction_patterns(version))
    for opened_project in (project, decode_project(encode_project(project))):
        evaluations, changed_paths = evaluate_project(opened_project), []
        synced_evaluations = sync_album(opened_project, Evaluator()).evaluations
        for entry in saved_entries:
            assert entry["results"]
            actual = evaluations[entry["id"]].to_dict(project.language)
            if actual["status"] == "invalid":  # it links to a removed row, until opening updates the album
                if entry["id"] not in synced_evaluations:  # the layout no longer calls for it
                    changed_paths.append(entry["id"])
                    continue
                actual = synced_evaluations[entry["id"]].to_dict(project.language)
            changed_paths += iter_differences(
                extract_comparable_fields(actual), extract_comparable_fields(entry), entry["id"]
            )
        assert [
            result_path
            for result_path in changed_paths
            if not any(pattern.fullmatch(result_path) for pattern in correction_patterns)
        ] == []
        assert [
            pattern.pattern for pattern in correction_patterns if not any(map(pattern.fullmatch, changed_paths))
        ] == []


def test_migrations_run_in_order_from_file_version(monkeypatch):
    def make_rename_migration(old, new):
        return lambda root: {new if key == old else key: value for key, value in root.items()} | {new: root[old]}

    monkeypatch.setattr(
        migrations,
        "MIGRATIONS",
        [make_rename_migration("tongue", "speech"), make_rename_migration("speech", "language")],
    )
    empty_root = {"format": "teplocalc", "calculations": []}
    for version, key in enumerate(("tongue", "speech", "language"), 1):
        project = decode_project(json.dumps(empty_root | {"version": version, key: "en"}).encode())
        assert (project.language, json.loads(encode_project(project))["version"]) == ("en", 3)
    for version, expected_text in ((1, "cannot be converted from format version 1"), (4, "newer")):
        with pytest.raises(UserError, match=expected_text):
            decode_project(json.dumps(empty_root | {"version": version}).encode())
