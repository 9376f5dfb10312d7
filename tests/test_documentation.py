import random
import re
from fnmatch import fnmatchcase

import pytest

from calc import MODULES
from tests.documentation import DOCS, PAGE_BUILDERS, build_page, iter_result_labels
from tests.support.contract import iter_random_outcomes
from tests.support.declared_keys import KeyScanner


@pytest.mark.parametrize("name", PAGE_BUILDERS)
def test_generated_pages_are_current(name):
    assert (DOCS / name).read_text(encoding="utf-8") == build_page(name), "run: python -m tests.documentation"


def test_relative_links_resolve():
    pages = [DOCS.parent / "README.md", *DOCS.rglob("*.md")]
    links = [
        (page_path, link)
        for page_path in pages
        for link in re.findall(r"\]\((?!http)([^)#]+)", page_path.read_text(encoding="utf-8"))
    ]
    assert links
    assert [(page_path.name, link) for page_path, link in links if not (page_path.parent / link).exists()] == []


def test_quoted_source_paths_exist():
    pages = [DOCS.parent / "README.md", *(page for page in DOCS.rglob("*.md") if page.name != "changelog.md")]
    path_pattern = r"`((?:app|calc|forms|resources|tests|build|\.ci)/[\w./-]*)`"
    paths = [(page.name, path) for page in pages for path in re.findall(path_pattern, page.read_text(encoding="utf-8"))]
    assert paths
    assert [(page_name, path) for page_name, path in paths if not (DOCS.parent / path).exists()] == []


def test_key_scanner_expands_parameters_and_loops():
    source = """
def check_side(recorder, side):
    recorder.skip_check(f"{side}_cover", name, reason)

def solve(inputs, recorder):
    for side, label in (("left", 1), ("right", 2)):
        check_side(recorder, side)
    recorder.add_step(name, "L", 1, key=f"{inputs.line}_m")
"""
    assert KeyScanner([source]).list_keys() == [("check", "left_cover"), ("check", "right_cover"), ("result", "*_m")]


@pytest.fixture(scope="module")
def results_page():
    return build_page("results.md")


@pytest.mark.parametrize("module", MODULES)
def test_results_page_lists_keys_of_varied_inputs(results_page, module):
    section = results_page.split(f"## `{module}`")[1].split("\n## ")[0]
    patterns = {key.removesuffix("[]").rpartition(".")[2] for key in re.findall(r"`([^`]+)`", section)}
    keys = set()
    for outcome in iter_random_outcomes(module, random.Random(1), 8):
        keys |= {key.removesuffix("[]").rpartition(".")[2] for key, _label in iter_result_labels(outcome)}
        keys |= {check.key for check in (*outcome.checks, *outcome.skipped_checks)}
    assert keys
    assert {key for key in keys if not any(fnmatchcase(key, pattern) for pattern in patterns)} == set()
