"""Project a plan's coordinates to metres on one plane, with x to the east and y to the north."""

import math
from collections import defaultdict

import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError
from pyproj.network import set_network_enabled  # type: ignore[attr-defined]

from app.importing.geodata import UNIT_FLAG, PointArray
from app.importing.geodata.features import FeatureShape, PlanLayer
from app.importing.readers.cells import TableError
from calc.core.errors import format_truncated_list
from calc.core.text import RichText, TextLike, make_translator, truncate_text

_ = make_translator("plans")

set_network_enabled(False)  # whatever the PROJ_NETWORK variable says

_MAX_DISTANCE_M = 200e3  # from the centre; the projection then stretches a line by at most 0.02 %
_MAX_SCALE_ERROR = 0.005  # a survey grid is within this, and its coordinates are kept
# A drawing outside these limits is taken to have the wrong unit. Millimetres are the default of CAD templates.
_MIN_SIZE_M, _MIN_SIZE_IN_SMALL_UNITS_M, _MAX_SIZE_M, _MAX_UNITLESS_SIZE, _MAX_TEXT_HEIGHT_M = 10, 50, 100e3, 20e3, 100
_UNIT_NAMES = {1: _("metres"), 0.001: _("millimetres"), 0.01: _("centimetres"), 1000: _("kilometres")}
_UNIT_NAMES |= {0.3048: _("feet"), 0.3048006: _("US survey feet")}
_WGS84 = Geod(ellps="WGS84")


