from math import log

from tests.support.reference import COMPUTED, PRINTED, ReferenceCase

PAIR = {"pipe_od_mm": 219, "mean_supply_temp_c": 90, "mean_return_temp_c": 50, "ambient_temp_c": 5, "support_factor": 1}
BURIED = PAIR | {"laying": "buried", "insulation_mm": 43.1, "casing_wall_mm": 4.9, "insulation_w_m_k": 0.033}
BURIED |= {"soil_w_m_k": 1.86, "depth_m": 1.1575, "spacing_m": 0.565}
WRAPPED_PAIR = PAIR | {"insulation_mm": 78, "insulation_w_m_k": 0.055}
CHANNEL = WRAPPED_PAIR | {"laying": "channel", "depth_m": 1.3, "channel_width_m": 1.2, "channel_height_m": 0.6}
ABOVE_GROUND = WRAPPED_PAIR | {"laying": "above_ground"}

# By pipe, for water of 50, 100 and 150 °C: the normed flux of 1998 in W/m, and the thickness that the table prints.
TABLE_B1 = {
    108: ((19, 60), (35, 86), (52, 103)),
    219: ((30, 67), (53, 95), (76, 120)),
    530: ((58, 74), (97, 110), (135, 135)),
    1020: ((101, 77), (164, 115), (223, 144)),
}


def build_table_b1_case(pipe, water_temp, flux, thickness):
    inputs = {
        "laying": "above_ground",
        "pipe_od_mm": pipe,
        "mean_supply_temp_c": water_temp,
        "normed_supply_flux_w_m": flux,
        "insulation_w_m_k": 0.045 + 0.00021 * water_temp / 2,
        "ambient_temp_c": 3,
        "support_factor": 1,
    }
    name = f"Table Б.1, {pipe} mm, {water_temp} °C (air, K and the layer's temperature are fitted)"
    return ReferenceCase(
        name, PRINTED, inputs, {"required_insulation_mm": thickness}, absolute_tolerances={"required_insulation_mm": 3}
    )


def build_destest_inputs():
    """Build DESTEST exercise 0. The plastic pipe wall is merged into the insulation, whose surface is at 10 °C."""
    insulation = {(25, 2.3): 34, (32, 2.9): 30, (40, 3.7): 26, (50, 4.6): 31}
    pipes = []
    for (pipe, wall), thickness in insulation.items():
        layer = log(1 + 2 * thickness / pipe)
        conductivity = layer / (layer / 0.026 + log(pipe / (pipe - 2 * wall)) / 0.35)
        pipes.append(
            {"pipe_od_mm": pipe, "laying": "above_ground", "insulation_mm": thickness, "insulation_w_m_k": conductivity}
        )
    mains = [("ih", 26.83, "50x4.6"), ("hg", 24, "40x3.7"), ("gf", 24, "40x3.7"), ("fe", 24, "32x2.9")]
    mains += [("id", 26.83, "50x4.6"), ("dc", 24, "40x3.7"), ("cb", 24, "40x3.7"), ("ba", 24, "32x2.9")]
    connections = mains + [((node, str(index)), 12, "25x2.3") for index, node in enumerate("eaaebbffgccghhdd", 1)]
    network = {
        "sections": [
            {"from": ends[0], "to": ends[1], "length_m": length, "pipe": pipe} for ends, length, pipe in connections
        ],
        "nodes": [{"name": str(index), "flow_t_h": 0.553} for index in range(1, 17)],
        "sources": [{"node": "i"}],
        "supply_temp_c": 70,
        "return_temp_c": 40,
    }
    common_inputs = {"laying": "above_ground", "outdoor_temp_c": 10, "surface_w_m2_k": 1e4, "support_factor": 1}
    return {"network": network, "pipes": pipes, **common_inputs}


CASES = [
    *(
        build_table_b1_case(pipe, water_temp, *cell)
        for pipe, cells in TABLE_B1.items()
        for water_temp, cell in zip((50, 100, 150), cells, strict=True)
    ),
    # Each tolerance is the spread of the three published runs that agree best: Buildings, TRNSYS and pydhn.
    ReferenceCase(
        "DESTEST, exercise 0, the TRNSYS run of 2022 (nothing is fitted)",
        PRINTED,
        build_destest_inputs(),
        {
            "sections.0.supply_outlet_temp_c": 69.938,
            "consumers.0.supply_temp_c": 69.461,
            "sections.0.return_outlet_temp_c": 39.486,
            "sections.0.supply_loss_kw": 0.3144,
        },
        absolute_tolerances={
            "supply_outlet_temp_c": 0.002,
            "supply_temp_c": 0.018,
            "return_outlet_temp_c": 0.016,
            "supply_loss_kw": 0.0132,
        },
    ),
    ReferenceCase("Buried pair", COMPUTED, BURIED, {"supply_loss_w_m": 44.99, "return_loss_w_m": 21.559}),
    ReferenceCase(
        "Buried pair, against a numerical solution of the soil's field",
        COMPUTED,
        BURIED,
        {"supply_loss_w_m": 44.82, "return_loss_w_m": 21.46},
        relative_tolerance=0.005,
    ),
    ReferenceCase(
        "Channel",
        COMPUTED,
        CHANNEL,
        {"supply_loss_w_m": 44.691, "return_loss_w_m": 20.204, "channel_air_temp_c": 16.99},
    ),
    ReferenceCase(
        "Above ground",
        COMPUTED,
        ABOVE_GROUND,
        {"supply_loss_w_m": 53.491, "return_loss_w_m": 28.319, "surface_temp_c": 6.75, "hot_surface_temp_c": 35.4},
        absolute_tolerances={"hot_surface_temp_c": 0.05},
    ),
]

DIFFERENCES = [
    "Table Б.1 of СП 41-103-2000 prints thicknesses alone. Three settings are fitted: air at 3 °C, K = 1, and the "
    "layer at half the water's temperature. Its normed fluxes, those of 1998, are second-hand. СП 61.13330.2012 also "
    "sizes pipes on supports with K = 1.",
    "DESTEST's inputs are second-hand, from pydhn; its results are the published ones (ibpsa/project1-destest). It has "
    "no soil, so it tests the cooling and mixing of a network and not the layings.",
    "No worked example of a buried pair or a channel was found in print with all its inputs. Those rest on a separate "
    "computation, and single pipes on the library ht.",
    "Formula (В.38) of СП 61.13330.2012 prints 2π for a pipe's surface in a channel; we use π, as the surface's area "
    "requires. Our copy of (В.47) lacks the root, which is taken from formula (48) of СП 41-103-2000.",
]
