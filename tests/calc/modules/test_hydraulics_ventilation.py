import pytest

from calc import calculate


def compute_total_flow(**loads):
    inputs = {
        "sections": [{"from": "S", "to": "A", "length_m": 100}],
        "nodes": [{"name": "A", **loads}],
        "sources": [{"node": "S"}],
    }
    return calculate("hydraulics", inputs)["total_flow_t_h"].value


@pytest.mark.parametrize(
    ("loads", "expected_flow"), [({}, 5), ({"load_gcal_h": 0.8}, 15), ({"load_mw": 1.163}, 17.5), ({"flow_t_h": 7}, 12)]
)
def test_ventilation_adds_to_load_or_flow(loads, expected_flow):
    assert compute_total_flow(ventilation_gcal_h=0.4, **loads) == pytest.approx(expected_flow)


def test_peak_hot_water_is_compared_with_heating_alone():
    heating_flow, mean_flow = 12_000 / 80, 3000 / 40
    assert compute_total_flow(load_gcal_h=12, hot_water_gcal_h=3) == pytest.approx(heating_flow + 1.2 * mean_flow)
    split_flow = compute_total_flow(load_gcal_h=6, ventilation_gcal_h=6, hot_water_gcal_h=3)
    assert split_flow == pytest.approx(heating_flow + 2.4 * mean_flow)
