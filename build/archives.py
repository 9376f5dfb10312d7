"""Build the release files: an archive of the frozen program, and the Windows installer."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path, PureWindowsPath

from contents import BUILD, DIST, ICON, PROGRAM, WINDOWED, WORK_DIRECTORY
from notices import read_copyright

from calc.version import VERSION


def make_archive() -> Path:
    """Pack the frozen program as a zip on Windows or a tar.gz on Linux, and return the archive's path."""
    if sys.platform == "win32":
        return Path(shutil.make_archive(str(DIST / f"teplocalc-{VERSION}-windows-portable"), "zip", DIST, PROGRAM.name))
    path = DIST / f"teplocalc-{VERSION}-linux-{platform.machine()}.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(PROGRAM, PROGRAM.name, filter=_clear_owner)
    return path


def _clear_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def build_uninstall_script(program_directory: Path) -> str:
    """Return NSIS commands that delete each file under `program_directory` by name.

    A directory is removed only if it is then empty, so files that the user added are kept.
    """
    lines = []
    for path in sorted(program_directory.rglob("*"), reverse=True):  # a directory follows its contents
        name = str(PureWindowsPath(path.relative_to(program_directory))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"\n')
    return "".join(lines)


def make_installer() -> Path:
    """Compile the Windows installer and return its path. Exit if NSIS is missing or fails."""
    default_directory = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    compiler = shutil.which("makensis") or shutil.which("makensis", path=default_directory)
    if not compiler:
        sys.exit("The installer needs NSIS 3: makensis is neither on PATH nor in Program Files.")
    uninstall_script, installer = WORK_DIRECTORY / "removal.nsh", DIST / f"teplocalc-{VERSION}-windows-setup.exe"
    uninstall_script.write_text(build_uninstall_script(PROGRAM), encoding="utf-8-sig")
    defines = {
        "VERSION": VERSION,
        "COPYRIGHT": read_copyright(),
        "PROGRAM": PROGRAM,
        "WINDOWED": f"{WINDOWED}.exe",
        "ICON": ICON,
        "REMOVAL": uninstall_script,
        "OUTPUT": installer,
    }
    options = ["-V2", "-WX", "-INPUTCHARSET", "UTF8", *(f"-D{name}={value}" for name, value in defines.items())]
    if subprocess.call([compiler, *options, str(BUILD / "windows" / "installer.nsi")]):
        sys.exit("The installer was not built; NSIS's message is above.")
    return installer
