import pytest

from calc import calculate
from calc.core.outcome import Step


def test_sheet_records_buried_axis_depth():
    outcome = calculate("design_data", {"cover_m": 0.8})
    depth = next(
        step.result
        for step in outcome.steps
        if isinstance(step, Step) and step.result.symbol.to_plain_text("en") == "Z"
    )
    assert depth.value == pytest.approx(0.8 + 0.315 / 2)  # 219 in a casing of 315