def project_to_metres(
    layers: list[PlanLayer], unit_m: float | None, notes: list[RichText]
) -> dict[FeatureShape, PointArray]:
    """Map each shape of `layers` to its points in metres, and report the unit of each file in `notes`.

    `unit_m` overrides the files' coordinate systems. Set `z_unit_m` and `map_scale` of each layer. Raise `TableError`
    if the systems cannot be combined, or if the extent is implausible.
    """
    layers = sorted((layer for layer in layers if layer.list_shapes()), key=lambda layer: not layer.lines)
    projected_points: dict[FeatureShape, PointArray] = {}
    files_by_unit: dict[RichText, list[str]] = defaultdict(list)
    plane, ground_files, planar_files = None, list[str](), list[str]()
    for layer in layers:
        shapes = layer.list_shapes()
        end_offsets = np.cumsum([len(shape.points) for shape in shapes])
        points = np.array([point for shape in shapes for point in shape.points])
        crs, factor, description = _resolve_system(layer, points, unit_m)
        layer.z_unit_m = layer.z_unit_m or factor
        if crs is None:
            planar_files.append(layer.name)
            points, layer.map_scale = points * factor, 1 / factor
        else:
            layer_plane = _select_plane(layer, crs, points)
            if layer_plane is not crs:
                description = _("{unit}; lengths were measured on the ground", unit=description)
                ground_files.append(layer.name)
            plane = plane or layer_plane
            points = _transform_points(points, crs, plane) * plane.axis_info[0].unit_conversion_factor
            distances = np.hypot(*(points - np.sort(points, axis=0)[len(points) // 2]).T)
            if not distances.max() <= _MAX_DISTANCE_M:
                error_message = _(
                    "In “{system}”, this is over 200 km from the centre of the plan. "
                    "Correct it, or give the unit of the coordinates",
                    system=truncate_text(crs.name),
                )
                raise shapes[np.searchsorted(end_offsets, distances.argmax(), "right")].make_error(
                    error_message, UNIT_FLAG
                )
        files_by_unit[description].append(layer.name)
        projected_points |= zip(shapes, np.split(points, end_offsets[:-1]), strict=True)
    if ground_files and planar_files:
        error_message = _(
            "{names} and {others} are in different coordinate systems. Save them in one",
            names=format_truncated_list(planar_files),
            others=format_truncated_list(ground_files),
        )
        raise TableError(error_message)
    for description, names in files_by_unit.items():
        notes.append(_("Coordinates of {files}: {unit}", files=format_truncated_list(names), unit=description))
    return projected_points


def _resolve_system(layer: PlanLayer, points: PointArray, unit_m: float | None) -> tuple[CRS | None, float, RichText]:
    """Return the horizontal CRS of `layer` (None for a local grid), its metres per unit, and a note on that unit."""
    system = layer.coordinate_system
    if unit_m:
        return None, unit_m, _("{unit}, as you specified", unit=_get_unit_name(unit_m))
    if isinstance(system, str):
        try:
            crs = CRS(system)
            axes = crs.axis_info
            factor = 1.0 if crs.is_geographic else axes[0].unit_conversion_factor
            if not 1e-6 < factor < 1e6:
                raise ValueError("implausible unit")
        except (ProjError, IndexError, ValueError):
            error_message = _(
                "The coordinate system of {file}, “{system}”, is unknown. Give the unit of the coordinates",
                file=layer.name,
                system=truncate_text(system),
            )
            raise TableError(error_message, flag=UNIT_FLAG) from None
        layer.z_unit_m = axes[-1].unit_conversion_factor if len(axes) == 3 else factor
        unit = _("degrees") if crs.is_geographic else _get_unit_name(factor)
        description = _("{unit}, in “{system}”", unit=unit, system=truncate_text(crs.name))
        return (crs.to_2d() if crs.is_geographic or crs.is_projected else None), factor, description
    if layer.is_drawing:
        _check_drawing_unit(layer, system)
    elif (np.abs(points) <= (360, 90)).all():
        return CRS("OGC:CRS84"), 1.0, _("{unit}, assumed because no unit is stated", unit=_("degrees"))
    if system:
        return None, system, _("{unit}, as the file states", unit=_get_unit_name(system))
    return None, 1.0, _("{unit}, assumed because no unit is stated", unit=_get_unit_name(1))


def _get_unit_name(unit_m: float) -> TextLike:
    return _UNIT_NAMES.get(round(unit_m, 7)) or _("units of {size} m", size=unit_m)


def _check_drawing_unit(layer: PlanLayer, unit_m: float | None) -> None:
    """Raise `TableError` if `unit_m` gives the lines or the texts of the drawing `layer` an implausible size."""
    if not layer.lines:
        return
    factor = unit_m or 1
    size = factor * float(np.ptp([point for line in layer.lines for point in line.points], axis=0).max())
    text_height = factor * float(np.median([text.feature.text_height for text in layer.texts] or 0))
    min_size = _MIN_SIZE_IN_SMALL_UNITS_M if factor < 0.3 else _MIN_SIZE_M
    if not min_size <= size <= (_MAX_SIZE_M if unit_m else _MAX_UNITLESS_SIZE) or text_height > _MAX_TEXT_HEIGHT_M:
        error_message = _(
            "If {file} is in {unit}, the network is {size} m across. Give the drawing's real unit",
            file=layer.name,
            unit=_get_unit_name(factor),
            size=float(f"{size:.3g}"),
        )
        raise TableError(error_message, flag=UNIT_FLAG)


def _transform_points(points: PointArray, source: CRS, target: CRS | str) -> PointArray:
    """Transform `points` from `source` to `target`. A point that cannot be transformed becomes NaN."""
    if source == target:
        return points
    try:
        result = np.column_stack(Transformer.from_crs(source, target, always_xy=True).transform(*points.T))
    except ProjError:
        return points * np.nan
    return np.where(np.isfinite(result), result, np.nan)


def _select_plane(layer: PlanLayer, crs: CRS, points: PointArray) -> CRS:
    """Return `crs` if it is true to scale at `points`, otherwise an equidistant projection centred on them.

    The scale is measured, so Mercator, which doubles lengths at 60° N, is detected under any name.
    """
    centre = np.sort(points, axis=0)[len(points) // 2]
    probes = centre + np.array([(0, 0), (1, 0), (0, 1)]) * (100 if crs.is_projected else 0)
    longitudes, latitudes = _transform_points(probes, crs, "OGC:CRS84").T
    if not (abs(longitudes[0]) <= 360 and abs(latitudes[0]) < 90):
        error_message = _(
            "{file} states the system “{system}”, but the coordinates {point} are too large for it. Give their unit",
            file=layer.name,
            system=truncate_text(crs.name),
            point=f"({centre[0]:.0f}, {centre[1]:.0f})",
        )
        raise TableError(error_message, flag=UNIT_FLAG)
    layer.map_scale = 1 / math.cos(math.radians(latitudes[0]))  # a length in a file of degrees may come from Mercator
    if crs.is_projected:
        distances = np.array(_WGS84.line_lengths(longitudes[[1, 0, 2]], latitudes[[1, 0, 2]]))
        layer.map_scale = 100 / max(float(distances.mean()), 1e-9)
        if np.allclose(distances, 100 * crs.axis_info[0].unit_conversion_factor, rtol=_MAX_SCALE_ERROR):
            return crs
    return CRS(proj="aeqd", lon_0=longitudes[0], lat_0=latitudes[0], datum="WGS84")
