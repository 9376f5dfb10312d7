"""The city of the design data, and the heating season that follows from it."""

import pytest

from app.project.model import Calculation
from calc import calculate
from calc.modules.design_data import Inputs
from calc.modules.design_data.localities import load_localities
from forms.sheet.inputs import find_input_origins
from tests.support.contract import assert_valid_outcome, expect_input_error, load_example_inputs

KAZAN = {"outdoor_temp_c": -29, "heating_days": 207, "heating_mean_temp_c": -4.7, "ground_snow_kpa": 2.3}
SEASON = {"heating_days": 200, "heating_mean_temp_c": -5, "season_supply_temp_c": 85, "season_return_temp_c": 48}


def get_error_text(inputs):
    return expect_input_error("design_data", inputs).messages[0].full_text.to_plain_text("en")


def test_localities_are_plausible_and_found_by_full_name():
    assert len(load_localities()) == 437
    for locality in load_localities():
        assert -62 <= locality.outdoor_temp_c < locality.heating_mean_temp_c - 3 < 5, locality
        assert 90 <= locality.heating_days <= 365, locality
        assert 0.4 <= (locality.ground_snow_kpa or 1) <= 4.1, locality
        assert Inputs.city.parse(locality.full_name, 10) == locality.full_name


@pytest.mark.parametrize("city", ["Казань", " КАЗАНЬ ", "г. Казань", "казань (Татарстан)"])
def test_city_fills_climate(city):
    values = calculate("design_data", {"city": city}).inputs.values
    assert {key: values[key].value for key in KAZAN} == KAZAN
    assert Inputs.fill_defaults({"city": city}).items() >= KAZAN.items()


def test_search_ignores_case_yo_and_hyphens():
    assert Inputs.city.parse("орёл", 10) == "Орел, Орловская область"
    assert Inputs.city.parse("Ростов на Дону", 10) == "Ростов-на-Дону, Ростовская область"
    assert Inputs.city.list_suggestions("петерб") == ["Санкт-Петербург, Ленинградская область"]
    assert Inputs.city.list_suggestions("моск")[0] == "Москва, Московская область"


def test_namesakes_need_region():
    assert "Югра" in get_error_text({"city": "Берёзово"})
    assert Inputs.city.parse("Берёзово, Чукотский", 10) == "Березово, Чукотский автономный округ"


@pytest.mark.parametrize("city", ["Козань", "Каза"])
def test_unknown_city_gets_suggestions(city):
    assert "Similar names: Казань" in get_error_text({"city": city})


def test_edited_value_drops_table_citation():
    outcome = calculate("design_data", {"city": "Казань", "outdoor_temp_c": -31})
    origins = {key: origin.description.to_plain_text("en") for key, origin in find_input_origins(outcome).items()}
    assert outcome.inputs.outdoor_temp_c.value == -31
    assert "outdoor_temp_c" not in origins
    assert origins["heating_days"] == "СП 131.13330.2020, table 3.1"
    assert origins["ground_snow_kpa"] == "СП 20.13330.2016, table К.1"
    assert_valid_outcome(outcome)


def test_city_without_snow_falls_back_to_region():
    calculation = Calculation("k1", "design_data", {"snow_region": "V"}).with_inputs({"city": "Казань"})
    outcome = calculate("design_data", calculation.with_inputs({"city": "Елабуга"}).inputs)
    assert (outcome["ground_snow_kpa"].value, outcome["wind_pressure_kpa"].value) == (2.5, 0.3)


def test_season_temperatures_follow_heating_curve():
    design_point = calculate("design_data", {"heating_mean_temp_c": -28})
    assert design_point["season_supply_temp_c"].value == pytest.approx(150)
    assert design_point["season_return_temp_c"].value == pytest.approx(70)
    half_load = calculate("design_data", {"heating_mean_temp_c": -5})
    assert half_load["season_supply_temp_c"].value == pytest.approx(18 + 64.5 * 0.5**0.8 + 67.5 * 0.5)
    assert "between" in get_error_text({"heating_mean_temp_c": -28.1})


@pytest.mark.parametrize("laying", ["buried", "channel", "above_ground"])
def test_pair_season_loss_equals_loss_at_season_temperatures(laying):
    pair = {"laying": laying, "pipe_od_mm": 219, "insulation_w_m_k": 0.04, "insulation_mm": 60}
    means = {"mean_supply_temp_c": 85, "mean_return_temp_c": 48, "mean_air_temp_c": -5}
    loss_w = calculate("heat_loss", pair | means)["pair_loss_w_m"].value * 250
    outcome = calculate("heat_loss", pair | SEASON | {"length_m": 250})
    assert outcome["season_loss_gcal"].value == pytest.approx(loss_w * 200 * 86400 / 4.1868e9)
    assert_valid_outcome(outcome, ["ru"])


@pytest.mark.parametrize("laying", ["buried", "above_ground"])
def test_network_season_loss_equals_yearly_loss_at_same_temperatures(laying):
    season = {"heating_days": 350, "heating_mean_temp_c": -3, "season_supply_temp_c": 90, "season_return_temp_c": 50}
    network = {"network": load_example_inputs("hydraulics"), "laying": laying, "mean_air_temp_c": -3}
    outcome = calculate("heat_loss", network | season)
    assert outcome["season_loss_gcal"].value == pytest.approx(outcome["yearly_loss_gcal"].value)


def test_season_length_requires_temperatures():
    error = expect_input_error("heat_loss", load_example_inputs("heat_loss", **SEASON | {"season_supply_temp_c": None}))
    assert [message.field for message in error.messages] == ["season_supply_temp_c"]
