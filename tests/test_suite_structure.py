"""Tests share code only through `tests.support` and `tests.reference`."""

import ast
from pathlib import Path

TESTS_DIRECTORY = Path(__file__).parent
SHARED_PREFIXES = ("tests.support.", "tests.reference.", "tests.documentation.")


def iter_imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module or ''}.{alias.name}" for alias in node.names)


def test_no_module_imports_test_or_benchmark():
    forbidden_imports = [
        f"{path.relative_to(TESTS_DIRECTORY)}: {name}"
        for path in TESTS_DIRECTORY.rglob("*.py")
        for name in iter_imported_names(path)
        if name.startswith(("tests.", ".")) and not f"{name}.".startswith(SHARED_PREFIXES)
    ]
    assert forbidden_imports == []
