"""Every template has a Russian translation, no translation is unused, and the fonts cover all of them."""

import ast
from collections import defaultdict
from functools import cache
from string import Formatter

import pytest

from calc.core.text import load_translations
from forms.sheet import fonts
from resources import ROOT

DOMAINS = sorted(path.stem for path in (ROOT / "translations" / "ru").glob("*.toml"))
# These hold parser characters (numbers, pipes, section names), plain-text superscripts or a JSON separator.
NON_PRINTING_FILES = "parsing.py", "pipe_designation.py", "section_lookup.py", "text.py", "fonts.py", "json_writing.py"


def list_source_files(*packages):
    return [path for package in packages for path in (ROOT.parent / package).rglob("*.py")]


@cache
def collect_templates():
    """Return, by domain, each English template with the names of its arguments."""
    templates = defaultdict(list)
    for path in list_source_files("app", "calc", "forms"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        calls = [node for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)]
        domains = [call.args[0].value for call in calls if call.func.id == "make_translator"]
        for call in calls:
            if call.func.id == "_":
                assert isinstance(call.args[0], ast.Constant), f"{path}:{call.lineno} needs a literal"
                (domain,) = domains
                templates[domain].append((call.args[0].value, {keyword.arg for keyword in call.keywords}))
    return templates


def parse_placeholders(template):
    return {name for _text, name, _spec, _conversion in Formatter().parse(template) if name}


def test_each_domain_has_translation_file():
    assert sorted(collect_templates()) == DOMAINS


@pytest.mark.parametrize("domain", DOMAINS)
def test_russian_translations_match_templates(domain):
    russian = load_translations(domain, "ru")
    used_templates = {english for english, _arguments in collect_templates()[domain]}
    assert sorted(used_templates - russian.keys()) == [], "untranslated"
    assert sorted(russian.keys() - used_templates) == [], "no longer used"
    for english, arguments in collect_templates()[domain]:
        assert parse_placeholders(english) == parse_placeholders(russian[english]) == arguments, english


def test_fonts_cover_all_printable_characters():
    """Cover all strings of the calculations and sketches, their translations, and the catalogues' names."""
    strings = [path.read_text(encoding="utf-8") for path in (ROOT / "catalogues").glob("*.toml")]
    for path in list_source_files("calc", "forms", "app/project", "app/storage"):
        text = path.read_text(encoding="utf-8")
        if "PySide6" in text or path.name in NON_PRINTING_FILES:  # widgets use the system's fonts
            continue
        tree = ast.parse(text)
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        literals = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings]
        literals = [value for value in literals if isinstance(value, str)]
        strings += literals + [
            load_translations(domain, "ru").get(value, "")
            for domain in DOMAINS
            if domain in literals
            for value in literals
        ]
    assert len(strings) > 500
    for name in (fonts.REGULAR, fonts.BOLD, fonts.ITALIC):
        assert set(fonts.replace_missing_glyphs("".join(strings) + fonts.REPLACEMENT_GLYPH, name)[1]) == set()
