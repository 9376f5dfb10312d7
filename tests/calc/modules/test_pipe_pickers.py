"""Picking a pipe, a soil or a steel leaves no required input blank."""

import pytest

from app.examples import load_example
from calc import calculate
from calc.core.provenance import Origin
from calc.physics.compensators import BELLOWS, START_COMPENSATORS
from calc.physics.pipe import PIPES, WRAPPED_PIPE_PICKER
from calc.physics.soil import estimate_casing
from calc.registry import MODULES, load_module
from forms.sheet.inputs import find_input_origins


@pytest.mark.parametrize("module", MODULES)
def test_picked_entry_fills_required_inputs(module):
    fields = load_module(module).inputs.fields
    for picker in load_module(module).pickers:
        if picker.catalogue in (BELLOWS, START_COMPENSATORS):
            continue
        for entry in picker.catalogue.entries:
            blank_keys = [key for key, value in picker.get_input_values(entry).items() if value is None]
            assert [key for key in blank_keys if not fields[key].optional] == [], entry.name


def test_casing_estimate_reproduces_catalogue_mass():
    cased = [entry for entry in PIPES.entries if "insulation_kg_m" in entry.values]
    expected = [entry.values["insulation_kg_m"] for entry in cased]
    assert [estimate_casing(entry)["insulation_kg_m"] for entry in cased] == pytest.approx(expected, abs=0.011)


def test_estimated_mass_is_marked_as_own_rule():
    entry = next(entry for entry in PIPES.entries if entry.values["pipe_od_mm"] == 219)
    inputs = dict(load_example("support", "en").calculations[0].inputs) | WRAPPED_PIPE_PICKER.get_input_values(entry)
    assert find_input_origins(calculate("support", inputs))["insulation_kg_m"] is Origin.PROGRAM_RULE
    assert "insulation_kg_m" not in find_input_origins(calculate("support", inputs | {"insulation_kg_m": 25}))


@pytest.mark.parametrize("module", ["bellows", "anchor_load", "support", "pipe_strength"])
def test_pipe_on_supports_takes_mass_of_wrapped_insulation(module):
    entry = next(entry for entry in PIPES.entries if entry.values["pipe_od_mm"] == 219)
    assert load_module(module).pickers[0].get_input_values(entry)["insulation_kg_m"] == pytest.approx(219 / 7, abs=0.05)
