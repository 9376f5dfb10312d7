"""The names and codes of ZuluThermo's attributes."""

import math
from collections.abc import Iterable
from enum import IntEnum

from app.importing.geodata.features import FeatureShape, PlanLayer
from app.importing.readers.cells import format_cell
from calc.core.text import make_translator, truncate_text

_ = make_translator("zulu")


class ObjectType(IntEnum):
    """The values of `ZType`."""

    SOURCE = 1
    JUNCTION = 2
    CONSUMER = 3
    PUMP_STATION = 4
    VALVE = 5
    SECTION = 6
    SUBSTATION = 8
    AUXILIARY_SECTION = 13


LOAD_FIELDS = {"Qo_r": "load_gcal_h", "Qsv_r": "ventilation_gcal_h", "Qgv_sred": "hot_water_gcal_h"}
_FIELD_NAMES = (
    *("ZType", "ZMode", "Sys", "Name", "H_geo", "H_geo2", "Hzdan", "T1_r", "T2_r", "H_ras", "H_obr", *LOAD_FIELDS),
    *("Begin_uch", "End_uch", "L", "Dpod", "Dobr", "Ke_pod", "Ke_obr", "Kz_pod", "Kz_obr", "Zpod", "Zobr"),
    *("Zarost_pod", "Zarost_obr", "Proklad"),
)
_FIELD_BY_FOLDED_NAME = {name.casefold(): name for name in _FIELD_NAMES}


def find_field_name(header: str) -> str | None:
    """Return the Zulu input field that `header` denotes, ignoring case and padding, or None."""
    return _FIELD_BY_FOLDED_NAME.get(header.strip(" _\0").casefold())


def get_text(shape: FeatureShape, field_name: str) -> str:
    """Return the attribute `field_name` of `shape` as text with normalised whitespace."""
    return " ".join(format_cell(shape.feature.attributes.get(field_name, "")).split())


def parse_number(shape: FeatureShape, field_name: str) -> float:
    """Parse the attribute `field_name` of `shape`, or raise `TableError`. A blank is 0, as in Zulu."""
    value = shape.feature.attributes.get(field_name, "")
    try:
        number = float(value.replace(",", ".") or 0) if isinstance(value, str) else value
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        text = _("{field} must be a number, not “{value}”", field=field_name, value=truncate_text(format_cell(value)))
        raise shape.make_error(text)
    return number


def is_section_closed(shape: FeatureShape) -> bool:
    """Return whether the line `shape` is switched off. Only `ZMode` 1, 5, 9, 13 and so on, or a blank, carry flow."""
    return (parse_number(shape, "ZMode") or 1) % 4 != 1


def normalize_field_names(layer: PlanLayer) -> None:
    """Rename the attributes of `layer` that are Zulu's input fields to their canonical spelling."""
    for feature in {shape.feature for shape in (*layer.list_shapes(), *layer.empty_shapes)}:
        feature.attributes = {find_field_name(key) or key: value for key, value in feature.attributes.items()}


def collect_field_names(shapes: Iterable[FeatureShape]) -> set[str | None]:
    """Return the Zulu input fields among the attributes of `shapes`."""
    return set(map(find_field_name, {key for shape in shapes for key in shape.feature.attributes}))


def is_zulu_export(layers: list[PlanLayer]) -> bool:
    """Return whether `layers` have Zulu's sections, and every point has a `ZType`."""
    line_fields = collect_field_names(line for layer in layers for line in layer.lines)
    return {"ZType", "Dpod"} <= line_fields and all(
        "ZType" in collect_field_names([marker]) for layer in layers for marker in layer.markers
    )
