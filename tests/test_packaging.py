"""Tests of the frozen build's rules and of Windows-specific behaviour. build/try_frozen.py tests the build itself."""

import errno
import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QPageSize

from app import cli
from app.errors import UserError
from app.storage.backups import get_backup_path, write_with_backup
from app.storage.disk import describe_os_error, read_bytes, write_atomically
from app.storage.locks import FileLock
from app.storage.system import resolve_path
from app.window.commands.printer import select_paper
from calc.registry import MODULES
from resources import ROOT

BUILD = ROOT.parent / "build"


@pytest.fixture
def script_importer(monkeypatch):
    monkeypatch.syspath_prepend(BUILD)
    return importlib.import_module


def test_build_bundles_dynamically_imported_modules(script_importer):
    contents = script_importer("contents")
    module_names = {f"{package}.modules.{key}" for key in MODULES for package in ("calc", "forms")}
    assert module_names | {"forms.modules.hydraulics.panel", "app.commands.import_table"} <= set(
        contents.list_project_modules()
    )
    assert (str(ROOT / "help" / "ru" / "bellows.md"), str(Path("resources/help/ru"))) in contents.list_data_files()


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("PySide6/Qt6Pdf.dll", True),
        ("PySide6/Qt/lib/libQt6Svg.so.6", True),
        ("PySide6/Qt/translations/qtbase_ru.qm", True),
        ("PySide6/plugins/platforms/qwindows.dll", True),
        ("PySide6/Qt6VirtualKeyboard.dll", False),
        ("PySide6/Qt/plugins/platforminputcontexts/libqtvirtualkeyboardplugin.so", False),
        ("reportlab/fonts/DarkGardenMK.pfb", False),
    ],
)
def test_build_keeps_required_files_and_drops_gpl_files(script_importer, target, expected):
    assert script_importer("contents").is_required_target(target) == expected


def test_build_bundles_only_allowlisted_system_libraries(script_importer, tmp_path):
    is_allowed = script_importer("contents").is_allowed_source
    assert is_allowed(tmp_path / "libxcb-cursor.so.0")
    assert not any(is_allowed(tmp_path / name) for name in ("libreadline.so.8", "libgdbm.so.6", "libstdc++.so.6"))


def test_notices_require_licence_for_each_bundled_file(script_importer, monkeypatch, tmp_path):
    import pypdf

    notices = script_importer("notices")
    monkeypatch.setattr(notices, "_list_pdfium_licences", list)  # installed only for freezing
    *_fixed_notices, pypdf_notice = notices.iter_notices([Path(pypdf.__file__), Path(cli.__file__)])
    assert pypdf_notice.title == f"pypdf {pypdf.__version__}"
    assert "Redistribution and use" in pypdf_notice.files[0].read_text(encoding="utf-8")
    with pytest.raises(SystemExit, match="stray"):
        list(notices.iter_notices([tmp_path / "stray.so"]))


def test_uninstaller_deletes_files_by_name_without_recursion(script_importer, tmp_path):
    (tmp_path / "lib").mkdir()
    for name in ("lib/a$b.dll", "lib.txt"):
        (tmp_path / name).touch()
    assert script_importer("archives").build_uninstall_script(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\lib.txt"',
        r'Delete "$INSTDIR\lib\a$$b.dll"',
        r'RMDir "$INSTDIR\lib"',
    ]
    assert "rmdir /r" not in (BUILD / "windows" / "installer.nsi").read_text(encoding="utf-8").lower()


@pytest.mark.skipif(not shutil.which("desktop-file-validate"), reason="needs desktop-file-utils")
def test_menu_script_adds_and_removes_desktop_entry(tmp_path):
    program, data = tmp_path / "Расчёт $5", tmp_path / "data"
    shutil.copytree(BUILD / "linux", program / "desktop")
    shutil.copy(ROOT / "icons" / "teplocalc.svg", program / "desktop")
    menu_script = shutil.copy(BUILD / "linux" / "add-to-menu.sh", program)
    environment = os.environ | {"XDG_DATA_HOME": str(data)}
    subprocess.run([menu_script], env=environment, check=True)
    entry = data / "applications" / "teplocalc.desktop"
    subprocess.run(["desktop-file-validate", entry], check=True)
    assert rf'Exec="{tmp_path}/Расчёт \\$5/teplocalc" %f' in entry.read_text(encoding="utf-8")
    assert "application/x-teplocalc:*.tcalc" in (data / "mime" / "globs2").read_text()
    subprocess.run([menu_script, "--remove"], env=environment, check=True)
    assert not list(data.rglob("*teplocalc*"))


