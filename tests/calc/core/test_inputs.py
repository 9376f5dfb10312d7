import pickle

import numpy as np
import pytest

from calc import InputError, calculate
from calc.core.fields import ChoiceField, NumberField, OptionalNumberField, TextField, when_choice_is
from calc.core.inputs import InputSet
from calc.core.provenance import program_default
from calc.core.tables import TableField
from calc.core.text import make_translator
from calc.core.units import METRE
from tests.support.contract import expect_input_error, load_example_inputs

label = make_translator("core")


class SampleInputs(InputSet):
    kind = ChoiceField(label("Kind"), {"a": "A", "b": "B"}, default=program_default("a"))
    height_m = NumberField(label("Height"), "H", METRE, exclusive_min=0, when=when_choice_is("kind", "b"))
    rows = TableField(
        label("Rows"),
        {
            "name": TextField(label("Name")),
            "length_m": NumberField(label("Length"), "L", METRE, exclusive_min=0),
            "factor": NumberField(label("Factor"), min_value=1, default=program_default(1.4)),
            "bore_m": OptionalNumberField(label("Bore"), "d", METRE, exclusive_min=0),
        },
    )


def collect_error_cells(rows):
    with pytest.raises(InputError) as exc_info:
        SampleInputs.parse({"rows": rows}, 10)
    return [(message.row, message.column) for message in exc_info.value.messages]


def test_table_parses_text_and_numeric_cells_equally():
    numeric_inputs = SampleInputs.parse(
        {"rows": [{"name": "7", "length_m": 1420.5}, {"name": "b", "length_m": 2, "bore_m": 0.2}]}, 10
    )
    text_inputs = SampleInputs.parse(
        {
            "rows": [
                {"name": 7, "length_m": "1 420,5", "factor": ""},
                {"name": " b", "length_m": "2", "bore_m": "200 мм"},
            ]
        },
        10,
    )
    assert text_inputs.rows.get_texts("name") == ["7", "b"]
    assert text_inputs.rows.get_numbers("factor").tolist() == [1.4, 1.4]
    np.testing.assert_array_equal(text_inputs.rows.get_numbers("bore_m"), [np.nan, 0.2])
    assert (
        text_inputs.compute_fingerprint(10)
        == numeric_inputs.compute_fingerprint(10)
        != numeric_inputs.compute_fingerprint(9.81)
    )


@pytest.mark.parametrize("cell", [0, -1, float("nan"), float("inf"), True, "x", 10**400, [1]], ids=lambda c: str(c)[:5])
@pytest.mark.parametrize("column", ["length_m", "factor", "bore_m"])
def test_table_error_names_row_and_column(column, cell):
    valid_row = {"name": "a", "length_m": 1}
    assert collect_error_cells([valid_row, valid_row | {column: cell}, valid_row]) == [(1, column)]


def test_table_rejects_missing_cell_and_unknown_column():
    assert sorted(collect_error_cells([{"name": "a", "lenght_m": 1}])) == [(0, "lenght_m"), (0, "length_m")]


def test_inactive_field_is_kept_but_not_parsed():
    raw = {"kind": "a", "height_m": "junk", "rows": [{"name": "a", "length_m": 1}]}
    assert "height_m" not in SampleInputs.parse(raw, 10).values
    assert SampleInputs.fill_defaults(raw) == {
        "kind": "a",
        "height_m": "junk",
        "rows": [{"name": "a", "length_m": 1, "factor": 1.4}],
    }


def test_blank_input_does_not_use_default():
    assert expect_input_error("bellows", load_example_inputs("bellows", friction_coefficient="")).fields == [
        "friction_coefficient"
    ]


def test_input_error_lists_all_invalid_fields():
    error = expect_input_error("bellows", load_example_inputs("bellows", length_m=-1, pipe_od_mm=20, return_temp_c=200))
    assert sorted(error.fields) == ["length_m", "pipe_wall_mm", "return_temp_c"]
    assert "[length_m] Length between the anchors: −1\u00a0m is out of range" in str(error)
    assert pickle.loads(pickle.dumps(error)).fields == error.fields


def test_calculate_rejects_unknown_module_and_unsupported_gravity():
    assert expect_input_error("bellow", {}).fields == ["module"]
    with pytest.raises(InputError, match="gravity_m_s2"):
        calculate("bellows", load_example_inputs("bellows"), 9.8)


def test_parse_rejects_value_deactivated_by_implicit_choice():
    inputs = {"moment_kn_m": 150, "shield_thickness_m": 0.4, "bar_count": 8, "allowable_stress_mpa": 340}
    error = expect_input_error("rebar", inputs | {"axial_kn": 4000, "span_m": 2})
    assert error.fields == ["load"]
    assert "axial_kn, span_m" in str(error)
