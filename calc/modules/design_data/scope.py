"""The pipes, layings and values that the sheet prints."""

from dataclasses import dataclass

import numpy as np

from calc.core.expression import Var
from calc.core.usage import Usage
from calc.modules.design_data.inputs import Inputs

_SIZE_COLUMNS = {"above_ground": "above_ground_mm", "channel": "channel_mm", "buried": "casing_od_mm"}
_WRAPPING_KEYS = {"insulation_w_m_k", "insulation_kg_m3", "cladding_kg_m2"}
_SOIL_KEYS = {"soil_w_m_k", "mean_soil_temp_c"}
_BACKFILL_KEYS = {"soil_density_kg_m3", "soil_angle_deg"}
# The inputs that only some layings need. Every other input is always printed.
_KEYS_BY_LAYING = {
    "above_ground": _WRAPPING_KEYS | _BACKFILL_KEYS | {
        "ground_snow_kpa", "snow_region", "snow_shape_factor", "wind_pressure_kpa", "wind_region", "terrain",
        "soil_resistance_kpa", "base_friction", "mean_air_temp_c", "nominal_pn",
    },
    "channel": _WRAPPING_KEYS | _SOIL_KEYS | {"nominal_pn"},
    "buried": _SOIL_KEYS | _BACKFILL_KEYS | {
        "install_temps_c", "heating_temp_c", "friction_coefficient", "foam_w_m_k", "foam_kg_m3", "casing_kg_m3",
    },
}  # fmt: skip
# The input from which a linked result is derived.
_INPUT_BY_RESULT = {
    "ground_snow_kpa": "snow_region",
    "wind_pressure_kpa": "wind_region",
    "min_install_temp_c": "install_temps_c",
    "heating_temp_c": "install_temps_c",
}


@dataclass(frozen=True)
class SheetScope:
    """The printed rows of `Inputs.pipe_sizes`, the printed layings, and the keys of the omitted inputs."""

    row_indices: list[int]
    layings: frozenset[str] = frozenset(_SIZE_COLUMNS)
    omitted_keys: frozenset[str] = frozenset()


def build_scope(inputs: Inputs, usage: Usage | None) -> SheetScope:
    """Return the scope that covers `usage`, or everything if it is None.

    A value that differs from its default is always in scope: a PDF's attachment may hold no user data that its pages
    do not show.
    """
    pipe_ods = inputs.pipe_sizes.get_numbers("pipe_od_mm")
    if usage is None or not (is_printed := np.isin(pipe_ods, [pipe_od for pipe_od, _laying in usage.pipes])).any():
        return SheetScope(list(range(len(pipe_ods))))
    assert Inputs.pipe_sizes.default is not None
    is_printed |= ~np.isin(pipe_ods, [row["pipe_od_mm"] for row in Inputs.pipe_sizes.default.value])
    layings = {laying for _pipe_od, laying in usage.pipes} & _SIZE_COLUMNS.keys()
    for laying, column in _SIZE_COLUMNS.items():
        if (is_entered := ~np.isnan(inputs.pipe_sizes.get_numbers(column))).any():
            is_printed |= is_entered
            layings.add(laying)
    used_keys = usage.keys.union(
        (_INPUT_BY_RESULT.get(key, key) for key in usage.keys), *(_KEYS_BY_LAYING[laying] for laying in layings)
    )
    unused_keys = {key for keys in _KEYS_BY_LAYING.values() for key in keys} - used_keys
    omitted_keys = frozenset(key for key in unused_keys if _has_default_value(inputs, key))
    return SheetScope(np.flatnonzero(is_printed).tolist(), frozenset(layings), omitted_keys)


def _has_default_value(inputs: Inputs, key: str) -> bool:
    """Return whether the input `key` is blank or equals its default or the city's value."""
    value = inputs.values.get(key)
    if isinstance(value, Var):
        value = value.value
    elif isinstance(value, tuple):
        value = [var.value for var in value]
    default = inputs.find_lookup_defaults(inputs.values).get(key) or inputs.fields[key].default
    return value is None or (default is not None and value == default.value)