def test_paper_size_falls_back_when_printer_is_too_small():
    a4, a3, a2 = (QPageSize(getattr(QPageSize.PageSizeId, name)) for name in ("A4", "A3", "A2"))
    assert select_paper(a3, [a4], a4) == a4
    assert select_paper(a3, [a4, a3], a4) == a3
    assert select_paper(a3, [a2], a2) == a3
    assert select_paper(a3, [], QPageSize()) == a3


@pytest.mark.parametrize(
    ("code", "error_number", "expected_text"),
    [(39, errno.EINVAL, "disk is full"), (123, errno.EINVAL, "not allowed"), (206, errno.ENOENT, "too long")],
)
def test_os_error_message_uses_windows_error_code(code, error_number, expected_text):
    error = OSError(error_number, "")
    error.winerror = code
    assert expected_text in describe_os_error(error).to_plain_text("en")


def test_cli_ignores_broken_pipe(isolated_data_directory):
    command = [sys.executable, "-m", "app", "calc", ROOT / "examples" / "en" / "bellows.tcalc"]
    with subprocess.Popen(command, cwd=ROOT.parent, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert not (isolated_data_directory / "errors.log").exists()


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_atomic_write_preserves_open_file_on_windows(tmp_path):
    path = tmp_path / "a.pdf"
    path.write_bytes(b"old")
    with path.open("rb"), pytest.raises(UserError, match="open in another program"):
        write_atomically(path, b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_storage_supports_path_over_260_characters(tmp_path):
    path = tmp_path.joinpath(*["Тепловая сеть микрорайона"] * 11, "проект.tcalc")
    resolve_path(path).parent.mkdir(parents=True)
    for data in (b"old", b"new"):
        write_with_backup(path, data)
    assert (read_bytes(path), read_bytes(get_backup_path(path))) == (b"new", b"old")
    lock = FileLock(path)
    assert lock.acquire() is None
    assert FileLock(path).acquire() is not None
    lock.release()


def test_link_checkout_supports_cyrillic_directory_in_any_code_page(script_importer, monkeypatch, tmp_path):
    run, root = script_importer("run"), tmp_path / "Иван Петров"
    packages = root / ".venv" / "Lib" / "site-packages"
    packages.mkdir(parents=True)
    (root / "our_program.py").touch()
    (packages / "_editable_impl_teplocalc.pth").write_text(f"{root}\n{root}", encoding="utf-8")
    monkeypatch.setattr(run, "ROOT", root)
    monkeypatch.setattr(run, "VENV", root / ".venv")
    run.link_checkout()
    command = [sys.executable, "-c", "import site, sys; site.addsitedir(sys.argv[1]); import our_program", packages]
    subprocess.run(command, env=os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0"}, check=True)


def test_readers_import_without_excluded_modules(script_importer):
    contents = script_importer("contents")
    readers = [
        name for name in contents.list_project_modules() if name.startswith(("app.importing.", "app.exporting."))
    ]
    assert {"app.importing.geodata.shapefiles", "app.importing.readers.xls"} <= set(readers)
    code = f"import sys; sys.modules.update(dict.fromkeys({contents.EXCLUDED_MODULES})); import {', '.join(readers)}"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT.parent, check=True)


def test_notices_include_reader_licences(script_importer, monkeypatch):
    import python_calamine
    import shapefile

    notices = script_importer("notices")
    monkeypatch.setattr(notices, "_list_pdfium_licences", list)
    *_fixed_notices, shapefile_notice, calamine_notice = notices.iter_notices(
        [Path(python_calamine.__file__), Path(shapefile.__file__)]
    )
    assert all(
        "Permission is hereby granted" in notice.files[0].read_text(encoding="utf-8")
        for notice in (shapefile_notice, calamine_notice)
    )
    assert any(library.split()[0] == "calamine" and "(MIT)" in library for library in calamine_notice.rust_libraries)
    assert not any("GPL" in library for library in calamine_notice.rust_libraries)


def test_installer_and_manual_state_same_requirements():
    installer = (BUILD / "windows" / "installer.nsi").read_text(encoding="utf-8")
    manual = (ROOT.parent / "docs" / "building.md").read_text(encoding="utf-8")
    for requirement in ("17763", "1809", "SSE4.2"):
        assert requirement in installer and requirement in manual
    assert "${OrIfNot} ${AtLeastBuild} ${QT_OLDEST_BUILD}" in installer
