"""Generate THIRD-PARTY-LICENSES.txt from the bundled files. A file of unknown licence stops the build."""

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from contents import BUILD, PROGRAM, ROOT, is_project_file, is_python_runtime_file

NOTICES_FILE_NAME = "THIRD-PARTY-LICENSES.txt"
_LICENCE_FILE_PATTERN = re.compile(r"licen[sc]e|copying|notice", re.IGNORECASE)
_QT_PACKAGE_PATTERN = re.compile(r"pyside6|shiboken6", re.IGNORECASE)
# Qt's wheels hold no licence texts. This wheel, which is not bundled, holds those of PDFium and the code in it.
_PDFIUM_LICENCE_PACKAGE = "pypdfium2"
_NOT_IN_QT_PDF_PATTERN = re.compile(r"android|musl/(musl|libgcc)|v8_xfa|pdfium-binaries")


@dataclass(frozen=True)
class LicenceNotice:
    """One bundled component, with its licence `files` and the Rust libraries compiled into it."""

    title: str
    files: list[Path]
    rust_libraries: tuple[str, ...] = ()


def read_copyright() -> str:
    """Return the copyright line of the project's LICENSE."""
    return next(line for line in _read_text(ROOT / "LICENSE").splitlines() if line.startswith("Copyright"))


def write_notices(sources: Iterable[Path]) -> None:
    """Write the notices for the bundled files `sources`, and the project's licence, into the frozen program."""
    notices = list(iter_notices(sources))
    lines = ["TeploCalc is under the MIT licence; see LICENSE.txt. It comes with:", ""]
    lines += [f"  {notice.title}" for notice in notices]
    for notice in notices:
        lines += ["", "=" * 100, notice.title, "=" * 100]
        if notice.rust_libraries:
            lines += [
                "",
                "It is built with these Rust libraries, each under its own licence:",
                "",
                *notice.rust_libraries,
            ]
        for file in notice.files:
            lines += ["", f"--- {file.name} ---", "", _read_text(file).rstrip()]
    (PROGRAM / NOTICES_FILE_NAME).write_text("\n".join(lines) + "\n", encoding="utf-8")
    shutil.copyfile(ROOT / "LICENSE", PROGRAM / "LICENSE.txt")


def iter_notices(sources: Iterable[Path]) -> Iterator[LicenceNotice]:
    """Yield the licence notices that cover `sources`. Exit if a file's licence is unknown."""
    third_party_files = {
        resolved_path
        for source in sources
        if not (is_project_file(resolved_path := source.resolve()) or is_python_runtime_file(resolved_path))
    }
    yield LicenceNotice(f"Python {platform.python_version()}", [_get_python_licence_path()])
    yield LicenceNotice("Liberation fonts", [ROOT / "resources" / "fonts" / "OFL.txt"])
    qt_licences = [BUILD / "licences" / name for name in ("Qt.txt", "LGPL-3.0.txt", "GPL-3.0.txt")]
    yield LicenceNotice(f"Qt, PySide6 and Shiboken6 {metadata.version('shiboken6')}", qt_licences)
    yield LicenceNotice("PDFium and the libraries in it", _list_pdfium_licences())
    yield LicenceNotice("GEOS, PROJ and the libraries in them", [BUILD / "licences" / "GEOS-PROJ.txt"])
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        if package_files := third_party_files.intersection(_list_package_files(package)):
            third_party_files -= package_files
            if not _QT_PACKAGE_PATTERN.match(package.name):
                yield _build_package_notice(package)
    for name in sorted({_find_debian_package(file) for file in third_party_files}):
        yield LicenceNotice(name, [Path("/usr/share/doc", name, "copyright")])


def _read_text(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")


def _list_package_files(package: metadata.Distribution) -> list[Path]:
    root = Path(str(package.locate_file(""))).resolve()
    return [root / file for file in package.files or ()]


def _list_licence_files(package: metadata.Distribution) -> list[Path]:
    return [
        file
        for file in _list_package_files(package)
        if _LICENCE_FILE_PATTERN.search(str(file).partition(".dist-info")[2])
    ]


def _build_package_notice(package: metadata.Distribution) -> LicenceNotice:
    if not (files := _list_licence_files(package)):
        sys.exit(f"{package.name} is bundled but has no licence file. Exclude it in contents.py, or add its notice.")
    return LicenceNotice(f"{package.name} {package.version}", files, tuple(_iter_rust_libraries(package)))


def _iter_rust_libraries(package: metadata.Distribution) -> Iterator[str]:
    """Yield a line for each Rust library in the CycloneDX bill of materials of `package`."""
    for file in _list_package_files(package):
        if file.name.endswith(".cyclonedx.json"):
            for component in json.loads(_read_text(file)).get("components", ()):
                if component.get("purl", "").startswith("pkg:cargo/"):
                    licences = " AND ".join(licence["expression"] for licence in component["licenses"])
                    authors = f", by {component['author']}" if "author" in component else ""
                    yield f"  {component['name']} {component['version']} ({licences}){authors}"


def _list_pdfium_licences() -> list[Path]:
    files = [
        file
        for file in _list_licence_files(metadata.distribution(_PDFIUM_LICENCE_PACKAGE))
        if "BUILD_LICENSES" in file.parts
    ]
    if not any(file.name == "pdfium.txt" for file in files):
        sys.exit(f"{_PDFIUM_LICENCE_PACKAGE} no longer keeps PDFium's licence where notices.py looks for it.")
    return [file for file in files if not _NOT_IN_QT_PDF_PATTERN.search(file.as_posix().partition("BUILD_LICENSES")[2])]


def _get_python_licence_path() -> Path:
    return Path(sys.base_prefix if sys.platform == "win32" else sysconfig.get_path("stdlib"), "LICENSE.txt")


def _find_debian_package(file: Path) -> str:
    if shutil.which("dpkg-query"):
        for path in (str(file), str(file).removeprefix("/usr")):  # /lib is a link to /usr/lib
            process = subprocess.run(["dpkg-query", "--search", path], capture_output=True, text=True)
            if process.returncode == 0:
                return process.stdout.partition(":")[0]
    sys.exit(f"The licence of {file} is unknown: it is neither Python's, a wheel's nor a Debian package's.")
