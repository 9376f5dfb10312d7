"""Read the lines and texts of a DXF survey, for the background of a plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf.math import Vec3
from ezdxf.path import from_hatch, make_path

from app.errors import UserError
from app.importing.geodata.dxf import MAX_ENTITIES, UNDRAWN_TYPES, get_declared_unit, is_annotation_layer, load_document
from app.importing.geodata.dxf_entities import decode_escapes, is_line, read_mtext
from app.importing.geodata.features import wrap_errors_as
from app.importing.sheet_loading import MAX_FILE_MEGABYTES
from app.project.survey import SurveyReference
from app.storage.disk import MEGABYTE, read_bytes
from calc.core.errors import format_truncated_list
from calc.core.expression import FloatArray
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, make_translator
from forms.drawings.survey import Survey, SurveyText
from forms.sheet.shapes import TextAlignment

_ = make_translator("drawings")

_COMPOUND_TYPES = "INSERT", "DIMENSION", "LEADER", "MULTILEADER", "MLEADER", "MLINE"
_CHORDS_PER_CURVE = 8
_MTEXT_LINE_PITCH = 5 / 3  # in text heights
_ALIGNMENTS: tuple[TextAlignment, ...] = "start", "middle", "end"
# By a TEXT's vertical alignment code: its baseline's distance below the insertion point, in text heights.
_BASELINE_DROPS = {2: 0.5, 3: 1.0}
_MIDDLE_ALIGNMENT = 4  # the horizontal alignment code that also centres vertically
_MAX_COORDINATE = 1e12


@dataclass
class SurveyLayer:
    """The content of one layer, in drawing units. `skipped_types` are entity types that a plan cannot show."""

    lines: list[FloatArray] = field(default_factory=list)
    texts: list[SurveyText] = field(default_factory=list)
    skipped_types: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class SurveyFile:
    """The visible `layers` of a drawing by name, and the metres per unit that it declares, if any."""

    layers: dict[str, SurveyLayer]
    declared_unit_m: float | None


def read_survey_file(path: Path, progress: ProgressCallback) -> SurveyFile:
    """Read the DXF at `path`. Raise `UserError` if it is unreadable. `progress` may raise to cancel."""
    data = read_bytes(path, MAX_FILE_MEGABYTES * MEGABYTE)
    error_message = _("{file} is not a readable DXF drawing", file=path.name)
    try:
        document = load_document(data, None, [])
    except Exception as error:  # a corrupt file can raise any exception, and a decoding error does not name the file
        raise UserError(error_message) from error
    reader, entities = _EntityReader(document, path.name), list(document.modelspace())
    for index, entity in enumerate(entities):
        progress(index / len(entities))
        with wrap_errors_as(error_message):
            reader.add_entities([entity], "0")
    return SurveyFile(dict(reader.layers), get_declared_unit(document))


def load_survey(reference: SurveyReference, progress: ProgressCallback) -> tuple[Survey, list[RichText]]:
    """Load the background that `reference` names, with warnings. An unreadable file gives an empty background."""
    unit_m = reference.unit_m
    try:
        layers_by_name = read_survey_file(Path(reference.file), progress).layers
    except UserError as error:
        return Survey(unit_m=unit_m), [_("The plan has no background. {cause}", cause=error.error_message)]
    layers = [layers_by_name[name] for name in reference.layers if name in layers_by_name]
    warnings: list[RichText] = []
    if missing_names := [name for name in reference.layers if name not in layers_by_name]:
        names = format_truncated_list(missing_names)
        warnings.append(_("These layers of the background are missing, empty or hidden: {names}", names=names))
    if skipped_types := sorted({name for layer in layers for name in layer.skipped_types}):
        names = format_truncated_list(skipped_types)
        warnings.append(_("These objects of the background are not drawn: {names}", names=names))
    lines = [line * unit_m for layer in layers for line in layer.lines]
    texts = [
        text._replace(point=text.point * unit_m, height_m=text.height_m * unit_m)
        for layer in layers
        for text in layer.texts
    ]
    return Survey(lines, texts, unit_m), warnings


class _EntityReader:
    def __init__(self, document: Any, file_name: str) -> None:
        self.layers = defaultdict[str, SurveyLayer](SurveyLayer)
        self._file_name, self._entity_count = file_name, 0
        self._layer_entries = {decode_escapes(layer.dxf.name).casefold(): layer for layer in document.layers}

    def add_entities(self, entities: Iterable[Any], parent_layer: str) -> None:
        """Add the visible `entities`, expanding blocks. Those on layer 0 inherit `parent_layer`."""
        for entity in entities:
            self._entity_count += 1
            if self._entity_count > MAX_ENTITIES:
                raise UserError(_("{file} has over {count} objects", file=self._file_name, count=MAX_ENTITIES))
            if not entity.dxf.is_supported("layer"):
                continue
            name = parent_layer if entity.dxf.layer == "0" else decode_escapes(entity.dxf.layer)
            entry, entity_type = self._layer_entries.get(name.casefold()), entity.dxftype()
            # A layer that is off, unlike a frozen one, does not hide the other layers in its blocks.
            is_hidden = entry is not None and (entry.is_frozen() or (entry.is_off() and entity_type != "INSERT"))
            if not (is_hidden or is_annotation_layer(name) or entity.dxf.get("invisible")):
                self._add_entity(entity, entity_type, name)

    def _add_entity(self, entity: Any, entity_type: str, name: str) -> None:
        if entity_type == "INSERT" and entity.mcount > 1:
            self.add_entities(entity.multi_insert(), name)
        elif entity_type == "INSERT" and ((block := entity.block()) is None or block.block_record.is_xref):
            self.layers[name].skipped_types.add("XREF")
        elif entity_type in _COMPOUND_TYPES:
            self.add_entities(entity.virtual_entities(), name)
            self.add_entities((item for item in getattr(entity, "attribs", ()) if not item.is_invisible), name)
        elif entity_type in ("TEXT", "ATTRIB", "MTEXT"):
            texts = _iter_mtext_lines(entity) if entity_type == "MTEXT" else [_read_text(entity)]
            self.layers[name].texts += [
                text
                for text in texts
                if text.text.strip() and abs(text.point) < _MAX_COORDINATE and 0 < text.height_m < _MAX_COORDINATE
            ]
        elif entity_type == "HATCH" or entity_type in ("CIRCLE", "SOLID", "TRACE") or is_line(entity):
            for path in from_hatch(entity) if entity_type == "HATCH" else [make_path(entity)]:
                points = np.array([(point.x, point.y) for point in path.approximate(_CHORDS_PER_CURVE)])
                if len(points) > 1 and (np.abs(points) < _MAX_COORDINATE).all():
                    self.layers[name].lines.append(points)
        elif entity_type not in UNDRAWN_TYPES:
            self.layers[name].skipped_types.add(entity_type)


def _read_text(entity: Any) -> SurveyText:
    horizontal, height = entity.dxf.halign, entity.dxf.height
    direction = entity.ocs().to_wcs(Vec3.from_deg_angle(entity.dxf.rotation))
    drop = 0.5 if horizontal == _MIDDLE_ALIGNMENT else _BASELINE_DROPS.get(entity.dxf.valign, 0.0)
    point = entity.ocs().to_wcs(entity.get_placement()[1]) - direction.orthogonal() * drop * height
    alignment = _ALIGNMENTS[{1: 1, 2: 2, _MIDDLE_ALIGNMENT: 1}.get(horizontal, 0)]
    text = decode_escapes(entity.plain_text())
    return SurveyText(text, complex(point.x, point.y), height, direction.angle_deg, alignment)


def _iter_mtext_lines(entity: Any) -> Iterator[SurveyText]:
    lines, height, angle_deg = read_mtext(entity.text).split("\n"), entity.dxf.char_height, entity.get_rotation()
    row, column = divmod(entity.dxf.attachment_point - 1, 3)  # from the top left
    first_rise = row / 2 * (1 + (len(lines) - 1) * _MTEXT_LINE_PITCH) - 1
    for index, line in enumerate(lines):
        rise = (first_rise - index * _MTEXT_LINE_PITCH) * height
        point = entity.dxf.insert + Vec3.from_deg_angle(angle_deg + 90, rise)
        yield SurveyText(line, complex(point.x, point.y), height, angle_deg, _ALIGNMENTS[column])
