"""The contents of the frozen program, and the build paths."""

import re
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DIST = ROOT / "dist"
WORK_DIRECTORY = DIST / "work"
PROGRAM = DIST / "teplocalc"
WINDOWED = "teplocalc-window"
ICON_SOURCE = ROOT / "resources" / "icons" / "teplocalc.svg"
ICON = WORK_DIRECTORY / "teplocalc.ico"
PROJECT_PACKAGES = ("app", "calc", "forms", "resources")

# Libraries import these only for features that we do not use. Readline is under the GPL.
EXCLUDED_MODULES = [
    *("readline", "curses", "tkinter", "sqlite3", "dbm", "setuptools", "pkg_resources", "_distutils_hack"),
    *("pytest", "_pytest", "hypothesis", "mypy", "pygments", "rich", "click", "packaging", "pypdfium2"),
    *("matplotlib", "pandas", "numba", "lxml", "yaml", "psutil", "cryptography", "IPython"),
    *("PIL.AvifImagePlugin", "PIL._avif", "PIL._webp", "PIL._imagingcms", "PIL.ImageQt", "PIL.ImageTk"),
    *("scipy.stats", "scipy.integrate", "scipy.interpolate", "scipy.ndimage", "scipy.signal", "scipy.io"),
]

_QT_LIBRARIES = {"Core", "Gui", "Widgets", "Svg", "Pdf", "PrintSupport", "Network", "DBus", "XcbQpa"}
_QT_PLUGINS = {
    *("qwindows", "qxcb", "qoffscreen", "qjpeg", "qxdgdesktopportal", "cupsprintersupport"),
    *("composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"),
}
# Libraries that Python needs, and the X11 helpers that a desktop often lacks. The system provides the rest: a bundled
# libstdc++ or fontconfig would be older than the system's drivers and settings.
_SYSTEM_LIBRARIES = re.compile(
    r"lib(ssl|crypto|ffi|bz2|lzma|expat|xcb-(cursor|icccm|image|keysyms|render-util|util))\.so[.\d]*"
)


def list_project_modules() -> list[str]:
    """List every project module.

    Calculations, sheets, panels and commands are imported by name, which PyInstaller cannot trace.
    """
    files = (file.relative_to(ROOT) for package in PROJECT_PACKAGES for file in (ROOT / package).rglob("*.py"))
    names = (".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files)
    return sorted(name for name in names if not name.endswith("__main__"))


def list_data_files() -> list[tuple[str, str]]:
    """List the resource files as PyInstaller's (source path, target directory) pairs."""
    files = (file for file in sorted((ROOT / "resources").rglob("*")) if file.is_file())
    return [(str(file), str(file.parent.relative_to(ROOT))) for file in files if file.suffix not in (".py", ".pyc")]


def is_project_file(source: Path) -> bool:
    """Return whether `source` is in a project package, build/ or dist/."""
    return any(source.is_relative_to(ROOT / directory) for directory in (*PROJECT_PACKAGES, "build", "dist"))


def is_installed(source: Path) -> bool:
    """Return whether `source` is in site-packages."""
    return any(
        source.is_relative_to(Path(sysconfig.get_path(path_name)).resolve()) for path_name in ("purelib", "platlib")
    )


def is_python_runtime_file(source: Path) -> bool:
    """Return whether `source` belongs to the interpreter or its standard library."""
    python_directory = Path(sys.base_prefix if sys.platform == "win32" else sysconfig.get_path("stdlib")).resolve()
    return not is_installed(source) and (
        source.is_relative_to(python_directory) or source.name.startswith("libpython3")
    )


def is_required_target(target: str) -> bool:
    """Return whether to bundle the file at `target`, a path in the frozen program.

    Qt is restricted to an allowlist, because some of its modules are licensed only under the GPL.
    """
    path = Path(target)
    if library := re.fullmatch(r"(?:lib)?Qt6(\w+)\.(?:dll|so[.\d]*)", path.name):
        return library[1] in _QT_LIBRARIES
    if path.parts[0] == "PySide6" and "plugins" in path.parts:
        return path.stem.removeprefix("lib") in _QT_PLUGINS
    if path.suffix == ".qm":
        return path.stem in ("qtbase_ru", "qtbase_en")
    return path.name != "opengl32sw.dll" and path.parts[:2] != ("reportlab", "fonts")  # one reportlab font is GPL


def is_allowed_source(source: Path) -> bool:
    """Return whether `source` is from an allowed location. Being on the build machine's search path is not enough."""
    resolved_path = source.resolve()
    return (
        is_project_file(resolved_path)
        or is_installed(resolved_path)
        or is_python_runtime_file(resolved_path)
        or bool(_SYSTEM_LIBRARIES.fullmatch(source.name))
    )
