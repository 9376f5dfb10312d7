"""A checksum marker in each PDF, XLSX and DXF, which distinguishes unmodified output from a user's file.

The marker is a comment in the file's own syntax. An editor either drops it or invalidates its checksum.
"""

import hashlib
import io
import os
import re
import stat
import zipfile
from datetime import datetime, timedelta
from enum import Enum, auto
from pathlib import Path

from app.storage.system import resolve_path

_MARKER_PATTERN = re.compile(rb"TeploCalc-output ([0-9a-f]{64}) ([0-9a-f]{8})")
_MARKER_LENGTH = len(b"TeploCalc-output ") + 64 + 1 + 8
_PDF_SIGNATURE, _ZIP_SIGNATURE = b"%PDF-", b"PK\x03\x04"
_UNMARKED_RELEASE = rb"TeploCalc 1(?:\.|\\056)[01](?:\.|\\056)0"
_MAX_DXF_EXPORT_DURATION = timedelta(minutes=1)


class OutputOrigin(Enum):
    """How an existing output file relates to a project file."""

    SAME_PROJECT = auto()  # unmodified output of the given project file
    OTHER_PROJECT = auto()  # unmodified output of another or an unknown project; it may be the only copy of that
    FOREIGN = auto()  # written or modified by another program


def add_marker(data: bytes, source: Path | None) -> bytes:
    """Return `data` (PDF, XLSX or DXF) with a marker for the project file `source`."""
    if data.startswith(_PDF_SIGNATURE):
        offset = data.rindex(b"startxref")  # no object follows, so the cross-reference offsets stay valid
        prefix, suffix = data[:offset] + b"%", b"\n" + data[offset:]
    elif data.startswith(_ZIP_SIGNATURE):  # the last two bytes are the length of the archive comment
        prefix, suffix = data[:-2] + _MARKER_LENGTH.to_bytes(2, "little"), b""
    else:
        offset = data.rindex(b"  0\nEOF")
        prefix, suffix = data[:offset] + b"999\n", b"\n" + data[offset:]
    checksum = _compute_checksum(prefix, suffix)
    return b"%bTeploCalc-output %b %b%b" % (prefix, checksum, _compute_source_tag(checksum, source), suffix)


def detect_origin(data: bytes, source: Path | None) -> OutputOrigin:
    """Classify the content of an existing file relative to the project file `source`."""
    marker = _MARKER_PATTERN.search(data)
    if marker is None:
        return OutputOrigin.OTHER_PROJECT if _is_unmarked_output(data) else OutputOrigin.FOREIGN
    checksum, source_tag = marker.groups()
    if checksum != _compute_checksum(data[: marker.start()], data[marker.end() :]):
        return OutputOrigin.FOREIGN
    is_same_project = source is not None and source_tag == _compute_source_tag(checksum, source)
    return OutputOrigin.SAME_PROJECT if is_same_project else OutputOrigin.OTHER_PROJECT


def _compute_checksum(prefix: bytes, suffix: bytes) -> bytes:
    return hashlib.sha256(prefix + suffix).hexdigest().encode()


def _compute_source_tag(checksum: bytes, source: Path | None) -> bytes:
    """A salted, truncated hash, so that the output does not contain the path `source`."""
    source_name = os.fsencode(os.path.normcase(resolve_path(source))) if source else b""
    return hashlib.sha256(checksum + source_name).hexdigest()[:8].encode()


def _is_unmarked_output(data: bytes) -> bool:
    """Releases up to 1.1.0 wrote no marker. Their metadata is weaker evidence, so a match is always backed up."""
    try:
        if data.startswith(_PDF_SIGNATURE):
            return _is_unmarked_pdf(data)
        return _is_unmarked_xlsx(data) if data.startswith(_ZIP_SIGNATURE) else _is_unmarked_dxf(data)
    except Exception:  # the parsers raise arbitrary exception types for a corrupt file
        return False


def _is_unmarked_pdf(data: bytes) -> bool:
    """A signature or an annotation adds an incremental update or an /Annots array; a rewrite changes the metadata."""
    dates = re.findall(rb"/(?:CreationDate|ModDate) \((.*?)\)", data)
    return (
        re.search(rb"/Creator \(" + _UNMARKED_RELEASE, data) is not None
        and b"/Producer (ReportLab" in data
        and len(dates) == 2
        and dates[0] == dates[1]
        and data.count(b"%%EOF") == 1
        and re.search(rb"/Annots|/AcroForm|/ObjStm", data) is None
    )


def _is_unmarked_xlsx(data: bytes) -> bool:
    """An office suite rewrites app.xml. openpyxl stores worksheets with a file type, which the export does not."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        with archive.open("docProps/core.xml") as core_part, archive.open("docProps/app.xml") as application_part:
            core_xml, application_xml = core_part.read(4096), application_part.read(4096)
        return (
            re.search(_UNMARKED_RELEASE, core_xml) is not None
            and b"openpyxl" in application_xml.lower()
            and not any(stat.S_ISREG(entry.external_attr >> 16) for entry in archive.infolist())
        )


def _is_unmarked_dxf(data: bytes) -> bool:
    """A CAD program rewrites $LASTSAVEDBY; ezdxf updates the second of its two timestamps."""
    if b"\n$LASTSAVEDBY\n  1\nezdxf\n" not in data or not re.search(_UNMARKED_RELEASE, data):
        return False
    timestamps = re.findall(rb"\n[\d.]+ @ (\d{4}-\S+)\n", data)
    created_at, written_at = (datetime.fromisoformat(timestamp.decode()) for timestamp in timestamps)
    return b"\nTEPLOCALC_VERSION\n" not in data and written_at - created_at < _MAX_DXF_EXPORT_DURATION
