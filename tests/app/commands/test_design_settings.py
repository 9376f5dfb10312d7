"""`teplocalc layout --set`."""

import pytest

from app.cli import main
from app.project.evaluation import evaluate_project
from app.storage.files import read_project
from app.storage.format import encode_project
from calc.core.quantities import Quantity
from tests.support.contract import load_example_inputs
from tests.support.mains import build_network_project


def run_layout_command(tmp_path, *settings):
    source_path, network = tmp_path / "network.tcalc", load_example_inputs("layout", "en")["network"]
    source_path.write_bytes(encode_project(build_network_project(network)))
    options = [f"--set={setting}" for setting in settings]
    return main(["layout", str(source_path), "-o", str(tmp_path / "out.tcalc"), *options])


def test_settings_reach_generated_calculations(tmp_path):
    assert run_layout_command(tmp_path, "heating_days=210", "city=казань", "wind_region=IV", "cover_m=1,2") < 2
    project = read_project(tmp_path / "out.tcalc")
    design_data = project.calculations[0]
    expected = {"outdoor_temp_c": -29, "heating_days": 210, "ground_snow_kpa": 2.3, "wind_region": "IV", "cover_m": 1.2}
    assert design_data.inputs.items() >= expected.items()
    assert design_data.from_example.isdisjoint(expected)
    assert "soil_resistance_kpa" in design_data.from_example
    outcomes = [evaluation.outcome for evaluation in evaluate_project(project).values()]
    for quantity, expected_value, modules in (
        (Quantity.OUTDOOR_TEMP, -29, {"heat_loss", "bellows"}),
        (Quantity.GROUND_SNOW, 2.3, {"pipe_strength", "support"}),
        (Quantity.WIND_PRESSURE, 0.48, {"pipe_strength", "support"}),
    ):
        used_values = {
            (outcome.module, var.value)
            for outcome in outcomes
            for key, var in outcome.inputs.values.items()
            if outcome.inputs.fields[key].quantity is quantity and var
        }
        assert {value for _module, value in used_values} == {expected_value}
        assert {module for module, _value in used_values} >= modules
    assert any("season_loss_gcal" in outcome.results for outcome in outcomes)
    assert any(outcome.module == "support" and outcome.inputs.ground_snow_kpa for outcome in outcomes)


@pytest.mark.parametrize(
    ("settings", "expected_text"),
    [
        (["city=Козань"], "Казань"),
        (["town=Казань"], "city"),
        (["city"], "KEY=VALUE"),
        (["cover_m=-1"], "out of range"),
        (["city=Казань", "snow_region=V"], "no effect"),
    ],
)
def test_invalid_setting_writes_nothing(tmp_path, capsys, settings, expected_text):
    assert run_layout_command(tmp_path, *settings) == 2
    assert expected_text in capsys.readouterr().err
    assert not (tmp_path / "out.tcalc").exists()
