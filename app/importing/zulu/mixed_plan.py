"""Translate Zulu's fields in a plan that mixes its sections with points or tables of another origin."""

from app.importing.geodata.features import FeatureShape, PlanLayer, PlanPoint
from app.importing.readers.cells import CellValue
from app.importing.zulu.fields import (
    ObjectType,
    collect_field_names,
    find_field_name,
    is_section_closed,
    normalize_field_names,
    parse_number,
)
from app.importing.zulu.findings import Finding, FindingLog
from app.importing.zulu.pipes import read_pipe_cells

_SIGNATURE_FIELDS = {"ZType", "ZMode", "H_geo", "H_geo2", "Ke_pod", "Kz_pod", "Dobr", "Begin_uch"}
_RETAINED_FIELDS = ("Name", "L", "Begin_uch", "End_uch")  # the plan reader recognises these
_LINE_HEADERS = {"H_geo": "start elevation, m", "H_geo2": "end elevation, m"}
_POINT_HEADERS = {"H_geo": "elevation_m", "Hzdan": "building_height_m"}
_LOAD_HEADERS = {"Qo_r": "heating, Gcal/h", "Qsv_r": "ventilation, Gcal/h", "Qgv_sred": "hot_water_gcal_h"}
_UNMODELLED_TYPES = (ObjectType.PUMP_STATION, ObjectType.SUBSTATION, ObjectType.AUXILIARY_SECTION)


def translate_zulu_fields(layers: list[PlanLayer]) -> None:
    """Replace Zulu's fields in `layers` with the headers of an ordinary plan, if the lines are Zulu's sections."""
    line_fields = collect_field_names(line for layer in layers for line in layer.lines)
    if "Dpod" not in line_fields or line_fields.isdisjoint(_SIGNATURE_FIELDS):
        return
    for layer in layers:
        normalize_field_names(layer)
    closed_valves = {
        marker.points[0]
        for layer in layers
        for marker in layer.markers
        if parse_number(marker, "ZType") == ObjectType.VALVE and parse_number(marker, "ZMode") == 2
    }
    for layer in layers:
        log = FindingLog()
        attributes = {line.feature: _translate_line(line, closed_valves, log) for line in layer.lines}
        attributes |= {marker.feature: _translate_point(marker, log) for marker in layer.markers}
        for feature, translated_attributes in attributes.items():
            feature.attributes = translated_attributes
        layer.notes += log.format_notes()


def _translate_line(shape: FeatureShape, closed_valves: set[PlanPoint], log: FindingLog) -> dict[str, CellValue]:
    attributes = _translate_numbers(shape, _LINE_HEADERS, log) | read_pipe_cells(shape, shape.location, log)
    is_closed = is_section_closed(shape) or not closed_valves.isdisjoint(shape.points)
    return attributes | {"line": "both"} | ({"state": "closed"} if is_closed else {})


def _translate_point(shape: FeatureShape, log: FindingLog) -> dict[str, CellValue]:
    object_type, mode = parse_number(shape, "ZType"), parse_number(shape, "ZMode") or 1
    if object_type == ObjectType.SOURCE:
        return _translate_numbers(shape, _POINT_HEADERS, log) | ({"kind": "source"} if mode == 1 else {})
    if object_type == ObjectType.VALVE and mode == 2:
        log.add_finding(Finding.CLOSED_VALVE, shape.location)
    return _translate_numbers(shape, _POINT_HEADERS | (_LOAD_HEADERS if mode % 2 else {}), log)


def _translate_numbers(shape: FeatureShape, headers: dict[str, str], log: FindingLog) -> dict[str, CellValue]:
    """Return the fields in `headers` under their new names, with the attributes that are not Zulu's.

    A feature with a `ZType` comes from Zulu, so its other attributes are results and records, and are dropped.
    """
    attributes = shape.feature.attributes
    if parse_number(shape, "ZType") in _UNMODELLED_TYPES:
        log.add_finding(Finding.UNKNOWN_TYPE, shape.location)
    retained_attributes = {
        key: value
        for key, value in attributes.items()
        if key in _RETAINED_FIELDS or not (find_field_name(key) or "ZType" in attributes)
    }
    return retained_attributes | {
        header: number for key, header in headers.items() if (number := parse_number(shape, key))
    }
