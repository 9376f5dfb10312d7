"""Invariants that every module must satisfy for any valid input."""

import json
import math

from app.examples import load_example
from calc import InputError, calculate
from calc.core.fields import BoolField, ChoiceField, NumberField, OptionalNumberField
from calc.core.tables import TableField
from calc.registry import load_module
from forms.sheet.flow import PADDING
from forms.sheet.frame import A3, Paper
from forms.sheet.style import build_sketch, load_sheet_style
from tests.support.pages import build_pages, collect_label_boxes, find_missing_glyphs, find_out_of_bounds, find_overlaps
from tests.support.printed_formulas import assert_steps_reproduce_results


def load_example_inputs(module, language="ru", **changes):
    """Return the example inputs of `module` with `changes`.

    A link to a calculation is replaced by that calculation's inputs.
    """
    project = load_example(module, language)
    calculation = project.calculations[0]
    nested_inputs = {
        address.key: project[link.source].inputs for address, link in calculation.links.items() if not link.key
    }
    return {**calculation.inputs, **nested_inputs, **changes}


def expect_input_error(module, inputs):
    """Return the `InputError` that `inputs` raise in `module`. Fail if they are accepted."""
    try:
        calculate(module, inputs)
    except InputError as error:
        return error
    raise AssertionError("the inputs were accepted")


def get_failed_check_keys(outcome):
    return [check.key for check in outcome.failed_checks]


def assert_valid_outcome(outcome, languages=("ru", "en")):
    """Assert finite JSON, reproducible steps, and one page of the module's paper without overlaps or overflow."""
    json.dumps(outcome.to_dict(), allow_nan=False)
    assert outcome.conclusion
    assert len({check.key for check in outcome.checks}) == len(outcome.checks)
    assert_steps_reproduce_results(outcome)
    style = load_sheet_style(outcome.module)
    for language in languages:
        (page,) = build_pages(outcome, language, title="Заголовок")
        assert Paper(page.width, page.height) in (style.paper, A3 if style.can_use_a3 else style.paper)
        assert find_overlaps(page.shapes) == []
        assert find_out_of_bounds(page.shapes, 8, 5, page.width - 5, page.height - 5) == []
        assert find_missing_glyphs(page.shapes) == ""
        assert min(label.size for label, _box in collect_label_boxes(page.shapes)) >= 7
        for height in (style.min_height, style.max_height):
            sketch = build_sketch(outcome, language, style.paper.frame_width - 2 * PADDING, height)
            assert find_overlaps(sketch.shapes) == []
            assert find_out_of_bounds(sketch.shapes, 0, 0, sketch.width, sketch.height) == []


def _mutate_value(field, value, rng):
    if isinstance(field, ChoiceField):
        return rng.choice(list(field.options))
    if isinstance(field, BoolField):
        return rng.random() < 0.5
    if isinstance(field, TableField) and value:
        rows = [dict(row) for row in value]
        for row in rng.choices(rows, k=2):
            key = rng.choice(list(field.columns))
            if key in row:
                row[key] = _mutate_value(field.columns[key], row[key], rng)
        return rows
    if isinstance(field, NumberField | OptionalNumberField) and isinstance(value, int | float):
        bounds = [bound for bound in (field.min_value, field.max_value) if bound is not None]
        if bounds and rng.random() < 0.25:
            return rng.choice(bounds)
        scaled_value = value * math.exp(rng.uniform(-1, 1))
        return round(scaled_value) if field.is_integer else float(f"{scaled_value:.{rng.choice([2, 3, 15])}g}")
    return value


def iter_random_outcomes(module, rng, count, start=None):
    """Yield `count` outcomes of a random walk over valid inputs, including range limits, from `start` or example."""
    input_class = load_module(module).inputs
    start = inputs = input_class.fill_defaults(start or load_example_inputs(module))
    valid_count = 0
    for _attempt in range(count * 40):
        keys = rng.sample(sorted(inputs), k=min(4, len(inputs)))
        candidate_inputs = inputs | {key: _mutate_value(input_class.fields[key], inputs[key], rng) for key in keys}
        try:
            yield calculate(module, candidate_inputs, rng.choice([10, 9.81]))
        except InputError:
            continue
        inputs = candidate_inputs if rng.random() < 0.8 else start
        valid_count += 1
        if valid_count == count:
            return
    raise AssertionError(f"only {valid_count} of the varied inputs were valid")
