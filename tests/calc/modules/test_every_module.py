"""Contract tests for every registered module. Select one module with -k."""

import random

import pytest

from app.examples import load_example
from calc import MODULES, calculate
from calc.core.fields import TextField
from calc.core.text import LANGUAGES
from calc.registry import load_module
from resources import ROOT
from tests.support.contract import assert_valid_outcome, expect_input_error, iter_random_outcomes, load_example_inputs
from tests.support.reference import load_reference

pytestmark = pytest.mark.parametrize("module", MODULES)


def collect_numbers(value):
    if isinstance(value, dict | list):
        return [
            number
            for item in (value.values() if isinstance(value, dict) else value)
            for number in collect_numbers(item)
        ]
    return [value] if isinstance(value, int | float) else []


def test_results_match_reference_cases(module):
    cases = load_reference(module).CASES
    assert cases
    for case in cases:
        for path, expected, actual, tolerance in case.iter_comparisons(module):
            assert abs(actual - expected) <= tolerance, f"{case.name}: {path}"


def test_example_passes_with_equal_results_in_both_languages(module):
    assert [load_example(module, language).language for language in LANGUAGES] == list(LANGUAGES)
    russian, english = (calculate(module, load_example_inputs(module, language)) for language in LANGUAGES)
    assert russian.status == "ok"
    assert collect_numbers(russian.to_dict()) == collect_numbers(english.to_dict())
    assert_valid_outcome(russian, ["ru"])
    assert_valid_outcome(english, ["en"])


def test_sheet_is_valid_for_varied_inputs(module):
    for index, outcome in enumerate(iter_random_outcomes(module, random.Random(1), 24)):
        assert_valid_outcome(outcome, [LANGUAGES[index % 2]])


def test_fill_defaults_adds_all_defaults_and_preserves_results(module):
    raw_inputs = load_example_inputs(module)
    saved_inputs = load_module(module).inputs.fill_defaults(raw_inputs)
    assert {key for key, field in load_module(module).inputs.fields.items() if field.default} <= saved_inputs.keys()
    assert calculate(module, saved_inputs).to_dict() == calculate(module, raw_inputs).to_dict()


def test_validation_rejects_unknown_key(module):
    assert expect_input_error(module, load_example_inputs(module, lenght_m=5)).fields == ["lenght_m"]


@pytest.mark.parametrize(
    "invalid_value", ["abc", float("nan"), float("inf"), 10**400, {"a": 1}, [[1]]], ids=lambda value: str(value)[:8]
)
def test_validation_names_field_with_invalid_value(module, invalid_value):
    inputs = load_example_inputs(module)
    for key, field in load_module(module).inputs.get_active_fields(inputs).items():
        if not (isinstance(field, TextField) and invalid_value == "abc"):
            assert key in expect_input_error(module, inputs | {key: invalid_value}).fields


def test_catalogue_entries_are_valid_and_have_provenance(module):
    for selector in (*load_module(module).pickers, *load_module(module).assortments):
        entries = selector.catalogue.entries
        assert len({entry.name for entry in entries}) == len(entries)
        for entry in entries:
            assert entry.origins.keys() == entry.values.keys() <= selector.catalogue.columns.keys()
            for key, column in selector.catalogue.columns.items():
                column.parse(entry.values.get(key), 10)


@pytest.mark.parametrize(("language", "heading"), [("en", "## Not checked"), ("ru", "## Что не проверяется")])
def test_help_has_not_checked_section(module, language, heading):
    assert heading in (ROOT / "help" / language / f"{module}.md").read_text(encoding="utf-8")
