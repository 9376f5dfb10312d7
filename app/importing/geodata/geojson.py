"""Read GeoJSON."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from app.importing.geodata.features import (
    FeatureShape,
    PlanFeature,
    PlanLayer,
    format_locations,
    make_shape,
    to_cell_value,
    wrap_errors_as,
)
from app.importing.mapping.roles import FROM, LENGTH, TO
from app.importing.readers.cells import CellValue, TableError
from app.importing.readers.delimited import decode_text
from app.importing.targets.hydraulics.roles import SIZE_ROLES, VOCABULARY
from calc.core.text import RichText, make_translator

_ = make_translator("plans")


def read_geojson(name: str, data: bytes, encoding: str | None) -> PlanLayer:
    """Read the GeoJSON `data` of file `name`. Raise `TableError` if it is invalid."""
    text, notes = decode_text(data, encoding)
    try:
        root = json.loads(text.lstrip("\ufeff"))
    except json.JSONDecodeError as error:
        error_message = _("{file} is damaged: its JSON breaks off or is wrong here", file=name)
        raise TableError(error_message, error.lineno) from None
    except (RecursionError, ValueError):
        root = None
    if not isinstance(root, dict) or not isinstance(root.get("features", []), list) or "type" not in root:
        raise TableError(_("{file} is not GeoJSON", file=name))
    layer = PlanLayer(name, _parse_crs(root.get("crs")), notes=list(notes))
    for number, item in enumerate(root.get("features", [root]), 1):
        with wrap_errors_as(describe_invalid_geometry(name, number)):
            feature = PlanFeature(name, number, attributes=dict(_flatten_properties(item.get("properties") or {})))
            if item.get("type") == "Feature":
                item.setdefault("geometry", None)  # some serialisers omit null members
            add_geometry(layer, feature, item if "coordinates" in item or "geometries" in item else item["geometry"])
    check_empty_shapes(layer)
    return layer


def describe_invalid_geometry(name: str, number: int) -> RichText:
    """Return the error message for invalid geometry in feature `number` of file `name`."""
    return _("{file}, feature {number}: its geometry is damaged", file=name, number=str(number))


def check_empty_shapes(layer: PlanLayer) -> None:
    """Report the features of `layer` that have no geometry. Raise `TableError` if one has the attributes of a pipe."""
    for shape in layer.empty_shapes:
        for key, value in shape.feature.attributes.items():
            if value and VOCABULARY.find_role(key) in (FROM, TO, LENGTH, *SIZE_ROLES):
                message = _("“{name}” is {value}, but it has no geometry. Draw it or delete it", name=key, value=value)
                raise shape.make_error(message)
    if layer.empty_shapes:
        location_list = format_locations(shape.location for shape in layer.empty_shapes)
        layer.notes.append(_("Features without geometry were left out: {places}", places=location_list))


def _parse_crs(crs: Any) -> str | None:
    """Return the definition in the GeoJSON member `crs`, which has a name or an authority code, or None."""
    if not isinstance(crs, dict) or not isinstance(properties := crs.get("properties"), dict):
        return crs if isinstance(crs, str) and crs else None
    definition = (
        f"EPSG:{properties['code']}" if "code" in properties else properties.get("name") or properties.get("href")
    )
    return str(to_cell_value(definition)) or None


def _flatten_properties(properties: Mapping[str, Any]) -> Iterator[tuple[str, CellValue]]:
    for key, value in properties.items():
        if isinstance(value, dict):
            yield from _flatten_properties({name: item for name, item in value.items() if name not in properties})
        else:
            yield str(to_cell_value(key)), to_cell_value(value)


def add_geometry(layer: PlanLayer, feature: PlanFeature, geometry: Mapping[str, Any] | None) -> None:
    """Add the GeoJSON `geometry` of `feature` to `layer`. Raise `ValueError` if it is invalid."""
    if geometry and geometry.get("geometries"):
        for part in geometry["geometries"]:
            add_geometry(layer, feature, part)
        return
    geometry_type = geometry["type"] if geometry else ""
    coordinates = geometry["coordinates"] if geometry and geometry_type != "GeometryCollection" else []
    parts = [part for part in (coordinates if geometry_type.startswith("Multi") else [coordinates]) if part]
    if not parts:
        layer.empty_shapes += [FeatureShape(feature, [])] * any(value != "" for value in feature.attributes.values())
        return
    match geometry_type.removeprefix("Multi"):
        case "LineString":
            if any(len(part) < 2 for part in parts):
                raise ValueError("a line of one point")
            layer.lines += [make_shape(feature, part) for part in parts]
        case "Point":
            layer.markers += [make_shape(feature, [part]) for part in parts]
        case "Polygon":
            layer.markers += [make_shape(feature, [*rings[0], rings[0][0]]) for rings in parts]
        case _:
            raise ValueError("an unknown geometry")
