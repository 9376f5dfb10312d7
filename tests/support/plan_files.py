"""A sample plan, and builders that write it in each file format."""

import io
import json
import zipfile
from itertools import pairwise

import ezdxf
import pytest
import shapefile

from app.importing.geodata import PlanOptions
from app.importing.readers.cells import InvalidCell, TableError
from app.importing.sheet_loading import read_files
from calc.core.text import join_text

EAST_OFFSET, NORTH_OFFSET = 2_200_000, 480_000
# The main has a bend, the school's branch is reversed and offset by 3 cm, and the house's branch starts mid-line.
LINES = [
    ([(0, 0), (100, 0), (100, 50)], {"Ду": 100}),
    ([(130.03, 90), (100.03, 50)], {"Ду": 50}),
    ([(40, 0), (40, -25)], {"Ду": 40}),
]
POINTS = [
    ((0, 0), {"Имя": "Котельная", "Расход": None}),
    ((130.03, 90), {"Имя": "Школа", "Расход": 3.5}),
    ((40, -25), {"Имя": "Дом 1", "Расход": 2}),
]
EXPECTED_LENGTHS = {("1", "Школа"): 50, ("1", "2"): 110, ("2", "Котельная"): 40, ("2", "Дом 1"): 25}


def to_site_coordinates(point):
    return [point[0] + EAST_OFFSET, point[1] + NORTH_OFFSET, *point[2:]]


def build_geojson(lines=LINES, points=POINTS, outlines=(), transform=to_site_coordinates, crs=None):
    features = [("LineString", list(map(transform, line)), attributes) for line, attributes in lines]
    features += [("Point", transform(point), attributes) for point, attributes in points]
    features += [("Polygon", [list(map(transform, [*ring, ring[0]]))], attributes) for ring, attributes in outlines]
    root = {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": attributes, "geometry": {"type": kind, "coordinates": coordinates}}
            for kind, coordinates, attributes in features
        ],
    }
    if crs:
        root["crs"] = {"type": "name", "properties": {"name": crs}}
    return {"plan.geojson": json.dumps(root, ensure_ascii=False, indent=1).encode()}


def build_shapefiles(encoding="cp1251", transform=to_site_coordinates, **sidecar_texts):
    files = {}
    for name, features in ("трубы", LINES), ("узлы", POINTS):
        parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
        with shapefile.Writer(**parts, encoding=encoding) as writer:
            for key in features[0][1]:
                truncated_key = key.encode(encoding)[:10].decode(encoding)
                writer.field(truncated_key, *(("C", 40) if key == "Имя" else ("N", 12, 3)))
            for geometry, attributes in features:
                if features is LINES:
                    writer.line([list(map(transform, geometry))])
                else:
                    writer.point(*transform(geometry))
                writer.record(*attributes.values())
        files |= {f"{name}.{suffix}": part.getvalue() for suffix, part in parts.items()}
        files |= {f"{name}.{suffix}": text.encode() for suffix, text in sidecar_texts.items()}
    return files


def build_zip(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def build_drawing(scale=1, units=6, version="R2010", layer="0"):
    """Build the sample plan as a DXF document with one LINE per segment."""
    document = ezdxf.new(version, units=units)
    space = document.modelspace()
    for line, _attributes in LINES:
        for start, end in pairwise(line):
            space.add_line([scale * v for v in start], [scale * v for v in end], dxfattribs={"layer": layer})
    for text, x, y in (
        ("Котельная", -3, 2),
        ("Школа", 132, 93),
        ("Q=0,25 Гкал/ч", 132, 90),
        ("Дом 1, 116,3 кВт", 42, -27),
        ("2Ду100", 20, 1),
    ):
        space.add_text(text, height=2 * scale).set_placement((x * scale, y * scale))
    return document


def serialize_dxf(document, encoding=None, binary=False):
    stream = io.BytesIO() if binary else io.StringIO()
    document.write(stream, fmt="bin" if binary else "asc")
    text = stream.getvalue()
    return {"plan.dxf": text if binary else text.encode(encoding or document.output_encoding, "dxfreplace")}


class ImportedPlan:
    """Write `files` to `directory` and read them as tables of sections and nodes."""

    def __init__(self, directory, files, encoding=None, **options):
        for name, content in files.items():
            (directory / name).write_bytes(content)
        paths = [directory / name for name in files if name[-3:] not in ("shx", "dbf", "prj", "cpg")]
        ((_path, sheets),) = read_files(paths, encoding, PlanOptions(**options))
        self.grids = {name: load_sheet() for name, load_sheet in sheets.items()}
        rows = {
            name: [dict(zip(grid.rows[0].cells, row.cells, strict=True)) for row in grid.rows[1:]]
            for name, grid in self.grids.items()
        }
        self.sections = {tuple(sorted((row["from"], row["to"]))): row for row in rows.get("sections", ())}
        self.routes = {ends: row.pop("route_vertices") for ends, row in self.sections.items()}
        self.nodes = {row["name"]: row for row in rows["nodes"]}
        self.lengths = {ends: row["length_m"] for ends, row in self.sections.items()}
        self.total_length = sum(row["length_m"] for row in rows.get("sections", ()))
        notes = [note for grid in self.grids.values() for note in grid.notes]
        assert all(note.to_plain_text("ru") for note in notes)
        self.notes = "\n".join(note.to_plain_text("en") for note in notes)


def expect_plan_error(directory, files, **options):
    with pytest.raises(TableError) as exc_info:
        for grid in ImportedPlan(directory, files, **options).grids.values():
            for line, cell in ((row.line, cell) for row in grid.rows for cell in row.cells):
                if isinstance(cell, InvalidCell):
                    raise TableError(join_text(grid.describe_line(line), ": ", cell.error_message))
    return f"{exc_info.value} {exc_info.value.flag}"
