import json
import os
import subprocess
import sys

import pytest
from pypdf import PdfReader

from app.cli import main
from app.examples import FULL_PROJECT_EXAMPLE, load_example
from calc.registry import HEAT_NETWORKS_CATEGORY, MODULES
from resources import ROOT, get_example_path
from tests.support.contract import load_example_inputs


@pytest.fixture
def project_factory(tmp_path):
    def write_project(*changes):
        entries = [
            {"id": f"k{n}", "module": "bellows", "inputs": load_example_inputs("bellows", **c)}
            for n, c in enumerate(changes, 1)
        ]
        path = tmp_path / "проект.tcalc"
        path.write_text(json.dumps({"format": "teplocalc", "version": 1, "calculations": entries}), encoding="utf-8")
        return str(path)

    return write_project


def run_python(*arguments, **environment):
    headless_environment = {
        key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "QT_QPA_PLATFORM"
    }
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, cwd=ROOT.parent, env=headless_environment | environment
    )


@pytest.mark.parametrize(("change", "status"), [({}, 0), ({"length_m": 200}, 1), ({"length_m": "x"}, 2)])
def test_exit_status_and_output_match_verdict(project_factory, tmp_path, capsys, change, status):
    path, output_path = project_factory({}, change), tmp_path / "out.pdf"
    assert main(["calc", path]) == status
    assert "5410" in capsys.readouterr().out
    assert main(["pdf", path, "-o", str(output_path)]) == status
    assert output_path.exists() == (status < 2)
    assert ("k2: [length_m]" in capsys.readouterr().err) == (status == 2)


def test_calc_prints_json_for_invalid_calculation(project_factory, capsys):
    main(["calc", project_factory({}, {"length_m": -1}), "--json"])
    valid_entry, invalid_entry = json.loads(capsys.readouterr().out)["calculations"]
    assert (valid_entry["id"], valid_entry["module"], valid_entry["status"], valid_entry["checks"][0]["ok"]) == (
        "k1",
        "bellows",
        "ok",
        True,
    )
    assert (invalid_entry["status"], invalid_entry["results"], invalid_entry["messages"][0]["field"]) == (
        "invalid",
        {},
        "length_m",
    )


def test_only_flag_selects_calculation_and_rejects_unknown_id(project_factory, tmp_path, capsys):
    path, output_path = project_factory({}, {"length_m": -1}), str(tmp_path / "out.pdf")
    assert main(["pdf", path, "-o", output_path, "--only", "k1", "--contents"]) == 0
    assert len(PdfReader(output_path).pages) == 2
    assert main(["pdf", path, "-o", output_path, "--only", "k9"]) == 2
    assert "“k9”" in capsys.readouterr().err


@pytest.mark.parametrize("language", ["ru", "en"])
def test_full_example_covers_all_heat_modules_and_passes(language, tmp_path):
    calculations = load_example(FULL_PROJECT_EXAMPLE, language).calculations
    # The route's own sheet gives the anchors' loads and the mats, and start compensators are placed only by choice.
    standalone_modules = {"anchor_load", "mats", "start_compensator"}
    assert {c.module for c in calculations} ^ standalone_modules == {
        key for key, module_info in MODULES.items() if module_info.category == HEAT_NETWORKS_CATEGORY
    }
    assert {"support", "rebar"} <= {c.module for c in calculations if c.links}
    assert main(["pdf", str(get_example_path(FULL_PROJECT_EXAMPLE, language)), "-o", str(tmp_path / "a.pdf")]) == 0
    assert len(PdfReader(tmp_path / "a.pdf").pages) == len(calculations)


def test_layout_command_is_idempotent_and_reports_failures(tmp_path, capsys):
    table, network, first, second = (str(tmp_path / name) for name in ("a.csv", "a.tcalc", "b.tcalc", "c.tcalc"))
    (tmp_path / "a.csv").write_text("From,To,Length [m],Laying,Load [MW]\nS,A,300,channel,\nA,B,90,above ground,2")
    assert main(["import", table, "-o", network, "--language", "en"]) == 0
    assert main(["layout", network, "-o", first]) == main(["layout", first, "-o", second]) == 0
    assert "added 0, updated 0, removed 0" in capsys.readouterr().err
    assert (tmp_path / "b.tcalc").read_bytes() == (tmp_path / "c.tcalc").read_bytes()
    (tmp_path / "a.csv").write_text("From,To,Route,Laying,DN,Load [MW]\nA,B,30 L90 20 L90 20 L90 40,buried,100,1")
    assert main(["import", table, "-o", network, "--language", "en", "--force"]) == 0
    assert main(["layout", network, "-o", first, "--force"]) == 1  # the route crosses itself
    assert "“Left to the engineer” asks (A – B)" in capsys.readouterr().err
    assert main(["layout", str(get_example_path("drain", "en")), "-o", second]) == 2
    assert "no network" in capsys.readouterr().err


def test_pdf_command_does_not_import_qt(tmp_path):
    paths = [str(get_example_path(module, "ru")) for module in MODULES]
    script = (
        f"import sys, app.cli; [app.cli.main(['pdf', p, '-o', {str(tmp_path / 'a.pdf')!r}]) for p in {paths!r}]; "
        "print('reportlab' in sys.modules, 'PySide6' in sys.modules)"
    )
    assert run_python("-c", script).stdout.split() == [b"True", b"False"]


def test_window_startup_does_not_import_slow_libraries():
    libraries = {"scipy", "reportlab", "pypdf", "openpyxl", "ezdxf", "PySide6"}
    script = f"import sys, app.window.start; print(*{libraries} & set(sys.modules))"
    assert run_python("-c", script).stdout.split() == [b"PySide6"]


def test_output_is_utf8_for_any_code_page(project_factory):
    assert "подающий" in run_python("-m", "app", "calc", project_factory({}), PYTHONIOENCODING="cp1252").stdout.decode(
        "utf-8"
    )


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_missing_display_error_suggests_pdf_command():
    process = run_python("-m", "app")
    assert process.returncode == 2
    assert b"teplocalc pdf" in process.stderr
