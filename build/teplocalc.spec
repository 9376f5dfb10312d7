# PyInstaller's recipe. freeze.py runs it; contents.py decides what goes in.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)

import contents
import notices

from calc.version import VERSION


def version_information(name, description):
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    strings = {
        "ProductName": "TeploCalc",
        "ProductVersion": VERSION,
        "FileDescription": description,
        "FileVersion": VERSION,
        "InternalName": name,
        "OriginalFilename": f"{name}.exe",
        "LegalCopyright": notices.read_copyright(),
    }
    table = info.StringTable("040904B0", [info.StringStruct(*pair) for pair in strings.items()])
    kids = [info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", [0x0409, 0x04B0])])]
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), kids)


def executable(name, description, console):
    windows = {}
    if sys.platform == "win32":
        windows = {"icon": str(contents.ICON), "version": version_information(name, description)}
    return EXE(archive, analysis.scripts, name=name, console=console, exclude_binaries=True, upx=False, **windows)


analysis = Analysis(
    [str(contents.BUILD / "entry.py")],
    pathex=[str(contents.ROOT)],
    hiddenimports=[*contents.list_project_modules(), "_rl_accel"],  # without it, reportlab silently runs slower
    datas=contents.list_data_files(),
    excludes=contents.EXCLUDED_MODULES,
)
files = [
    (target, source, kind)
    for target, source, kind in analysis.binaries + analysis.datas
    if contents.is_required_target(target) and (kind == "SYMLINK" or contents.is_allowed_source(Path(source)))
]
archive = PYZ(analysis.pure)
executables = [executable("teplocalc", "TeploCalc command line", console=True)]
if sys.platform == "win32":
    executables.append(executable(contents.WINDOWED, "TeploCalc", console=False))
COLLECT(*executables, files, name=contents.PROGRAM.name, upx=False)

# A namespace package has "-" for its source.
bundled = files + analysis.pure + analysis.scripts
notices.write_notices(Path(source) for _target, source, kind in bundled if kind != "SYMLINK" and source != "-")
