"""Set the project up in .venv and run it. Needs only Python.

python build/run.py [ARGS]    teplocalc ARGS
python build/run.py test      the tests; further arguments go to pytest
python build/run.py lint      ruff, mypy and import-linter
python build/run.py freeze    the one-folder program in dist/teplocalc; --package adds the archive and the installer
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS_FILE = ROOT / "build" / "constraints.txt"
MIN_PYTHON = PINNED_PYTHON = (3, 11)


def install_dependencies(extra: str) -> None:
    """Install the project with `extra` into .venv.

    Skip it if the requirements are unchanged, so later runs are offline.
    """
    expected_hash = hashlib.sha256(
        (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS_FILE.read_bytes() + bytes(ROOT)
    ).hexdigest()
    stamp, base_stamp = (VENV / f"installed-{name}" for name in (extra or "base", "base"))
    link_checkout()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == expected_hash:
        return
    print("Installing TeploCalc's libraries into .venv; this is done once.", file=sys.stderr)
    if not (PYTHON.exists() and base_stamp.exists()):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    # Other Python versions may have no wheels for the pins. The path is relative, because pip splits it at spaces.
    constraint_options = (
        ["--constraint", str(CONSTRAINTS_FILE.relative_to(ROOT))] if sys.version_info[:2] == PINNED_PYTHON else []
    )
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *constraint_options]
    if subprocess.call([*command, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above. The first run needs a network connection.")
    link_checkout()
    # Precompile, as pip does for a wheel. This speeds up every start when Python is set to write no bytecode.
    run_in_checkout(["-m", "compileall", "-q", "app", "calc", "forms", "resources"])
    for path in (stamp, base_stamp):
        path.write_text(expected_hash)


def link_checkout() -> None:
    """Rewrite a non-ASCII checkout path in the .pth file as a relative path, which is ASCII.

    pip writes the path in UTF-8 and Python 3.11 reads it in the system code page. In a directory with a Russian name
    the program would not be found, or Python would not start.
    """
    for pattern in ("Lib/site-packages/*teplocalc.pth", "lib/*/site-packages/*teplocalc.pth"):
        for pth_file in VENV.glob(pattern):
            if not pth_file.read_bytes().isascii():
                pth_file.write_text(os.path.relpath(ROOT, pth_file.parent) + "\n", encoding="ascii")


def run_in_checkout(*commands: list[str]) -> int:
    """Run each of `commands` with the .venv Python in the checkout. Stop at the first non-zero status and return it."""
    for command in commands:
        if status := subprocess.call([str(PYTHON), *command], cwd=ROOT):
            return status
    return 0


def main(arguments: list[str]) -> int:
    """Run the task named by the first of `arguments`, or else TeploCalc itself. Return the exit status."""
    if sys.version_info[:2] < MIN_PYTHON:
        sys.exit("TeploCalc needs Python 3.11 or later.")
    task, task_arguments = arguments[0] if arguments else "", arguments[1:]
    install_dependencies({"test": "test", "lint": "lint", "freeze": "freeze"}.get(task, ""))
    if task == "test":
        return run_in_checkout(["-m", "pytest", *(task_arguments or ["-q", "-n", "auto"])])
    if task == "lint":
        import_linter_code = "import sys, importlinter.cli; sys.exit(importlinter.cli.lint_imports(no_logo=True))"
        return run_in_checkout(
            ["-m", "ruff", "check", "."],
            ["-m", "ruff", "format", "--check", "."],
            ["-m", "mypy"],
            ["-c", import_linter_code],
        )
    if task == "freeze":
        return run_in_checkout(["build/freeze.py", *task_arguments])
    # -P: a directory named "app" or "calc" in the working directory must not shadow the project's package.
    return subprocess.call([str(PYTHON), "-P", "-m", "app", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
