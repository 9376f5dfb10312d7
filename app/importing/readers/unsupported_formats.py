"""Refuse a file whose format is known but not supported, with the conversion that it needs."""

import re
from pathlib import PurePath

from app.importing.readers.cells import TableError
from calc.core.text import make_translator

_ = make_translator("importing")

_SAMPLE_SIZE = 65536
_CAD_ADVICE = _("Save it as DXF in the CAD program")
_GIS_ADVICE = _("Export its layers as shapefiles or GeoJSON, for example in QGIS")
_TABLE_ADVICE = _("Save its tables of pipes and nodes as CSV or XLSX, with the units in the headers")
_ARCHIVE_ADVICE = _("Unpack it, and import the files in it")
# The format's name, a pattern for the start of its content, its suffixes, and the advice.
_FORMATS = (
    ("DWG", rb"AC10\d\d\0", (".dwg",), _CAD_ADVICE),
    ("DGN", None, (".dgn",), _CAD_ADVICE),
    ("KOMPAS-3D", None, (".cdw", ".frw"), _CAD_ADVICE),
    ("IFC", rb"ISO-10303-21;", (".ifc",), _CAD_ADVICE),
    ("GeoPackage", rb"SQLite format 3\0.{52}GP", (".gpkg",), _GIS_ADVICE),
    ("SQLite", rb"SQLite format 3\0", (), _GIS_ADVICE),
    ("KML", rb"\W*<.{0,300}\bkml\b", (".kml", ".kmz"), _GIS_ADVICE),
    ("GML", rb"\W*<.{0,2000}opengis\.net/gml", (".gml",), _GIS_ADVICE),
    ("MapInfo", rb"!table\s|Version \d+\s+Charset", (".mif", ".mid"), _GIS_ADVICE),
    ("Esri Geodatabase", None, (".gdbtable",), _GIS_ADVICE),
    ("ZuluGIS", None, (".b00", ".zmp"), _("Export its layers as shapefiles in ZuluGIS")),
    ("EPANET", rb"(?:.*\n|\W*?)[ \t]*\[(?i:JUNCTIONS|RESERVOIRS)\]\s", (".inp", ".net"), _TABLE_ADVICE),
    ("Microsoft Access", rb".{4}Standard (?:Jet|ACE) DB", (), _TABLE_ADVICE),
    ("Microsoft Word", None, (".doc", ".docx"), _TABLE_ADVICE),
    ("XLSB", None, (".xlsb",), _TABLE_ADVICE),
    ("PDF", rb"%PDF-", (), _TABLE_ADVICE),
    ("RAR", rb"Rar!\x1a", (), _ARCHIVE_ADVICE),
    ("7z", rb"7z\xbc\xaf", (), _ARCHIVE_ADVICE),
)


def reject_unsupported_format(file_name: str, data: bytes) -> None:
    """Raise `TableError` if the content `data` or the suffix of `file_name` identifies an unsupported format."""
    for name, pattern, suffixes, advice in _FORMATS:
        if PurePath(file_name).suffix.lower() in suffixes or (pattern and re.match(pattern, data[:_SAMPLE_SIZE], re.S)):
            text = _(
                "“{file}” is in the {name} format, which is not read. {advice}",
                file=file_name,
                name=name,
                advice=advice,
            )
            raise TableError(text)
